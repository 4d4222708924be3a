"""`Joint`: a specimen's fields as a design model reads them, recording what is missing or assumed."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeVar

from jointlab.errors import InputError
from jointlab.fields import RATIOS
from jointlab.models.design.materials import UNKNOWN, Material, fastener_type, material_of
from jointlab.models.steel_bolts import standard_hole
from jointlab.units import INCH

__all__ = ["MEMBERS", "Joint", "Layout", "MeasuredBearing", "Member", "MissingFieldsError", "changed"]

Member = Literal["main", "side"]
MEMBERS: tuple[Member, ...] = ("main", "side")
#: The measured bearing strength (MPa) and its source, for a material's name, a diameter and an angle to the grain.
MeasuredBearing = Callable[[str, float, float], tuple[float, str] | None]
Assumed = TypeVar("Assumed")

#: The standard hole of the ASCE Pre-Standard is 1/16 in wider than its bolt.
HOLE_CLEARANCE = INCH / 16
#: In diameters. A fitted pin may measure a little over its hole.
NARROWEST_HOLE = 0.98
#: From balsa to the densest hardwoods. Pultruded FRP, concrete and metals are all heavier.
WOOD_GRAVITY = (0.1, 1.3)
#: An assumption about a field opens with its name and these words.
NOT_GIVEN = " is not given"
_RATIO_OF = {length: ratio.name for ratio, length in RATIOS.items()}


class MissingFieldsError(InputError):
    """A model cannot go on without the fields in `Joint.missing`."""


class Layout(NamedTuple):
    """A rectangular group of fasteners: `rows` one behind another along the load, `columns` side by side."""

    rows: int
    columns: int

    @property
    def fasteners(self) -> int:
        return self.rows * self.columns


def changed(fields: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields with other values, and without those that would contradict them.

    >>> changed({"diameter": 10, "width": 40, "side_distance": 20}, {"s_over_d": 3})
    {'diameter': 10, 's_over_d': 3}
    """
    gone = {length for length, ratio in _RATIO_OF.items() if ratio in values}
    touched = {*values, *gone}
    gone |= {ratio for length, ratio in _RATIO_OF.items() if length in values}
    if touched & {"side_distance", "gauge", "columns"}:
        gone.add("width")
    if "width" in touched:
        gone |= {"side_distance", "s_over_d"}
    if touched & {"rows", "columns"}:
        gone.add("fasteners")
    return {name: value for name, value in fields.items() if name not in gone} | dict(values)


class Joint:
    """The specimen's fields by name, in N, mm and MPa. A model asks for all it needs, then calls `complete`."""

    def __init__(self, fields: Mapping[str, Any], measured_bearing: MeasuredBearing | None = None) -> None:
        self.fields = fields
        self.measured_bearing = measured_bearing
        self.missing: list[str] = []
        self.assumptions: list[str] = []
        self.warnings: list[str] = []

    def get(self, name: str) -> Any:
        """The field's value, or None. A length that is given only as a ratio is that times the diameter."""
        value = self.fields.get(name)
        if value is None and name in _RATIO_OF:
            ratio, diameter = self.fields.get(_RATIO_OF[name]), self.fields.get("diameter")
            return None if ratio is None or diameter is None else ratio * diameter
        return value

    def need(self, name: str) -> float:
        """The field's value; NaN where it is missing, so that the model can name the others too."""
        value: float | None = self.get(name)
        if value is not None:
            return value
        return self.lacks("diameter" if self.fields.get(_RATIO_OF.get(name, "")) is not None else name)

    def lacks(self, name: str) -> float:
        if name not in self.missing:
            self.missing.append(name)
        return math.nan

    def assume(self, value: Assumed, statement: str) -> Assumed:
        self.state(statement)
        return value

    def state(self, statement: str) -> None:
        if statement not in self.assumptions:
            self.assumptions.append(statement)

    def warn(self, statement: str) -> None:
        """An assumption that puts the prediction in doubt, such as a formula used outside its range."""
        self.state(statement)
        if statement not in self.warnings:
            self.warnings.append(statement)

    def complete(self) -> None:
        if self.missing:
            raise MissingFieldsError(f"The model needs {', '.join(self.missing)}.")

    def material(self, member: Member) -> Material:
        """By its name; where that says nothing, a member as light as wood is wood."""
        material = material_of(self.fields.get(f"{member}_material") or "")
        if material is not UNKNOWN:
            return material
        gravity = self.get(f"{member}_specific_gravity") or (self.get(f"{member}_density") or 0) / 1000
        if WOOD_GRAVITY[0] <= gravity <= WOOD_GRAVITY[1]:
            return self.assume(Material("wood", "timber"), f"The {member} member is taken as wood, by its density.")
        return UNKNOWN

    def families(self) -> tuple[str, str]:
        """Of the main and the side member."""
        return self.material("main").family, self.material("side").family

    def fastener(self) -> str:
        return fastener_type(self.fields.get("fastener") or "")

    def fasteners(self) -> int:
        if count := self.get("fasteners"):
            return int(count)
        if not (self.get("rows") or self.get("columns") or self.get("pitch") or self.get("gauge")):
            return self.assume(1, "fasteners is not given: taken as 1.")
        return self.layout().fasteners

    def layout(self) -> Layout:
        if self.get("stagger"):
            self.warn("The formulas are for holes in straight rows: stagger is left out of them.")
        total, rows, columns = self.get("fasteners"), self.get("rows"), self.get("columns")
        if not total:
            if not (rows or columns or self.get("pitch") or self.get("gauge")):
                return Layout(self.fasteners(), 1)
            return Layout(rows or self._one("rows", "pitch"), columns or self._one("columns", "gauge"))
        if not (rows or columns):
            if total == 1:
                return Layout(1, 1)
            if bool(self.get("pitch")) == bool(self.get("gauge")):
                self.lacks("rows")
                return Layout(1, 1)
            rows = total if self.get("pitch") else 1
            self.state("rows is not given: the fasteners are taken in one line, along the pitch or the gauge.")
        layout = Layout(rows or total // columns, columns or total // rows)
        if layout.fasteners != total:
            raise InputError(
                f"{total} fasteners do not fill {layout.rows} rows of {layout.columns}.",
                "Check fasteners, rows and columns.",
            )
        return layout

    def _one(self, count: str, spacing: str) -> int:
        if self.get(spacing):
            self.lacks(count)
            return 1
        return self.assume(1, f"{count} is not given: taken as 1.")

    def shear_planes(self) -> int:
        """1 or 2."""
        planes = self.need("shear_planes")
        if planes > 2:
            raise InputError(f"The model is for single and double shear, not for {planes} shear planes.")
        return 2 if planes == 2 else 1

    def plate_thickness(self, member: Member) -> float:
        """All the thickness that shares the load: the two side members of a double-shear joint together."""
        # The main member needs no count of planes, but with more than two it is not one plate.
        planes = self.shear_planes() if member == "side" or self.get("shear_planes") else 1
        return self.need(f"{member}_thickness") * (planes if member == "side" else 1)

    def hole_diameter(self) -> float:
        """Of a bolt in a plate."""
        hole: float | None = self.get("hole_diameter")
        diameter = self.need("diameter")
        if hole:
            if hole < NARROWEST_HOLE * diameter:
                self.warn("hole_diameter is less than the bolt's diameter. Check both.")
            return hole
        if "frp" in self.families():
            return self.assume(diameter + HOLE_CLEARANCE, "hole_diameter is not given: taken as the diameter + 1.6 mm.")
        statement = "hole_diameter is not given: taken as the standard hole of AISC 360."
        return self.assume(standard_hole(diameter), statement)

    def side_distance(self, layout: Layout) -> float:
        if self.get("side_distance") is None and self.get("width"):
            centred: float = (self.get("width") - self._span(layout)) / 2
            return self.assume(centred, "side_distance is not given: the holes are taken as centred in the width.")
        return self.need("side_distance")

    def width(self, layout: Layout) -> float:
        return self.get("width") or self.assume(
            2 * self.need("side_distance") + self._span(layout),
            "width is not given: taken as the two side distances and the gauges.",
        )

    def _span(self, layout: Layout) -> float:
        return (layout.columns - 1) * self.need("gauge") if layout.columns > 1 else 0.0
