"""Chen's (2016) pretensioned splice and its open-hole twin: elastic, with frictional contact, solved by CalculiX."""

import json
from collections.abc import Mapping

import numpy as np

from jointlab.fields import Field
from jointlab.simulation.base import Array, PathReading, SimulationModel, Solution
from jointlab.simulation.splice import checks
from jointlab.simulation.splice.calculix import run_ccx
from jointlab.simulation.splice.deck import open_hole_deck, tension_deck
from jointlab.simulation.splice.inputs import LoadedSplice, read_loaded_splice
from jointlab.simulation.splice.mesh import SpliceMesh, bolted_mesh, open_hole_mesh
from jointlab.simulation.splice.results import greatest_principal
from jointlab.simulation.stress_field import StressField
from jointlab.units import INCH, Dimension

DELTA_STRESS = Field("delta_stress", "Δσ at mid-thickness: the open-hole plate's less the bolted.", Dimension.STRESS)
READ_AT = Field("delta_stress_at", "From the hole's edge to where Δσ is read.", Dimension.LENGTH)
NET_STRESS = Field("net_stress", "The nominal stress on the net section.", Dimension.STRESS)
SLIP_LOAD = Field("slip_load", "The load at which the joint slips.", Dimension.FORCE)
CHECKS_FILE = "checks.json"


def solve(inputs: LoadedSplice) -> Solution:
    splice, load = inputs.splice, inputs.load
    twin, mesh = open_hole_mesh(splice, inputs.refinement), bolted_mesh(splice, inputs.refinement)
    decks = {"open-hole.inp": open_hole_deck(splice, twin, load), "bolted.inp": tension_deck(splice, mesh, load)}
    open_hole, bolted = map(run_ccx, decks.values())
    displacements, stresses = (bolted.nodal(name, len(mesh.points)) for name in ("DISP", "STRESS"))
    checked = {
        "slide_mm": checks.slide(splice, mesh, displacements),
        "reaction_error": max(checks.reaction_error(twin, open_hole, load), checks.reaction_error(mesh, bolted, load)),
        "friction_error": checks.friction_error(mesh, bolted, load),
        "clamping_error": checks.clamping_error(splice, mesh, bolted),
    }
    return Solution(
        stresses=_main_plate(mesh, displacements, stresses),
        values={NET_STRESS.column: load / splice.net_area, SLIP_LOAD.column: splice.slip_load},
        stress_paths=_paths("open", twin, open_hole.nodal("STRESS", len(twin.points)))
        | _paths("bolted", mesh, stresses),
        files={name: text.encode() for name, text in (decks | {CHECKS_FILE: json.dumps(checked)}).items()},
    )


def _paths(plate: str, mesh: SpliceMesh, stresses: Array) -> dict[str, tuple[Array, Array]]:
    return {
        f"{plate}-{depth}": (mesh.points[nodes, 1] - mesh.points[nodes[0], 1], greatest_principal(stresses[nodes]))
        for depth, nodes in mesh.paths.items()
    }


def _main_plate(mesh: SpliceMesh, displacements: Array, stresses: Array) -> StressField:
    """Its nodes come first."""
    own = slice(mesh.parts["MAIN"].max() + 1)
    values = {
        "displacement_mm": displacements[own],
        "stress_MPa": stresses[own],
        "principal_stress_MPa": greatest_principal(stresses[own]),
    }
    return StressField(mesh.points[own], "hexahedron20", mesh.parts["MAIN"], values)


def path_length(inputs: LoadedSplice) -> float:
    return inputs.splice.side_distance - inputs.splice.hole_diameter / 2


def delta_stress(paths: Mapping[str, tuple[Array, Array]], at: float) -> dict[str, float]:
    open_hole, bolted = (float(np.interp(at, *paths[name])) for name in ("open-mid", "bolted-mid"))
    return {DELTA_STRESS.column: open_hole - bolted, READ_AT.column: at}


MODEL = SimulationModel(
    name="splice",
    summary="A pretensioned steel splice and its open-hole twin, in 3D: their stress paths, and Δσ. Needs CalculiX.",
    version=1,
    family="steel",
    is_default=True,
    read=read_loaded_splice,
    solve=solve,
    seconds=60.0,
    results=(DELTA_STRESS, READ_AT, NET_STRESS, SLIP_LOAD),
    path_reading=PathReading(INCH / 32, path_length, delta_stress),
)
