"""The initial linear portion, chosen from the shape of the curve and the fastener's diameter alone.

A rounded curve gets the *standard* window, whose top is a fixed share of the load at a large offset. A curve with
a straight part that carries it most of the way to its yield gets the *straight* window, which ends just short of
the knee. A straightness score blends the two, so that no small change of the curve makes the line jump.
docs/methods.md states the rule in one paragraph.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.lines.fitted_line import FittedLine, fit_line
from jointlab.reduction.rise import STEPS, LoadingCurve
from jointlab.reduction.series import Array, evenly_spaced, first, largest, running_sum

#: The standard window's top, as a share of the load at which its line, offset by this many diameters, meets the curve.
TOP_SHARE, FAR_OFFSET = 0.7, 0.15
#: A window's bottom lies between these shares of its top: as low as the toe allows.
MIN_BOTTOM_SHARE, MAX_BOTTOM_SHARE = 0.2, 0.6
#: Straightness is a window's top over its yield at this offset, in diameters, less this many times its bend.
YIELD_OFFSET, BEND_PENALTY = 0.05, 11.0
#: The bend is the RMS distance from the line of so many equal parts, over the window's travel or, if less, so many
#: diameters.
BEND_PARTS, MAX_BEND_TRAVEL = 8, 0.1
#: The standard window holds up to the first straightness, and the straight one from the second.
ROUNDED, STRAIGHT = 0.48, 0.57
#: The knee is the top that scores best when the bend counts this many times more. The window ends this share of the
#: way there, since a gentle knee is noticed late.
KNEE_PENALTY, KNEE_MARGIN = 1.5, 0.875
#: A curve that stiffens throughout has its line up to the far offset, within this lowest share of the rise.
STIFFENING_SHARE = 0.25

#: Below this many steps, a twentieth of the rise, the joint is only settling in.
_MIN_TOP = 4
#: Rounding must not decide on which side of its own line a straight run lies. A share of the travel.
_ROUNDING = 1e-7
_OFFSETS = np.array([[FAR_OFFSET], [YIELD_OFFSET]])
_TOPS = np.arange(_MIN_TOP, STEPS + 1)
_ROWS = np.arange(len(_TOPS))
_BOUNDS = np.arange(STEPS + 1.0)
_MIDDLES = _BOUNDS[:-1] + 0.5
#: Wherever a part of a window can end.
_FINE_BOUNDS = np.arange(STEPS * BEND_PARTS + 1) / BEND_PARTS
#: For a window of each size, which of those bound its parts, and the mean middle of the steps in each, from its bottom.
_PART_BOUNDS = np.arange(STEPS + 1)[:, None] * np.arange(BEND_PARTS + 1)
_PART_MIDDLES = np.diff(np.interp(_FINE_BOUNDS, _BOUNDS, running_sum(_MIDDLES))[_PART_BOUNDS])
_PART_MIDDLES = _PART_MIDDLES * BEND_PARTS / _BOUNDS.clip(1)[:, None]
#: The latest bottom of each top, and 1 for the steps above it.
_LATEST = (MAX_BOTTOM_SHARE * _TOPS + _ROUNDING).astype(np.intp)
_ABOVE_TOP = (_TOPS[:, None] < _MIDDLES).astype(float)
#: The latest bottom among the steps from the earliest one to the top.
_LATEST_FINE_BOTTOM = round(STEPS * (MAX_BOTTOM_SHARE - MIN_BOTTOM_SHARE) / (1 - MIN_BOTTOM_SHARE))


@dataclass(frozen=True)
class LinearPortion:
    """The automatic line, and how far it is that of a straight part: from 0 for a rounded curve to 1."""

    line: FittedLine
    straightness: float = 0.0
    stiffening: bool = False


class _Candidates(NamedTuple):
    """For each top, the window that starts past the toe, and its line: disp = zero + slope · step."""

    bottom: NDArray[np.intp]
    slope: Array
    zero: Array


def find_portion(curve: LoadingCurve, above: float = 0.0, below: float = math.inf) -> LinearPortion | None:
    """The linear portion of the curve between two loads, the first counting as zero. None if the gauge gives none."""
    branch = curve.above(above)
    if branch.gauge_is_stuck:
        return None
    rise = branch.rise
    if branch.stiffens:
        far = np.interp(rise.disp[0] + FAR_OFFSET * curve.diameter, rise.disp, rise.load)
        low, straightness = rise.levels.item(0), 0.0
        high = float(np.clip(far, rise.levels[1], rise.levels[int(STIFFENING_SHARE * STEPS)]))
    else:
        high, straightness = _window_top(branch)
        high = min(high, below - above) if below > above else high
        low = _window_bottom(branch, high)
    line = fit_line(curve.rise, above + low, above + high)
    return LinearPortion(line, straightness, branch.stiffens) if line else None


def _window_top(curve: LoadingCurve) -> tuple[float, float]:
    """The load at the window's top, and the weight that the straight window has in it."""
    rise = curve.rise
    steps, start = rise.steps - rise.steps[0], rise.levels.item(0) / rise.step_load
    tops = _TOPS + start
    sums = running_sum(steps)
    lines = _candidates(steps, sums)
    # How far the curve lies right of each line, above that line's window.
    lag = np.array((np.ones(len(tops)), -lines.zero, -lines.slope)).T.dot((steps, np.ones(STEPS), _MIDDLES))
    lag *= _ABOVE_TOP

    far, yields = start + _first_crossings(lag, _OFFSETS * curve.diameter)
    shortfall = TOP_SHARE * far - tops
    row = int((shortfall <= 0).argmax())
    standard = tops[row] + (shortfall[row] / (shortfall[row - 1] - shortfall[row]) if row else 0.0)

    # A straight run above the standard window's far crossing is a second rise.
    reach, bend = tops / yields * (tops <= far[row]), BEND_PENALTY * _bends(curve, sums, lines)
    weight = min(max((largest(reach - bend) - ROUNDED) / (STRAIGHT - ROUNDED), 0.0), 1.0)
    straight = start + KNEE_MARGIN * _TOPS[(reach - KNEE_PENALTY * bend).argmax()]
    return float(standard + weight * (straight - standard)) * rise.step_load, weight


def _window_bottom(curve: LoadingCurve, high: float) -> float:
    """The load at the bottom of the window that has this top."""
    rise = curve.rise
    levels = evenly_spaced(max(rise.levels.item(0), MIN_BOTTOM_SHARE * high), high, STEPS + 1)
    steps = rise.mean_disp(levels)
    steps -= steps[0]
    past_toe = first(_toe_weights().dot(steps) <= _ROUNDING * steps.item(-1))
    low = levels.item(_LATEST_FINE_BOTTOM if past_toe is None else past_toe)
    return max(min(low, curve.first_loading_up_to), levels.item(0))


def _start_weights(size: Array) -> tuple[Array, Array]:
    """A line through steps y₀, y₁, … passes y₀'s place at a·Σyᵢ − b·Σi·yᵢ. These are a and b, for so many steps."""
    return (4 * size - 2) / (size * (size + 1)), 6 / (size * (size + 1))


@cache
def _toe_weights() -> Array:
    """Times a window's steps, this gives how far each lies left of the line through it and all above it."""
    place = np.arange(STEPS) - np.arange(_LATEST_FINE_BOTTOM)[:, None]
    a, b = _start_weights(STEPS - _BOUNDS[:_LATEST_FINE_BOTTOM, None])
    return np.asarray((a - b * place) * (place >= 0) - (place == 0))


@cache
def _sum_weights() -> tuple[Array, Array]:
    """For each top and bottom, what Σy and Σ(middle·y) are multiplied by to give the line at the bottom step."""
    bottoms = _MIDDLES[: _LATEST[-1] + 1]
    a, b = _start_weights(np.maximum(_TOPS[:, None] - bottoms + 0.5, 2))
    return a + b * bottoms, b


def _candidates(steps: Array, sums: Array) -> _Candidates:
    """Each window starts at the first step that does not lie left of its line, as a toe does."""
    (of_total, of_moment), count = _sum_weights(), _LATEST[-1] + 1
    moments = running_sum(steps * _MIDDLES)
    total, moment = sums[_MIN_TOP:, None] - sums[:count], moments[_MIN_TOP:, None] - moments[:count]
    past_toe = of_total * total - of_moment * moment <= steps[:count] + _ROUNDING * steps.item(-1)
    past_toe[_ROWS, _LATEST] = True
    bottom = past_toe.argmax(axis=1)
    size, centre, total = _TOPS - bottom, (_TOPS + bottom) / 2, total[_ROWS, bottom]
    slope = 12 * (moment[_ROWS, bottom] - centre * total) / (size * (size * size - 1))
    return _Candidates(bottom, slope, total / size - slope * centre)


def _first_crossings(lag: Array, offsets: Array) -> Array:
    """For each offset and line, the step at which the curve first lags it by that; the peak if it never does."""
    after = (lag > offsets[:, None]).argmax(axis=2)
    places = after + _ROWS * STEPS
    was, now = lag.take(places - 1), lag.take(places)
    met = now > offsets
    return np.where(met, after - 0.5 + (offsets - was) / np.where(met, now - was, 1.0), STEPS)


def _bends(curve: LoadingCurve, sums: Array, lines: _Candidates) -> Array:
    """How far the curve bends away from each line. No window is straighter than its gauge can show."""
    size = _TOPS - lines.bottom
    area = np.interp(_FINE_BOUNDS, _BOUNDS, sums)[BEND_PARTS * lines.bottom[:, None] + _PART_BOUNDS[size]]
    off_line = (area[:, 1:] - area[:, :-1]) * (BEND_PARTS / size)[:, None]
    off_line -= lines.slope[:, None] * _PART_MIDDLES[size] + (lines.zero + lines.slope * lines.bottom)[:, None]
    travel = np.maximum(lines.slope * size, 1e-12)
    readings = np.maximum(travel * curve.readings_per_mm / BEND_PARTS, 1.0)
    variance = np.maximum(np.einsum("ij,ij->i", off_line, off_line) / BEND_PARTS, curve.disp_noise**2 / readings)
    return np.asarray(np.sqrt(variance) / np.minimum(travel, MAX_BEND_TRAVEL * curve.diameter))
