"""Telling a test from a record of noise."""

import numpy as np

from jointlab.reduction.noise import MIN_NOISE_POINTS, NOISE_SPAN
from jointlab.reduction.preparation.prepare import PRELOAD, Prepared
from jointlab.reduction.series import Array, spread

#: A load that rises and fails travels twice its range, and stays on one side of zero. In a few samples of noise it
#: travels this many times its range, or goes the other way by one part in this many of its peak.
ZIGZAG = 3.2
#: This many samples of noise come in rising order once in 120 times.
STEADY_RISE = 5


def is_noise(prepared: Prepared) -> bool:
    """Whether the load spans no more than its own noise would; in a record too short to tell, whether it zigzags."""
    load = prepared.load if prepared.cyclic else prepared.record.load
    if len(load) >= MIN_NOISE_POINTS:
        return spread(load) < 1.5 * NOISE_SPAN * prepared.load_noise
    zigzags = np.abs(np.diff(load)).sum() > ZIGZAG * np.ptp(load) or load.min() < -load.max() / ZIGZAG
    return bool(zigzags) and not prepared.cyclic and not _is_loaded_once(load)


def _is_loaded_once(load: Array) -> bool:
    """Whether the load starts from nothing and then stays on, as that of a joint with saw-teeth does."""
    nothing = PRELOAD * load.max()
    loaded = np.flatnonzero(load > nothing)
    return bool(max(load[0], -load.min()) <= nothing and STEADY_RISE <= len(loaded) == loaded[-1] - loaded[0] + 1)


def may_be_noise(prepared: Prepared) -> bool:
    """Whether a record too short to show its noise lacks both signs of a test: no load at first, or a steady rise."""
    disp, load = prepared.record.disp, prepared.record.load
    if len(load) >= MIN_NOISE_POINTS or abs(load[0]) <= PRELOAD * load.max():
        return False
    rising = (np.diff(load[:STEADY_RISE]) > 0) & (np.diff(disp[:STEADY_RISE]) >= 0)
    return len(load) < STEADY_RISE or not rising.all()
