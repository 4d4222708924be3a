"""Load fatigue tests, and compute their stress ranges on the gross or net section."""

from collections.abc import Sequence
from dataclasses import dataclass

from jointlab.errors import InputError
from jointlab.fields import SETTABLE
from jointlab.models.fatigue.sections import net_width, pattern_width
from jointlab.models.steel_bolts import standard_hole
from jointlab.specimens.scope import Scope
from jointlab.store import sources
from jointlab.store.conditions import Between, Condition, Like
from jointlab.tables.table import Row

_HAS_CYCLES = Condition("cycles", (Between(),))
_FATIGUE = Condition("kind", (Like("fatigue"),))
_COLUMNS = ("id", "campaign", "specimen", "excluded", "sheet_sha256", *(field.column for field in SETTABLE.values()))


@dataclass(frozen=True)
class FatigueTest:
    row: Row
    #: The name of the sheet that it came from.
    sheet: str | None
    #: In MPa. None where `lacks` says why.
    stress: float | None
    #: "given", "gross" or "net".
    section: str | None
    gross: float | None
    net: float | None
    lacks: str | None

    @property
    def counts(self) -> bool:
        return self.lacks is None and not self.row["excluded"]


def specimen_rows(scope: Scope, *conditions: Condition, columns: Sequence[str] = ()) -> list[Row]:
    """Every field of the specimens, and any other `columns`."""
    return scope.view.rows(scope.narrowed(*conditions), list(dict.fromkeys([*_COLUMNS, *columns])))


def find_tests(scope: Scope, section: str | None, columns: Sequence[str] = ()) -> list[FatigueTest]:
    """The specimens of kind fatigue, and any others that have cycles and a range."""
    rows = specimen_rows(scope, _HAS_CYCLES, columns=columns)
    rows = [row for row in rows if row["kind"] == "fatigue" or row["stress_range_MPa"] or row["load_range_N"]]
    rows += specimen_rows(scope, _FATIGUE, Condition("cycles", (None,)), columns=columns)
    sheets = {digest: sources.name_of(scope.tx, digest) for digest in {row["sheet_sha256"] for row in rows} - {None}}
    return [_judged(row, sheets.get(row["sheet_sha256"]), section) for row in rows]


def _judged(row: Row, sheet: str | None, asked: str | None) -> FatigueTest:
    # AASHTO and EN 1993-1-9 both judge a pretensioned joint on its gross section, and any other on its net one.
    has_holes = row["hole_diameter_mm"] or row["diameter_mm"]
    section = asked or ("net" if has_holes and not row["pretension_N"] else "gross")
    stresses: dict[str, float] = {}
    lacks = "no stress_range or load_range"
    if load := row["load_range_N"]:
        try:
            stresses["gross"] = load / gross_area(row)
            stresses["net"] = load / net_area(row)
        except InputError as error:
            lacks = f"a load range, but {error.cause.rstrip('.')}"
    if row["stress_range_MPa"] and not (asked and section in stresses):
        section, stresses["given"] = "given", row["stress_range_MPa"]
    stress = stresses.get(section)
    reason = lacks if stress is None else None if row["cycles"] else "no cycles"
    return FatigueTest(
        row, sheet, stress, section if stress else None, stresses.get("gross"), stresses.get("net"), reason
    )


def length_of(row: Row, name: str, ratio: str) -> float | None:
    """As it was given, or from its ratio to the diameter."""
    given: float | None = row[f"{name}_mm"]
    return given or (row[ratio] * row["diameter_mm"] if row[ratio] and row["diameter_mm"] else None)


def _columns(row: Row) -> int:
    """Lines of holes along the load."""
    count, rows = row["fasteners"], row["rows"]
    if row["columns"]:
        return int(row["columns"])
    if count and rows and count % rows == 0 and not row["stagger_mm"]:
        return int(count // rows)
    if (count or 1) > 1 or length_of(row, "gauge", "g_over_d") or row["stagger_mm"]:
        raise InputError("no number of columns.")
    return 1


def _width(row: Row) -> float:
    if row["width_mm"]:
        return float(row["width_mm"])
    side, gauge = length_of(row, "side_distance", "s_over_d"), length_of(row, "gauge", "g_over_d")
    if not side or (_columns(row) > 1 and not gauge):
        raise InputError("no width.")
    return pattern_width(_columns(row), side, gauge or 0.0)


def _thickness(row: Row) -> float:
    if not (thickness := length_of(row, "main_thickness", "t_over_d")):
        raise InputError("no main_thickness.")
    return thickness


def gross_area(row: Row) -> float:
    """Of the main member, in mm². Raises InputError, naming what is missing."""
    return _width(row) * _thickness(row)


def net_area(row: Row) -> float:
    """Of the main member, in mm². Without a hole_diameter, the hole is a standard one."""
    if not (row["hole_diameter_mm"] or row["diameter_mm"]):
        raise InputError("no hole_diameter.")
    hole = row["hole_diameter_mm"] or standard_hole(row["diameter_mm"])
    stagger, pitch = row["stagger_mm"] or 0.0, length_of(row, "pitch", "p_over_d")
    if pitch and stagger < pitch and row["rows"] != 1:
        # The next hole of the neighbouring column may be the nearer one.
        stagger = min(stagger, pitch - stagger)
    gauge = length_of(row, "gauge", "g_over_d") or 0.0
    return net_width(_width(row), hole, _columns(row), gauge, stagger) * _thickness(row)
