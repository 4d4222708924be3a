"""The envelope of a cyclic record: its first loading into each new range of displacement."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jointlab.reduction.series import Array

Indices = NDArray[np.intp]

#: Amplitudes within this share of each other are one step of the protocol: the joint's slip creeps up a little
#: on each repeat, as the rig springs back, while protocols grow by 10% or more a step.
SAME_AMPLITUDE = 0.05
#: A joint that later carries this many times the load at a stroke's end had not failed there.
RECOVERY = 2.0
#: Under this share of the peak, a load against the direction is the load cell's offset or an overshoot.
MIN_LOAD = 0.05


@dataclass(frozen=True, eq=False)
class Envelope:
    """Samples of the record (mm, N), outwards from the start. They keep the record's noise and its signs."""

    disp: Array
    load: Array
    #: Where each sample lies in the record.
    index: Indices


def find_envelope(disp: Array, load: Array, turns: list[int], sign: float) -> Envelope | None:
    """The envelope in the direction `sign`, or None if no stroke goes that way from the start.

    The first stroke is kept whole. Of each later one that goes further, the part beyond the last tip is kept,
    from where a line from that tip touches it or its load is highest: before that it is still climbing back
    from the unloading. Until the joint fails, a stroke's tip is its highest load.
    """
    out, pull = sign * (disp - disp[0]), sign * load
    pieces: list[Indices] = []
    peak = int(np.argmax(pull))
    still_to_come = np.maximum.accumulate(pull[::-1])[::-1]
    tip, amplitude = 0, 0.0
    for start, end in pairwise(turns):
        if out[end] <= max(out[start], amplitude * (1 + SAME_AMPLITUDE)):
            continue
        amplitude, stroke = out[end], np.arange(start, end + 1)
        if end < peak or 0 < still_to_come[end] > RECOVERY * pull[end]:
            stroke = stroke[: len(stroke) - np.argmax(pull[stroke][::-1])]
        if out[stroke[-1]] <= out[tip]:
            continue
        if pieces:
            stroke = stroke[out[stroke] > out[tip]]
            touching = np.argmax((pull[stroke] - pull[tip]) / (out[stroke] - out[tip]))
            stroke = stroke[min(touching, np.argmax(pull[stroke])) :]
        elif start == turns[0]:
            stroke = np.arange(stroke[-1] + 1)
        else:  # the joint was first loaded the other way, so this loading starts where that load is gone
            loaded = int(np.argmax(pull[stroke] > 0))
            stroke = stroke[np.argmin(np.abs(pull[stroke[: loaded + 1]])) :]
            if pull[stroke[0]] < -MIN_LOAD * pull[peak] or len(stroke) < 2:  # too few samples to tell where
                stroke = np.append(0, stroke[pull[stroke] > 0])
        pieces.append(stroke)
        tip = int(stroke[-1])
    if not pieces:
        return None
    index = np.concatenate(pieces)
    if pull[index].max() < pull[peak]:  # a repeat carried more than the first loading did
        index = np.insert(index, max(np.searchsorted(np.maximum.accumulate(out[index]), out[peak], "right"), 1), peak)
    return Envelope(disp[index], load[index], index)
