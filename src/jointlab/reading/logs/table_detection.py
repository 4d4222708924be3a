"""Find the tables in a text file or worksheet: runs of numeric rows, joined where they share a header."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, pairwise, zip_longest

import numpy as np
from numpy.typing import NDArray

from jointlab.reading.flags import LOG_CUT_OFF
from jointlab.reading.formats.cells import is_missing, is_number, is_text, text_of
from jointlab.reading.logs.column_names import DISP_KINDS, LOAD_KINDS, Heading, read_heading
from jointlab.reading.logs.header_rows import MAX_HEADER_DISTANCE, HeaderRows, find_header, says_units
from jointlab.reading.logs.pages import LogPage
from jointlab.reading.logs.preamble import read_preamble
from jointlab.reading.logs.table import LogTable, aligned
from jointlab.reading.vocabulary import Machine, kinds_of, machine_of, plain_words
from jointlab.units import find_unit

#: A run this short, cut off from the rest by words, is a setting or a summary and not part of the curve.
_MAX_STRAY_ROWS = 2
#: Titles of specimens stand within this many rows of the names.
_MAX_TITLE_DISTANCE = 3
#: Each table keeps the preambles above it, up to this many keys, so that many tables cost no more than their size.
_MAX_METADATA_KEYS = 500


@dataclass
class _TableRuns:
    """A table while its runs are gathered."""

    header: HeaderRows | None
    numeric: tuple[int, ...]
    above: range
    runs: list[range]
    #: The rows of words above each repeat of the header, by the first row of data under it.
    repeats: dict[int, range] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)


def find_tables(page: LogPage, source: str, decimal: str) -> list[LogTable]:
    """Every table on the page, from the top."""
    if not page.runs:
        return []
    top = range(min(page.runs[0].start, MAX_HEADER_DISTANCE))
    machine = machine_of("\n".join(" ".join(map(str, page.cells(row))) for row in top))
    drafts = _gather(page, machine)
    tables: list[LogTable] = []
    known: dict[str, str] = {}
    for draft in drafts:
        _drop_strays(draft)
        own = draft.header.rows if draft.header else ()
        # Rows between the header and the numbers describe the channels, not the specimen.
        preamble = draft.above[: min(own) - draft.above.start] if own and min(own) in draft.above else draft.above
        known = dict(islice((known | read_preamble(page, preamble[:MAX_HEADER_DISTANCE])).items(), _MAX_METADATA_KEYS))
        tables.append(replace(_build(page, draft, source, decimal), machine=machine, metadata=known))
        # One row of results, which the curve below should keep.
        if draft.header and len(tables[-1].lines) == 1 and not any(is_number(it.label) for it in draft.header.headings):
            cells = map(text_of, page.cells(draft.runs[0].start))
            pairs = zip(draft.header.headings, cells, strict=False)
            known = known | {it.name: f"{cell} {it.unit}".strip() for it, cell in pairs if it.name and cell}
            tables[-1] = replace(tables[-1], metadata=known)
    return tables


def _gather(page: LogPage, machine: Machine) -> list[_TableRuns]:
    drafts: dict[object, _TableRuns] = {}
    current = None
    end = 0
    for whole_run in _without_settings(page, machine):
        above, end = range(end, whole_run.start), whole_run.stop
        run = _without_summaries(page, whole_run)
        sample = [page.cells(row) for row in {*run[:3], run[len(run) // 2], run[-1]}]
        numeric = tuple(sorted({column for cells in sample for column, cell in enumerate(cells) if is_number(cell)}))
        header = find_header(page, above, numeric, machine)
        if header and header.is_sure and current and current.header:
            header = _under_names_of(current.header, header)
        key = header.headings if header else None
        if header and key in drafts:
            current = drafts[key]
            current.repeats[run.start] = range(above.start, min(header.rows))
            current.runs.append(run)
        elif current and current.header and header and header.is_sure and _stands_beside(current.header, header):
            pairs = zip_longest(current.header.headings, header.headings, fillvalue=Heading())
            current.header = replace(current.header, headings=tuple(old if old.is_name else new for old, new in pairs))
            current.runs.append(range(above.start, run.stop))
            current.skipped = [row for row in current.skipped if row not in above]
        elif current and _continues(current, header, numeric):
            current.skipped += [row for row in above if not all(map(is_missing, page.cells(row)))]
            current.runs.append(run)
        else:
            current = drafts[key or run] = _TableRuns(header, numeric, above, [run])
        if header and run.start in (current.runs[0].start, *current.repeats.keys() & {run.start}):
            current.skipped += _broken_rows(page, max(header.rows) + 1)
        ends = (*range(whole_run.start, run.start), *range(run.stop, whole_run.stop))
        current.skipped += [row for row in ends if any(map(is_number, page.cells(row)))]
        current.skipped += _broken_rows(page, whole_run.stop)
    return list(drafts.values())


def _without_settings(page: LogPage, machine: Machine) -> list[range]:
    """The page's runs, without the numeric settings in a header, such as `Range, 5000, 5000`."""

    def is_settings(run: range, following: range) -> bool:
        if len(run) > MAX_HEADER_DISTANCE:
            return False
        # Each setting opens with a word of its own; readings open with a number, or with one word that repeats.
        labels = [cells[0] for cells in map(page.cells, run) if not all(map(is_missing, cells))]
        if len({plain_words(str(label)) for label in labels if is_text(label)}) < len(labels):
            return False
        between = [
            tuple(map(text_of, page.cells(row))) for row in range(run.stop, following.start)[:MAX_HEADER_DISTANCE]
        ]
        has_names = any(kinds_of(cell) & (LOAD_KINDS | DISP_KINDS) for cells in between for cell in cells)
        return bool(machine.unit_row) or (any(map(says_units, between)) and not has_names)

    return [*(run for run, following in pairwise(page.runs) if not is_settings(run, following)), page.runs[-1]]


def _under_names_of(old: HeaderRows, new: HeaderRows) -> HeaderRows:
    """`new`, with the names of `old` if it is only a row of units."""
    if any(heading.label for heading in new.headings):
        return new
    pairs = zip(old.headings, new.headings, strict=False)
    return replace(
        new, headings=tuple(it if it.unit == to.unit else read_heading(it.name, to.unit) for it, to in pairs)
    )


def _stands_beside(old: HeaderRows, new: HeaderRows) -> bool:
    """Whether `new` names only columns that `old` does not: a second specimen, pasted a few rows lower."""
    both = zip(old.headings, new.headings, strict=False)
    return (
        old.is_sure and sum(it.is_name for it in old.headings) > 1 and not any(a.is_name and b.is_name for a, b in both)
    )


def _continues(draft: _TableRuns, header: HeaderRows | None, numeric: tuple[int, ...]) -> bool:
    """Whether numbers under `header`, which may be any line of words, go on with the table above."""
    if header and header.is_sure:
        return False
    names_all = header is not None and len({it for it in header.headings if it.is_name}) >= len(numeric)
    if draft.header and draft.header.is_sure:
        # A row of results is followed by the curve's own header, even if no name in that is known.
        is_short = sum(map(len, draft.runs[: _MAX_STRAY_ROWS + 1])) <= _MAX_STRAY_ROWS
        return not (is_short and names_all) and numeric[-1] < max(len(draft.header.headings), draft.numeric[-1] + 1)
    return numeric == draft.numeric and not names_all


def _broken_rows(page: LogPage, row: int) -> list[int]:
    """The rows from `row` on that start with a number but could not be read as data."""
    broken: list[int] = []
    while row < page.row_count and row != page.cut_row and not page.is_data(row):
        cells = [cell for cell in page.cells(row) if not is_missing(cell)]
        # Bluehill opens the header of each specimen's table with its number.
        if sum(is_text(cell) and read_heading(text_of(cell)).is_known for cell in cells) > 1:
            break
        if not cells or not (is_number(cells[0]) or (is_number(cells[-1]) and len(cells) == 2 and not broken)):
            break
        broken.append(row)
        row += 1
    return broken


def _without_summaries(page: LogPage, run: range) -> range:
    """The run without first and last rows such as `Max, 12.3, 4567`, which have a word where the data has none."""
    usual = page.cells(run[len(run) // 2])
    first = next((at for at, cell in enumerate(usual) if not is_missing(cell)), None)
    if first is None or is_text(usual[first]):
        return run

    def is_summary(row: int) -> bool:
        cells = page.cells(row)
        label = text_of(cells[first - 1]) if 0 < first <= len(cells) else ""
        has_word = first < len(cells) and is_text(cells[first])
        return has_word or bool(kinds_of(label) & {"result", "statistic"}) or not any(map(is_number, cells))

    while len(run) > 1 and is_summary(run[-1]):
        run = run[:-1]
    while len(run) > 1 and is_summary(run[0]):
        run = run[1:]
    return run


def _drop_strays(draft: _TableRuns) -> None:
    """Drop a very short first or last run that text separates from a long one: a setting or a summary."""
    if not 1 < len(draft.runs) <= 3 or max(map(len, draft.runs)) <= 5 * _MAX_STRAY_ROWS:
        return
    if len(draft.runs[-1]) <= _MAX_STRAY_ROWS and draft.runs[-1].start not in draft.repeats:
        draft.skipped += draft.runs.pop()
    if len(draft.runs[0]) <= _MAX_STRAY_ROWS and draft.runs[1].start not in draft.repeats:
        draft.skipped += draft.runs.pop(0)


def _build(page: LogPage, draft: _TableRuns, source: str, decimal: str) -> LogTable:
    lines = np.concatenate([np.arange(run.start + 1, run.stop + 1) for run in draft.runs])
    headings = draft.header.headings if draft.header else ()
    columns = page.columns(draft.runs, decimal, keep_text=any(heading.names_specimens for heading in headings))
    if units := page.cell_units(draft.runs):
        padded = zip_longest(headings, range(len(columns)), fillvalue=None)
        headings = tuple(_with_cell_unit(it or Heading(), units.get(at, "")) for it, at in padded if at is not None)
    hidden = page.appearance.hidden_columns
    if page.has_errors:
        columns = [
            replace(column, error_at=partial(page.error_at, at), is_hidden=any(at in span for span in hidden))
            for at, column in enumerate(columns)
        ]
    title_rows: tuple[tuple[str, ...], ...] = ()
    if draft.header:
        near = range(max(draft.header.rows[0] - _MAX_TITLE_DISTANCE, 0), max(draft.header.rows) + _MAX_TITLE_DISTANCE)
        rows = [row for row in near if row not in draft.header.rows and row < draft.runs[0].start]
        rows.sort(key=lambda row: abs(row - near.start - _MAX_TITLE_DISTANCE))
        title_rows = tuple(tuple(map(text_of, page.cells(row))) for row in rows)
    openings = {
        later.start: range(earlier.stop, later.start) for earlier, later in pairwise(draft.runs)
    } | draft.repeats
    if openings:
        openings[draft.runs[0].start] = range(draft.above.start, min(draft.header.rows) if draft.header else 0)
    blocks = {int(np.searchsorted(lines, start + 1)): _block_title(page, rows) for start, rows in openings.items()}
    table = LogTable(
        source,
        headings,
        columns,
        lines,
        page.row_word,
        header_line=(draft.header.rows[0] if draft.header else draft.runs[0].start) + 1,
        title=page.title,
        blocks=blocks,
        title_rows=title_rows,
        skipped=tuple(row + 1 for row in sorted(set(draft.skipped))),
    )
    if page.cut_row is not None and draft.runs[-1].stop >= page.runs[-1].stop:
        warning = f"The file seems cut off in the middle of line {page.cut_row + 1}, which was left out."
        table = replace(table, warnings=(warning,), flags=(LOG_CUT_OFF.name,))
    return aligned(replace(table, warnings=(*table.warnings, *_appearance_warnings(page, lines))), page.separator)


def _with_cell_unit(heading: Heading, unit: str) -> Heading:
    """The heading of a column whose cells show `unit`. If it states another, the user must say which."""
    if unit and heading.dimension and find_unit(heading.unit) != find_unit(unit):
        return replace(heading, unit=f"{heading.unit} or {unit}", dimension=None)
    return read_heading(heading.label, unit) if unit else heading


def _appearance_warnings(page: LogPage, lines: NDArray[np.intp]) -> Iterator[str]:
    """Rows may be hidden to tidy a worksheet or to reject them, so they are read, with a warning."""
    yield from page.appearance.warnings
    hidden = [row for span in page.appearance.hidden_rows for row in range(page.row_count)[span.start : span.stop]]
    struck = [row for row, _ in page.appearance.struck_out]
    for rows, state in ((hidden, "hidden"), (struck, "struck out")):
        if rows and len(found := lines[np.isin(lines - 1, rows)]):
            count = f"{len(found):,} rows are" if len(found) > 1 else "1 row is"
            yield f"{count} {state}, from row {found[0]}, but read like the others. To leave them out, delete them."


def _block_title(page: LogPage, rows: range) -> str:
    """A block's title: the last of `rows` that holds only one or two cells."""
    for row in reversed(rows[-_MAX_TITLE_DISTANCE:]):
        if 0 < len(cells := [text_of(cell) for cell in page.cells(row) if not is_missing(cell)]) <= 2:
            return " ".join(cells)
    return ""
