"""Closing the slip and drawing the line: automatically, as the recipe fixes it, or as the engineer says."""

from dataclasses import dataclass, replace

import numpy as np

from jointlab.reduction.gaps import Slip, without_gaps
from jointlab.reduction.line import FittedLine, fit_line
from jointlab.reduction.linear_portion import LinearPortion, find_portion, is_stuck
from jointlab.reduction.noise import MIN_NOISE_POINTS, NOISE_SPAN
from jointlab.reduction.override import Override
from jointlab.reduction.plateaus.slip import close_given_slip, close_slips, find_crossings, remeasured
from jointlab.reduction.preparation.prepare import PRELOAD, Prepared
from jointlab.reduction.recipe import Recipe
from jointlab.reduction.rise import STEPS, LoadingCurve
from jointlab.reduction.series import Array, first, never_falling, spread

#: A step back of up to this share of the travel is averaged with its neighbours; a longer one is bridged.
JITTER = 0.005
#: A curve has a toe when it starts this share of the linear portion's travel short of the line.
TOE = 0.05
#: A record that starts above the first share of its peak may have missed its initial portion, or has a load cell
#: that was not zeroed. Above the second it has no initial portion.
LATE_LOAD, LATEST_LOAD = 0.25, 0.8
#: Near its peak a joint moves at least as far for a step of load as on the line. This share of that is a gauge at rest.
STANDSTILL = 0.1
#: A load that rises and fails travels twice its range, and stays on one side of zero. In a few samples of noise it
#: travels this many times its range, or goes the other way by one part in this many of its peak.
ZIGZAG = 3.2
#: This many samples of noise come in rising order once in 120 times.
STEADY_RISE = 5


@dataclass(frozen=True, eq=False)
class ClosedCurve:
    """A curve with its slip gaps closed, in recorded displacement, and its linear portion if it has one."""

    curve: LoadingCurve
    slips: tuple[Slip, ...] = ()
    portion: LinearPortion | None = None
    flags: tuple[str, ...] = ()

    @property
    def slides(self) -> tuple[Slip, ...]:
        """The gaps that are slip, not creep."""
        return tuple(slip for slip in self.slips if not slip.creep)

    @property
    def origin(self) -> float:
        """Where the line meets zero load; without a line, where the curve starts."""
        return self.portion.line.origin if self.portion else float(self.curve.disp[0])

    def from_origin(self) -> LoadingCurve:
        """The curve in displacement from the origin, with the line standing in for the toe."""
        curve = self.curve
        if self.portion is None:
            return replace(curve, disp=curve.disp - self.origin)
        line = self.portion.line
        low = max(line.low, 0.0)
        start, joins = curve.rise.reaching(low), low / line.stiffness
        disp = np.concatenate(([0.0, joins], np.maximum(curve.disp[start:] - line.origin, joins)))
        return replace(curve, disp=disp, load=np.concatenate(([0.0, low], curve.load[start:])))


def close(prepared: Prepared, recipe: Recipe, override: Override) -> ClosedCurve:
    """Close any slip and find the line."""
    tolerance = max(NOISE_SPAN * prepared.disp_noise, JITTER * spread(prepared.disp))
    disp = never_falling(prepared.disp, tolerance, prepared.record.retreat)
    loop = first(np.diff(prepared.index) > 1) if "loops_removed" in prepared.flags else None
    unloaded_at = None if loop is None else float(prepared.load[loop])
    curve = LoadingCurve(disp, prepared.load, prepared.disp_noise, prepared.load_noise, unloaded_at)
    if _is_noise(prepared):
        return ClosedCurve(curve, flags=("no_line", "noise_only"))
    if curve.peak == 0 or curve.rise.levels[0] >= LATEST_LOAD * curve.rise.levels[-1]:
        return ClosedCurve(curve, flags=("no_line",))

    flags = ["manual_slip"] if override.slip_mm or override.no_slip else []
    slips: tuple[Slip, ...] = ()
    if override.slip_mm:
        given = close_given_slip(curve, *override.slip_mm)
        if given is None:
            return ClosedCurve(curve, flags=("no_line", "override_not_applied"))
        curve, slips = given
    portion = find_portion(curve)
    if portion and recipe.find_slip and not flags and not prepared.cyclic:
        curve, slips, portion = _without_plateaus(prepared, curve, portion)
    if any(slip.creep for slip in slips):
        flags.append("creep")
    if not all(slip.creep for slip in slips):
        ragged = portion and "ragged_curve" in portion.flags and not override.slip_mm
        flags += ["slip", "uncertain_slip"] if ragged or any(slip.doubtful for slip in slips) else ["slip"]

    if override.window_N or override.window_mm:
        line = _given_line(curve, slips, override)
        flags.append("manual_window" if line else "override_not_applied")
        portion = LinearPortion.given(curve, line, portion) if line else None
    elif recipe.window and portion:
        low, high = (fraction * float(curve.load[curve.peak]) for fraction in recipe.window)
        line = fit_line(curve.rise, low, high)
        portion = LinearPortion.given(curve, line, portion) if line else None
    if portion is None:
        return ClosedCurve(curve, slips, None, (*flags, "no_line", *["stuck_gauge"] * is_stuck(curve)))
    starts_late = curve.rise.levels[0] > LATE_LOAD * curve.rise.levels[-1]
    raised = {
        "toe": _has_toe(prepared, portion),
        "may_be_noise": _may_be_noise(prepared),
        "uncertain_stiffness": starts_late and "manual_window" not in flags,
        "stuck_gauge": _stops_before_peak(curve, portion.line) and "stiffening" not in portion.flags,
    }
    return ClosedCurve(
        curve, slips, portion, (*flags, *(flag for flag, holds in raised.items() if holds), *portion.flags)
    )


def _without_plateaus(
    prepared: Prepared, curve: LoadingCurve, portion: LinearPortion
) -> tuple[LoadingCurve, tuple[Slip, ...], LinearPortion | None]:
    """Close the gaps roughly to see where the curve is straight, and then exactly, along that straight part."""
    crossings = find_crossings(prepared, curve, portion)
    if not crossings:
        return curve, (), portion
    closed, slips = close_slips(curve, crossings)
    found = find_portion(closed)
    if found and (exact := [remeasured(crossing, curve.rise, found.line) for crossing in crossings]) != crossings:
        closed, slips = close_slips(curve, exact)
        found = find_portion(closed)
    return closed, slips, found


def _is_noise(prepared: Prepared) -> bool:
    """Whether the load spans no more than its own noise would; in a record too short to tell, whether it zigzags."""
    load = prepared.record.load
    if len(load) >= MIN_NOISE_POINTS:
        return spread(load) < 1.5 * NOISE_SPAN * prepared.load_noise
    zigzags = np.abs(np.diff(load)).sum() > ZIGZAG * np.ptp(load) or load.min() < -load.max() / ZIGZAG
    return bool(zigzags) and not prepared.cyclic and not _is_loaded_once(load)


def _is_loaded_once(load: Array) -> bool:
    """Whether the load starts from nothing and then stays on, as that of a joint with saw-teeth does."""
    nothing = PRELOAD * load.max()
    loaded = np.flatnonzero(load > nothing)
    return bool(max(load[0], -load.min()) <= nothing and STEADY_RISE <= len(loaded) == loaded[-1] - loaded[0] + 1)


def _may_be_noise(prepared: Prepared) -> bool:
    """Whether a record too short to show its noise lacks both signs of a test: no load at first, or a steady rise."""
    disp, load = prepared.record.disp, prepared.record.load
    if len(load) >= MIN_NOISE_POINTS or abs(load[0]) <= PRELOAD * load.max():
        return False
    rising = (np.diff(load[:STEADY_RISE]) > 0) & (np.diff(disp[:STEADY_RISE]) >= 0)
    return len(load) < STEADY_RISE or not rising.all()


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


def _has_toe(prepared: Prepared, portion: LinearPortion) -> bool:
    line, record = portion.line, prepared.record
    short = line.disp_at(float(record.load[0])) - float(record.disp[0])
    return bool(short > max(TOE * line.travel, NOISE_SPAN / 2 * portion.scatter))
