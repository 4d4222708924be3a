"""Downsample a curve for drawing, keeping its shape and extremes."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["run_extremes", "thin"]

#: A run of samples keeps its lowest and highest load and displacement.
_KEPT_PER_RUN = 4


def thin(disp: NDArray[np.float64], load: NDArray[np.float64], points: int) -> NDArray[np.intp]:
    """Ascending indices of at most `points` samples (6 at the least) that keep both ends and every extreme.

    The record is cut into runs, half of them equal in samples and half equal in the distance drawn, so that
    a steep rise that took a moment keeps its shape beside a creep that took an hour. Missing values are dropped.

    >>> load = np.zeros(1_000_000)
    >>> load[123_457] = 5.0
    >>> 123_457 in thin(np.arange(1e6), load, 100)
    True
    """
    present = np.isfinite(disp) & np.isfinite(load)
    if not present.all():
        index = np.flatnonzero(present)
        return index[thin(disp[index], load[index], points)]
    count = len(load)
    if count <= max(points, 2 + _KEPT_PER_RUN):
        return np.arange(count)
    starts = _run_starts(disp, load, max((points - 2) // _KEPT_PER_RUN, 1))
    return np.unique(np.concatenate([[0, count - 1], run_extremes(disp, starts), run_extremes(load, starts)]))


def run_extremes(values: NDArray[np.float64], starts: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where each run first has its lowest value, then where its highest. `starts` rise from 0.

    >>> run_extremes(np.array([2.0, 1, 1, 5, 9, 7]), np.array([0, 3])).tolist()
    [1, 3, 0, 4]
    """
    lengths, found = np.diff(starts, append=len(values)), []
    for extreme in (np.minimum, np.maximum):
        at = np.flatnonzero(values == np.repeat(extreme.reduceat(values, starts), lengths))
        found.append(at[np.searchsorted(at, starts)])
    return np.concatenate(found)


def _run_starts(disp: NDArray[np.float64], load: NDArray[np.float64], runs: int) -> NDArray[np.intp]:
    # Distance is measured between means of small blocks, or noise would make up most of it.
    block = max(len(load) // (16 * runs), 1)
    blocks = len(load) // block
    steps = np.zeros(blocks - 1)
    for channel in (disp, load):
        means = channel[: blocks * block].reshape(blocks, block).mean(axis=1)
        steps += np.abs(np.diff(means)) / (np.ptp(means) or 1.0)
    progress = np.concatenate([[0.0], np.cumsum(steps / (steps.sum() or 1.0) + 1 / len(steps))])
    firsts = np.searchsorted(progress, np.linspace(0, progress[-1], runs, endpoint=False))
    return np.unique(firsts) * block
