"""Checking how fast a joint was loaded."""

import numpy as np

from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.recipe import Recipe

SECONDS_PER_MINUTE = 60.0
#: A stride of this many samples passes over a loop; a shorter one, over a reading that has no time.
MIN_LOOP = 4


def rate_flags(prepared: Prepared, recipe: Recipe) -> list[str]:
    """The flags for a rate or a time to peak outside the recipe's bounds. The rate leaves out the time in loops."""
    if recipe.rate_mm_per_min is None and recipe.time_to_peak_min is None:
        return []
    if prepared.record.time is None or prepared.cyclic:
        return ["rate_not_checked"]
    peak = int(prepared.load.argmax())
    index = prepared.index[: peak + 1]
    minutes = prepared.record.time[index] / SECONDS_PER_MINUTE
    timed = np.isfinite(minutes)
    index, minutes, disp = index[timed], minutes[timed], prepared.disp[: peak + 1][timed]
    loading = float(np.diff(minutes)[np.diff(index) < MIN_LOOP].sum())
    if not loading > 0 or (np.diff(minutes) < 0).any():
        return ["rate_not_checked"]
    checks = {
        "loading_rate": ((disp[-1] - disp[0]) / loading, recipe.rate_mm_per_min),
        "time_to_peak": (minutes[-1] - minutes[0], recipe.time_to_peak_min),
    }
    return [
        flag
        for flag, (value, bounds) in checks.items()
        if bounds and not bounds[0] * (1 - 1e-9) <= value <= bounds[1] * (1 + 1e-9)
    ]
