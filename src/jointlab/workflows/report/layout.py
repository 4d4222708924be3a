"""A table as text that fits a printed page. One that is too wide is cut into parts, each with the naming columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, takewhile
from typing import Any

from jointlab.tables.display import title_of
from jointlab.tables.table import Column, Table

#: Characters of the tables' type across a page of A4, and those that a column's padding takes.
PAGE_WIDTH, PADDING = 122, 2
#: Longer text wraps, so it needs no more room than this; a longer word is broken.
WRAPS_AT, MAX_WORD_LENGTH = 24, 40
_NAMING = ("campaign", "configuration", "specimen", "model")


@dataclass(frozen=True)
class PrintedColumn:
    title: str
    unit: str
    #: number, hash, name (kept on one line), text (wrapped at spaces) or broken (wrapped anywhere).
    style: str
    cells: Sequence[str]

    @cached_property
    def width(self) -> int:
        words = max(len(word) for text in (self.title, self.unit, *self.cells) for word in text.split(" "))
        lines = min(max(map(len, self.cells)), WRAPS_AT)
        return (WRAPS_AT if self.style == "broken" else max(words, lines)) + PADDING


def parts_of(table: Table) -> list[list[PrintedColumn]]:
    """The table's headline columns, side by side as far as a page has room."""
    by_name = {column.name: column for column in table.columns}
    columns = [by_name[name] for name in table.headline] or list(table.columns)
    printed = [_printed(column, [row[column.name] for row in table.rows]) for column in columns]
    leading = list(takewhile(_NAMING.__contains__, (column.name for column in columns)))
    # A specimen needs no configuration to be told apart.
    keys = len(leading) - (leading[-2:] == ["specimen", "configuration"])
    room = PAGE_WIDTH - sum(column.width for column in printed[:keys])
    parts = _filled(printed[keys:], room)
    # Narrowed while that takes no further part, so that the last is not left with one column.
    while room > 1 and len(narrower := _filled(printed[keys:], room - 1)) == len(parts):
        parts, room = narrower, room - 1
    first, *further = ([*printed[:keys], *part] for part in parts)
    return [first, *filter(None, (_without_empty_rows(part, keys) for part in further))]


def _without_empty_rows(part: Sequence[PrintedColumn], keys: int) -> list[PrintedColumn]:
    filled = [any(cells) for cells in zip(*(column.cells for column in part[keys:]), strict=True)]
    return [replace(column, cells=list(compress(column.cells, filled))) for column in part] if any(filled) else []


def _filled(columns: Sequence[PrintedColumn], room: int) -> list[list[PrintedColumn]]:
    parts: list[list[PrintedColumn]] = [[]]
    used = 0
    for column, width in ((column, column.width) for column in columns):
        if parts[-1] and used + width > room:
            parts.append([])
            used = 0
        parts[-1].append(column)
        used += width
    return parts


def _printed(column: Column, values: Sequence[Any]) -> PrintedColumn:
    title = title_of(column.stem + column.tail)
    unit = column.unit.replace("*", "·").replace("m3", "m³").replace("m2", "m²")
    if column.type in ("number", "integer"):
        return PrintedColumn(title, unit, "number", numbers(values))
    cells = list(map(_text, values))
    return PrintedColumn(title, unit, "hash" if title == "SHA-256" else _text_style(cells), cells)


def _text_style(cells: Sequence[str]) -> str:
    if max(map(len, cells)) <= WRAPS_AT:
        return "name"
    return "broken" if max(len(word) for cell in cells for word in cell.split(" ")) > MAX_WORD_LENGTH else "text"


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else "" if value is None else str(value)


def numbers(values: Sequence[float | None]) -> list[str]:
    """With the decimals that give the largest four digits, unless that would leave a value fewer than three.

    >>> numbers([12.7, 19.05, None]), numbers([41251.4, -1.438, 0]), numbers([0.5, 0.25]), numbers([1e-7, 3e12])
    (['12.70', '19.05', ''], ['41251', '−1.44', '0'], ['0.50', '0.25'], ['1e−07', '3e+12'])
    """
    sizes = [abs(value) for value in values if value]
    most = max(0, 3 - math.floor(math.log10(max(sizes)))) if sizes else 0
    decimals = max((len(f"{size:.{most}f}".partition(".")[2].rstrip("0")) for size in sizes), default=0)

    def shown(value: float) -> str:
        size = abs(value)
        exact_enough = size >= 10.0 ** (2 - most) or round(size, decimals) == size
        return f"{value + 0:.{decimals}f}" if not size or (exact_enough and 1e-5 < size < 1e10) else f"{value:.3g}"

    return ["" if value is None else shown(value).replace("-", "−") for value in values]
