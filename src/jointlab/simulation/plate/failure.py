"""Load a plate until a failure rule is met, and measure it along the paths on which it may break."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import ConvergenceError
from jointlab.simulation.base import Solution
from jointlab.simulation.plate.solver import PinnedPlate, PlateState
from jointlab.simulation.stress_field import StressField

Array = NDArray[np.float64]

MAX_STEPS = 400
#: A plate shears out when the mean shear stress on the shear-out path is over this share of the shear strength.
SHEAR_OUT = 0.4
_PATH_POINTS = 40
_CURVE_POINTS, _FALLING_POINTS = 201, 10
_MIRRORED_QUAD9 = [0, 3, 2, 1, 7, 6, 5, 4, 8]


@dataclass(frozen=True, eq=False)
class LoadHistory:
    """The steps up to failure, and the state at which it came."""

    travel: Array
    load: Array
    #: (step, measure): the most that each measure has been.
    measures: Array
    peak: PlateState
    #: Which measure reached its limit.
    governing: int


def load_until(solver: PinnedPlate, step: float, measure: Callable[[PlateState], Array], limits: Array) -> LoadHistory:
    """Move the pins until one of the measures reaches its limit, interpolating within the last step."""
    states = solver.states(step)
    before = next(states)
    curve, measures = [(0.0, 0.0)], [np.zeros(len(limits))]
    for state in islice(states, MAX_STEPS):
        last, now = measures[-1], np.maximum(measure(state), measures[-1])
        if (reached := now >= limits).any():
            shares = np.divide(limits - last, now - last, out=np.full(len(limits), np.inf), where=reached)
            peak = before.towards(state, shares.min())
            travel, load = np.array([*curve, (peak.travel, peak.load)]).T
            measures.append(last + shares.min() * (now - last))
            return LoadHistory(travel, load, np.array(measures), peak, int(shares.argmin()))
        curve.append((state.travel, state.load))
        measures.append(now)
        before = state
    raise ConvergenceError(f"the plate had not failed after {MAX_STEPS} steps, at {before.travel:.3g} mm.")


def net_and_shear(solver: PinnedPlate, state: PlateState) -> tuple[float, float]:
    """Mean stress over strength: on the first row's net section, and from the last outer hole's flank to the end."""
    plate, material = solver.plate, solver.law.material
    x = plate.row_x[-1] + plate.end_distance * (np.arange(_PATH_POINTS) + 0.5) / _PATH_POINTS
    path = solver.probes(np.column_stack([x, np.full_like(x, plate.column_y[-1] + plate.radius)]))
    shear = np.abs(path @ solver.at_nodes(state.stress)[:, 2]).mean()
    return state.load / plate.net_area / material.tensile_strength, float(shear) / material.shear_strength


def solution(solver: PinnedPlate, history: LoadHistory, mode: str) -> Solution:
    """The curve is filled in between the steps, so that it can be reduced like a log.

    The models end at failure, so the load is then taken to fall to zero at once.
    """
    rising = np.linspace(0, history.peak.travel, _CURVE_POINTS)
    falling = np.linspace(1, 0, _FALLING_POINTS + 1)[1:]
    travel = np.append(rising, rising[-1] * (1 + 1e-3 * (1 - falling)))
    curve = travel, np.append(np.interp(rising, history.travel, history.load), history.peak.load * falling)
    return Solution(history.peak.load, mode, curve, _whole_plate(solver, history.peak))


def _whole_plate(solver: PinnedPlate, state: PlateState) -> StressField:
    nodes, stress = solver.nodes, solver.at_nodes(state.stress)
    off_axis = nodes[:, 1] > 1e-9 * solver.plate.diameter
    twin = np.where(off_axis, len(nodes) + np.cumsum(off_axis) - 1, np.arange(len(nodes)))

    def mirrored(values: Array, sign: float | tuple[int, ...] = 1) -> Array:
        return np.concatenate([values, values[off_axis] * np.array(sign)])

    def in_space(vectors: Array) -> Array:
        return mirrored(np.pad(vectors, ((0, 0), (0, 1))), (1, -1, 1))

    cells = solver.basis.element_dofs.T
    values = {
        "hill_stress_MPa": mirrored(solver.law.material.hill_stress(stress)),
        "longitudinal_stress_MPa": mirrored(stress[:, 0]),
        "transverse_stress_MPa": mirrored(stress[:, 1]),
        "shear_stress_MPa": mirrored(stress[:, 2], -1),
        "displacement_mm": in_space(state.displacement),
    }
    return StressField(in_space(nodes), "quad9", np.concatenate([cells, twin[cells[:, _MIRRORED_QUAD9]]]), values)
