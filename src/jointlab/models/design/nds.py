"""The European yield model as the NDS (American Wood Council) writes it, in N, mm and MPa."""

import math

from jointlab.errors import InputError
from jointlab.models.design import timber
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength, require_positive, weakest
from jointlab.models.design.joint import Joint, Member
from jointlab.models.design.timber import Bearing
from jointlab.units import INCH, PSI

__all__ = ["MODELS", "dowel_bearing_strength", "yield_loads"]

#: Below this diameter, wood bears alike in every direction.
SMALL_DOWEL = INCH / 4
#: The NDS tables have hot-rolled plates from this thickness, and cold-formed sheet below it.
THINNEST_PLATE = INCH / 4
#: Bearing over tensile strength, and the bearing strength of the tables' own steel (A36; A653 grade 33).
HOT_ROLLED, COLD_FORMED = (1.5, 87_000 * PSI, "A36"), (1.375, 61_850 * PSI, "A653 grade 33")


def dowel_bearing_strength(specific_gravity: float, diameter: float, angle: float = 0.0) -> float:
    """Dowel bearing strength Fe of wood in MPa, unrounded, at `angle` degrees to the grain.

    NDS Table 12.3.3 and Hankinson's formula; Kim and Lee's equations 2 and 3. Diameter in mm.

    >>> round(dowel_bearing_strength(0.5, 12.7) / PSI)
    5600
    """
    require_positive(specific_gravity=specific_gravity, diameter=diameter)
    if diameter < SMALL_DOWEL:
        return 16_600 * math.pow(specific_gravity, 1.84) * PSI
    across = 6100 * math.pow(specific_gravity, 1.45) / math.sqrt(diameter / INCH)
    return timber.hankinson(11_200 * specific_gravity, across, angle) * PSI


def yield_loads(
    diameter: float, bending_strength: float, main: Bearing, side: Bearing, shear_planes: int = 1
) -> dict[str, float]:
    """Each mode's yield load of one fastener in N, over all its shear planes and unreduced: Z·Rd.

    NDS Table 12.3.1A. Diameter in mm, the fastener's bending yield strength Fyb in MPa.

    >>> wood = Bearing(1.5 * INCH, 4800 * PSI)
    >>> round(yield_loads(12.7, 45_000 * PSI, wood, wood)["II"] / 4.448222 / 3.6)
    414
    """
    require_positive(
        diameter=diameter,
        bending_strength=bending_strength,
        bearing_length=min(main.length, side.length),
        bearing_strength=min(main.strength, side.strength),
    )
    if shear_planes not in (1, 2):
        raise InputError(f"The yield equations are for 1 or 2 shear planes, not {shear_planes}.")
    re, rt = main.strength / side.strength, main.length / side.length
    bending = 2 * bending_strength * diameter**2 / (3 * main.strength)
    k1 = (math.sqrt(re + 2 * re**2 * (1 + rt + rt**2) + rt**2 * re**3) - re * (1 + rt)) / (1 + re)
    k2 = math.sqrt(2 * (1 + re) + bending * (1 + 2 * re) / main.length**2) - 1
    k3 = math.sqrt(2 * (1 + re) / re + bending * (2 + re) / side.length**2) - 1
    single = {
        "Im": diameter * main.length * main.strength,
        "Is": diameter * side.length * side.strength,
        "II": k1 * diameter * side.length * side.strength,
        "IIIm": k2 * diameter * main.length * main.strength / (1 + 2 * re),
        "IIIs": k3 * diameter * side.length * main.strength / (2 + re),
        "IV": diameter**2 * math.sqrt(2 * main.strength * bending_strength / (3 * (1 + re))),
    }
    if shear_planes == 1:
        return single
    return {"Im": single["Im"], **{mode: 2 * single[mode] for mode in ("Is", "IIIs", "IV")}}


def _bearing_strength(joint: Joint, member: Member) -> float:
    if known := timber.known_bearing(joint, member):
        return known
    family, variety = joint.material(member)
    if family == "steel":
        is_plate = joint.need(f"{member}_thickness") >= THINNEST_PLATE
        factor, tabled, grade = HOT_ROLLED if is_plate else COLD_FORMED
        tensile: float | None = joint.get(f"{member}_tensile_strength")
        taken = f"{factor:g} × its tensile strength" if tensile else f"that of {grade} steel, {tabled:.0f} MPa"
        statement = f"{member}_bearing_strength is not given: taken as {taken}."
        return joint.assume(factor * tensile if tensile else tabled, statement)
    if family != "wood" or variety in ("plywood", "panel"):
        named = family or joint.get(f"{member}_material")
        return joint.lacks(f"{member}_bearing_strength" if named else f"{member}_material")
    gravity, diameter = timber.specific_gravity(joint, member), joint.need("diameter")
    if joint.missing:
        return math.nan
    return dowel_bearing_strength(gravity, diameter, 0 if diameter < SMALL_DOWEL else timber.grain_angle(joint, member))


def _predict(joint: Joint) -> NominalStrength:
    diameter, bending_strength = joint.need("diameter"), joint.need("fastener_yield_strength")
    main = Bearing(joint.need("main_thickness"), _bearing_strength(joint, "main"))
    side = Bearing(joint.need("side_thickness"), _bearing_strength(joint, "side"))
    planes, count = joint.shear_planes(), joint.fasteners()
    joint.complete()
    if count > 1:
        joint.state("Every fastener counts in full: there is no group action factor.")
    # A threaded fastener yields and bears on its root diameter. The wood's bearing strength stays the nominal one's.
    root = joint.get("root_diameter")
    if root is not None and not 0 < root <= diameter:
        raise InputError(f"root_diameter is {root:g} mm, but the diameter is {diameter:g} mm.", "Check both.")
    if joint.fastener() in ("nail", "square_nail", "screw"):
        effective = "" if root else ", and diameter as its effective one"
        joint.state(f"main_thickness is taken as the fastener's penetration{effective}.")
    loads = yield_loads(root or diameter, bending_strength, main, side, planes)
    return weakest(ModeStrength(mode, f"12.3.1A {mode}", count * load) for mode, load in loads.items())


MODELS = (
    DesignModel(
        "nds",
        "NDS yield limit equations, unreduced",
        ("yield_load",),
        timber.YIELD_MODES,
        timber.has_wood,
        _predict,
        short_title="NDS",
    ),
)
