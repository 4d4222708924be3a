"""The worksheets of an xlsx, xls or ods file, as rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from typing import IO, Any

from jointlab.errors import InputError
from jointlab.reading.formats.cells import Cell
from jointlab.reading.formats.file_types import damage_refused, not_a_table
from jointlab.reading.formats.xls import xls_extents
from jointlab.reading.limits import Limits

_CHUNK_BYTES = 2**20
#: calamine fills the rectangle round a sheet's cells, at this many bytes a cell, however few are in use.
_BYTES_PER_CELL = 32
#: A rectangle of more cells than this, with under one in `_MAX_SPARSENESS` in use, comes from a stray cell.
_SPARSE_CHECK_CELLS = 5_000_000
_MAX_SPARSENESS = 100
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^<>]*)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def read_worksheets(
    data: bytes, name: str, wanted: str | None, limits: Limits, max_rows: int | None = None
) -> Iterator[tuple[str, list[list[Cell]]]]:
    """The title and rows of each worksheet, or of the `wanted` one. The first row is the sheet's row 1."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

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
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for title in chosen_titles(titles, wanted, name):
        with damage_refused(name, "workbook"):
            sheet = book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (-1, -1)
            # An xlsx need not number its cells, and then could not be measured beforehand.
            height, width = last_row + 1, last_column + 1
            _check_extent(height, width, height * width, f'{name}, worksheet "{title}"', limits)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, nrows=max_rows)
        for row in rows:
            if not {time, timedelta}.isdisjoint(map(type, row)):
                row[:] = [str(cell) if isinstance(cell, time | timedelta) else cell for cell in row]
        yield title, rows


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
                extents = _ods_extents if member.filename.lower() == "content.xml" else _xlsx_extents
                for rows, columns, used in extents(stream):
                    _check_extent(rows, columns, used, name, limits)


def _check_extent(rows: int, columns: int, used: int, name: str, limits: Limits) -> None:
    limits.check("max_rows", rows, name)
    limits.check("max_columns", columns, name)
    if rows * columns > max(_SPARSE_CHECK_CELLS, _MAX_SPARSENESS * used):
        cause = f"a worksheet reaches to row {rows:,} and column {columns:,}, but is nearly empty."
        raise InputError(cause, "Delete the stray cells far from the table.", name)
    limits.check("max_unpacked_bytes", rows * columns * _BYTES_PER_CELL, name)


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in pieces that are cut between tags."""
    rest = b""
    while chunk := stream.read(_CHUNK_BYTES):
        piece, mark, tail = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"<")
        rest = mark + tail
        yield piece
    yield rest


def _xlsx_extents(stream: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    """The last row, the last column and the count of the cells in use."""
    rows = columns = used = 0
    for piece in _whole_tags(stream):
        if cells := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *(int(number[:18]) for number in numbers))
            columns = max(columns, *map(_column_number, letters))
            used += len(cells)
    yield rows, columns, used


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters[:9].upper())))


def _ods_extents(stream: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    """As `_xlsx_extents`, for each sheet. One tag may stand for many rows or cells."""
    rows = columns = used = row = column = 0
    for piece in _whole_tags(stream):
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = int(match[1]) if (match := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                yield rows, columns, used
                rows = columns = used = row = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes or b"formula" in attributes:
                    rows, columns, used = row, max(columns, column), used + 1
    yield rows, columns, used
