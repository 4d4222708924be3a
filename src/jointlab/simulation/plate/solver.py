"""Equilibrium of the plate as rigid, frictionless pins move together along x: small strain, Newton's method."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay
from skfem import Basis, ElementQuad2, FacetBasis
from skfem.models import mass, unit_load

from jointlab.errors import ConvergenceError
from jointlab.simulation.plate.geometry import BoltedPlate
from jointlab.simulation.plate.material import HillPlasticity, PlasticState
from jointlab.simulation.plate.mesh import half_plate_mesh

Array = NDArray[np.float64]

#: The contact pressure for a penetration of one diameter, over EL.
PENALTY = 200
#: Of the out-of-balance force, over the load.
TOLERANCE = 1e-6
MAX_ITERATIONS, MAX_STEP_CUTS, _LINE_SEARCHES = 30, 5, 8


class PlateState(NamedTuple):
    """The plate in equilibrium."""

    #: How far the pins have moved since they touched, in mm.
    travel: float
    #: On the whole plate, in N.
    load: float
    #: (node, xy), in mm.
    displacement: Array
    #: (integration point, 3), in MPa.
    stress: Array
    plastic: PlasticState

    def towards(self, other: "PlateState", share: float) -> "PlateState":
        """Interpolated linearly."""

        def between(first: Any, second: Any) -> Any:
            return first + share * (second - first)

        travel, load, displacement, stress = map(between, self[:-1], other[:-1])
        plastic = PlasticState(*map(between, self.plastic, other.plastic))
        return PlateState(float(travel), float(load), displacement, stress, plastic)


class PinnedPlate:
    """Half of the plate, held along x at the grip and along y on the axis."""

    def __init__(self, plate: BoltedPlate, law: HillPlasticity, refinement: int = 1) -> None:
        self.plate, self.law = plate, law
        self.basis = Basis(half_plate_mesh(plate, refinement), ElementQuad2(), intorder=4)
        self.nodes: Array = self.basis.mesh.doflocs.T
        self._strain = _strain_operator(self.basis)
        self._volume = plate.thickness * self.basis.dx.ravel()
        self._free = np.flatnonzero(np.abs(self.nodes).ravel() > 1e-9 * plate.diameter)
        self._set_contact()

    def _set_contact(self) -> None:
        """Each node of a hole has a spring along its undeformed normal: deformed ones give falsely falling loads."""
        plate, mesh = self.plate, self.basis.mesh
        from_centres = self.nodes[:, None] - plate.centres
        on_hole = np.isclose(np.linalg.norm(from_centres, axis=2), plate.radius, rtol=1e-7)
        nodes, holes = np.nonzero(on_hole)
        normal: Array = from_centres[nodes, holes] / plate.radius
        facets = np.flatnonzero(on_hole.any(axis=1)[mesh.facets].all(axis=0))
        area = plate.thickness * unit_load.assemble(FacetBasis(mesh, ElementQuad2(), facets=facets))[nodes]
        self._springs = PENALTY * self.law.material.modulus / plate.diameter * area
        self._cosine = normal[:, 0]
        self._clearance = (plate.hole_diameter - plate.diameter) / 2 * (1 - self._cosine)
        places = np.repeat(np.arange(len(nodes)), 2), (2 * nodes[:, None] + [0, 1]).ravel()
        self._outward: Any = sparse.csr_array((normal.ravel(), places), shape=(len(nodes), self.nodes.size))

    def states(self, step: float) -> Iterator[PlateState]:
        """From rest, up to `step` mm at a time, without end. A step that does not converge is halved."""
        points = len(self._volume)
        unstrained = PlasticState(np.zeros((points, 3)), np.zeros(points))
        state = PlateState(0.0, 0.0, np.zeros_like(self.nodes), np.zeros((points, 3)), unstrained)
        rate = np.zeros_like(self.nodes)
        while True:
            yield state
            # The first steps are short: the contact is still spreading, and a weak joint fails early.
            longest = min(step, max(step / 8, state.travel / 2))
            for size in longest / 2.0 ** np.arange(MAX_STEP_CUTS + 1):
                if after := self._equilibrium(state.travel + size, state.displacement + size * rate, state.plastic):
                    break
            else:
                raise ConvergenceError(
                    f"the solve did not converge beyond {state.travel:.3g} mm and {state.load:.0f} N."
                )
            state, rate = after, (after.displacement - state.displacement) / size

    def _equilibrium(self, travel: float, guess: Array, before: PlasticState) -> PlateState | None:
        def balance(u: Array) -> tuple[Array, Array, Array, PlateState]:
            stress, tangent, plastic = self.law.respond((self._strain @ u).reshape(-1, 3), before)
            gap = self._clearance + self._outward @ u - travel * self._cosine
            contact = self._springs * np.maximum(-gap, 0)
            residual = self._outward.T @ contact - self._strain.T @ (stress * self._volume[:, None]).ravel()
            state = PlateState(travel, 2 * float(contact @ self._cosine), u.reshape(-1, 2), stress, plastic)
            return residual[self._free], tangent, self._springs * (gap < 0), state

        u = guess.ravel()
        residual, tangent, springs, state = balance(u)
        for _ in range(MAX_ITERATIONS):
            if np.linalg.norm(residual) <= TOLERANCE * state.load:
                return state
            change = np.zeros_like(u)
            try:
                change[self._free] = _factorised(self._stiffness(tangent, springs)).solve(residual)
            except RuntimeError:  # a singular matrix
                return None
            # The energy is convex: shorten the step while it ends far up the other side of the minimum.
            descent = change[self._free] @ residual
            for _ in range(_LINE_SEARCHES):
                residual, tangent, springs, state = balance(u + change)
                if change[self._free] @ residual > -descent / 2:
                    break
                change, descent = change / 2, descent / 2
            u = state.displacement.ravel()
        return None

    def _stiffness(self, tangent: Array, springs: Array) -> Any:
        points = np.arange(len(tangent) + 1)
        material = sparse.bsr_array((tangent * self._volume[:, None, None], points[:-1], points)).tocsr()
        strain, outward = self._free_operators
        return strain.T @ (material @ strain) + outward.T @ (sparse.diags_array(springs) @ outward)

    @cached_property
    def _free_operators(self) -> tuple[Any, Any]:
        return self._strain[:, self._free], self._outward[:, self._free]

    def transverse_force(self, start: float, y: float) -> Array:
        """What multiplies `stress` to give the tension across a line of nodes, from x = `start` to the free end.

        It is the sum of nodal forces, which converges far faster than the stress beside a pin.
        """
        tolerance = 1e-6 * self.plate.diameter
        on_line = (np.abs(self.nodes[:, 1] - y) < tolerance) & (self.nodes[:, 0] > start - tolerance)
        opening = (self._strain @ np.outer(on_line, [0.0, -1.0]).ravel()).reshape(-1, 3)
        above = np.asarray(self.basis.global_coordinates())[1].ravel() > y
        return np.asarray(opening * (self._volume * above)[:, None])

    def at_nodes(self, values: Array) -> Array:
        """The L2 projection of (integration point, component) values."""
        weighted, factors = self._projection
        return np.asarray(factors.solve(weighted @ values))

    @cached_property
    def _projection(self) -> tuple[Any, Any]:
        shapes = _at_points(self.basis, [np.asarray(shape) * self.basis.dx for (shape,) in self.basis.basis])
        return shapes.T, _factorised(mass.assemble(self.basis))

    def probes(self, points: Array) -> Any:
        """The matrix that interpolates nodal values at (point, xy), each within the half plate."""
        triangles = self._triangles
        margin = 1e-9 * self.plate.length
        points = np.clip(points, margin, self.nodes.max(axis=0) - margin)
        found = triangles.find_simplex(points, tol=1e-6)
        transform = triangles.transform[found]
        weights = np.einsum("pij,pj->pi", transform[:, :2], points - transform[:, 2])
        weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
        places = np.repeat(np.arange(len(points)), 3), triangles.simplices[found].ravel()
        return sparse.csr_array((weights.ravel(), places), shape=(len(points), len(self.nodes)))

    @cached_property
    def _triangles(self) -> Any:
        # scikit-fem finds no points in curved elements.
        return Delaunay(self.nodes)


def _at_points(basis: Basis, values: list[Array]) -> Any:
    """The matrix from nodes to integration points, given each shape function's (element, point) values."""
    stacked = np.array(values)
    points = np.broadcast_to(np.arange(basis.dx.size).reshape(basis.dx.shape), stacked.shape)
    nodes = np.broadcast_to(basis.element_dofs[:, :, None], stacked.shape)
    return sparse.csr_array((stacked.ravel(), (points.ravel(), nodes.ravel())), shape=(basis.dx.size, basis.N))


def _strain_operator(basis: Basis) -> Any:
    """B, from each node's (u, v) to each point's (∂u/∂x, ∂v/∂y, ∂u/∂y + ∂v/∂x)."""
    by_x, by_y = (_at_points(basis, [shape.grad[axis] for (shape,) in basis.basis]) for axis in (0, 1))
    terms = ((by_x, [[1.0, 0], [0, 0], [0, 1]]), (by_y, [[0.0, 0], [0, 1], [1, 0]]))
    along, across = (sparse.kron(derivative, sparse.csr_array(np.array(into)), "csr") for derivative, into in terms)
    return along + across


def _factorised(matrix: Any) -> Any:
    """Of a symmetric positive definite matrix, which needs no pivoting."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
