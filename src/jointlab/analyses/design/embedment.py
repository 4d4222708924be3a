"""Bearing strengths measured in the store's embedment tests, for the joints of the same material."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from jointlab.models.design.timber import acute, hankinson
from jointlab.specimens.scope import Scope
from jointlab.store.conditions import Condition, Like
from jointlab.store.view import Selection
from jointlab.tables.table import Row
from jointlab.wording import counted, listed

#: A 16 mm dowel stands for a ⅝ in bolt, but a 12 mm one not for ½ in.
SAME_DIAMETER = 0.03
#: Degrees.
SAME_ANGLE = 2.0
_COUNTING = (Condition("kind", (Like("embedment"),)), Condition("excluded", (False,)))
_COLUMNS = (
    "campaign",
    "main_material",
    "diameter_mm",
    "load_angle_deg",
    "main_thickness_mm",
    "fasteners",
    "yield_load_N",
    "dowel_bearing_strength_MPa",
    "main_bearing_strength_MPa",
)


class _Test(NamedTuple):
    campaign: str
    diameter: float
    angle: float
    strength: float


class Embedments:
    """Every embedment test that counts, whatever the filters choose."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._tests: dict[str, list[_Test]] = defaultdict(list)
        self._found: dict[tuple[str, str, float, float], tuple[float, str] | None] = {}
        for row in scope.view.rows(Selection([*_COUNTING, Condition("stale", (False,))]), _COLUMNS):
            if row["main_material"] and row["diameter_mm"] and (strength := _strength(row)) > 0:
                test = _Test(row["campaign"], row["diameter_mm"], acute(row["load_angle_deg"] or 0), strength)
                self._tests[row["main_material"].casefold()].append(test)

    def count_stale(self) -> int:
        """Those that would count after a fit."""
        return self._scope.view.count(Selection([*_COUNTING, Condition("stale", (True,))]))

    def bearing(self, campaign: str, material: str, diameter: float, angle: float) -> tuple[float, str] | None:
        """The mean strength in MPa, and where it is from: the joint's own campaign, else all the others."""
        key = campaign, material.casefold(), diameter, angle
        if key[1] in self._tests and key not in self._found:
            alike = [test for test in self._tests[key[1]] if abs(test.diameter / diameter - 1) <= SAME_DIAMETER]
            own = [test for test in alike if test.campaign == campaign]
            self._found[key] = _at_angle(own, angle) or _at_angle(alike, angle)
        return self._found.get(key)


def _strength(row: Row) -> float:
    if stated := row["dowel_bearing_strength_MPa"] or (not row["yield_load_N"] and row["main_bearing_strength_MPa"]):
        return float(stated)
    area = row["diameter_mm"] * (row["main_thickness_mm"] or 0) * (row["fasteners"] or 1)
    return float((row["yield_load_N"] or 0) / area) if area else 0.0


def _at_angle(tests: list[_Test], angle: float) -> tuple[float, str] | None:
    same, along, across = ([one for one in tests if abs(one.angle - at) <= SAME_ANGLE] for at in (angle, 0, 90))
    if same:
        return _mean(same), f"the mean of {_source(same)}"
    if along and across:
        return hankinson(_mean(along), _mean(across), angle), f"by Hankinson's formula from {_source(along + across)}"
    return None


def _mean(tests: list[_Test]) -> float:
    return fmean(test.strength for test in tests)


def _source(tests: list[_Test]) -> str:
    return f"{counted(len(tests), 'embedment test')} in {listed(sorted({test.campaign for test in tests}))}"
