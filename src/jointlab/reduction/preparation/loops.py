"""The parts of a monotonic test in which the machine goes back: unload–reload loops and the return stroke."""

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.series import Array, dips, first, last, moving_mean, smallest

#: An unloading sheds at least this share of the peak; on the way up, of its own load or a quarter of the peak.
#: Less could not pass for the drop after a first peak.
MIN_UNLOADING = 0.02
#: A loop spends at least this share of its samples that far down; a burst of noise only touches there.
MIN_TIME_DOWN = 0.15
#: A fracture sheds more than this share of its fall between two samples; a machine that unloads does not.
SUDDEN = 0.5
#: A joint that creeps in a hold moves less than this share of what the same change of load takes elastically.
STANDING_STILL = 0.1


def in_loops(disp: Array, load: Array, disp_noise: float, load_noise: float, furthest_back: float) -> NDArray[np.bool_]:
    """Which samples lie in an unload–reload loop, or in a hold in which the load relaxes.

    The displacement never goes back by more than `furthest_back`.
    """
    peak = int(load.argmax())
    noise_fall = 1.5 * NOISE_SPAN * load_noise
    looped = np.zeros(len(load), bool)
    # Up to the peak a loop shows best in the load, since a stiff joint hardly moves back.
    for start, end in dips(load[: peak + 1], max(noise_fall, MIN_UNLOADING * load[peak] / 4)).tolist():
        least_fall = max(noise_fall, MIN_UNLOADING * load[start])
        stays_down = np.count_nonzero(load[start:end] < load[start] - least_fall) / (end - start) >= MIN_TIME_DOWN
        if stays_down and _is_unloading(disp[: end + 1], load[: end + 1], start, disp_noise):
            looped[start + 1 : end] = True
    # A damaged joint need not regain its load, but the displacement is regained.
    least_fall = max(noise_fall, MIN_UNLOADING * load[peak])
    if furthest_back > NOISE_SPAN * disp_noise and len(retreats := dips(disp, NOISE_SPAN * disp_noise)):
        lowest = np.minimum.reduceat(load, retreats.ravel())[::2]
        for start, end in retreats[load[retreats].min(axis=1) - lowest > least_fall].tolist():
            turn = start + int(disp[start:end].argmin())
            if min(load[start], load[end]) - load[turn] > least_fall:
                looped[start + 1 : end] = True
    return looped


def return_start(disp: Array, load: Array, disp_noise: float, load_noise: float) -> int | None:
    """The index of the first sample of the return stroke, if the record ends with one."""
    peak = int(load.argmax())
    turn = peak + int(disp[peak:].argmax())
    if turn == len(disp) - 1:
        return None
    retreat = disp[turn] - smallest(disp[turn:])
    if retreat <= max(NOISE_SPAN * disp_noise, 1e-3 * (disp[turn] - disp[0])):
        return None
    # In a noisy gauge the furthest reading may come a little after the unloading has begun.
    near = peak + np.flatnonzero(disp[peak : turn + 1] >= disp[turn] - NOISE_SPAN / 2 * disp_noise)
    held = last(load[near] >= load[near[0]] - NOISE_SPAN / 2 * load_noise) or 0
    falls = load[turn:-1] - load[turn + 1 :]
    sharpest = int(falls.argmax())
    breaks = falls[sharpest] > max(SUDDEN * load[turn], NOISE_SPAN * load_noise)
    springs_back = breaks and disp[turn] - disp[turn + sharpest + 1] < SUDDEN * (disp[turn] - disp[0])
    # A gauge may spring back as the joint breaks. That drop is the joint's own, so it stays.
    start = turn + sharpest + 2 if springs_back else turn + 1
    if not springs_back and load[near[held]] - load[turn] < SUDDEN / 2 * load[near[held]]:
        start = int(near[held]) + 1
    return start if start < len(disp) else None


def _is_unloading(disp: Array, load: Array, start: int, disp_noise: float) -> bool:
    """Whether the dip from `start` to the last sample is the machine's doing: the joint did not move on as it fell."""
    dip_disp, dip_load = disp[start:], load[start:]
    bottom = int(dip_load.argmin())
    fall = dip_load[0] - dip_load[bottom]
    retreat, advance = dip_disp[0] - dip_disp[bottom], dip_disp[-1] - dip_disp[0]
    if retreat > max(advance, NOISE_SPAN / 2 * disp_noise):
        return True
    if (dip_load[:bottom] - dip_load[1 : bottom + 1]).max() > SUDDEN * fall:
        return False
    steady = moving_mean(dip_disp[: bottom + 1], bottom // 4)
    moved_on = steady[3 * bottom // 4] - steady[bottom // 4]
    # Of two chords the steeper is the elastic one: the lower may hold a slip, and the upper the yield.
    low, middle = (first(load >= share * dip_load[0]) or 0 for share in (0.1, 0.5))
    chords = [(a, b) for a, b in ((low, middle), (middle, start)) if load[b] > load[a] and disp[b] > disp[a]]
    elastic = fall * min(((disp[b] - disp[a]) / max(load[b] - load[a], fall) for a, b in chords), default=0.0)
    # A joint that cracks or slides needs the elastic travel again to regain its load; after a hold it needs none.
    return bool(moved_on <= STANDING_STILL * elastic and advance <= elastic / 2 + NOISE_SPAN / 2 * disp_noise)
