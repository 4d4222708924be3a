"""A table as an Excel workbook. Numbers are numbers, and a user's text stays text."""

import io
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from jointlab.errors import UsageError
from jointlab.tables.display import Rounded, four_digits
from jointlab.tables.printed import heading_of, shown_value
from jointlab.tables.table import Table

#: By this, ingest tells an export that lies among the logs.
WRITTEN_BY = "A table exported by jointlab"
_MAX_ROWS = 2**20 - 1
_WIDEST_PIXELS = 300


def to_excel(table: Table, *, data_first: bool = False) -> bytes:
    """The worksheet "Table" has the main columns to read, and "Data" every column under its name."""
    import xlsxwriter

    if len(table.rows) + len(table.notes) >= _MAX_ROWS:
        raise UsageError(f"{len(table.rows):,} rows are too many for a worksheet.", "Filter them, or use CSV.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        workbook.set_properties({"comments": WRITTEN_BY})
        names = ["Table"] if table.is_for_print else ["Data", "Table"] if data_first else ["Table", "Data"]
        sheets = {name: workbook.add_worksheet(name) for name in names}
        _write_readable(workbook, sheets["Table"], table.main_columns())
        if "Data" in sheets:
            header = [column.name for column in table.columns]
            for down, values in enumerate([header, *([row[name] for name in header] for row in table.rows)]):
                _write_row(sheets["Data"], down, values)
        for sheet in sheets.values():
            sheet.freeze_panes(1, 0)
    return buffer.getvalue()


def _write_readable(workbook: Any, sheet: Any, table: Table) -> None:
    @cache
    def with_decimals(decimals: int) -> Any:
        return workbook.add_format({"num_format": f"{0:.{decimals}f}"})

    def digits(value: Any) -> Any:
        if not isinstance(value, float) or "e" in (text := four_digits(value)):
            return None
        return with_decimals(value.decimals if isinstance(value, Rounded) else len(text.partition(".")[2]))

    bold = workbook.add_format({"bold": True, "bottom": 1})
    _write_row(sheet, 0, [heading_of(column) for column in table.columns], lambda _: bold)
    for down, row in enumerate(table.rows, 1):
        _write_row(sheet, down, [shown_value(column, row[column.name]) for column in table.columns], digits)
    sheet.autofit(_WIDEST_PIXELS)
    for down, note in enumerate(table.notes, len(table.rows) + 2):
        sheet.write_string(down, 0, note)


def _write_row(sheet: Any, down: int, values: Sequence[Any], style: Callable[[Any], Any] = lambda _: None) -> None:
    for across, value in enumerate(values):
        # write() would take some texts for formulas or links.
        write = sheet.write_string if isinstance(value, str | list) else sheet.write
        write(down, across, " ".join(value) if isinstance(value, list) else value, style(value))
