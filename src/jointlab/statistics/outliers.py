"""Outliers by the maximum normed residual (Grubbs's test), as CMH-17 and ASTM D7290 screen for them."""

import math
from collections.abc import Sequence
from functools import cache

from jointlab.statistics.descriptive import scatter

__all__ = ["critical_residual", "maximum_normed_residual", "outliers"]

SIGNIFICANCE = 0.05
#: Two values are always equally far from their mean.
MIN_SPECIMENS = 3
#: Values that agree to nine digits differ only by rounding.
_MIN_COV = 1e-9


@cache
def critical_residual(n: int) -> float:
    """The maximum normed residual that 5% of normal samples of this size exceed.

    >>> round(critical_residual(7), 3)
    2.02
    """
    from scipy.special import stdtrit

    t = float(stdtrit(n - 2, 1 - SIGNIFICANCE / (2 * n)))
    return (n - 1) / math.sqrt(n) * t / math.sqrt(n - 2 + t * t)


def maximum_normed_residual(values: Sequence[float]) -> tuple[float, int]:
    """How many standard deviations the farthest value is from the mean, and its position."""
    _, mean, sd, _ = scatter(values)
    if mean is None or sd is None or sd <= _MIN_COV * abs(mean):
        return 0.0, 0
    farthest = max(min(values), max(values), key=lambda value: abs(value - mean))
    return abs(farthest - mean) / sd, list(values).index(farthest)


def outliers(values: Sequence[float]) -> list[int]:
    """The positions of the outliers, worst first: the test is repeated without each one that it finds.

    >>> outliers([10.1, 9.8, 3.0, 10.0, 10.3])
    [2]
    """
    rest, positions, found = list(values), list(range(len(values))), []
    while len(rest) >= MIN_SPECIMENS:
        residual, at = maximum_normed_residual(rest)
        if residual <= critical_residual(len(rest)):
            break
        del rest[at]
        found.append(positions.pop(at))
    return found
