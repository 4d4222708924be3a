"""Classify a cell: number, date or time, missing, or text."""

import re
from datetime import date, datetime
from typing import Self

from jointlab.parsing.numbers import is_decimal_number
from jointlab.reading.vocabulary import vocabulary

Cell = str | float | int | bool | date | datetime

#: Stands in for a formula whose result the workbook does not hold.
UNSAVED_FORMULA = "#UNSAVED!"
#: Spreadsheets' errors in any language. #N/A is not among them: people type it for a value that does not exist.
ERROR_PATTERN = r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0.]+[!?]|Err:\d\d\d"
_ERROR = re.compile(ERROR_PATTERN)
_DATE_OR_TIME = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4})?[ T-]{0,2}(?:\d+:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[AP]M|Z|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)


class ErrorCell(str):
    """A worksheet's cell that shows an error such as #REF!, or holds a formula with no saved value."""

    address: str

    def __new__(cls, text: str, address: str) -> Self:
        cell = super().__new__(cls, text)
        cell.address = address
        return cell


class FormattedNumber(float):
    """A worksheet's number whose format adds to its meaning. 0.121 shown as 12.1% is 12.1, with the `suffix` %."""

    __slots__ = ("shown", "suffix")
    shown: str
    suffix: str

    def __new__(cls, value: float, shown: str, suffix: str) -> Self:
        number = super().__new__(cls, value)
        number.shown, number.suffix = shown, suffix
        return number

    # Caches and sets must keep 20 kN apart from 20 N.
    def __eq__(self, other: object) -> bool:
        return float(self) == other and self.shown == getattr(other, "shown", self.shown)

    def __hash__(self) -> int:
        return hash(float(self))


def is_error(cell: object) -> bool:
    """Whether the cell is a spreadsheet's error, also as it stands in a CSV saved from one.

    >>> [is_error(cell) for cell in ("#REF!", "#DIV/0!", "#BEZUG!", "#¡VALOR!", "Err:502", "#10", "# of bolts?")]
    [True, True, True, True, True, False, False]
    """
    return isinstance(cell, ErrorCell) or (isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None)


def describe_error(cell: str) -> tuple[str, str]:
    """The cause and the remedy for a cell that `is_error`."""
    where = f"cell {cell.address}" if isinstance(cell, ErrorCell) else "the cell"
    if cell == UNSAVED_FORMULA:
        return (
            f"{where} holds a formula with no saved value.",
            "Open the workbook in Excel or LibreOffice, and save it.",
        )
    return f"{where} shows the error {cell.strip()}, and not a number or text.", "Mend its formula, or type the value."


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
    if not isinstance(cell, str):
        return False
    return not cell.strip(" \t\xa0-–—?*") or cell.strip().lower() in vocabulary().missing or is_error(cell)


def is_text(cell: Cell) -> bool:
    """Whether the cell holds words."""
    return isinstance(cell, str) and not (is_missing(cell) or is_number(cell) or is_date_or_time(cell))


def text_of(cell: Cell) -> str:
    """The cell as a person would type it, with single spaces.

    >>> text_of(7.0), text_of(" Load\\n(kN) ")
    ('7', 'Load (kN)')
    """
    if isinstance(cell, FormattedNumber):
        return cell.shown
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell).split())
