"""Three problems with a closed form. Each takes the mesh's refinement, and gives (closed form, computed)."""

import math
from itertools import islice

import numpy as np
from scipy.sparse.linalg import spsolve
from skfem import FacetBasis
from skfem.models import unit_load

from jointlab.simulation.plate.geometry import BoltedPlate
from jointlab.simulation.plate.material import HillPlasticity, Orthotropic
from jointlab.simulation.plate.solver import PinnedPlate

#: Tajeuna et al., Table 2: ET/EL of 0.2 and 0.8.
ORTHOTROPIC = Orthotropic(18_600, 4030, 4800, 0.33, 340, 88.4, 104.2)
QUASI_ISOTROPIC = Orthotropic(12_800, 10_700, 4200, 0.28, 166, 110, 117)
D, HOLE, T = 12.7, 14.3, 6.35
#: All but perfect plasticity.
NO_HARDENING = 1e-5


def open_hole(refinement, material=ORTHOTROPIC):
    """Lekhnitskii's stress concentration, in a plate 80 holes wide that is pulled at its free end."""
    plate = BoltedPlate(D, HOLE, T, end_distance=80 * HOLE, side_distance=40 * HOLE)
    solver = PinnedPlate(plate, HillPlasticity(material, None), refinement)
    end = FacetBasis(solver.basis.mesh, solver.basis.elem, facets=lambda x: np.isclose(x[0], plate.length))
    force = np.outer(T * unit_load.assemble(end), [1, 0]).ravel()
    _, tangent, _ = solver.law.respond(np.zeros((solver.basis.dx.size, 3)), next(solver.states(1)).plastic)
    displacement = spsolve(solver._stiffness(tangent, 0 * solver._springs).tocsc(), force[solver._free])
    stress = solver.at_nodes((solver._strain[:, solver._free] @ displacement).reshape(-1, 3) @ tangent[0])
    flank = np.linalg.norm(solver.nodes - (plate.row_x[0], plate.radius), axis=1).argmin()
    along, across = material.modulus, material.transverse_modulus
    exact = 1 + math.sqrt(2 * (math.sqrt(along / across) - material.poisson_ratio) + along / material.shear_modulus)
    return exact, stress[flank, 0]


def _limit_load(plate, material, refinement, travel):
    states = PinnedPlate(plate, HillPlasticity(material, NO_HARDENING), refinement).states(travel / 25)
    return max(state.load for state in islice(states, 30)) / 1000


def net_section(refinement):
    """In kN. A narrow plate yields across its net section."""
    plate = BoltedPlate(D, HOLE, T, end_distance=4 * D, side_distance=D)
    exact = QUASI_ISOTROPIC.tensile_strength * (plate.width - HOLE) * T / 1000
    return exact, _limit_load(plate, QUASI_ISOTROPIC, refinement, 0.25 * D)


def bearing(refinement):
    """In kN. At each point of the hole, the most pressure that Hill's surface allows without a shear traction."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    c, s = np.cos(angles), np.sin(angles)
    # The stress is p·n⊗n + h·t⊗t, and the hoop stress h is free.
    normal, hoop, hill = np.array([c * c, s * s, c * s]).T, np.array([s * s, c * c, -c * s]).T, ORTHOTROPIC.hill_matrix
    nn, nh, hh = (np.einsum("pi,ij,pj->p", a, hill, b) for a, b in ((normal, normal), (normal, hoop), (hoop, hoop)))
    pressure = ORTHOTROPIC.tensile_strength / np.sqrt(nn - nh**2 / hh)
    exact = np.trapezoid(pressure * c, angles) * HOLE / 2 * T / 1000
    plate = BoltedPlate(D, HOLE, T, end_distance=5 * D, side_distance=5 * D)
    return exact, _limit_load(plate, ORTHOTROPIC, refinement, 0.5 * D)


CHECKS = {
    "open hole, stress concentration": open_hole,
    "net-section limit, kN": net_section,
    "frictionless bearing bound, kN": bearing,
}
