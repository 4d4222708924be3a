"""Maximum-likelihood linear regression with right-censored values and normal scatter."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from jointlab.errors import InputError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Newton's method on a concave function needs about ten steps; one that takes this many has no maximum to find.
_MAX_STEPS = 100
_LIKELIHOOD_TOLERANCE = 1e-13
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class CensoredFit:
    coefficients: Floats
    sigma: float
    #: Of the coefficients, from the observed information.
    covariance: Floats
    log_likelihood: float


class _Slopes(NamedTuple):
    value: float
    gradient: Floats
    information: Floats


def fit_censored(design: Floats, y: Floats, censored: Mask) -> CensoredFit:
    """Maximum likelihood of y = design·b + σ·z, where a censored y is a lower bound.

    In b/σ and 1/σ the log-likelihood is concave (Olsen 1978), so the maximum found is the only one.
    """
    start = np.linalg.lstsq(design, y)[0]
    residual = y - design @ start
    spread = float(np.sqrt(np.mean(residual**2)))
    no_scatter = InputError("the values lie exactly on a line, which leaves no scatter to estimate.")
    if spread <= 1e-12 * np.abs(y).max():
        raise no_scatter
    # Orthonormal columns and unit residuals keep every step well conditioned.
    basis, triangle = np.linalg.qr(design)
    columns = np.column_stack([-basis, residual / spread])
    at = np.append(np.zeros(design.shape[1]), 1.0)
    here = _slopes(columns, censored, at)
    for _ in range(_MAX_STEPS):
        try:
            step = np.linalg.solve(here.information, here.gradient)
        except np.linalg.LinAlgError:
            break
        if abs(step @ here.gradient) < _LIKELIHOOD_TOLERANCE * len(y):
            at = at + step
            back = np.linalg.inv(triangle) * spread
            jacobian = back @ np.column_stack([np.eye(len(start)), -at[:-1] / at[-1]]) / at[-1]
            covariance = jacobian @ np.linalg.inv(here.information) @ jacobian.T
            value = here.value - np.count_nonzero(~censored) * math.log(spread)
            return CensoredFit(start + back @ at[:-1] / at[-1], float(spread / at[-1]), covariance, float(value))
        while at[-1] + step[-1] <= 0 or (there := _slopes(columns, censored, at + step)).value < here.value:
            step /= 2
        at, here = at + step, there
    raise no_scatter


def _slopes(columns: Floats, censored: Mask, at: Floats) -> _Slopes:
    z, exact = columns @ at, np.count_nonzero(~censored)
    log_density, log_survival = -(z**2) / 2 - _LOG_ROOT_2PI, special.log_ndtr(-z)
    hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
    gradient = -columns.T @ np.where(censored, hazard, z)
    gradient[-1] += exact / at[-1]
    information = (columns.T * np.where(censored, hazard * (hazard - z), 1.0)) @ columns
    information[-1, -1] += exact / at[-1] ** 2
    value = np.where(censored, log_survival, log_density).sum() + exact * math.log(at[-1])
    return _Slopes(float(value), gradient, information)


def profile_interval(
    design: Floats, y: Floats, censored: Mask, fit: CensoredFit, index: int, level: float
) -> tuple[float, float]:
    """The values of one coefficient that a likelihood-ratio test at `level` does not reject."""
    others, limit = np.delete(design, index, axis=1), float(special.ndtri((1 + level) / 2))

    @cache
    def excess(value: float) -> float:
        held = fit_censored(others, y - value * design[:, index], censored)
        # The ratio's root is nearly straight in the coefficient, so few steps find where it crosses.
        return math.sqrt(2 * max(fit.log_likelihood - held.log_likelihood, 0)) - limit

    best, reach = float(fit.coefficients[index]), 3 * math.sqrt(fit.covariance[index, index])
    return _crossing(excess, best, -reach), _crossing(excess, best, reach)


def _crossing(excess: Callable[[float], float], start: float, reach: float) -> float:
    from scipy.optimize import brentq

    while excess(start + reach) < 0:
        reach *= 2
    return float(brentq(excess, start, start + reach, xtol=1e-7 * abs(reach)))
