"""Spikes: readings that leave their neighbours and come straight back."""

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.series import Array, largest, median, spread

#: A spike stands this many standard deviations clear of both neighbours, which noise does once in 10⁸ samples.
SPIKE_SIGMAS = 6.5
#: It is also this many times the steps on either side. The tip of a brittle peak is one such step.
#: A quantised channel has steps of just 2.5 times another, which rounding must not decide.
SPIKE_STEPS = 2.501
#: Under this share of the channel's range, a blip is left to the smoothing.
MIN_SPIKE = 0.005
#: A spike of up to this many samples must be twice as clear, and this share of the channel's range.
LONGEST_BURST, MIN_BURST = 3, 0.1
#: A sample that is reached at under this many times the slope of the few before it lies on their curve.
STEEPER, RUN_UP = 1.5, 4
#: Over this share of the travel the load may do anything.
LONG_STRIDE = 0.05
#: A shorter record has too few steps to say what is usual.
MIN_POINTS = 8


def find_spikes(disp: Array, load: Array, disp_scatter: float, load_scatter: float) -> NDArray[np.intp]:
    """The indices of the spikes in either channel. A sudden drop does not come back, so it is not one."""
    if len(load) < MIN_POINTS:
        return np.empty(0, np.intp)
    runs = _blips(load, load_scatter)
    travel = spread(disp) if runs else 0.0
    in_load = [i for run in runs if not _is_corner(disp, load, run, travel) for i in run]
    # At an end nothing comes back. A load that jumps towards zero there is a start or a fracture, and real.
    in_load = [i for i in in_load if 0 < i < len(load) - 1 or abs(load[i]) > abs(load[1 if i == 0 else -2])]
    in_disp = [i for run in _blips(disp, disp_scatter) for i in run]
    in_disp = [i for i in in_disp if 0 < i < len(disp) - 1 or _leaves_backwards(disp, i)]
    # A last reading that is lost as the load goes is the joint's rupture.
    in_disp = [i for i in in_disp if i < len(disp) - 1 or abs(load[-1]) > abs(load[-2]) / 2]
    return np.array(sorted({*in_load, *in_disp}), dtype=np.intp)


def _blips(values: Array, scatter: float) -> list[range]:
    """The samples of each spike in one channel."""
    steps = values[1:] - values[:-1]
    size = np.abs(steps)
    longest = largest(size)
    if longest <= SPIKE_SIGMAS * scatter:
        return []
    # The span between quantiles, since the range itself may be a spike's, or an overload code of 10³⁰.
    ordered = np.sort(values[:: 1 + len(values) // 256])
    span = ordered[-1 - len(ordered) // 8] - ordered[len(ordered) // 8]
    least = max(SPIKE_SIGMAS * scatter, MIN_SPIKE * span)
    if longest <= least:
        return []
    blips = [range(index, index + 1) for index in _single_blips(steps, size, least)]
    for end, step, next_steps in ((0, size[0], size[1:4]), (len(values) - 1, size[-1], size[-4:-1])):
        if step > least and step > 2 * SPIKE_STEPS * largest(next_steps):
            blips.append(range(end, end + 1))
    jumps = (size[1:-1] > max(2 * least, MIN_BURST * span)).nonzero()[0] + 1
    return blips + _bursts(steps, jumps) if len(jumps) > 1 else blips


def _single_blips(steps: Array, size: Array, least: float) -> list[int]:
    """The samples that are reached and left by opposite steps, both over `least` and far over those beside them."""
    large, up = size > least, steps > 0
    inner = (large[:-1] & large[1:] & (up[:-1] != up[1:])).nonzero()[0] + 1
    if not len(inner):
        return []
    # The steps into and out of a neighbouring spike say nothing of what is usual here.
    usual = np.concatenate(([0.0, 0.0], size, [0.0, 0.0]))
    before, after = usual[inner], usual[inner + 3]
    twins = _among(inner + 2, inner) != _among(inner - 2, inner)
    beside = np.where(twins, np.minimum(before, after), np.maximum(before, after))
    found = inner[np.minimum(size[inner - 1], size[inner]) > SPIKE_STEPS * beside]
    # The sample between two spikes is not a third.
    blips: list[int] = found[~(_among(found - 1, found) & _among(found + 1, found))].tolist()
    return blips


def _among(indices: NDArray[np.intp], ordered: NDArray[np.intp]) -> NDArray[np.bool_]:
    """`np.isin` for indices in rising order, without its overhead."""
    return np.asarray(ordered.searchsorted(indices, "right") > ordered.searchsorted(indices))


def _bursts(steps: Array, jumps: NDArray[np.intp]) -> list[range]:
    """The samples of spikes that last a few readings, as when a glitch outlasts the logger's interval."""
    out, back = jumps[:-1], jumps[1:]
    height = np.minimum(np.abs(steps[out]), np.abs(steps[back]))
    returns = (back - out > 1) & (back - out <= LONGEST_BURST) & (np.abs(steps[out] + steps[back]) < height / 2)
    alone = height > 2 * SPIKE_STEPS * np.maximum(np.abs(steps[out - 1]), np.abs(steps[back + 1]))
    bursts = np.array((out, back)).T[returns & alone].tolist()
    return [range(start + 1, end + 1) for start, end in bursts]


def _is_corner(disp: Array, load: Array, run: range, travel: float) -> bool:
    """Whether the joint's own movement leads to these samples or from them, as to the peak of a sparse record."""
    start, end = run[0], run[-1]
    sides = slice(max(start - RUN_UP, 0), start + 1), slice(end + RUN_UP, end - 1 if end else None, -1)
    return any(_leads_to_last(disp[side], load[side], travel) for side in sides)


def _leads_to_last(disp: Array, load: Array, travel: float) -> bool:
    """Whether the last of a few samples comes after a long stride, or carries on the way that the others ran."""
    strides = np.diff(disp)
    if len(strides) < 2 or not strides[:-1].any():
        return False
    if abs(strides[-1]) > max(SPIKE_STEPS * largest(np.abs(strides[:-1])), LONG_STRIDE * travel):
        return True
    if not (strides * np.sign(strides[0]) > 1e-9).all():
        return False
    slopes = np.diff(load) / strides
    usual = median(slopes[:-1])  # the others may hold a spike of their own
    return bool(slopes[-1] * usual > 0 and abs(slopes[-1]) < STEEPER * abs(usual))


def _leaves_backwards(disp: Array, end: int) -> bool:
    """Whether an end sample lies on the wrong side of its neighbour, against the run of the record."""
    step = disp[1] - disp[0] if end == 0 else disp[-1] - disp[-2]
    return bool(step * (disp[-2] - disp[1]) < 0)
