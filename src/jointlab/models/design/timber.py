"""Helpers of the timber models: yield modes, Hankinson's formula and member properties."""

import math
from typing import NamedTuple

from jointlab.models.design.base import require_positive
from jointlab.models.design.joint import Joint, Member

__all__ = [
    "YIELD_MODES",
    "Bearing",
    "acute",
    "density",
    "grain_angle",
    "hankinson",
    "has_wood",
    "known_bearing",
    "specific_gravity",
]

#: The modes of the European yield model as the NDS names them. Mode I is plain bearing; III and IV bend the fastener.
YIELD_MODES = {
    "Im": ("mode-Im", "mode-I", "bearing"),
    "Is": ("mode-Is", "mode-I", "bearing"),
    "II": ("mode-II", "tilting"),
    "IIIm": ("mode-IIIm", "mode-III", "fastener-bending"),
    "IIIs": ("mode-IIIs", "mode-III", "fastener-bending"),
    "IV": ("mode-IV", "fastener-bending"),
}
#: Percent, of wood conditioned at 20 °C and 65% humidity as the test standards ask.
STANDARD_MOISTURE = 12.0
WATER_DENSITY = 1000.0


class Bearing(NamedTuple):
    """How a member holds the dowel: over what length (mm), with what dowel bearing strength (MPa)."""

    length: float
    strength: float


def hankinson(parallel: float, perpendicular: float, angle: float) -> float:
    """A strength at `angle` degrees to the grain, from those along and across it.

    >>> round(hankinson(30.0, 10.0, 45), 6)
    15.0
    """
    require_positive(parallel=parallel, perpendicular=perpendicular)
    across = math.sin(math.radians(angle)) ** 2
    return parallel * perpendicular / (parallel * across + perpendicular * (1 - across))


def acute(angle: float) -> float:
    """The same direction to the grain, from 0 to 90 degrees.

    >>> acute(135), acute(-90), acute(180)
    (45, 90, 0)
    """
    return abs((angle + 90) % 180 - 90)


def has_wood(joint: Joint) -> bool:
    return "wood" in joint.families()


def grain_angle(joint: Joint, member: Member) -> float:
    """`load_angle` is the main member's, unless only the side member is wood."""
    if member == "side" and (own := joint.get("side_load_angle")) is not None:
        return acute(own)
    angle = joint.get("load_angle")
    if angle is None:
        return joint.assume(0.0, "load_angle is not given: the load is taken along the grain.")
    if member == "side" and acute(angle) and joint.material("main").family == "wood":
        return joint.assume(0.0, "side_load_angle is not given: the side member is taken as loaded along its grain.")
    return acute(angle)


def known_bearing(joint: Joint, member: Member) -> float | None:
    """The bearing strength in MPa that the sheet gives, else the one that embedment tests of the material measured."""
    given: float | None = joint.get(f"{member}_bearing_strength")
    name, diameter = joint.get(f"{member}_material"), joint.get("diameter")
    if given is None and joint.measured_bearing and name and diameter and joint.material(member).family == "wood":
        found = joint.measured_bearing(name, diameter, grain_angle(joint, member))
        return found and joint.assume(found[0], f"{member}_bearing_strength is {found[1]}.")
    return given


def specific_gravity(joint: Joint, member: Member) -> float:
    if joint.get(f"{member}_specific_gravity") is None and (wet := joint.get(f"{member}_density")):
        statement = "specific_gravity is not given: taken as the density without its moisture, over 1000 kg/m³."
        return joint.assume(float(wet) / (WATER_DENSITY * _wetness(joint)), statement)
    return joint.need(f"{member}_specific_gravity")


def density(joint: Joint, member: Member) -> float:
    """In kg/m³, with the moisture."""
    if joint.get(f"{member}_density") is None and (gravity := joint.get(f"{member}_specific_gravity")):
        statement = "density is not given: taken as the specific gravity × 1000 kg/m³, plus the moisture."
        return joint.assume(float(gravity) * WATER_DENSITY * _wetness(joint), statement)
    return joint.need(f"{member}_density")


def _wetness(joint: Joint) -> float:
    moisture: float | None = joint.get("moisture_content")
    if moisture is None:
        moisture = joint.assume(STANDARD_MOISTURE, "moisture_content is not given: taken as 12%.")
    return 1 + moisture / 100
