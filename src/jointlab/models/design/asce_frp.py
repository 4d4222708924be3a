"""Bolted pultruded plates by the ASCE Pre-Standard (2010), as Tajeuna et al. give it in their equations 1 to 8.

Lengths are in mm, strengths in MPa and loads in N. There is no resistance factor.
"""

from collections.abc import Iterator
from typing import NamedTuple

from jointlab.errors import InputError
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength, require_positive, weakest
from jointlab.models.design.frp_geometry import ROUNDING, Spacings, minimum_geometry, too_small
from jointlab.models.design.joint import MEMBERS, Joint, Layout, Member
from jointlab.models.design.timber import acute

__all__ = [
    "MODELS",
    "NetSection",
    "bearing_strength",
    "cleavage_bearing_strength",
    "cleavage_strength",
    "net_section_strength",
    "net_section_strength_of_rows",
    "shear_out_strength",
]

#: CLt and Cop: how much of the elastic stress concentration at a loaded and at an open hole a plate feels.
LOADED_HOLE, OPEN_HOLE = 0.4, 0.5
#: Lbr: the first of two rows takes this share of the load against steel, and half between two like plates.
FIRST_ROW_ON_STEEL, FIRST_ROW_ON_FRP = 0.6, 0.5
#: In diameters: from this end distance on cleavage is left out, and under this pitch strength falls in proportion.
NO_CLEAVAGE_FROM, FULL_PITCH = 4.0, 4.0
#: Equation 4 is for two rows, and equation 8 for up to three bolts in a row.
MAX_ROWS, MAX_COLUMNS = 2, 3
#: Bearing over tensile strength, as Rosner and Rizkalla measured it and Tajeuna et al. took it.
BEARING_OVER_TENSILE = 1.8


class NetSection(NamedTuple):
    """A plate cut through a row of `bolts` holes, `gauge` apart."""

    width: float
    thickness: float
    diameter: float
    hole_diameter: float
    bolts: int = 1
    gauge: float | None = None

    @property
    def net_width(self) -> float:
        return self.width - self.bolts * self.hole_diameter

    @property
    def spacing_ratio(self) -> float:
        """Spr."""
        return (self.width if self.bolts == 1 else self.gauge or 0.0) / self.diameter

    def concentration(self, theta: float) -> float:
        """The stress concentration at a loaded hole."""
        require_positive(diameter=self.diameter, thickness=self.thickness, net_width=self.net_width)
        spr = self.spacing_ratio
        require_positive(spacing_less_diameter=(spr - 1) * self.diameter)
        return 1 + LOADED_HOLE * (spr - 1.5 * (spr - 1) / (spr + 1) * theta)


def net_section_strength(section: NetSection, tensile_strength: float, theta: float = 1.0) -> float:
    """Equation 2: net-section strength with one row of bolts. θ = 1 reproduces the paper's Table 4.

    >>> round(net_section_strength(NetSection(50.8, 6.35, 12.7, 14.0), 340), -2)
    35500.0
    """
    require_positive(tensile_strength=tensile_strength)
    return section.net_width * section.thickness * tensile_strength / section.concentration(theta)


def net_section_strength_of_rows(
    section: NetSection, tensile_strength: float, first_row_share: float = FIRST_ROW_ON_STEEL, theta: float = 1.0
) -> float:
    """Equation 1: net-section strength at the first of several rows, which bears `first_row_share` of the load.

    >>> round(net_section_strength_of_rows(NetSection(101.6, 6.35, 12.7, 14.0), 340), -2)
    64300.0
    """
    concentration, diameters = section.concentration(theta), section.width / (section.bolts * section.diameter)
    require_positive(tensile_strength=tensile_strength, width_per_bolt_less_diameter=diameters - 1)
    borne = concentration * first_row_share * diameters / (diameters - 1)
    open_hole = 1 + OPEN_HOLE * (1 + (1 - 1 / section.spacing_ratio) ** 3)
    bypassed = open_hole * (1 - first_row_share) * section.width / section.net_width
    return section.width * section.thickness * tensile_strength / (borne + bypassed)


def shear_out_strength(
    end_distance: float, hole_diameter: float, thickness: float, shear_strength: float, pitch: float = 0.0
) -> float:
    """Equation 3: shear-out strength of one bolt. With a pitch, equation 4: of two bolts, one behind the other.

    >>> round(shear_out_strength(38.1, 14.0, 6.35, 104.2), -2)
    28800.0
    """
    clear = end_distance - hole_diameter / 2
    require_positive(clear_end_distance=clear, thickness=thickness, shear_strength=shear_strength)
    return 1.4 * (clear + pitch) * thickness * shear_strength


def bearing_strength(diameter: float, thickness: float, pin_bearing_strength: float) -> float:
    """Equation 5: bearing strength of one bolt.

    >>> round(bearing_strength(12.7, 6.35, 612), -2)
    49400.0
    """
    require_positive(diameter=diameter, thickness=thickness, bearing_strength=pin_bearing_strength)
    return thickness * diameter * pin_bearing_strength


def cleavage_strength(
    spacings: Spacings, hole_diameter: float, thickness: float, tensile_strength: float, shear_strength: float
) -> float:
    """Equation 6: cleavage strength of one bolt. With a gauge, equation 8 as the paper prints it.

    >>> round(cleavage_strength(Spacings(38.1, 25.4, None, None), 14.0, 6.35, 340, 104.2), -2)
    19500.0
    """
    end, across = spacings.end_distance or 0, 2 * (spacings.side_distance or 0) - hole_diameter
    require_positive(end_distance=end, clear_side_distance=across / 2, thickness=thickness)
    return 0.15 * ((across + 0.5 * (spacings.gauge or 0)) * tensile_strength + 2 * end * shear_strength) * thickness


def cleavage_bearing_strength(end_distance: float, hole_diameter: float, bolt_bearing_strength: float) -> float:
    """Equation 7: cleavage strength of one bolt, as a share of its bearing strength in N.

    >>> round(cleavage_bearing_strength(38.1, 14.0, bearing_strength(12.7, 6.35, 612)), -2)
    44300.0
    """
    require_positive(clear_end_distance=end_distance - hole_diameter / 2)
    return (10 / 9 - 4 / 9 * hole_diameter / end_distance) ** 2 * bolt_bearing_strength


def spacings_of(joint: Joint, layout: Layout) -> Spacings:
    return Spacings(
        joint.need("end_distance"),
        joint.side_distance(layout),
        joint.need("pitch") if layout.rows > 1 else None,
        joint.need("gauge") if layout.columns > 1 else None,
    )


class _Plate(NamedTuple):
    member: Member
    thickness: float
    tensile: float
    shear: float
    bearing: float


def _plate(joint: Joint, member: Member) -> _Plate:
    tensile = joint.need(f"{member}_tensile_strength")
    bearing = joint.get(f"{member}_bearing_strength") or joint.assume(
        BEARING_OVER_TENSILE * tensile, f"{member}_bearing_strength is not given: taken as 1.8 × the tensile strength."
    )
    return _Plate(member, joint.plate_thickness(member), tensile, joint.need(f"{member}_shear_strength"), bearing)


def _strengths(joint: Joint, plate: _Plate, layout: Layout, spacings: Spacings) -> Iterator[ModeStrength]:
    d, hole, end, t = joint.need("diameter"), joint.hole_diameter(), joint.need("end_distance"), plate.thickness
    section = NetSection(joint.width(layout), t, d, hole, layout.columns, spacings.gauge)
    bearing, label = bearing_strength(d, t, plate.bearing), "" if plate.member == "main" else ", side member"
    shear_out = layout.columns * shear_out_strength(end, hole, t, plate.shear, spacings.pitch or 0.0)
    if spacings.pitch is not None:
        require_positive(clear_pitch=spacings.pitch - hole)
        close = min(1.0, spacings.pitch / (FULL_PITCH * d))
        net = net_section_strength_of_rows(section, plate.tensile, _first_row_share(joint))
        yield ModeStrength("net-section", f"1{label}", close * net)
        yield ModeStrength("shear-out", f"4{label}", shear_out)
        yield ModeStrength("bearing", f"5{label}", close * layout.fasteners * bearing)
        return
    yield ModeStrength("net-section", f"2{label}", net_section_strength(section, plate.tensile))
    yield ModeStrength("shear-out", f"3{label}", shear_out)
    yield ModeStrength("bearing", f"5{label}", layout.fasteners * bearing)
    cleaves = end < NO_CLEAVAGE_FROM * d * (1 - ROUNDING)
    cleavage = cleavage_strength(spacings, hole, t, plate.tensile, plate.shear)
    if layout.columns > 1:
        joint.state("Equation 8 is taken as the cleavage strength of each bolt in the row.")
        yield ModeStrength("cleavage", f"8{label}", layout.columns * cleavage, cleaves)
    else:
        yield ModeStrength("cleavage", f"6{label}", cleavage, cleaves)
        yield ModeStrength("cleavage", f"7{label}", cleavage_bearing_strength(end, hole, bearing), cleaves)


def _first_row_share(joint: Joint) -> float:
    families = set(joint.families())
    if families == {"frp"}:
        return joint.assume(FIRST_ROW_ON_FRP, "Between two FRP plates, each row is taken to bear half the load.")
    if "steel" not in families:
        joint.state("The first row is taken to bear 0.6 of the load, as against a steel plate.")
    return FIRST_ROW_ON_STEEL


def _predict(joint: Joint) -> NominalStrength:
    layout = joint.layout()
    if layout.rows > MAX_ROWS or layout.columns > MAX_COLUMNS:
        raise InputError(f"The equations cover 2 rows of 3 bolts, not {layout.rows} of {layout.columns}.")
    diameter, spacings = joint.need("diameter"), spacings_of(joint, layout)
    members = [member for member in MEMBERS if joint.material(member).family == "frp"]
    if len(members) == 2 and not any(joint.get(f"side_{name}_strength") for name in ("tensile", "shear", "bearing")):
        if joint.get("side_material") == joint.get("main_material") and joint.get("side_thickness"):
            joint.state("The side member has no strengths of its own: taken as the main member's, of the same name.")
            plates = [
                main := _plate(joint, "main"),
                main._replace(member="side", thickness=joint.plate_thickness("side")),
            ]
        else:
            plates = joint.assume([_plate(joint, "main")], "The side member is not described, so it is not checked.")
    else:
        plates = [_plate(joint, member) for member in members]
    joint.complete()
    if joint.fastener() not in ("bolt", "dowel", ""):
        joint.warn("The equations are for bolts, not for screws or nails.")
    if acute(joint.get("load_angle") or 0):
        joint.warn("The equations are for load along the fibres: the strengths are taken as those along the load.")
    if too_small(spacings, minimum_geometry("ASCE", diameter, joint.hole_diameter(), layout.rows)):
        joint.warn("The equations are used below the Pre-Standard's minimum geometry.")
    return weakest(strength for plate in plates for strength in _strengths(joint, plate, layout, spacings))


MODELS = (
    DesignModel(
        "asce-frp",
        "ASCE Pre-Standard for pultruded FRP, nominal",
        ("peak_load",),
        {"net-section": ("net-section",), "shear-out": ("shear",), "cleavage": ("cleavage",), "bearing": ("bearing",)},
        lambda joint: "frp" in joint.families() and "wood" not in joint.families(),
        _predict,
        has_map=True,
    ),
)
