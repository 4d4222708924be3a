"""CalculiX input decks, in N, mm and MPa. They hold only numbers and our own names."""

from collections.abc import Iterator, Sequence

from jointlab.simulation.splice.geometry import STEEL_MODULUS, STEEL_POISSON_RATIO, Splice
from jointlab.simulation.splice.mesh import SpliceMesh

#: The contact penalty in E / d, and the stiffness of sticking as a share of it.
PENALTY, STICK = 20.0, 0.1

_SUPPORTS = ["HELD, 1, 1", "SIDE, 2, 2", "MIDPLANE, 3, 3"]
_REACTION = ["*NODE PRINT, NSET=HELD, TOTALS=ONLY", "RF"]
_CONTACT_FORCE = ["*CONTACT PRINT, SLAVE=COVERFACE, MASTER=MAINFACE", "CF"]
_FIELDS = ["*NODE FILE", "U", "*EL FILE", "S"]


def open_hole_deck(splice: Splice, mesh: SpliceMesh, load: float) -> str:
    step = _step(["*BOUNDARY", *_SUPPORTS, "*CLOAD", _pull(mesh, load), *_REACTION, *_FIELDS])
    return _text([*_model(splice, mesh), *step])


def tension_deck(splice: Splice, mesh: SpliceMesh, load: float) -> str:
    """Pretension, then the load with the bolts locked at their length."""
    step = _step([*_locked_bolts(mesh), _pull(mesh, load), *_FIELDS])
    return _text([*_model(splice, mesh), *_friction(splice), *_pretension(splice, mesh), *step])


def slip_deck(splice: Splice, mesh: SpliceMesh, stages: Sequence[tuple[float, int]]) -> str:
    """Pretension, then the loaded end is moved to each stage's displacement, in its number of increments."""
    lines = [*_model(splice, mesh), *_friction(splice), *_contact(splice, "BEARING", "BORE, SHANK")]
    lines += _pretension(splice, mesh)
    for number, (displacement, increments) in enumerate(stages):
        moved = ["*BOUNDARY", f"{_end_node(mesh)}, 1, 1, {displacement:.9g}", "*NODE PRINT, NSET=END", "U", *_REACTION]
        lines += _step(moved if number else _locked_bolts(mesh) + moved, increments)
    return _text(lines)


def _text(lines: Sequence[str]) -> str:
    return "\n".join(["*HEADING", "Bolted splice by jointlab, in N, mm and MPa", *lines, ""])


def _end_node(mesh: SpliceMesh) -> int:
    """The reference node of the loaded end. Those of the bolts follow it."""
    return len(mesh.points) + 1


def _bolt_nodes(mesh: SpliceMesh) -> range:
    return range(_end_node(mesh) + 1, _end_node(mesh) + 1 + len(mesh.bolts))


def _pull(mesh: SpliceMesh, load: float) -> str:
    return f"{_end_node(mesh)}, 1, {load * mesh.load_share:.9g}"


def _listed(numbers: Sequence[int]) -> str:
    """A line holds at most 16 entries."""
    return ",\n".join(", ".join(map(str, numbers[start : start + 16])) for start in range(0, len(numbers), 16))


def _model(splice: Splice, mesh: SpliceMesh) -> Iterator[str]:
    yield "*NODE"
    yield from (f"{number}, {x:.10g}, {y:.10g}, {z:.10g}" for number, (x, y, z) in enumerate(mesh.points, 1))
    yield from (f"{number}, 0, 0, 0" for number in (_end_node(mesh), *_bolt_nodes(mesh)))
    yield from ("*NSET, NSET=END", str(_end_node(mesh)))
    first = 1
    for name, elements in mesh.parts.items():
        yield f"*ELEMENT, TYPE={'C3D15' if name == 'SHANKS' else 'C3D20R'}, ELSET={name}"
        yield from (_listed([number, *nodes]) for number, nodes in enumerate((elements + 1).tolist(), first))
        first += len(elements)
    for name in ("HELD", "SIDE", "MIDPLANE"):
        yield from (f"*NSET, NSET={name}", _listed((mesh.node_sets[name] + 1).tolist()))
    for name, (elements, face) in mesh.surfaces.items():
        yield f"*SURFACE, NAME={name}"
        yield from (f"{element + 1}, S{face}" for element in elements)
    yield "*EQUATION"
    ties = [(mesh.node_sets["LOADED"], 1, _end_node(mesh))]
    ties += [(nodes, 3, reference) for (_, nodes), reference in zip(mesh.bolts, _bolt_nodes(mesh), strict=True)]
    for nodes, axis, reference in ties:
        yield from (f"2\n{node + 1}, {axis}, 1, {reference}, {axis}, -1" for node in nodes)
    yield from ("*MATERIAL, NAME=PLATE", "*ELASTIC", f"{splice.modulus:.9g}, {splice.poisson_ratio:.9g}")
    yield from ("*MATERIAL, NAME=BOLT", "*ELASTIC", f"{STEEL_MODULUS:.9g}, {STEEL_POISSON_RATIO:.9g}")
    for name in mesh.parts:
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={'PLATE' if name in ('MAIN', 'COVER') else 'BOLT'}"


def _penalty(splice: Splice) -> float:
    return PENALTY * splice.modulus / splice.diameter


def _contact(splice: Splice, name: str, pair: str) -> list[str]:
    """`pair` is the slave surface, then the master. Node-to-surface contact stalls, or spoils the surface's stress."""
    return [
        f"*CONTACT PAIR, INTERACTION={name}, TYPE=SURFACE TO SURFACE",
        pair,
        f"*SURFACE INTERACTION, NAME={name}",
        "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR",
        f"{_penalty(splice):.9g}",
    ]


def _friction(splice: Splice) -> list[str]:
    friction = f"{splice.friction_coefficient:.9g}, {STICK * _penalty(splice):.9g}"
    return [*_contact(splice, "FAYING", "COVERFACE, MAINFACE"), "*FRICTION", friction]


def _step(lines: Sequence[str], increments: int = 1) -> list[str]:
    """An increment lasts 1, so that they sum exactly: a tiny last one would give a blip in the load."""
    return ["*STEP, INC=200", "*STATIC", f"1, {increments}, 0.01, 1", *lines, "*END STEP"]


def _pretension(splice: Splice, mesh: SpliceMesh) -> list[str]:
    bolts = zip(mesh.bolts, _bolt_nodes(mesh), strict=True)
    forces = [f"{reference}, 3, {-share * splice.pretension:.9g}" for (share, _), reference in bolts]
    return _step(["*BOUNDARY", *_SUPPORTS, f"{_end_node(mesh)}, 1, 1", "*CLOAD", *forces, *_REACTION, *_CONTACT_FORCE])


def _locked_bolts(mesh: SpliceMesh) -> list[str]:
    """Frees the loaded end, and ends in an open list of loads."""
    locked = [f"{reference}, 3, 3" for reference in _bolt_nodes(mesh)]
    return ["*BOUNDARY, OP=NEW", *_SUPPORTS, "*BOUNDARY, FIXED", *locked, "*CLOAD, OP=NEW"]
