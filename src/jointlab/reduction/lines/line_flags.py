"""What an engineer should know about the line. Nothing here moves a result."""

import numpy as np

from jointlab.reduction.lines.fitted_line import FittedLine
from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.rise import STEPS, LoadingCurve
from jointlab.reduction.series import evenly_spaced, first

#: The readings of a ragged curve scatter by more than this share of the travel across the window.
RAGGED = 0.03
#: The slope is uncertain when the curve strays from the line by this share of that travel (RMS), as it does from a
#: chord across a knee; or when the slope's relative standard error is three times this.
MAX_STRAYING = 0.18
#: A start is stiff when the curve covers this share of the window's top in under this share of the line's travel.
#: The usual laws, which have no knee there, take at least 0.4.
STIFF_START_LOAD, STIFF_START_TRAVEL = 0.27, 0.15
#: A second rise lies this many diameters beyond the line, and climbs this many steps.
SECOND_RISE_OFFSET, SECOND_RISE_STEPS = 0.25, 12
_PARTS = 16


def line_flags(curve: LoadingCurve, line: FittedLine, scatter: float, on_bearing_branch: bool) -> list[str]:
    """The flags of an automatic line. `scatter` is the noise of one sample, in mm beside it."""
    rise = curve.rise
    levels = evenly_spaced(line.low, line.high, _PARTS + 1)
    off_line = rise.mean_disp(levels) - line.origin - (levels[1:] + levels[:-1]) / 2 / line.stiffness
    straying = (off_line.dot(off_line) / _PARTS) ** 0.5
    error = scatter * (12 / max(curve.readings(line.low, line.high, line.travel), 1.0)) ** 0.5
    raised = {
        "ragged_curve": scatter > RAGGED * line.travel,
        "uncertain_stiffness": max(straying, error / 3) > MAX_STRAYING * line.travel,
        "stiff_start": not on_bearing_branch and _starts_stiffer(curve, line, scatter),
    }
    return [flag for flag, holds in raised.items() if holds]


def _starts_stiffer(curve: LoadingCurve, line: FittedLine, scatter: float) -> bool:
    """Whether the line follows a second branch, or is a chord across the knee between two."""
    rise = curve.rise
    climb = STIFF_START_LOAD * line.high - rise.levels.item(0) - rise.step_load / 2
    moved = float(np.interp(climb / rise.step_load, np.arange(STEPS), rise.steps)) - rise.steps.item(0)
    along_line = climb / line.stiffness
    return moved < STIFF_START_TRAVEL * along_line and along_line - moved > NOISE_SPAN * scatter


def rises_again(curve: LoadingCurve, line: FittedLine) -> bool:
    """Whether the joint is as stiff as its line again, far beyond it, as when a gap between the members closes."""
    rise = curve.rise
    far = first(rise.steps - line.origin - rise.levels[1:] / line.stiffness > SECOND_RISE_OFFSET * curve.diameter)
    steps = rise.steps[STEPS if far is None else far :]
    travel = steps[SECOND_RISE_STEPS:] - steps[:-SECOND_RISE_STEPS]
    return bool((travel < SECOND_RISE_STEPS * rise.step_load / line.stiffness).any())
