"""Parse a date in any usual spelling. Whether the day or the month comes first is never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from jointlab.errors import InputError
from jointlab.parsing.text import fold

#: Spreadsheets count their days from here.
SERIAL_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro stycznia",
    "february februar février febrero febbraio fevereiro lutego",
    "march märz mrz mars marzo março marca",
    "april avril abril aprile kwietnia",
    "may mai mayo maggio maio maja",
    "june juni juin junio giugno junho czerwca",
    "july juli juillet julio luglio julho lipca",
    "august août agosto sierpnia",
    "september septembre septiembre settembre setembro września",
    "october oktober octobre octubre ottobre outubro października",
    "november novembre noviembre novembro listopada",
    "december dezember décembre diciembre dicembre dezembro grudnia",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in fold(names).split()}
_TIME = re.compile(
    r"(?:(?<=\d)t|\s|,)\s*(?:at |um )?\d{1,2}:\d\d[\d:.,]*\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:[-+]\d\d:?\d\d)?"
)
_NUMERIC = re.compile(r"(\d{1,4})\s*([-/. 年년])\s*(\d{1,2})\s*[-/. 月월]\s*(\d{1,4})\s*[.日일]?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
# Spreadsheets count days; these are the years 1954 to 2119.
_SERIALS = (20_000, 80_000)
_YEARS = range(1900, 2200)
# As POSIX reads a year of two digits.
_CENTURY_PIVOT = 69
_MAX_LENGTH = 60


class AmbiguousDateError(InputError):
    """The day and the month could be either way round."""


def parse_date(cell: object, order: str | None = None) -> date:
    """The day in a cell. `order` is "day-first" or "month-first", and needed only where both give a date.

    >>> {str(parse_date(text)) for text in ("2024-03-25", "25.03.2024", "Mar 25th, 2024", "3/25/24 14:05")}
    {'2024-03-25'}
    """
    readings = _readings(cell)
    if not readings:
        raise InputError(f'"{str(cell)[:_MAX_LENGTH]}" is not a date.', "Write it like 2024-03-31.")
    if order in readings:
        return readings[order]
    if len(set(readings.values())) > 1:
        raise AmbiguousDateError(
            f'"{cell}" may be {" or ".join(f"{day.day} {day:%B %Y}" for day in readings.values())}.',
            "Write it like 2024-03-31.",
        )
    return next(iter(readings.values()))


def parse_date_bound(text: str) -> date:
    """A date that bounds a search, and so may lie in any year if it is written as ISO 8601 has it."""
    with suppress(ValueError):
        return date.fromisoformat(text)
    return parse_date(text)


def usual_order(cell: object) -> str | None:
    """Day first for a date with points, since no country puts the month first with those; else None."""
    return "day-first" if re.match(r"\d+\.", str(cell)) else None


def proven_order(cells: Iterable[object]) -> str | None:
    """The order that some of these dates prove, and none contradicts."""
    proofs = {order for readings in map(_readings, cells) if len(readings) == 1 for order in readings if order}
    return proofs.pop() if len(proofs) == 1 else None


def stated_order(header: str) -> str | None:
    """The order that a header such as "Date (dd/mm/yyyy)" states."""
    match = re.search(r"\b(?:(dd?|tt|jj)\W?mm?|mm?\W?dd?)\W?[yja]{2,4}\b", header.lower())
    return None if match is None else "day-first" if match[1] else "month-first"


def is_date(cell: object) -> bool:
    """Whether the cell can be a date, as a spreadsheet's day number can."""
    return bool(_readings(cell))


def is_spelt_date(cell: object) -> bool:
    """Whether a cell of an unknown column is a date beyond doubt: a number is not, and nor is 1-2-10."""
    if isinstance(cell, date):
        return True
    return isinstance(cell, str) and bool(re.search(r"\d{4}\D|\D\d{4}|[A-Za-z]{3}", cell) and _readings(cell))


def _readings(cell: object) -> dict[str, date]:
    """The dates that a cell may be, by the order that gives each; by "" where order is no question."""
    if isinstance(cell, date):
        return _valid({"": (cell.year, cell.month, cell.day)})
    text = fold(str(cell)).strip()
    if len(text) > _MAX_LENGTH:
        return {}
    text = _WEEKDAY.sub("", _TIME.sub(" ", text)).strip(" ,")
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\.0|t\d{4,6}z?)?", text):
        return _valid({"": (int(match[1]), int(match[2]), int(match[3]))})
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return {"": SERIAL_EPOCH + timedelta(int(text[:5]))} if _SERIALS[0] < int(text[:5]) < _SERIALS[1] else {}
    if match := _NUMERIC.fullmatch(text):
        first, second, last = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4 or match[2] in "年년":
            return _valid({"": (_year(match[1]), second, last)})
        year = _year(match[4])
        readings = {"day-first": (year, second, first), "month-first": (year, first, second)}
        return _valid(readings) if len(match[4]) in (2, 4) else {}
    return _with_month_name(text)


def _with_month_name(text: str) -> dict[str, date]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de|del)\b", " ", text)
    names, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(names) != 1 or len(names[0]) < 3 or len(numbers) != 2:
        return {}
    months = {month for name, month in _MONTHS.items() if name.startswith(names[0])}
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _valid({"": (_year(year), months.pop(), int(day))}) if len(months) == 1 and len(year) in (2, 4) else {}


def _year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else int(digits) + (1900 if int(digits) >= _CENTURY_PIVOT else 2000)


def _valid(readings: dict[str, tuple[int, int, int]]) -> dict[str, date]:
    valid = {}
    for order, (year, month, day) in readings.items():
        try:
            if year in _YEARS:
                valid[order] = datetime(year, month, day).date()
        except (ValueError, OverflowError):
            continue
    return valid
