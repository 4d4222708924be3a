"""Slip: a plateau on which the fastener slides in its hole, and after which the joint is stiff again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jointlab.reduction.gaps import Slip
from jointlab.reduction.lines.elastic_range import ElasticRange
from jointlab.reduction.lines.fitted_line import FittedLine, fit_line, made_parallel, steps_needed
from jointlab.reduction.noise import LOCAL_SPAN
from jointlab.reduction.plateaus.creep import plateau_cause
from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.rise import STEPS, LoadingCurve, Rise
from jointlab.reduction.series import evenly_spaced, highest_so_far, median, smallest

#: A step of load that takes this many times the elastic travel is part of a plateau.
SLIDING = 3.0
#: The stretch after a plateau is stiff over at least this many steps.
STIFF_STEPS = 6
#: Averaging and noise spread one level plateau over up to this many steps.
BLURRED = 3
#: A shorter plateau, in diameters, is no slip: holes have more clearance than this. Creep counts from half of it.
MIN_LENGTH = 0.01
#: Nor is a longer one. Where the hole is known, the limit is the clearance of two holes, and this many diameters.
MAX_LENGTH, LENGTH_MARGIN = 0.7, 0.1
#: A fall of this share of the load is a failure. Only at a plateau's start is it the loss of static friction, which
#: is plausible up to the second share, and impossible beyond the third.
FAILURE_DROP, FRICTION_DROP, MAX_DROP = 0.15, 0.25, 0.5
#: A friction-grip joint sticks, and may then bear far less stiffly. Its plateau is at least this many times as long
#: as the stick, and between these lengths in diameters.
GRIP_RATIO, GRIP_LENGTHS = 4.0, (0.04, 0.3)
#: The curve on each side is judged over this many steps of load, and needs at least these before and after.
SIDE_STEPS, MIN_BEFORE, MIN_AFTER = 12, 2, 3
#: The lines beside a plateau need their slopes to this share.
SIDE_ERROR = 0.01
#: A stretch that climbs more steps than this is a curve that bends over, not a plateau.
MAX_CLIMB = 12
#: So is one that has this share of the stiffness that follows it.
SHOULDER = 0.5
#: The share of the initial stiffness that must return for a plateau to be slip, and to be so beyond doubt.
#: In the slip that Tajeuna et al. describe, about 0.6 returns on the way to the peak.
RETURNS, SURELY_RETURNS = 0.4, 0.55
#: With this share, the curve on both sides is one linear portion.
FULLY_RETURNS = 0.7
#: A plateau above this share of the peak may be the yield of a joint that is stiff from the start.
LATE_GRIP = 0.6
#: With a scatter of this share of the elastic travel to half the peak, a catch of the gauge may look like slip.
RAGGED = 0.06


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
    #: Whether a far softer bearing branch follows.
    grip: bool = False
    #: Whether the linear portion lies before it, and only part of the stiffness returns.
    softens: bool = False
    #: Whether the joint had yielded or failed here, and carries more only on a second rise.
    second_rise: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        level = min(max(self.load, self.before.high), self.after.low)
        return self.before.disp_at(level), self.after.disp_at(level)


def find_crossings(
    prepared: Prepared, curve: LoadingCurve, elastic: ElasticRange, hole_diameter: float | None
) -> list[Crossing]:
    """Every plateau of the open curve after which the joint is stiff again, up to a second rise."""
    longest = MAX_LENGTH * curve.diameter
    if hole_diameter:
        longest = 2 * max(hole_diameter - curve.diameter, 0.0) + LENGTH_MARGIN * curve.diameter
    crossings = []
    for plateau in _plateaus(curve, elastic.stiffness):
        if crossing := _as_crossing(prepared, curve, elastic, plateau, longest):
            crossings.append(crossing)
            if crossing.second_rise:
                break
    if crossings or not (bearing := _bearing_stiffness(curve)):
        return crossings
    # Beside the stick of a friction-grip joint, its whole bearing branch looks like one plateau.
    found = (_as_crossing(prepared, curve, elastic, plateau, longest) for plateau in _plateaus(curve, bearing)[:1])
    return [crossing for crossing in found if crossing and crossing.grip]


def _bearing_stiffness(curve: LoadingCurve) -> float | None:
    """That of the steepest stretch beyond the shortest friction-grip slip."""
    rise = curve.rise
    steps = rise.steps[int(rise.steps.searchsorted(rise.steps[1] + GRIP_LENGTHS[0] * curve.diameter)) :]
    if len(steps) <= STIFF_STEPS:
        return None
    return STIFF_STEPS * rise.step_load / max(smallest(steps[STIFF_STEPS:] - steps[:-STIFF_STEPS]), curve.least_travel)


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
    if lower is None or upper is None or upper.stiffness < FULLY_RETURNS * lower.stiffness:
        return crossing
    before, after = made_parallel(lower, upper)
    return replace(crossing, before=before, after=after) if after.origin > before.origin else crossing


def close_slips(curve: LoadingCurve, crossings: Iterable[Crossing]) -> tuple[LoadingCurve, tuple[Slip, ...]]:
    """The curve with these plateaus cut out, so that no kink is left, and the gaps."""
    slips: list[Slip] = []
    for crossing in crossings:
        before, after, (start, end) = crossing.before, crossing.after, crossing.ends
        earlier = sum(slip.length for slip in slips)
        onset = min(crossing.load, _load_on(curve, start - earlier, start - earlier + (end - start) / 4))
        slip = Slip(start - earlier, end - start, crossing.load, crossing.doubtful, crossing.creep, onset)
        if crossing.grip:
            slip = replace(slip, bearing_load=after.low)
        slips.append(replace(slip, elastic_load=before.high) if crossing.softens else slip)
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
    span = SIDE_STEPS * curve.rise.step_load
    after = fit_line(curve.rise, rejoins[1] + span / SIDE_STEPS, rejoins[1] + span)
    softer = after and after.stiffness * (start - curve.disp[0]) < RETURNS * (leaves[1] - curve.load[0])
    slip = Slip(start, end - start, _load_on(curve, start, end), bearing_load=after.low if after and softer else 0.0)
    return _cut(curve, *cut, leaves, rejoins, end - start), (slip,)


def _plateaus(curve: LoadingCurve, stiffness: float) -> list[_Plateau]:
    """Each stretch in which the curve moves far for little load, and that has a stiff stretch on both sides."""
    rise = curve.rise
    least, elastic = MIN_LENGTH * curve.diameter, rise.step_load / stiffness
    travel = rise.steps[1:] - rise.steps[:-1]
    sliding = travel > SLIDING * elastic
    # Where the steps are long, a few tenths of creep do not triple one, but it stands out from those nearby.
    nearby = np.maximum(np.maximum(travel[: -2 * BLURRED], travel[2 * BLURRED :]), elastic)
    sliding[BLURRED:-BLURRED] |= travel[BLURRED:-BLURRED] > nearby + np.maximum(nearby, least) / 2
    if not np.count_nonzero(sliding[: -MIN_AFTER - 1] > sliding[1:-MIN_AFTER]):
        return []
    # Stick and slip may climb a little between slides, and is still one plateau.
    runs: list[list[int]] = []
    for step in sliding.nonzero()[0].tolist():
        if not runs or step - runs[-1][-1] > MIN_BEFORE + 1:
            runs.append([])
        runs[-1].append(step)
    excess = (travel - elastic).tolist()
    spans = [(run[0], run[-1] + 2) for run in runs if sum(excess[step] for step in run) > least / 2]
    floors, ceilings = [0, *(top for _, top in spans)], [*(bottom for bottom, _ in spans), STEPS][1:]
    return [
        _Plateau(bottom, top, bottom - floor, ceiling - top)
        for (bottom, top), floor, ceiling in zip(spans, floors, ceilings, strict=False)
        if bottom - floor >= MIN_BEFORE and ceiling - top >= MIN_AFTER and top - bottom <= MAX_CLIMB
    ]


def _as_crossing(
    prepared: Prepared, curve: LoadingCurve, elastic: ElasticRange, plateau: _Plateau, longest: float
) -> Crossing | None:
    """The plateau with the lines on either side of it, if it is long enough and the joint is stiff again."""
    rise = curve.rise
    stick, bearing = _sides(rise, plateau, SIDE_STEPS)
    # The gap is measured as near the plateau as the noise allows, since the curve may soon bend.
    near = steps_needed(elastic.step_noise * elastic.stiffness / rise.step_load, SIDE_ERROR)
    before, after = _sides(rise, plateau, min(max(near, MIN_BEFORE), SIDE_STEPS))
    if bearing is None or after is None:
        return None
    if stick is None or before is None:  # the gauge did not move at all
        level = rise.levels.item(plateau.bottom)
        stiffness = level / curve.least_travel
        stick = before = FittedLine(stiffness, rise.steps.item(plateau.bottom - 1) - level / stiffness, 0.0, level)
    crossing = Crossing(plateau, before, after, _load_on(curve, before.disp_at(before.high), after.disp_at(after.low)))
    start, end = crossing.ends
    least = MIN_LENGTH * curve.diameter + LOCAL_SPAN * elastic.step_noise
    if end - start < least / 2 or _is_shoulder(rise, crossing):
        return None

    initial = max(elastic.stiffness, stick.stiffness) if plateau.below >= SIDE_STEPS / 2 else elastic.stiffness
    # The relative standard error of that slope: a catch of the gauge must not pass for a return of stiffness.
    error = elastic.step_noise / bearing.travel * (12 * rise.step_load / (bearing.high - bearing.low)) ** 0.5
    returned = bearing.stiffness / initial
    ragged = elastic.scatter > RAGGED * rise.levels[-1] / 2 / elastic.stiffness
    # An envelope has ledges between its strokes, but none is as long as the way to it.
    if prepared.cyclic and end - start < 2 * crossing.load / stick.stiffness:
        return None
    softer = returned * (1 + 2 * error) < FULLY_RETURNS
    grip = softer and _is_grip(curve, crossing, stick, bearing, error)
    if not grip and returned < (SURELY_RETURNS if ragged else RETURNS) * (1 + 2 * error):
        return None
    drop, at_start = _deepest_drop(curve, start, end)
    if end - start > longest or drop > (MAX_DROP if at_start else FAILURE_DROP):
        return replace(crossing, second_rise=True)

    below, above = (np.array([side.disp_at(side.low), side.disp_at(side.high)]) for side in (before, after))
    cause = "slip" if prepared.cyclic or grip else plateau_cause(prepared, below, np.array([start, end]), above)
    if cause == "creep":
        return replace(crossing, creep=True)
    may_be_yield = crossing.load > LATE_GRIP * rise.levels[-1] if grip else ragged or returned < SURELY_RETURNS
    doubtful = cause == "either" or drop > FRICTION_DROP or may_be_yield
    softens = softer and not grip and plateau.below >= 2 * SIDE_STEPS
    return replace(crossing, doubtful=doubtful, grip=grip, softens=softens) if end - start >= least else None


def _is_shoulder(rise: Rise, crossing: Crossing) -> bool:
    """Whether a stretch that climbs several steps is only somewhat softer than what follows, and so no plateau."""
    start, end = crossing.ends
    low, high = np.interp((start, end), rise.disp, rise.load)
    climbs = crossing.plateau.top - crossing.plateau.bottom > BLURRED
    return bool(climbs and high - low > SHOULDER * crossing.after.stiffness * (end - start))


def _is_grip(curve: LoadingCurve, crossing: Crossing, stick: FittedLine, bearing: FittedLine, error: float) -> bool:
    """Whether a plateau is long beside the stick before it, and level beside the bearing after it."""
    start, end = crossing.ends
    length, climb = end - start, crossing.after.low - crossing.before.high
    return (
        GRIP_LENGTHS[0] < length / curve.diameter < GRIP_LENGTHS[1]
        and length > GRIP_RATIO * crossing.load / stick.stiffness
        and bearing.stiffness > GRIP_RATIO * (1 + 2 * error) * climb / (length + climb / bearing.stiffness)
    )


def _deepest_drop(curve: LoadingCurve, start: float, end: float) -> tuple[float, bool]:
    """The deepest fall of the load between two displacements, as a share, and whether it is from the first quarter."""
    low, high = curve.disp.searchsorted((start, end))
    load = curve.load[max(low - 1, 0) : high + 1]
    highest = highest_so_far(load)
    deepest = int((highest - load).argmax())
    fall = highest[deepest] - load[deepest] - LOCAL_SPAN * curve.load_noise
    top = max(low - 1, 0) + int(load[: deepest + 1].argmax())
    return (fall / highest[deepest] if fall > 0 else 0.0), bool(curve.disp[top] < start + (end - start) / 4)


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
