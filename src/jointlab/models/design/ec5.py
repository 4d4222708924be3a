"""A specimen by Eurocode 5's European yield model, with its slip modulus."""

import math

from jointlab.errors import InputError
from jointlab.models.design import ec5_formulas as formulas
from jointlab.models.design import timber
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength
from jointlab.models.design.ec5_formulas import Dowel
from jointlab.models.design.joint import MEMBERS, Joint, Member
from jointlab.models.design.timber import Bearing

__all__ = ["MODELS"]

#: Up to these diameters (mm) the rules for nails hold, and above them those for bolts: 8.3.1.1 and 8.7.1.
NAIL_RULES_UP_TO = {"nail": 8.0, "square_nail": 8.0, "screw": 6.0}
#: 8.5.1.1: the embedment formula is for diameters (mm) up to this.
MAX_BOLT = 30.0
#: 8.2.3: a thick plate clamps the fastener only where its hole is less than this share of the diameter too wide.
TIGHT_HOLE = 0.1


def _applies(joint: Joint) -> bool:
    families = set(joint.families())
    return "wood" in families and families <= {"wood", "steel", ""}


def _fastener(joint: Joint) -> str:
    if kind := joint.fastener():
        return kind
    if (joint.get("diameter") or 0) > max(NAIL_RULES_UP_TO.values()):
        return joint.assume("bolt", "fastener does not say its type: taken as a bolt.")
    if name := joint.get("fastener"):
        raise InputError(f'The fastener "{name}" is not known as a bolt, dowel, screw or nail.')
    joint.lacks("fastener")
    return "bolt"


def _is_nailed(joint: Joint) -> bool:
    return joint.need("diameter") <= NAIL_RULES_UP_TO.get(_fastener(joint), 0)


def _is_undrilled(joint: Joint) -> bool:
    if not _is_nailed(joint):
        return False
    if joint.get("predrilled") is None and not joint.get("hole_diameter"):
        return joint.assume(True, "predrilled is not given: the fasteners are taken as driven without a hole.")
    return joint.get("predrilled") is False


def _wood(joint: Joint, member: Member) -> Bearing:
    return Bearing(joint.need(f"{member}_thickness"), timber.known_bearing(joint, member) or _embedment(joint, member))


def _embedment(joint: Joint, member: Member) -> float:
    variety, nailed = joint.material(member).variety, _is_nailed(joint)
    if variety == "panel" or (variety == "plywood" and not nailed):
        return joint.lacks(f"{member}_bearing_strength")
    density, diameter = timber.density(joint, member), joint.need("diameter")
    if joint.missing:
        return math.nan
    joint.state("The specimen's density stands for the characteristic one, so this is no characteristic strength.")
    if variety == "plywood":
        return formulas.plywood_embedment_strength(density, diameter)
    if _is_undrilled(joint):
        return formulas.undrilled_embedment_strength(density, diameter)
    if diameter > MAX_BOLT:
        joint.warn(f"The embedment formula is used beyond its {MAX_BOLT:g} mm.")
    angle = 0 if nailed else timber.grain_angle(joint, member)
    if angle and variety not in formulas.K90_BASE:
        joint.state(f"{member}_material does not say which wood: taken as softwood.")
    return formulas.embedment_strength(
        density, diameter, angle, variety if variety in formulas.K90_BASE else "softwood"
    )


def _tensile_strength(joint: Joint) -> float:
    return joint.get("fastener_tensile_strength") or joint.assume(
        joint.need("fastener_yield_strength"),
        "fastener_tensile_strength is not given: the bending yield strength stands in for it, on the low side.",
    )


def _dowel(joint: Joint, kind: str, tensile_strength: float) -> Dowel:
    diameter, withdrawal = joint.need("diameter"), joint.get("withdrawal_capacity")
    if withdrawal is None and formulas.ROPE_LIMITS[kind]:
        joint.state("withdrawal_capacity is not given: there is no rope effect.")
    if kind in NAIL_RULES_UP_TO:
        joint.state("main_thickness is taken as the fastener's penetration, and diameter as its effective one.")
    moment = formulas.yield_moment(tensile_strength, diameter, square=kind == "square_nail")
    return Dowel(diameter, moment, withdrawal or 0.0, formulas.ROPE_LIMITS[kind])


def _effective_count(joint: Joint, woods: list[Member]) -> float:
    """Fasteners one behind another along the grain count for less."""
    count, pitch, diameter = joint.fasteners(), joint.get("pitch"), joint.need("diameter")
    rows = joint.get("rows") or (count // joint.get("columns") if joint.get("columns") else None)
    if not rows and pitch and not joint.get("gauge"):
        rows = joint.layout().rows
    if count == 1 or rows == 1:
        return count
    if not (rows and pitch):
        return joint.assume(count, "rows or pitch is not given: every fastener counts in full.")
    angle = min(timber.grain_angle(joint, member) for member in woods)
    if _is_nailed(joint):
        line = formulas.effective_nails(rows, pitch, diameter, not _is_undrilled(joint)) if angle < 90 else rows
    else:
        line = formulas.effective_bolts(rows, pitch, diameter, angle)
    if line < rows:
        joint.state("Fasteners in a line along the grain count as their effective number.")
    return float(count * line / rows)


def _slip_modulus(joint: Joint, woods: list[Member]) -> float | None:
    if not all(joint.get(f"{member}_density") or joint.get(f"{member}_specific_gravity") for member in woods):
        return None
    density = math.pow(math.prod(timber.density(joint, member) for member in woods), 1 / len(woods))
    undrilled = _fastener(joint) != "screw" and _is_undrilled(joint)
    return formulas.slip_modulus(density, joint.need("diameter"), undrilled, on_steel=len(woods) == 1)


def _predict(joint: Joint) -> NominalStrength:
    families = dict(zip(MEMBERS, joint.families(), strict=True))
    for member in MEMBERS:
        if not families[member]:
            joint.lacks(f"{member}_material")
    diameter, planes, count = joint.need("diameter"), joint.shear_planes(), joint.fasteners()
    kind, tensile_strength = _fastener(joint), _tensile_strength(joint)
    woods = {member: _wood(joint, member) for member in MEMBERS if families[member] == "wood"}
    has_core = families["main"] == "steel" and planes == 2
    plates = [joint.need(f"{member}_thickness") for member in MEMBERS if families[member] == "steel" and not has_core]
    joint.complete()
    dowel = _dowel(joint, kind, tensile_strength)
    if has_core:
        plane = formulas.central_plate(dowel, woods["side"])
    elif plates:
        if plates[0] > diameter / 2 and (joint.get("hole_diameter") or 0) > (1 + TIGHT_HOLE) * diameter:
            joint.warn("The plate is taken to clamp the fastener, though its hole is over 0.1 d too wide.")
        plane = formulas.outer_plates(dowel, next(iter(woods.values())), plates[0], planes, "main" in woods)
    else:
        plane = formulas.timber_to_timber(dowel, woods["side"], woods["main"], planes)
    times, modulus = planes * _effective_count(joint, list(woods)), _slip_modulus(joint, list(woods))
    whole = {one: ModeStrength(one.mode, one.equation, times * one.load) for one in plane.strengths}
    governing = tuple(whole[one] for one in plane.governing)
    return NominalStrength(times * plane.load, governing, list(whole.values()), modulus and modulus * planes * count)


MODELS = (
    DesignModel(
        "ec5", "Eurocode 5 yield model, without kmod or γM", ("yield_load",), timber.YIELD_MODES, _applies, _predict
    ),
)
