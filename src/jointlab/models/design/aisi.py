"""Screws in cold-formed steel by AISI S100-16, section J4.3.1, in N, mm and MPa, without φ or Ω."""

import math
from typing import NamedTuple

from jointlab.errors import InputError
from jointlab.models.design import steel
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength, between, require_positive, weakest
from jointlab.models.design.joint import Joint
from jointlab.units import INCH

__all__ = ["MODELS", "SteelSheet", "screw_shear_strength"]

MIN_SCREW = 0.08 * INCH
#: t2/t1 up to which the screw can tilt, and from which it cannot.
TILTS_UP_TO, NO_TILTING_FROM = 1.0, 2.5


class SteelSheet(NamedTuple):
    thickness: float
    tensile_strength: float


def screw_shear_strength(
    diameter: float, under_head: SteelSheet, at_point: SteelSheet, screws: int = 1
) -> NominalStrength:
    """Shear strength as tilting and bearing limit it, in any consistent units. AISI D110-16, p. 1-31, in lb:

    >>> round(screw_shear_strength(0.190, SteelSheet(0.0566, 65e3), SteelSheet(0.0451, 45e3)).load)
    789
    """
    (t1, fu1), (t2, fu2) = under_head, at_point
    require_positive(diameter=diameter, thickness=min(t1, t2), tensile_strength=min(fu1, fu2), screws=screws)
    tilting = ModeStrength(
        "tilting", "J4.3.1-1", screws * 4.2 * math.sqrt(t2**3 * diameter) * fu2, t2 / t1 < NO_TILTING_FROM
    )
    bearing = (
        ModeStrength("bearing", "J4.3.1-2, side member", screws * 2.7 * t1 * diameter * fu1),
        ModeStrength("bearing", "J4.3.1-3, main member", screws * 2.7 * t2 * diameter * fu2),
    )
    share = (t2 / t1 - TILTS_UP_TO) / (NO_TILTING_FROM - TILTS_UP_TO)
    return between(weakest([tilting, *bearing]), weakest(bearing), share)._replace(strengths=(tilting, *bearing))


def _predict(joint: Joint) -> NominalStrength:
    diameter, count = joint.need("diameter"), joint.fasteners()
    side = SteelSheet(joint.need("side_thickness"), joint.need("side_tensile_strength"))
    main = SteelSheet(joint.need("main_thickness"), joint.need("main_tensile_strength"))
    planes = joint.get("shear_planes") or joint.assume(1, "shear_planes is not given: taken as 1.")
    if planes != 1:
        raise InputError(f"AISI's screw equations are for two sheets in single shear, not {planes} shear planes.")
    joint.complete()
    steel.state_fastener(joint, "screw")
    joint.state("Only tilting and bearing are checked: not the screw in shear, or the sheet's end.")
    if not MIN_SCREW <= diameter <= steel.MAX_SCREW:
        joint.warn("The equations are used outside their diameters, 2.03 to 6.35 mm.")
    return screw_shear_strength(diameter, side, main, count)


MODELS = (
    DesignModel(
        "aisi",
        "AISI S100 screws in shear, nominal",
        ("peak_load",),
        {"tilting": ("tilting",), "bearing": ("bearing",)},
        steel.is_screwed,
        _predict,
    ),
)
