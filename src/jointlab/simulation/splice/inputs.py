"""Read the splice models' inputs from a specimen's fields."""

import math
from dataclasses import dataclass

from jointlab.errors import InputError
from jointlab.models.design.joint import Joint, Layout
from jointlab.simulation.plate.inputs import require_width, rounded
from jointlab.simulation.splice.geometry import SHEAR_PLANES, STEEL_MODULUS, STEEL_POISSON_RATIO, Splice
from jointlab.units import LBF


@dataclass(frozen=True)
class LoadedSplice:
    splice: Splice
    #: In N.
    load: float
    #: 2 gives about twice the equations, to check convergence.
    refinement: int = 1


def read_splice(joint: Joint) -> Splice:
    if joint.get("shear_planes") not in (None, SHEAR_PLANES):
        raise InputError(f"shear_planes is {joint.get('shear_planes')}, and the model is a plate between two covers.")
    layout, staggered_rows = _pattern(joint)
    thickness, cover = joint.need("main_thickness"), joint.get("side_thickness")
    poisson_ratio = joint.get("main_poisson_ratio")
    values = {
        "diameter": joint.need("diameter"),
        "hole_diameter": joint.get("hole_diameter") or (joint.get("diameter") and joint.hole_diameter()) or math.nan,
        "thickness": thickness,
        "cover_thickness": cover or joint.assume(thickness, "side_thickness is not given: taken as main_thickness."),
        "end_distance": joint.need("end_distance"),
        "side_distance": joint.side_distance(layout),
        "pitch": joint.need("pitch") if layout.rows > 1 else 0.0,
        "gauge": joint.need("gauge") if layout.columns > 1 else 0.0,
        "stagger": joint.need("stagger") if staggered_rows else 0.0,
        "pretension": joint.need("pretension"),
        "friction_coefficient": joint.need("friction_coefficient"),
        "modulus": joint.get("main_modulus") or STEEL_MODULUS,
        "poisson_ratio": STEEL_POISSON_RATIO if poisson_ratio is None else poisson_ratio,
    }
    joint.complete()
    if not values["pretension"]:
        raise InputError("pretension is 0, and the model carries its load by friction.")
    if joint.families()[1] not in ("", joint.families()[0] or "steel"):
        joint.state("side_material is left out: the covers have the main plate's elastic constants.")
    splice = Splice(rows=layout.rows, columns=layout.columns, staggered_rows=staggered_rows, **rounded(values))
    require_width(joint, splice.width)
    return splice


def _pattern(joint: Joint) -> tuple[Layout, int]:
    """With the bolts in each staggered column, or 0. Those columns may be one bolt short, as the count tells."""
    if not joint.get("stagger"):
        return joint.layout(), 0
    rows, columns = joint.get("rows"), joint.get("columns")
    if not (rows and columns):
        joint.lacks("columns" if rows else "rows")
        return Layout(1, 1), 0
    full, short = rows * columns, rows * columns - columns // 2
    count = joint.get("fasteners") or joint.assume(full, f"fasteners is not given: taken as {full}, in full columns.")
    if count != full and (count != short or rows == 1):
        raise InputError(
            f"{count} fasteners do not make {columns} staggered columns of {rows}.",
            "rows counts the bolts of an outer column. Every second column has as many, or one fewer.",
        )
    return Layout(rows, columns), 0 if columns == 1 else rows if count == full else rows - 1


def read_loaded_splice(joint: Joint) -> LoadedSplice:
    """A load that would slip is refused here, since CalculiX would call it converged."""
    load, stress = joint.get("load_range"), joint.get("stress_range")
    if not (load or stress):
        joint.lacks("load_range or stress_range")
    splice = read_splice(joint)
    if not load:
        load = joint.assume(stress * splice.net_area, "stress_range is taken to be on the net section.")
    elif stress:
        joint.state("stress_range is left out, since load_range is given.")
    greatest = load
    if ratio := joint.get("stress_ratio"):
        joint.state("stress_ratio is left out of the stresses: the load rises from zero by its range.")
        greatest *= max(1, 1 / (1 - ratio)) if ratio < 1 else 1
    if greatest >= splice.slip_load:
        raise InputError(
            f"the load of {_force(greatest)} is not below the slip load of {_force(splice.slip_load)}.",
            "The model is for joints that do not slip. Check the load, pretension and friction_coefficient.",
        )
    return LoadedSplice(splice, rounded({"load": load})["load"])


def _force(newtons: float) -> str:
    return f"{newtons / 1000:,.1f} kN ({newtons / LBF / 1000:,.1f} kip)"
