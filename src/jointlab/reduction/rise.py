"""The rising part of a curve, read as displacement against load.

Samples crowd where a joint is soft and thin out where it is stiff. Cutting the rise into equal steps of load
gives every part of it the weight that it has on the plot, whatever the rate of sampling.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jointlab.reduction.noise import LOCAL_SPAN, is_sparse
from jointlab.reduction.series import Array, evenly_spaced, highest_so_far, never_falling, running_sum

#: Steps of load. An elastic range of a tenth of the peak still spans eight of them.
STEPS = 80
#: A gauge that has moved less than this many diameters has not moved; if so up to this share of the rise, it is stuck.
MIN_TRAVEL, STUCK_SHARE = 1e-4, 0.25
#: A curve stiffens throughout when each quarter of its rise is steeper than the last by this share, noise aside.
STIFFENING = 0.01
#: A loop under the first share of the peak only beds the joint in. A line starts below the second share of any other.
BEDDING_IN, BEFORE_LOOP = 0.25, 2 / 3


@dataclass(frozen=True, eq=False)
class LoadingCurve:
    """A prepared curve whose displacement never falls, in mm and N. The load is as recorded."""

    disp: Array
    load: Array
    disp_noise: float
    load_noise: float
    #: The fastener's, which is the scale of every length that the reduction judges.
    diameter: float
    #: The load from which the joint was first unloaded, if it was.
    unloaded_at: float | None = None

    @cached_property
    def peak(self) -> int:
        """The index at which the highest load is first reached."""
        return int(self.load.argmax())

    @cached_property
    def highest(self) -> Array:
        """The highest load up to each sample."""
        return highest_so_far(self.load)

    @cached_property
    def rise(self) -> "Rise":
        load = never_falling(self.load[: self.peak + 1], LOCAL_SPAN * self.load_noise)
        return Rise(self.disp[: self.peak + 1], load)

    @cached_property
    def sparse(self) -> bool:
        """Whether each sample is a point of the curve in its own right, however unevenly they lie."""
        return is_sparse(self.disp)

    @property
    def least_travel(self) -> float:
        return MIN_TRAVEL * self.diameter

    @property
    def first_loading_up_to(self) -> float:
        """The highest load at which a line may start: well before any loop, since reloading is stiffer."""
        if self.unloaded_at is None or self.unloaded_at < BEDDING_IN * self.load.item(self.peak):
            return math.inf
        return BEFORE_LOOP * self.unloaded_at

    @property
    def readings_per_mm(self) -> float:
        """The record's mean pace."""
        return len(self.disp) / max(self.disp.item(-1) - self.disp.item(0), self.least_travel)

    @property
    def gauge_is_stuck(self) -> bool:
        """Whether the gauge stands still, noise aside, until the load is high."""
        steps = self.rise.steps
        return bool(
            steps[int(STUCK_SHARE * STEPS)] - steps[0] <= self.least_travel
            or steps[STEPS // 2] - steps[STEPS // 10] <= self.disp_noise / 2
        )

    @cached_property
    def stiffens(self) -> bool:
        """Whether the curve grows steeper all the way up. Then its start is no toe, for no straight part follows."""
        rise, size = self.rise, STEPS // 4
        ends = rise.steps[[0, size - 1, size, 2 * size - 1]].tolist()
        if ends[1] - ends[0] <= ends[3] - ends[2]:
            return False
        centred = np.arange(size) - (size - 1) / 2
        slopes = rise.steps.reshape(4, size).dot(centred) / centred.dot(centred)
        gains = slopes[:-1] * (1 - STIFFENING) - slopes[1:]
        if not gains.min() > 0:
            return False
        noise = np.hypot(self.disp_noise, self.load_noise * slopes[1] / rise.step_load)
        chance = 4 * noise * (STEPS / len(rise.load) / centred.dot(centred)) ** 0.5
        return bool(gains.min() > chance)

    def above(self, load: float) -> "LoadingCurve":
        """The curve from where it reaches this load, which then counts as zero."""
        if not load:
            return self
        start = min(self.rise.reaching(load), self.peak - 1)
        return replace(self, disp=self.disp[start:], load=self.load[start:] - load, unloaded_at=None)

    def readings(self, low: float, high: float, travel: float) -> float:
        """How many independent readings lie between two loads that are `travel` mm apart.

        Points that an export has interpolated are not readings, so the record's mean pace sets a limit.
        """
        counted = self.rise.reaching(high) - self.rise.reaching(low) + 1
        return float(min(counted, travel * self.readings_per_mm))


@dataclass(frozen=True, eq=False)
class Rise:
    """A curve up to its peak, with neither channel ever falling. Sample i is the curve's sample i."""

    disp: Array
    load: Array

    @cached_property
    def levels(self) -> Array:
        """The loads that bound the steps. A start below zero is the machine's, not the joint's."""
        return evenly_spaced(max(self.load.item(0), 0.0), self.load.item(-1), STEPS + 1)

    @cached_property
    def step_load(self) -> float:
        return self.levels.item(1) - self.levels.item(0)

    @cached_property
    def steps(self) -> Array:
        """The mean displacement in each step."""
        return self.mean_disp(self.levels)

    @cached_property
    def _area(self) -> Array:
        moved = self.disp - self.disp[0]
        return running_sum((self.load[1:] - self.load[:-1]) * (moved[1:] + moved[:-1]) * 0.5)

    def reaching(self, load: float) -> int:
        """The index of the first sample that carries this load, or of the peak."""
        return min(int(self.load.searchsorted(load)), len(self.load) - 1)

    def mean_disp(self, levels: Array) -> Array:
        """The mean displacement between each pair of successive loads, which lie within the rise; row by row."""
        before = self.load[1:-1].searchsorted(levels)
        after, disp, load, start = before + 1, self.disp[before], self.load[before], self.disp.item(0)
        climb, whole = levels - load, self.load[after] - load
        whole[whole <= 0] = 1.0
        mean = disp - start + climb / whole * (self.disp[after] - disp) * 0.5
        area = self._area[before] + climb * mean
        return np.asarray(start + (area[..., 1:] - area[..., :-1]) / (levels[..., 1:] - levels[..., :-1]))
