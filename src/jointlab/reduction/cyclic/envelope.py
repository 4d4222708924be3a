"""The envelope of a cyclic record: its first loading into each new range of displacement."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.series import Array, dips, first

Indices = NDArray[np.intp]

#: Amplitudes within this share of each other are one step of the protocol: the joint's slip creeps up a little
#: on each repeat, as the rig springs back, while protocols grow by 10% or more a step.
SAME_AMPLITUDE = 0.05
#: A joint that later carries this many times the load at a stroke's end had not failed there.
RECOVERY = 2.0
#: Under this share of the peak, a load against the direction is the load cell's offset or an overshoot.
MIN_LOAD = 0.05
#: On a plateau of slip the load varies by less than this share.
PLATEAU = 0.1
#: The tangent at a tip is measured over this share of the envelope.
TANGENT_SHARE = 0.2
#: A step back by this share of a stroke is a reversal, not the gauge's noise.
REVERSAL = 0.01


@dataclass(frozen=True, eq=False)
class Envelope:
    """Points (mm, N) outwards from the start, with the record's noise and its signs.

    A joint is new only in its first stroke. The direction loaded second starts from that stroke's residual slip, so
    its envelope takes the shape of the first stroke, scaled to its own load at the same displacement.
    """

    disp: Array
    load: Array
    #: Which sample of the record each comes from.
    index: Indices


def find_envelope(disp: Array, load: Array, turns: list[int], sign: float) -> Envelope | None:
    """The envelope in the direction `sign`, or None if no stroke goes that way from the start.

    The first stroke is kept whole. Of each later one that goes further, the part beyond the last tip is kept, from
    where it rejoins the envelope. Until the joint fails, a stroke's tip is its highest load.
    """
    out, pull = sign * (disp - disp[0]), sign * load
    peak = int(np.argmax(pull))
    still_to_come = np.maximum.accumulate(pull[::-1])[::-1]
    index = np.empty(0, np.intp)
    amplitude = 0.0
    for start, end in pairwise(turns):
        if out[end] <= max(out[start], amplitude * (1 + SAME_AMPLITUDE)):
            continue
        amplitude, stroke = out[end], _advancing(out, start, end)
        if end < peak or 0 < still_to_come[end] > RECOVERY * pull[end]:
            stroke = _up_to_tip(pull, stroke)
        if out[stroke[-1]] <= (out[index[-1]] if len(index) else 0):
            continue
        if len(index):
            index = np.append(index, _beyond_tip(out, pull, stroke, index))
        elif start == turns[0]:
            index = np.append(np.arange(start), stroke)
        else:
            index = _after_mirrored(out, pull, _up_to_tip(-pull, _advancing(-out, 0, turns[1])), stroke)
    if not len(index):
        return None
    if pull[index].max() < pull[peak]:  # a repeat carried more than the first loading did
        index = np.insert(index, max(np.searchsorted(np.maximum.accumulate(out[index]), out[peak], "right"), 1), peak)
    return Envelope(disp[0] + sign * out[index], sign * pull[index], index)


def _after_mirrored(out: Array, pull: Array, other: Indices, stroke: Indices) -> Indices:
    """The first stroke, which went the `other` way, and then this `stroke` from the same displacement on.

    The first stroke is rewritten in `out` and `pull`, mirrored and scaled to end on this one.
    """
    reach, load = out[other[-1]], pull[other[-1]]
    level = stroke[first(out[stroke] >= -reach) or -1]
    if not (reach < 0 and load < 0 < pull[level]):  # one of the two was slack
        return np.append(0, stroke[(out[stroke] > 0) & (stroke >= level)])
    out[other] *= out[level] / reach
    pull[other] *= pull[level] / load
    return np.append(other[:-1], stroke[stroke >= level])


def _advancing(out: Array, start: int, end: int) -> Indices:
    """The samples of a stroke, less those of any small reversal within it."""
    kept = np.ones(end + 1 - start, bool)
    for top, regained in dips(out[start : end + 1], REVERSAL * abs(out[end] - out[start])).tolist():
        kept[top + 1 : regained] = False
    return start + kept.nonzero()[0]


def _up_to_tip(pull: Array, stroke: Indices) -> Indices:
    """A stroke up to its highest load; the whole of it, if it ends on a plateau of slip."""
    loads = pull[stroke]
    return stroke if loads[-1] >= (1 - PLATEAU) * loads.max() else stroke[: len(stroke) - np.argmax(loads[::-1])]


def _beyond_tip(out: Array, pull: Array, stroke: Indices, envelope: Indices) -> Indices:
    """The part of a stroke that carries the envelope on from its tip.

    Until a line from the tip touches it, or its load is highest, a pinched stroke is still climbing back from the
    unloading. A stroke that yielded the other way arrives above the tip instead, and counts from where the tip's
    tangent meets it.
    """
    reach, load = out[envelope[-1]], pull[envelope[-1]]
    back = np.interp((1 - TANGENT_SHARE) * reach, np.maximum.accumulate(out[envelope]), pull[envelope])
    tangent = (load - back) / (TANGENT_SHARE * reach)
    stroke = stroke[out[stroke] > reach]
    slopes = (pull[stroke] - load) / (out[stroke] - reach)
    if abs(pull[stroke[0]] - load) < PLATEAU * load and slopes[-1] > load / reach:
        rejoins = 0  # it slides on from the tip, and then bears
    elif slopes[0] > max(tangent, slopes[-1]):
        rejoins = first(slopes <= tangent * (1 + 1e-9)) or -1
    else:
        rejoins = int(min(np.argmax(slopes), np.argmax(pull[stroke])))
    return np.asarray(stroke[rejoins:])
