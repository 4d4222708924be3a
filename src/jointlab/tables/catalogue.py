"""List the flags, results, columns and recipes of all the layers."""

from collections.abc import Iterable, Mapping
from functools import cache

from jointlab.fields import Field
from jointlab.flags import RECORD_FLAGS, SIMULATION_FLAGS, Flag
from jointlab.reading.flags import READING_FLAGS
from jointlab.reduction import Recipe, all_flags, all_results, builtin_recipes
from jointlab.reduction.methods import METHODS
from jointlab.results import RESULTS
from jointlab.tables.table import Column, Table, text_column


@cache
def known_flags() -> dict[str, Flag]:
    return {flag.name: flag for flag in (*RECORD_FLAGS, *READING_FLAGS, *SIMULATION_FLAGS, *all_flags())}


def needs_review(flags: Iterable[str]) -> bool:
    return any(known_flags()[name].review for name in flags if name in known_flags())


def main_flags(flags: Iterable[str]) -> list[str]:
    """Where room is short: the flags that ask for review, explain missing results, or mark a line drawn by hand."""
    always = {flag.name for flag in (*RECORD_FLAGS, *SIMULATION_FLAGS)} | {
        "no_diameter",
        "yield_is_peak",
        "manual_window",
    }
    return [name for name in flags if name in always or needs_review([name])]


@cache
def method_results() -> tuple[Field, ...]:
    """The results that only some methods, laws or records give."""
    return tuple(result for result in all_results() if result not in RESULTS)


def flag_table() -> Table:
    columns = (
        text_column("flag", "The flag's name."),
        Column("review", "Whether it asks an engineer to look at the curve.", type="boolean"),
        text_column("meaning", "What it says."),
    )
    rows = [{"flag": flag.name, "review": flag.review, "meaning": flag.meaning} for flag in known_flags().values()]
    return Table(columns, rows)


def column_table(described: Iterable[Column]) -> Table:
    columns = (
        text_column("column", "The column's name."),
        text_column("type", "What it holds."),
        text_column("meaning", "What it means."),
    )
    return Table(columns, [{"column": one.name, "type": one.type, "meaning": one.meaning} for one in described])


def recipe_table(recipes: Iterable[Recipe], current: str, own: Mapping[str, str] | None = None) -> Table:
    """`own` holds the name of each campaign's own recipe."""
    columns = (
        text_column("recipe", "The recipe's name."),
        Column("current", "Whether the store shows this one.", type="boolean"),
        text_column("method", "The method that it starts from."),
        text_column("changes", "Where it departs from that method."),
    )
    rows = [
        {"recipe": one.name, "current": one.name == current, "method": method_title(one), "changes": _own(one)}
        for one in recipes
    ]
    if not own:
        return Table(columns, rows)
    rows = [row | {"campaigns": ", ".join(name for name in own if own[name] == row["recipe"])} for row in rows]
    return Table([*columns, text_column("campaigns", "The campaigns that have it as their own.")], rows)


def method_title(recipe: Recipe) -> str:
    """The method in words, with the offset that the recipe really has.

    >>> method_title(Recipe(offset_fraction=0.02))
    'Adapted from ASTM D5652: 2% diameter offset yield'
    """
    title = METHODS[recipe.method].title
    usual, own = (f"{100 * one.offset_fraction:g}%" for one in (builtin_recipes()[recipe.method], recipe))
    return f"Adapted from {title.replace(usual, own)}" if usual in title and own != usual else title


def _own(recipe: Recipe) -> str:
    usual = set(builtin_recipes()[recipe.method].to_toml().splitlines())
    lines = (line for line in recipe.to_toml().splitlines() if line not in usual)
    return "; ".join(line for line in lines if not line.startswith(("#", "name =")))
