"""Merged cells: a diameter typed once beside three replicates belongs to all three."""

import io
from dataclasses import replace

from jointlab.reading.formats.file_types import damage_refused
from jointlab.reading.sheets.layout import SheetTable


def fill_merged(table: SheetTable, data: bytes, name: str, title: str) -> SheetTable:
    """The table, with each merged cell of its body repeated in the rows that it spans."""
    from python_calamine import CalamineWorkbook

    with damage_refused(name, "workbook"):
        ranges = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title).merged_cell_ranges
    rows = {line: list(row) for line, row in table.body}
    last_line = max(rows, default=0)
    for (top, left), (bottom, _) in ranges or ():
        source = rows.get(top + 1, [])
        for line in range(top + 2, min(bottom + 1, last_line) + 1):
            if line in rows and left < min(len(source), len(rows[line])):
                rows[line][left] = source[left]
    return replace(table, body=list(rows.items()))
