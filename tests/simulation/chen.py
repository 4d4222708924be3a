"""The joints of Chen's thesis (2016), as a specimen's fields."""

import numpy as np
from scipy.integrate import simpson

from jointlab.simulation.splice.calculix import run_ccx
from jointlab.simulation.splice.deck import open_hole_deck
from jointlab.simulation.splice.mesh import open_hole_mesh
from jointlab.simulation.splice.results import greatest_principal
from jointlab.units import INCH, LBF

KIP = 1000 * LBF
KSI = KIP / INCH**2
#: In kip, by the bolt's diameter in inches: what the thesis's models use.
PRETENSION = {0.625: 62, 1: 65}
GROSS_STRESS_KSI = 25


def chen_joint(pattern, t, d, e, s):
    """`pattern` is 1, 3 or 4 bolts each way, or 5 staggered. Lengths in inches."""
    across = 3 if pattern == 5 else pattern
    lengths = {"main_thickness": t, "side_thickness": t, "diameter": d, "hole_diameter": d + 1 / 16}
    lengths |= {"end_distance": e, "side_distance": e} | ({"pitch": s, "gauge": s} if across > 1 else {})
    counts = {"rows": across, "columns": across, "fasteners": across**2}
    if pattern == 5:
        lengths |= {"pitch": 2 * s, "stagger": s}
        counts |= {"rows": 2, "fasteners": 5}
    forces = {"pretension": PRETENSION[d], "load_range": GROSS_STRESS_KSI * t * (2 * e + (across - 1) * s)}
    fields = {name: round(value * INCH, 6) for name, value in lengths.items()}
    fields |= {name: round(value * KIP, 1) for name, value in forces.items()}
    return fields | counts | {"main_material": "steel", "friction_coefficient": 0.35}


def howland(hole, width):
    """Kt on the gross section of a strip with a central hole: Peterson's fit to Howland's solution."""
    left = 1 - hole / width
    return (2 + 0.284 * left - 0.6 * left**2 + 1.32 * left**3) / left


def open_hole_concentration(inputs):
    """Kt on the gross section, from the mid-plane to the surface, and its mean."""
    splice = inputs.splice
    mesh = open_hole_mesh(splice, inputs.refinement)
    stresses = run_ccx(open_hole_deck(splice, mesh, inputs.load)).nodal("STRESS", len(mesh.points))
    edge = np.flatnonzero((mesh.points[:, :2] == mesh.points[mesh.paths["mid"][0], :2]).all(axis=1))
    edge = edge[mesh.points[edge, 2].argsort()]
    factors = greatest_principal(stresses[edge]) * splice.width * splice.thickness / inputs.load
    return factors, simpson(factors) / (len(edge) - 1)
