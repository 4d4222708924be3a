"""List the specimens that filters choose, with their fields and results."""

from dataclasses import replace

from jointlab.analyses.result import TableResult
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.results import RESULTS
from jointlab.specimens.near_misses import near_misses
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope, warn_of_stale
from jointlab.store.view import DESCRIPTIVE, ID, REPORTED, STATUS
from jointlab.tables.catalogue import column_table, method_results
from jointlab.tables.table import Column, Table

HEADLINE = ("specimen", "diameter_mm", "stiffness_N_per_mm", "yield_load_N", "peak_load_N")
_SAID_BY_FLAGS = ("flags", "needs_review")
#: The largest number that both databases take as a limit.
_MAX_ROWS = 2**31 - 1


def list_specimens(
    context: Context,
    *filters: Filters,
    columns: Names = None,
    sort: Names = None,
    limit: int | None = None,
    offset: int = 0,
    recipe: RecipeChoice = None,
    removed: bool = False,
    headline_only: bool = False,
) -> TableResult:
    """A row for each specimen that matches every filter. A leading - in `sort` reverses the order.

    With `headline_only`, just the columns that a table for people shows are fetched.
    """
    wanted = split_names(columns)
    if not (0 <= (limit or 0) <= _MAX_ROWS and 0 <= offset <= _MAX_ROWS):
        raise UsageError("The limit or offset is out of range.", f"Give a number from 0 to {_MAX_ROWS}.")
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        order = [(scope.column(name.lstrip("+-")).name, name.startswith("-")) for name in split_names(sort)]
        selection = replace(scope.selection, sort=order, limit=limit, offset=offset, removed=removed)
        asked_about = [condition.column for condition in selection.conditions] + [name for name, _ in order]
        headline = ["campaign", *HEADLINE, *(name for name in asked_about if name not in _SAID_BY_FLAGS), "flags"]
        names = [*headline, "accepted_by"] if headline_only else wanted
        shown = list(dict.fromkeys(map(scope.column, names))) or scope.columns
        rows = scope.view.rows(selection, [column.name for column in shown])
        total = len(rows) if limit is None and not offset else scope.view.count(selection)
        warn_of_stale(context, scope)
    table = Table(shown, rows, total)
    if wanted:
        return TableResult(table.only(wanted))
    several_campaigns = len({row["campaign"] for row in rows}) > 1
    table = replace(table, headline=list(dict.fromkeys(headline if several_campaigns else headline[1:])))
    if "accepted_by" not in headline and any(row["accepted_by"] for row in rows):
        table = replace(table, headline=[*table.headline[:-1], "accepted_by", "flags"])
    optional = () if names else (*scope.view.method_results, *REPORTED)
    return TableResult(table.without_empty(field.column for field in optional))


def declared_columns() -> list[Column]:
    """The columns of every store, whatever its sheets add."""
    return [Column.of(field) for field in (ID, *DESCRIPTIVE, *RESULTS, *method_results(), *REPORTED, *STATUS)]


def explain_no_match(context: Context, *filters: Filters, recipe: RecipeChoice = None) -> list[str]:
    """Sentences that say why the filters match nothing."""
    with context.store.reading() as tx:
        return list(near_misses(open_scope(tx, flatten(filters), recipe)))


def list_columns(context: Context) -> TableResult:
    """The columns that can be shown and filtered on; where there is a store, its sheets' own columns too."""
    if not context.store.exists():
        return TableResult(column_table(declared_columns()))
    with context.store.reading() as tx:
        return TableResult(column_table(open_scope(tx).columns))
