"""Steel specimens against the least pretension, the hole sizes and the edge distances of their bolts."""

import re

from jointlab.analyses.fatigue.stress_ranges import length_of, specimen_rows
from jointlab.analyses.result import TableResult
from jointlab.arguments import Filters, flatten
from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.models.design.materials import fastener_type, is_steel
from jointlab.models.steel_bolts import EDGES, GRADES, BoltSize, bolt_size, grade_in, hole_type
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store.conditions import Between, Condition
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import INCH, Dimension
from jointlab.wording import counted

_FORCE, _LENGTH = Dimension.FORCE, Dimension.LENGTH
# 28 kips is written 124.5 kN, and 7/8 in 22.2 mm.
_ROUNDING = 0.005
# The largest increment of AISC 360, Table J3.5, for an oversized hole.
_OVERSIZED_EDGE = INCH / 8
# Other tables take a rivet for a bolt, but it has no pretension.
_NO_BOLT = re.compile(r"(?i)rivet|staple")
_GRADE_COLUMNS = ("bolt_grade", "fastener_grade", "grade")

COLUMNS = (
    text_column("campaign", "The specimen's campaign."),
    text_column("specimen", "The specimen."),
    text_column("bolt", "The tabulated size."),
    text_column("grade", "A325 or A490."),
    Column("pretension", "The specimen's pretension.", _FORCE),
    Column("min_pretension", "The least for this size and grade.", _FORCE),
    Column("pretension_ok", "Whether it is reached.", type="boolean"),
    Column("hole_diameter", "The specimen's hole.", _LENGTH),
    Column("standard_hole", "The standard hole for this size.", _LENGTH),
    Column("oversized_hole", "The oversized hole for this size.", _LENGTH),
    text_column("hole", "standard, oversized or too_large."),
    Column("end_distance", "The specimen's end distance.", _LENGTH),
    Column("side_distance", "The specimen's side distance.", _LENGTH),
    Column("min_edge_distance", "The least for a standard hole of this size, at this kind of edge.", _LENGTH),
    Column(
        "edges_ok",
        "Whether the distances that are given reach it; empty where an oversized hole leaves that open.",
        type="boolean",
    ),
    Column("ok", "False if a check fails; true if all three were made and pass.", type="boolean"),
    text_column("notes", "What was not checked, and why."),
)
_HEADLINE = ("specimen", "bolt", "min_pretension_N", "pretension_ok", "hole", "edges_ok", "ok", "notes")


def check_bolts(
    context: Context, *filters: Filters, grade: str | None = None, edge: str = "rolled", recipe: RecipeChoice = None
) -> TableResult:
    """A row of checks for each bolted steel specimen. `grade` is for those that name none."""
    if grade is not None and not grade_in(grade):
        raise UsageError(f'There is no table for the grade "{grade}".', f"Choose {' or '.join(GRADES)}.")
    if edge not in EDGES:
        raise UsageError(f'There is no edge "{edge}".', f"Choose {' or '.join(EDGES)}.")
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        graded = [field.column for field in scope.view.extras if field.column.lower() in _GRADE_COLUMNS]
        rows = specimen_rows(scope, Condition("diameter_mm", (Between(),)), columns=graded)
    checked, unnamed = [], 0
    for row in rows:
        own_grade = grade_in(" ".join(str(row[name]) for name in ("fastener", *graded)))
        if fastener_type(row["fastener"] or "") not in ("bolt", "") or _NO_BOLT.search(row["fastener"] or ""):
            continue
        if is_steel(row["main_material"] or "") or (not row["main_material"] and (own_grade or grade)):
            checked.append(_check(row, own_grade or grade_in(grade or ""), edge))
        else:
            unnamed += not row["main_material"]
    if unnamed:
        context.observer.warn(
            f"{counted(unnamed, 'specimen')} with no main_material: not checked. If they are steel, give --grade."
        )
    return TableResult(Table(COLUMNS, checked, headline=_HEADLINE))


def _check(specimen: Row, grade: str | None, edge: str) -> Row:
    row: Row = {column.name: specimen.get(column.name) for column in COLUMNS}
    row |= {
        "grade": grade,
        "end_distance_mm": length_of(specimen, "end_distance", "e_over_d"),
        "side_distance_mm": length_of(specimen, "side_distance", "s_over_d"),
    }
    size = bolt_size(specimen["diameter_mm"])
    if size is None:
        return row | {"notes": f"{specimen['diameter_mm']:g} mm is not a tabulated size"}
    row |= {"bolt": size.name, "standard_hole_mm": size.standard_hole, "oversized_hole_mm": size.oversized_hole}
    notes = [*_check_pretension(row, size), *_check_hole_and_edges(row, size, edge)]
    fails = False in (row["pretension_ok"], row["edges_ok"]) or row["hole"] == "too_large"
    return row | {"ok": False if fails else None if notes else True, "notes": "; ".join(notes) or None}


def _check_pretension(row: Row, size: BoltSize) -> list[str]:
    given = row["pretension_N"]
    if row["grade"]:
        row["min_pretension_N"] = size.pretension[row["grade"]]
    if given is None:
        return ["no pretension"]
    # Without a grade, a pretension below both minima or above both is still settled.
    minima = [row["min_pretension_N"]] if row["grade"] else size.pretension.values()
    verdicts = {given >= least * (1 - _ROUNDING) for least in minima}
    if len(verdicts) > 1:
        return ["no grade"]
    row["pretension_ok"] = verdicts.pop()
    return []


def _check_hole_and_edges(row: Row, size: BoltSize, edge: str) -> list[str]:
    row["min_edge_distance_mm"] = least = size.edge_distance[edge]
    lengths = {name: row[f"{name}_mm"] for name in ("hole_diameter", "end_distance", "side_distance")}
    notes = [f"no {name}" for name, length in lengths.items() if not length]
    if hole := lengths.pop("hole_diameter"):
        row["hole"] = hole_type(size, hole)
    if distances := [length for length in lengths.values() if length]:
        row["edges_ok"] = min(distances) >= least * (1 - _ROUNDING)
        if row["edges_ok"] and row["hole"] == "oversized" and min(distances) < least + _OVERSIZED_EDGE:
            row["edges_ok"] = None
            notes.append("an oversized hole needs up to 1/8 in more edge distance")
    return notes
