"""`Scope`: the specimens that filters choose, with their results under one recipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from jointlab.context import Context
from jointlab.reduction import ALGORITHM_VERSION
from jointlab.specimens.filters import parse_filter
from jointlab.specimens.recipes import ChosenRecipe, RecipeChoice, choose_recipe
from jointlab.store import recipes
from jointlab.store.conditions import Condition
from jointlab.store.database import Transaction
from jointlab.store.view import Selection, SpecimenView
from jointlab.tables.catalogue import method_results
from jointlab.tables.table import Column, find_column
from jointlab.wording import counted

_STALE = Condition("stale", (True,))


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
