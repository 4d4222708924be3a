"""Read the numeric tables of a log file, whatever its format."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from jointlab.reading.formats import arrays
from jointlab.reading.formats.cells import Cell
from jointlab.reading.formats.encoding import to_utf8
from jointlab.reading.formats.file_types import damage_refused, format_of
from jointlab.reading.formats.workbooks import chosen_titles, read_worksheets
from jointlab.reading.limits import Limits
from jointlab.reading.logs.column_names import read_heading
from jointlab.reading.logs.header_rows import MAX_HEADER_DISTANCE
from jointlab.reading.logs.numeric_columns import to_columns
from jointlab.reading.logs.pages import LogPage, WorksheetPage
from jointlab.reading.logs.preamble import read_preamble
from jointlab.reading.logs.table import LogTable
from jointlab.reading.logs.table_detection import find_tables
from jointlab.reading.logs.text_page import TextPage
from jointlab.reading.options import ReadOptions


@dataclass
class FileTables:
    """A file's tables in order, and the key–value pairs of its worksheets that have no table."""

    tables: list[LogTable] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)


def read_contents(data: bytes, name: str, options: ReadOptions, limits: Limits) -> FileTables:
    """Every table of numbers in the file."""
    limits.check("max_file_bytes", len(data), name)
    match format_of(data, name):
        case "workbook":
            return _workbook_contents(data, name, options, limits)
        case "parquet":
            named = arrays.read_parquet(data, name, limits)
        case "tdms":
            named = arrays.read_tdms(data, name, limits)
            groups = chosen_titles([it.title for it in named], options.worksheet if len(named) > 1 else None, name)
            named = [it for it in named if it.title in groups]
        case "text":
            text, warnings = to_utf8(data, name, options.encoding)
            if not arrays.is_json(text):
                tables = find_tables(TextPage(text, name, limits), name, options.decimal_mark)
                return FileTables([replace(it, warnings=warnings + it.warnings) if warnings else it for it in tables])
            named = arrays.read_json(text, name, limits)
    with damage_refused(name, "file"):
        return FileTables([_array_table(it, name, options) for it in named if any(map(len, it.arrays))])


def _workbook_contents(data: bytes, name: str, options: ReadOptions, limits: Limits) -> FileTables:
    contents = FileTables()
    for title, rows in read_worksheets(data, name, options.worksheet, limits):
        source = f'{name}, worksheet "{title}"'
        page = _page(title, rows, source, limits)
        tables = find_tables(page, source, options.decimal_mark)
        contents.tables += tables
        if not tables:
            contents.metadata |= read_preamble(page, range(min(page.row_count, MAX_HEADER_DISTANCE)))
    return contents


def _page(title: str, rows: list[list[Cell]], source: str, limits: Limits) -> LogPage:
    """The worksheet; or its text, if that has the numbers: a CSV left in one column, or cells like "12.5 kN"."""
    worksheet = WorksheetPage(title, rows)
    if not rows or (worksheet.runs and len(rows[0]) > 1):
        return worksheet
    text = "".join("\t".join(str(cell).replace("\n", " ") for cell in row) + "\n" for row in rows)
    page = TextPage(text.encode(errors="replace"), source, limits, title)
    return page if page.runs else worksheet


def _array_table(named: arrays.NamedArrays, name: str, options: ReadOptions) -> LogTable:
    source = f'{name}, "{named.title}"' if named.title else name
    length = max(map(len, named.arrays))
    padded = [
        pa.concat_arrays([array, pa.nulls(length - len(array), array.type)]) if len(array) < length else array
        for array in named.arrays
    ]
    headings = tuple(map(read_heading, named.names, named.units))
    columns = to_columns(padded, options.decimal_mark)
    return LogTable(source, headings, columns, np.arange(1, length + 1), title=named.title, metadata=named.metadata)
