"""Find a sheet's header rows, and the table of specimens under them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from jointlab.reading.formats.appearance import MergedCells, cell_address
from jointlab.reading.formats.grid import Grid
from jointlab.reading.sheets.cells import as_text, is_bare_number, is_missing, tidy
from jointlab.reading.sheets.header_groups import stack_headers, unknown_groups
from jointlab.reading.sheets.headers import Header, MatchRank, read_header
from jointlab.units import find_unit

#: How many filled rows may stand above the header.
MAX_ROWS_ABOVE_HEADER = 60

Row = list[object]


@dataclass(frozen=True)
class SheetTable:
    """A grid's table. Rows come with their line numbers; their cells are tidy, and empty rows are gone."""

    #: One for each column; its text is empty where the column has no header.
    headers: list[Header]
    header_line: int
    above: list[tuple[int, Row]]
    #: A merged cell's value is in each row and column that it spans.
    body: list[tuple[int, Row]]
    #: The lines of the body that are one cell merged across the table, such as the heading of a series.
    captions: frozenset[int] = frozenset()
    #: Each with its line.
    warnings: tuple[tuple[int, str], ...] = ()


def find_table(grid: Grid) -> SheetTable | None:
    """The table under the row that names the most fields, or else under the first full row. None for an empty grid."""
    tidied = ((line, [tidy(cell) for cell in row]) for line, row in zip(grid.lines, grid.rows, strict=True))
    rows = [(line, row) for line, row in tidied if any(cell != "" for cell in row)]
    if not rows:
        return None
    top = rows[: MAX_ROWS_ABOVE_HEADER + 2]
    cells = [row for _, row in top]
    merged = [[span for span in grid.appearance.merged if span.rows.start == line - 1] for line, _ in top]
    spans = [[span.columns for span in own if len(span.columns) > 1] for own in merged]
    _repeat_merged_units(cells, spans)
    starts = [at for at, row in enumerate(cells[:MAX_ROWS_ABOVE_HEADER]) if at == 0 or any(map(_is_words, row))]
    candidates = (found for at in starts for found in _candidates(_from_row(at, top, merged), at, merged[at]))
    best = max(candidates, key=lambda found: found.score)
    table = SheetTable(best.headers, rows[best.start][0], rows[: best.start], rows[best.start + best.height :])
    upper = best.start if best.is_stacked else best.start - 1
    if best.is_stacked or (upper >= 0 and spans[upper]):
        unknown = unknown_groups([as_text(cell) for cell in cells[upper]], best.headers, spans[upper])
        table = replace(table, warnings=tuple((rows[upper][0], _group_warning(*item)) for item in unknown.items()))
    return _with_merged_cells(table, grid.appearance.merged) if grid.appearance.merged else table


def _repeat_merged_units(rows: list[Row], spans: list[list[range]]) -> None:
    for row, own in zip(rows, spans, strict=True):
        for span in (span for span in own if span.start < len(row) and find_unit(_unit_in(row[span.start]))):
            for at in range(len(row))[span.start : span.stop]:
                row[at] = row[span.start]


def _from_row(start: int, rows: list[tuple[int, Row]], merged: list[list[MergedCells]]) -> list[Row]:
    """The rows that a header at `start` may take, the first with the names that are merged down into it."""
    line, first = rows[start][0], list(rows[start][1])
    for (_, above), own in zip(rows[:start], merged, strict=False):
        for span in (span for span in own if line - 1 in span.rows and span.columns.start < len(first)):
            first[span.columns.start] = above[span.columns.start]
    return [first, *(row for _, row in rows[start + 1 : start + 3])]


def _group_warning(group: str, headers: list[str]) -> str:
    listed = ", ".join(f'"{header}"' for header in headers)
    return (
        f'"{group}" is not a member that is known here, so {listed} under it is read as the main member\'s. '
        'Call the group "Main member" or "Side member".'
    )


def _with_merged_cells(table: SheetTable, merged: Sequence[MergedCells]) -> SheetTable:
    """Repeat each merged cell of the body in the rows that it spans, and in the columns that measure the same."""
    rows = dict(table.body)
    last_line, captions, warnings = max(rows, default=0), set(), list(table.warnings)
    alone = {line for line, row in rows.items() if sum(cell != "" for cell in row) == 1}
    for span in merged:
        line, left = span.rows.start + 1, span.columns.start
        if line not in rows or left >= len(table.headers) or (value := rows[line][left]) == "":
            continue
        headed = [at for at in range(len(table.headers))[left + 1 : span.columns.stop] if table.headers[at].text]
        if headed and line in alone:
            captions.add(line)
            continue
        unlike = [at for at in headed if _dimension(table.headers[at]) != _dimension(table.headers[left])]
        if unlike and not is_missing(value):
            own, address = table.headers[left].text, cell_address(line - 1, left)
            cause = f'cell {address} is merged across columns that differ in kind, and is read as "{own}" only.'
            warnings.append((line, f"{cause} Give each column its own cell."))
        for below in filter(rows.__contains__, range(line, min(span.rows.stop, last_line) + 1)):
            for at in {left, *headed} - set(unlike):
                rows[below][at] = value
    return replace(table, captions=frozenset(captions), warnings=tuple(warnings))


def _dimension(header: Header) -> object:
    """What a column holds, for telling whether two can share a value."""
    if header.field:
        return header.field.dimension if header.field.dimension.unit else header.field.type
    return unit.dimension if (unit := find_unit(header.unit)) else "text"


class _Candidate(NamedTuple):
    score: tuple[float, int]
    start: int
    height: int
    headers: list[Header]
    is_stacked: bool


def _candidates(rows: list[Row], start: int, merged: Sequence[MergedCells]) -> Iterator[_Candidate]:
    """The row as a header, alone and stacked on the next, each with the row of units below if there is one."""
    names = [as_text(cell) for cell in rows[0]]
    choices = [(1, names, 0.0)]
    below = rows[1] if len(rows) > 1 else []
    if below and not _is_units_row(below, names) and all(cell == "" or _is_words(cell) for cell in below):
        across = [span.columns for span in merged if len(span.columns) > 1]
        stacked = stack_headers(names, [as_text(cell) for cell in below], across)
        # Names merged downwards beside groups merged across show that the header has two rows.
        is_sure = across and any(len(span.rows) > 1 for span in merged)
        # Two rows must say more than either does alone.
        choices.append(
            (2, stacked.names, stacked.lost_fields + (1 if is_sure else 0.25 if stacked.is_grouped else -0.25))
        )
    for height, texts, bonus in choices:
        is_stacked = height == 2
        if height < len(rows) and _is_units_row(rows[height], texts):
            height, texts = height + 1, _with_units(texts, rows[height])
        headers = [read_header(text) for text in texts]
        yield _Candidate((fields_named(headers) + bonus, sum(map(bool, texts))), start, height, headers, is_stacked)


def fields_named(headers: Sequence[Header]) -> float:
    """How many things the headers name. A mere symbol counts half, since a data cell can look like one."""
    ranks = {header.name: header.rank for header in sorted(headers, key=lambda header: -header.rank) if header.name}
    return sum(0.5 if rank is MatchRank.SYMBOL else 1.0 for rank in ranks.values())


def _is_words(cell: object) -> bool:
    return isinstance(cell, str) and cell != "" and not is_bare_number(cell)


def _unit_in(cell: object) -> str:
    return as_text(cell).strip("[](){} ")


def _is_units_row(row: Row, names: list[str]) -> bool:
    units = [_unit_in(cell) for cell in row if cell != ""]
    if units and re.fullmatch(r"(?i)units?:?|einheit(en)?|unités?|unidad(es)?|単位|단위|单位", units[0]):
        return True
    known = sum(find_unit(unit) is not None for unit in units)
    empty = sum(not unit.strip("-–—/") for unit in units)
    is_bracketed = all(re.fullmatch(r"[\[(].*[\])]", as_text(cell)) for cell in row if cell != "")
    if not is_bracketed and any(
        read_header(name).name == "specimen" and _unit_in(cell).strip("-–—/")
        for name, cell in zip(names, row, strict=False)
    ):
        return False
    # Units that we do not know, such as °C, may stand among them; numbers may not.
    mostly_units = 3 * (known + empty) >= 2 * len(units) if known else empty == len(units)
    return bool(units) and (is_bracketed or mostly_units) and not any(map(is_bare_number, units))


def _with_units(names: list[str], units: Row) -> list[str]:
    joined = []
    for name, cell in zip_longest(names, units, fillvalue=""):
        unit, header = _unit_in(cell), read_header(str(name))
        takes_unit = not header.field or header.field.type == "number"
        is_repeat = find_unit(unit) is not None and find_unit(header.unit) == find_unit(unit)
        joined.append(f"{name} [{unit}]" if name and unit.strip("-–—/") and takes_unit and not is_repeat else str(name))
    return joined
