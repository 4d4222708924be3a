"""EN 1995-1-1:2004 (Eurocode 5), section 8 and Table 7.1, in N, mm, MPa and kg/m³, without kmod or γM."""

import math
from itertools import pairwise
from typing import NamedTuple

from jointlab.errors import InputError
from jointlab.models.design.base import ModeStrength, NominalStrength, between, require_positive, weakest
from jointlab.models.design.timber import Bearing, acute, hankinson

__all__ = [
    "Dowel",
    "central_plate",
    "effective_bolts",
    "effective_nails",
    "embedment_strength",
    "outer_plates",
    "plywood_embedment_strength",
    "slip_modulus",
    "timber_to_timber",
    "undrilled_embedment_strength",
    "yield_moment",
]

#: 8.2.2(2): the rope effect adds at most this share of a mode's Johansen part.
ROPE_LIMITS = {"nail": 0.15, "square_nail": 0.25, "screw": 1.0, "bolt": 0.25, "dowel": 0.0}
#: Equation 8.33: k90 is this plus 0.015·d.
K90_BASE = {"softwood": 1.35, "lvl": 1.30, "hardwood": 0.90}
#: Table 8.1: kef by the spacing in diameters.
_NAIL_ROW_EXPONENTS = ((4, 0.5), (7, 0.7), (10, 0.85), (14, 1.0))


class Dowel(NamedTuple):
    """A fastener: its diameter (mm), yield moment (N·mm), withdrawal capacity Fax (N) and limit of the rope effect."""

    diameter: float
    moment: float
    withdrawal: float = 0.0
    rope_limit: float = 0.0

    def roped(self, johansen: float) -> float:
        return johansen + min(self.withdrawal / 4, self.rope_limit * johansen)


def embedment_strength(density: float, diameter: float, angle: float = 0.0, variety: str = "softwood") -> float:
    """Equations 8.31 to 8.33: for bolts and dowels at `angle` degrees to the grain, and for predrilled nails at 0.

    >>> round(embedment_strength(340, 8), 2)
    25.65
    """
    along = 0.082 * (1 - 0.01 * diameter) * density
    require_positive(density=density, diameter=diameter, embedment_strength=along)
    return hankinson(along, along / (K90_BASE[variety] + 0.015 * diameter), angle)


def undrilled_embedment_strength(density: float, diameter: float) -> float:
    """Equation 8.15: for nails driven without a hole, at any angle.

    >>> round(undrilled_embedment_strength(340, 3.35), 1)
    19.4
    """
    require_positive(density=density, diameter=diameter)
    return 0.082 * density * math.pow(diameter, -0.3)


def plywood_embedment_strength(density: float, diameter: float) -> float:
    """Equation 8.20: for nails in plywood."""
    require_positive(density=density, diameter=diameter)
    return 0.11 * density * math.pow(diameter, -0.3)


def yield_moment(tensile_strength: float, diameter: float, square: bool = False) -> float:
    """Equations 8.14 and 8.30, in N·mm.

    >>> round(yield_moment(600, 3.35), -1)
    4170.0
    """
    require_positive(tensile_strength=tensile_strength, diameter=diameter)
    return (0.45 if square else 0.3) * tensile_strength * math.pow(diameter, 2.6)


def timber_to_timber(dowel: Dowel, side: Bearing, main: Bearing, shear_planes: int = 1) -> NominalStrength:
    """Equations 8.6 and 8.7, for one shear plane of one fastener. Member 1 is the side, member 2 the main."""
    _check(dowel, side, main)
    d, moment, beta, r = dowel.diameter, dowel.moment, main.strength / side.strength, main.length / side.length
    first, second = side.strength * side.length * d, side.strength * main.length * d
    hinge_1 = 2 * beta * (1 + beta) + 4 * beta * (2 + beta) * moment / (first * side.length)
    one_hinge = dowel.roped(1.05 * first / (2 + beta) * (math.sqrt(hinge_1) - beta))
    two_hinges = dowel.roped(1.15 * math.sqrt(2 * beta / (1 + beta)) * math.sqrt(2 * moment * side.strength * d))
    if shear_planes == 2:
        return _least(
            "8.7", g=("Is", first), h=("Im", 0.5 * beta * second), j=("IIIs", one_hinge), k=("IV", two_hinges)
        )
    turning = math.sqrt(beta + 2 * beta**2 * (1 + r + r**2) + beta**3 * r**2) - beta * (1 + r)
    hinge_2 = 2 * beta**2 * (1 + beta) + 4 * beta * (1 + 2 * beta) * moment / (second * main.length)
    return _least(
        "8.6",
        a=("Is", first),
        b=("Im", beta * second),
        c=("II", dowel.roped(first / (1 + beta) * turning)),
        d=("IIIs", one_hinge),
        e=("IIIm", dowel.roped(1.05 * second / (1 + 2 * beta) * (math.sqrt(hinge_2) - beta))),
        f=("IV", two_hinges),
    )


def outer_plates(
    dowel: Dowel, wood: Bearing, plate_thickness: float, shear_planes: int = 1, wood_is_main: bool = True
) -> NominalStrength:
    """Equations 8.9, 8.10, 8.12 and 8.13, for one shear plane of one fastener, between a thin and a thick plate."""
    require_positive(plate_thickness=plate_thickness)
    bearing, at_plate, both, in_wood = _steel_terms(dowel, wood)
    if shear_planes == 2:
        thin = _least("8.12", j=("Im", 0.5 * bearing), k=("IIIs", in_wood))
        thick = _least("8.13", l=("Im", 0.5 * bearing), m=("IV", both))
    else:
        timber, steel = "ms" if wood_is_main else "sm"
        thin = _least("8.9", a=("II", 0.4 * bearing), b=(f"III{steel}", in_wood))
        thick = _least("8.10", c=(f"I{timber}", bearing), d=(f"III{timber}", at_plate), e=("IV", both))
    return between(thin, thick, 2 * plate_thickness / dowel.diameter - 1)


def central_plate(dowel: Dowel, wood: Bearing) -> NominalStrength:
    """Equation 8.11, for one shear plane of one fastener through a steel core of any thickness."""
    bearing, at_plate, both, _ = _steel_terms(dowel, wood)
    return _least("8.11", f=("Is", bearing), g=("IIIs", at_plate), h=("IV", both))


def _steel_terms(dowel: Dowel, wood: Bearing) -> tuple[float, float, float, float]:
    """Plain bearing; then with a hinge at the plate, at the plate and in the wood, and in the wood alone."""
    _check(dowel, wood)
    bearing = wood.strength * wood.length * dowel.diameter
    bending = math.sqrt(dowel.moment * wood.strength * dowel.diameter)
    at_plate = bearing * (math.sqrt(2 + 4 * dowel.moment / (bearing * wood.length)) - 1)
    return bearing, dowel.roped(at_plate), dowel.roped(2.3 * bending), dowel.roped(1.15 * math.sqrt(2) * bending)


def _check(dowel: Dowel, *members: Bearing) -> None:
    require_positive(diameter=dowel.diameter, yield_moment=dowel.moment)
    if not dowel.withdrawal >= 0:
        raise InputError(f"The withdrawal capacity cannot be {dowel.withdrawal:.4g} N.")
    for member in members:
        require_positive(thickness=member.length, embedment_strength=member.strength)


def _least(equation: str, **terms: tuple[str, float]) -> NominalStrength:
    return weakest(ModeStrength(mode, f"{equation} ({letter})", load) for letter, (mode, load) in terms.items())


def effective_bolts(count: int, spacing: float, diameter: float, angle: float = 0.0) -> float:
    """Equations 8.34 and 8.35: how many of `count` bolts in a line count, at `angle` degrees to the grain.

    >>> round(effective_bolts(2, 80, 8), 2)
    1.75
    """
    require_positive(count=count, spacing=spacing, diameter=diameter)
    along = min(count, math.pow(count, 0.9) * math.pow(spacing / (13 * diameter), 0.25)) if count > 1 else 1
    return along + (count - along) * acute(angle) / 90


def effective_nails(count: int, spacing: float, diameter: float, predrilled: bool = False) -> float:
    """Equation 8.17 and Table 8.1: how many of `count` nails in a line along the grain count.

    >>> effective_nails(4, 12.0, 3.0, predrilled=True)
    2.0
    """
    require_positive(count=count, spacing=spacing, diameter=diameter)
    diameters, table = round(spacing / diameter, 6), _NAIL_ROW_EXPONENTS[0 if predrilled else 1 :]
    if diameters < table[0][0]:
        raise InputError(f"Eurocode 5 has no rule for nails {diameters:.3g} diameters apart, under {table[0][0]}.")
    for (near, low), (far, high) in pairwise(table):
        if diameters < far:
            return math.pow(count, low + (high - low) * (diameters - near) / (far - near))
    return count


def slip_modulus(mean_density: float, diameter: float, undrilled: bool = False, on_steel: bool = False) -> float:
    """Table 7.1: Kser of one shear plane of one fastener, in N/mm. Ku is two thirds of it.

    For two woods, `mean_density` is the geometric mean of theirs.

    >>> round(slip_modulus(math.sqrt(380 * 460), 3))
    1115
    """
    require_positive(mean_density=mean_density, diameter=diameter)
    size = math.pow(diameter, 0.8) / 30 if undrilled else diameter / 23
    return math.pow(mean_density, 1.5) * size * (2 if on_steel else 1)
