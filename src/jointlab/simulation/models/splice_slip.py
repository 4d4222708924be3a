"""One pretensioned bolt between two covers, pulled through stick and slip into bearing. Elastic, so it never fails."""

import numpy as np

from jointlab.errors import ConvergenceError, InputError
from jointlab.models.design.joint import Joint
from jointlab.simulation.base import SimulationModel, Solution
from jointlab.simulation.models.splice import SLIP_LOAD
from jointlab.simulation.splice import checks
from jointlab.simulation.splice.calculix import run_ccx
from jointlab.simulation.splice.deck import slip_deck
from jointlab.simulation.splice.geometry import Splice
from jointlab.simulation.splice.inputs import read_splice
from jointlab.simulation.splice.mesh import SpliceMesh, bolted_mesh

#: Forces need a coarser mesh than stresses.
REFINEMENT = 0
#: In diameters, after the shank is met.
BEARING_TRAVEL = 0.025


def read(joint: Joint) -> Splice:
    splice = read_splice(joint)
    if (bolts := len(splice.centres)) > 1:
        raise InputError(
            f"the joint has {bolts} bolts, and the curve is for one.",
            "To simulate one of them, add --sweep rows=1 --sweep columns=1.",
        )
    return splice


def stages(splice: Splice, mesh: SpliceMesh) -> list[tuple[float, int]]:
    """The displacement at the end of stick, of slip and of bearing, and their increments: short ones at the turns."""
    x, bolt = mesh.points[:, 0], splice.centres[0, 0]
    # Two bars in series, each longer by half its width for the spreading of the load from the bolt.
    bars = (x.max() - bolt, splice.thickness), (bolt - x.min(), 2 * splice.cover_thickness)
    flexibility = sum((length / splice.width + 0.5) / thickness for length, thickness in bars) / splice.modulus
    stick = float(splice.slip_load * flexibility)
    slid = min(0.6 * stick, splice.free_slip / 2)
    bearing = stick + splice.free_slip
    return [(stick + slid, 10), (bearing, 6), (bearing + BEARING_TRAVEL * splice.diameter, 8)]


def solve(splice: Splice) -> Solution:
    mesh = bolted_mesh(splice, REFINEMENT)
    deck = slip_deck(splice, mesh, stages(splice, mesh))
    output = run_ccx(deck)
    checks.clamping_error(splice, mesh, output)
    checks.require_coulomb_friction(splice, output)
    pulled = slice(output.last_of_first_step + 1, None)
    displacement, load = output.end_displacements[:, 0], -output.reactions[pulled, 0] / mesh.load_share
    friction, _, clamp = output.contact_forces[pulled].T / mesh.load_share
    sliding = friction > 0.98 * splice.friction_coefficient * clamp
    # Until the shank bears, friction is all that carries the load.
    if not (plateau := load[sliding & np.isclose(friction, load, rtol=checks.TOLERANCE)]).size:
        raise ConvergenceError("the solve shows no free slip.", "The hole's clearance may be too small for it.")
    return Solution(
        curve=(np.append(0, displacement), np.append(0, load)),
        values={SLIP_LOAD.column: float(np.median(plateau))},
        files={"slip.inp": deck.encode()},
    )


MODEL = SimulationModel(
    name="splice-slip",
    summary="One pretensioned bolt's load–displacement curve through stick, slip and bearing. Needs CalculiX.",
    version=1,
    family="steel",
    is_default=False,
    read=read,
    solve=solve,
    seconds=15.0,
    results=(SLIP_LOAD,),
    caveat="splice-slip is elastic, and stops early in bearing: its curve's peak and yield are not strengths.",
)
