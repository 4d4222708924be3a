"""EN 26891's loading: up to 0.4 of the estimated load, hold, down to 0.1, hold, and up to failure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.methods.trace import averaged, first_reach
from jointlab.reduction.noise import noise
from jointlab.reduction.series import Array

#: The standard unloads by three quarters. Half is enough to tell it from relaxation during a hold.
MIN_UNLOADING = 0.5
#: The top of the loop lies between these shares of the highest load, even after a poor estimate.
LOWEST_TOP, HIGHEST_TOP = 0.1, 0.9
#: A load within this share of the loop's height of a level, noise aside, is being held there.
HOLD_BAND = 0.01
#: Averages on the loop span at most this share of the samples of its first rise.
WIDEST_AVERAGE = 0.1


@dataclass(frozen=True)
class PreloadLoop:
    """The upper load in N, and the standard's slips in recorded mm."""

    top: float
    #: On first reaching the upper load, and at the end of the hold there.
    v04: float
    v14: float
    #: On reaching the lower load, and at the end of the hold there.
    v11: float
    v21: float
    #: On regaining the upper load.
    v24: float


def find_preload_loop(disp: Array, load: Array) -> PreloadLoop | None:
    """The first unloading before the peak, if the joint springs back with it as it does not at a fracture."""
    end = int(np.argmax(load)) + 1
    disp, load, peak = disp[:end], load[:end], load[end - 1]
    so_far = np.maximum.accumulate(load)
    scatter = noise(load)
    unloaded = (load < (1 - MIN_UNLOADING) * so_far) & (so_far > max(LOWEST_TOP * peak, 20 * scatter))
    inside = int(unloaded.argmax())
    if not unloaded[inside] or so_far[inside] > HIGHEST_TOP * peak:
        return None
    highest = so_far[inside]
    rise = int(np.argmax(load > 0.75 * highest) - np.argmax(load > 0.25 * highest))
    below = slice(inside, inside + int(np.argmax(load[inside:] > highest)))
    band = HOLD_BAND * (highest - load[below].min())
    disp, even = averaged(disp, load, WIDEST_AVERAGE * 2 * rise)

    upper = _hold(even[:inside], band + scatter)
    lower = inside + _hold(-even[below], band + scatter)
    top, bottom = float(np.median(even[upper])), float(np.median(even[lower]))
    falling = slice(upper[-1], lower[0] + 1)
    v04 = _arrival(even[: upper[0] + 1], disp[: upper[0] + 1], top, bottom)
    v14 = _arrival(even[falling][::-1], disp[falling][::-1], top, bottom)
    v11 = _arrival(-even[falling], disp[falling], -bottom, -top)
    reloading = slice(lower[-1], lower[-1] + int(np.argmax(even[lower[-1] :] >= top)) + 1)
    v21 = _arrival(-even[reloading][::-1], disp[reloading][::-1], -bottom, -top)
    v24 = first_reach(even[lower[-1] :], top, disp[lower[-1] :])
    return PreloadLoop(top, v04, v14, v11, v21, v24) if v24 is not None and v11 < v14 else None


def _hold(load: Array, band: float) -> NDArray[np.intp]:
    """The samples at the highest level. Without a hold, that is the one at the turn."""
    near = np.flatnonzero(load >= load.max() - band)
    # A ramp passes evenly through the band below, so samples that are no denser here are not a hold.
    below = np.count_nonzero(load >= load.max() - 2 * band) - len(near)
    return near if len(near) > 2 * below + 1 else np.array([np.argmax(load)])


def _arrival(load: Array, disp: Array, level: float, start: float) -> float:
    """The slip at which a ramp from `start` arrives at `level`, from the line of its last quarter.

    Within the hold the load no longer tells the samples apart, while the slip creeps on.
    """
    height = level - start
    last = (load > level - 0.25 * height) & (load < level - 2 * HOLD_BAND * height)
    if np.count_nonzero(last) < 3 or np.ptp(load[last]) < 0.1 * height:
        return float(disp[-1])
    return float(np.polyfit((load[last] - level) / height, disp[last], 1)[1])
