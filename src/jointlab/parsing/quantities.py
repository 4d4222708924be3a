"""Parse a quantity: a number with its unit, such as 0.5in, to N, mm, MPa or degrees."""

import re

from jointlab.parsing.numbers import finite, not_a_number, split_number
from jointlab.units import Dimension, find_unit, unit_factor


def parse_quantity(text: str, dimension: Dimension, default_unit: str = "", decimal: str | None = None) -> float:
    """A typed value in `dimension`'s own unit. A bare number is in `default_unit`, else in that own unit.

    >>> [parse_quantity(text, Dimension.LENGTH) for text in ("12,7", "0.5in", '1 1/2"', "¾ in", "1.234,5 cm")]
    [12.7, 12.7, 38.1, 19.05, 12345.0]
    """
    number = split_number(text)
    # 12±1, 10-12 and 4x60 are more than one number, and not a number with an unknown unit.
    if number is None or (re.match(r"[-+±/(^*x×~]", number.unit) and not find_unit(number.unit)):
        raise not_a_number(text)
    return convert(number.value(decimal), dimension, number.unit or default_unit)


def typed_unit(text: str) -> str:
    """The unit after the number in `text`; "" if there is none.

    >>> typed_unit("1e3 kN"), typed_unit("1e3")
    ('kN', '')
    """
    number = split_number(text)
    return number.unit if number else ""


def convert(value: float, dimension: Dimension, unit: str) -> float:
    """Convert a value in `unit` to `dimension`'s own unit."""
    # Twelve digits drop the rounding error of a conversion or a spreadsheet's formula: 3/4 in equals 19.05 mm.
    return finite(float(f"{finite(value) * (unit_factor(unit, dimension) if unit else 1.0):.12g}"))
