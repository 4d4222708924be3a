"""Classify a cell: number, date or time, missing, or text."""

import re
from datetime import date, datetime

from jointlab.parsing.numbers import is_decimal_number
from jointlab.reading.vocabulary import vocabulary

Cell = str | float | int | bool | date | datetime

_DATE_OR_TIME = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4})?[ T-]{0,2}(?:\d+:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[AP]M|Z|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    if isinstance(cell, str):
        return is_decimal_number(cell)
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def is_date_or_time(cell: Cell) -> bool:
    """Whether the cell is a date, a time of day or both."""
    if isinstance(cell, str):
        return any(map(str.isdigit, cell[:3])) and _DATE_OR_TIME.fullmatch(cell.strip()) is not None
    return isinstance(cell, date)


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty, or says that there is no value."""
    return isinstance(cell, str) and (not cell.strip(" \t\xa0-–—?*") or cell.strip().lower() in vocabulary().missing)


def is_text(cell: Cell) -> bool:
    """Whether the cell holds words."""
    return isinstance(cell, str) and not (is_missing(cell) or is_number(cell) or is_date_or_time(cell))


def text_of(cell: Cell) -> str:
    """The cell as a person would type it, with single spaces.

    >>> text_of(7.0), text_of(" Load\\n(kN) ")
    ('7', 'Load (kN)')
    """
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell).split())
