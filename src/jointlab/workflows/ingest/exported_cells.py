"""Tell a cell that the user edited from one that a spreadsheet only rewrote."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import date

from jointlab.errors import InputError
from jointlab.fields import Value
from jointlab.parsing.dates import parse_date
from jointlab.reading.sheets.cells import as_boolean, as_text, tidy

#: Excel writes a CSV file with the digits that it shows: about ten, and nine decimals at most.
_RELATIVE, _ABSOLUTE = 5e-9, 5.1e-10
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE_PART = re.compile(rf"\d+|{'|'.join(_MONTHS)}", re.IGNORECASE)
_DATE_LIKE = re.compile(rf"(?:{_DATE_PART.pattern})(?:[-/. ]+(?:{_DATE_PART.pattern})){{1,2}}", re.IGNORECASE)


def unescaped(cell: object) -> object:
    """Tidy, and without the apostrophe that an export puts before text that would run as a formula."""
    return tidy(re.sub(r"^'(?=[ \n]*[-=+@\t])", "", cell) if type(cell) is str else cell)


def as_number(cell: object) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def is_unedited(cell: object, value: Value | None) -> bool:
    """Whether an `unescaped` cell is what a spreadsheet makes of the exported value, which is in the cell's unit.

    >>> [is_unedited(*pair) for pair in [("0,164015748", 0.16401574803), ("7", "007"), ("11-Jan", "1-11")]]
    [True, True, True]
    >>> [is_unedited(*pair) for pair in [("12.71", 12.7), ("", 0.0), ("8", "007"), ("1-12", "1-11"), ("ok?", "oks")]]
    [False, False, False, False, False]
    """
    if value is None or cell == "":
        return cell == tidy(value)
    if isinstance(value, bool):
        return as_boolean(as_text(cell)) is value
    if isinstance(value, date):
        return value in _days(cell)
    if not isinstance(value, str):
        number = as_number(cell)
        return number is not None and math.isclose(number, value, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
    text, exported = (unicodedata.normalize("NFC", as_text(one).replace("\r", "\n")) for one in (cell, tidy(value)))
    # A file saved in a Western code page has a ? for each other letter.
    if text in (exported, exported.encode("cp1252", "replace").decode("cp1252")):
        return True
    if exported.lower() in ("true", "false"):
        return text.lower() == exported.lower()
    if (number := as_number(exported)) is not None:
        # More than eleven digits are shown, and saved, as 1.23457E+11.
        typed, loose = as_number(cell), "e" in text.lower() and abs(number) >= 1e11
        if typed is not None:
            return math.isclose(typed, number, rel_tol=1e-5 if loose else 0)
    return _became_date(text, exported, isinstance(cell, date))


def _days(cell: object) -> set[date]:
    found = set()
    for order in ("day-first", "month-first"):
        with suppress(InputError):
            found.add(parse_date(cell, order))
    return found


def _became_date(text: str, exported: str, is_date: bool) -> bool:
    """A name such as 1-11 comes back as 11-Jan, or with a year."""
    if not (_DATE_LIKE.fullmatch(exported) and _DATE_LIKE.fullmatch(text)):
        return False
    old, new = (_DATE_PART.findall(one.lower()) for one in (exported, text))
    is_rewritten = is_date or any(part in _MONTHS or len(part) == 4 for part in new)
    had, has = ({_MONTHS.index(part) + 1 if part in _MONTHS else int(part) % 100 for part in one} for one in (old, new))
    return is_rewritten and had <= has
