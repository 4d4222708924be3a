"""Resolve a recipe's name or file to a `Recipe`."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from jointlab.errors import UsageError
from jointlab.reduction import DEFAULT_RECIPE, Recipe, builtin_recipes, parse_recipe
from jointlab.toml_files import settings_text

if TYPE_CHECKING:
    from jointlab.context import Context
    from jointlab.store.database import Transaction
    from jointlab.store.recipes import StoredRecipe

#: A recipe, the name of a built-in or stored one, a TOML file, or None for each campaign's current one.
RecipeChoice = Recipe | str | Path | None


class ChosenRecipe(NamedTuple):
    #: None until the store has been fitted with it.
    id: int | None
    recipe: Recipe


@lru_cache(maxsize=256)
def parse_stored(stored: "StoredRecipe") -> Recipe:
    return replace(parse_recipe(stored.toml, f"The stored recipe {stored.name}", stored.name), name=stored.name)


def named_recipe(name: str, stored: Sequence["StoredRecipe"] = ()) -> Recipe:
    """A built-in or stored recipe. The name is never taken for a path."""
    known = {one.name: parse_stored(one) for one in stored} | builtin_recipes()
    if found := known.get(name) or known.get(name.lower()):
        return found
    raise UsageError(f'There is no recipe "{name}".', f"Give a .toml file, or one of: {', '.join(known)}.")


def choose_recipe(choice: RecipeChoice, stored: Sequence["StoredRecipe"] = ()) -> ChosenRecipe:
    """One name never stands for two recipes: where it is taken, the start of the new one's hash is added to it."""
    if choice is None:
        if current := next((one for one in stored if one.is_current), None):
            return ChosenRecipe(current.id, parse_stored(current))
        recipe = DEFAULT_RECIPE
    elif isinstance(choice, Recipe):
        recipe = choice
    elif isinstance(choice, Path) or choice.lower().endswith((".toml", ".json")):
        recipe = _read(Path(choice))
    else:
        try:
            recipe = named_recipe(choice, stored)
        except UsageError:
            if Path(f"{choice}.toml").is_file():
                raise UsageError(f'There is no recipe "{choice}".', f"Did you mean {choice}.toml?") from None
            if not Path(choice).is_file():
                raise
            recipe = _read(Path(choice))
    taken = known_recipes(stored)
    if taken.get(recipe.name, recipe).digest != recipe.digest:
        recipe = replace(recipe, name=f"{recipe.name}@{recipe.digest[:8]}")
    return ChosenRecipe(next((one.id for one in stored if one.name == recipe.name), None), recipe)


def _read(path: Path) -> Recipe:
    try:
        text = settings_text(path, errors="replace")
    except OSError as error:
        raise UsageError(f"the recipe cannot be opened ({error.strerror}).", "Check its path.", str(path)) from None
    if path.suffix.lower() == ".json":
        try:
            text = str(json.loads(text)["jointlab"]["recipe_toml"])
        except (ValueError, KeyError, TypeError):
            remedy = "Give a .toml file, or a published version's datapackage.json."
            raise UsageError("there is no recipe in it.", remedy, str(path)) from None
    return parse_recipe(text, str(path), path.stem)


def stored_recipes(context: "Context") -> Sequence["StoredRecipe"]:
    """The recipes that the store has been fitted with; none where there is no store yet."""
    from jointlab.store import recipes  # `jointlab.reduce` needs recipes, and no SQLAlchemy

    if not context.store.exists():
        return ()
    with context.store.reading() as tx:
        return recipes.every(tx)


def known_recipes(stored: Sequence["StoredRecipe"]) -> dict[str, Recipe]:
    return builtin_recipes() | {one.name: parse_stored(one) for one in stored}


def own_recipes(tx: "Transaction") -> dict[str, ChosenRecipe]:
    """The recipes of the campaigns that have their own."""
    from jointlab.store import recipes

    ids = recipes.of_campaigns(tx)
    stored = {one.id: ChosenRecipe(one.id, parse_stored(one)) for one in recipes.every(tx)} if ids else {}
    return {campaign: stored[recipe_id] for campaign, recipe_id in ids.items()}


def recipe_for(tx: "Transaction", campaign: str, choice: RecipeChoice = None) -> ChosenRecipe:
    """The recipe that was asked for, else the campaign's own, else the store's current one."""
    from jointlab.store import recipes

    own = own_recipes(tx).get(campaign) if choice is None else None
    return own or choose_recipe(choice, recipes.every(tx))


def campaign_recipes(context: "Context") -> dict[str, Recipe]:
    """As `own_recipes`; none where there is no store yet."""
    if not context.store.exists():
        return {}
    with context.store.reading() as tx:
        return {campaign: chosen.recipe for campaign, chosen in own_recipes(tx).items()}
