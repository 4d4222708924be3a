"""The gaps that were closed in a curve, and displacements with and without them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Slip:
    """One plateau, in mm and N. `start` is a recorded displacement with the gaps before it closed."""

    start: float
    length: float
    load: float
    doubtful: bool = False
    #: The joint crept in a hold. Such a gap is closed like a slip's, but is not reported as one.
    creep: bool = False
    #: The load at which it sets in, where the plateau then climbs.
    onset: float | None = None
    #: Where a bearing branch follows that is far softer than the stick before, the load at which it starts.
    bearing_load: float = 0.0
    #: Where the linear portion comes before it, and a softer branch after, the load at which that portion ends.
    elastic_load: float = math.inf


def reopened(disp: float, slips: Sequence[Slip], origin: float = 0.0) -> float:
    """A displacement on the closed curve, counted from `origin`, with the gaps before it added back."""
    return float(disp + sum(slip.length for slip in slips if disp + origin > slip.start))


def without_gaps(disp: float, slips: Sequence[Slip], origin: float = 0.0) -> float:
    """Where a displacement of the record, counted from `origin`, lies on the closed curve."""
    for slip in slips:
        disp -= min(max(disp + origin - slip.start, 0.0), slip.length)
    return disp
