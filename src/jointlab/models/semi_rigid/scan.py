"""The scan that finds the fit's global optimum. For a given bend, the best end load is linear."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from jointlab.models.semi_rigid.law import MAX_EXPONENT, MIN_RATE, Array

#: Once c times the spacing of the points passes this, the law is a step between two neighbours.
STEP_EXPONENT = 15.0
#: Neighbouring shapes of the scan differ by under 6% of the end load, too little to hide a minimum.
SCAN_STEP = 0.15
#: Where dips compete, each is scanned again at these shares of the way between its neighbours.
CLOSER_SCAN = np.linspace(0, 1, 17)
#: Longer records are scanned as group means; the final fit uses every point.
SCAN_POINTS = 400
#: Points are evenly spaced if only rounding moves them, by this share of the reach.
EVEN_SPACING_TOLERANCE = 1e-15
#: The quick scan rounds at the size of the load's sum of squares, so its dip must be this share of that deep.
MIN_DIP_FRACTION = 1e-6


def best_bend(x: Array, y: Array, weight: Array) -> float | None:
    """The bend of the deepest minimum, roughly, for points scaled to 1. None if a step fits them better."""
    if (bend := _scan_even_sample(x, y, weight)) is not None:
        return bend
    bends = _bends_to_scan(x)
    if len(x) > SCAN_POINTS:
        x, y, weight = _condensed(x, y, weight)

    def profile(bends: Array) -> Array:
        # In place, since these tables are the largest arrays of a whole reduction.
        shapes = _shapes(bends, x)
        shapes *= (shapes.dot(weight * y) / np.square(shapes).dot(weight))[:, None]
        shapes -= y
        return np.asarray(np.square(shapes, out=shapes).dot(weight))

    squares = profile(bends)
    dips = _dips(squares)
    # A dip must beat the steps at both ends of the scan by more than rounding does.
    least = min(squares[0], squares[-1]) * (1 - 1e-9)
    start: float | None = None
    for dip in dips:
        if len(dips) == 1 and squares[dip] < least:
            return _vertex(bends, squares, dip)
        closer = bends[dip - 1] + (bends[dip + 1] - bends[dip - 1]) * CLOSER_SCAN
        closer_squares = profile(closer)
        best = closer_squares.argmin()
        if closer_squares[best] < least:
            least, start = closer_squares[best], float(closer[best])
    return start


def _scan_even_sample(x: Array, y: Array, weight: Array) -> float | None:
    """The same for evenly spaced points of equal weight, if they have one clear dip. All such share their shapes."""
    if len(x) > SCAN_POINTS or np.count_nonzero(weight != weight[0]):
        return None
    if np.count_nonzero(np.abs(x - np.arange(len(x)) / (len(x) - 1)) > EVEN_SPACING_TOLERANCE):
        return None
    bends, unit_shapes = _even_shapes(len(x))
    whole = y.dot(y)
    squares = whole - np.square(unit_shapes.dot(y))
    dips = _dips(squares)
    is_clear = len(dips) == 1 and squares[dips[0]] < min(squares[0], squares[-1]) - MIN_DIP_FRACTION * whole
    return _vertex(bends, squares, dips[0]) if is_clear else None


@lru_cache(maxsize=4)
def _even_shapes(points: int) -> tuple[Array, Array]:
    x = np.linspace(0, 1, points)
    bends = _bends_to_scan(x)
    shapes = _shapes(bends, x)
    return bends, shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def _shapes(bends: Array, x: Array) -> Array:
    """The law at these points, to some scale: a row for each bend."""
    rates = np.sinh(bends)
    rates[rates == 0] = MIN_RATE
    shapes: Array = rates[:, None].dot(x[None, :])
    return np.expm1(shapes, out=shapes)


def _dips(squares: Array) -> list[int]:
    lowest = (squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:])
    return [index + 1 for index in lowest.nonzero()[0].tolist()]


def _vertex(bends: Array, squares: Array, dip: int) -> float:
    """The lowest bend of the parabola through a dip and its neighbours."""
    left, right = squares.item(dip - 1) - squares.item(dip), squares.item(dip + 1) - squares.item(dip)
    return bends.item(dip) + (bends.item(1) - bends.item(0)) * (left - right) / (2 * (left + right))


def _condensed(x: Array, y: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Weighted means of neighbouring points."""
    order, starts = x.argsort(kind="stable"), _group_starts(len(x))
    total, x_sum, y_sum = (np.add.reduceat(values[order], starts) for values in (weight, weight * x, weight * y))
    return x_sum / total, y_sum / total, total


@lru_cache(maxsize=32)
def _group_starts(points: int) -> NDArray[np.intp]:
    """Groups shrink towards both ends, where a sharp curve bends."""
    from_end = np.geomspace(1, points / 2, SCAN_POINTS // 8)
    even = np.linspace(0, points - 1, SCAN_POINTS // 2)
    return np.array(sorted({int(start) for start in (*from_end, *even, *(points - from_end))}))


def _bends_to_scan(x: Array) -> Array:
    """From a step before the first point to a step after the last but one."""
    sharpest_softening = STEP_EXPONENT / max(float(x[x > 0].min()), 1e-12)
    if x.min() < 0:
        sharpest_softening = min(sharpest_softening, MAX_EXPONENT / -float(x.min()))
    sharpest_stiffening = min(STEP_EXPONENT / (1 - float(x[x < 1].max())), MAX_EXPONENT)
    low, high = -math.asinh(sharpest_softening), math.asinh(sharpest_stiffening)
    count = math.ceil((high - low) / SCAN_STEP)
    return np.arange(float(count)) * ((high - low) / (count - 1)) + low
