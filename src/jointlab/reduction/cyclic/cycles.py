"""The cycles of a cyclic record, each with its energy, damping and loss of strength."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.cyclic.envelope import MIN_LOAD, SAME_AMPLITUDE, Envelope, find_envelope
from jointlab.reduction.cyclic.reversals import cyclic_turns
from jointlab.reduction.series import Array
from jointlab.units import Dimension

_FORCE, _LENGTH, _PERCENT = Dimension.FORCE, Dimension.LENGTH, Dimension.PERCENT

CYCLIC_RESULTS: tuple[Field, ...] = (
    Field("cycle_count", "Number of cycles in a cyclic record.", type="integer"),
    Field("dissipated_energy", "Energy dissipated in all the cycles.", Dimension.ENERGY),
    Field("negative_peak_load", "Highest load against the main direction, as a negative number.", _FORCE),
    Field("negative_peak_disp", "Displacement at that load, from the start of the record.", _LENGTH),
)

#: The columns of `Cycle.as_dict`.
CYCLE_COLUMNS: tuple[Field, ...] = (
    Field("cycle", "The cycle's number, from 1.", type="integer"),
    Field("repeat", "1 for the first cycle at an amplitude, 2 for the next, and so on.", type="integer"),
    Field("positive_amplitude", "The cycle's highest displacement, from the start of the record.", _LENGTH),
    Field("negative_amplitude", "Its lowest displacement, likewise.", _LENGTH),
    Field("positive_load", "Its highest load.", _FORCE),
    Field("negative_load", "Its lowest load.", _FORCE),
    Field("energy", "The work done on the joint during the cycle: the area of its loop.", Dimension.ENERGY),
    Field("damping", "Equivalent viscous damping ratio, as in EN 12512.", _PERCENT),
    Field("positive_strength_loss", "Loss of positive load since the first cycle at this amplitude.", _PERCENT),
    Field("negative_strength_loss", "Loss of negative load since that cycle.", _PERCENT),
)

OUT_OF_STEP = Flag(
    "channels_out_of_step",
    "In most cycles the load turns long before the displacement does. If the channels were not logged in step, "
    "the envelopes and energies are wrong.",
    review=True,
)
CYCLIC_FLAGS: tuple[Flag, ...] = (OUT_OF_STEP,)

#: A joint that has not failed gains load to the end of a stroke, not just until this share of it is left.
MAX_LAG = 0.1


@dataclass(frozen=True)
class Cycle:
    """One cycle, in N, mm and percent. `CYCLE_COLUMNS` defines each value."""

    cycle: int
    repeat: int
    positive_amplitude: float
    negative_amplitude: float
    positive_load: float
    negative_load: float
    energy: float
    damping: float | None
    positive_strength_loss: float | None
    negative_strength_loss: float | None
    #: Its first and last samples of the record.
    start: int
    end: int

    def as_dict(self) -> dict[str, float | None]:
        """The values by column, each name ending in its unit."""
        return {field.column: getattr(self, field.name) for field in CYCLE_COLUMNS}


@dataclass(frozen=True, eq=False)
class CyclicRecord:
    """The envelopes, in the record's coordinates, and the cycles. One-sided loading has no negative envelope."""

    positive: Envelope
    negative: Envelope | None
    cycles: tuple[Cycle, ...]
    #: `CYCLIC_RESULTS` by column.
    values: dict[str, float | None]
    #: Names from `CYCLIC_FLAGS`.
    flags: tuple[str, ...] = ()


def find_cycles(disp: Array, load: Array, furthest_back: float = math.inf) -> CyclicRecord | None:
    """The cycles of a record (mm, N) whose main direction is positive, or None if it is not cyclic.

    `furthest_back` is the most that the displacement ever goes back, if that is known: it may spare the search.
    """
    turns = cyclic_turns(disp, load, furthest_back)
    positive = find_envelope(disp, load, turns, 1.0) if turns else None
    if turns is None or positive is None:
        return None
    lowest = int(np.argmin(load))
    two_sided = load[lowest] < -MIN_LOAD * load.max()
    negative = find_envelope(disp, load, turns, -1.0) if two_sided else None
    cycles = _cycles(disp - disp[0], load, turns, negative is not None)
    values = {
        "cycle_count": len(cycles),
        "dissipated_energy_N_mm": math.fsum(cycle.energy for cycle in cycles),
        "negative_peak_load_N": float(load[lowest]) if two_sided else None,
        "negative_peak_disp_mm": float(disp[lowest] - disp[0]) if two_sided else None,
    }
    return CyclicRecord(positive, negative, cycles, values, (OUT_OF_STEP.name,) * _lags(disp, load, turns))


def _lags(disp: Array, load: Array, turns: list[int]) -> bool:
    """Whether, in most strokes before the peak, the load has fallen by half well before the stroke ends."""
    peak, early = int(np.argmax(load)), []
    for start, end in pairwise(turns):
        if end < peak and disp[end] > disp[start]:
            top = start + int(np.argmax(load[start : end + 1]))
            left = (disp[end] - disp[top]) / (disp[end] - disp[start])
            early.append(left > MAX_LAG and load[end] < load[top] / 2)
    return bool(2 * sum(early) >= len(early) > 2)


def _cycles(disp: Array, load: Array, turns: list[int], two_sided: bool) -> tuple[Cycle, ...]:
    """A cycle is a stroke out and a stroke back, and ends on regaining zero displacement if it went beyond it."""
    outward = disp if disp[turns[1]] > disp[turns[0]] else -disp
    work = np.concatenate([[0.0], np.cumsum(np.diff(disp) * (load[1:] + load[:-1]) / 2)])
    cycles: list[Cycle] = []
    first: Cycle | None = None
    start, start_disp, start_work = turns[0], float(disp[turns[0]]), float(work[turns[0]])
    for back in range(2, len(turns), 2):
        end, last = turns[back], turns[min(back + 1, len(turns) - 1)]
        regained = outward[end : last + 1] >= 0
        end = end + int(regained.argmax()) if regained.any() else last if back + 2 >= len(turns) else end
        end_disp, end_work = float(disp[end]), float(work[end])
        if end > turns[back] and outward[end] > 0:  # end on zero itself, which lies between two samples
            load_at_zero = load[end] - (load[end] - load[end - 1]) * disp[end] / (disp[end] - disp[end - 1])
            end_disp, end_work = 0.0, end_work - float(disp[end] * (load[end] + load_at_zero) / 2)
            end -= 1

        turning = disp[turns[back - 1] : end + 1]
        low, high = float(turning.min()), float(turning.max())
        pushed, pulled = float(load[start : end + 1].max()), float(load[start : end + 1].min())
        stored = (max(pushed, 0) * max(high - start_disp, 0) + min(pulled, 0) * min(low - start_disp, 0)) / 2
        energy = end_work - start_work
        if first and not math.isclose(high, first.positive_amplitude, rel_tol=SAME_AMPLITUDE):
            first = None
        # A test that stops half way through a repeat has not lost its strength on the side it never reached.
        both = first and two_sided and math.isclose(low, first.negative_amplitude, rel_tol=2 * SAME_AMPLITUDE)
        cycles.append(
            Cycle(
                cycle=len(cycles) + 1,
                repeat=cycles[-1].repeat + 1 if first else 1,
                positive_amplitude=high,
                negative_amplitude=low,
                positive_load=pushed,
                negative_load=pulled,
                energy=energy,
                damping=100 * energy / (2 * math.pi * stored) if stored > 0 else None,
                positive_strength_loss=_loss(pushed, first.positive_load) if first else None,
                negative_strength_loss=_loss(-pulled, -first.negative_load) if first and both else None,
                start=start,
                end=end,
            )
        )
        first = first or cycles[-1]
        start, start_disp, start_work = end, end_disp, end_work
    return tuple(cycles)


def _loss(load: float, first_load: float) -> float | None:
    return 100 * (1 - load / first_load) if first_load > 0 else None
