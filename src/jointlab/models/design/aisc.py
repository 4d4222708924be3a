"""Steel bolts by AISC 360, section J3, in N, mm and MPa, without φ or Ω."""

from functools import partial
from typing import Literal

from jointlab.errors import InputError
from jointlab.models.design import steel
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength, require_positive, weakest
from jointlab.models.design.joint import Joint
from jointlab.models.steel_bolts import bolt_size, grade_in

__all__ = ["MODELS", "bearing_strength", "minimum_pretension", "slip_resistance", "tear_out_strength"]

#: Whether the hole's deformation at service load matters, or does not.
Case = Literal["deformation", "ultimate"]
BEARING_FACTORS: dict[Case, float] = {"deformation": 2.4, "ultimate": 3.0}
SLIP_COEFFICIENTS = {"A": 0.30, "B": 0.50}
#: Du: the mean installed pretension over the specified minimum.
INSTALLED_OVER_SPECIFIED = 1.13


def bearing_strength(diameter: float, thickness: float, tensile_strength: float, case: Case = "deformation") -> float:
    """J3.10: bearing strength at one bolt's hole.

    >>> round(bearing_strength(20, 10, 400))
    192000
    """
    require_positive(diameter=diameter, thickness=thickness, tensile_strength=tensile_strength)
    return BEARING_FACTORS[case] * diameter * thickness * tensile_strength


def tear_out_strength(
    clear_distance: float, thickness: float, tensile_strength: float, case: Case = "deformation"
) -> float:
    """J3.10: tear-out strength of one bolt, `clear_distance` from its hole's edge to the next hole or the end.

    >>> round(tear_out_strength(29, 10, 400))
    139200
    """
    require_positive(clear_distance=clear_distance, thickness=thickness, tensile_strength=tensile_strength)
    return BEARING_FACTORS[case] / 2 * clear_distance * thickness * tensile_strength


def slip_resistance(slip_coefficient: float, pretension: float, slip_planes: int) -> float:
    """Equation J3-4: slip resistance of one bolt without fillers, from its specified minimum pretension.

    Design Example J.4A, in kips:

    >>> round(slip_resistance(0.30, 28, 2), 1)
    19.0
    """
    require_positive(slip_coefficient=slip_coefficient, pretension=pretension, slip_planes=slip_planes)
    return slip_coefficient * INSTALLED_OVER_SPECIFIED * pretension * slip_planes


def minimum_pretension(grade: str, diameter: float) -> float:
    """Tables J3.1 and J3.1M: the specified pretension in N of an A325 or A490 bolt, in an inch or a metric size.

    >>> minimum_pretension("A325", 20)
    142000.0
    """
    if size := bolt_size(diameter):
        return size.pretension[grade]
    raise InputError(f"AISC lists no pretension for an {grade} bolt of {diameter:g} mm.", "Give pretension.")


def _predict_bearing(joint: Joint, case: Case) -> NominalStrength:
    layout, diameter, hole = joint.layout(), joint.need("diameter"), joint.hole_diameter()
    clear = [(joint.need("end_distance") - hole / 2, layout.columns)]
    if layout.rows > 1:
        clear.append((joint.need("pitch") - hole, layout.fasteners - layout.columns))
    plates = steel.plates_of(joint)
    joint.complete()
    if case == "deformation":
        joint.state("This strength is for a hole stretched by 6.35 mm, and is set against the peak load.")
    each = []
    for member, thickness, strength in plates:
        bearing = bearing_strength(diameter, thickness, strength, case)
        tearing = [(tear_out_strength(distance, thickness, strength, case), bolts) for distance, bolts in clear]
        bears = ModeStrength("bearing", f"J3.10, {member} member", layout.fasteners * bearing)
        tears = ModeStrength("tear-out", f"J3.10, {member} member", sum(load * bolts for load, bolts in tearing))
        # Each bolt has the lesser of its two strengths, so the end bolts can tear out while the others bear.
        governing = tuple(dict.fromkeys(tears if load < bearing else bears for load, _ in tearing))
        each.append(
            NominalStrength(sum(min(load, bearing) * bolts for load, bolts in tearing), governing, (bears, tears))
        )
    return min(each, key=lambda one: one.load)._replace(strengths=[one for plate in each for one in plate.strengths])


def _is_slip_critical(joint: Joint) -> bool:
    described = joint.get("pretension") or joint.get("surface_class") or joint.get("friction_coefficient")
    return bool(described) and joint.get("pretension") != 0 and steel.is_bolted(joint)


def _pretension(joint: Joint) -> float:
    grade = grade_in(joint.get("fastener") or "")
    if joint.get("pretension") is None and grade and joint.get("diameter"):
        specified = minimum_pretension(grade, joint.get("diameter"))
        return joint.assume(specified, f"pretension is not given: taken as the minimum specified for {grade} bolts.")
    return joint.assume(joint.need("pretension"), "pretension is taken as the specified one, so Du = 1.13 applies.")


def _slip_coefficient(joint: Joint) -> float:
    if (measured := joint.get("friction_coefficient")) is not None:
        return float(measured)
    surface = joint.get("surface_class") or joint.assume("A", "surface_class is not given: taken as A, μ = 0.30.")
    letter = surface.upper().removeprefix("CLASS").strip()
    if letter not in SLIP_COEFFICIENTS:
        raise InputError(f'AISC has no surface class "{surface}".', "Give A or B, or a friction_coefficient.")
    return SLIP_COEFFICIENTS[letter]


def _predict_slip(joint: Joint) -> NominalStrength:
    pretension, planes, count = _pretension(joint), joint.need("shear_planes"), joint.fasteners()
    joint.complete()
    return weakest(
        [ModeStrength("slip", "J3-4", count * slip_resistance(_slip_coefficient(joint), pretension, int(planes)))]
    )


_MODES = {"bearing": ("bearing",), "tear-out": ("shear",)}
MODELS = (
    DesignModel(
        "aisc",
        "AISC 360 bearing and tear-out where the hole's deformation matters, nominal",
        ("peak_load",),
        _MODES,
        steel.is_bolted,
        partial(_predict_bearing, case="deformation"),
        has_map=True,
    ),
    DesignModel(
        "aisc-ultimate",
        "AISC 360 bearing and tear-out where it does not, nominal",
        ("peak_load",),
        _MODES,
        steel.is_bolted,
        partial(_predict_bearing, case="ultimate"),
        has_map=True,
        short_title="AISC 360, ultimate",
    ),
    # A joint that slips goes on to fail some other way, so no observed mode speaks for or against this one.
    DesignModel(
        "aisc-slip",
        "AISC 360 slip resistance, nominal",
        ("rcsc_slip_load", "slip_load"),
        {"slip": ()},
        _is_slip_critical,
        _predict_slip,
        short_title="AISC 360, slip",
    ),
)
