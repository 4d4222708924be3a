"""The ratio of two independent samples' means, with Fieller's confidence interval."""

import math
from typing import NamedTuple

from jointlab.statistics.descriptive import Scatter

__all__ = ["MeanRatio", "ratio_of_means"]


class MeanRatio(NamedTuple):
    ratio: float | None = None
    low: float | None = None
    high: float | None = None


def ratio_of_means(sample: Scatter, reference: Scatter, confidence: float = 0.95) -> MeanRatio:
    """Fieller (1954) for unequal variances, with Welch's degrees of freedom at the estimated ratio.

    There is no interval for a sample of one, nor where the reference's mean cannot be told from zero.
    """
    from scipy.special import stdtrit

    if sample.mean is None or not reference.mean:
        return MeanRatio()
    ratio = sample.mean / reference.mean
    if sample.sd is None or reference.sd is None:
        return MeanRatio(ratio)
    # The variances of the two means, in units of the reference's mean.
    own, other = (sample.sd / reference.mean) ** 2 / sample.n, (reference.sd / reference.mean) ** 2 / reference.n
    if not (variance := own + ratio**2 * other):
        return MeanRatio(ratio, ratio, ratio)
    share = own / variance
    t = float(stdtrit(1 / (share**2 / (sample.n - 1) + (1 - share) ** 2 / (reference.n - 1)), (1 + confidence) / 2))
    if (g := t**2 * other) >= 1:
        return MeanRatio(ratio)
    reach = t * math.sqrt(variance - g * own)
    return MeanRatio(ratio, (ratio - reach) / (1 - g), (ratio + reach) / (1 - g))
