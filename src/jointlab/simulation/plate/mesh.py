"""Nine-node quadrilaterals over half the plate: an O-grid round each hole, and graded blocks between them."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from skfem import MeshQuad2

from jointlab.simulation.plate.geometry import BoltedPlate

Array = NDArray[np.float64]

#: Elements round a hole, in each 45°.
ELEMENTS_PER_OCTANT = 4
#: In hole diameters, the most that an O-grid reaches from its hole's centre.
MAX_O_GRID = 1.5
#: How much longer an element is than its neighbour nearer a hole.
GROWTH = 1.4
#: In diameters: nodes closer than this are one.
_SAME_NODE = 1e-6
#: An element's nodes in a 3 × 3 patch: corners, mid-sides, centre.
_QUAD9 = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1))


def half_plate_mesh(plate: BoltedPlate, refinement: int = 1) -> MeshQuad2:
    """`refinement` divides every element's sides."""
    half_side = min(plate.room, MAX_O_GRID * plate.hole_diameter)
    # Equal angles at the hole, which the blocks beside it must match.
    side = half_side * np.tan(np.linspace(-np.pi / 4, np.pi / 4, 4 * ELEMENTS_PER_OCTANT * refinement + 1))
    along = list(_strips(plate.row_x, plate.length, side, refinement))
    across = list(_strips(plate.column_y, plate.width / 2, side, refinement))
    blocks: list[Array] = []
    for (x, hole_x), (y, hole_y) in product(along, across):
        if hole_x is None or hole_y is None:
            blocks.append(np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1))
        else:
            blocks += [block + np.array([hole_x, hole_y]) for block in _o_grid(plate.radius, side, refinement)]
    elements = np.concatenate([_elements(block) for block in blocks])
    return _joined(elements[elements[:, -1, 1] > 0], _SAME_NODE * plate.diameter)


def _strips(holes: Array, end: float, side: Array, refinement: int) -> Iterator[tuple[Array, float | None]]:
    """Along one axis, from 0 to `end`: each strip's node positions, and the centre of its holes if it has any."""
    half_side, size = side[-1], side[-1] / 3
    for hole in holes:
        yield hole + side, hole
    spans = [(holes[0] - half_side, 0.0), (holes[-1] + half_side, end)] if holes[0] else [(holes[-1] + half_side, end)]
    for near, far in pairwise(holes):
        spans += [(near + half_side, (near + far) / 2), (far - half_side, (near + far) / 2)]
    for start, stop in spans:
        if (length := abs(stop - start)) > _SAME_NODE * half_side:
            count = math.ceil(math.log(1 + length / size * (GROWTH - 1), GROWTH))
            edges = (GROWTH ** np.linspace(0, count, count * refinement + 1) - 1) / (GROWTH**count - 1)
            yield np.sort(start + (stop - start) * _with_midpoints(edges)), None


def _o_grid(radius: float, side: Array, refinement: int) -> Iterator[Array]:
    """Four blocks from the hole to the square round it, whose elements grow in step with their distance."""
    outer = side[-1] + 1j * side
    inner = radius * outer / np.abs(outer)
    reach = side[-1] * math.sqrt(2) / radius
    rings = max(3, math.ceil(math.log(reach) / (np.pi / 4 / ELEMENTS_PER_OCTANT))) * refinement
    share = _with_midpoints((reach ** np.linspace(0, 1, rings + 1) - 1) / (reach - 1))
    block = inner + share[:, None] * (outer - inner)
    for turn in (1, 1j, -1, -1j):
        yield np.stack([(block * turn).real, (block * turn).imag], axis=-1)


def _with_midpoints(edges: Array) -> Array:
    return np.asarray(np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges))


def _elements(block: Array) -> Array:
    """(element, node, xy) from a grid of nodes."""
    n, m = block.shape[0] - 2, block.shape[1] - 2
    return np.stack([block[i : i + n : 2, j : j + m : 2].reshape(-1, 2) for i, j in _QUAD9], axis=1)


def _joined(elements: Array, tolerance: float) -> MeshQuad2:
    points = elements.reshape(-1, 2)
    first = [np.min(same) for same in KDTree(points).query_ball_point(points, tolerance)]
    kept, numbers = np.unique(first, return_inverse=True)
    return MeshQuad2(np.ascontiguousarray(points[kept].T), np.ascontiguousarray(numbers.reshape(-1, 9).T))
