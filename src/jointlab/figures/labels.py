"""Names and quantities as a figure shows them."""

import math

from jointlab.units import Dimension, shown_unit


def plain(text: str, width: int) -> str:
    """One printable line of at most `width` characters; a longer one keeps its ends, which tell names apart."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= width else f"{line[: width // 2]}…{line[len(line) - (width - 1) // 2 :]}"


def quantity(value: float, dimension: Dimension, units: str) -> str:
    """A value in N and mm as four significant digits and the reader's unit.

    >>> quantity(12345.6, Dimension.FORCE, "kN"), quantity(-0.25, Dimension.PER_LENGTH, "N")
    ('12.35 kN', '−0.2500 /mm')
    """
    unit = shown_unit(dimension, units)
    shown = value / unit.factor
    if 1e-4 <= abs(shown) < 1e9:
        # Rounded first, or 9.9999 would be shown with the decimals of a number under ten.
        magnitude = math.floor(math.log10(abs(float(f"{shown:.4g}"))))
        digits = f"{shown:.{max(3 - magnitude, 0)}f}"
    else:
        digits = f"{shown:.4g}"
    return f"{digits.replace('-', '−')} {unit.label.removeprefix('1')}".strip()


def axis_labels(units: str, disp_label: str = "Displacement") -> tuple[str, str]:
    length, force = (shown_unit(dimension, units).label for dimension in (Dimension.LENGTH, Dimension.FORCE))
    return f"{disp_label} ({length})", f"Load ({force})"
