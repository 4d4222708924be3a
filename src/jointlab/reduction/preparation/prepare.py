"""From a record as the machine wrote it to the prepared curve: one loading, in the positive direction."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.cyclic import CyclicRecord, find_cycles
from jointlab.reduction.cyclic.reversals import zigzags_in_step
from jointlab.reduction.noise import NOISE_SPAN, curve_noise, noise
from jointlab.reduction.override import Override
from jointlab.reduction.preparation.gauge_faults import (
    closing_zeros,
    held_at_rupture,
    jumps_back,
    leaps_ahead,
    runs_out_of_travel,
)
from jointlab.reduction.preparation.loops import MIN_UNLOADING, in_loops, return_start
from jointlab.reduction.preparation.spikes import find_spikes
from jointlab.reduction.recipe import Recipe
from jointlab.reduction.series import Array, deepest_fall, first, largest, last, median, spread

MIN_POINTS = 3
#: No test reads this much in N or mm; loggers write such numbers for an overload or an open channel.
IMPOSSIBLE_READING = 1e15
#: The load has surely begun to rise once it has covered this share of the way to the peak.
SURELY_LOADED = 0.05
#: A load within this share of the peak from the starting load has not begun to rise.
IDLE_BAND = 0.001
#: A starting load above this share of the peak is worth knowing about.
PRELOAD = 0.02
#: A load that rests over this share of the travel to half the peak is not the joint's.
FREE_TRAVEL = 0.15
#: This share of a record, in samples and in travel, could hide its knee or its peak.
LONG_STRETCH = 0.02


@dataclass(frozen=True, eq=False)
class Samples:
    """Every sound sample in the order of the test, signs turned, in mm, N and s."""

    disp: Array
    load: Array
    time: Array | None = None

    @cached_property
    def scatter(self) -> tuple[float, float]:
        """The noise of the displacement and of the load, each as a series by itself."""
        return (0.0, 0.0) if self.only_turning_points else (noise(self.disp), noise(self.load))

    @cached_property
    def only_turning_points(self) -> bool:
        """Whether it is a cyclic record of so few samples that each would pass for noise, or for a spike."""
        return zigzags_in_step(self.disp, self.load, self.retreat)

    @cached_property
    def retreat(self) -> float:
        """The furthest that the displacement ever goes back. If that is only noise, there is no cycle or loop."""
        return deepest_fall(self.disp)

    def part(self, which: NDArray[np.bool_] | slice) -> "Samples":
        return Samples(self.disp[which], self.load[which], None if self.time is None else self.time[which])


@dataclass(frozen=True, eq=False)
class Prepared:
    """The curve that is reduced, in mm and N: recorded displacement, with the main direction positive."""

    disp: Array
    load: Array
    #: What the recorded channels were multiplied by: 1 or −1.
    disp_sign: int = 1
    load_sign: int = 1
    #: What was done to get here.
    flags: tuple[str, ...] = ()
    #: The record with its idle start, loops and return stroke, and where each prepared sample lies in it.
    record: Samples = field(default_factory=lambda: Samples(np.empty(0), np.empty(0)))
    index: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    cyclic: CyclicRecord | None = None
    #: Standard deviations of the noise, in mm and N.
    disp_noise: float = 0.0
    load_noise: float = 0.0

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to reduce. A flag says why."""
        return len(self.index) == 0


def prepare(record: Samples, recipe: Recipe, override: Override) -> Prepared:
    """Turn the signs, and leave out all that is not the joint's first loading."""
    flags: list[str] = []
    record = _sound_samples(record, flags)
    if len(record.load) < MIN_POINTS or spread(record.load) == 0:
        flags.append("too_few_points" if len(record.load) < MIN_POINTS else "no_load")
        return Prepared(record.disp, record.load, flags=tuple(flags))
    record, disp_sign, load_sign = _turned(record, recipe, override, flags)
    if override.trim_mm:
        kept = _trimmed(record, *override.trim_mm)
        if len(kept.load) < MIN_POINTS:
            flags.append("override_not_applied")
            return Prepared(record.disp, record.load, disp_sign, load_sign, tuple(flags))
        record = kept
        flags.append("trimmed")
    if not largest(record.load) > 0:
        flags.append("no_load" if override.tare_N is None else "override_not_applied")
        return Prepared(record.disp, record.load, disp_sign, load_sign, tuple(flags))

    disp_noise, load_noise = curve_noise(record.disp, record.load, *record.scatter)
    if cyclic := find_cycles(record.disp, record.load, record.retreat):
        flags += ["cyclic", *cyclic.flags]
        index, disp, load = cyclic.positive.index, cyclic.positive.disp, cyclic.positive.load
    else:
        index = _first_loading(record, disp_noise, load_noise, flags)
        # Without loops the indices have no gap, and a slice spares the copy.
        loading = slice(len(index)) if index.item(-1) < len(index) else index
        disp, load = record.disp[loading], record.load[loading]
        flags += ["stuck_gauge"] * runs_out_of_travel(record.disp, record.load, disp_noise, load_noise)
        flags += ["untared"] * _is_untared(record, disp_noise, load_noise)
    start = _loading_start(load, load_noise, flags)
    index, disp, load = index[start:], disp[start:], load[start:]
    leaps = not cyclic and leaps_ahead(disp, load, disp_noise, load_noise)
    if leaps or jumps_back(disp, load, disp_noise, record.retreat):
        flags.append("gauge_jump")
    elif np.count_nonzero(disp[1:] < disp[:-1]):
        flags.append("backward_steps")
    return Prepared(disp, load, disp_sign, load_sign, tuple(flags), record, index, cyclic, disp_noise, load_noise)


def _sound_samples(record: Samples, flags: list[str]) -> Samples:
    finite = (np.abs(record.disp) < IMPOSSIBLE_READING) & (np.abs(record.load) < IMPOSSIBLE_READING)
    if np.count_nonzero(finite) < len(finite):
        record = record.part(finite)
        flags += ["non_finite_points", *["missing_stretch"] * _misses_a_stretch(record.disp, finite)]
    if (end := closing_zeros(record.disp, record.load)) is not None:
        flags.append("closing_zeros")
        record = record.part(slice(end))
    spikes = find_spikes(record.disp, record.load, *record.scatter)
    if len(spikes) and not record.only_turning_points:
        flags.append("spikes_removed")
        sound = np.ones(len(record.load), bool)
        sound[spikes] = False
        record = record.part(sound)
    if (held := held_at_rupture(record.disp, record.load, record.scatter[0])) is not None:
        flags.append("gauge_lost")
        record = Samples(held, record.load, record.time)
    return record


def _misses_a_stretch(disp: Array, sound: NDArray[np.bool_]) -> bool:
    """Whether the joint moved far during a long run of lost readings. `disp` is that of the `sound` samples."""
    lost = np.diff(sound.nonzero()[0]) - 1
    long = lost > max(LONG_STRETCH * len(sound), MIN_POINTS)
    return bool(long.any() and largest(np.abs(np.diff(disp)[long])) > LONG_STRETCH * spread(disp))


def _turned(record: Samples, recipe: Recipe, override: Override, flags: list[str]) -> tuple[Samples, int, int]:
    """The record tared, with its signs turned and the machine's deflection taken off, and the two signs."""
    disp, load = record.disp, record.load
    if recipe.tare and override.tare_N is None:
        load = load - _starting_load(load, record.scatter[1])
    load_sign = 1 if load[np.abs(load).argmax()] > 0 else -1
    if load_sign < 0 or override.tare_N:
        load = load * load_sign - (override.tare_N or 0.0)
    # Work is done on a joint, and it moves with its peak load. An idle start and a return at no load count in neither.
    top = int(load.argmax())
    work = np.einsum("i,i", disp[1:] - disp[:-1], load[1:] + load[:-1]) + load[top] * (disp[top] - disp[0])
    disp_sign = -1 if work < 0 else 1
    done = {
        "load_sign_turned": load_sign < 0,
        "disp_sign_turned": disp_sign < 0,
        "tared": recipe.tare or override.tare_N is not None,
        "compliance_corrected": recipe.compliance_mm_per_N > 0,
    }
    flags += [name for name, happened in done.items() if happened]
    if any(done.values()):
        record = Samples(disp * disp_sign - recipe.compliance_mm_per_N * load, load, record.time)
    return record, disp_sign, load_sign


def _trimmed(record: Samples, start: float, end: float) -> Samples:
    """From first reaching `start` to first passing `end`, so that a return stroke does not come back in."""
    begin = 0 if record.disp[0] >= start else first(record.disp >= start)
    if begin is None:
        return record.part(slice(0))
    length = first(record.disp[begin:] > end)
    return record.part(slice(begin, None if length is None else begin + length))


def _first_loading(record: Samples, disp_noise: float, load_noise: float, flags: list[str]) -> NDArray[np.intp]:
    """The indices of the samples that are in neither a loop nor the return stroke."""
    end = return_start(record.disp, record.load, disp_noise, load_noise)
    if end is not None:
        flags.append("return_stroke")
    looped = in_loops(record.disp[:end], record.load[:end], disp_noise, load_noise, record.retreat)
    if np.count_nonzero(looped):
        flags.append("loops_removed")
        # Reloading carries no more than the first loading until it is as far on, unless the gauge was reset.
        load = record.load[:end]
        if largest(load) - largest(load[~looped]) > max(MIN_UNLOADING * largest(load), NOISE_SPAN * load_noise):
            flags.append("gauge_jump")
    return (~looped).nonzero()[0]


def _starting_load(load: Array, load_noise: float) -> float:
    """The mean of the first samples, for as long as they differ only by noise."""
    still = first(np.abs(load - load[0]) > NOISE_SPAN / 2 * load_noise) or len(load)
    return median(load[: (still + 1) // 2])


def _loading_start(load: Array, load_noise: float, flags: list[str]) -> int:
    """The index of the last sample before the load rises."""
    resting, peak = _starting_load(load, load_noise), largest(load)
    if abs(resting) > max(PRELOAD * peak, NOISE_SPAN / 2 * load_noise):
        flags.append("preload")
    loaded = first(load > resting + max(SURELY_LOADED * (peak - resting), NOISE_SPAN * load_noise)) or 0
    start = last(load[:loaded] <= resting + max(IDLE_BAND * peak, load_noise / 2)) or 0
    if start < max(MIN_POINTS, loaded - start):
        return 0
    flags.append("idle_start")
    return start


def _is_untared(record: Samples, disp_noise: float, load_noise: float) -> bool:
    """Whether the load rests away from zero while the joint is free: over slack at the start, or again once broken."""
    disp, load = record.disp, record.load
    peak = largest(load)
    band = max(NOISE_SPAN / 2 * load_noise, IDLE_BAND * peak)
    if abs(load.item(0)) <= max(PRELOAD * peak, band):
        return False
    resting = _starting_load(load, load_noise)
    if abs(resting) <= max(PRELOAD * peak, band):
        return False
    still = first(np.abs(load - resting) > band) or 0
    loaded = first(load > (peak + resting) / 2) or 0
    slack = still >= MIN_POINTS and disp[still - 1] - disp[0] > max(
        FREE_TRAVEL * (disp[loaded] - disp[0]), NOISE_SPAN * disp_noise
    )
    return bool(slack or (np.abs(load[-MIN_POINTS:] - resting) <= band).all())
