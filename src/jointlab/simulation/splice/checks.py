"""What must hold of a solve before it is believed. CalculiX calls a joint that has slid away converged."""

import numpy as np

from jointlab.errors import ConvergenceError
from jointlab.simulation.base import Array
from jointlab.simulation.splice.geometry import Splice
from jointlab.simulation.splice.mesh import SpliceMesh
from jointlab.simulation.splice.results import SolverOutput

TOLERANCE = 0.005


def _relative_error(what: str, found: float, wanted: float) -> float:
    if not (error := abs(found / wanted - 1)) <= TOLERANCE:
        raise ConvergenceError(f"the solve is out of balance: {what} is {found:,.0f} N, and should be {wanted:,.0f} N.")
    return float(error)


def reaction_error(mesh: SpliceMesh, output: SolverOutput, load: float) -> float:
    return _relative_error("the reaction", -output.reactions[-1, 0] / mesh.load_share, load)


def friction_error(mesh: SpliceMesh, output: SolverOutput, load: float) -> float:
    return _relative_error("the friction", output.contact_forces[-1, 0] / mesh.load_share, load)


def clamping_error(splice: Splice, mesh: SpliceMesh, output: SolverOutput) -> float:
    """At the end of the pretension, which is the first step."""
    clamp = output.contact_forces[output.last_of_first_step, 2] / mesh.share
    return _relative_error("the clamping force", clamp, splice.clamping_force)


def slide(splice: Splice, mesh: SpliceMesh, displacements: Array) -> float:
    """The most that a hole's edge moves against the cover, in mm. It must not reach the shank."""
    main, cover = (displacements[mesh.node_sets[name], 0] for name in ("HOLES", "COVERHOLES"))
    if not (most := float(np.abs(main - cover).max())) < splice.free_slip:
        raise ConvergenceError(
            f"the plates slid {most:.3g} mm, and a bolt would bear after {splice.free_slip:.3g} mm.",
            f"Tension thins the plates, so the joint slips a little below its slip load of {splice.slip_load:,.0f} N.",
        )
    return most


def require_coulomb_friction(splice: Splice, output: SolverOutput) -> None:
    """Too long an increment across the onset of slip leaves more friction than the clamping force allows."""
    friction, _, clamp = output.contact_forces.T
    if not (np.abs(friction) <= (1 + 2 * TOLERANCE) * splice.friction_coefficient * clamp).all():
        raise ConvergenceError("the solve gave more friction than the clamping force allows.")
