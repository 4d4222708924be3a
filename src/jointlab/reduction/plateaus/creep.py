"""Telling creep from slip. On the plot both are a plateau, but they keep a different pace.

A fastener slides at least as fast as the joint was moving before. When the load is held, the joint can only slow down.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.noise import NOISE_SPAN
from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.series import Array, evenly_spaced, median, never_falling

#: Paces that differ by less than this factor are the machine's one rate.
SAME_PACE = 1.3
#: A plateau is timed between these shares of its length: creep starts briskly, and both ends are blurred.
TIMED = np.array([0.3, 0.5, 0.7, 0.9])
#: A joint creeps a few tenths in the holds of a loop. A longer plateau, in mm, is the clearance of a hole.
MAX_CREEP = 0.6
#: Even without noise, the ends of a plateau are known only to this share of its length.
TOUCHING = 0.05

#: With "either", the record has signs of a hold but cannot prove one.
Cause = Literal["slip", "creep", "either"]


def plateau_cause(prepared: Prepared, below: Array, plateau: Array, above: Array) -> Cause:
    """What moved the joint along a plateau. Each array holds the recorded mm at which a stretch starts and ends."""
    margin = NOISE_SPAN / 2 * prepared.disp_noise
    disp = never_falling(prepared.disp[: int(prepared.load.argmax()) + 1], 2 * margin)
    index = prepared.index[: len(disp)]
    time = _sound_time(prepared, index)
    # Most loggers sample at a steady rate, so the count of samples is a clock too, though not one to swear by.
    clock = index.astype(float) if time is None else time

    def paces(places: Array, blur: float = 0.0) -> Array:
        """The time that a mm takes in each part between these places, if each were `blur` mm longer."""
        times = np.interp(places, disp, clock)
        return (times[1:] - times[:-1]) / (places[1:] - places[:-1] + blur)

    sides = [median(paces(evenly_spaced(side[0], side[1], len(TIMED)))) for side in (below, above)]
    length = float(plateau[1] - plateau[0])
    places, blur = plateau[0] + TIMED * length, min(prepared.disp_noise / 2, length / 10)
    slow = _is_slow(paces(places, blur), max(sides))
    if not _touches_loop(disp, index, plateau, max(margin, TOUCHING * length)):
        return "slip" if not slow else "either" if time is None else "creep"
    if length > MAX_CREEP:
        return "either" if slow else "slip"
    # A slip that the loop happens to fall on keeps the machine's pace; a hold logged at another rate does not.
    return "creep" if slow or SAME_PACE * median(paces(places, -blur)) < min(sides) else "either"


def _touches_loop(disp: Array, index: NDArray[np.intp], plateau: Array, margin: float) -> bool:
    """Whether samples were left out, as a loop's are, within `margin` mm of the plateau."""
    loops = np.flatnonzero(np.diff(index) > 1)
    return bool(((disp[loops] <= plateau[1] + margin) & (disp[loops + 1] >= plateau[0] - margin)).any())


def _is_slow(paces: Array, usual: float) -> bool:
    """Whether most of a plateau takes longer than is usual, or it slows down all the way until it does."""
    slowing = (paces[1:] > SAME_PACE**0.5 * paces[:-1]).all()
    return bool((paces[-1] if slowing else median(paces)) > SAME_PACE * usual)


def _sound_time(prepared: Prepared, index: NDArray[np.intp]) -> Array | None:
    """The time of these samples, if it is known and runs forward."""
    if prepared.record.time is None:
        return None
    time = prepared.record.time[index]
    return time if np.isfinite(time).all() and (time[1:] >= time[:-1]).all() and time[-1] > time[0] else None
