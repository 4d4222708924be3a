"""Split a table that holds several specimens: side by side, one below another, or by a column of names."""

import re
from dataclasses import replace
from itertools import pairwise
from math import isnan

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import InputError
from jointlab.reading.formats.cells import is_date_or_time
from jointlab.reading.logs.column_choice import named_columns
from jointlab.reading.logs.column_names import Heading, read_heading
from jointlab.reading.logs.column_ranking import DISP, LOAD, MIN_CHANNEL_ROWS, are_copies, ranked, spread
from jointlab.reading.logs.numeric_columns import Floats, NumericColumn
from jointlab.reading.logs.table import MIN_POINTS, LogTable, listing
from jointlab.reading.options import ReadOptions
from jointlab.reading.vocabulary import kinds_of, plain_words
from jointlab.units import Dimension

#: A block that opens this share of the travel away from where the last one ended, back near its start, is a new test.
_MIN_RESTART_SHARE = 0.5
#: A jump of less than this share of the whole travel is the noise of a gauge at rest.
_NOISE_SHARE = 0.01
_QUANTITY_KINDS = LOAD.kinds | DISP.kinds | {LOAD.symbol_kind, DISP.symbol_kind}


class NotACurveError(InputError):
    """The table lists specimens or results, and is no curve."""


def not_a_curve(table: LogTable, otherwise: str = "") -> NotACurveError:
    """The refusal of a table with a row for each specimen."""
    cause = "this table has a row for each specimen, so it is a specimen sheet and not a log."
    return NotACurveError(cause, f"Give it with --sheet. {otherwise}".strip(), table.place)


def side_by_side(table: LogTable, options: ReadOptions) -> tuple[LogTable, list[tuple[str, range]]]:
    """Each specimen's title and columns, and the table with its headings repeated where they were given once."""
    table = _repeat_headings(table)
    whole = range(len(table.columns))
    if blocks := _named_blocks(table):
        table = replace(table, block_period=len(blocks[0]))
        wanted = [names for names in (options.load, options.disp) if names]
        chosen = [
            (str(n), block)
            for n, block in enumerate(blocks, 1)
            if all(named_columns(table, block, it) for it in wanted)
        ]
        return table, chosen or [("", whole)]
    pairs = _pairs(table, options)
    if len(pairs) < 2:
        return table, [("", whole)]
    has_one_clock = sum("time" in heading.kinds for heading in table.headings) == 1
    if max(pairs[0]) < min(pairs[1]):
        groups = [range(start, stop) for start, stop in pairwise([*_starts(table, pairs), len(whole)])]
    else:  # all the loads, then all the displacements
        order = [column for pair in pairs for column in pair]
        if options.load or options.disp or has_one_clock:
            return table, [("", whole)]
        headings, columns = tuple(table.headings[at] for at in order), [table.columns[at] for at in order]
        table = replace(table, headings=headings, columns=columns, title_rows=())
        pairs = [(start, start + 1) for start in range(0, len(order), 2)]
        groups = [range(start, start + 2) for start, _ in pairs]
    titled = list(zip(_titles(table, groups, pairs), groups, strict=True))
    wanted = [names for names in (options.load, options.disp) if names]
    fitting = [(title, group) for title, group in titled if all(named_columns(table, group, it) for it in wanted)]
    if has_one_clock and len(fitting) > 1:
        warning = f"The columns share one clock, but were read as {len(fitting)} specimens."
        table = replace(table, warnings=(*table.warnings, f"{warning} If they are one, use --load and --disp."))
    return table, fitting or [("", whole)]


def _named_blocks(table: LogTable) -> list[range]:
    """The columns of each block, if the same headings are repeated and each set opens with a specimen's name."""
    labels = [heading.label for heading in table.headings]
    starts = [at for at, heading in enumerate(table.headings) if heading.names_specimens]
    if len(starts) < 2 or any(labels[: starts[0]]):
        return []
    blocks = [range(len(labels))[start : start + starts[1] - starts[0]] for start in starts]
    are_alike = len({tuple(filter(None, labels[block.start : block.stop])) for block in blocks}) == 1
    is_even = all(left.stop == right.start for left, right in pairwise(blocks))
    return blocks if are_alike and is_even and len(blocks[0]) >= 3 else []


def _repeat_headings(table: LogTable) -> LogTable:
    """Repeat the first specimen's headings over the others, where those have only a title."""
    named = max((at + 1 for at, heading in enumerate(table.headings) if heading.label), default=0)
    if not named or not any(column.is_numeric for column in table.columns[named:]):
        return table
    for row in table.title_rows:
        starts = [at for at, cell in enumerate(row) if cell]
        periods = {later - earlier for earlier, later in pairwise(starts)}
        if len(periods) == 1 and (period := periods.pop()) >= named and starts[0] < period:
            return replace(table, headings=tuple(table.headings[at % period] for at in range(len(table.columns))))
    unnamed = [at for at in range(named, len(table.columns)) if table.columns[at].is_numeric]
    if len(unnamed) < 2:
        return table
    warning = (
        f"Columns {listing(table, unnamed)} were not read as curves. If they are, name them with --load and --disp."
    )
    return replace(table, warnings=(*table.warnings, warning))


def _tag(heading: Heading) -> str:
    """The specimen's part of a column name: "5_1" of "5_1_F", "B2" of "Load B2"."""
    words = re.split(r"([\s_:.\-/()]+)", heading.name)
    known = [at for at in range(0, len(words), 2) if kinds_of(words[at]) & _QUANTITY_KINDS]
    # A specimen may well be called S1 or P2: a symbol is the quantity only for want of a word, and the last of them.
    spelled = [at for at in known if kinds_of(words[at]) & (LOAD.kinds | DISP.kinds)]
    bare = [at for at in known if words[at].isalpha()]
    for at in spelled or bare[-1:] or known[-1:]:
        words[at] = re.sub(r"\D", "", words[at])
    return "".join(words).strip(" _:.-/()")


def _pairs(table: LogTable, options: ReadOptions) -> list[tuple[int, int]]:
    """The load and displacement columns of each specimen, if there are several."""
    whole = range(len(table.columns))
    by_rank = [it.column for it in ranked(table, whole, LOAD, options)]
    if len(by_rank) < 2:
        return []
    best, loads = by_rank[0], sorted(by_rank)
    disps = [it.column for it in ranked(table, whole, DISP, options)]
    for likeness in (_words, _kind):
        like_loads = [at for at in loads if likeness(table.headings[at]) == likeness(table.headings[best])]
        like_disps = sorted(at for at in disps if likeness(table.headings[at]) == likeness(table.headings[disps[0]]))
        tags = [_tag(table.headings[at]) for at in like_loads]
        if len(like_loads) < 2 or not like_disps or len(like_disps) % len(like_loads) or not _alike(tags):
            continue
        pairs = list(zip(like_loads, like_disps[:: len(like_disps) // len(like_loads)], strict=True))
        apart = all(max(earlier) < min(later) for earlier, later in pairwise(pairs))
        tagged = len(set(tags)) == len(tags) and tags == [_tag(table.headings[at]) for at in like_disps]
        if (apart or tagged) and not _converted(table, *pairs[:2]) and _has_no_rival(table, like_loads, loads):
            return pairs
    return []


def _words(heading: Heading) -> object:
    return plain_words(heading.name)


def _kind(heading: Heading) -> object:
    return heading.kinds & (LOAD.kinds | DISP.kinds | {"secondary", "machine"})


def _alike(tags: list[str]) -> bool:
    """Whether the tags can name specimens: "Force" and "Force.1" are two, "Force" and "Corrected force" one."""
    return all(tags) or not any(re.search(r"[^\W\d]", tag) for tag in tags)


def _has_no_rival(table: LogTable, chosen: list[int], loads: list[int]) -> bool:
    """Whether every tagged load column of the chosen kind is among the chosen."""
    like = [at for at in loads if _kind(table.headings[at]) == _kind(table.headings[chosen[0]])]
    return len(like) == len(chosen) or not all(_tag(table.headings[at]) for at in like)


def _converted(table: LogTable, first: tuple[int, int], second: tuple[int, int]) -> bool:
    """Whether the second pair is the first in other units."""
    twins = list(zip(first, second, strict=True))
    other_units = any(table.headings[a].unit != table.headings[b].unit for a, b in twins)
    return other_units and all(are_copies(table.columns[a].numbers, table.columns[b].numbers) for a, b in twins)


def _starts(table: LogTable, pairs: list[tuple[int, int]]) -> list[int]:
    """Each specimen's first column, counting the leading columns, such as time, that the first specimen has too."""
    first = min(pairs[0])
    starts = [0]
    for earlier, later in pairwise(pairs):
        lead = 0
        while lead < min(first, min(later) - max(earlier) - 1):
            ours, theirs = table.headings[first - lead - 1], table.headings[min(later) - lead - 1]
            if (ours.unit, ours.kinds & {"time"}, bool(ours.label)) != (
                theirs.unit,
                theirs.kinds & {"time"},
                bool(theirs.label),
            ):
                break
            lead += 1
        starts.append(min(later) - lead)
    return starts


def _titles(table: LogTable, groups: list[range], pairs: list[tuple[int, int]]) -> list[str]:
    for row in table.title_rows:
        cells = [{cell for cell in row[group.start : group.stop] if cell} for group in groups]
        titles = [found.pop() for found in cells if len(found) == 1]
        if len(set(titles)) == len(groups):
            return titles
    tags = [_tag(table.headings[load]) for load, _ in pairs]
    return tags if all(tags) and len(set(tags)) == len(tags) else [str(number) for number in range(1, len(tags) + 1)]


def own_name(table: LogTable, columns: range) -> str:
    """The specimen's name, if one of `columns` is headed as its column and gives just one."""
    naming = (table.columns[at] for at in columns if table.headings[at].names_specimens)
    return next((names[0] for names, _ in map(_names, naming) if len(names) == 1), "")


def stacked(table: LogTable, columns: range, options: ReadOptions) -> list[LogTable]:
    """The table, or a table for each specimen whose rows it holds."""
    parts = _by_name(table, columns, options) or _by_block(table, columns, options)
    return [_rows_of(table, rows, title) for title, rows in parts] if len(parts) > 1 else [table]


def _rows_of(table: LogTable, rows: slice | NDArray[np.intp], title: str) -> LogTable:
    lines = table.lines[rows]
    skipped = tuple(line for line in table.skipped if lines[0] <= line <= lines[-1] + 1)
    columns = [column.take(rows) for column in table.columns]
    metadata = {key: value for key, value in table.metadata.items() if lines[0] == table.lines[0]}
    return replace(table, columns=columns, lines=lines, skipped=skipped, blocks={}, title=title, metadata=metadata)


def _by_name(table: LogTable, columns: range, options: ReadOptions) -> list[tuple[str, slice | NDArray[np.intp]]]:
    times = [table.columns[at] for at in columns if "time" in table.headings[at].kinds]
    has_clock = any(not (time.numbers[1:] < time.numbers[:-1]).any() for time in times)
    for at in columns:
        heading, column = table.headings[at], table.columns[at]
        has_words = column.texts is not None and not column.is_numeric
        # In English, a "Probe" that the user names is a transducer.
        is_specimen = heading.names_specimens and at not in (named_columns(table, columns, options.disp or "") or ())
        is_label = has_words and "label" in heading.kinds and " " not in plain_words(heading.name)
        if not (is_specimen or is_label or (has_words and at == columns[0] and not has_clock)):
            continue
        names, codes = _names(column)
        if len(names) * MIN_POINTS > len(codes):
            if is_specimen or (not has_clock and _are_names(names, len(codes))):
                raise _transposed_error(table, names) or not_a_curve(table)
        elif (is_specimen or is_label) and len(names) > 1 and not _are_notes(column, codes):
            if not is_specimen and has_clock and _are_stages(codes, _travel(table, columns, options)):
                continue
            order = np.argsort(codes, kind="stable")
            return list(zip(names, np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True))
    return []


def _are_stages(codes: NDArray[np.intp], travel: Floats) -> bool:
    """Whether the names are stages of one test, such as preload and ramp: the travel runs on through them."""
    changes = np.flatnonzero(np.diff(codes)) + 1
    starts = pairwise([0, *changes.tolist()])
    return len(changes) == codes.max() and not any(_restarts(travel, start, row - 1, row) for start, row in starts)


def _are_notes(column: NumericColumn, codes: NDArray[np.intp]) -> bool:
    """Whether the column holds a few notes at its top, and not the names of specimens."""
    is_empty_below = column.unreadable is not None and not column.unreadable[-1] and isnan(column.numbers[-1])
    return is_empty_below and bool(np.median(np.bincount(codes)[:-1]) < MIN_POINTS)


def _transposed_error(table: LogTable, names: list[str]) -> InputError | None:
    """The refusal of a transposed table, whose first column names channels."""
    dimensions = {read_heading(name).dimension for name in names[:MIN_POINTS]}
    if not {Dimension.FORCE, Dimension.LENGTH} <= dimensions:
        return None
    return InputError(
        "the channels run along the rows.", "Save them as columns (Paste Special, Transpose).", table.place
    )


def _are_names(names: list[str], rows: int) -> bool:
    """Whether each row has a different name, and the names are not dates."""
    return len(names) == rows > 1 and not any(
        is_date_or_time(name) or re.search(r"\d:\d\d", name) for name in names[:2]
    )


def _names(column: NumericColumn) -> tuple[list[str], NDArray[np.intp]]:
    """The distinct names in the order met, and each row's. An empty cell goes on with the name above it."""
    texts = [""] * len(column.numbers) if column.texts is None else column.texts.to_pylist()
    cells = (
        text or ("" if isnan(it) else f"{it:.12g}") for text, it in zip(texts, column.numbers.tolist(), strict=True)
    )
    numbers: dict[str, int] = {}
    codes = np.zeros(len(texts), np.intp)
    code = 0
    for row, cell in enumerate(cells):
        codes[row] = code = numbers.setdefault(cell, len(numbers)) if cell else code
    return list(numbers), codes


def _by_block(table: LogTable, columns: range, options: ReadOptions) -> list[tuple[str, slice | NDArray[np.intp]]]:
    """Blocks under the same header are one test, unless the clock, or else the travel, starts again.

    Where only blank rows part them, the travel must start again too.
    """
    gaps = _gaps(table)
    if table.machine.one_test or not (table.blocks or gaps):
        return []
    times = [table.columns[at].numbers for at in columns if table.headings[at].dimension is Dimension.TIME]
    travel = _travel(table, columns, options)
    starts = [0]
    for row, before in sorted((gaps | {row: row - 1 for row in table.blocks if row}).items()):
        is_titled = bool(times) and row in table.blocks
        if all(time[row] < time[before] for time in times) and (
            is_titled or _restarts(travel, starts[-1], before, row)
        ):
            starts.append(row)
    titles = [table.blocks.get(start, "") for start in starts]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [str(number) for number in range(1, len(starts) + 1)]
    return [(title, slice(*span)) for title, span in zip(titles, pairwise([*starts, len(table.lines)]), strict=True)]


def _gaps(table: LogTable) -> dict[int, int]:
    """Each row that follows blank ones, and the row before those; none if they merely space the rows out."""
    is_blank = np.isnan(table.columns[0].numbers)
    if not is_blank.any():
        return {}
    for column in table.columns[1:]:
        is_blank &= np.isnan(column.numbers)
    filled = np.flatnonzero(~is_blank)
    ends = np.flatnonzero(np.diff(filled) > 1)
    if len(ends) * MIN_CHANNEL_ROWS > len(filled):
        return {}
    return dict(zip(filled[ends + 1].tolist(), filled[ends].tolist(), strict=True))


def _travel(table: LogTable, columns: range, options: ReadOptions) -> Floats:
    """The likeliest displacement; zeros if there is none."""
    candidates = ranked(table, columns, DISP, options)
    return table.columns[candidates[0].column].numbers if candidates else np.zeros(len(table.lines))


def _restarts(travel: Floats, start: int, before: int, row: int) -> bool:
    """Whether the travel jumps, from `before` to `row`, back to where it was at `start`."""
    reach, jump = _MIN_RESTART_SHARE * spread(travel[start:row]), abs(travel[row] - travel[before])
    return bool(abs(travel[row] - travel[start]) < reach < jump and jump > _NOISE_SHARE * spread(travel))
