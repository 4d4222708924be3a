"""EN 12512, timber joints under cyclic load: yield where an elastic line meets a line along the plastic branch."""

import numpy as np

from jointlab.flags import Flag
from jointlab.reduction.methods.base import Guide, Method, MethodInput, MethodOutput, Point, Settings, constant
from jointlab.reduction.methods.shared import (
    METHOD_STIFFNESS,
    NO_YIELD,
    NOT_CONSTRUCTED,
    StraightLine,
    secant,
    yield_output,
)
from jointlab.reduction.methods.trace import AveragedCurve, trace_of

TWO_BRANCHES = Flag("two_straight_branches", "The curve is two straight lines, and EN 12512's yield is their corner.")
SLIP_LIMIT = Flag("ultimate_at_slip_limit", "The joint had not failed at EN 12512's 30 mm, where it is read up to.")

#: Two branches are distinct when the second has less than this share of the first's slope.
DISTINCT = 0.5
#: On a curve that stiffens past the elastic line, the lines cross above the peak by more than noise explains.
MAX_YIELD = 1.02


def _apply(test: MethodInput, settings: Settings) -> MethodOutput:
    limit = test.closed(constant(settings, "max_slip_mm"))
    trace = trace_of(test, limit)
    low, high = constant(settings, "low_fraction"), constant(settings, "high_fraction")
    elastic = secant(trace, low, high) if trace else None
    if trace is None or elastic is None or constant(settings, "slope_ratio") <= 1:
        return NO_YIELD
    slope = elastic.slope / constant(settings, "slope_ratio")
    branch = _second_branch(trace, elastic, constant(settings, "straight_fraction"))
    plastic = branch or StraightLine(slope, trace.tangent_intercept(slope))
    point = elastic.meeting(plastic)
    if point.load > MAX_YIELD * trace.peak:
        return NO_YIELD
    end = plastic.at(float(trace.disp[trace.top])) if branch else plastic.reaching(1.02 * trace.peak)
    guides = (
        Guide("Elastic line", (elastic.reaching(0), elastic.reaching(min(1.15 * point.load, trace.peak)))),
        Guide("Plastic line", (plastic.at(0), end)),
    )
    ultimate = trace.ultimate(test.ultimate_fraction)
    own = {METHOD_STIFFNESS.column: elastic.slope}
    if test.disp[-1] > limit:
        sliding = sum(slip.length * slip.load for slip in test.slips if slip.start < test.origin + ultimate)
        own |= {"ultimate_disp_mm": test.reopened(ultimate), "energy_N_mm": trace.area(ultimate) + sliding}
    flags = (TWO_BRANCHES.name,) * bool(branch) + (SLIP_LIMIT.name,) * bool(ultimate >= limit)
    return yield_output(test, point, guides, own, flags)


def _second_branch(trace: AveragedCurve, elastic: StraightLine, tolerance: float) -> StraightLine | None:
    """The line from the knee to the peak, if the rising curve keeps to it and `elastic` within `tolerance`·peak."""
    disp, load = trace.disp[: trace.top + 1], trace.load[: trace.top + 1]
    top = Point(float(disp[-1]), float(load[-1]))
    knee = float(disp[np.argmax(load * top.disp - disp * top.load)])
    halfway = (knee + top.disp) / 2
    if not 0 < knee < halfway < top.disp:
        return None
    slope = (top.load - float(np.interp(halfway, disp, load))) / (top.disp - halfway)
    branch = StraightLine(slope, top.load - slope * top.disp)
    if slope >= DISTINCT * elastic.slope:
        return None
    bilinear = np.minimum(elastic.intercept + elastic.slope * disp, branch.intercept + branch.slope * disp)
    return branch if np.abs(bilinear - load).max() <= tolerance * trace.peak else None


METHOD = Method(
    "en-12512",
    "EN 12512: yield between the 10–40% line and a tangent of a sixth of its slope",
    _apply,
    results=(METHOD_STIFFNESS,),
    flags=(TWO_BRANCHES, SLIP_LIMIT, NOT_CONSTRUCTED),
    settings={
        "low_fraction": 0.1,
        "high_fraction": 0.4,
        "slope_ratio": 6.0,
        "max_slip_mm": 30.0,
        "straight_fraction": 0.02,
    },
    defines_yield=True,
)
