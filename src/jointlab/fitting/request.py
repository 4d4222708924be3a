"""What a fit is asked for: which specimens, under which recipe, and whose recipe that changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from jointlab.errors import NotFoundError, UsageError
from jointlab.specimens.recipes import RecipeChoice, choose_recipe
from jointlab.specimens.scope import Scope, open_scope
from jointlab.store import campaigns, recipes
from jointlab.store.conditions import Between, Condition
from jointlab.store.database import Transaction
from jointlab.wording import counted, listed

HAS_CURVE = Condition("points", (Between(),))


@dataclass(frozen=True)
class FitRequest:
    filters: Sequence[str] = ()
    recipe: RecipeChoice = None
    force: bool = False
    workers: int | None = None
    scheduler: str | None = None
    #: The campaign that gets `recipe` as its own, or with `shared_recipe` follows the current one again.
    campaign: str | None = None
    shared_recipe: bool = False

    @property
    def sets_recipe(self) -> bool:
        """Whether what the store shows by default is to change."""
        return self.campaign is not None or (self.recipe is not None and not self.filters)


def scope_of(tx: Transaction, request: FitRequest) -> Scope:
    if request.campaign is None:
        if request.shared_recipe:
            raise UsageError("--shared-recipe is for one campaign.", "Name it with --campaign.")
        return open_scope(tx, request.filters, request.recipe)
    if request.filters or request.shared_recipe == (request.recipe is not None):
        raise UsageError(
            "--campaign sets a whole campaign's recipe.", "Give --recipe or --shared-recipe, and no filter."
        )
    if request.campaign not in (known := campaigns.folders(tx)):
        raise NotFoundError(f'There is no campaign "{request.campaign}".', f"There are: {listed(sorted(known))}.")
    scope = open_scope(tx, recipe=choose_recipe(request.recipe, recipes.every(tx)).recipe)
    return replace(scope, within=[Condition("campaign", (Between(request.campaign, request.campaign),))])


class RecipeChange(NamedTuple):
    """How many results a change of recipe replaces, and how many of them are accepted."""

    recipe: str
    results: int
    acceptances: int
    #: The campaigns that it leaves alone, since they have their own.
    spared: Sequence[str]

    def __str__(self) -> str:
        said = f"The change to {self.recipe} touches {counted(self.results, 'result')}"
        said += f" and {counted(self.acceptances, 'acceptance')}"
        said += ", which will lapse until the recipe is changed back." if self.acceptances else "."
        return said + (f" Campaigns with their own recipe keep it: {listed(self.spared)}." if self.spared else "")


def recipe_change(tx: Transaction, request: FitRequest) -> RecipeChange | None:
    """None where the request leaves every result that is shown under the recipe that it has."""
    new, shown = scope_of(tx, request).default.recipe, open_scope(tx)
    if not request.sets_recipe:
        return None

    def count(*conditions: Condition) -> int:
        by_campaign = shown.view.distinct("campaign", shown.narrowed(HAS_CURVE, *conditions))
        return sum(
            specimens
            for campaign, specimens in by_campaign
            if (campaign == request.campaign if request.campaign else campaign not in shown.own)
            and shown.recipe_of(campaign).digest != new.digest
        )

    if not (results := count(Condition("algorithm_version", (Between(),)))):
        return None
    spared = [] if request.campaign else list(shown.own)
    return RecipeChange(new.name, results, count(Condition("accepted", (True,))), spared)
