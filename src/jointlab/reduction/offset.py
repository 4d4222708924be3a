"""The offset yield, its range, and the proportional limit."""

from dataclasses import dataclass

import numpy as np

from jointlab.reduction.lines.fitted_line import FittedLine, fit_lines
from jointlab.reduction.methods import Point
from jointlab.reduction.noise import NOISE_SPAN, local_span
from jointlab.reduction.rise import LoadingCurve
from jointlab.reduction.series import Array, at_crossing, first, largest, moving_mean, smallest

#: Noise is averaged down to this share of the load at the top of the linear portion, if the samples allow.
QUIET = 0.001
#: A mean reaches no further each way than this share of the linear portion's samples, nor than half the offset,
#: or it would round the knee off.
WIDEST_MEAN = 0.3
#: The share of the window that each rival line is fitted to.
RIVAL_SHARE = 0.75
#: A drop that is made good within this many diameters may be a blip, and not the joint's yield.
SOON = 0.1
#: A line that is fitted across a fall of this share of the load describes neither side of it.
DEEP_DROP = 0.15


@dataclass(frozen=True)
class OffsetYield:
    """The yield on the closed curve, in recorded mm and N."""

    point: Point
    #: Whether it is a peak, not the place where the offset line meets the curve.
    is_peak: bool
    #: Whether the two meet at all.
    met: bool


@dataclass(frozen=True, eq=False)
class Smoothed:
    """A curve with its noise averaged out, sample for sample, and the load's noise that is left."""

    disp: Array
    load: Array
    noise: float
    #: How many samples each mean reaches to either side.
    half: int


def smoothed(curve: LoadingCurve, line: FittedLine, rivals: list[FittedLine], offset: float) -> Smoothed:
    """The curve averaged just enough to quieten the load's noise, as far as any defensible offset line can meet it.

    A clean curve is left as it is.
    """
    # No line is met later than where it passes the peak load, nor looked at before the top of its window.
    peak = curve.load.item(curve.peak)
    furthest = max(one.disp_at(peak) for one in (line, *rivals)) + offset
    highest = max(one.high for one in (line, *rivals))
    end = max(int(curve.disp.searchsorted(furthest, "right")), curve.rise.reaching(highest)) + 2
    reach = min(WIDEST_MEAN, offset / line.travel / 2) * curve.readings(line.low, line.high, line.travel)
    if curve.sparse:  # its samples may lie much further apart past the knee than on the line
        reach = min(reach, offset / 2 / np.diff(curve.disp[curve.rise.reaching(line.low) : end]).max(initial=1e-9))
    half = int(min((curve.load_noise / (QUIET * line.high)) ** 2 / 2, reach))
    disp, load = (moving_mean(channel[: end + 2 * half], half) for channel in (curve.disp, curve.load))
    return Smoothed(disp, load, curve.load_noise / (2 * half + 1) ** 0.5, half)


def offset_yield(curve: LoadingCurve, smooth: Smoothed, line: FittedLine, offset: float) -> OffsetYield:
    """Where the line, moved by `offset` mm, first meets the curve beyond the linear portion; or the peak before."""
    start = curve.rise.reaching(line.high)
    # Between sparse samples the crossing may lie on the chord that holds the window's top.
    start -= start > 0 and smooth.disp.item(start) >= line.disp_at(smooth.load.item(start)) + offset
    disp, load = smooth.disp[start:], smooth.load[start:]
    above = load - line.stiffness * (disp - (line.origin + offset))
    after = first(above <= 0)
    if after is None:
        return OffsetYield(_sample(curve, curve.peak), is_peak=True, met=False)
    point = Point(at_crossing(disp, above, after), at_crossing(load, above, after))
    carried = largest(smooth.load[: start + max(after, 1)])
    if carried - point.load > local_span(after / (2 * smooth.half + 1)) * smooth.noise + 1e-9 * abs(point.load):
        # The mean feels a sudden drop coming, and may meet the line before the peak that the drop follows.
        peak = int(curve.load[: start + max(after, 1) + smooth.half].argmax())
        return OffsetYield(_sample(curve, peak), is_peak=True, met=True)
    return OffsetYield(point, is_peak=False, met=True)


def rival_lines(curve: LoadingCurve, line: FittedLine) -> list[FittedLine]:
    """Other defensible lines: those through the lower and the upper part of this one's window."""
    part = RIVAL_SHARE * (line.high - line.low)
    return fit_lines(curve.rise, (line.low, line.low + part), (line.high - part, line.high))


def rests_on_blip(curve: LoadingCurve, found: OffsetYield, drop: float) -> bool:
    """Whether the yield is a peak whose fall by the fraction `drop` is soon made good, or its line spans a deep one."""
    point = found.point
    start, end = curve.rise.reaching(point.load / 4), int(curve.disp.searchsorted(point.disp))
    deep = (1 - DEEP_DROP) * curve.highest[start:end] - NOISE_SPAN * curve.load_noise
    if np.count_nonzero(curve.load[start:end] < deep):
        return True
    load = curve.load[end : curve.disp.searchsorted(point.disp + SOON * curve.diameter, "right")]
    fallen = first(load < (1 - drop) * point.load)
    return found.is_peak and fallen is not None and largest(load[fallen:]) > point.load


def proportional_limit(
    curve: LoadingCurve, line: FittedLine, scatter: float, tolerance: float, until: Point
) -> Point | None:
    """Where the curve falls below the line by `tolerance` for good, at the latest at the point `until`.

    `scatter` is the noise of one sample, in mm beside the line.
    """
    noise = scatter * line.stiffness
    start = max(curve.rise.reaching((line.low + line.high) / 2) - 1, 0)
    lag = 1 + int(curve.readings(line.low, line.high, line.travel)) // 20
    # Once the line, less the tolerance, is clear above the peak, the curve has left it for good.
    clear = (curve.load.item(curve.peak) + NOISE_SPAN * noise) / (1 - tolerance)
    end = max(int(curve.disp.searchsorted(line.disp_at(clear), "right")), start) + lag + 2
    on_line = line.stiffness * (curve.disp[start:end] - line.origin)
    spare = curve.load[start:end] - (1 - tolerance) * on_line
    # Each sample votes on which side of the limit it lies. Noise, and a dip that is soon made good, are outvoted.
    vote = tolerance * np.abs(on_line) + 2 * noise
    padded = np.concatenate((on_line[:1].repeat(lag), on_line, on_line[-1:].repeat(lag)))
    pace = padded[2 * lag :] - padded[: -2 * lag]  # so that the many samples of a hold have no say
    held = int((np.minimum(np.maximum(spare, -vote), vote) * pace).cumsum().argmax())
    if held == len(spare) - 1 or smallest(spare[held:]) >= -NOISE_SPAN / 2 * noise:
        return None
    disp, load = (at_crossing(x[start:], spare, held + 1) for x in (curve.disp, curve.load))
    if disp >= until.disp or load >= until.load + NOISE_SPAN / 2 * noise:
        return until
    highest = start + int(curve.load[start : start + held + 1].argmax())
    if curve.load[highest] - load > NOISE_SPAN * curve.load_noise:  # it left the line by breaking
        return min(_sample(curve, highest), until, key=lambda point: point.load)
    return Point(disp, min(load, until.load))


def _sample(curve: LoadingCurve, index: int) -> Point:
    return Point(curve.disp.item(index), curve.load.item(index))
