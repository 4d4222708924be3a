"""Scan an xlsx package for what calamine does not give: each worksheet's size beforehand, and its appearance.

Only the cells that differ from their bare value are picked out of the XML. openpyxl, which builds every cell, would
triple the time to read a log.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from string import ascii_uppercase, digits
from typing import IO
from xml.etree import ElementTree

from jointlab.reading.formats.appearance import Appearance, Position
from jointlab.reading.formats.cells import UNSAVED_FORMULA
from jointlab.reading.formats.number_formats import BUILT_IN_FORMATS, NumberFormat, parse_format

_CHUNK_BYTES = 2**20
_USED_CELL = re.compile(rb"""<c\s[^<>]*?\br=["']([A-Za-z]+\d+)["'][^<>]*+(?<!/)>""")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_ADDRESS = re.compile(rb"([A-Za-z]+)(\d+)")
_VALUE = re.compile(rb"<v\b[^<>]*>([^<]+)")
_HIDDEN = re.compile(rb"""<(row|col)\s([^<>]*\bhidden=["'](?:1|true)[^<>]*)>""")
#: The ends of a formula that no value follows, or only the 0 that libraries write in its place.
_NO_RESULT = re.compile(rb"</f>(?!\s*<v>[^<])"), re.compile(rb"<f\b[^<>]*+(?<=/)>(?!\s*<v>[^<])")
_ZERO_RESULT, _OTHER_RESULT = re.compile(rb"</f>\s*<v>0<"), re.compile(rb"</f>\s*<v>(?!0?<)")
_ERROR_TYPE = re.compile(rb't="e"'), re.compile(rb"t='e'")


def xlsx_extents(stream: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    """The last row, the last column and the count of the cells in use."""
    rows = columns = used = 0
    for piece in _whole_rows(stream):
        if cells := _USED_CELL.findall(piece):
            addresses = b" ".join(cells).upper()
            letters, numbers = (
                set(addresses.translate(None, other.encode()).split()) for other in (digits, ascii_uppercase)
            )
            rows = max(rows, *(int(number[:18]) for number in numbers))
            columns = max(columns, *map(_column_number, letters))
            used += len(cells)
    yield rows, columns, used


class XlsxAppearances:
    """Gives the appearance of each worksheet of one package."""

    def __init__(self, package: zipfile.ZipFile) -> None:
        self.package = package
        self.members = {name.lower().replace("\\", "/"): name for name in package.namelist()}
        book = self._xml("xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in self._xml("xl/_rels/workbook.xml.rels")}
        self.paths = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[value])).lstrip("/").lower()
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        # Libraries that cannot calculate ask the next program to.
        self.is_uncalculated = any(it.get("fullCalcOnLoad") in ("1", "true") for it in book.iterfind("{*}calcPr"))
        self.formats, self.struck_styles = self._styles()

    def _xml(self, path: str) -> ElementTree.Element:
        if path not in self.members:
            return ElementTree.Element("missing")
        return ElementTree.fromstring(self.package.read(self.members[path]))

    def _styles(self) -> tuple[dict[int, NumberFormat], set[int]]:
        """By a style's number: the formats that matter, and the styles that strike their text out."""
        root = self._xml("xl/styles.xml")
        own = {int(it.get("numFmtId", 0)): it.get("formatCode", "") for it in root.iterfind("{*}numFmts/{*}numFmt")}
        struck_fonts = {
            at
            for at, font in enumerate(root.iterfind("{*}fonts/{*}font"))
            if any(it.get("val") not in ("0", "false") for it in font.iterfind("{*}strike"))
        }
        codes, styles = BUILT_IN_FORMATS | own, list(enumerate(root.iterfind("{*}cellXfs/{*}xf")))
        formats = {at: parse_format(codes.get(int(style.get("numFmtId", 0)), "")) for at, style in styles}
        struck = {at for at, style in styles if int(style.get("fontId", 0)) in struck_fonts}
        return {at: parts for at, parts in formats.items() if parts}, struck

    def __call__(self, title: str, is_peek: bool) -> Appearance:
        appearance = Appearance()
        styles = "|".join(map(str, {*self.formats, *self.struck_styles}))
        styled = re.compile(f""" s=["'](?:{styles})["']""".encode())
        zeros: list[Position] = []
        may_be_uncalculated = self.is_uncalculated
        with self.package.open(self.members[self.paths[title]]) as stream:
            for piece in _whole_rows(stream):
                _add_hidden(piece, appearance)
                for position, attributes, _ in _cells_at(piece, styled) if styles else ():
                    if (style := int(attributes[b"s"])) in self.formats:
                        appearance.formats[position] = self.formats[style]
                    if style in self.struck_styles:
                        appearance.struck_out.add(position)
                for position, attributes, value in _cells_at(piece, *_NO_RESULT):
                    # A formula whose result is "" has the type of a string.
                    if attributes.get(b"t") != b"str" and not value:
                        appearance.errors[position] = UNSAVED_FORMULA
                for position, attributes, value in _cells_at(piece, *_ERROR_TYPE):
                    if attributes.get(b"t") == b"e":
                        appearance.errors[position] = value.decode(errors="replace") or UNSAVED_FORMULA
                if may_be_uncalculated := may_be_uncalculated and not _OTHER_RESULT.search(piece):
                    zeros += [position for position, _, _ in _cells_at(piece, _ZERO_RESULT)]
                if is_peek:
                    break
        if may_be_uncalculated:
            appearance.errors |= dict.fromkeys(zeros, UNSAVED_FORMULA)
        return appearance


def _add_hidden(piece: bytes, appearance: Appearance) -> None:
    for tag, text in _HIDDEN.findall(piece) if b'hidden="1' in piece or b'hidden="t' in piece else ():
        attributes = dict(_ATTRIBUTE.findall(text))
        if tag == b"col":
            appearance.hidden_columns.append(range(int(attributes[b"min"]) - 1, int(attributes[b"max"])))
        else:
            appearance.hidden_rows.append(range(int(attributes[b"r"]) - 1, int(attributes[b"r"])))


def _cells_at(piece: bytes, *patterns: re.Pattern[bytes]) -> Iterator[tuple[Position, dict[bytes, bytes], bytes]]:
    """The position, attributes and saved value of each filled cell in which one of the patterns matches."""
    for match in (match for pattern in patterns for match in pattern.finditer(piece)):
        start = piece.rfind(b"<c", 0, match.start())
        body = piece.find(b">", start) + 1
        if start < 0 or piece[start + 2] not in b" >" or piece[body - 2] == ord("/"):
            continue
        if match.start() < (end := piece.find(b"</c>", body)):
            attributes = dict(_ATTRIBUTE.findall(piece, start, body))
            if not (address := _ADDRESS.fullmatch(attributes.get(b"r", b""))):
                raise ValueError("its cells have no addresses")
            value = _VALUE.search(piece, body, end)
            yield (int(address[2]) - 1, _column_number(address[1]) - 1), attributes, value[1] if value else b""


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end with a row, without the prefixes such as x: that some programs give their tags."""
    rest = b""
    while chunk := stream.read(_CHUNK_BYTES):
        text = rest + chunk
        end = text.rfind(b"row>") + len(b"row>") if b"row>" in text else text.rfind(b">") + 1
        rest = text[end:][-_CHUNK_BYTES:]
        yield _without_prefixes(text[:end])
    yield _without_prefixes(rest)


def _without_prefixes(piece: bytes) -> bytes:
    return re.sub(rb"(</?)\w+:", rb"\1", piece) if re.search(rb":c\s", piece) else piece


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters[:9].upper())))
