"""Downsample a curve for drawing, keeping its shape and extremes."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["thin"]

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
    kept = [0, count - 1]
    for start, end in zip(starts, [*starts[1:], count], strict=True):
        for run in (disp[start:end], load[start:end]):
            kept += [start + int(run.argmin()), start + int(run.argmax())]
    return np.unique(kept)


def _run_starts(disp: NDArray[np.float64], load: NDArray[np.float64], runs: int) -> list[int]:
    # Distance is measured between means of small blocks, or noise would make up most of it.
    block = max(len(load) // (16 * runs), 1)
    blocks = len(load) // block
    steps = np.zeros(blocks - 1)
    for channel in (disp, load):
        means = channel[: blocks * block].reshape(blocks, block).mean(axis=1)
        steps += np.abs(np.diff(means)) / (np.ptp(means) or 1.0)
    progress = np.concatenate([[0.0], np.cumsum(steps / (steps.sum() or 1.0) + 1 / len(steps))])
    firsts = np.searchsorted(progress, np.linspace(0, progress[-1], runs, endpoint=False))
    return [int(first) * block for first in np.unique(firsts)]
