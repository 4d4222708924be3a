"""How much a record scatters."""

import math

import numpy as np

from jointlab.reduction.series import Array, first, largest, median

#: A median of this many differences is good to 4%, and costs the same for a record of any length.
NOISE_SAMPLE = 1000
#: With fewer samples, the bends of a curve cannot be told from noise.
MIN_NOISE_POINTS = 20
#: A channel that stands still and then steps this many times is quantised, not merely held.
MIN_QUANTUM_STEPS = 10
#: A gauge whose noise is of the size of its steps halts or steps back often. A curve read off a plot does so only
#: at its sudden drops: at no more samples than this, nor this share of them.
MAX_HALTS, MAX_HALTING = 10, 0.2
#: Noise shows on the first rise too, up to this share of the peak. Scatter that is this many times larger over the
#: whole of a sparse record comes from the corners of saw-teeth. It takes this many samples to tell.
FIRST_RISE, CORNERS, MIN_RISE = 0.8, 3.0, 5
#: Noise seldom spans more standard deviations than this, even between its extremes over thousands of samples.
NOISE_SPAN = 8.0
#: The span of a few hundred samples.
LOCAL_SPAN = 6.0
_MAD_TO_SD = 1.4826


def noise(values: Array) -> float:
    """The standard deviation of a series about its smooth trend, rounding by the instrument included."""
    if len(values) < MIN_NOISE_POINTS:
        return 0.0
    stride = 1 + len(values) // NOISE_SAMPLE
    steps = values[1:] - values[:-1]
    scatter = _third_difference_noise(steps, stride)
    if stride > 2:  # a machine's filter hides its noise from the next sample, but not from a later one
        apart = values[:: stride - 1]
        scatter = max(scatter, _third_difference_noise(apart[1:] - apart[:-1], 1))
    moves = steps != 0
    stairs = moves[1:] > moves[:-1]
    if np.count_nonzero(stairs) >= max(MIN_QUANTUM_STEPS, np.count_nonzero(moves) / 5):
        return max(scatter, median(np.abs(steps[1:][stairs])) / 12**0.5)
    return scatter


def _third_difference_noise(steps: Array, stride: int) -> float:
    """A third difference is blind to a parabola, and has 20 times the variance of white noise."""
    third = steps[2::stride] - 2.0 * steps[1:-1:stride] + steps[:-2:stride]
    return float(_MAD_TO_SD * median(np.abs(third)) / 20**0.5)


def local_span(samples: float) -> float:
    """How many standard deviations noise may span within one stretch, a tenth, of so many samples."""
    return max(LOCAL_SPAN, 2 * math.sqrt(2 * math.log(max(samples / 10, 1))))


def is_sparse(disp: Array) -> bool:
    """Whether a record's samples lie further apart than its gauge scatters, and are few, as if read off a plot."""
    return len(disp) < NOISE_SAMPLE and _advances(disp)


def _advances(disp: Array) -> bool:
    return bool(np.count_nonzero(disp[1:] <= disp[:-1]) <= min(MAX_HALTS, MAX_HALTING * len(disp)))


def curve_noise(disp: Array, load: Array, disp_scatter: float, load_scatter: float) -> tuple[float, float]:
    """The noise of a curve in mm and N, from the `noise` of each channel as a series.

    Uneven steps along a smooth curve scatter as a series, but are no noise. So where the displacement only
    advances, each channel is also measured against the other.
    """
    if disp_scatter and _advances(disp):
        disp_scatter = min(disp_scatter, _off_chord(disp, load))
    if load_scatter and is_sparse(disp):
        load_scatter = min(load_scatter, _off_chord(load, disp))
        risen = (first(load >= FIRST_RISE * largest(load)) or 0) + 1
        if risen >= MIN_RISE:
            load_scatter = min(load_scatter, CORNERS * _off_chord(load[:risen], disp[:risen]))
    return disp_scatter, load_scatter


def _off_chord(values: Array, along: Array) -> float:
    """The noise of `values`, from how far each lies off the chord between its neighbours when plotted `along`."""
    stride = 1 + len(values) // NOISE_SAMPLE
    before, here, after = (slice(start, len(values) - 2 + start, stride) for start in range(3))
    step, whole = along[here] - along[before], along[after] - along[before]
    between = step * (whole - step) > 0
    if not np.count_nonzero(between):
        return 0.0
    on_chord = (values[after] - values[before])[between] * step[between] / whole[between]
    return _MAD_TO_SD * median(np.abs((values[here] - values[before])[between] - on_chord)) / math.sqrt(1.5)
