"""One A and B for a group of specimens, with intervals from the scatter between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointlab.errors import InputError
from jointlab.models.semi_rigid import LN10, MAX_EXPONENT, fit_semi_rigid_in_bulk, semi_rigid_load, shape_and_slope
from jointlab.reduction.series import Array

__all__ = ["PooledFit", "pool_semi_rigid"]

Interval = tuple[float | None, float | None]

CONFIDENCE = 0.95
#: Two specimens leave one degree of freedom, and an interval of ±12.7 standard errors says nothing.
MIN_SPECIMENS = 3
#: Student's t is at least the normal 1.96, and Newton's steps from there settle in ten.
_NORMAL_T, _NEWTON_STEPS = 1.959, 12
_UNBOUNDED = (None, None)
_CIRCLE = np.array([np.cos(np.linspace(0, 2 * np.pi, 181)), np.sin(np.linspace(0, 2 * np.pi, 181))])


@dataclass(frozen=True)
class PooledFit:
    """N = A(10^(B·d) − 1) through `n` specimens (N, mm), valid up to `max_disp`.

    The 95% intervals are for the group's mean curve, not for one more specimen. Where B's includes zero,
    the curve may be straight, and A's is unbounded: None.
    """

    A: float
    B: float
    A_low: float | None
    A_high: float | None
    B_low: float | None
    B_high: float | None
    r2: float
    max_disp: float
    n: int

    def load_at(self, disp: ArrayLike) -> Array:
        """The law's load in N at these displacements in mm."""
        return semi_rigid_load(disp, self.A, self.B)


def pool_semi_rigid(samples: Sequence[tuple[Array, Array]]) -> PooledFit | None:
    """Least squares through every specimen's (disp, load), each specimen weighing the same. None if nothing fits."""
    samples = [sample for sample in samples if len(sample[0])]
    if not samples:
        return None
    sizes = np.array([len(disp) for disp, _ in samples])
    disp, load = (np.concatenate(channel, dtype=np.float64) for channel in zip(*samples, strict=True))
    try:
        fit = fit_semi_rigid_in_bulk(disp, load, weights=np.repeat(1 / sizes, sizes))
    except InputError:
        return None
    reach = float(disp.max())
    A_interval: Interval = _UNBOUNDED
    B_interval: Interval = _UNBOUNDED
    end_load, bend = float(fit.load_at(reach)), math.asinh(fit.B * LN10 * reach)
    if len(samples) >= MIN_SPECIMENS and reach > 0 and end_load > 0:
        covariance = _jackknife(disp / reach, load / end_load, sizes, bend)
        if covariance is not None:
            A_interval, B_interval = _intervals(covariance, len(samples), end_load, bend, reach)
    return PooledFit(fit.A, fit.B, *A_interval, *B_interval, fit.r2, reach, len(samples))


def _jackknife(x: Array, y: Array, sizes: NDArray[np.intp], bend: float) -> Array | None:
    """Covariance of (log end load, bend), from one Gauss–Newton step with each specimen left out in turn."""
    shape, slope = shape_and_slope(x, bend)
    misfit, starts = y - shape, np.cumsum(sizes) - sizes

    def others(values: Array) -> Array:
        own: Array = np.add.reduceat(values, starts) / sizes
        return float(own.sum()) - own

    shape_shape, shape_slope, slope_slope = others(shape * shape), others(shape * slope), others(slope * slope)
    along_shape, along_slope = others(shape * misfit), others(slope * misfit)
    determinant = shape_shape * slope_slope - shape_slope**2
    if not (determinant > 1e-12 * shape_shape * slope_slope).all():
        return None
    steps = np.array(
        [slope_slope * along_shape - shape_slope * along_slope, shape_shape * along_slope - shape_slope * along_shape]
    )
    steps /= determinant
    steps -= steps.sum(axis=1, keepdims=True) / len(sizes)
    return np.asarray(steps @ steps.T * (1 - 1 / len(sizes)))


def _intervals(covariance: Array, n: int, end_load: float, bend: float, reach: float) -> tuple[Interval, Interval]:
    """The extremes of A and of B on the ellipse of Student's t standard errors around the fit."""
    variances, axes = np.linalg.eigh(covariance)
    radii = students_t(n - 1) * np.sqrt(np.maximum(variances, 0))
    log_factors, bend_steps = (axes * radii) @ _CIRCLE
    if (bend + bend_steps).max() > math.asinh(MAX_EXPONENT) or max(bend_steps.max(), log_factors.max()) > 30:
        return _UNBOUNDED, _UNBOUNDED
    rates = np.sinh(bend + bend_steps)
    B_interval = (float(rates.min()) / (LN10 * reach), float(rates.max()) / (LN10 * reach))
    if rates.min() <= 1e-6 and rates.max() >= -1e-6:
        return _UNBOUNDED, B_interval
    A = end_load * np.exp(log_factors) / np.expm1(rates)
    return (float(A.min()), float(A.max())), B_interval


@cache
def students_t(freedom: int) -> float:
    """The t within which `CONFIDENCE` of Student's distribution lies, without the cost of importing SciPy.

    With t = √freedom · tan θ, the density of θ is proportional to cos(θ)^(freedom − 1). Integration by parts
    gives its integral from that of the power two lower.

    >>> round(students_t(4), 3)
    2.776
    """

    def integral(angle: float) -> float:
        sine, cosine = math.sin(angle), math.cos(angle)
        area = angle if freedom % 2 else sine
        for power in range(3 - freedom % 2, freedom, 2):
            area = (sine * cosine ** (power - 1) + (power - 1) * area) / power
        return area

    wanted, angle = CONFIDENCE * integral(math.pi / 2), math.atan(_NORMAL_T / math.sqrt(freedom))
    for _ in range(_NEWTON_STEPS):
        angle += (wanted - integral(angle)) / math.cos(angle) ** (freedom - 1)
    return math.sqrt(freedom) * math.tan(angle)
