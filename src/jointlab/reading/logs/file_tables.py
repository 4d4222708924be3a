"""Read the numeric tables of a log file, whatever its format."""

from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pyarrow as pa

from jointlab.reading.flags import LOG_CUT_OFF
from jointlab.reading.formats import arrays, matlab
from jointlab.reading.formats.appearance import Appearance
from jointlab.reading.formats.cells import Cell, describe_error
from jointlab.reading.formats.encoding import to_utf8, zero_bytes_warning
from jointlab.reading.formats.file_types import damage_refused, format_of
from jointlab.reading.formats.workbooks import chosen_titles, read_worksheets
from jointlab.reading.limits import Limits
from jointlab.reading.logs.column_names import read_heading
from jointlab.reading.logs.column_ranking import MIN_CHANNEL_ROWS, curve_likeness
from jointlab.reading.logs.header_rows import MAX_HEADER_DISTANCE
from jointlab.reading.logs.numeric_columns import to_columns
from jointlab.reading.logs.pages import LogPage, WorksheetPage
from jointlab.reading.logs.preamble import read_preamble
from jointlab.reading.logs.table import MIN_POINTS, LogTable
from jointlab.reading.logs.table_detection import find_tables
from jointlab.reading.logs.text_page import TextPage
from jointlab.reading.options import ReadOptions


@dataclass
class FileTables:
    """A file's tables in order, and the key–value pairs of its worksheets that have no table."""

    tables: list[LogTable] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    #: About the file as a whole. They go on each curve, or on the refusal if there is none.
    warnings: list[str] = field(default_factory=list)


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
        case "matlab":
            named = matlab.read_matlab(data, name, limits)
        case "text":
            text, warnings = to_utf8(data, name, options.encoding)
            if not arrays.is_json(text):
                tables = find_tables(TextPage(text, name, limits), name, options.decimal_mark)
                if zeros := zero_bytes_warning(data):
                    tables = [replace(it, flags=tuple({*it.flags, LOG_CUT_OFF.name})) for it in tables]
                return FileTables([replace(it, warnings=(*warnings, *zeros, *it.warnings)) for it in tables])
            named = arrays.read_json(text, name, limits)
    with damage_refused(name, "file"):
        return FileTables([_array_table(it, name, options) for it in named if any(map(len, it.arrays))])


def _workbook_contents(data: bytes, name: str, options: ReadOptions, limits: Limits) -> FileTables:
    contents = FileTables()
    hidden: dict[str, list[LogTable]] = {}
    for title, rows, appearance in read_worksheets(data, name, options.worksheet, limits):
        source = f'{name}, worksheet "{title}"'
        page = _page(title, rows, appearance, source, limits)
        tables = find_tables(page, source, options.decimal_mark)
        if appearance.is_hidden:
            hidden[title] = [table for table in tables if len(table.lines) >= MIN_POINTS]
        elif tables:
            contents.tables += tables
        else:
            contents.metadata |= read_preamble(page, range(min(page.row_count, MAX_HEADER_DISTANCE)))
            if len(appearance.errors) >= MIN_CHANNEL_ROWS:
                row, column = min(appearance.errors)
                cause, remedy = describe_error(cast(str, rows[row][column]))
                contents.warnings.append(f'Worksheet "{title}" has no table of numbers: {cause} {remedy}')
    # A machine's report may show only results, and keep its readings out of sight.
    is_report = not any(len(table.lines) >= MIN_CHANNEL_ROWS or curve_likeness(table) == 2 for table in contents.tables)
    for title, tables in hidden.items():
        if tables and is_report:
            contents.tables += tables
            contents.warnings.append(f'Worksheet "{title}" is hidden, but was read, since no other holds a curve.')
        elif any(map(curve_likeness, tables)):
            contents.warnings.append(
                f'Worksheet "{title}" is hidden, and was passed over. To read it, use --worksheet.'
            )
    return contents


def _page(title: str, rows: list[list[Cell]], appearance: Appearance, source: str, limits: Limits) -> LogPage:
    """The worksheet; or its text, if that has the numbers: a CSV left in one column, or cells like "12.5 kN"."""
    worksheet = WorksheetPage(title, rows, appearance)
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
    if not named.has_one_rate:
        columns = [replace(column, length=len(array)) for column, array in zip(columns, named.arrays, strict=True)]
    return LogTable(source, headings, columns, np.arange(1, length + 1), title=named.title, metadata=named.metadata)
