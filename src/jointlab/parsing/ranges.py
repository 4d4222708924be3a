"""Parse a range: two quantities with two dots between them, such as 2..9kN."""

from jointlab.errors import InputError
from jointlab.parsing.numbers import finite, parse_number, split_number
from jointlab.parsing.quantities import parse_quantity, typed_unit
from jointlab.units import Dimension


def split_range(text: str) -> tuple[str, str] | None:
    """The text of each end, which may be empty. None if `text` is no range."""
    start, dots, end = text.partition("..")
    return (start.strip(), end.strip()) if dots else None


def parse_range(
    start: str, end: str, dimension: Dimension, bare_factor: float = 1.0
) -> tuple[float | None, float | None]:
    """The ends of a range in `dimension`'s own unit, None where one is empty.

    A unit on the second end holds for the first too, unless the range would then run backwards. Any other bare
    number is multiplied by `bare_factor`.

    >>> [parse_range(*split_range(text), Dimension.FORCE) for text in ("3..5kN", "500..5kN", "2kN..")]
    [(3000.0, 5000.0), (500.0, 5000.0), (2000.0, None)]
    """
    low, high = (parse_bound(text, dimension, bare_factor) if text else None for text in (start, end))
    if low is None or high is None:
        return low, high
    if (unit := typed_unit(end)) and (first := split_number(start)) and not first.unit:
        shared = parse_quantity(start, dimension, unit)
        low = shared if shared <= high else low
    if low > high:
        raise InputError("the range runs backwards.", "Give the smaller number first.")
    return low, high


def parse_bound(text: str, dimension: Dimension, bare_factor: float = 1.0) -> float:
    """One end of a range or an inequality: a quantity, or a bare number times `bare_factor`."""
    if typed_unit(text.replace("_", "")):
        return parse_quantity(text, dimension)
    return finite(parse_number(text) * bare_factor)
