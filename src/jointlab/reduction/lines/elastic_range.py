"""The steepest stretch of a curve, and the noise beside it: the yardsticks for plateaus and for flags."""

from dataclasses import dataclass

import numpy as np

from jointlab.reduction.lines.fitted_line import scatter_about
from jointlab.reduction.rise import STEPS, LoadingCurve
from jointlab.reduction.series import first, smallest

#: The lengths of the stretches that are tried, and the step at which the last one starts.
LENGTHS, LATEST_START = (8, 16, 32), int(0.6 * STEPS)
#: A slope is taken this many standard errors less steep, so that a catch of the gauge is not the steepest.
STANDARD_ERRORS = 2.0

_START, _LENGTH = np.array([(start, length) for start in range(LATEST_START + 1) for length in LENGTHS]).T
_LEVER = np.sqrt(_LENGTH * (_LENGTH**2 - 1) / 12)
_FROM_CENTRE = np.arange(STEPS) - (_START + (_LENGTH - 1) / 2)[:, None]
#: Times the steps of a rise, this gives the least-squares slope of each stretch.
_SLOPE_WEIGHTS = _FROM_CENTRE * (np.abs(_FROM_CENTRE) < _LENGTH[:, None] / 2) / _LEVER[:, None] ** 2


@dataclass(frozen=True)
class ElasticRange:
    #: The highest stiffness that the curve surely has, in N/mm.
    stiffness: float
    #: The noise of one sample, and of one step of load, as mm beside a line that steep.
    scatter: float
    step_noise: float


def elastic_range(curve: LoadingCurve) -> ElasticRange:
    """Of the stretches that start after the gauge has freed itself, and well before any loop: reloading is stiffer."""
    rise = curve.rise
    still = first(rise.steps - rise.steps[0] > curve.least_travel) or 0
    earliest = min(still, LATEST_START) if still >= LENGTHS[0] else 0
    latest = max(int(rise.levels.searchsorted(curve.first_loading_up_to)), earliest)
    usable = slice(earliest * len(LENGTHS), (latest + 1) * len(LENGTHS))
    slopes = np.maximum(_SLOPE_WEIGHTS[usable].dot(rise.steps - rise.steps[0]), 1e-15)

    guess = int((slopes / np.sqrt(_LENGTH[usable])).argmin())
    top = max(int(_START[usable][guess] + _LENGTH[usable][guess]), STEPS // 3)
    scatter = scatter_about(curve, slopes.item(guess) / rise.step_load, rise.levels[top])
    readings = curve.readings(rise.levels[0], rise.levels[top], rise.steps[top - 1] - rise.steps[0])
    step_noise = scatter * (top / max(readings, 1.0)) ** 0.5
    steepest = smallest(slopes + STANDARD_ERRORS * step_noise / _LEVER[usable])
    return ElasticRange(rise.step_load / steepest, scatter, step_noise)
