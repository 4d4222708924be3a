"""The declared fields of a specimen. The sheet reader, store, filters, datasets and docs follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, Literal

from jointlab.units import Dimension

Value = float | int | str | bool | date
ValueType = Literal["number", "integer", "text", "boolean", "date", "words"]


@dataclass(frozen=True)
class Range:
    """An interval of values, in the field's own unit."""

    low: float = -math.inf
    high: float = math.inf
    excludes_low: bool = False

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high and not (self.excludes_low and value == self.low)


ANY, POSITIVE, NOT_NEGATIVE = Range(), Range(0, excludes_low=True), Range(0)


@dataclass(frozen=True)
class Field:
    """A specimen field or a result."""

    name: str
    meaning: str
    dimension: Dimension = Dimension.NONE
    type: ValueType = "number"
    #: Other headers for it. Letter case, punctuation, word order and the usual abbreviations do not matter.
    synonyms: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    #: Specimens that differ in this field are not replicates.
    defines_configuration: bool = False
    #: Headers that mean it only if the unit and the values fit, and no clearer header is there.
    symbols: tuple[str, ...] = ()
    #: A value outside is refused.
    possible: Range = ANY
    #: A value outside gets a warning: wide enough for staples and bridge pins, narrow enough to catch a wrong unit.
    usual: Range = ANY

    @property
    def column(self) -> str:
        """The output column: the name, ending in its unit."""
        return self.name + self.dimension.suffix


def _field(
    name: str,
    meaning: str,
    holds: Dimension | ValueType,
    synonyms: str = "",
    symbols: str = "",
    usual: Range = ANY,
    **rest: Any,
) -> Field:
    """A field that holds a quantity, which is positive unless said otherwise, or a type. Lists are comma-separated."""
    dimension, value_type = (holds, "number") if isinstance(holds, Dimension) else (Dimension.NONE, holds)
    rest = {"type": value_type, "possible": POSITIVE if value_type in ("number", "integer") else ANY, **rest}
    return Field(name, meaning, dimension, synonyms=_split(synonyms), symbols=_split(symbols), usual=usual, **rest)


def _split(words: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in words.split(",") if word.strip())


def _each(first: str, second: str) -> str:
    return ", ".join(f"{one} {other}" for one in _split(first) for other in _split(second))


_defining = partial(_field, defines_configuration=True)
_LENGTH, _STRESS = Dimension.LENGTH, Dimension.STRESS
_FASTENERS = "bolt, dowel, screw, nail, pin, rivet, fastener"
_COUNTED = "bolts, dowels, screws, nails, pins, rivets, fasteners"
_DISTANCE, _COUNT, _MODULUS = Range(3, 3000), Range(1, 200), Range(30, 700_000)


def _member(prefix: str, member: str, owners: str, symbols: dict[str, str]) -> tuple[Field, ...]:
    def declare(name: str, meaning: str, holds: Dimension | ValueType, words: str, usual: Range = ANY) -> Field:
        # A property that names no member is the main member's.
        synonyms = f"{_each(owners, words)}, {words if prefix == 'main' else ''}"
        make = _defining if name in ("material", "thickness") else _field
        return make(f"{prefix}_{name}", f"{meaning} of the {member}.", holds, synonyms, symbols.get(name, ""), usual)

    bearing = _each("bearing, dowel bearing, embedment, embedding", "strength")
    tensile = "tensile strength, ultimate tensile strength, UTS"
    return (
        declare("material", "Material", "text", "material, species, wood species"),
        declare("thickness", "Thickness", _LENGTH, "thickness", Range(0.25, 1500)),
        declare("specific_gravity", "Specific gravity", "number", "specific gravity, SG", Range(0.05, 20)),
        declare("density", "Density", Dimension.DENSITY, "density", Range(50, 20_000)),
        declare("tensile_strength", "Tensile strength", _STRESS, tensile, Range(0.3, 5000)),
        declare("shear_strength", "Shear strength", _STRESS, "shear strength", Range(0.3, 2000)),
        declare("bearing_strength", "Bearing (embedment) strength", _STRESS, bearing, Range(1, 3000)),
    )


def _main(name: str, meaning: str, holds: Dimension | ValueType, words: str, usual: Range, **rest: Any) -> Field:
    # A header must name the member: a bare "modulus" is as often a result of the test.
    synonyms = _each("main, main member, main plate", words)
    return _field(f"main_{name}", f"{meaning} of the main member.", holds, synonyms, usual=usual, **rest)


CAMPAIGN = _field("campaign", "The test programme that the specimen belongs to.", "text", "test campaign")
SPECIMEN = _field(
    "specimen",
    "The specimen's name, unique in its campaign.",
    "text",
    _each("specimen, sample, test, coupon", "ID, name, label, code, ref, designation, number"),
    "sample, coupon, ID, name, label, designation, test, joint ID, code, ref, mark, number",
)
CONFIGURATION = _field(
    "configuration",
    "The group of replicates that the specimen belongs to.",
    "text",
    "test configuration, joint configuration, test series, test group, specimen group",
    "series, group",
)

#: Each is a column of the store's `specimens` table, so adding one needs a migration.
SPECIMEN_FIELDS: tuple[Field, ...] = (
    _defining(
        "kind",
        "What was tested; a joint, when not given.",
        "text",
        choices=("joint", "embedment", "fatigue", "simulated"),
    ),
    _defining(
        "loading",
        "How it was loaded, such as monotonic or cyclic.",
        "text",
        _each("loading, load", "type, protocol, regime"),
        "protocol",
    ),
    _field("tested_on", "The day of the test.", "date", "test date, testing date, date tested", "date, tested"),
    _defining("fastener", "The type of fastener, such as bolt, dowel or screw.", "text", "fastener type"),
    _defining(
        "fasteners",
        "Number of fasteners in the joint.",
        "integer",
        f"{_each('number of, n', _COUNTED)}, {_each(_FASTENERS, 'count')}",
        "bolts, dowels, screws, nails, rivets, nb",
        _COUNT,
    ),
    _defining(
        "diameter",
        "Diameter of the fastener.",
        _LENGTH,
        f"{_each(_FASTENERS + ', nominal, shank', 'diameter')}, {_each(_FASTENERS, 'size, d')}",
        "d, D, db, dnom",
        Range(1.4, 120),
    ),
    _defining(
        "hole_diameter",
        "Diameter of the hole.",
        _LENGTH,
        "hole size, bolt hole, bolt hole diameter, hole d",
        "hole, dh, d0",
        Range(1.4, 130),
    ),
    _field(
        "fastener_yield_strength",
        "Bending yield strength of the fastener.",
        _STRESS,
        _each(_FASTENERS, "yield strength, bending yield strength") + ", bending yield strength, Fyb",
        usual=Range(120, 2500),
    ),
    _defining(
        "pretension",
        "Pretension of one bolt.",
        Dimension.FORCE,
        "bolt pretension, pretension force, bolt preload, bolt tension, clamping force",
        usual=Range(500, 3e6),
        possible=NOT_NEGATIVE,
    ),
    _field("friction_coefficient", "Mean slip coefficient of the faying surfaces.", "number", usual=Range(0.03, 1.2)),
    _defining(
        "shear_planes",
        "Shear planes of one fastener.",
        "integer",
        "number of shear planes, shear plane, single/double shear",
        "shear type, shear, planes, lap, single/double",
        Range(1, 12),
    ),
    _defining(
        "rows", "Fasteners one behind another along the load.", "integer", "number of rows, bolt rows", usual=_COUNT
    ),
    _defining("columns", "Fasteners side by side across the load.", "integer", "number of columns", usual=_COUNT),
    _defining(
        "end_distance",
        "From the hole's centre to the member's end, along the load.",
        _LENGTH,
        "loaded end distance",
        "end, e, e1, a3, a3t",
        _DISTANCE,
    ),
    _defining(
        "side_distance",
        "From the hole's centre to the member's edge, across the load.",
        _LENGTH,
        "edge distance",
        "edge, s, e2, a4, a4t, a4c",
        _DISTANCE,
    ),
    _defining(
        "pitch",
        "Spacing of the rows, along the load.",
        _LENGTH,
        "pitch distance, bolt pitch",
        "spacing, bolt spacing, p, p1, a1",
        _DISTANCE,
        possible=NOT_NEGATIVE,
    ),
    _defining(
        "gauge",
        "Spacing of the columns, across the load.",
        _LENGTH,
        "gauge distance, gauge spacing",
        "g, p2, a2",
        _DISTANCE,
        possible=NOT_NEGATIVE,
    ),
    _defining(
        "stagger",
        "Offset along the load between the holes of neighbouring columns.",
        _LENGTH,
        "hole stagger, bolt stagger, stagger distance, staggered pitch",
        usual=_DISTANCE,
        possible=NOT_NEGATIVE,
    ),
    _defining(
        "width",
        "Width of the member.",
        _LENGTH,
        _each("member, plate, specimen, main, main member", "width"),
        "w, W, b",
        Range(8, 5000),
    ),
    _defining(
        "load_angle",
        "Angle between the load and the grain or fibres.",
        Dimension.ANGLE,
        _each("loading, grain, fibre, load to grain", "angle, direction") + ", angle to grain, load direction",
        "angle, grain, direction, orientation, θ, theta, α, alpha",
        Range(-90, 180),
        possible=Range(-360, 360),
    ),
    _field(
        "moisture_content",
        "Moisture content at the test.",
        Dimension.PERCENT,
        "moisture, MC, wood moisture, wood moisture content",
        usual=Range(1, 200),
        possible=NOT_NEGATIVE,
    ),
    _field(
        "stress_range",
        "Stress range of a fatigue test.",
        _STRESS,
        _each("nominal, applied, net, net section, nominal net section", "stress range") + ", Δσ, delta sigma, ΔS",
        "gross stress range, gross section stress range, Sr, σr, delta S",
        Range(1, 4000),
    ),
    _field(
        "load_range",
        "Load range of a fatigue test.",
        Dimension.FORCE,
        "force range, applied load range",
        "ΔP, ΔF, delta P, delta F",
        Range(50, 5e7),
    ),
    _field(
        "stress_ratio",
        "Least over greatest stress of a fatigue test's cycle.",
        "number",
        "load ratio, R ratio, stress ratio R, load ratio R",
        possible=ANY,
    ),
    _field(
        "cycles",
        "Cycles that a fatigue test lasted.",
        "number",
        _each("cycles, number of cycles, load cycles", "N, Nf, to failure, at failure, to fracture, endured, applied")
        + ", number of cycles, load cycles, total cycles, cycle count, fatigue life, fatigue life N, life cycles, Nf",
        usual=Range(1e-3, 1e11),
    ),
    _field("run_out", "Whether a fatigue test was stopped unbroken.", "boolean", "censored, is run out, is censored"),
    _field(
        "failure_mode",
        "How it failed, in the lab's own words.",
        "text",
        "failure type, observed failure, observed failure mode, fracture mode",
        "failure, failure modes, yield mode, mode, FM",
    ),
    _field("notes", "Free text.", "text", "note, comment, comments, remark, remarks, observation, observations"),
    *_member(
        "main",
        "main member",
        _each("main, middle, centre, inner", "member, plate") + ", main, middle, member, specimen",
        {
            "thickness": "plate thickness, timber thickness, wood thickness, t, tm, t2, lm",
            "specific_gravity": "G, Gm",
            "density": "wood density, timber density, ρ, rho",
            "tensile_strength": "fu, fu2",
            "bearing_strength": "fh, Fem, fh2",
        },
    ),
    _main("modulus", "Longitudinal modulus", _STRESS, "elastic modulus, longitudinal modulus", Range(500, 700_000)),
    _main("transverse_modulus", "Transverse modulus", _STRESS, "transverse modulus", _MODULUS),
    _main("shear_modulus", "In-plane shear modulus", _STRESS, "shear modulus", _MODULUS),
    _main("poisson_ratio", "Major Poisson's ratio", "number", "Poisson's ratio", Range(0, 0.8), possible=NOT_NEGATIVE),
    _main(
        "transverse_strength", "Transverse tensile strength", _STRESS, "transverse tensile strength", Range(0.3, 5000)
    ),
    *_member(
        "side",
        "side member (the outer one, or the ply under a screw's head)",
        _each("side, outer", "member, members, plate, plates") + ", side, outer",
        {
            "thickness": "ts, t1, ls",
            "specific_gravity": "Gs",
            "tensile_strength": "fu1",
            "bearing_strength": "Fes, fh1",
        },
    ),
)

FAILURE_MODES = Field("failure_modes", "The standard terms found in failure_mode.", type="words")


def _ratio(name: str, meaning: str, synonyms: str, low: float = 0.5, possible: Range = POSITIVE) -> Field:
    return _defining(name, meaning, "number", synonyms, usual=Range(low, 200), possible=possible)


#: Each ratio with the field that is divided by the diameter. A sheet may give the ratio without the dimensions.
RATIOS: dict[Field, str] = {
    _ratio("e_over_d", "End distance over diameter.", "e1/d, a3/d, end distance/d"): "end_distance",
    _ratio("s_over_d", "Side distance over diameter.", "e2/d, a4/d, edge distance/d"): "side_distance",
    _ratio("p_over_d", "Pitch over diameter.", "p1/d, a1/d, pitch/d", possible=NOT_NEGATIVE): "pitch",
    _ratio("g_over_d", "Gauge over diameter.", "p2/d, a2/d, gauge/d", possible=NOT_NEGATIVE): "gauge",
    _ratio("t_over_d", "Main thickness over diameter.", "thickness/d", low=0.03): "main_thickness",
}

#: What only the design models read. The store keeps them among a sheet's own columns, so they need no migration.
#: A header must give the name itself: a synonym only earns the advice to.
DESIGN_FIELDS = (
    _field(
        "root_diameter",
        "Diameter of a threaded fastener at the root of its thread.",
        _LENGTH,
        _each("minor, core, thread root, screw root, inner thread", "diameter"),
    ),
    _field(
        "side_load_angle",
        "Angle between the load and the side member's grain.",
        Dimension.ANGLE,
        _each("side, side member, side plate", "angle, load angle, grain angle"),
    ),
    _field(
        "fastener_tensile_strength",
        "Tensile strength of the fastener.",
        _STRESS,
        _each(_FASTENERS, "tensile strength, ultimate strength, ultimate tensile strength") + ", fub",
    ),
    _field("withdrawal_capacity", "Axial capacity of one fastener, for the rope effect.", Dimension.FORCE),
    _field("predrilled", "Whether the holes for nails or small screws were drilled.", "boolean", "pre-drilled"),
    _field("surface_class", "AISC class of the faying surfaces: A or B.", "text"),
)

#: What a sheet, `--set` or `edit` may give, by name.
SETTABLE: dict[str, Field] = {field.name: field for field in (CONFIGURATION, *SPECIMEN_FIELDS, *RATIOS)}


def ratio_value(ratio: Field, fields: Mapping[str, Any]) -> float | None:
    """The ratio from the dimensions where both are known, else as it was given."""
    length, diameter = fields.get(RATIOS[ratio]), fields.get("diameter")
    if length is not None and diameter:
        return float(length / diameter)
    given: float | None = fields.get(ratio.name)
    return given


#: Headings for long lists of fields, each with the start of its fields' names. The first takes the rest.
TOPICS: dict[str, tuple[str, ...]] = {
    "Specimen": (),
    "Fastener": ("fastener", "diameter", "hole_", "pretension", "friction_", "shear_planes"),
    "Geometry": ("rows", "columns", "end_", "side_distance", "pitch", "gauge", "stagger", "width", "load_angle"),
    "Ratios to the diameter": tuple(ratio.name for ratio in RATIOS),
    "Main member": ("main_",),
    "Side members": ("side_",),
    "Fatigue": ("stress_", "load_range", "cycles", "run_out"),
}


def topic_of(name: str) -> str:
    return next((topic for topic, starts in TOPICS.items() if name.startswith(starts)), "Specimen")
