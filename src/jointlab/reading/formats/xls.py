"""What calamine does not give of an xls workbook: each worksheet's size beforehand, and its appearance.

The layouts for the size are those of Microsoft's [MS-CFB], for the container, and [MS-XLS], for the records in it.
"""

import io
import struct
from collections.abc import Iterator, Sequence

from jointlab.reading.formats.appearance import Appearance
from jointlab.reading.formats.number_formats import parse_format

_HEADER_BYTES = 512
_ENTRY_BYTES = 128
#: A stream shorter than this lies in the root's own stream, in sectors of `_SMALL_SECTOR_BYTES`.
_SMALL_STREAM_BYTES = 4096
_SMALL_SECTOR_BYTES = 64
#: Sector numbers from here on mark the end of a chain, or no sector.
_NO_SECTOR = 0xFFFFFFFA
_END_OF_SHEET, _PASSWORD, _ROW_OF_NUMBERS = 0x0A, 0x2F, 0xBD
#: The records that open with a cell's row and column: Formula, Number, Label, BoolErr, RK, LabelSst, RString, MulRk.
_CELLS = frozenset({0x06, 0x203, 0x204, 0x205, 0x27E, 0xFD, 0xD6, _ROW_OF_NUMBERS})
_PAIR = struct.Struct("<HH")


def xls_extents(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each sheet's last row, last column and count of cells in use. Damage raises ValueError or struct.error."""
    stream = _workbook_stream(data)
    rows = columns = used = at = 0
    while at + _PAIR.size <= len(stream):
        kind, size = _PAIR.unpack_from(stream, at)
        at += _PAIR.size
        if kind == _PASSWORD:
            return
        if kind == _END_OF_SHEET:
            yield rows, columns, used
            rows = columns = used = 0
        elif kind in _CELLS:
            row, column = _PAIR.unpack_from(stream, at)
            count = (size - 6) // 6 if kind == _ROW_OF_NUMBERS else 1
            rows, columns, used = max(rows, row + 1), max(columns, column + count), used + count
        at += size
    yield rows, columns, used


class XlsAppearances:
    """Gives the appearance of each worksheet of one workbook, through xlrd."""

    def __init__(self, data: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        styles, codes = list(enumerate(self.book.xf_list)), self.book.format_map
        formats = {
            at: parse_format(codes[it.format_key].format_str or "") for at, it in styles if it.format_key in codes
        }
        self.formats = {at: parts for at, parts in formats.items() if parts}
        self.struck_styles = {at for at, it in styles if self.book.font_list[it.font_index].struck_out}

    def __call__(self, title: str, is_peek: bool) -> Appearance:
        import xlrd

        sheet = self.book.sheet_by_name(title)
        appearance = Appearance(
            hidden_rows=[range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden],
            hidden_columns=[range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
        )
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                style = sheet.cell_xf_index(row, column)
                if kind == xlrd.XL_CELL_ERROR:
                    appearance.errors[row, column] = xlrd.error_text_from_code[sheet.cell_value(row, column)]
                elif style in self.formats:
                    appearance.formats[row, column] = self.formats[style]
                if style in self.struck_styles:
                    appearance.struck_out.add((row, column))
        return appearance


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, following: Sequence[int], sector: int) -> bytes:
    """The stream that starts at `sector`, where `following` gives each sector's successor."""
    parts: list[bytes] = []
    while sector < _NO_SECTOR:
        if sector >= len(following) or len(parts) * size > len(sectors):
            raise ValueError("a chain of sectors is broken")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def _workbook_stream(data: bytes) -> bytes:
    """The records of the workbook; empty if the container has none."""
    size = {9: 512, 12: 4096}.get(data[30])
    if size is None:
        raise ValueError("its sectors have no valid size")
    sectors = data[size:]
    directory, _, _, small_table, _, more, more_count, *listed = _numbers(data[48:_HEADER_BYTES])
    for _ in range(min(more_count, len(sectors) // size)):
        if more >= _NO_SECTOR:
            break
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += further
    following = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in dict.fromkeys(listed)))
    entries = _chain(sectors, size, following, directory)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower(): _numbers(
            entries[at + 116 : at + 124]
        )
        for at in range(0, len(entries), _ENTRY_BYTES)
    }
    start, length = streams.get("workbook") or streams.get("book") or (_NO_SECTOR, _SMALL_STREAM_BYTES)
    if length < _SMALL_STREAM_BYTES:
        root = _chain(sectors, size, following, _numbers(entries[116:120])[0])
        small_following = _numbers(_chain(sectors, size, following, small_table))
        return _chain(root, _SMALL_SECTOR_BYTES, small_following, start)[:length]
    return _chain(sectors, size, following, start)[:length]
