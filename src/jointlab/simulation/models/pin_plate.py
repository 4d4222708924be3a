"""A pin-loaded FRP plate with three limits, which share one constant a material.

Near a hole the laminate cracks and sheds load well before the joint breaks, which hardening Hill plasticity stands
for. The constant c is the strain that it then survives, over a coupon's fuL / EL, and σu is the stress at that strain.

- net-section: the chord across a hole's flank, from 67.5° to 112.5°, stretches by c·fuL / EL, or the whole net
  section reaches fuL;
- cleavage: the mean transverse stress from a last-row hole to the free end reaches 0.38·fuT·σu / fuL;
- bearing: the mean bearing stress of the bolts reaches 1.2·σu.
"""

import math
from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from scipy.optimize import brentq

from jointlab.errors import InputError
from jointlab.simulation.base import Array, MaterialConstant, SimulationModel, Solution
from jointlab.simulation.plate.failure import (
    SHEAR_OUT,
    LoadHistory,
    load_until,
    net_and_shear,
    solution,
)
from jointlab.simulation.plate.inputs import PlateInputs, read_plate
from jointlab.simulation.plate.material import HillPlasticity
from jointlab.simulation.plate.solver import PinnedPlate, PlateState

#: H / EL.
HARDENING = 0.2
#: Half the angle that the chord spans. A strain at a point would vary with the mesh.
HALF_CHORD = math.radians(22.5)
MODES = ("net-section", "net-section", "cleavage", "bearing")
CLEAVAGE, BEARING = 0.38, 1.2
#: The least of the three pultruded plates in Tajeuna et al.
DEFAULT_CONSTANT = 1.8
#: Beyond these, a test and the material's constants cannot belong together.
PLAUSIBLE_CONSTANTS = (0.3, 12.0)
#: In diameters × the failure strain.
STEP = 1.0


def limits(constant: float) -> Array:
    """For each of `MODES`: the chord's strain over fuL / EL, then three mean stresses over their strengths."""
    ultimate = min(constant, 1 + (constant - 1) * HARDENING / (1 + HARDENING))
    return np.array([constant, 1, CLEAVAGE * ultimate, BEARING * ultimate])


def _loaded(inputs: PlateInputs, constant: float, most_load: float = np.inf) -> tuple[PinnedPlate, LoadHistory]:
    """Up to failure, or to `most_load` if that comes first."""
    plate, material = inputs.plate, inputs.material
    solver = PinnedPlate(plate, HillPlasticity(material, HARDENING), inputs.refinement)
    along, across = plate.radius * math.sin(HALF_CHORD), plate.radius * math.cos(HALF_CHORD)
    chords = np.abs(np.concatenate([plate.centres + np.array([0, side]) for side in (across, -across)]))
    half = np.array([along, 0])
    stretch = (solver.probes(chords + half) - solver.probes(chords - half)) / (2 * along)
    bearing_area = plate.rows * plate.columns * plate.diameter * plate.thickness
    splits = [solver.transverse_force(plate.row_x[-1] + plate.radius, y) for y in plate.column_y]
    split_strength = (plate.end_distance - plate.radius) * plate.thickness * material.transverse_strength

    def measure(state: PlateState) -> Array:
        flank = (stretch @ state.displacement[:, 0]).max() / inputs.failure_strain
        splitting = max((split * state.stress).sum() for split in splits) / split_strength
        net, bearing = (state.load / area / material.tensile_strength for area in (plate.net_area, bearing_area))
        return np.array([flank, net, splitting, bearing, state.load])

    step = STEP * inputs.failure_strain * plate.diameter
    return solver, load_until(solver, step, measure, np.append(limits(constant), most_load))


def solve(inputs: PlateInputs, constant: float) -> Solution:
    """The mode is the limit that is reached. A flank or bearing face that gives way under high shear is a shear-out."""
    solver, history = _loaded(inputs, constant)
    mode, (net, shear) = MODES[history.governing], net_and_shear(solver, history.peak)
    return solution(solver, history, "shear" if mode != "cleavage" and shear > max(net, SHEAR_OUT) else mode)


def failure_loads(inputs: PlateInputs, constants: Sequence[float]) -> list[float]:
    """From one solve."""
    _, history = _loaded(inputs, max(constants))

    def load_at(limit: float, measure: Array) -> float:
        return float(np.interp(limit, measure, history.load))

    return [min(map(load_at, limits(constant), history.measures.T)) for constant in constants]


def constant_for(inputs: PlateInputs, load: float) -> float:
    """The least constant with which the plate carries `load`."""
    least, most = PLAUSIBLE_CONSTANTS
    _, history = _loaded(inputs, most, load)

    def margin(constant: float) -> float:
        return float((limits(constant) - history.measures[-1, : len(MODES)]).min())

    if history.governing < len(MODES) or margin(least) > 0:
        raise InputError(
            f"no constant from {least:g} to {most:g} gives the tested load of {load:,.0f} N.",
            "Check the load, the strengths, the dimensions and their units.",
        )
    return float(brentq(margin, least, most))


MODEL = SimulationModel(
    name="pin-plate",
    summary="A pin-loaded FRP plate with net-section, cleavage and bearing limits, and one constant a material.",
    version=1,
    family="frp",
    is_default=True,
    read=read_plate,
    solve=solve,
    seconds=1.0,
    constant=MaterialConstant(
        DEFAULT_CONSTANT, attrgetter("material"), PlateInputs.geometry, constant_for, failure_loads
    ),
)
