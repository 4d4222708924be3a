"""The recipes that a store has been fitted with. One of them is current, and a campaign may have its own."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, case, select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.schema import campaign_recipes, campaigns, recipes


class StoredRecipe(NamedTuple):
    id: int
    name: str
    toml: str
    is_current: bool


class ShownRecipe(NamedTuple):
    #: None until the store has been fitted with it.
    id: int | None
    name: str
    #: The ids of the recipes that differ from it in name at most.
    alike: tuple[int, ...]


class RecipeMap(NamedTuple):
    """Each campaign's recipe, for a statement that joins `campaigns`."""

    default: ShownRecipe
    #: (campaign, recipe) pairs.
    own: tuple[tuple[str, ShownRecipe], ...] = ()

    def each(self, expression: Callable[[ShownRecipe], ColumnElement[Any]]) -> ColumnElement[Any]:
        whens = [(campaigns.c.name == campaign, expression(recipe)) for campaign, recipe in self.own]
        return case(*whens, else_=expression(self.default)) if whens else expression(self.default)


def every(tx: Transaction) -> list[StoredRecipe]:
    statement = select(*(recipes.c[name] for name in StoredRecipe._fields)).order_by(recipes.c.id)
    return [StoredRecipe(*row) for row in tx.execute(statement)]


def add(tx: Transaction, name: str, toml: str) -> int:
    new = recipes.insert().values(name=name, toml=toml, is_current=False, created_at=now())
    return int(tx.execute(new.returning(recipes.c.id)).scalar_one())


def make_current(tx: Transaction, recipe_id: int) -> None:
    tx.execute(recipes.update().values(is_current=recipes.c.id == recipe_id))


def of_campaigns(tx: Transaction) -> dict[str, int]:
    """The id of each campaign's own recipe, by the campaign's name. The others follow the current one."""
    statement = select(campaigns.c.name, campaign_recipes.c.recipe_id).join_from(campaign_recipes, campaigns)
    return {row.name: row.recipe_id for row in tx.execute(statement.order_by(campaigns.c.name))}


def give_campaign(tx: Transaction, campaign: str, recipe_id: int | None) -> None:
    """With None, the campaign follows the current recipe again."""
    campaign_id = tx.execute(select(campaigns.c.id).where(campaigns.c.name == campaign)).scalar_one()
    tx.execute(campaign_recipes.delete().where(campaign_recipes.c.campaign_id == campaign_id))
    if recipe_id is not None:
        tx.execute(campaign_recipes.insert(), {"campaign_id": campaign_id, "recipe_id": recipe_id})
