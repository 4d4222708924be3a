"""`Scope`: the specimens that filters choose, each with its results under its recipe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from jointlab.context import Context
from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.specimens.filters import parse_filter
from jointlab.specimens.recipes import ChosenRecipe, RecipeChoice, choose_recipe, own_recipes, parse_stored
from jointlab.store import recipes
from jointlab.store.conditions import Condition
from jointlab.store.database import Transaction
from jointlab.store.recipes import RecipeMap, ShownRecipe
from jointlab.store.view import Selection, SpecimenView
from jointlab.tables.catalogue import method_results
from jointlab.tables.table import Column, find_column
from jointlab.wording import counted

_STALE = Condition("stale", (True,))


@dataclass(frozen=True)
class Scope:
    """The specimens that some filters choose, inside one transaction."""

    tx: Transaction
    #: The recipe that was asked for, else the store's current one.
    default: ChosenRecipe
    #: The campaigns' own recipes; none where one was asked for.
    own: Mapping[str, ChosenRecipe]
    view: SpecimenView
    filters: Sequence[str]
    #: What to pass on to get the same results: the recipe that was asked for, or None.
    asked: Recipe | None
    #: Conditions beside the filters.
    within: Sequence[Condition] = ()

    def recipe_of(self, campaign: str) -> Recipe:
        return self.own.get(campaign, self.default).recipe

    @cached_property
    def recipes(self) -> list[ChosenRecipe]:
        """Those of the chosen specimens. There are several only where campaigns have their own."""
        campaigns = sorted(self.view.distinct("campaign", self.selection)) if self.own else []
        used = (self.own.get(campaign, self.default) for campaign, _ in campaigns)
        return list({one.recipe.name: one for one in used}.values()) or [self.default]

    @property
    def chosen(self) -> ChosenRecipe:
        """The recipe that all the chosen specimens have, else the default. To reduce a curve, use `recipe_of`."""
        return self.recipes[0] if len(self.recipes) == 1 else self.default

    @cached_property
    def columns(self) -> list[Column]:
        return [Column.of(field) for field in self.view.fields]

    @cached_property
    def selection(self) -> Selection:
        return Selection([*(parse_filter(text, self.columns) for text in self.filters), *self.within])

    def narrowed(self, *conditions: Condition) -> Selection:
        return replace(self.selection, conditions=[*self.selection.conditions, *conditions])

    @property
    def stale(self) -> Selection:
        return self.narrowed(_STALE)

    @property
    def filters_on_fields(self) -> list[str]:
        """The filters that a fit cannot change the answer to."""
        results = {field.column for field in self.view.result_fields} | {"flags", "needs_review"}
        pairs = zip(self.filters, self.selection.conditions, strict=False)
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
    stored = recipes.every(tx)

    def described(chosen: ChosenRecipe) -> ShownRecipe:
        alike = tuple(one.id for one in stored if parse_stored(one).digest == chosen.recipe.digest)
        return ShownRecipe(chosen.id, chosen.recipe.name, alike)

    default, own = choose_recipe(None, stored), own_recipes(tx)
    shown = current = RecipeMap(described(default), tuple((campaign, described(one)) for campaign, one in own.items()))
    if recipe is not None:
        default, own = choose_recipe(recipe, stored), {}
        shown = RecipeMap(described(default))
    view = SpecimenView(tx, shown, current, ALGORITHM_VERSION, method_results())
    scope = Scope(tx, default, own, view, filters, None if recipe is None else default.recipe)
    _ = scope.recipes  # now, so that they are still known once the transaction has ended
    return scope


def warn_of_stale(context: Context, scope: Scope) -> None:
    if count := scope.view.count(scope.awaiting_fit):
        is_current = scope.asked in (None, choose_recipe(None, recipes.every(scope.tx)).recipe)
        names = " or ".join(one.recipe.name for one in scope.recipes)
        context.observer.warn(
            f"{counted(count, 'specimen')} with stale results or none yet under the recipe {names} "
            f"(stale=true). Run jointlab fit{'' if is_current else ' with the same --recipe'}."
        )
