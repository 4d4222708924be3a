"""The worksheets of an xlsx, xls or ods file, as rows of cells that hold what the user sees."""

import io
import zipfile
from collections.abc import Callable, Iterator
from datetime import time, timedelta
from functools import cache
from typing import Any, NamedTuple

from jointlab.errors import InputError
from jointlab.reading.formats.appearance import Appearance, MergedCells
from jointlab.reading.formats.cells import Cell
from jointlab.reading.formats.file_types import damage_refused, not_a_table
from jointlab.reading.formats.ods import OdsAppearances, ods_extents
from jointlab.reading.formats.xls import XlsAppearances, xls_extents
from jointlab.reading.formats.xlsx import XlsxAppearances, xlsx_extents
from jointlab.reading.limits import Limits

_VALUES_ONLY = (
    "Only the workbook's values could be read, not its formats, errors and hidden rows. "
    "To have those checked, open it in Excel or LibreOffice, and save it."
)
#: calamine fills the rectangle round a sheet's cells, at this many bytes a cell, however few are in use.
_BYTES_PER_CELL = 32
#: A rectangle of more cells than this, with under one in `_MAX_SPARSENESS` in use, comes from a stray cell.
_SPARSE_CHECK_CELLS = 5_000_000
_MAX_SPARSENESS = 100


class Worksheet(NamedTuple):
    """The first of `rows` is the sheet's row 1. They hold the errors and formatted numbers of `appearance`."""

    title: str
    rows: list[list[Cell]]
    appearance: Appearance


def read_worksheets(
    data: bytes, name: str, wanted: str | None, limits: Limits, max_rows: int | None = None
) -> Iterator[Worksheet]:
    """Each worksheet, or the `wanted` one, which then does not count as hidden."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    with damage_refused(name, "workbook"):
        if data.startswith(b"PK"):
            _check_package(data, name, limits)
        elif "book".encode("utf-16-le") not in data.lower() and "Encrypt".encode("utf-16-le") not in data:
            raise not_a_table(name, "an Office file that holds no workbook, or is cut off")
        else:
            for extent in xls_extents(data):
                _check_extent(*extent, name, limits)
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except PasswordError:
            raise InputError("the workbook has a password.", "Save a copy without one.", name) from None
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    hidden = {sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible and wanted is None}
    appearances = cache(lambda: _appearances(data))
    for title in chosen_titles([sheet.name for sheet in listed], wanted, name):
        with damage_refused(name, "workbook"):
            sheet = book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (-1, -1)
            # An xlsx need not number its cells, and then could not be measured beforehand.
            height, width = last_row + 1, last_column + 1
            _check_extent(height, width, height * width, f'{name}, worksheet "{title}"', limits)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=max_rows)
            merged = sheet.merged_cell_ranges or []
        for row in rows:
            if not {time, timedelta}.isdisjoint(map(type, row)):
                row[:] = [str(cell) if isinstance(cell, time | timedelta) else cell for cell in row]
        try:
            appearance = appearances()(title, max_rows is not None)
        except Exception:  # testing machines write workbooks whose values are sound, but whose styles are not
            appearance = Appearance(warnings=[_VALUES_ONLY])
        appearance.is_hidden = title in hidden
        appearance.merged += [MergedCells(range(a[0], b[0] + 1), range(a[1], b[1] + 1)) for a, b in merged]
        appearance.apply(rows, max_rows)
        yield Worksheet(title, rows, appearance)


def _appearances(data: bytes) -> Callable[[str, bool], Appearance]:
    if not data.startswith(b"PK"):
        return XlsAppearances(data)
    package = zipfile.ZipFile(io.BytesIO(data))
    return OdsAppearances(package) if "content.xml" in package.namelist() else XlsxAppearances(package)


def chosen_titles(titles: list[str], wanted: str | None, name: str) -> list[str]:
    """All the titles, or the one that `--worksheet` gives by name or number."""
    if wanted is None:
        return titles
    wanted = wanted.strip()
    named = [title for title in titles if title.strip().casefold() == wanted.casefold()]
    if chosen := named or [title for number, title in enumerate(titles, 1) if str(number) == wanted]:
        return chosen
    listed = ", ".join(f'"{title}"' for title in titles)
    raise InputError(f'there is no worksheet "{wanted}".', f"Give --worksheet one of {listed}.", name)


def _check_package(data: bytes, name: str, limits: Limits) -> None:
    """Refuse what would exhaust memory inside calamine, where that cannot be caught."""
    # Counted before zipfile builds an object for each.
    limits.check("max_members", data.count(b"PK\x01\x02"), name)
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        members = package.infolist()
        limits.check("max_unpacked_bytes", sum(member.file_size for member in members), name)
        paths = {member.filename.lower().replace("\\", "/") for member in members}
        if "xl/workbook.bin" in paths:
            raise InputError("binary workbooks (.xlsb) are not read.", "Save it as .xlsx.", name)
        if paths.isdisjoint({"xl/workbook.xml", "content.xml"}):
            raise not_a_table(name, "a zip archive", "Ingest the archive as a whole, or give the files inside it.")
        for member in members:
            with package.open(member) as stream:
                extents = ods_extents if member.filename.lower() == "content.xml" else xlsx_extents
                for rows, columns, used in extents(stream):
                    _check_extent(rows, columns, used, name, limits)


def _check_extent(rows: int, columns: int, used: int, name: str, limits: Limits) -> None:
    limits.check("max_rows", rows, name)
    limits.check("max_columns", columns, name)
    if rows * columns > max(_SPARSE_CHECK_CELLS, _MAX_SPARSENESS * used):
        cause = f"a worksheet reaches to row {rows:,} and column {columns:,}, but is nearly empty."
        raise InputError(cause, "Delete the stray cells far from the table.", name)
    limits.check("max_unpacked_bytes", rows * columns * _BYTES_PER_CELL, name)
