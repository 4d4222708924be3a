"""Quantities in a sentence, in the units that the reader asked for."""

from decimal import ROUND_DOWN, Context

from jointlab.tables.display import four_digits
from jointlab.units import Dimension, shown_unit


def format_quantity(value: float, dimension: Dimension, units: str, *, limit: bool = False) -> str:
    """A `limit` is rounded towards zero, so that it is still within itself when typed back.

    >>> format_quantity(36_738.0, Dimension.FORCE, "kN"), format_quantity(36_738.0, Dimension.FORCE, "kN", limit=True)
    ('36.74 kN', '36.73 kN')
    >>> format_quantity(-0.5, Dimension.PER_LENGTH, "us")
    '-12.7/in'
    """
    unit = shown_unit(dimension, units)
    shown = value / unit.factor + 0.0
    if limit:
        shown = float(Context(prec=4, rounding=ROUND_DOWN).create_decimal_from_float(shown))
    return four_digits(shown) + (unit.label[1:] if unit.label.startswith("1/") else f" {unit.label}")
