"""Extrude the plan into twenty-node bricks. z = 0 is the main plate's mid-plane, and only z ≥ 0 is modelled."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jointlab.simulation.base import Array
from jointlab.simulation.splice.geometry import Splice
from jointlab.simulation.splice.plan import plan_mesh

Indices = NDArray[np.int64]

#: In diameters. Where the cover is going to lift off, starting it this far clear halves the iterations.
LIFT_OFF_GAP = 1.6e-5
#: Where a brick whose fourth side is collapsed has the nodes of a fifteen-node wedge.
_WEDGE = [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 16, 17, 18]
#: CalculiX's numbers for an element's faces.
_BOTTOM, _TOP, _OUTER, _INNER = 1, 2, 4, 6


@dataclass(frozen=True, eq=False)
class SpliceMesh:
    """Nodes and elements are numbered from 0, the elements through `parts` in order."""

    points: Array
    #: (element, node), for MAIN and, when bolted, COVER, HEADS and SHANKS. The last are wedges.
    parts: dict[str, Indices]
    #: HELD and LOADED are the ends, MIDPLANE and SIDE are held in z and y, and HOLES and COVERHOLES face each other.
    node_sets: dict[str, Indices]
    #: The share of the width that is modelled.
    share: float
    #: From the first hole to the free edge, by depth.
    paths: dict[str, Indices]
    #: Each bolt's share, and its shank's nodes on the mid-plane.
    bolts: list[tuple[float, Indices]] = field(default_factory=list)
    #: Elements, and the number of their face.
    surfaces: dict[str, tuple[Indices, int]] = field(default_factory=dict)

    @property
    def load_share(self) -> float:
        """Of the joint's load, in half its thickness."""
        return self.share / 2


class _Extruder:
    """Within a body, elements share the nodes that coincide."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, float, float, float], int] = {}

    def bricks(self, body: str, quads: Array, levels: Array) -> Indices:
        """Layer by layer, from the bottom."""
        bricks = []
        for bottom, top in pairwise(levels.tolist()):
            for quad in quads.tolist():
                corners, sides = quad[:4], quad[4:]
                loops = (corners, bottom), (corners, top), (sides, bottom), (sides, top), (corners, (bottom + top) / 2)
                keys = [(body, x, y, z) for loop, z in loops for x, y in loop]
                bricks.append([self._numbers.setdefault(key, len(self._numbers)) for key in keys])
        return np.array(bricks)

    def points(self) -> Array:
        return np.array([key[1:] for key in self._numbers])


def open_hole_mesh(splice: Splice, refinement: int = 1) -> SpliceMesh:
    """The main plate alone, made longer so that it can be gripped well beyond its holes."""
    extruder = _Extruder()
    main = extruder.bricks("main", plan_mesh(splice, refinement).plate, _main_levels(splice, refinement))
    return _with_sets(splice, extruder.points(), {"MAIN": main})


def bolted_mesh(splice: Splice, refinement: int = 1) -> SpliceMesh:
    """The heads share the cover's nodes. The cover is held at its far end, the middle of a butt joint."""
    plan, extruder = plan_mesh(splice, refinement), _Extruder()
    faying, top = splice.thickness / 2, splice.thickness / 2 + splice.cover_thickness
    middle = plan.plate[:, :, 0].mean(axis=1)
    main, cover = plan.plate[middle > 0], plan.plate[middle < splice.lap]
    heads = np.concatenate([ring for hole in plan.holes for ring in (hole.clearance, *hole.under_head)])
    shanks, crown = np.concatenate([hole.shank for hole in plan.holes]), top + splice.head_height
    parts = {
        "MAIN": extruder.bricks("main", main, _main_levels(splice, refinement)),
        "COVER": extruder.bricks("cover", cover, np.linspace(faying, top, 3)),
        "HEADS": extruder.bricks("cover", heads, np.array([top, crown])),
        "SHANKS": extruder.bricks("cover", shanks, np.array([0, faying, top, crown]))[:, _WEDGE],
    }
    points = extruder.points()
    mesh = _with_sets(splice, points, parts)
    from_bolt = np.linalg.norm(points[:, None, :2] - splice.centres, axis=2).min(axis=1)
    at_hole = np.isclose(from_bolt, splice.hole_diameter / 2)
    for name, part in (("HOLES", "MAIN"), ("COVERHOLES", "COVER")):
        nodes = np.intersect1d(parts[part], np.flatnonzero(at_hole & (points[:, 2] == faying)))
        mesh.node_sets[name] = nodes[np.lexsort(points[nodes].T)]
    ends = np.cumsum([len(hole.shank) for hole in plan.holes])
    for hole, wedges in zip(plan.holes, np.split(parts["SHANKS"], ends), strict=False):
        mesh.bolts.append((hole.share, np.unique(wedges[points[wedges, 2] == 0])))
    starts = dict(zip(parts, np.cumsum([0, *map(len, parts.values())]), strict=False))
    mesh.surfaces.update(
        MAINFACE=(starts["COVER"] - len(main) + np.flatnonzero(middle[middle > 0] < splice.lap), _TOP),
        COVERFACE=(starts["COVER"] + np.flatnonzero(middle[middle < splice.lap] > 0), _BOTTOM),
        BORE=(np.flatnonzero(at_hole[parts["MAIN"][:, 0]] & at_hole[parts["MAIN"][:, 3]]), _INNER),
        SHANK=(starts["SHANKS"] + np.arange(2 * len(shanks)), _OUTER),
    )
    lifting = (points[:, 2] == faying) & (from_bolt > splice.head_radius + splice.cover_thickness)
    points[np.intersect1d(parts["COVER"], np.flatnonzero(lifting)), 2] += LIFT_OFF_GAP * splice.diameter
    return mesh


def _main_levels(splice: Splice, refinement: int) -> Array:
    return np.linspace(0, splice.thickness / 2, refinement + 2)


def _with_sets(splice: Splice, points: Array, parts: dict[str, Indices]) -> SpliceMesh:
    x, y, z = points.T
    is_main = np.isin(np.arange(len(points)), parts["MAIN"])
    held, loaded = x == x.min(), x == x.max()
    side = (y == y.min()) & (splice.is_symmetric | held | loaded)
    sets = {"HELD": held, "LOADED": loaded, "MIDPLANE": is_main & (z == 0), "SIDE": side}
    first_x, first_y = splice.centres[0]
    across = is_main & np.isclose(x, first_x, rtol=1e-9) & (y > first_y)
    depths = {"mid": 0, "surface": splice.thickness / 2}
    lines = {name: np.flatnonzero(across & (z == depth)) for name, depth in depths.items()}
    paths = {name: nodes[y[nodes].argsort()] for name, nodes in lines.items()}
    node_sets = {name: np.flatnonzero(chosen) for name, chosen in sets.items()}
    return SpliceMesh(points, parts, node_sets, 0.5 if splice.is_symmetric else 1.0, paths)
