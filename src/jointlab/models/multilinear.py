"""A curve as a few straight segments, for a frame program."""

import bisect
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["Multilinear", "multilinear"]

Array = NDArray[np.float64]
#: No segment is spent on a gap smaller than this share of the largest load.
MIN_GAP_FRACTION = 1e-4


class Multilinear(NamedTuple):
    """Corners on the curve, its ends among them, and the largest gap to it as a share of the largest load."""

    deformation: Array
    load: Array
    error: float


def multilinear(deformation: Array, load: Array, segments: int) -> Multilinear:
    """At most `segments` chords of a finely sampled curve, placed so that the largest gap is least.

    >>> x = np.linspace(0, 4, 401)
    >>> multilinear(x, x**2, 4).deformation.round(1).tolist()
    [0.0, 1.0, 2.0, 3.0, 4.0]
    """
    scaled, last = load / np.abs(load).max(), len(load) - 1

    def gap(start: int, end: int) -> float:
        chord = np.interp(deformation[start:end], deformation[[start, end]], scaled[[start, end]])
        return float(np.abs(scaled[start:end] - chord).max())

    def farthest(start: int, tolerance: float) -> int:
        return start + max(1, bisect.bisect(range(start + 1, last + 1), tolerance, key=lambda end: gap(start, end)))

    def corners_within(tolerance: float) -> list[int] | None:
        corners = [0]
        while corners[-1] < last and len(corners) <= segments:
            corners.append(farthest(corners[-1], tolerance))
        return corners if corners[-1] == last else None

    best, low, high = [0, last], MIN_GAP_FRACTION, gap(0, last)
    while high > 1.001 * low:
        middle = (low * high) ** 0.5
        if corners := corners_within(middle):
            best, high = corners, middle
        else:
            low = middle
    return Multilinear(deformation[best], load[best], max(map(gap, best, best[1:])))
