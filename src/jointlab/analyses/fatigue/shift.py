"""Stress paths of simulated specimens, and Chen's shift between an open-hole plate and its bolted twin."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from jointlab.analyses.fatigue.categories import quantity
from jointlab.analyses.fatigue.stress_ranges import net_area, specimen_rows
from jointlab.analyses.result import TableResult
from jointlab.arguments import Filters, flatten
from jointlab.context import Context
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.models.fatigue.shift import Shift, StressPath, shift
from jointlab.specimens.lookup import SpecimenRef, find_specimen
from jointlab.specimens.scope import open_scope
from jointlab.store import stress_paths
from jointlab.store.conditions import Between, Condition
from jointlab.store.database import Transaction
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAVEAT = "This is the proposal of Chen's thesis (2016), not a rule of AASHTO, and it holds for finite life only."
_STRESS, _LENGTH = Dimension.STRESS, Dimension.LENGTH
_SAME_PLATE = ("main_thickness_mm", "width_mm", "hole_diameter_mm", "diameter_mm", "stress_range_MPa", "load_range_N")
# 5/8 in is also written 15.9 mm.
_SAME_VALUE = 0.01

_PATHS = (
    Column("id", "The specimen's number in the store.", type="integer"),
    text_column("campaign", "The specimen's campaign."),
    text_column("specimen", "The specimen."),
    text_column("file", "The path's file."),
    Column("points", "Points on the path.", type="integer"),
    Column("length", "From the path's first point to its last.", _LENGTH),
    Column("max_stress", "The highest stress on the path.", _STRESS),
)
_SHIFT = (
    text_column("open_hole", "The plate with open holes."),
    text_column("bolted", "The same plate with pretensioned bolts."),
    Column("nominal", "The nominal stress on the net section.", _STRESS),
    Column("distance", "From the hole's edge to where the stresses are read.", _LENGTH),
    Column("open_stress", "The open-hole plate's stress there.", _STRESS),
    Column("bolted_stress", "The bolted plate's stress there.", _STRESS),
    Column("delta_stress", "Δσ: the first less the second.", _STRESS),
    Column("delta_over_nominal", "Δσ over the nominal stress."),
    Column("cycles", "Category D's life at the nominal stress."),
    Column("shifted_stress", "The nominal stress plus Δσ.", _STRESS),
    text_column("category", "The best AASHTO category that the shifted point reaches, or none."),
    text_column("next_category", "The nearest that it does not reach."),
    Column("next_category_stress", "That category's stress range at the same life.", _STRESS),
    text_column("note", "What the procedure is good for."),
)
_HEADLINE = ("nominal_MPa", "distance_mm", "delta_stress_MPa", "cycles", "shifted_stress_MPa", "category")


def stored_path(tx: Transaction, specimen: StoredSpecimen) -> stress_paths.StoredPath:
    if (path := stress_paths.in_use(tx, specimen.id)) is None:
        raise NotFoundError("it has no stress path.", "Store one with jointlab stress-path.", specimen.label)
    return path


def list_stress_paths(context: Context, *filters: Filters) -> TableResult:
    with context.store.reading() as tx:
        scope, having = open_scope(tx, flatten(filters)), set(stress_paths.specimen_ids(tx))
        rows = [row for row in scope.view.rows(scope.selection, ["id", "campaign", "specimen"]) if row["id"] in having]
        for row in rows:
            if path := stress_paths.in_use(tx, row["id"]):
                row |= {"file": path.file_name, "points": len(path.distance)}
                row |= {"length_mm": float(np.ptp(path.distance)), "max_stress_MPa": float(path.stress.max())}
    return TableResult(Table(_PATHS, rows, headline=[column.name for column in _PATHS[1:]]))


@dataclass(frozen=True)
class ShiftedPair:
    """An open-hole plate and its bolted twin, with the shift between them."""

    labels: tuple[str, str]
    paths: tuple[StressPath, StressPath]
    shift: Shift

    def table(self, units: str = "N") -> Table:
        found, above = self.shift, self.shift.next_category
        values = (
            *self.labels,
            *(found.nominal, found.distance, found.open_stress, found.bolted_stress),
            *(found.delta, found.delta / found.nominal, found.cycles, found.shifted),
            found.category.name if found.category else "none",
            *((above.name, above.finite_range(found.cycles)) if above else (None, None)),
            CAVEAT,
        )
        row = {column.name: value for column, value in zip(_SHIFT, values, strict=True)}
        return Table(_SHIFT, [row], headline=[*_HEADLINE, "next_category", "next_category_stress_MPa"]).in_units(units)

    def figure(self, units: str = "N") -> "Figure":
        from jointlab.figures.shift import draw_shift

        return draw_shift(*self.paths, self.shift, " and ".join(self.labels), units)


def shift_category(
    context: Context,
    open_hole: SpecimenRef,
    bolted: SpecimenRef,
    *,
    nominal: str | float | None = None,
    at: str | float | None = None,
) -> ShiftedPair:
    """The category of a bolted plate, from its stress path and that of its open-hole twin."""
    stress, distance = quantity(nominal, _STRESS, "--nominal"), quantity(at, _LENGTH, "--at", may_be_zero=True)
    with context.store.reading() as tx:
        pair = [find_specimen(tx, reference) for reference in (open_hole, bolted)]
        if removed := next((one for one in pair if one.removed), None):
            raise NotFoundError("it was removed.", "jointlab remove --undo brings it back.", removed.label)
        first, second = (StressPath(path.distance, path.stress) for path in (stored_path(tx, one) for one in pair))
        scope = open_scope(tx)
        rows = [specimen_rows(scope, Condition("id", (Between(one.id, one.id),)))[0] for one in pair]
    if pair[0].id == pair[1].id:
        raise UsageError("The two plates are the same specimen.", "Name the open-hole plate, then the bolted one.")
    found = shift(first, second, stress or _nominal(context, rows), distance)
    warn = context.observer.warn
    for name in _SAME_PLATE:
        one, other = (row[name] for row in rows)
        if one and other and not math.isclose(one, other, rel_tol=_SAME_VALUE):
            warn(f"The two plates differ in {name} ({one:.4g} and {other:.4g}); the procedure compares twins.")
    if first.stress[0] < first.stress[-1]:
        warn("The open-hole plate's stress is higher at the path's end than at its start, which should be the hole.")
    if found.delta < 0:
        warn("The bolted plate has the higher stress. Check that the open-hole plate is named first.")
    return ShiftedPair((pair[0].label, pair[1].label), (first, second), found)


def _nominal(context: Context, rows: list[Row]) -> float:
    for row in rows:
        if row["load_range_N"]:
            with suppress(InputError):
                return float(row["load_range_N"] / net_area(row))
        if row["stress_range_MPa"]:
            context.observer.warn(f"The stress_range of {row['specimen']} is taken to be on the net section.")
            return float(row["stress_range_MPa"])
    remedy = "Give --nominal, or give the open-hole plate a stress_range, or a load_range and its geometry."
    raise UsageError("The nominal stress on the net section is not known.", remedy)
