"""Closing the slip and drawing the line: automatically, as the recipe fixes it, or as the engineer says."""

from dataclasses import dataclass, replace

import numpy as np

from jointlab.reduction.gaps import Slip, without_gaps
from jointlab.reduction.lines.elastic_range import ElasticRange, elastic_range
from jointlab.reduction.lines.fitted_line import FittedLine, fit_line
from jointlab.reduction.lines.line_flags import line_flags, rises_again
from jointlab.reduction.lines.linear_portion import LinearPortion, find_portion
from jointlab.reduction.lines.origin import Origin, find_origin
from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.override import Override
from jointlab.reduction.plateaus.slip import Crossing, close_given_slip, close_slips, find_crossings, remeasured
from jointlab.reduction.preparation.noise_only import is_noise, may_be_noise
from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.recipe import Recipe
from jointlab.reduction.rise import STEPS, LoadingCurve
from jointlab.reduction.series import first, never_falling, spread
from jointlab.reduction.stages import Stages

#: Where the diameter is unknown, this one, in mm, sets the scale of the window and of slip.
NOMINAL_DIAMETER = 12.0
#: A step back of up to this share of the travel is averaged with its neighbours; a longer one is bridged.
JITTER = 0.005
#: A curve has a toe when it starts this share of the linear portion's travel short of the line.
TOE = 0.05
#: A record that starts above the first share of its peak may have missed its initial portion, or has a load cell
#: that was not zeroed. Above the second it has no initial portion.
LATE_LOAD, LATEST_LOAD = 0.25, 0.8
#: Near its peak a joint moves at least as far for a step of load as on the line. This share of that is a gauge at rest.
STANDSTILL = 0.1


@dataclass(frozen=True, eq=False)
class ClosedCurve:
    """A curve with its slip gaps closed, in recorded displacement, and its line if it has one."""

    curve: LoadingCurve
    origin: Origin
    slips: tuple[Slip, ...] = ()
    line: FittedLine | None = None
    #: The automatic line, whether or not a window was prescribed.
    automatic: FittedLine | None = None
    #: The noise of one sample, as mm beside the line.
    scatter: float = 0.0
    flags: tuple[str, ...] = ()

    @classmethod
    def without_line(cls, curve: LoadingCurve, *flags: str, slips: tuple[Slip, ...] = ()) -> "ClosedCurve":
        start = curve.disp.item(0)
        return cls(curve, Origin(start, start, 0.0), slips, flags=("no_line", *flags))

    @property
    def slides(self) -> tuple[Slip, ...]:
        """The gaps that are slip, not creep."""
        return tuple(slip for slip in self.slips if not slip.creep)

    def from_origin(self) -> LoadingCurve:
        """The curve in displacement from the origin, with a straight run standing in for the toe."""
        curve, origin = self.curve, self.origin
        if self.line is None:
            return replace(curve, disp=curve.disp - origin.disp)
        start, joins = curve.rise.reaching(origin.joins_load), origin.joins_disp - origin.disp
        disp = np.concatenate(([0.0, joins], np.maximum(curve.disp[start:] - origin.disp, joins)))
        return replace(curve, disp=disp, load=np.concatenate(([0.0, origin.joins_load], curve.load[start:])))


def close(
    prepared: Prepared, recipe: Recipe, override: Override, diameter: float | None, hole_diameter: float | None
) -> Stages[ClosedCurve]:
    """Close any slip and find the line."""
    curve = _loading_curve(prepared, diameter or NOMINAL_DIAMETER)
    if is_noise(prepared):
        return ClosedCurve.without_line(curve, "noise_only")
    if curve.peak == 0 or curve.rise.levels[0] >= LATEST_LOAD * curve.rise.levels[-1]:
        return ClosedCurve.without_line(curve)

    yield
    flags = ["manual_slip"] if override.slip_mm or override.no_slip else []
    elastic = elastic_range(curve)
    crossings = []
    if recipe.find_slip and not flags:
        crossings = find_crossings(prepared, curve, elastic, hole_diameter if diameter else None)
    second_rise = bool(crossings) and crossings[-1].second_rise
    if second_rise:
        del crossings[-1]
    yield
    if not override.slip_mm:
        curve, slips, portion = _without_plateaus(curve, crossings)
    elif given := close_given_slip(curve, *override.slip_mm):
        curve, slips = given
        portion = _portion_of(curve, slips)
    else:
        return ClosedCurve.without_line(curve, "override_not_applied")
    flags += {"creep" if slip.creep else "slip" for slip in slips}
    flags += ["uncertain_slip"] * any(slip.doubtful for slip in slips)

    yield
    automatic = line = portion.line if portion else None
    if override.window_N or override.window_mm:
        line = _given_line(curve, slips, override)
        flags.append("manual_window" if line else "override_not_applied")
    elif recipe.window and portion:
        line = fit_line(curve.rise, *(fraction * curve.load.item(curve.peak) for fraction in recipe.window))
    if line is None:
        return ClosedCurve.without_line(curve, *flags, *["stuck_gauge"] * curve.gauge_is_stuck, slips=slips)

    origin = _origin(curve, line, portion)
    if portion and line is automatic:
        bears = any(slip.bearing_load for slip in slips)
        flags += ["stiffening"] if portion.stiffening else line_flags(curve, line, elastic.scatter, bears)
    starts_late = curve.rise.levels[0] > LATE_LOAD * curve.rise.levels[-1]
    raised = {
        "toe": _has_toe(prepared, line, elastic),
        # An envelope falls and rises again wherever one stroke was weak.
        "second_rise": not prepared.cyclic and (second_rise or rises_again(curve, automatic or line)),
        "may_be_noise": may_be_noise(prepared),
        "uncertain_stiffness": starts_late and "manual_window" not in flags,
        "stuck_gauge": _stops_before_peak(curve, line) and not curve.stiffens,
    }
    flags += [flag for flag, holds in raised.items() if holds]
    return ClosedCurve(curve, origin, slips, line, automatic, elastic.scatter, tuple(flags))


def _loading_curve(prepared: Prepared, diameter: float) -> LoadingCurve:
    tolerance = max(NOISE_SPAN * prepared.disp_noise, JITTER * spread(prepared.disp))
    disp = never_falling(prepared.disp, tolerance, prepared.record.retreat)
    loop = first(np.diff(prepared.index) > 1) if "loops_removed" in prepared.flags else None
    unloaded_at = None if loop is None else float(prepared.load[loop])
    return LoadingCurve(disp, prepared.load, prepared.disp_noise, prepared.load_noise, diameter, unloaded_at)


def _without_plateaus(
    curve: LoadingCurve, crossings: list[Crossing]
) -> tuple[LoadingCurve, tuple[Slip, ...], LinearPortion | None]:
    """Close the gaps roughly to see where the curve is straight, and then exactly, along that straight part."""
    closed, slips = close_slips(curve, crossings)
    found = _portion_of(closed, slips)
    if found and (exact := [remeasured(crossing, curve.rise, found.line) for crossing in crossings]) != crossings:
        closed, slips = close_slips(curve, exact)
        found = _portion_of(closed, slips)
    return closed, slips, found


def _portion_of(curve: LoadingCurve, slips: tuple[Slip, ...]) -> LinearPortion | None:
    """The linear portion of a closed curve, on the side of each slip where it lies."""
    above = max((slip.bearing_load for slip in slips), default=0.0)
    return find_portion(curve, above, min((slip.elastic_load for slip in slips), default=np.inf))


def _origin(curve: LoadingCurve, line: FittedLine, portion: LinearPortion | None) -> Origin:
    """A prescribed line keeps the curve's own origin, unless it lies on a later branch or meets zero load later."""
    if portion is None or line.low >= portion.line.high:
        return Origin.of_line(line)
    own = find_origin(curve, portion)
    return own if own.disp >= line.origin or portion.stiffening else Origin.of_line(line)


def _given_line(curve: LoadingCurve, slips: tuple[Slip, ...], override: Override) -> FittedLine | None:
    """The line in the engineer's window; None if that reaches past the peak or holds no rise."""
    rise = curve.rise
    if override.window_mm:
        start, end = (without_gaps(disp, slips) for disp in override.window_mm)
        low, high = np.interp((start, end), rise.disp, rise.load)
        return fit_line(rise, float(low), float(high)) if end <= rise.disp[-1] else None
    if override.window_N and override.window_N[1] <= curve.load[curve.peak]:
        return fit_line(rise, *override.window_N)
    return None


def _stops_before_peak(curve: LoadingCurve, line: FittedLine) -> bool:
    """Whether the gauge stands still over the last tenth of the rise, as when it has run out of travel."""
    rise, tenth = curve.rise, STEPS // 10
    travel = rise.steps.item(-1) - rise.steps.item(-1 - tenth) + NOISE_SPAN / 2 * curve.disp_noise
    return travel < STANDSTILL * tenth * rise.step_load / line.stiffness


def _has_toe(prepared: Prepared, line: FittedLine, elastic: ElasticRange) -> bool:
    record = prepared.record
    short = line.disp_at(float(record.load[0])) - float(record.disp[0])
    return bool(short > max(TOE * line.travel, NOISE_SPAN / 2 * elastic.scatter))
