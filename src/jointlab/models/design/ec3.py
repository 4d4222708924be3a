"""Bearing of steel bolts by EN 1993-1-8:2005 (Eurocode 3), Table 3.4, in N, mm and MPa, without γM2."""

import math

from jointlab.models.design import steel
from jointlab.models.design.base import DesignModel, ModeStrength, NominalStrength, require_positive, weakest
from jointlab.models.design.joint import Joint
from jointlab.models.steel_bolts import HOLE_TOLERANCE, standard_hole

__all__ = ["MODELS", "along_factor", "bearing_resistance", "edge_factor"]

#: 3.6.1(10): k1·αb of a single-lap joint with one row of bolts is at most this.
SINGLE_LAP_LIMIT = 1.5
#: Table 3.3: the least end and side distance, pitch and gauge, in hole diameters.
MIN_EDGE, MIN_PITCH, MIN_GAUGE = 1.2, 2.2, 2.4


def along_factor(hole_diameter: float, distance: float, is_end_bolt: bool, bolt_over_plate: float = 1.0) -> float:
    """αb, from the end distance e1 of an end bolt or the pitch p1 of an inner one, and fub/fu.

    >>> round(along_factor(22, 26.4, True, 400 / 360), 2)
    0.4
    """
    require_positive(hole_diameter=hole_diameter, bolt_over_plate=bolt_over_plate)
    require_positive(clear_distance=distance - hole_diameter * (0.5 if is_end_bolt else 1))
    return min(distance / (3 * hole_diameter) - (0 if is_end_bolt else 0.25), bolt_over_plate, 1.0)


def edge_factor(hole_diameter: float, side_distance: float = math.inf, gauge: float = math.inf) -> float:
    """k1, from the side distance e2 of an edge bolt, and the gauge p2 where there are several columns.

    >>> round(edge_factor(22, side_distance=26.4), 2)
    1.66
    """
    require_positive(hole_diameter=hole_diameter)
    k1 = min(2.8 * side_distance / hole_diameter - 1.7, 1.4 * gauge / hole_diameter - 1.7, 2.5)
    require_positive(k1=k1)
    return k1


def bearing_resistance(factor: float, diameter: float, thickness: float, tensile_strength: float) -> float:
    """Fb of one bolt, where `factor` is k1·αb. The design value is this over γM2 = 1.25.

    >>> round(bearing_resistance(1.66 * 0.4, 20, 8, 360) / 1.25, -1)
    30600.0
    """
    require_positive(factor=factor, diameter=diameter, thickness=thickness, tensile_strength=tensile_strength)
    return factor * tensile_strength * diameter * thickness


def _predict(joint: Joint) -> NominalStrength:
    layout, diameter, hole = joint.layout(), joint.need("diameter"), joint.hole_diameter()
    end, side = joint.need("end_distance"), joint.side_distance(layout)
    pitch = joint.need("pitch") if layout.rows > 1 else math.inf
    gauge = joint.need("gauge") if layout.columns > 1 else math.inf
    single_lap = layout.rows == 1 and joint.shear_planes() == 1
    plates = steel.plates_of(joint)
    joint.complete()
    bolt = joint.get("fastener_tensile_strength") or joint.assume(
        0.0, "fastener_tensile_strength is not given: the bolt is taken as no weaker than the plate."
    )
    if round(min(end / MIN_EDGE, side / MIN_EDGE, pitch / MIN_PITCH, gauge / MIN_GAUGE), 6) < hole:
        joint.warn("The formula is used below the least distances of Table 3.3.")
    if hole > standard_hole(diameter) + HOLE_TOLERANCE:
        joint.warn("The hole is oversized, and the standard's factor of 0.8 for that is not applied.")
    limit = SINGLE_LAP_LIMIT if single_lap else math.inf
    edges = min(layout.columns, 2)
    across = [(edge_factor(hole, side, gauge), edges), (edge_factor(hole, gauge=gauge), layout.columns - edges)]
    strengths = []
    for member, thickness, strength in plates:
        ratio = bolt / strength if bolt else 1.0
        along = [(along_factor(hole, end, True, ratio), 1)]
        if layout.rows > 1:
            along.append((along_factor(hole, pitch, False, ratio), layout.rows - 1))
        factor = sum(min(k1 * alpha, limit) * columns * rows for k1, columns in across for alpha, rows in along)
        load = bearing_resistance(factor, diameter, thickness, strength)
        strengths.append(ModeStrength("bearing", f"Table 3.4, {member} member", load))
    return weakest(strengths)


# The standard's one bearing resistance covers tearing out towards the end too.
MODELS = (
    DesignModel(
        "ec3",
        "EN 1993-1-8 bearing, without γM2",
        ("peak_load",),
        {"bearing": ("bearing", "shear")},
        steel.is_bolted,
        _predict,
    ),
)
