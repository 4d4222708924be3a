"""Slip: a plateau on which the fastener slides in its hole, after which about the initial stiffness returns."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jointlab.reduction.gaps import Slip
from jointlab.reduction.line import FittedLine, fit_line, made_parallel, steps_needed
from jointlab.reduction.linear_portion import LinearPortion
from jointlab.reduction.noise import LOCAL_SPAN
from jointlab.reduction.plateaus.creep import plateau_cause
from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.rise import STEPS, LoadingCurve, Rise
from jointlab.reduction.series import evenly_spaced, median

#: A step of load that takes this many times the elastic travel is part of a plateau.
SLIDING = 3.0
#: Averaging and noise spread one level plateau over up to this many steps.
BLURRED = 3
#: A shorter plateau, in mm, is no slip: holes have more clearance than this. Creep counts from half of it.
MIN_LENGTH = 0.15
#: The curve on each side is judged over this many steps of load, and needs at least these before and after.
SIDE_STEPS, MIN_BEFORE, MIN_AFTER = 12, 2, 3
#: The lines beside a plateau need their slopes to this share.
SIDE_ERROR = 0.01
#: A stretch that climbs more steps than this is a curve that bends over, not a plateau.
MAX_CLIMB = 12
#: The share of the initial stiffness that must return for a plateau to be slip, and to be so beyond doubt.
#: In the slip that Tajeuna et al. describe, about 0.6 returns on the way to the peak.
RETURNS, SURELY_RETURNS = 0.4, 0.55


class _Plateau(NamedTuple):
    """The levels just below and just above a plateau, and how many stiff steps lie on each side of it."""

    bottom: int
    top: int
    below: int
    above: int


@dataclass(frozen=True)
class Crossing:
    """A plateau of the open curve, and the lines on either side. The gap between them is its length."""

    plateau: _Plateau
    before: FittedLine
    after: FittedLine
    load: float
    doubtful: bool = False
    creep: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        level = min(max(self.load, self.before.high), self.after.low)
        return self.before.disp_at(level), self.after.disp_at(level)


def find_crossings(prepared: Prepared, curve: LoadingCurve, portion: LinearPortion) -> list[Crossing]:
    """Every plateau of slip or creep. `portion` is that of the open curve."""
    found = (_as_crossing(prepared, curve, portion, plateau) for plateau in _plateaus(curve, portion.steepest))
    return [crossing for crossing in found if crossing]


def remeasured(crossing: Crossing, rise: Rise, line: FittedLine) -> Crossing:
    """The crossing between parallel lines through all of the linear portion, if that runs on across it.

    An error in the gap tilts the line, and two short sides, each with a slope of its own, leave a larger one.
    """
    plateau, before, after = crossing.plateau, crossing.before, crossing.after
    low = max(line.low, float(rise.levels[plateau.bottom - plateau.below]))
    high = min(line.high, float(rise.levels[plateau.top + plateau.above]))
    if min(before.high - low, high - after.low) < rise.step_load:
        return crossing
    lower, upper = fit_line(rise, low, before.high), fit_line(rise, after.low, high)
    if lower is None or upper is None:
        return crossing
    before, after = made_parallel(lower, upper)
    return replace(crossing, before=before, after=after) if after.origin > before.origin else crossing


def close_slips(curve: LoadingCurve, crossings: Iterable[Crossing]) -> tuple[LoadingCurve, tuple[Slip, ...]]:
    """The curve with these plateaus cut out, so that no kink is left, and the gaps."""
    slips: list[Slip] = []
    for crossing in crossings:
        before, after, (start, end) = crossing.before, crossing.after, crossing.ends
        earlier = sum(slip.length for slip in slips)
        slips.append(Slip(start - earlier, end - start, crossing.load, crossing.doubtful, crossing.creep))
        leaves = (before.disp_at(before.high) - earlier, before.high)
        rejoins = (after.disp_at(after.low) - earlier, after.low)
        cut = curve.rise.reaching(before.high), curve.rise.reaching(after.low)
        curve = _cut(curve, *cut, leaves, rejoins, end - start)
    return curve, tuple(slips)


def close_given_slip(curve: LoadingCurve, start: float, end: float) -> tuple[LoadingCurve, tuple[Slip, ...]] | None:
    """The curve without the plateau between two recorded displacements; None unless it lies on the rise."""
    if start < curve.disp[0] or end >= curve.disp[curve.peak]:
        return None
    leaves, rejoins = ((disp, float(np.interp(disp, curve.disp, curve.load))) for disp in (start, end))
    cut = int(curve.disp.searchsorted(start)), int(curve.disp.searchsorted(end, "right"))
    return _cut(curve, *cut, leaves, rejoins, end - start), (Slip(start, end - start, _load_on(curve, start, end)),)


def _plateaus(curve: LoadingCurve, stiffness: float) -> list[_Plateau]:
    """Each stretch in which the curve moves far for little load, and that has a stiff stretch on both sides."""
    rise = curve.rise
    elastic = rise.step_load / stiffness
    travel = rise.steps[1:] - rise.steps[:-1]
    sliding = travel > SLIDING * elastic
    # Where the steps are long, a few tenths of creep do not triple one, but it stands out from those nearby.
    nearby = np.maximum(np.maximum(travel[: -2 * BLURRED], travel[2 * BLURRED :]), elastic)
    sliding[BLURRED:-BLURRED] |= travel[BLURRED:-BLURRED] > nearby + np.maximum(nearby, MIN_LENGTH) / 2
    # Stick and slip may climb a little between slides, and is still one plateau.
    runs: list[list[int]] = []
    for step in sliding.nonzero()[0].tolist():
        if not runs or step - runs[-1][-1] > MIN_BEFORE + 1:
            runs.append([])
        runs[-1].append(step)
    excess = (travel - elastic).tolist()
    spans = [(run[0], run[-1] + 2) for run in runs if sum(excess[step] for step in run) > MIN_LENGTH / 2]
    floors, ceilings = [0, *(top for _, top in spans)], [*(bottom for bottom, _ in spans), STEPS][1:]
    return [
        _Plateau(bottom, top, bottom - floor, ceiling - top)
        for (bottom, top), floor, ceiling in zip(spans, floors, ceilings, strict=False)
        if bottom - floor >= MIN_BEFORE and ceiling - top >= MIN_AFTER and top - bottom <= MAX_CLIMB
    ]


def _as_crossing(prepared: Prepared, curve: LoadingCurve, portion: LinearPortion, plateau: _Plateau) -> Crossing | None:
    """The plateau with the lines on either side of it, if it is long enough and the stiffness returns."""
    rise = curve.rise
    before, after = _sides(rise, plateau, SIDE_STEPS)
    if before is None or after is None:
        return None
    initial = max(portion.steepest, before.stiffness) if plateau.below >= SIDE_STEPS / 2 else portion.steepest
    # The relative standard error of that slope: a catch of the gauge must not pass for a return of stiffness.
    error = portion.step_noise / after.travel * (12 * rise.step_load / (after.high - after.low)) ** 0.5
    returned = after.stiffness / initial
    # The gap is measured as near the plateau as the noise allows, since the curve may soon bend.
    near = steps_needed(portion.step_noise * portion.steepest / rise.step_load, SIDE_ERROR)
    before, after = _sides(rise, plateau, min(max(near, MIN_BEFORE), SIDE_STEPS))
    ragged = "ragged_curve" in portion.flags
    if before is None or after is None or returned < (SURELY_RETURNS if ragged else RETURNS) * (1 + 2 * error):
        return None
    load = _load_on(curve, before.disp_at(before.high), after.disp_at(after.low))
    crossing = Crossing(plateau, before, after, load)
    start, end = crossing.ends
    least = MIN_LENGTH + LOCAL_SPAN * portion.step_noise
    if end - start < least / 2:
        return None
    below, above = (np.array([side.disp_at(side.low), side.disp_at(side.high)]) for side in (before, after))
    cause = plateau_cause(prepared, below, np.array([start, end]), above)
    if cause == "creep":
        return replace(crossing, creep=True)
    doubtful = cause == "either" or returned < SURELY_RETURNS
    return replace(crossing, doubtful=doubtful) if end - start >= least else None


def _sides(rise: Rise, plateau: _Plateau, steps: float) -> tuple[FittedLine | None, FittedLine | None]:
    """The lines through up to this many steps below and above a plateau.

    Between sparse samples, a chord may cut the plateau's corner. Then the line from the next sample is steeper.
    """
    bottom, top = float(rise.levels[plateau.bottom]), float(rise.levels[plateau.top])
    down, up = (min(steps, side) * rise.step_load for side in (plateau.below, plateau.above))
    under, over = float(rise.load[max(rise.reaching(bottom) - 1, 0)]), float(rise.load[rise.reaching(top)])
    bottoms = [bottom, under] if bottom - under > rise.step_load else [bottom]
    tops = [top, over] if over - top > rise.step_load else [top]
    return _steepest(fit_line(rise, x - down, x) for x in bottoms), _steepest(fit_line(rise, x, x + up) for x in tops)


def _steepest(lines: Iterable[FittedLine | None]) -> FittedLine | None:
    return max(filter(None, lines), key=lambda line: line.stiffness, default=None)


def _load_on(curve: LoadingCurve, start: float, end: float) -> float:
    return median(np.interp(evenly_spaced(start, end, 101), curve.disp, curve.load))


def _cut(
    curve: LoadingCurve, first: int, last: int, leaves: tuple[float, float], rejoins: tuple[float, float], length: float
) -> LoadingCurve:
    """The curve with two points in place of the samples `first:last`, and all from the second moved back."""
    disp = np.concatenate((curve.disp[:first], [leaves[0], rejoins[0] - length], curve.disp[last:] - length))
    load = np.concatenate((curve.load[:first], [leaves[1], rejoins[1]], curve.load[last:]))
    return replace(curve, disp=np.maximum.accumulate(disp), load=load)
