"""Find a sheet's header rows, and the table of specimens under them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from jointlab.reading.formats.grid import Grid
from jointlab.reading.sheets.cells import as_text, is_bare_number, tidy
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
    body: list[tuple[int, Row]]


def find_table(grid: Grid) -> SheetTable | None:
    """The table under the row that names the most fields, or else under the first full row. None for an empty grid."""
    tidied = ((line, [tidy(cell) for cell in row]) for line, row in zip(grid.lines, grid.rows, strict=True))
    rows = [(line, row) for line, row in tidied if any(cell != "" for cell in row)]
    if not rows:
        return None
    cells = [row for _, row in rows[: MAX_ROWS_ABOVE_HEADER + 2]]
    starts = [
        start for start, row in enumerate(cells[:MAX_ROWS_ABOVE_HEADER]) if start == 0 or any(map(_is_words, row))
    ]
    best = max((found for start in starts for found in _candidates(cells, start)), key=lambda found: found.score)
    return SheetTable(best.headers, rows[best.start][0], rows[: best.start], rows[best.start + best.height :])


class _Candidate(NamedTuple):
    score: tuple[float, int]
    start: int
    height: int
    headers: list[Header]


def _candidates(rows: list[Row], start: int) -> Iterator[_Candidate]:
    """The row as a header, alone and stacked on the next, each with the row of units below if there is one."""
    names = [as_text(cell) for cell in rows[start]]
    choices = [(1, names, 0.0)]
    below = rows[start + 1] if start + 1 < len(rows) else []
    if below and not _is_units_row(below, names) and all(cell == "" or _is_words(cell) for cell in below):
        stacked, is_grouped = _stack(names, [as_text(cell) for cell in below])
        # Two rows must say more than either does alone.
        choices.append((2, stacked, 0.25 if is_grouped else -0.25))
    for height, texts, bonus in choices:
        if start + height < len(rows) and _is_units_row(rows[start + height], texts):
            height, texts = height + 1, _with_units(texts, rows[start + height])
        headers = [read_header(text) for text in texts]
        yield _Candidate((fields_named(headers) + bonus, sum(map(bool, texts))), start, height, headers)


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


def _stack(upper: list[str], lower: list[str]) -> tuple[list[str], bool]:
    """Two header rows as one, and whether a group's name above ("Side member") changes what a header below means."""
    names, group, is_grouped = [], "", False
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        joined = f"{group} {bottom}".strip()
        alone, together = read_header(bottom), read_header(joined)
        if not bottom.strip("-–—/"):
            names.append(top)
        elif together.name and (together.name != alone.name or together.unit != alone.unit):
            names.append(joined)
            is_grouped = True
        elif read_header(f"{group} thickness").name == "side_thickness":
            # Whatever it is, it is not the main member's.
            names.append(joined)
        else:
            names.append(bottom)
    return names, is_grouped
