"""Specimens and their results, chosen by filters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.reduction import ALGORITHM_VERSION
from jointlab.results import RESULTS
from jointlab.specimens.filters import parse_filter
from jointlab.specimens.recipes import ChosenRecipe, RecipeChoice, choose_recipe
from jointlab.store import recipes
from jointlab.store.conditions import Condition
from jointlab.store.database import Transaction
from jointlab.store.view import DESCRIPTIVE, ID, REPORTED, STATUS, Selection, SpecimenView
from jointlab.tables.catalogue import method_results
from jointlab.tables.table import Column, Table, find_column
from jointlab.wording import counted

HEADLINE = ("specimen", "diameter_mm", "stiffness_N_per_mm", "yield_load_N", "peak_load_N")
_SAID_BY_FLAGS = ("flags", "needs_review")
_STALE = Condition("stale", (True,))
#: The largest number that both databases take as a limit.
_MOST_ROWS = 2**31 - 1


@dataclass(frozen=True)
class Scope:
    """The specimens that some filters choose, under one recipe, inside one transaction."""

    tx: Transaction
    chosen: ChosenRecipe
    view: SpecimenView
    filters: Sequence[str]

    @cached_property
    def columns(self) -> list[Column]:
        return [Column.of(field) for field in self.view.fields]

    @cached_property
    def selection(self) -> Selection:
        return Selection([parse_filter(text, self.columns) for text in self.filters])

    def narrowed(self, *conditions: Condition) -> Selection:
        return replace(self.selection, conditions=[*self.selection.conditions, *conditions])

    @property
    def stale(self) -> Selection:
        return self.narrowed(_STALE)

    @property
    def filters_on_fields(self) -> list[str]:
        """The filters that a fit cannot change the answer to."""
        results = {field.column for field in self.view.result_fields} | {"flags", "needs_review"}
        pairs = zip(self.filters, self.selection.conditions, strict=True)
        return [text for text, condition in pairs if condition.column not in results]

    @property
    def awaiting_fit(self) -> Selection:
        """The stale specimens that are in the scope, or might be once they are fitted."""
        return replace(self, filters=self.filters_on_fields).stale

    def column(self, name: str) -> Column:
        """The column that a user means, in N and mm."""
        return replace(find_column(name, self.columns), system="N")

    def filters_on(self, *names: str) -> bool:
        return any(condition.column in names for condition in self.selection.conditions)


def open_scope(tx: Transaction, filters: Sequence[str] = (), recipe: RecipeChoice = None) -> Scope:
    chosen = choose_recipe(recipe, recipes.every(tx))
    view = SpecimenView(tx, chosen.id, chosen.recipe.name, ALGORITHM_VERSION, method_results())
    return Scope(tx, chosen, view, filters)


def warn_of_stale(context: Context, scope: Scope) -> None:
    if count := scope.view.count(scope.awaiting_fit):
        is_current = choose_recipe(None, recipes.every(scope.tx)).recipe == scope.chosen.recipe
        context.observer.warn(
            f"{counted(count, 'specimen')} with stale results or none yet under the recipe {scope.chosen.recipe.name} "
            f"(stale=true). Run jointlab fit{'' if is_current else ' with the same --recipe'}."
        )


@dataclass(frozen=True)
class Page:
    """Which columns and rows of an answer are wanted. A leading - in `sort` turns the order."""

    columns: Sequence[str] = ()
    sort: Sequence[str] = ()
    limit: int | None = None
    offset: int = 0
    removed: bool = False
    headline_only: bool = False


def query(context: Context, filters: Sequence[str], recipe: RecipeChoice, page: Page) -> Table:
    if not (0 <= (page.limit or 0) <= _MOST_ROWS and 0 <= page.offset <= _MOST_ROWS):
        raise UsageError("The limit or offset is out of range.", f"Give a number from 0 to {_MOST_ROWS}.")
    with context.store.reading() as tx:
        scope = open_scope(tx, filters, recipe)
        sort = [(scope.column(name.lstrip("+-")).name, name.startswith("-")) for name in page.sort]
        selection = replace(scope.selection, sort=sort, limit=page.limit, offset=page.offset, removed=page.removed)
        asked_about = [condition.column for condition in selection.conditions] + [name for name, _ in sort]
        headline = ["campaign", *HEADLINE, *(name for name in asked_about if name not in _SAID_BY_FLAGS), "flags"]
        names = headline if page.headline_only else page.columns
        columns = list(dict.fromkeys(map(scope.column, names))) or scope.columns
        rows = scope.view.rows(selection, [column.name for column in columns])
        total = len(rows) if page.limit is None and not page.offset else scope.view.count(selection)
        warn_of_stale(context, scope)
    table = Table(columns, rows, total)
    if page.columns:
        return table.only(page.columns)
    several_campaigns = len({row["campaign"] for row in rows}) > 1
    table = replace(table, headline=list(dict.fromkeys(headline if several_campaigns else headline[1:])))
    return table if names else table.without_empty(field.column for field in (*scope.view.method_results, *REPORTED))


def declared_columns() -> list[Column]:
    """The columns of every store, whatever its sheets add."""
    return [Column.of(field) for field in (ID, *DESCRIPTIVE, *RESULTS, *method_results(), *REPORTED, *STATUS)]
