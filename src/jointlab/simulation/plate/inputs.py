"""Read a plate model's inputs from a specimen's fields."""

from dataclasses import dataclass, fields

from jointlab.errors import InputError
from jointlab.models.design.joint import HOLE_CLEARANCE, Joint
from jointlab.simulation.plate.geometry import BoltedPlate
from jointlab.simulation.plate.material import Orthotropic

#: A sheet rounds its dimensions.
_WIDTH_TOLERANCE = 0.02


@dataclass(frozen=True)
class PlateInputs:
    plate: BoltedPlate
    material: Orthotropic
    #: Divides every element's sides, to check convergence.
    refinement: int = 1

    @property
    def failure_strain(self) -> float:
        """Of a coupon along the fibres."""
        return self.material.tensile_strength / self.material.modulus

    def geometry(self) -> dict[str, float]:
        plate = self.plate
        lengths = {"e": plate.end_distance, "s": plate.side_distance, "p": plate.pitch, "g": plate.gauge}
        sizes = {"diameter": plate.diameter, "main_thickness": plate.thickness, "hole_diameter": plate.hole_diameter}
        ratios = {f"{name}_over_d": length / plate.diameter for name, length in lengths.items() if length}
        return sizes | {"rows": plate.rows, "columns": plate.columns} | ratios


def read_plate(joint: Joint) -> PlateInputs:
    """The main member, loaded along its fibres."""
    if (joint.get("load_angle") or 0) % 180:
        raise InputError(f"load_angle is {joint.get('load_angle'):g}°, and the model is for a load along the fibres.")
    if joint.get("stagger"):
        raise InputError("stagger is given, and the model is for holes in straight rows.")
    layout, diameter = joint.layout(), joint.need("diameter")
    hole = joint.get("hole_diameter") or joint.assume(
        diameter + HOLE_CLEARANCE, "hole_diameter is not given: taken as the diameter + 1.6 mm."
    )
    lengths = {
        "diameter": diameter,
        "hole_diameter": hole,
        "thickness": joint.need("main_thickness"),
        "end_distance": joint.need("end_distance"),
        "side_distance": joint.side_distance(layout),
        "pitch": joint.need("pitch") if layout.rows > 1 else 0.0,
        "gauge": joint.need("gauge") if layout.columns > 1 else 0.0,
    }
    constants = {field.name: joint.need(f"main_{field.name}") for field in fields(Orthotropic)}
    joint.complete()
    plate = BoltedPlate(rows=layout.rows, columns=layout.columns, **rounded(lengths))
    require_width(joint, plate.width)
    return PlateInputs(plate, Orthotropic(**rounded(constants)))


def require_width(joint: Joint, from_holes: float) -> None:
    if abs((width := joint.get("width") or from_holes) / from_holes - 1) > _WIDTH_TOLERANCE:
        raise InputError(
            f"width is {width:g} mm, but the side distances and gauges make {from_holes:g} mm.",
            "The model is for holes that are centred in the width. Check width and side_distance.",
        )


def rounded(values: dict[str, float]) -> dict[str, float]:
    """So that 3 × 12.7 and 38.1 are one input."""
    return {name: float(f"{value:.9g}") for name, value in values.items()}
