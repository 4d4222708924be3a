"""Find a test that one file holds twice, as a raw record and a zeroed or corrected copy of it."""

from dataclasses import replace

import numpy as np

from jointlab.reading.curve import Curve
from jointlab.reading.logs.column_ranking import MIN_CHANNEL_ROWS, spread
from jointlab.reading.logs.numeric_columns import Floats

#: A copy differs from its original, less a constant, by no more than this share of its range.
_ROUNDING = 1e-6
#: Tests read by hand at set steps of load have the same loads too, but no more than this many readings.
_MAX_HAND_READINGS = 50


def without_copies(curves: list[Curve]) -> list[Curve]:
    """One of each pair that differ only in zero or sign. Any other pair with the same loads gets a warning."""
    kept: list[Curve] = []
    by_peak: dict[object, int] = {}
    for curve in curves:
        at = by_peak.setdefault(_peak_signature(curve), len(kept))
        other = kept[at] if at < len(kept) else curve
        shared = _shared_rows(other, curve) if other is not curve else None
        if shared is None:
            kept.append(curve)
        elif _differ_by_zero_or_sign(other.disp[shared[0]], curve.disp[shared[1]]) and not _are_equal(other, curve):
            zeroed, raw = sorted((other, curve), key=lambda it: (abs(it.disp[0]), abs(it.load[0]), -it.load.sum()))
            warning = (
                f'"{raw.title}" is the same test as "{zeroed.title}" with another zero or sign, and was passed over.'
            )
            kept[at] = replace(zeroed, warnings=(*zeroed.warnings, warning))
        elif len(curve.load[shared[1]]) > _MAX_HAND_READINGS:
            warning = (
                f'"{curve.title}" has the same loads, row for row, as "{other.title}", so they may be one test. '
                "If so, choose one with --worksheet, or with --load and --disp."
            )
            kept.append(replace(curve, warnings=(*curve.warnings, warning)))
        else:
            kept.append(curve)
    return kept


def _peak(curve: Curve) -> int:
    return int(np.abs(curve.load - curve.load[0]).argmax())


def _peak_signature(curve: Curve) -> object:
    """The last steps of load before the peak, which a copy shares. It spares comparing every pair."""
    steps = np.diff(curve.load[max(_peak(curve) - 3, 0) : _peak(curve) + 1])
    return tuple(f"{step:.4g}" for step in abs(steps))


def _shared_rows(first: Curve, second: Curve) -> tuple[slice, slice] | None:
    """The rows in which the two have one load, but for its zero, with their peaks aligned. A copy may be trimmed."""
    peaks = _peak(first), _peak(second)
    before, after = min(peaks), min(len(first.load) - peaks[0], len(second.load) - peaks[1])
    rows = slice(peaks[0] - before, peaks[0] + after), slice(peaks[1] - before, peaks[1] + after)
    is_same = before + after >= MIN_CHANNEL_ROWS and _differ_by_zero_or_sign(first.load[rows[0]], second.load[rows[1]])
    return rows if is_same else None


def _differ_by_zero_or_sign(first: Floats, second: Floats) -> bool:
    return min(spread(first - second), spread(first + second)) <= _ROUNDING * spread(first)


def _are_equal(first: Curve, second: Curve) -> bool:
    return bool(first.disp[_peak(first)] == second.disp[_peak(second)]) and bool(
        first.load[_peak(first)] == second.load[_peak(second)]
    )
