"""A straight line through part of a curve's rise."""

import math
from dataclasses import dataclass

import numpy as np

from jointlab.reduction.noise import MIN_NOISE_POINTS, noise
from jointlab.reduction.rise import LoadingCurve, Rise

#: A window is cut into this many equal steps of load for the fit.
FIT_STEPS = 24
_ENDS_TO_LEVELS = np.array([np.linspace(1, 0, FIT_STEPS + 1), np.linspace(0, 1, FIT_STEPS + 1)])
_CENTRED = np.arange(FIT_STEPS) - (FIT_STEPS - 1) / 2
_MEAN_AND_TRAVEL = np.array([np.full(FIT_STEPS, 1 / FIT_STEPS), _CENTRED * FIT_STEPS / _CENTRED.dot(_CENTRED)]).T
#: Less movement than this in a window, in mm, is rounding: the line would be vertical.
_NO_TRAVEL = 1e-9


@dataclass(frozen=True)
class FittedLine:
    """load = stiffness · (disp − origin), fitted between the loads `low` and `high`. In mm and N."""

    stiffness: float
    origin: float
    low: float
    high: float

    def disp_at(self, load: float) -> float:
        return self.origin + load / self.stiffness

    @property
    def travel(self) -> float:
        """The displacement across the window."""
        return (self.high - self.low) / self.stiffness


def fit_line(rise: Rise, low: float, high: float) -> FittedLine | None:
    """Least squares of displacement on load between two loads, evenly weighted along the load.

    None if the rise has no part between them, or does not move there.
    """
    return next(iter(fit_lines(rise, (low, high))), None)


def fit_lines(rise: Rise, *windows: tuple[float, float]) -> list[FittedLine]:
    """The line of each window that has one. Several cost hardly more than one."""
    start, end = rise.load.item(0), rise.load.item(-1)
    within = [(float(max(low, start)), float(min(high, end))) for low, high in windows]
    within = [(low, high) for low, high in within if high - low > 1e-9 * abs(high)]
    if not within:
        return []
    disp = rise.mean_disp(np.array(within).dot(_ENDS_TO_LEVELS))
    origin = rise.disp.item(0)
    return [
        FittedLine(stiffness := (high - low) / travel, origin + mean - (low + high) / 2 / stiffness, low, high)
        for (low, high), (mean, travel) in zip(within, (disp - origin).dot(_MEAN_AND_TRAVEL).tolist(), strict=True)
        if travel > _NO_TRAVEL
    ]


def made_parallel(first: FittedLine, second: FittedLine) -> tuple[FittedLine, FittedLine]:
    """The two lines turned about their middles to the one slope that fits both windows best."""
    lines = first, second
    weights = [(line.high - line.low) ** 3 for line in lines]
    stiffness = sum(weights) / (weights[0] / first.stiffness + weights[1] / second.stiffness)

    def turned(line: FittedLine) -> FittedLine:
        middle = (line.low + line.high) / 2
        return FittedLine(stiffness, line.disp_at(middle) - middle / stiffness, line.low, line.high)

    return turned(first), turned(second)


def steps_needed(noise_in_steps: float, error: float) -> float:
    """How many steps give a slope to this relative error, when each step's noise is so many steps' travel."""
    return float((12 * (noise_in_steps / error) ** 2) ** (1 / 3))


def scatter_about(curve: LoadingCurve, compliance: float, high: float) -> float:
    """The noise of both channels up to the load `high`, as mm beside a line of this compliance (mm/N)."""
    end = max(curve.rise.reaching(high), MIN_NOISE_POINTS)
    scatter = noise(curve.disp[:end] - compliance * curve.load[:end])
    if curve.sparse:  # its uneven steps off the line would pass for noise
        scatter = min(scatter, math.hypot(curve.disp_noise, compliance * curve.load_noise))
    return max(scatter, curve.disp_noise)
