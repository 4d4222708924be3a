"""Reading a curve as the standards do: the slip at a load, a tangent, an area. Noise is averaged out first."""

import math
from dataclasses import dataclass

import numpy as np

from jointlab.reduction.methods.base import MethodInput, Point
from jointlab.reduction.noise import NOISE_SPAN, noise
from jointlab.reduction.series import Array, moving_mean

#: Noise is averaged down to this share of the peak. A first crossing or a tangent picks the extreme of the
#: noise, about three times as much, which is then still far inside the scatter of any test.
RESIDUAL_NOISE = 0.0005
#: An average never spans more than the samples in any tenth of the peak between 10% and 60%. So
#: it does not round the knee, and a sparse record is read exactly as it is plotted.
TENTHS = np.linspace(0.1, 0.6, 6)


def averaged(disp: Array, load: Array, widest: float = math.inf) -> tuple[Array, Array]:
    """Both channels as centred moving averages, of no more samples than the noise needs, nor than `widest`."""
    peak = float(load.max())
    if not peak > 0:
        return disp, load
    risen = int(np.argmax(load >= 0.8 * peak))
    early = slice(max(risen, 100))
    load_noise, travel = noise(load[early]), float(disp[risen] - disp[0])
    # A gauge that only ever advances may be sampled unevenly, which is not noise.
    disp_noise = noise(disp[early]) if travel > 0 and (np.diff(disp[:risen]) <= 0).any() else 0.0
    scatter = math.hypot(load_noise / peak, disp_noise and disp_noise / travel)
    passed = np.diff(np.maximum.accumulate(load[: risen + 1]).searchsorted(TENTHS * peak))
    # The line that stands in for a toe has no samples, and says nothing of the rate of sampling.
    steepest = int(passed[passed > 1].min(initial=risen)) if (passed > 1).sum() > 2 else 0
    half = int(min((scatter / RESIDUAL_NOISE) ** 2, widest, steepest) / 2)
    if half < 1:
        return disp, load
    mean_disp, mean_load = moving_mean(disp, half), moving_mean(load, half)
    # Where the mean would move a sample further than noise can have, the curve itself bends: keep the sample.
    moved = np.hypot((mean_load - load) / peak, (mean_disp - disp) / travel if disp_noise else 0.0)
    bends = moved > NOISE_SPAN / 2 * scatter
    return np.where(bends, disp, mean_disp), np.where(bends, load, mean_load)


def first_reach(values: Array, level: float, other: Array) -> float | None:
    """`other`, interpolated to where `values` first rises to `level`. None if it never does."""
    after = int(np.argmax(values >= level))
    if values[after] < level:
        return None
    before = max(after - 1, 0)
    return float(np.interp(level, values[before : after + 1], other[before : after + 1]))


def highest_load(disp: Array, load: Array, limit: float) -> float:
    """The highest load until the displacement first reaches `limit`."""
    at_limit = first_reach(disp, limit, load)
    return float(load.max() if at_limit is None else load[: np.argmax(disp >= limit)].max(initial=at_limit))


@dataclass(frozen=True, eq=False)
class AveragedCurve:
    """A curve with its noise averaged out, in closed displacement. `peak` is the record's own, not averaged."""

    disp: Array
    load: Array
    peak: float
    #: The index at which the averaged load is highest.
    top: int

    def disp_at(self, load: float) -> float:
        """Where the curve first reaches this load."""
        found = first_reach(self.load, load, self.disp)
        return float(self.disp[self.top]) if found is None else found

    def rising_point(self, fraction: float) -> Point:
        """The point where the curve first reaches this fraction of the peak."""
        return Point(self.disp_at(fraction * self.peak), fraction * self.peak)

    def load_at(self, disp: float) -> float | None:
        """The load at this displacement, or None beyond the end of the test."""
        return first_reach(self.disp, disp, self.load)

    def tangent_intercept(self, slope: float) -> float:
        """The load at zero displacement of the line of this slope that touches the rising curve from above."""
        return float(np.max(self.load[: self.top + 1] - slope * self.disp[: self.top + 1]))

    def ultimate(self, fraction: float) -> float:
        """Where the load has fallen to this fraction of the peak, or the curve ends."""
        fallen = first_reach(-self.load[self.top :], -fraction * self.peak, self.disp[self.top :])
        return float(self.disp[-1]) if fallen is None else fallen

    def area(self, end: float) -> float:
        """The area under the curve up to this displacement, in N·mm."""
        return float(np.trapezoid(*_up_to(self.disp, self.load, end)[::-1]))


def trace_of(test: MethodInput, limit: float = math.inf) -> AveragedCurve | None:
    """The test's curve up to `limit` (mm, closed), or None if it has no line: then no slip on it means anything."""
    if test.stiffness is None:
        return None
    peak = highest_load(test.disp, test.load, limit)
    disp, load = _up_to(*averaged(test.disp, test.load), limit)
    return AveragedCurve(disp, load, peak, int(np.argmax(load))) if peak > 0 and disp[-1] > 0 else None


def _up_to(disp: Array, load: Array, end: float) -> tuple[Array, Array]:
    at_end = first_reach(disp, end, load)
    if at_end is None:
        return disp, load
    inside = int(np.argmax(disp >= end))
    return np.append(disp[:inside], end), np.append(load[:inside], at_end)
