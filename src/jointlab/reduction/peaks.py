"""Peaks, and the end of a joint's useful range."""

import numpy as np

from jointlab.reduction.methods import Point
from jointlab.reduction.noise import NOISE_SPAN, local_span
from jointlab.reduction.rise import LoadingCurve
from jointlab.reduction.series import at_crossing, first, moving_mean, spread

#: A local peak under this share of the highest is the joint settling in.
MIN_PEAK = 0.1
#: Whether a record ends still rising is judged over this last share of its displacement.
TAIL = 0.1
#: A change over that tail of less than this share of the peak is level.
LEVEL = 0.002
#: The fall after the peak is found on a mean of at most this many samples each way, which keeps a drop sharp.
FALL_HALF_WIDTH = 5


def peak_before_drop(curve: LoadingCurve, drop: float) -> int | None:
    """The index of the first local peak after which the load falls by the fraction `drop`, noise aside."""
    highest = curve.highest
    start = int(highest.searchsorted(MIN_PEAK * highest[-1]))
    noise = local_span(len(highest)) * curve.load_noise
    fallen = first(curve.load[start:] <= (1 - drop) * highest[start:] - noise)
    return None if fallen is None else int(highest.searchsorted(highest[start + fallen]))


def highest_up_to(curve: LoadingCurve, disp: float) -> float:
    """The highest load up to a displacement, in N."""
    within = int(curve.disp.searchsorted(disp, "right"))
    there = float(np.interp(disp, curve.disp, curve.load))
    return max(curve.highest.item(within - 1), there) if within else there


def ultimate(curve: LoadingCurve, fraction: float) -> Point | None:
    """Where the load has fallen to `fraction` of the peak, after the peak. None if it never does."""
    noisy = curve.load_noise > LEVEL * curve.load[curve.peak]
    disp, load = curve.disp[curve.peak :], curve.load[curve.peak :]
    half = min(FALL_HALF_WIDTH, len(load) // 100) if noisy else 0
    level = float(fraction * load[0])
    excess = moving_mean(load, half) - level
    after = first(excess <= 0)
    return None if after is None else Point(at_crossing(disp, excess, after), level)


def area_up_to(curve: LoadingCurve, disp: float) -> float:
    """The area under the curve from its start to a displacement, in N·mm."""
    end = int(curve.disp.searchsorted(disp))
    if end == 0:
        return 0.0
    x, y = curve.disp[:end], curve.load[:end]
    last = (disp - x[-1]) * (y[-1] + np.interp(disp, curve.disp[end - 1 : end + 1], curve.load[end - 1 : end + 1]))
    return float(((x[1:] - x[:-1]) * (y[1:] + y[:-1])).sum() + last) / 2


def ends_rising(curve: LoadingCurve) -> bool:
    """Whether the load is at its highest and still growing when the record ends."""
    peak = float(curve.load[curve.peak])
    if curve.peak == 0 or peak - curve.load[-1] > max(NOISE_SPAN * curve.load_noise, LEVEL * peak):
        return False
    tail = curve.load[
        min(int(curve.disp.searchsorted(curve.disp[-1] - TAIL * spread(curve.disp))), len(curve.load) - 2) :
    ]
    half = len(tail) // 2
    gain = 2 * (tail[half:].sum() / (len(tail) - half) - tail[:half].sum() / half)
    return bool(gain > max(LEVEL * peak, NOISE_SPAN * curve.load_noise / half**0.5))
