"""The `Law` interface, and the least-squares fit that serves every load–slip law."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jointlab.units import Dimension

Array = NDArray[np.float64]

#: With load and displacement scaled to 1, a parameter a million times larger or smaller has run away.
LOG_RANGE = math.log(1e6)
#: A positive parameter whose standard error exceeds it is not determined by the curve.
MAX_RELATIVE_ERROR = 1.0
#: Residuals are never taken as smaller than this share of the peak, so that an exact fit has a finite AIC, and
#: a parameter that has no effect on it still shows a large error.
MIN_RMSE = 1e-7


@dataclass(frozen=True)
class Parameter:
    """A law's unknown. With a `ceiling`, a fit that wants more holds it there."""

    name: str
    meaning: str
    dimension: Dimension
    positive: bool = True
    ceiling: float = math.inf


@dataclass(frozen=True)
class Law:
    """`load(disp, *parameters)`, and `guesses(disp, load)`: candidate parameters for a curve scaled to 1 by 1."""

    name: str
    title: str
    parameters: tuple[Parameter, ...]
    load: Callable[..., Array]
    guesses: Callable[[Array, Array], Iterable[Sequence[float]]]


@dataclass(frozen=True)
class LawFit:
    """Parameters and their standard errors by name, in N and mm. One held at its ceiling has no error."""

    values: Mapping[str, float]
    stderr: Mapping[str, float | None]
    rmse: float


def best_multiples(load: Array, *shapes: Array) -> list[float]:
    """The least-squares multiples of `shapes` whose sum is `load`."""
    return [float(value) for value in np.linalg.lstsq(np.column_stack(shapes), load)[0]]


def aic(rmse: float, peak: float, points: int, parameters: int) -> float:
    """Akaike's criterion as lmfit defines it, n·ln(RSS/n) + 2k, with loads in N. The lowest is the best."""
    return 2 * points * math.log(max(rmse, MIN_RMSE * peak)) + 2 * parameters


def fit_law(law: Law, disp: Array, load: Array) -> LawFit | None:
    """Least squares through lmfit (mm, N; displacements from zero up). None if the curve does not determine the law."""
    if len(disp) <= len(law.parameters) or not (disp.max() > 0 and load.max() > 0):
        return None
    reach, peak = float(disp.max()), float(load.max())
    x, y = disp / reach, load / peak
    guesses = [
        guess
        for guess in law.guesses(x, y)
        if all(value > 0 for value, parameter in zip(guess, law.parameters, strict=True) if parameter.positive)
    ]
    if not guesses:
        return None
    start = min(guesses, key=lambda guess: float(np.sum((law.load(x, *guess) - y) ** 2)))
    values, result = _minimise(law, x, y, start, held=())
    held = [p.name for p, value in zip(law.parameters, values, strict=True) if value > p.ceiling]
    if held:
        start = [min(value, p.ceiling) for p, value in zip(law.parameters, values, strict=True)]
        values, result = _minimise(law, x, y, start, held)

    rmse = math.sqrt(np.mean((law.load(x, *values) - y) ** 2))
    if result.covar is None or not math.isfinite(rmse) or not (np.diag(result.covar) > 0).all():
        return None
    variance = max(rmse, MIN_RMSE) ** 2 * len(x) / (len(x) - result.nvarys)
    errors = dict(zip(result.var_names, np.sqrt(np.diag(result.covar) * variance), strict=True))
    scales = {Dimension.FORCE: peak, Dimension.STIFFNESS: peak / reach, Dimension.PER_LENGTH: 1 / reach}
    fitted: dict[str, float] = {}
    stderr: dict[str, float | None] = {}
    for parameter, value in zip(law.parameters, values, strict=True):
        error, scale = errors.get(parameter.name), scales.get(parameter.dimension, 1.0)
        if parameter.positive and error is not None:
            if error > MAX_RELATIVE_ERROR or abs(math.log(value)) >= LOG_RANGE:
                return None
            error *= value
        fitted[parameter.name] = value * scale
        stderr[parameter.name] = None if error is None else float(error) * scale
    return LawFit(fitted, stderr, rmse * peak)


def _minimise(law: Law, x: Array, y: Array, start: Sequence[float], held: Sequence[str]) -> tuple[list[float], Any]:
    """Positive parameters are fitted by their logarithms, which keeps them positive and evens their scales."""
    import lmfit

    def natural(unknowns: Any) -> list[float]:
        # Shifting the logarithms away from zero keeps MINPACK's relative difference step from vanishing.
        return [
            math.exp(min(max(unknown.value, -1), 2 * LOG_RANGE + 1) - LOG_RANGE) if p.positive else unknown.value - 1
            for p, unknown in zip(law.parameters, unknowns.values(), strict=True)
        ]

    unknowns = lmfit.Parameters()
    for parameter, value in zip(law.parameters, start, strict=True):
        shifted = math.log(value) + LOG_RANGE if parameter.positive else value + 1
        unknowns.add(parameter.name, shifted, vary=parameter.name not in held)
    minimizer = lmfit.Minimizer(
        lambda trial: law.load(x, *natural(trial)) - y, unknowns, nan_policy="propagate", scale_covar=False
    )
    with np.errstate(all="ignore"):
        result = minimizer.leastsq(ftol=1e-12, xtol=1e-12, epsfcn=1e-15, max_nfev=600)
    return natural(result.params), result
