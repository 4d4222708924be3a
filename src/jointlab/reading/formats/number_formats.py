"""Spreadsheet number formats that change what a number means: 12.1%, 007, 1/2", 20.0 kN and M12."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from jointlab.reading.formats.cells import FormattedNumber
from jointlab.units import find_unit

#: The formats that xlsx and xls know by number alone, as far as they matter here (ECMA-376, part 1, 18.8.30).
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", 12: "# ?/?", 13: "# ??/??"}
#: Quoted text, an escaped character, padding, a colour or condition, the word General, or one character.
_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]|General|[eE][-+]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDER = re.compile(r"[0#?]|General", re.IGNORECASE)
_CURRENCY = re.compile(r"[$€£¥]")
#: Excel's finest built-in fraction has three digits.
_MAX_DENOMINATOR = 999


class NumberFormat(NamedTuple):
    """The parts of a format that carry meaning. Its rounding is not applied: the value keeps all its digits."""

    prefix: str = ""
    suffix: str = ""
    #: 100 for a percentage, 0.001 for a number shown in thousands.
    scale: float = 1.0
    #: The whole part is padded with zeros to this many digits.
    min_digits: int = 1
    is_fraction: bool = False

    def apply(self, value: float) -> FormattedNumber:
        """The number as it is shown."""
        value = float(f"{value * self.scale:.15g}")
        digits = f"{abs(value):.15g}"
        if self.is_fraction and value % 1:
            whole, part = divmod(Fraction(abs(value)).limit_denominator(_MAX_DENOMINATOR), 1)
            digits = f"{whole or ''} {part}".strip()
        elif "e" not in digits:
            digits = "0" * (self.min_digits - len(digits.partition(".")[0])) + digits
        shown = f"{'-' * (value < 0)}{self.prefix}{digits}{self.suffix}".strip()
        return FormattedNumber(value, shown, self.suffix.strip(" []()"))


@lru_cache(maxsize=1024)
def parse_format(code: str) -> NumberFormat | None:
    """What a format's code adds to a number; None if it only rounds, or shows a date, text or money.

    >>> shown = {"0.0%": 0.121, "000": 7, r'# ?/?\\"': 0.5, '0.0," kN"': 20500, '"M"0': 12}
    >>> [parse_format(code).apply(value).shown for code, value in shown.items()], parse_format("#,##0.00")
    (['12.1%', '007', '1/2"', '20.5 kN', 'M12'], None)
    """
    tokens = _TOKEN.findall(code)
    tokens = [token for token in tokens[: [*tokens, ";"].index(";")] if token[0] not in "_*["]
    places = [at for at, token in enumerate(tokens) if _PLACEHOLDER.fullmatch(token)]
    if not places or _CURRENCY.search(code) or any(token.lower() in tuple("ymdhs@") for token in tokens):
        return None
    number = "".join(tokens[places[0] : places[-1] + 1])
    before, after = tokens[: places[0]], tokens[places[-1] + 1 :]
    # What follows the last placeholder may still be the number's: a fixed denominator, or commas that divide by 1000.
    tail = re.split(r"[^/\d.,]", "".join(after))[0]
    prefix, suffix = _literal([token for token in before if token != "."]), _literal(after[len(tail) :])
    scale = 100.0 if "%" in tokens else 1.0
    # In 12.3k or 2.0M the letter undoes the division.
    if not suffix.strip() or is_unit_suffix(suffix):
        scale /= 1000 ** tail.count(",")
    is_fraction = "/" in number + tail
    whole = "" if is_fraction or "." in before else re.split("[.eE]", number)[0]
    parts = NumberFormat(prefix.lstrip(" +"), suffix.rstrip(), scale, max(whole.count("0"), 1), is_fraction)
    return None if parts == NumberFormat() else parts


def is_unit_suffix(suffix: str) -> bool:
    """Whether the text that a format puts after its numbers is a unit. A capital M is for millions."""
    return find_unit(suffix) is not None and suffix.strip() != "M"


def format_unit(cell: object) -> str:
    """The unit that a cell's number format shows, or ""."""
    return cell.suffix if isinstance(cell, FormattedNumber) and is_unit_suffix(cell.suffix) else ""


def _literal(tokens: list[str]) -> str:
    return "".join(token[1:] if token[0] == "\\" else token.strip('"') for token in tokens)
