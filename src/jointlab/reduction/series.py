"""Small tools for a series of samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

#: Noise is pooled in under ten rounds, and a step back in one for each sample that it falls behind.
MAX_POOLING_ROUNDS = 40


def largest(values: Array) -> float:
    """`values.max()`, which takes four times as long to set up as `argmax` does."""
    return values.item(values.argmax())


def smallest(values: Array) -> float:
    return values.item(values.argmin())


def spread(values: Array) -> float:
    """The range from the smallest to the largest."""
    return largest(values) - smallest(values)


def median(values: Array) -> float:
    """The lower median, without the overhead of `np.median`."""
    middle = (len(values) - 1) // 2
    ordered = values.copy()
    ordered.partition(middle)
    return ordered.item(middle)


def evenly_spaced(start: float, end: float, count: int) -> Array:
    """`np.linspace` for two points or more, without its overhead."""
    values = np.arange(count, dtype=np.float64) * ((end - start) / (count - 1)) + start
    values[-1] = end
    return values


def moving_mean(values: Array, half_width: int) -> Array:
    """The centred mean of 2·half_width + 1 samples. It narrows at the ends, so a straight run stays as it is."""
    half = min(half_width, (len(values) - 1) // 2)
    if half < 1:
        return values
    sums, means = running_sum(values - values[0]), np.empty(len(values))
    width = 2 * half + 1
    odd = np.arange(1.0, width - 1, 2)
    means[:half] = sums[1 : width - 1 : 2] / odd
    np.divide(sums[width:] - sums[:-width], width, out=means[half:-half])
    means[: -half - 1 : -1] = (sums[-1] - sums[-2:-width:-2]) / odd
    means += values[0]
    return means


def running_sum(values: Array) -> Array:
    """The sums of the first 0, 1, 2, … values."""
    sums = np.zeros(len(values) + 1)
    np.add.accumulate(values, out=sums[1:])
    return sums


def highest_so_far(values: Array) -> Array:
    """The running maximum."""
    if len(values) < 1000 or values.dtype != np.float64:
        return np.maximum.accumulate(values)
    # From zero up, floats are in the order of their bits, and fmax accumulates integers four times as fast.
    bits = np.fmax.accumulate(values.view(np.int64))
    highest, negative = bits.view(np.float64), int(bits.searchsorted(0))
    np.maximum.accumulate(values[:negative], out=highest[:negative])
    return highest


def deepest_fall(values: Array) -> float:
    """The furthest that the series falls below its highest so far."""
    return largest(highest_so_far(values) - values) if np.count_nonzero(values[1:] < values[:-1]) else 0.0


def dips(values: Array, depth: float) -> NDArray[np.intp]:
    """Where the series falls more than `depth` below its highest so far: rows of that high point and its regaining."""
    below = highest_so_far(values) - values
    if not largest(below) > depth:
        return np.empty((0, 2), np.intp)
    highs = (below == 0).nonzero()[0]
    deep = (np.maximum.reduceat(below, highs)[:-1] > depth).nonzero()[0]
    return np.array((highs[deep], highs[deep + 1])).T


def never_falling(values: Array, tolerance: float, deepest: float = np.inf) -> Array:
    """The series made monotone: falls within `tolerance` are averaged out, and deeper ones are bridged.

    No fall is deeper than `deepest`.
    """
    if not np.count_nonzero(values[1:] < values[:-1]):
        return values
    bridged = np.maximum(values, highest_so_far(values) - tolerance) if deepest > tolerance else values
    if tolerance == 0:
        return bridged
    return _isotonic(bridged)


def _isotonic(values: Array) -> Array:
    """The nearest rising series by least squares: neighbours that are out of order are pooled, until none are.

    Importing SciPy costs as much as reducing hundreds of curves, so it only finishes what a few rounds do not.
    """
    means = values
    sums: NDArray[Any] = values
    counts: NDArray[Any] = np.ones(len(values))
    for _ in range(MAX_POOLING_ROUNDS):
        rises = means[1:] > means[:-1]
        if np.count_nonzero(rises) == len(rises):
            break
        pool = np.empty(len(means), np.intp)
        pool[0], pool[1:] = 0, rises
        np.add.accumulate(pool, out=pool)
        sums, counts = np.bincount(pool, sums), np.bincount(pool, counts)
        means = sums / counts
    else:
        from scipy.optimize import isotonic_regression

        means = isotonic_regression(means, weights=counts).x
    return means.repeat(counts.astype(np.intp))


def first(mask: NDArray[np.bool_]) -> int | None:
    """The index of the first true element."""
    if not len(mask):
        return None
    index = int(mask.argmax())
    return index if mask.item(index) else None


def last(mask: NDArray[np.bool_]) -> int | None:
    """The index of the last true element."""
    index = first(mask[::-1])
    return None if index is None else len(mask) - 1 - index


def at_crossing(values: Array, excess: Array, after: int) -> float:
    """`values` where `excess` passes through zero, between the samples `after − 1` and `after`."""
    was, now = excess.item(after - 1), excess.item(after)
    if after == 0 or was == now:
        return values.item(after)
    share = min(max(was / (was - now), 0.0), 1.0)
    return values.item(after - 1) + share * (values.item(after) - values.item(after - 1))
