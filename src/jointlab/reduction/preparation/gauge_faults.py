"""Readings of displacement that are not the joint's: a gauge that leaps, drops off or runs out of travel."""

import numpy as np

from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.series import Array, first, highest_so_far, largest, last, spread

#: A step of this share of the travel is not jitter.
JUMP = 0.1
#: A leap is also this many times the longest of so many steps before it, which tells it from a sparse record's stride.
LEAP_STEPS, RUN_UP = 10.0, 8
#: Beyond a leap of the gauge alone, the load changes at under this share of its first rate.
LEVEL = 0.25
#: The joint has broken when it loses this share of its load within this many samples of a leap.
RUPTURE_DROP, RUPTURE_SAMPLES = 0.5, 3
#: A gauge at its stop stands still for this many samples, and this many times as long as it takes to move beyond noise.
STOP_SAMPLES, STOP_DWELLS = 5, 4.0
#: Meanwhile the load gains the first share of the peak, or loses the second gradually. A relaxing joint loses less.
STOP_GAIN, STOP_LOSS = 0.01, 0.3


def closing_zeros(disp: Array, load: Array) -> int | None:
    """The index of the first of the last rows, if those are zero in both channels and the gauge leaps to them."""
    if not len(load) or disp.item(-1) or load.item(-1):
        return None
    end = last((disp != 0) | (load != 0))
    return end + 1 if end is not None and _leaps(disp, end, 0.0) else None


def held_at_rupture(disp: Array, load: Array, disp_noise: float) -> Array | None:
    """The displacement, held at its last sound reading, if the gauge leaps as the joint breaks for good."""
    if len(load) <= RUPTURE_SAMPLES:
        return None
    size = np.abs(load)
    peak = int(size.argmax())
    if size.item(-1) > (1 - RUPTURE_DROP) * size.item(peak):
        return None
    long = np.abs(disp[peak + 1 :] - disp[peak:-1]) > JUMP * abs(disp.item(peak) - disp.item(0))
    for index in (peak + long.nonzero()[0][:RUPTURE_SAMPLES]).tolist():
        before = largest(size[max(index - RUPTURE_SAMPLES, 0) : index + 1])
        after = largest(size[min(index + RUPTURE_SAMPLES, len(size) - 1) :])
        if after < (1 - RUPTURE_DROP) * before and _leaps(disp, index, disp_noise):
            return np.concatenate((disp[:index], np.full(len(disp) - index, disp[index])))
    return None


def runs_out_of_travel(disp: Array, load: Array, disp_noise: float, load_noise: float) -> bool:
    """Whether the gauge ends at its furthest reading, and stood there while the test went on."""
    band = max(NOISE_SPAN * disp_noise, 1e-9 * abs(disp.item(-1)))
    stop = largest(disp) - band
    moving = last(disp < stop) if len(disp) > STOP_SAMPLES and disp.item(-STOP_SAMPLES) >= stop else None
    if moving is None or not disp[moving] > disp[0]:
        return False
    dwell = band * moving / (disp.item(moving) - disp.item(0))
    held = load[moving + 1 + int(STOP_DWELLS * dwell) :]
    if len(held) < STOP_SAMPLES:
        return False
    noise, peak = NOISE_SPAN * load_noise, largest(load)
    # A sudden drop is the break itself, after which the machine may well stand still.
    if (broken := first(held[:-1] - held[1:] > max(STOP_LOSS / 3 * peak, noise))) is not None:
        held = held[: broken + 1]
    gain, loss = largest(held) - held.item(0), held.item(0) - held.item(-1)
    return len(held) >= STOP_SAMPLES and (gain > max(STOP_GAIN * peak, noise) or loss > max(STOP_LOSS * peak, noise))


def jumps_back(disp: Array, load: Array, disp_noise: float, retreat: float) -> bool:
    """Whether a prepared curve jumps back under load. `retreat` is the furthest that the record ever goes back."""
    jump = max(JUMP * spread(disp), 2 * NOISE_SPAN * disp_noise)
    return bool(retreat > jump and ((highest_so_far(disp) - disp)[load > largest(load) / 2] > jump).any())


def leaps_ahead(disp: Array, load: Array, disp_noise: float, load_noise: float) -> bool:
    """Whether the gauge leaps under a high load that hardly changes. After a quick slip, the load climbs on."""
    if len(disp) <= 2 * RUN_UP:
        return False
    steps = disp[1:] - disp[:-1]
    index = int(steps.argmax())
    if steps[index] <= JUMP * spread(disp) or load[index] < largest(load) / 2:
        return False
    if not (_leaps(disp, index, disp_noise) and _leaps(disp[::-1], len(steps) - 1 - index, disp_noise)):
        return False
    beyond, half_loaded = load[index : index + RUN_UP + 1], first(load >= largest(load) / 2) or 1
    first_rate = (load.item(half_loaded) - load.item(0)) / half_loaded
    return spread(beyond) < LEVEL * RUN_UP * first_rate + NOISE_SPAN / 2 * load_noise


def _leaps(disp: Array, index: int, noise: float) -> bool:
    """Whether the step after this sample is far longer than those that lead up to it."""
    if index < RUN_UP:
        return False
    usual = largest(np.abs(np.diff(disp[index - RUN_UP : index + 1])))
    return abs(disp.item(index + 1) - disp.item(index)) > max(LEAP_STEPS * usual, 2 * NOISE_SPAN * noise)
