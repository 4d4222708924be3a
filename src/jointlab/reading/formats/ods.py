"""Scan an OpenDocument spreadsheet for what calamine does not give: its size beforehand, and its appearance."""

import re
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

from jointlab.reading.formats.appearance import Appearance, MergedCells
from jointlab.reading.formats.cells import UNSAVED_FORMULA, is_error
from jointlab.reading.formats.number_formats import NumberFormat, parse_format

_CHUNK_BYTES = 2**20
_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^<>]*)?>")
_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")
_TABLE, _STYLE, _NUMBER, _OFFICE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "style", "datastyle", "office")
)
_VALUE_TYPE, _ROW = f"{_OFFICE}value-type", f"{_TABLE}table-row"
_LAYOUT_OR_FORMULA = {
    f"{_TABLE}{name}"
    for name in ("formula", "number-columns-repeated", "number-columns-spanned", "number-rows-spanned")
}


def ods_extents(stream: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    """Each sheet's last row, last column and count of cells in use. One tag may stand for many rows or cells."""
    rows = columns = used = row = column = 0
    for piece in _whole_tags(stream):
        for tag, attributes in _TAG.findall(piece):
            repeat = int(match[1]) if (match := _REPEAT.search(attributes)) else 1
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


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in pieces that are cut between tags."""
    rest = b""
    while chunk := stream.read(_CHUNK_BYTES):
        piece, mark, tail = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"<")
        rest = mark + tail
        yield piece
    yield rest


class OdsAppearances:
    """Gives the appearance of each worksheet of one package. All are in one XML file, which is parsed once."""

    def __init__(self, package: zipfile.ZipFile) -> None:
        self.by_title: dict[str, Appearance] = {}
        self.number_formats: dict[str, NumberFormat | None] = {}
        #: By the name of a cell's style: the name of its number format, and whether it strikes its text out.
        self.styles: dict[str, tuple[str, bool]] = {}
        if "styles.xml" in package.namelist():
            for element in fromstring(package.read("styles.xml")).iter():
                self._add_style(element)
        with package.open("content.xml") as stream:
            self._read_content(stream)

    def __call__(self, title: str, is_peek: bool) -> Appearance:
        return self.by_title[title]

    def _read_content(self, stream: IO[bytes]) -> None:
        appearance, column_styles = Appearance(), list[tuple[range, str]]()
        row = 0
        for _, element in iterparse(stream):
            if element.tag == _ROW:
                rows = _span(element, "rows-repeated", row)
                appearance.hidden_rows += [rows] * _is_hidden(element)
                self._add_row(element, rows, column_styles, appearance)
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                columns = _span(element, "columns-repeated", column_styles[-1][0].stop if column_styles else 0)
                appearance.hidden_columns += [columns] * _is_hidden(element)
                column_styles.append((columns, element.get(f"{_TABLE}default-cell-style-name", "")))
            elif element.tag == f"{_TABLE}table":
                self.by_title[element.get(f"{_TABLE}name", "")] = appearance
                appearance, column_styles, row = Appearance(), [], 0
            elif element.tag.endswith("style"):
                self._add_style(element)

    def _add_row(
        self, element: Element, rows: range, column_styles: list[tuple[range, str]], appearance: Appearance
    ) -> None:
        column = 0
        has_plain_styles = not any(self.number_formats.values()) and not any(it for _, it in self.styles.values())
        for cell in element:
            # Most of a log is cells like this, which have nothing to add.
            if has_plain_styles and cell.get(_VALUE_TYPE) == "float" and _LAYOUT_OR_FORMULA.isdisjoint(cell.attrib):
                column += 1
                continue
            columns = _span(cell, "columns-repeated", column)
            merged = MergedCells(_span(cell, "rows-spanned", rows.start), _span(cell, "columns-spanned", column))
            if len(merged.rows) * len(merged.columns) > 1:
                appearance.merged.append(merged)
            column = columns.stop
            has_value, has_formula = _VALUE_TYPE in cell.attrib, f"{_TABLE}formula" in cell.attrib
            if not (has_value or has_formula):
                continue
            shown = "".join(text for part in cell if part.tag.endswith("}p") for text in part.itertext())
            error = (
                shown
                if is_error(shown) or (has_formula and shown in ("#N/A", "#NV"))
                else ""
                if has_value or len(cell)
                else UNSAVED_FORMULA
            )
            for position in product(rows, columns):
                inherited = (name for span, name in column_styles if position[1] in span)
                format_name, is_struck = self.styles.get(
                    cell.get(f"{_TABLE}style-name") or next(inherited, ""), ("", 0)
                )
                number_format = self.number_formats.get(format_name)
                if not number_format and cell.get(_VALUE_TYPE) == "percentage":
                    number_format = parse_format("0%")
                if error:
                    appearance.errors[position] = error
                elif number_format:
                    appearance.formats[position] = number_format
                if is_struck:
                    appearance.struck_out.add(position)

    def _add_style(self, element: Element) -> None:
        name = element.get(f"{_STYLE}name", "")
        if element.tag in (f"{_NUMBER}number-style", f"{_NUMBER}percentage-style"):
            is_percentage = "percentage" in element.tag
            code = "".join(_format_code(part, is_percentage) for part in element)
            # A format with a section for negative numbers is written as that, with a link to the positive one.
            positive = next((link.get(f"{_STYLE}apply-style-name", "") for link in element.iter(f"{_STYLE}map")), "")
            self.number_formats[name] = self.number_formats.get(positive) if positive else parse_format(code)
        elif element.tag == f"{_STYLE}style" and element.get(f"{_STYLE}family") == "table-cell":
            format_name, is_struck = self.styles.get(element.get(f"{_STYLE}parent-style-name", ""), ("", False))
            for part in element:
                if line := part.get(f"{_STYLE}text-line-through-style"):
                    is_struck = line != "none"
            self.styles[name] = element.get(f"{_STYLE}data-style-name", format_name), is_struck


def _span(element: Element, count: str, start: int) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{count}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _format_code(part: Element, is_percentage: bool) -> str:
    """One part of a number style, in Excel's notation."""
    if part.tag == f"{_NUMBER}text":
        return "".join(char if is_percentage and char == "%" else f"\\{char}" for char in part.text or "")
    if part.tag in (f"{_NUMBER}number", f"{_NUMBER}scientific-number"):
        zeros = "0" * min(int(part.get(f"{_NUMBER}min-integer-digits", 1)), 30)
        return f"#{zeros}{',' * part.get(f'{_NUMBER}display-factor', '').count('000')}"
    return "# ?/?" if part.tag == f"{_NUMBER}fraction" else ""
