"""Check a specimen's fields for impossible, unusual and inconsistent values."""

from collections.abc import Iterator, Mapping

from jointlab.errors import InputError
from jointlab.fields import RATIOS, SETTABLE, Field, Range, Value
from jointlab.reading.sheets import vocabulary
from jointlab.units import Dimension

# Dimensions are typed to three figures or converted from inches: 19.05 mm is also written 19 and 19.1.
_ROUNDING = 0.005
# Ratios are typed to two figures.
_RATIO_ROUNDING = 0.05
# An oversized hole for a small bolt is 1.3 diameters, and a long slot 2.5.
_MAX_HOLE_RATIO = 2.5
# A pilot hole is 0.5 to 0.9 diameters.
_MIN_PILOT_HOLE_RATIO = 0.4


def check_fields(fields: Mapping[str, Value | None], place: str) -> list[str]:
    """Raise InputError if the fields (N, mm, MPa, degrees) are impossible; else return what is implausible."""
    numbers = {
        name: float(value) for name, value in fields.items() if name in SETTABLE and isinstance(value, int | float)
    }
    try:
        for name, value in numbers.items():
            check_possible(SETTABLE[name], value)
        _check_fit(numbers, str(fields.get("fastener") or ""), fields.get("kind") == "embedment")
    except InputError as error:
        raise InputError(error.cause, error.remedy, place) from None
    warnings = [warning for name, value in numbers.items() if (warning := implausible(SETTABLE[name], value))]
    return [f"{place}: {warning}" if place else warning for warning in (*warnings, *_disagreements(numbers))]


def check_possible(field: Field, value: float) -> None:
    """Raise InputError if no specimen can have this value."""
    if value not in field.possible:
        cause = f"{field.name} cannot be {_shown(field, value)}: it must be {_bounds(field, field.possible)}."
        raise InputError(cause, "Correct it, or leave it empty if it is unknown or does not apply.")


def implausible(field: Field, value: float) -> str | None:
    """A warning, if the value is outside the field's usual range. Zero, where possible, means "none"."""
    if value in field.usual or value == 0:
        return None
    remedy = "Check the value." if field.dimension is Dimension.NONE else "Check the value and its unit."
    return f"{field.name} is {_shown(field, value)}, where it is usually {_bounds(field, field.usual)}. {remedy}"


def _shown(field: Field, value: float) -> str:
    return f"{value:.10g} {field.dimension.unit}".strip()


def _bounds(field: Field, bounds: Range) -> str:
    if bounds.high < float("inf"):
        return f"from {bounds.low:.10g} to {_shown(field, bounds.high)}"
    return f"above {bounds.low:g}" if bounds.excludes_low else f"{bounds.low:g} or more"


def _check_fit(numbers: Mapping[str, float], fastener: str, is_embedment: bool) -> None:
    diameter, hole = numbers.get("diameter", 0.0), numbers.get("hole_diameter", 0.0)
    is_driven = any(
        word.removesuffix("s") in vocabulary.keys("driven_fasteners") for word in vocabulary.words(fastener)
    )
    if 0 < hole < diameter * (_MIN_PILOT_HOLE_RATIO if is_driven else 1 - _ROUNDING):
        raise InputError(
            f"the hole ({hole:g} mm) is smaller than its {fastener or 'bolt'} ({diameter:g} mm).",
            "Correct hole_diameter or diameter." + ("" if fastener else " For a pilot hole, set fastener to screw."),
        )
    opening = max(diameter, hole)
    # An embedment specimen may have half a hole, in its end.
    for name, least in (("width", opening), ("side_distance", opening / 2), ("end_distance", opening / 2)):
        if name in numbers and numbers[name] <= least and not (is_embedment and name != "width"):
            raise InputError(
                f"{name} is {numbers[name]:g} mm, which leaves no material beside a diameter of {opening:g} mm.",
                "Check both values and their units." + " For a multiple of the diameter, write 7d." * (name != "width"),
            )


def _disagreements(numbers: Mapping[str, float]) -> Iterator[str]:
    diameter = numbers.get("diameter")
    if diameter:
        if (hole := numbers.get("hole_diameter", 0)) > _MAX_HOLE_RATIO * diameter:
            yield f"the hole ({hole:g} mm) is far wider than its fastener ({diameter:g} mm). Check both."
        for ratio, length in RATIOS.items():
            if ratio.name in numbers and length in numbers:
                given, actual = numbers[ratio.name], numbers[length] / diameter
                if abs(given - actual) > _RATIO_ROUNDING * actual:
                    yield f"{ratio.name} is {given:g}, but {length} over diameter is {actual:.3g}, which is used."
        for spacing in ("pitch", "gauge"):
            if 0 < numbers.get(spacing, 0) < diameter:
                yield f"{spacing} ({numbers[spacing]:g} mm) is less than the diameter ({diameter:g} mm). Check both."
    side, width = numbers.get("side_distance", 0), numbers.get("width", float("inf"))
    if 2 * side > width * (1 + _RATIO_ROUNDING):
        yield f"side_distance ({side:g} mm) is over half the width ({width:g} mm). Check both."
    if count := numbers.get("fasteners"):
        rows, columns = numbers.get("rows"), numbers.get("columns")
        if count < max(rows or 1, columns or 1) or (rows and columns and count > rows * columns):
            yield f"{count:g} fasteners do not fit the rows and columns given. Check the three counts."
