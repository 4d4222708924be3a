"""Units: those accepted in input, N, mm, MPa and degrees inside, and the systems for display."""

import math
import re
import unicodedata
from enum import Enum
from functools import cache, lru_cache
from typing import Any, NamedTuple

from jointlab.errors import InputError, UsageError


class Dimension(Enum):
    """What a quantity measures, with the unit used inside and the ending of its column's name."""

    NONE = ("", "")
    FORCE = ("N", "_N")
    LENGTH = ("mm", "_mm")
    STRESS = ("MPa", "_MPa")
    ANGLE = ("deg", "_deg")
    TIME = ("s", "_s")
    DENSITY = ("kg/m3", "_kg_per_m3")
    PERCENT = ("%", "_pct")
    STIFFNESS = ("N/mm", "_N_per_mm")
    PER_LENGTH = ("1/mm", "_per_mm")
    ENERGY = ("N*mm", "_N_mm")
    SPEED = ("mm/min", "_mm_per_min")
    FOUNDATION_MODULUS = ("N/mm3", "_N_per_mm3")

    def __init__(self, unit: str, suffix: str) -> None:
        self.unit = unit
        self.suffix = suffix


class Unit(NamedTuple):
    """A recognised unit: a value in it, times `factor`, is in the dimension's own unit."""

    dimension: Dimension
    factor: float


LBF = 4.4482216152605
KGF = 9.80665
INCH = 25.4
PSI = LBF / INCH**2

# Spellings that labs write, in lower case. pint takes 0.3 s to load, so it is asked only for the rest.
_SPELLINGS: dict[Dimension, dict[str, float]] = {
    Dimension.FORCE: {
        "n newton newtons н 牛": 1.0,
        "kn kilonewton kilonewtons кн 千牛": 1e3,
        "dan": 10.0,
        "cn": 0.01,
        "lbf lb lbs lbsf lb-f lb_f pound pounds": LBF,
        "kip kips klbf": 1e3 * LBF,
        "ozf": LBF / 16,
        "kgf kg-f kg_f kp": KGF,
        "gf": KGF / 1e3,
        "tf tonnef": KGF * 1e3,
    },
    Dimension.LENGTH: {
        "mm millimeter millimeters millimetre millimetres мм 毫米": 1.0,
        "cm": 10.0,
        "m meter meters metre metres": 1e3,
        "um μm micron microns micrometer micrometre": 1e-3,
        "in inch inches zoll pulg \" '' ′′ ”": INCH,
        "mil mils": INCH / 1e3,
        "ft": 12 * INCH,
    },
    Dimension.STRESS: {
        "mpa n/mm2": 1.0,
        "gpa kn/mm2": 1e3,
        "kpa": 1e-3,
        "pa": 1e-6,
        "psi": PSI,
        "ksi": 1e3 * PSI,
        "kgf/cm2 kg/cm2": KGF / 100,
        "kgf/mm2": KGF,
    },
    Dimension.ANGLE: {"deg degree degrees °": 1.0, "rad": 180 / math.pi},
    Dimension.TIME: {
        "s sec secs second seconds sek seg с 秒 초": 1.0,
        "ms msec": 1e-3,
        "min mins minutes": 60.0,
        "h hr": 3600.0,
    },
    Dimension.DENSITY: {"kg/m3": 1.0, "g/cm3": 1e3, "lb/ft3 pcf": 16.01846337396},
    Dimension.PERCENT: {"% pct percent": 1.0},
    Dimension.STIFFNESS: {"n/mm kn/m": 1.0, "kn/mm": 1e3, "lbf/in lb/in": LBF / INCH, "kgf/cm": KGF / 10},
    Dimension.PER_LENGTH: {"1/mm /mm": 1.0, "1/cm /cm": 0.1, "1/in /in": 1 / INCH},
    Dimension.ENERGY: {"n*mm nmm": 1.0, "j kn*mm knmm": 1e3, "lbf*in": LBF * INCH},
    Dimension.SPEED: {"mm/min": 1.0, "mm/s mm/sec": 60.0, "in/min": INCH},
    Dimension.FOUNDATION_MODULUS: {"n/mm3": 1.0},
}
_UNITS = {
    spelling: Unit(dimension, factor)
    for dimension, table in _SPELLINGS.items()
    for spellings, factor in table.items()
    for spelling in spellings.split()
}
# A factor of a thousand million hangs on one letter's case, so these are never folded.
_CASED_UNITS = {"mN": Unit(Dimension.FORCE, 1e-3), "MN": Unit(Dimension.FORCE, 1e6)}


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    return re.sub(r"[\s^]", "", text).replace("·", "*").rstrip(".")


@lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, among those that labs commonly write.

    >>> find_unit("KN").factor, find_unit("mN").factor, find_unit("LVDT")
    (1000.0, 0.001, None)
    """
    tidy = _tidy(text)
    return _CASED_UNITS.get(tidy) or _UNITS.get(tidy.lower())


def unit_factor(text: str, dimension: Dimension) -> float:
    """What to multiply by to bring a value in the unit `text` to `dimension`'s own unit."""
    unit = find_unit(text)
    factor = (unit.factor if unit.dimension is dimension else None) if unit else _ask_pint(text.strip(), dimension)
    if factor is None:
        if dimension is Dimension.NONE:
            raise InputError(f'a plain number is needed, without "{text}".', "Leave the unit out.")
        examples = dict.fromkeys(shown_unit(dimension, system).label for system in UNIT_SYSTEMS)
        kind = dimension.name.lower().replace("_", " ")
        raise InputError(f'"{text}" is not a unit of {kind}.', f"Use one like {' or '.join(examples)}.")
    return factor


@cache
def _pint_registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _ask_pint(text: str, dimension: Dimension) -> float | None:
    # pint evaluates expressions and takes angles and percentages for plain numbers, so it sees names only.
    plain_name = re.fullmatch(r"[A-Za-z_]{1,24}([/*][A-Za-z_]{1,24}[23]?){0,2}", text)
    if not plain_name or dimension in (Dimension.NONE, Dimension.ANGLE, Dimension.PERCENT):
        return None
    source, target = (re.sub(r"([23])", r"**\1", unit) for unit in (text, dimension.unit))
    try:
        return float(_pint_registry().Quantity(1.0, source).to(target).magnitude)
    except Exception:  # pint raises many unrelated types for a name it cannot use
        return None


class ShownUnit(NamedTuple):
    """A unit for display: a value inside, divided by `factor`, goes in a column ending in `suffix`."""

    label: str
    suffix: str
    factor: float


UNIT_SYSTEMS: dict[str, dict[Dimension, ShownUnit]] = {
    "N": {},
    "kN": {
        Dimension.FORCE: ShownUnit("kN", "_kN", 1e3),
        Dimension.STIFFNESS: ShownUnit("kN/mm", "_kN_per_mm", 1e3),
        Dimension.ENERGY: ShownUnit("kN*mm", "_kN_mm", 1e3),
    },
    "us": {
        Dimension.FORCE: ShownUnit("lbf", "_lbf", LBF),
        Dimension.LENGTH: ShownUnit("in", "_in", INCH),
        Dimension.STRESS: ShownUnit("psi", "_psi", PSI),
        Dimension.DENSITY: ShownUnit("lb/ft3", "_lb_per_ft3", _UNITS["pcf"].factor),
        Dimension.STIFFNESS: ShownUnit("lbf/in", "_lbf_per_in", LBF / INCH),
        Dimension.PER_LENGTH: ShownUnit("1/in", "_per_in", 1 / INCH),
        Dimension.ENERGY: ShownUnit("lbf*in", "_lbf_in", LBF * INCH),
        Dimension.SPEED: ShownUnit("in/min", "_in_per_min", INCH),
        Dimension.FOUNDATION_MODULUS: ShownUnit("lbf/in3", "_lbf_per_in3", LBF / INCH**3),
    },
    "kgf": {
        Dimension.FORCE: ShownUnit("kgf", "_kgf", KGF),
        Dimension.STRESS: ShownUnit("kgf/cm2", "_kgf_per_cm2", KGF / 100),
        Dimension.STIFFNESS: ShownUnit("kgf/mm", "_kgf_per_mm", KGF),
        Dimension.ENERGY: ShownUnit("kgf*mm", "_kgf_mm", KGF),
        Dimension.FOUNDATION_MODULUS: ShownUnit("kgf/mm3", "_kgf_per_mm3", KGF),
    },
}


def shown_unit(dimension: Dimension, system: str = "N") -> ShownUnit:
    """How `dimension` is displayed in one of `UNIT_SYSTEMS`."""
    if system not in UNIT_SYSTEMS:
        raise UsageError(f'there is no unit system "{system}".', f"Choose one of {', '.join(UNIT_SYSTEMS)}.")
    return UNIT_SYSTEMS[system].get(dimension) or ShownUnit(dimension.unit, dimension.suffix, 1.0)
