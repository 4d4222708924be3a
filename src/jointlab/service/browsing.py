"""Queries for the pages' navigation: columns, distinct values, counts and neighbouring specimens."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from jointlab.analyses.summary import BY_CONFIGURATION
from jointlab.context import Context
from jointlab.errors import NotFoundError
from jointlab.fields import TOPICS, topic_of
from jointlab.fitting.request import HAS_CURVE
from jointlab.specimens.filters import id_filter
from jointlab.specimens.recipes import RecipeChoice, campaign_recipes
from jointlab.specimens.scope import open_scope
from jointlab.store.conditions import Between, Condition
from jointlab.store.view import DESCRIPTIVE, ID, REPORTED, STATUS, Selection
from jointlab.tables.table import Column, Table

#: More values than this are typed, not picked from a list.
MAX_VALUES = 500
#: More than this behind a curve hide it.
_MAX_REPLICATES = 10
_NEEDS_REVIEW = Condition("needs_review", (True,))


@dataclass(frozen=True)
class Counts:
    specimens: int
    needs_review: int
    stale: int
    removed: int


def name_filter(column: str, *names: str) -> str:
    """A filter that finds these names, whatever they hold. It may find similar names too.

    >>> name_filter("configuration", "M12*40, dry"), name_filter("campaign", "null")
    ('configuration=M12?40? dry', 'campaign=nul?')
    """
    patterns = ("nul?" if name.lower() == "null" else name.replace("*", "?").replace(",", "?") for name in names)
    return f"{column}={','.join(dict.fromkeys(patterns))}"


class Browsing:
    def __init__(self, context: Context) -> None:
        self._context = context

    def columns(self) -> dict[str, list[Column]]:
        """Every column, under a heading."""
        with self._context.store.reading() as tx:
            view = open_scope(tx).view
        results = view.result_fields[: len(view.result_fields) - len(view.method_results)]
        groups = {
            **{topic: [one for one in DESCRIPTIVE if topic_of(one.name) == topic] for topic in TOPICS},
            "Your own columns": view.extras,
            "Results": results,
            "Status": (*STATUS, ID),
            "Results of other methods": view.method_results,
            "Reported in the sheet": REPORTED,
        }
        return {title: [Column.of(field) for field in fields] for title, fields in groups.items() if fields}

    def columns_in_use(self) -> set[str]:
        """The columns that have a value in any of the newest specimens."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx)
            newest = replace(scope.selection, sort=[("id", True)], limit=MAX_VALUES)
            rows = scope.view.rows(newest, [column.name for column in scope.columns])
        return {name for row in rows for name, value in row.items() if value not in (None, [])}

    def campaign_recipes(self) -> dict[str, str]:
        """The name of each campaign's own recipe."""
        return {campaign: recipe.name for campaign, recipe in campaign_recipes(self._context).items()}

    def is_empty(self) -> bool:
        with self._context.store.reading() as tx:
            return not open_scope(tx).view.ids(Selection(limit=1))

    def counts(self) -> Counts:
        with self._context.store.reading() as tx:
            scope = open_scope(tx)
            chosen = (scope.selection, scope.narrowed(_NEEDS_REVIEW), scope.stale, Selection(removed=True))
            return Counts(*map(scope.view.count, chosen))

    def values(self, field: str, filters: Sequence[str], recipe: RecipeChoice = None) -> Table:
        """The commonest values of a column among the chosen specimens, in order, each with its count."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters, recipe)
            column = scope.column(field)
            found = scope.view.distinct(column.name, scope.selection, 10 * MAX_VALUES)
        counts: Counter[Any] = Counter()
        for value, count in found:
            for one in value.split() if column.type == "words" else [value]:
                counts[float(f"{one:.9g}") if isinstance(one, float) else one] += count
        column = replace(column, stem="value", type="text" if column.type == "words" else column.type)
        rows = [{column.name: value, "specimens": count} for value, count in sorted(counts.most_common(MAX_VALUES))]
        return Table([column, Column("specimens", "Specimens that have the value.", type="integer")], rows)

    def adjacent(self, specimen_id: int, filters: Sequence[str]) -> dict[str, int | None]:
        """Among the chosen specimens, the previous and the next."""
        sides = {"previous": Between(high=specimen_id, strict=True), "next": Between(low=specimen_id, strict=True)}
        found = {}
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters)
            for side, ids in sides.items():
                nearest = replace(scope.narrowed(Condition("id", (ids,))), sort=[("id", side == "previous")], limit=1)
                found[side] = next(iter(scope.view.ids(nearest)), None)
        return found

    def neighbours(self, specimen_id: int, filters: Sequence[str]) -> dict[str, int | None]:
        """Those, and the next that needs review (going round)."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters)
            waiting = scope.view.ids(scope.narrowed(_NEEDS_REVIEW))
        going_round = [*(one for one in waiting if one > specimen_id), *(one for one in waiting if one < specimen_id)]
        return self.adjacent(specimen_id, filters) | {"next_to_review": next(iter(going_round), None)}

    def configurations(self, filters: Sequence[str], recipe: RecipeChoice) -> list[tuple[str, str]]:
        """Each (campaign, configuration) among the chosen specimens, in order."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters, recipe)
            rows = scope.view.rows(scope.selection, ["campaign", "configuration"])
        return sorted({(row["campaign"], row["configuration"]) for row in rows})

    def replicates(self, campaign: str, configuration: str, specimen_id: int) -> list[int]:
        """The ids of a specimen's nearest replicates that have a curve and count in the statistics."""
        names = (
            Condition(column, (Between(name, name),))
            for column, name in zip(BY_CONFIGURATION, (campaign, configuration), strict=True)
        )
        with self._context.store.reading() as tx:
            ids = open_scope(tx).view.ids(Selection([*names, HAS_CURVE, Condition("excluded", (False,))]))
        others = (one for one in ids if one != specimen_id)
        return sorted(others, key=lambda other: abs(other - specimen_id))[:_MAX_REPLICATES]

    def configuration_filters(self, campaign: str, name: str) -> list[str]:
        """Filters that choose this configuration and no other."""
        filters = [name_filter("campaign", campaign), name_filter("configuration", name)]
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters)
            rows = scope.view.rows(scope.selection, ["id", "campaign", "configuration"])
        own = [row["id"] for row in rows if (row["campaign"], row["configuration"]) == (campaign, name)]
        if not own:
            raise NotFoundError(f'There is no configuration "{name}" in "{campaign}".', "Choose one from the list.")
        return filters if len(own) == len(rows) else [id_filter(own)]
