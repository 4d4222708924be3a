"""Finding the initial linear portion.

Every window of load is a candidate, and is scored in two ways. The *strict* score looks for a long, steep
window that bends no more than the noise explains; it finds a truly straight part exactly. Where the curve is too
ragged to pin that window's slope down, chance would decide among short stretches, so the *broad* score takes
over: the longest steep window that stays close to its line. Either way the window is the mean of all, weighted
by score, so it moves smoothly with the data where the single best would jump.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.line import FittedLine, fit_line, scatter_about, steps_needed
from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.rise import STEPS, LoadingCurve, Rise
from jointlab.reduction.series import Array, first, largest, smallest
from jointlab.reduction.windows import MIN_STEPS, Shapes, all_windows, measure

#: A gauge that has moved less than this, in mm, has not moved; if so up to this share of the rise, it is stuck.
MIN_TRAVEL, STUCK_SHARE = 0.002, 0.25
#: Scores are logarithms. Weights are their exponentials to this power, which lets only the good windows count.
SHARPNESS = 3.0
#: A score too low to count, but not so low as to underflow.
_UNUSABLE = -50.0

#: Even an exact curve is allowed this much noise, as a share of its elastic travel, for rounding in the file.
MIN_NOISE = 1e-4
#: The χ² of a bend at which it starts to count: the 95th percentile for two degrees of freedom.
CHANCE_BEND = 6.0
#: The error of a slope falls as this power of the window's length.
LENGTH_POWER = 1.5
#: The steepest slope is sought over at least this many steps, and taken this many standard errors less steep.
STEEPEST_STEPS, STEEPEST_ERRORS = 8, 2.0
#: A window softer than the steepest by this logarithm loses 1.5; one half as steep, like a toe or hardening, 9.
SOFTNESS = 0.2

#: The strict window alone is used up to the first relative error of its slope, the broad one from the second.
PRECISE, RAGGED = 0.012, 0.02
#: A broad window over this many times softer lies on another branch, and needs that much more error to win.
SAME_BRANCH = 2.0
#: The broad window strays about this far from its line (root mean square, mm). That is the size of the catches
#: and jumps of a real gauge, and under half the yield offset of the smallest screws.
STRAY = 0.08
#: How much the broad score prefers a steep window, and an early one.
STEEP_POWER, EARLINESS = 0.5, 2.0

#: Windows that score within this of the best are defensible too.
STRICT_RIVALS, BROAD_RIVALS = 1.0, 0.25
#: On a ragged curve so is the strict window, unless it is a mere catch of the gauge, of fewer steps than this.
SHORTEST_RIVAL = 0.18 * STEPS
#: So is the customary 10–40% window, if it strays from its line by under this share of its travel.
CUSTOMARY, NEARLY_STRAIGHT = (STEPS // 10, 4 * STEPS // 10), 0.03
#: The slope is in doubt when the curve strays from the line by over this share of the line's travel, as it does
#: from a chord across a knee; or when its standard error is twice this.
DOUBTFUL = 0.18
#: A line that misses the curve's start by under this share of its travel stands for that start too.
MIN_LEAD = 0.1
#: A chord misses the start by this share of its travel, and the curve strays from it two thirds as far as is doubtful.
CHORD_LEAD, CHORD_STRAYING = 0.2, DOUBTFUL * 2 / 3
#: A curve stiffens throughout when each quarter of its rise is steeper than the last by this share, noise aside.
STIFFENING = 0.01


@dataclass(frozen=True, eq=False)
class LinearPortion:
    """The chosen line, with what was learnt in finding it."""

    line: FittedLine
    #: The noise of one sample, and of one step of load, as mm beside the line.
    scatter: float
    step_noise: float
    #: The highest stiffness that the curve surely has, in N/mm.
    steepest: float
    #: The other defensible lines: a column each, holding the fields of a `FittedLine`.
    rivals: Array
    flags: tuple[str, ...] = ()

    @classmethod
    def given(cls, curve: LoadingCurve, line: FittedLine, found: "LinearPortion | None") -> "LinearPortion":
        """A line in a window that was prescribed. The automatic choices remain its rivals."""
        scatter = scatter_about(curve, 1 / line.stiffness, line.high)
        return cls(line, scatter, scatter, line.stiffness, found.rivals if found else _columns(line))

    def rivals_at(self, load: float) -> Array:
        """The displacement of each rival at this load."""
        return np.asarray(self.rivals[1] + load / self.rivals[0])

    def outermost_at(self, load: float) -> tuple[FittedLine, FittedLine]:
        """The rivals that lie furthest left and right at this load."""
        disp = self.rivals_at(load)
        return FittedLine(*self.rivals[:, disp.argmin()].tolist()), FittedLine(*self.rivals[:, disp.argmax()].tolist())


@dataclass(frozen=True)
class _Noise:
    """As mm beside the steep part: of one sample, of one step of load, and the load channel's share of its square."""

    sample: float
    step: float
    from_load: float


def is_stuck(curve: LoadingCurve) -> bool:
    """Whether the gauge stands still, noise aside, until the load is high."""
    steps = curve.rise.steps
    return bool(
        steps[int(STUCK_SHARE * STEPS)] - steps[0] <= MIN_TRAVEL
        or steps[STEPS // 2] - steps[STEPS // 10] <= curve.disp_noise / 2
    )


def find_portion(curve: LoadingCurve) -> LinearPortion | None:
    """The initial linear portion of a curve that rises, past any toe. None if the gauge gives none."""
    if is_stuck(curve):
        return None
    rise, windows, shapes = curve.rise, all_windows(), measure(curve.rise.steps)
    usable = _usable(curve)
    noise = _noise(curve, shapes, usable)
    if _stiffens(shapes, noise.step):
        return _first_stretch(curve, noise)

    cautious = shapes.slope + STEEPEST_ERRORS * noise.step / windows.lever
    steepest = smallest(cautious[usable][windows.size[usable] >= STEEPEST_STEPS])
    strict = _relative(_strict_score(shapes, noise.step, cautious / steepest, steepest), usable)
    # Of two straight parts, as on either side of a small slip, the mean would be neither.
    (starts, stops), best = windows.ends, strict.argmax()
    middle = (starts[best] + stops[best]) / 2
    weight = _weights(np.where((starts <= middle) & (stops >= middle), strict, _UNUSABLE))
    ends = _mean_window(weight)
    defensible, others, ragged = strict > -STRICT_RIVALS, [], 0.0
    if (error := _slope_error(shapes, noise, weight)) > PRECISE:
        broad = _relative(_broad_score(shapes), usable)
        broad_weight = _weights(broad)
        softer = float(broad_weight.dot(shapes.slope) / weight.dot(shapes.slope))
        if ragged := float(np.interp(error / max(softer / SAME_BRANCH, 1), (PRECISE, RAGGED), (0, 1))):
            others = [_line_between(rise, ends)] if ends[1] - ends[0] >= SHORTEST_RIVAL else []
            ends += ragged * (_mean_window(broad_weight) - ends)
            defensible = broad > -BROAD_RIVALS
    line = _line_between(rise, ends)
    if line is None:
        return None

    customary = windows.position(*CUSTOMARY)
    defensible[customary] |= _straying(shapes, customary) < NEARLY_STRAIGHT and cautious[customary] < 2 * steepest
    rivals = np.concatenate([_lines(rise, shapes, defensible.nonzero()[0]), _columns(line, *filter(None, others))], 1)
    nearest = _nearest_window(ends)
    raised = {
        "ragged_curve": ragged > 0.5,
        "uncertain_stiffness": _is_doubtful(shapes, noise, nearest),
        "stiff_start": _starts_stiffer(rise, line, noise, _straying(shapes, nearest)),
    }
    flags = tuple(flag for flag, holds in raised.items() if holds)
    return LinearPortion(line, noise.sample, noise.step, rise.step_load / steepest, rivals, flags)


def _usable(curve: LoadingCurve) -> slice:
    """The windows that start after the gauge has freed itself, and well before any loop: reloading is stiffer."""
    rise = curve.rise
    still = first(rise.steps - rise.steps[0] > MIN_TRAVEL) or 0
    earliest = still if still >= MIN_STEPS else 0
    loop = int(rise.levels.searchsorted(curve.unloaded_at)) if curve.unloaded_at else 0
    # A loop lower down only beds the joint in.
    latest = max(loop * 2 // 3, earliest) if loop > STEPS // 4 else STEPS
    return all_windows().starting(earliest, latest)


def _noise(curve: LoadingCurve, shapes: Shapes, usable: slice) -> _Noise:
    """The noise beside a first guess at the line: the window that is best at being both steep and long."""
    rise, windows = curve.rise, all_windows()
    guess = usable.start + int((shapes.slope / windows.root_size)[usable].argmin())
    compliance, top = float(shapes.slope[guess]) / rise.step_load, max(int(windows.end[guess]), STEPS // 3)
    sample = scatter_about(curve, compliance, rise.levels[top])
    readings = curve.readings(rise.levels[0], rise.levels[top], rise.steps[top - 1] - rise.steps[0])
    from_load = min(curve.load_noise * compliance / sample, 1.0) ** 2 if sample else 0.0
    return _Noise(sample, sample * (top / max(readings, 1.0)) ** 0.5, from_load)


def _strict_score(shapes: Shapes, step_noise: float, softer: Array, steepest: float) -> Array:
    windows = all_windows()
    bend = shapes.bend / (step_noise**2 + (MIN_NOISE * STEPS * steepest) ** 2)
    softness = np.maximum(np.log(softer), 0) / SOFTNESS
    # The logarithm makes a bend count by its order of size, so a curve that bends everywhere still has a best part.
    crookedness = 0.5 * np.log1p(bend / CHANCE_BEND)
    return np.asarray(
        LENGTH_POWER * windows.log_size - crookedness - softness * (1 + 0.5 * softness) - windows.lateness
    )


def _broad_score(shapes: Shapes) -> Array:
    windows = all_windows()
    steepness = -STEEP_POWER * np.log(shapes.slope + 2 * STRAY / windows.size)
    return np.asarray(windows.log_size + steepness - shapes.misfit / STRAY**2 - EARLINESS * windows.lateness)


def _slope_error(shapes: Shapes, noise: _Noise, weight: Array) -> float:
    """The relative error of the strict window's slope.

    White noise in the load counts half: it averages out as the strict score assumes, and a gauge's catches do not.
    """
    variance = np.maximum(shapes.misfit, noise.step**2) - noise.from_load * noise.step**2 / 2
    return float(weight.dot(np.sqrt(variance) / all_windows().lever) / weight.dot(shapes.slope))


def _stiffens(shapes: Shapes, step_noise: float) -> bool:
    """Whether the curve grows steeper all the way up. Then its start is no toe, for no straight part follows."""
    windows, quarter = all_windows(), STEPS // 4
    first_, second, third = (windows.position(start, start + quarter) for start in (0, quarter, 2 * quarter))
    half = windows.position(2 * quarter, STEPS)
    slopes = [shapes.slope.item(window) for window in (first_, second, third, half)]
    chance = 4 * step_noise / windows.lever.item(first_)
    # The upper half's slope lies midway between those of its two quarters.
    return all(
        (slope - later) * times > STIFFENING * slope + chance
        for slope, later, times in zip(slopes, slopes[1:], (1, 1, 2), strict=False)
    )


def _first_stretch(curve: LoadingCurve, noise: _Noise) -> LinearPortion | None:
    """The line through the shortest start of the curve that gives its slope to about `RAGGED`."""
    rise = curve.rise
    slope = (rise.steps[STEPS // 4] - rise.steps[0]) / (STEPS // 4)
    size = min(max(steps_needed(noise.step / slope, RAGGED), 0.5), STEPS / 4)
    line = _line_between(rise, np.array([0, size]))
    customary = _line_between(rise, np.array(CUSTOMARY))
    if line is None or customary is None:
        return None
    return LinearPortion(
        line, noise.sample, noise.step, customary.stiffness, _columns(line, customary), ("stiffening",)
    )


def _relative(score: Array, usable: slice) -> Array:
    """The score against the best."""
    relative = score - largest(score[usable])
    relative[: usable.start] = relative[usable.stop :] = _UNUSABLE
    return np.maximum(relative, _UNUSABLE)


def _weights(score: Array) -> Array:
    weight = np.exp(SHARPNESS * score)
    return np.asarray(weight / weight.sum())


def _mean_window(weight: Array) -> Array:
    return np.asarray(all_windows().ends.dot(weight))


def _nearest_window(ends: Array) -> int:
    windows = all_windows()
    start = min(round(ends.item(0)), windows.start.item(-1))
    return windows.position(start, max(round(ends.item(1)), start + MIN_STEPS))


def _is_doubtful(shapes: Shapes, noise: _Noise, window: int) -> bool:
    error = noise.step / all_windows().lever[window] / shapes.slope[window]
    return bool(max(_straying(shapes, window), error / 2) > DOUBTFUL)


def _starts_stiffer(rise: Rise, line: FittedLine, noise: _Noise, straying: float) -> bool:
    """Whether the line follows a second branch, or is a chord across the knee between two.

    Such a line passes to the left of the curve's start, where the line past a toe passes to the right.
    """
    lead = float(rise.steps[0]) - line.disp_at(float(rise.levels[0]) + rise.step_load / 2)
    second_branch = lead > max(MIN_LEAD * line.travel, STRAY, NOISE_SPAN * noise.sample)
    return second_branch or (lead > CHORD_LEAD * line.travel and straying > CHORD_STRAYING)


def _straying(shapes: Shapes, window: int) -> float:
    """How far the curve strays from a window's line, as a share of the line's travel."""
    return float(shapes.misfit[window] ** 0.5 / (shapes.slope[window] * all_windows().size[window]))


def _line_between(rise: Rise, ends: Array) -> FittedLine | None:
    return fit_line(rise, *(rise.levels[0] + ends * rise.step_load).tolist())


def _lines(rise: Rise, shapes: Shapes, which: NDArray[np.intp]) -> Array:
    windows = all_windows()
    stiffness = rise.step_load / shapes.slope[which]
    low, high = rise.levels[windows.start[which]], rise.levels[windows.end[which]]
    return np.array([stiffness, shapes.middle[which] - (low + high) / 2 / stiffness, low, high])


def _columns(*lines: FittedLine) -> Array:
    return np.array([(line.stiffness, line.origin, line.low, line.high) for line in lines]).T
