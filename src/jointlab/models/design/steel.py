"""Helpers of the steel models: which joints they apply to, and their plates."""

from typing import NamedTuple

from jointlab.models.design.joint import Joint
from jointlab.units import INCH

__all__ = ["MAX_SCREW", "Plate", "is_bolted", "is_screwed", "plates_of", "state_fastener"]

#: AISI's screw rules end here, and the smallest structural bolts are wider.
MAX_SCREW = INCH / 4


class Plate(NamedTuple):
    member: str
    #: In mm; both side plates of a double-shear joint together.
    thickness: float
    tensile_strength: float


def _fastener(joint: Joint) -> str:
    """Empty unless the joint is all steel. A side member that is not named is taken to be steel."""
    if joint.families() != ("steel", "steel" if joint.get("side_material") else ""):
        return ""
    return joint.fastener() or ("screw" if 0 < (joint.get("diameter") or 0) <= MAX_SCREW else "bolt")


def is_bolted(joint: Joint) -> bool:
    return _fastener(joint) in ("bolt", "dowel")


def is_screwed(joint: Joint) -> bool:
    return _fastener(joint) == "screw"


def state_fastener(joint: Joint, kind: str) -> None:
    if joint.fastener() != kind:
        joint.state(f"fastener does not name a {kind}: taken as one.")


def plates_of(joint: Joint) -> list[Plate]:
    """The plates that a bolt bears on."""
    state_fastener(joint, "bolt")
    joint.state("Only the plates' holes are checked: not the bolts in shear, the net section or block shear.")
    main = Plate("main", joint.plate_thickness("main"), joint.need("main_tensile_strength"))
    if joint.get("side_thickness") is None:
        return joint.assume([main], "side_thickness is not given: the side member is not checked.")
    strength = joint.get("side_tensile_strength") or joint.assume(
        main.tensile_strength, "side_tensile_strength is not given: taken as the main member's."
    )
    return [main, Plate("side", joint.plate_thickness("side"), strength)]
