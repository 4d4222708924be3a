"""The S–N line, log N = intercept + slope·log S, with S the stress range in MPa and logarithms to base 10."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from jointlab.errors import InputError
from jointlab.statistics.censored import Floats, Mask, fit_censored, profile_interval

#: Of the intervals, the band and the linearity test.
CONFIDENCE_LEVEL = 0.95
#: Two failures fix a line; a third gives it a scatter.
MIN_FAILURES = 3
#: Stresses within 3% are one level with its loading error, and say nothing of a slope.
SAME_LEVEL_RATIO = 1.03
# For the linearity test, tests within a twentieth of the tested span of log S are replicates.
_REPLICATES_WITHIN = 0.05


@dataclass(frozen=True)
class Lives:
    """Fatigue tests: the stress range in MPa, the cycles endured, and whether each was stopped unbroken."""

    stress: Floats
    cycles: Floats
    run_out: Mask

    @classmethod
    def of(cls, stress: ArrayLike, cycles: ArrayLike, run_out: ArrayLike = False) -> "Lives":
        ranges = np.asarray(stress, dtype=float)
        return cls(ranges, np.asarray(cycles, dtype=float), np.broadcast_to(np.asarray(run_out, bool), ranges.shape))

    def where(self, kept: Mask) -> "Lives":
        return Lives(self.stress[kept], self.cycles[kept], self.run_out[kept])

    @property
    def failures(self) -> "Lives":
        return self.where(~self.run_out)


@dataclass(frozen=True)
class SNLine:
    """The median line. `sigma` is the scatter of log N: E739's s without run-outs, else the likelihood's σ."""

    lives: Lives
    intercept: float
    slope: float
    sigma: float
    is_slope_fixed: bool
    #: The covariance of intercept and slope, over σ².
    leverage: Floats

    @property
    def by_likelihood(self) -> bool:
        return bool(self.lives.run_out.any())

    @property
    def parameters(self) -> int:
        return 1 if self.is_slope_fixed else 2

    @property
    def freedom(self) -> int:
        """Degrees of freedom. Run-outs add none."""
        return len(self.lives.failures.stress) - self.parameters

    @property
    def unbiased_sigma(self) -> float:
        """σ with the correction for the fitted parameters that E739's s has already."""
        return self.sigma * math.sqrt(1 + self.parameters / self.freedom) if self.by_likelihood else self.sigma

    @property
    def span(self) -> Floats:
        """The lowest and highest range at which a test failed."""
        stress = self.lives.failures.stress
        return np.array([stress.min(), stress.max()])

    def log_life(self, stress: ArrayLike) -> Floats:
        return np.asarray(self.intercept + self.slope * np.log10(stress), dtype=float)

    def leverage_at(self, stress: ArrayLike) -> Floats:
        x = np.log10(stress)
        return np.asarray(self.leverage[0, 0] + 2 * x * self.leverage[0, 1] + x**2 * self.leverage[1, 1], dtype=float)

    def band(self, stress: ArrayLike) -> Floats:
        """Half the width in log N of ASTM E739's confidence band for the whole median line."""
        factor = self.parameters * special.fdtri(self.parameters, self.freedom, CONFIDENCE_LEVEL)
        return np.asarray(self.unbiased_sigma * np.sqrt(factor * self.leverage_at(stress)), dtype=float)

    def design_intercept(self, survival: float, confidence: float) -> float:
        """Of the parallel line that a share `survival` outlives, with this confidence at every range in the span.

        A one-sided tolerance limit: exact without run-outs, and with them an approximation.
        """
        root = math.sqrt(self.leverage_at(self.span).max())
        factor = root * special.nctdtrit(self.freedom, special.ndtri(survival) / root, confidence)
        return float(self.intercept - factor * self.unbiased_sigma)


def fit_sn_line(lives: Lives, slope: float | None = None) -> SNLine:
    """Log N on log S: ASTM E739's least squares, or maximum likelihood if there are run-outs.

    `slope`, such as −3, fixes the slope. Raises InputError, with the reason, where the tests give no line.
    """
    failed = lives.failures.stress
    if len(failed) < MIN_FAILURES:
        raise InputError(f"A line needs at least {MIN_FAILURES} failures, and there are {len(failed) or 'none'}.")
    if slope is None and failed.max() < SAME_LEVEL_RATIO * failed.min():
        raise InputError("All the failures are at one stress level, which gives no slope.", "Fix it with --slope 3.")
    design, y = _regression(lives, slope)
    leverage, count = np.zeros((2, 2)), design.shape[1]
    if lives.run_out.any():
        try:
            fit = fit_censored(design, y, lives.run_out)
        except InputError:
            raise InputError("The failures lie exactly on a line, so the likelihood has no maximum.") from None
        coefficients, sigma = fit.coefficients, fit.sigma
        leverage[:count, :count] = fit.covariance / sigma**2
    else:
        coefficients = np.linalg.lstsq(design, y)[0].astype(float)
        sigma = math.sqrt(np.sum((y - design @ coefficients) ** 2) / (len(y) - count))
        leverage[:count, :count] = np.linalg.inv(design.T @ design)
    fitted_slope = float(coefficients[1]) if slope is None else slope
    if fitted_slope > -1e-9:
        remedy = "Check the data, or fix the slope with --slope 3."
        raise InputError("Life does not fall as the stress rises in these tests, so they give no S–N line.", remedy)
    return SNLine(lives, float(coefficients[0]), fitted_slope, sigma, slope is not None, leverage)


def _regression(lives: Lives, slope: float | None) -> tuple[Floats, Floats]:
    x, y = np.log10(lives.stress), np.log10(lives.cycles)
    return (np.column_stack([np.ones_like(x), x]), y) if slope is None else (np.ones((len(x), 1)), y - slope * x)


def intervals(line: SNLine) -> list[tuple[float, float]]:
    """Of the intercept and, if it is free, the slope: by Student's t, or with run-outs by profile likelihood."""
    if line.by_likelihood:
        design, y = _regression(line.lives, line.slope if line.is_slope_fixed else None)
        fit = fit_censored(design, y, line.lives.run_out)
        return [
            profile_interval(design, y, line.lives.run_out, fit, at, CONFIDENCE_LEVEL) for at in range(line.parameters)
        ]
    halves = special.stdtrit(line.freedom, (1 + CONFIDENCE_LEVEL) / 2) * line.sigma * np.sqrt(np.diag(line.leverage))
    both = zip((line.intercept, line.slope), map(float, halves), strict=True)
    return [(value - half, value + half) for value, half in both][: line.parameters]


class Linearity(NamedTuple):
    """The line is rejected where `f` exceeds `critical`."""

    f: float
    critical: float
    p: float


def linearity(line: SNLine) -> Linearity | None:
    """ASTM E739's test of the line against a mean for each level. None without enough levels or replicates.

    With run-outs, the likelihood ratio of the same two models is put on the scale of F.
    """
    lives, levels = line.lives, stress_levels(line.lives.stress)
    with_failure = np.isin(levels, levels[~lives.run_out])
    lives, levels = lives.where(with_failure), np.unique(levels[with_failure], return_inverse=True)[1]
    members = np.eye(levels.max() + 1)[levels]
    failures, y = len(lives.failures.stress), np.log10(lives.cycles)
    between, within = members.shape[1] - line.parameters, failures - members.shape[1]
    if between < 1 or within < 1:
        return None
    if lives.run_out.any():
        try:
            straight = fit_censored(*_regression(lives, line.slope if line.is_slope_fixed else None), lives.run_out)
            gain = fit_censored(members, y, lives.run_out).log_likelihood - straight.log_likelihood
        except InputError:
            return None
        ratio = math.expm1(2 * max(gain, 0) / failures)
    else:
        counts = members.sum(axis=0)
        means, on_line = y @ members / counts, line.log_life(lives.stress) @ members / counts
        pure_error = float(np.sum((y - means[levels]) ** 2))
        if pure_error < 1e-20:
            return None
        ratio = float(counts @ (on_line - means) ** 2) / pure_error
    f = ratio * within / between
    return Linearity(
        f, float(special.fdtri(between, within, CONFIDENCE_LEVEL)), float(special.fdtrc(between, within, f))
    )


def stress_levels(stress: Floats) -> NDArray[np.intp]:
    """Each test's level, numbered from the lowest.

    >>> stress_levels(np.array([100.0, 200.0, 101.0, 150.0])).tolist()
    [0, 2, 0, 1]
    """
    x = np.log10(stress)
    width = _REPLICATES_WITHIN * np.ptp(x) if np.ptp(x) >= math.log10(SAME_LEVEL_RATIO) else math.inf
    starts = [x.min()]
    for value in np.unique(x):
        if value > starts[-1] + width:
            starts.append(value)
    return np.searchsorted(starts, x, side="right") - 1
