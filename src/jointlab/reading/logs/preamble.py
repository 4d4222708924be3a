"""Read the key–value metadata above a log's table, and the specimen fields in it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date

from jointlab.errors import InputError
from jointlab.fields import SETTABLE, Value
from jointlab.parsing.dates import parse_date, usual_order
from jointlab.parsing.quantities import parse_quantity
from jointlab.reading.formats.cells import is_date_or_time, is_missing, is_number, is_text, text_of
from jointlab.reading.logs.column_names import is_unit, read_heading
from jointlab.reading.logs.pages import LogPage
from jointlab.reading.vocabulary import plain_words, vocabulary

#: The key of a line that has none.
TITLE = "Title"
_MAX_VALUE_LENGTH = 500
#: The day serials of the years 1990 to 2090 are taken for dates.
_SERIALS = range(32_874, 69_399)


def read_preamble(page: LogPage, rows: range) -> dict[str, str]:
    """Each `key, value, unit` or `key: value` among `rows`, as text."""
    found: dict[str, str] = {}
    for row in rows:
        cells = [text_of(cell)[:_MAX_VALUE_LENGTH] for cell in page.cells(row) if not is_missing(cell)]
        if cells and (page.separator == " " or len(set(cells)) == 1):
            cells = [" ".join(cells) if page.separator == " " else cells[0]]
        for key, value in _pairs(cells, page.separator):
            # Further down, a lone word is a key without its value.
            if key != TITLE or row == rows.start:
                found.setdefault(key.strip("#:= "), value.strip())
    return {key: value for key, value in found.items() if key and value}


def _pairs(cells: list[str], separator: str) -> list[tuple[str, str]]:
    if not cells:
        return []
    inline = re.match(r"(.*?[^\W\d].*?)\s*(?::\s|=|：)\s*(.+)", cells[0])
    # Bluehill writes `Section : Key,value`; others write `Key: a value, with commas`.
    if inline and (len(cells) == 1 or " : " not in cells[0]):
        return [(inline[1], separator.join([inline[2], *cells[1:]]))]
    if len(cells) == 1:
        return [] if cells[0].endswith(":") or " : " in cells[0] else [(TITLE, cells[0])]
    pairs = []
    at = 0
    while at < len(cells):
        if at == len(cells) - 1 or not is_text(cells[at]) or _is_caption(cells[at:]):
            if is_date_or_time(cells[at]) and ":" in cells[at] and " " in cells[at]:
                pairs.append(("Date", cells[at]))
            at += 1
            continue
        has_unit = at + 2 < len(cells) and is_number(cells[at + 1]) and (is_unit(cells[at + 2]) or at + 3 == len(cells))
        pairs.append((cells[at], " ".join(cells[at + 1 : at + 2 + has_unit])))
        at += 2 + has_unit
    return pairs


def _is_caption(cells: list[str]) -> bool:
    """Whether the first cell only heads a key with a number and its unit, as in `Data Acquisition, Time:, 102, s`."""
    return len(cells) > 3 and is_text(cells[1]) and is_number(cells[2]) and is_unit(cells[3])


def specimen_fields(metadata: Mapping[str, str]) -> dict[str, Value]:
    """The specimen fields in the metadata: those under a known key, with a unit or an unambiguous date.

    >>> specimen_fields({"Bolt diameter": "0,5 in", "Width": "10 mm", "Date": "10/8/2015"})
    {'diameter': 12.7}
    """
    fields: dict[str, Value] = {}
    for key, text in metadata.items():
        heading = read_heading(key.rpartition(" : ")[2])
        name = vocabulary().fields.get(plain_words(heading.name))
        value: Value | None = None
        if name == "tested_on":
            value = _day(text)
        elif name and (heading.unit or not is_number(text)) and not re.search(r"[1-9],\d{3}\b", text):
            with suppress(InputError):
                number = parse_quantity(text, SETTABLE[name].dimension, heading.unit)
                # Zero is what a machine writes for a dimension that nobody typed.
                value = number if number > 0 or (number == 0 and name == "load_angle") else None
        if name and value is not None:
            fields.setdefault(name, value)
    return fields


def _day(text: str) -> date | None:
    """The date that the text is or opens with, if it has a year of four digits and only one reading."""
    if re.fullmatch(r"\d{5}([.,]\d*)?", text):
        return parse_date(text[:5]) if int(text[:5]) in _SERIALS else None
    opening = re.match(r"\d{4}[-/.年]\s*\d\d?[-/.月]\s*\d\d?|\d\d?([-/.])\d\d?\1\d{4}", text)
    with suppress(InputError):
        if opening or re.search(r"(?<!\d)\d{4}(?!\d)", text):
            return parse_date(opening[0] if opening else text, usual_order(text))
    return None
