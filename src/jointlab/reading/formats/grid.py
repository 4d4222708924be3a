"""Read any table file as plain rows of cells, for specimen sheets and stress paths."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice, zip_longest
from typing import TYPE_CHECKING

from jointlab.errors import InputError
from jointlab.reading.formats.appearance import Appearance
from jointlab.reading.formats.cells import Cell
from jointlab.reading.formats.encoding import to_utf8, zero_bytes_warning
from jointlab.reading.formats.file_types import damage_refused, format_of
from jointlab.reading.formats.markup import is_markup
from jointlab.reading.formats.separators import SPACES, declared_separator, find_separator, strip_padding
from jointlab.reading.formats.workbooks import read_worksheets
from jointlab.reading.limits import Limits
from jointlab.reading.options import ReadOptions

if TYPE_CHECKING:
    from jointlab.reading.formats.arrays import NamedArrays

__all__ = ["Cell", "Grid", "read_grids"]

#: A peek at the first rows of a text file decodes no more than this.
_PEEK_BYTES = 2**16


@dataclass(frozen=True)
class Grid:
    """One worksheet, or a whole text file. An empty cell is "", and `lines` gives each row's 1-based line."""

    title: str
    rows: list[list[Cell]]
    lines: list[int]
    warnings: tuple[str, ...] = ()
    appearance: Appearance = field(default_factory=Appearance)


def read_grids(data: bytes, name: str, options: ReadOptions, limits: Limits, max_rows: int | None = None) -> list[Grid]:
    """The file's grids, each cut to its first `max_rows` rows.

    >>> read_grids(b"name;d\\r\\n007;12,7\\r\\n", "sheet.csv", ReadOptions(), Limits())[0].rows
    [['name', 'd'], ['007', '12,7']]
    """
    from jointlab.reading.formats import arrays, matlab

    limits.check("max_file_bytes", len(data), name)
    match format_of(data, name):
        case "workbook":
            sheets = read_worksheets(data, name, options.worksheet, limits, max_rows)
            return [
                Grid(title, rows, list(range(1, len(rows) + 1)), tuple(appearance.warnings), appearance)
                for title, rows, appearance in sheets
            ]
        case "parquet":
            tables = arrays.read_parquet(data, name, limits, max_rows)
        case "tdms":
            tables = arrays.read_tdms(data, name, limits)
        case "matlab":
            tables = matlab.read_matlab(data, name, limits)
        case "text":
            peeked = data[:_PEEK_BYTES] if max_rows and not is_markup(data) else data
            text, warnings = to_utf8(peeked, name, options.encoding)
            is_json = arrays.is_json(text)
            if len(peeked) < len(data) and (is_json or text.count(b"\n") <= 2 * (max_rows or 0)):
                text, warnings = to_utf8(data, name, options.encoding)
            if not is_json:
                return [_text_grid(text, name, limits, max_rows, warnings + zero_bytes_warning(data))]
            tables = arrays.read_json(text, name, limits)
    with damage_refused(name, "file"):
        return [_array_grid(table, max_rows) for table in tables]


def _text_grid(text: bytes, name: str, limits: Limits, max_rows: int | None, warnings: tuple[str, ...]) -> Grid:
    limits.check("max_rows", text.count(b"\n"), name)
    text = strip_padding(text)
    separator = find_separator(text)
    stream = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="\n")
    source = (line.replace("\t", " ").strip() for line in stream) if separator == SPACES else stream
    # People write `a, "b, c"`: the quotes count only if the space before them is skipped.
    spaced_quotes = separator == SPACES or f'{separator} "'.encode() in text
    reader = csv.reader(source, delimiter=separator, skipinitialspace=spaced_quotes)
    if declared_separator(text):
        next(reader)
    rows: list[list[Cell]] = []
    lines: list[int] = []
    line = reader.line_num + 1
    remedy = "Close the quotation mark, or remove it."
    try:
        for row in islice(reader, max_rows):
            limits.check("max_columns", len(row), name)
            rows.append([*row])
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("a cell is too long, or its quotes never close.", remedy, f"{name}, line {line}") from None
    # A cell whose quote never closes swallows every later row.
    swallowed = rows and rows[-1] and str(rows[-1][-1]).rstrip("\n").count("\n") > 0
    if swallowed and not max_rows and not text.rstrip().endswith(b'"'):
        raise InputError("a quotation mark opens a cell and never closes.", remedy, f"{name}, line {lines[-1]}")
    return Grid("", rows, lines, warnings)


def _array_grid(table: "NamedArrays", max_rows: int | None) -> Grid:
    header: list[Cell] = [
        f"{name} [{unit}]" if unit else name for name, unit in zip(table.names, table.units, strict=True)
    ]
    columns = [map(_cell, array[:max_rows].to_pylist()) for array in table.arrays]
    rows = [header, *map(list, zip_longest(*columns, fillvalue=""))][:max_rows]
    return Grid(table.title, rows, list(range(1, len(rows) + 1)))


def _cell(value: object) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, str | float | int | date) else str(value)
