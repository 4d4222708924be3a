"""Characteristic values: the 5th percentile of a strength as four standards estimate it, in the sample's own unit."""

import math
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Concatenate, NamedTuple, ParamSpec

import numpy as np

from jointlab.errors import InputError
from jointlab.statistics.descriptive import scatter

__all__ = ["Characteristic", "astm_d2915", "astm_d2915_nonparametric", "astm_d7290", "en_1990", "en_14358"]

Options = ParamSpec("Options")

FRACTILE = 0.05
NORMAL_QUANTILE = 1.6448536269514722
#: Of EN 14358 and ASTM D2915.
CONFIDENCE = 0.75
#: Where the tables of EN 14358, ASTM D2915 and EN 1990 (V unknown) begin.
MIN_SPECIMENS = 3
#: The least n for which the smallest value lies under the 5th percentile with 75% confidence: 0.95ⁿ ≤ 0.25.
MIN_N_NONPARAMETRIC = math.ceil(math.log(1 - CONFIDENCE) / math.log(1 - FRACTILE))
MIN_N_WEIBULL = 10
#: The standards do not believe a smaller coefficient of variation than this.
EN_14358_MIN_COV, EN_1990_MIN_COV = 0.05, 0.10

#: EN 1990 table D1: kn by n.
_KN_COV_KNOWN = {1: 2.31, 2: 2.01, 3: 1.89, 4: 1.83, 5: 1.80, 6: 1.77, 8: 1.74, 10: 1.72, 20: 1.68, 30: 1.67}
_KN_COV_UNKNOWN = {3: 3.37, 4: 2.63, 5: 2.33, 6: 2.18, 8: 2.00, 10: 1.92, 20: 1.76, 30: 1.73}
_KN_AT_INFINITY = 1.64
#: By n, the 80th percentile of shape·ln(estimated/true 5th percentile) in 400,000 simulated Weibull samples.
_WEIBULL_PIVOT = {10: 1.310, 15: 0.951, 20: 0.768, 30: 0.584, 50: 0.420}


class Characteristic(NamedTuple):
    """A characteristic value, or the reason why there is none."""

    value: float | None
    reason: str | None = None


class _Unobtainable(Exception):
    """The sample cannot give this standard's value."""


def _or_reason(
    estimate: Callable[Concatenate[Sequence[float], Options], float],
) -> Callable[Concatenate[Sequence[float], Options], Characteristic]:
    @wraps(estimate)
    def checked(values: Sequence[float], /, *arguments: Options.args, **options: Options.kwargs) -> Characteristic:
        if not all(0 < value < math.inf for value in values):
            return Characteristic(None, "needs values above zero")
        try:
            value = float(estimate(values, *arguments, **options))
        except _Unobtainable as why:
            return Characteristic(None, str(why))
        if value <= 0:
            return Characteristic(None, "the scatter is so wide that the value falls below zero")
        return Characteristic(value)

    return checked


def _require(values: Sequence[float], least: int) -> None:
    if len(values) < least:
        raise _Unobtainable(f"needs n ≥ {least}, has {len(values)}")


def _mean_and_sd(values: Sequence[float]) -> tuple[float, float]:
    _, mean, sd, _ = scatter(values)
    return mean or 0.0, sd or 0.0


@cache
def tolerance_factor(n: int) -> float:
    """ks of EN 14358 and K of ASTM D2915: the one-sided 95%/75% tolerance factor, from the noncentral t.

    >>> round(tolerance_factor(10), 3)
    2.104
    """
    from scipy.special import nctdtrit

    return float(nctdtrit(n - 1, NORMAL_QUANTILE * math.sqrt(n), CONFIDENCE)) / math.sqrt(n)


@_or_reason
def en_14358(values: Sequence[float], /, *, lognormal: bool = True, simplified: bool = False) -> float:
    """EN 14358:2016: the 5th percentile with 75% confidence; lognormal for a strength, normal for a density.

    With `simplified`, ks = (6.5n + 6)/(3.7n − 3), which the standard permits.

    >>> en_14358([10.0, 11.0])
    Characteristic(value=None, reason='needs n ≥ 3, has 2')
    """
    _require(values, MIN_SPECIMENS)
    n = len(values)
    factor = (6.5 * n + 6) / (3.7 * n - 3) if simplified else tolerance_factor(n)
    if lognormal:
        mean, sd = _mean_and_sd([math.log(value) for value in values])
        return math.exp(mean - factor * max(sd, EN_14358_MIN_COV))
    mean, sd = _mean_and_sd(values)
    return mean - factor * max(sd, EN_14358_MIN_COV * mean)


@cache
def fractile_factor(n: int, cov_known: bool = False) -> float:
    """kn of EN 1990 table D1, linear in 1/n between its entries."""
    table = _KN_COV_KNOWN if cov_known else _KN_COV_UNKNOWN
    sizes = sorted(table, reverse=True)
    factors = [_KN_AT_INFINITY, *(table[size] for size in sizes)]
    return float(np.interp(1 / n, [0, *(1 / size for size in sizes)], factors))


@_or_reason
def en_1990(values: Sequence[float], /, *, lognormal: bool = False, known_cov: float | None = None) -> float:
    """EN 1990:2002 annex D.7.2: the 5% fractile. A coefficient of variation from the sample is at least 0.10."""
    if known_cov is not None and not 0 < known_cov < math.inf:
        raise InputError(f"a coefficient of variation cannot be {known_cov}.", "Give a fraction, such as 0.15.")
    _require(values, 1 if known_cov else MIN_SPECIMENS)
    factor, cov = fractile_factor(len(values), known_cov is not None), known_cov or EN_1990_MIN_COV
    mean, sd = _mean_and_sd([math.log(value) for value in values] if lognormal else values)
    assumed = math.sqrt(math.log1p(cov**2)) if lognormal else cov * mean
    fractile = mean - factor * (assumed if known_cov else max(sd, assumed))
    return math.exp(fractile) if lognormal else fractile


@_or_reason
def astm_d2915(values: Sequence[float], /) -> float:
    """ASTM D2915: the normal tolerance limit with 95% content and 75% confidence."""
    _require(values, MIN_SPECIMENS)
    mean, sd = _mean_and_sd(values)
    return mean - tolerance_factor(len(values)) * sd


@cache
def tolerance_rank(n: int) -> int:
    """The highest rank whose value lies under the 5th percentile with 75% confidence; 0 if none does.

    >>> tolerance_rank(27), tolerance_rank(28)
    (0, 1)
    """
    from scipy.special import bdtrc

    return int(np.count_nonzero(bdtrc(np.arange(n), n, FRACTILE) >= CONFIDENCE))


@_or_reason
def astm_d2915_nonparametric(values: Sequence[float], /) -> float:
    """ASTM D2915: the same limit as an order statistic, which assumes no distribution."""
    _require(values, MIN_N_NONPARAMETRIC)
    return sorted(values)[tolerance_rank(len(values)) - 1]


def fit_weibull(values: Sequence[float]) -> tuple[float, float]:
    """Maximum-likelihood shape and scale of a two-parameter Weibull, for positive values that are not all equal."""
    largest = max(values)
    logs = np.log(np.asarray(values, dtype=np.float64) / largest)
    mean = float(logs.mean())
    # The likelihood equation rises with the shape, and is negative here. Newton's steps are kept inside the bracket.
    low, high = -1 / mean, math.inf
    shape = max(low, math.pi / math.sqrt(6) / float(logs.std()))
    for _ in range(100):
        weights = np.exp(shape * logs)
        centre = float(weights @ logs / weights.sum())
        misfit = centre - 1 / shape - mean
        step = misfit / (float(weights @ (logs - centre) ** 2 / weights.sum()) + 1 / shape**2)
        if abs(step) < 1e-12 * shape:
            break
        low, high = (low, shape) if misfit > 0 else (shape, high)
        shape = shape - step if low < shape - step < high else (low + high) / 2
    return shape, largest * float(weights.mean()) ** (1 / shape)


def data_confidence_factor(n: int, shape: float) -> float:
    """Ω of ASTM D7290, from its definition as an 80% lower confidence bound. Over 50 specimens count as 50."""
    n = min(n, max(_WEIBULL_PIVOT))
    # √n times the pivot is almost straight in 1/√n.
    roots = np.sqrt(sorted(_WEIBULL_PIVOT, reverse=True))
    pivot = np.interp(n**-0.5, 1 / roots, roots * sorted(_WEIBULL_PIVOT.values())) / math.sqrt(n)
    return math.exp(-pivot / shape)


@_or_reason
def astm_d7290(values: Sequence[float], /) -> float:
    """ASTM D7290: the 80% lower confidence bound on the 5th percentile of a two-parameter Weibull."""
    _require(values, MIN_N_WEIBULL)
    if math.isclose(min(values), max(values)):
        raise _Unobtainable("the values are all equal, so no Weibull distribution fits")
    shape, scale = fit_weibull(values)
    return data_confidence_factor(len(values), shape) * scale * math.pow(-math.log(1 - FRACTILE), 1 / shape)
