"""The mesh seen from above: a tensor grid of eight-node quadrilaterals, with an O-grid around each hole."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from jointlab.simulation.base import Array
from jointlab.simulation.splice.geometry import Splice

#: In head radii: the most that an O-grid reaches from its centre.
MAX_REACH = 3.0
#: Of each ring's width over that of the ring inside it.
GROWTH = 1.6


@dataclass(frozen=True, eq=False)
class HolePlan:
    """Each part is (element, node, xy). A ring's element has its first and fourth corners on the inside."""

    #: 1, or ½ where the plane of symmetry bisects the bolt.
    share: float
    #: Wedges, as quadrilaterals whose inner side is a point.
    shank: Array
    clearance: Array
    #: From the hole outwards.
    under_head: list[Array]
    outside_head: list[Array]


@dataclass(frozen=True, eq=False)
class Plan:
    holes: list[HolePlan]
    #: (element, node, xy), of a plate that runs on past both ends of the lap.
    plate: Array


def plan_mesh(splice: Splice, refinement: int) -> Plan:
    """Half the width, where the pattern is symmetric. The first hole is meshed more finely than the others."""
    centres = splice.centres[splice.centres[:, 1] >= 0] if splice.is_symmetric else splice.centres
    reach = min(splice.room, MAX_REACH * splice.head_radius)
    snap = min(reach / 5, (reach - splice.head_radius) / 2)
    fine = reach * np.tan(np.linspace(-math.pi / 4, math.pi / 4, 2 * refinement + 3))

    def lines(axis: int, low: float, high: float) -> list[float]:
        first, every = centres[0, axis], centres[:, axis]
        wanted = [first, *(every - reach), *(every + reach), *(first + fine), *every]
        return _grid_lines(low, high, wanted, snap, 2 * reach)

    beyond = max(splice.lap, splice.width) * np.array([0.15, 0.45, 1])
    xs = np.array([*-beyond[::-1], *lines(0, 0, splice.lap), *(splice.lap + beyond)])
    ys = np.array(lines(1, 0 if splice.is_symmetric else -splice.width / 2, splice.width / 2))
    cells, holes = dict.fromkeys(product(range(len(xs) - 1), range(len(ys) - 1))), []
    for number, centre in enumerate(centres):
        left, right = (int(np.abs(xs - centre[0] - side).argmin()) for side in (-reach, reach))
        low, high = (int(np.abs(ys - centre[1] - side).argmin()) for side in (-reach, reach))
        for cell in product(range(left, right), range(low, high)):
            del cells[cell]
        is_bisected = splice.is_symmetric and centre[1] == 0
        outline = [(right, j) for j in range(low, high)] + [(i, high) for i in range(right, left, -1)]
        outline += [(left, j) for j in range(high, low, -1)]
        outline += [(left, low)] if is_bisected else [(i, low) for i in range(left, right + 1)]
        rings = (2 + refinement, 1 + refinement) if number == 0 else (1, 1)
        holes.append(_hole(splice, centre, np.array([(xs[i], ys[j]) for i, j in outline]), is_bisected, *rings))
    corners = np.array([[(xs[i + a], ys[j + b]) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))] for i, j in cells])
    grid = np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)
    return Plan(holes, np.concatenate([*(ring for one in holes for ring in one.under_head + one.outside_head), grid]))


def _grid_lines(low: float, high: float, wanted: Iterable[float], snap: float, longest: float) -> list[float]:
    """The ends, each wanted line that is not within `snap` of an earlier one, and more to divide the long gaps."""
    kept = [low, high]
    for line in wanted:
        if low < line < high and min(abs(line - other) for other in kept) > snap:
            kept.append(line)
    gaps = [(start, end, min(math.ceil((end - start) / longest), 4)) for start, end in pairwise(sorted(kept))]
    return [line for start, end, parts in gaps for line in np.linspace(start, end, parts + 1)[:-1]] + [high]


def _hole(splice: Splice, centre: Array, outline: Array, is_bisected: bool, under: int, outside: int) -> HolePlan:
    """`outline` is the grid's corner nodes around the hole, anticlockwise."""
    angles = _with_midpoints(np.unwrap(np.arctan2(*(outline - centre).T[::-1])))
    # A circle must meet the plane of symmetry exactly, or close on the very same node.
    directions = np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
    directions[-1] = (-1, 0) if is_bisected else directions[0]
    axis, shank, hole, head = (
        centre + radius * directions
        for radius in (0, splice.diameter / 2, splice.hole_diameter / 2, splice.head_radius)
    )
    return HolePlan(
        share=0.5 if is_bisected else 1.0,
        shank=_rings(axis, shank, 1)[0],
        clearance=_rings(shank, hole, 1)[0],
        under_head=_rings(hole, head, under),
        outside_head=_rings(head, _with_midpoints(outline), outside),
    )


def _with_midpoints(values: Array) -> Array:
    return np.insert(values, range(1, len(values)), (values[:-1] + values[1:]) / 2, axis=0)


def _rings(inner: Array, outer: Array, count: int) -> list[Array]:
    """Graded rings of elements between two loops of corner and midside nodes."""
    fractions = (GROWTH ** np.arange(1, count) - 1) / (GROWTH**count - 1)
    rings = []
    for one, other in pairwise([inner, *(inner + part * (outer - inner) for part in fractions), outer]):
        middle = (one + other) / 2
        nodes = [one[:-1:2], other[:-1:2], other[2::2], one[2::2], middle[:-1:2], other[1::2], middle[2::2], one[1::2]]
        rings.append(np.stack(nodes, axis=1))
    return rings
