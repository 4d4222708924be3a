"""The origin: the recorded displacement from which the others count.

It is where the line meets zero load. But the line through a rounded curve is a chord, which meets zero load before
the joint has begun to move. There the origin is where the tangent to the curve's foot does.
"""

from typing import NamedTuple

from jointlab.reduction.lines.fitted_line import FittedLine, fit_lines
from jointlab.reduction.lines.linear_portion import LinearPortion
from jointlab.reduction.rise import LoadingCurve

#: A tangent is fitted over this share of the load at the window's top. They start at these shares of the way from
#: the curve's start to the window's bottom, and the one that lies furthest right is past the toe.
TANGENT_SHARE, TANGENT_STARTS = 1 / 3, (0.0, 1 / 3, 1.0)
#: A curve that starts this share of the window's travel to the right of its line has a stiffer start, such as the
#: stick before a slip. Less may be noise.
MIN_LEAD = 0.03


class Origin(NamedTuple):
    """In recorded mm. A straight run from the origin stands in for the toe, up to this point of the curve."""

    disp: float
    joins_disp: float
    joins_load: float

    @classmethod
    def of_line(cls, line: FittedLine) -> "Origin":
        low = max(line.low, 0.0)
        return cls(line.origin, line.disp_at(low), low)


def find_origin(curve: LoadingCurve, portion: LinearPortion) -> Origin:
    """The origin of a curve with this automatic line."""
    rise, line = curve.rise, portion.line
    start, start_disp = rise.levels.item(0), rise.disp.item(0)
    at_start = Origin(start_disp - start / line.stiffness, start_disp, start)
    if portion.stiffening:
        return at_start
    best = Origin.of_line(line)
    if at_start.disp > best.disp + MIN_LEAD * line.travel:
        best = at_start
    lows = [start + share * (line.low - start) for share in TANGENT_STARTS if portion.straightness < 1]
    for tangent in fit_lines(rise, *((low, low + TANGENT_SHARE * line.high) for low in lows)):
        disp = tangent.origin + portion.straightness * (line.origin - tangent.origin)
        if disp > best.disp:
            best = Origin(disp, max(tangent.disp_at(tangent.low), disp), tangent.low)
    return best
