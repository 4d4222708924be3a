"""The model of Tajeuna et al. as their text describes it: Hill plasticity, up to a limiting plastic strain."""

import numpy as np

from jointlab.simulation.base import SimulationModel, Solution
from jointlab.simulation.plate.failure import SHEAR_OUT, load_until, net_and_shear, solution
from jointlab.simulation.plate.inputs import PlateInputs, read_plate
from jointlab.simulation.plate.material import HillPlasticity
from jointlab.simulation.plate.solver import PinnedPlate, PlateState

#: H / EL. The paper names no hardening, and a trace of it keeps the stiffness matrix regular.
HARDENING = 0.001
#: In diameters × the failure strain. Plastic strain at a point grows too unevenly for longer steps.
STEP = 0.125
#: The plate cleaves when the transverse stress at its free end is over this share of the transverse strength.
CLEAVAGE = 0.85


def solve(inputs: PlateInputs) -> Solution:
    """The plate fails when its equivalent plastic strain anywhere reaches fuL / EL."""
    solver = PinnedPlate(inputs.plate, HillPlasticity(inputs.material, HARDENING), inputs.refinement)
    step = STEP * inputs.failure_strain * inputs.plate.diameter
    limit = np.array([inputs.failure_strain])
    history = load_until(solver, step, lambda state: state.plastic.equivalent.max(keepdims=True), limit)
    return solution(solver, history, _mode(solver, history.peak))


def _mode(solver: PinnedPlate, peak: PlateState) -> str:
    """The paper judges the mode by eye, from where the stress is high. These thresholds are ours."""
    at_end = np.isclose(solver.nodes[:, 0], solver.plate.length)
    if solver.at_nodes(peak.stress)[at_end, 1].max() >= CLEAVAGE * solver.law.material.transverse_strength:
        return "cleavage"
    net, shear = net_and_shear(solver, peak)
    return "net-section" if net >= shear else "shear" if shear >= SHEAR_OUT else "bearing"


MODEL = SimulationModel(
    name="hill",
    summary="The model of Tajeuna et al. as their text describes it. It does not give their loads.",
    version=1,
    family="frp",
    is_default=False,
    read=read_plate,
    solve=solve,
    seconds=1.0,
    caveat="hill is the paper's model as written. It gives about a third of tested loads, and varies with the mesh.",
)
