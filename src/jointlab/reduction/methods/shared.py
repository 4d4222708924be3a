"""Results, flags and constructions that several methods share."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.methods.base import Guide, MethodInput, MethodOutput, Point
from jointlab.reduction.methods.trace import AveragedCurve
from jointlab.units import Dimension

METHOD_STIFFNESS = Field(
    "method_stiffness", "Elastic stiffness as the recipe's method defines it.", Dimension.STIFFNESS
)
DOWEL_BEARING_STRENGTH = Field(
    "dowel_bearing_strength", "The method's embedment load over diameter × main thickness.", Dimension.STRESS
)

NOT_CONSTRUCTED = Flag(
    "method_not_constructed", "The method's construction cannot be made on this curve, so its values are null.", True
)
NO_BEARING_AREA = Flag("no_bearing_area", "A bearing stress needs the diameter and main_thickness; one is missing.")

NO_YIELD = MethodOutput(dict.fromkeys(("yield_load_N", "yield_disp_mm", "ductility")), (NOT_CONSTRUCTED.name,))


class StraightLine(NamedTuple):
    """load = intercept + slope · disp, in N and mm."""

    slope: float
    intercept: float = 0.0

    def at(self, disp: float) -> Point:
        """The line's point at this displacement."""
        return Point(disp, self.intercept + self.slope * disp)

    def reaching(self, load: float) -> Point:
        """The line's point at this load."""
        return Point((load - self.intercept) / self.slope, load)

    def meeting(self, other: "StraightLine") -> Point:
        """Where it crosses a line of another slope."""
        return self.at((other.intercept - self.intercept) / (self.slope - other.slope))


def secant(trace: AveragedCurve, low: float, high: float) -> StraightLine | None:
    """The line through the curve at these fractions of the peak, or None if it does not rise between them."""
    start, end = trace.rising_point(low), trace.rising_point(high)
    if not (end.disp > start.disp and end.load > start.load):
        return None
    slope = (end.load - start.load) / (end.disp - start.disp)
    return StraightLine(slope, start.load - slope * start.disp)


def equal_energy_load(stiffness: float, ultimate_disp: float, area: float) -> float | None:
    """The plateau of the elastic–plastic curve of this stiffness that encloses `area`, if one can.

    >>> equal_energy_load(10.0, 5.0, 80.0)
    20.0
    """
    # A straight line to failure is on the very edge, and rounding must not decide it.
    spare = ultimate_disp**2 - 2 * area / stiffness
    if spare < -1e-9 * ultimate_disp**2 or area <= 0:
        return None
    return stiffness * (ultimate_disp - math.sqrt(max(spare, 0.0)))


def yield_output(
    test: MethodInput,
    point: Point,
    guides: tuple[Guide, ...],
    own: Mapping[str, float | None] | None = None,
    flags: tuple[str, ...] = (),
) -> MethodOutput:
    """A yield point in closed displacement, with the method's `own` values."""
    if not (point.disp > 0 and point.load > 0):
        return NO_YIELD
    values = {"yield_load_N": point.load, "yield_disp_mm": test.reopened(point.disp)}
    return MethodOutput({**values, **(own or {})}, flags, guides)


def dowel_bearing(test: MethodInput, load: float | None) -> MethodOutput:
    """The dowel-bearing strength at this load in N."""
    diameter, thickness = test.specimen.get("diameter"), test.specimen.get("main_thickness")
    if not (diameter and thickness):
        return MethodOutput({DOWEL_BEARING_STRENGTH.column: None}, (NO_BEARING_AREA.name,))
    area = diameter * thickness * (test.specimen.get("fasteners") or 1)
    return MethodOutput({DOWEL_BEARING_STRENGTH.column: None if load is None else load / area})
