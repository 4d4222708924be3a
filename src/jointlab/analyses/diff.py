"""Differences in results between two recipes, two published versions, or before and after a fit."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from jointlab.arguments import Filters, flatten
from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.fitting.refit import by_recipe, reduce_stored
from jointlab.fitting.request import HAS_CURVE, FitRequest, RecipeChange, recipe_change, scope_of
from jointlab.fitting.task import FitOutput
from jointlab.reduction import all_results
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store import results
from jointlab.tables.published import published_results
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension

#: A change in the last digits of a float is no change.
_RELATIVE_TOLERANCE = 1e-9
#: These say where a row stands, and are no outcome of its reduction.
_STANDING_FLAGS = {"stale", "not_fitted", "excluded", "odd_replicate", "acceptance_lapsed", "older_algorithm"}

COLUMNS = (
    text_column("campaign", "The specimen's campaign."),
    text_column("specimen", "The specimen."),
    text_column("result", "The result that moves, or flags, or specimen for one that comes or goes."),
    Column("before", "The value before, in the unit that ends the result's name."),
    Column("after", "The value after."),
    Column("change", "The change, over the size of the value before.", Dimension.PERCENT),
    text_column("note", "The flags that come (+) and go (−), or that an accepted number stays."),
)
_HEADLINE = ("specimen", "result", "before", "after", "change_pct", "note")

_MAIN_RESULTS = ("slip_load_N", "stiffness_N_per_mm", "yield_load_N", "peak_load_N", "A_N", "B_per_mm", "flags")

Keyed = Mapping[tuple[str, str], Row]


@dataclass(frozen=True)
class Differences:
    """The numbers and flags that differ between two sets of results."""

    changes: Table
    #: For a preview of a fit that changes a recipe.
    recipe_change: RecipeChange | None = None

    def table(self) -> Table:
        """A row for each specimen and result that moves."""
        return self.changes

    def main(self) -> Table:
        """For one specimen: the rows of the main results and the flags, or all rows where none of those moves."""
        rows = [row for row in self.changes.rows if row["result"] in _MAIN_RESULTS]
        return Table(COLUMNS, rows or self.changes.rows, total=len(self.changes.rows), headline=_HEADLINE[1:])

    def overview(self) -> Table:
        """A row for each result that moves: in how many specimens, and how far."""
        by_result: dict[str, list[Row]] = {}
        for row in self.changes.rows:
            by_result.setdefault(row["result"], []).append(row)
        rows = []
        for result, moved in by_result.items():
            measured = sorted(
                (row for row in moved if row["change_pct"] is not None), key=lambda row: row["change_pct"]
            )
            furthest = max(measured, key=lambda row: abs(row["change_pct"]), default=moved[0])
            rows.append(
                {
                    "result": result,
                    "specimens": len(moved),
                    "median_change_pct": median(row["change_pct"] for row in measured) if measured else None,
                    "largest_change_pct": furthest["change_pct"],
                    "largest_in": furthest["specimen"] if measured else None,
                }
            )
        columns = (
            COLUMNS[2],
            Column("specimens", "Specimens in which it moves.", type="integer"),
            Column("median_change", "The median of those changes.", Dimension.PERCENT),
            Column("largest_change", "The largest of them.", Dimension.PERCENT),
            text_column("largest_in", "The specimen with the largest."),
        )
        return Table(columns, rows)


def preview_fit(context: Context, request: FitRequest) -> Differences:
    """What a fit would change in what the store shows now, and what it would but for an acceptance."""
    after = _outcomes(context, request, filters_as_shown=False)
    with context.store.reading() as tx:
        view = (scope := open_scope(tx)).view
        columns = ["campaign", "specimen", "flags", *(result.column for result in view.result_fields)]
        shown = _keyed(row for batch in view.batches(scope.narrowed(HAS_CURVE), columns) for row in batch)
        change, fitted = recipe_change(tx, request), scope_of(tx, request)
    if request.sets_recipe and request.campaign is None:
        after = {key: row for key, row in after.items() if key[0] not in scope.own}
    found = _differences({key: shown[key] for key in after if key in shown}, after)
    for row in found.changes.rows:
        same_recipe = scope.recipe_of(row["campaign"]).digest == fitted.recipe_of(row["campaign"]).digest
        if same_recipe and "older_algorithm" in shown.get((row["campaign"], row["specimen"]), {}).get("flags", ()):
            row["note"] = f"{row['note'] or ''} accepted: stays until taken".strip()
    return replace(found, recipe_change=change)


def preview_recipe_change(context: Context, request: FitRequest) -> RecipeChange | None:
    """How many results and acceptances a fit would touch by changing a recipe. No curve is reduced."""
    with context.store.reading() as tx:
        return recipe_change(tx, request)


def diff_recipes(context: Context, before: RecipeChoice, after: RecipeChoice, *filters: Filters) -> Differences:
    """Filters choose the specimens by what the store shows now, so both sides hold the same ones."""
    chosen = flatten(filters)
    sides = (_outcomes(context, FitRequest(chosen, recipe), filters_as_shown=True) for recipe in (before, after))
    return _differences(*sides)


def diff_versions(before: str | Path, after: str | Path) -> Differences:
    return _differences(_published(Path(before)), _published(Path(after)))


def diff_tables(before: Table, after: Table) -> Differences:
    """Between two answers to a query."""
    return _differences(_keyed(before.rows), _keyed(after.rows))


def _outcomes(context: Context, request: FitRequest, filters_as_shown: bool) -> Keyed:
    with context.store.reading() as tx:
        scope = scope_of(tx, request)
        choosing = open_scope(tx, request.filters) if filters_as_shown else scope
        wanted = choosing.view.rows(choosing.narrowed(HAS_CURVE), ["id", "points", "campaign"])
    rows = []
    groups = ((group, scope.recipe_of(group[0]["campaign"])) for group in by_recipe(scope, wanted).values())
    for batch in (batch for group, recipe in groups for batch in reduce_stored(context, group, recipe, request)):
        with context.store.reading() as tx:
            stored = results.values_of(tx, [one.outcome for one in batch if isinstance(one.outcome, int)])
        for one in batch:
            outcome, specimen = one.outcome, one.specimen.description
            values = {**outcome.values, "flags": outcome.flags} if isinstance(outcome, FitOutput) else stored[outcome]
            rows.append({"campaign": specimen.campaign, "specimen": specimen.name, **values})
    return _keyed(rows)


def _published(version: Path) -> Keyed:

    try:
        return _keyed(published_results(version))
    except KeyError:
        remedy = "Name a version's folder, such as datasets/v0001."
        raise InputError("its results.parquet is not one of jointlab's.", remedy, str(version)) from None


def _keyed(rows: Iterable[Row]) -> Keyed:
    return {(row["campaign"], row["specimen"]): {k: v for k, v in row.items() if v is not None} for row in rows}


def _differences(before: Keyed, after: Keyed) -> Differences:
    names = [result.column for result in all_results()]
    empty = dict.fromkeys(column.name for column in COLUMNS)
    rows = [
        empty | {"campaign": key[0], "specimen": key[1]} | change
        for key in {**before, **after}
        for change in _changes(before.get(key), after.get(key), names)
    ]
    several = ["campaign"] if len({row["campaign"] for row in rows}) > 1 else []
    return Differences(Table(COLUMNS, rows, headline=[*several, *_HEADLINE]))


def _changes(before: Row | None, after: Row | None, names: Sequence[str]) -> Iterator[Row]:
    if before is None or after is None:
        yield {"result": "specimen", "note": "added" if before is None else "removed"}
        return
    for name in names:
        old, new = before.get(name), after.get(name)
        if old is None or new is None:
            if old != new:
                yield {"result": name, "before": old, "after": new}
        elif not math.isclose(old, new, rel_tol=_RELATIVE_TOLERANCE):
            yield {
                "result": name,
                "before": old,
                "after": new,
                "change_pct": 100 * (new - old) / abs(old) if old else None,
            }
    ignored = set() if "excluded" in before and "excluded" in after else _STANDING_FLAGS
    old_flags, new_flags = (set(side.get("flags", ())) - ignored for side in (before, after))
    if old_flags != new_flags:
        moves = [f"+{flag}" for flag in sorted(new_flags - old_flags)] + [
            f"−{flag}" for flag in sorted(old_flags - new_flags)
        ]
        yield {"result": "flags", "note": " ".join(moves)}
