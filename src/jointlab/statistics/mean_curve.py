"""The mean of several load–displacement curves, with its band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

__all__ = ["MeanCurve", "mean_curve"]

Array = NDArray[np.float64]
CONFIDENCE = 0.95
#: Two curves leave one degree of freedom, and a band of ±12.7 standard errors says nothing.
MIN_CURVES_FOR_BAND = 3


@dataclass(frozen=True, eq=False)
class MeanCurve:
    """Loads at evenly spaced displacements. `low` and `high` bound the mean with 95% confidence, point by point."""

    disp: Array
    #: A row a curve.
    loads: Array
    mean: Array
    sd: Array | None
    low: Array | None
    high: Array | None


def mean_curve(curves: Sequence[tuple[Array, Array]], points: int) -> MeanCurve:
    """The mean of (disp, load) curves from zero to where the shortest ends. Each must reach beyond zero.

    Past that point only the survivors would be averaged, and the mean would jump as each one left.

    >>> mean_curve([(np.array([0, 2.0]), np.array([0, 20.0])), (np.array([0, 4.0]), np.array([0, 80.0]))], 3).mean
    array([ 0., 15., 30.])
    """
    from scipy.special import stdtrit

    n = len(curves)
    grid = np.linspace(0, min(float(disp.max()) for disp, _ in curves), points)
    loads = np.array([_first_passage(grid, disp, load) for disp, load in curves])
    mean, sd = loads.mean(axis=0), loads.std(axis=0, ddof=1) if n > 1 else None
    if sd is None or n < MIN_CURVES_FOR_BAND:
        return MeanCurve(grid, loads, mean, sd, None, None)
    margin = stdtrit(n - 1, (1 + CONFIDENCE) / 2) * sd / np.sqrt(n)
    return MeanCurve(grid, loads, mean, sd, mean - margin, mean + margin)


def _first_passage(grid: Array, disp: Array, load: Array) -> Array:
    """The load where the curve first reaches each displacement. One that starts late is joined to (0, 0)."""
    if disp[0] > 0:
        disp, load = np.r_[0.0, disp], np.r_[0.0, load]
    after = np.searchsorted(np.maximum.accumulate(disp), grid)
    before = np.maximum(after - 1, 0)
    step = disp[after] - disp[before]
    share = np.divide(grid - disp[before], step, out=np.zeros_like(grid), where=step > 0)
    return np.asarray(load[before] + share * (load[after] - load[before]))
