"""Parse a number: either decimal mark, grouped thousands, a power of ten, a fraction, or accounting's negative."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from jointlab.errors import InputError

#: The decimal marks, by the names that `--decimal` takes.
DECIMAL_MARKS = {"point": ".", "comma": ","}
#: Spaces and apostrophes that group thousands, whatever the decimal mark.
GROUPING = " '’\xa0\u202f\u2009"
#: A negative number as accountants write it: (1.5) or 1.5-. A bare "(1)" is more likely a column's number.
ACCOUNTING = r"\(([\d.,]{1,20}[.,]\d+)\)|(\d[\d.,]{0,30})-"
#: Ends a number written like 1.2×10³ or 1.2*10^3.
POWER_OF_TEN = r"[x×*·] ?10(?:\^[-+−]?\d+|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
ONE_MARK_REMEDY = "Write it with no mark for thousands, and a point for decimals: like 1270 or 1.27."
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

_PARTS = re.compile(
    r"""(?P<sign>[-+]?)\s*
        (?: (?P<fraction>(?:\d+[\s-]+)?\d+\s*/\s*\d+)
          | (?P<digits>[.,]?\d+(?:[.,]\d+|[ '’]\d{3}(?!\d))*\.?) (?:[eE](?P<exponent>[-+]?\d+))? )
        \s*(?P<unit>(?:[^\d\s.,].*|1/[a-z]+)?)""",
    re.VERBOSE | re.ASCII,
)
_DECIMAL_NUMBER = re.compile(
    rf"[-+−–－]?(?:\d+(?:[.,．]\d*)?|\d{{1,3}}(?:[.,{GROUPING}]\d{{3}})+(?:[.,]\d*)?|[.,]\d+)"
    rf"(?:[eE][-+−]?\d+| ?{POWER_OF_TEN})?|{ACCOUNTING}"
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3}|[1-9]\d{0,2}([ '’]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?"),
}
_MAX_LENGTH = 100
_LETTERS_FOR_DIGITS = str.maketrans("OolI", "0011")


class AmbiguousNumberError(InputError):
    """The comma in a number such as 1,234 may mark decimals or thousands."""


class NumberParts(NamedTuple):
    """The parts of a typed number, and the text after it. It has `digits` or a `fraction`."""

    sign: str
    digits: str
    exponent: str
    fraction: str
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        """Whether its one mark may be either a decimal mark or a thousands mark, as in 1,234."""
        return not self.exponent and _AMBIGUOUS.fullmatch(self.digits) is not None

    def is_grouped(self, decimal: str | None) -> bool:
        """Whether it is ambiguous, and this decimal mark makes thousands of it."""
        return self.is_ambiguous and decimal == ("." if "," in self.digits else ",")

    @property
    def is_well_formed(self) -> bool:
        """Whether the digits are a number by either mark, which 1.2.3 is not."""
        return any(form.fullmatch(self.digits) for form in _WELL_FORMED.values())

    @property
    def mark(self) -> str | None:
        """The decimal mark, "." or ",", if the digits can be read with only one."""
        if self.is_ambiguous:
            return None
        if self.exponent and _AMBIGUOUS.fullmatch(self.digits):
            return "," if "," in self.digits else "."
        possible = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(self.digits)]
        return possible[0] if len(possible) == 1 else None

    def value(self, decimal: str | None = None) -> float:
        """The number without its unit. `decimal` is used only where the digits leave the mark open."""
        if self.fraction:
            *whole, over, under = map(int, re.findall(r"\d+", self.fraction))
            if under == 0:
                raise not_a_number(self.fraction)
            return (sum(whole) + over / under) * (-1 if self.sign == "-" else 1)
        mark = self.mark or decimal
        if not mark and self.is_ambiguous and "," in self.digits:
            raise AmbiguousNumberError(
                f'"{self.digits}" may be {self.digits.replace(",", ".")} or {self.digits.replace(",", "")}.',
                ONE_MARK_REMEDY,
            )
        mark = mark or "."
        if not _WELL_FORMED[mark].fullmatch(self.digits):
            raise not_a_number(self.digits)
        digits = re.sub(rf"[^\d{mark}]", "", self.digits).replace(",", ".")
        return finite(float(f"{self.sign}{digits}e{self.exponent or 0}"))


def parse_number(text: str, decimal: str | None = None) -> float:
    """The value of a number without a unit. `decimal` is "." or ",", and is needed only for the likes of 1,234.

    >>> [parse_number(text) for text in ("12,7", "1 234.5", "1.2×10³", "(1.5)", "1½", "2_000_000")]
    [12.7, 1234.5, 1200.0, -1.5, 1.5, 2000000.0]
    """
    number = split_number(re.sub(r"(?<=\d)_(?=\d)", "", text))
    if number is None or number.unit:
        raise not_a_number(text)
    return number.value(decimal)


def number_if_text(value: object) -> object:
    """`parse_number` for an option or a form's input, which may be a number already."""
    return parse_number(value) if isinstance(value, str) else value


@lru_cache(maxsize=4096)
def split_number(text: str) -> NumberParts | None:
    """The parts of `text`, if it begins with a number."""
    text = text.strip()
    if len(text) > _MAX_LENGTH:
        return None
    if not text.isascii():
        text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text.replace("º", "°"))
        text = re.sub(r"(?<=\d)[⁰¹²³⁴-⁹⁻]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), text)
        text = re.sub("^–|−", "-", unicodedata.normalize("NFKC", text).replace("⁄", "/"))
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    if negative := re.fullmatch(ACCOUNTING, text):
        text = f"-{negative[1] or negative[2]}"
    text = re.sub(r"(?<=\d)\s*[x×*·]\s*10\^(?=[-+]?\d)", "e", text)
    match = _PARTS.fullmatch(re.sub(r"^10\^(?=-?\d+$)", "1e", text))
    return NumberParts(*(match[part] or "" for part in NumberParts._fields)) if match else None


def is_decimal_number(text: str) -> bool:
    """A quick test for a number with either decimal mark, but no unit or fraction: a reading in a log.

    >>> [is_decimal_number(text) for text in ("-.07", "2,469.87", "1 234,5", "13.11.2018", "5 kN", "1/2")]
    [True, True, True, False, False, False]
    """
    return _DECIMAL_NUMBER.fullmatch(text.strip()) is not None


def decimal_pattern(mark: str) -> str:
    """A regular expression for numbers with this decimal mark, so that Arrow can test a million cells at once."""
    grouping = "," if mark == "." else "."
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{grouping}]\d{{3}})+|([{GROUPING}]\d{{3}})+))"
    return rf"^[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$"


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of these bare numbers can only be read with.

    >>> proven_marks(["0,5", "1.234"]), proven_marks(["1,234", "7"]), proven_marks(["1,234.5"])
    ({','}, set(), {'.'})
    """
    marked = [text for text in map(str.strip, texts) if "." in text or "," in text]
    clear = [text for text in marked if not _AMBIGUOUS.fullmatch(text.lstrip("+-"))]
    return {mark for mark in ".," if any(map(re.compile(decimal_pattern(mark)).match, clear))}


def finite(value: float) -> float:
    """The value as a float. Raises InputError if it has overflowed."""
    try:
        if math.isfinite(value):
            return float(value)
    except OverflowError:
        pass
    raise InputError("the number is too large.", "Check the exponent.")


def not_a_number(text: object) -> InputError:
    """The error for text that should be one number."""
    typed = str(text)[:_MAX_LENGTH]
    meant = re.sub(r"^[-+]?[\dOolI.,]+(?![a-zA-Z])", lambda digits: digits[0].translate(_LETTERS_FOR_DIGITS), typed)
    if meant != typed:
        return InputError(f'"{typed}" is not a number: it has a letter for a digit.', f"Did you mean {meant}?")
    return InputError(f'"{typed}" is not a number.', "Write one like 12.7, with or without a unit.")
