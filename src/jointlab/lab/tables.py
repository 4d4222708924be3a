"""The questions whose answer is a table. `Lab` gives them as DataFrames; the command line needs no pandas."""

from pathlib import Path

from jointlab.analyses import diff
from jointlab.analyses.cycles import cycles
from jointlab.analyses.methods import side_by_side
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.fitting.refit import FitRequest
from jointlab.lab.behaviour.api import BehaviourTables
from jointlab.lab.design.api import DesignTables
from jointlab.lab.fatigue.api import FatigueTables
from jointlab.lab.regression.api import RegressionTables
from jointlab.lab.upkeep.api import UpkeepTables
from jointlab.specimens import scope
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.near_misses import near_misses
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables import catalogue
from jointlab.tables.table import Table


class Tables(BehaviourTables, DesignTables, FatigueTables, RegressionTables, UpkeepTables):
    def query(
        self,
        *filters: Filters,
        columns: Names = None,
        sort: Names = None,
        limit: int | None = None,
        offset: int = 0,
        recipe: RecipeChoice = None,
        units: str = "N",
        removed: bool = False,
    ) -> Table:
        """A row for each specimen that matches every filter, with its fields and results.

        A leading - in `sort` turns the order. With `removed`, the removed specimens instead.
        """
        page = scope.Page(split_names(columns), split_names(sort), limit, offset, removed)
        return scope.query(self._context, flatten(filters), recipe, page).in_units(units)

    def glance(self, filters: Filters, *, sort: Names, limit: int | None, recipe: RecipeChoice, removed: bool) -> Table:
        """A query's headline alone: a table for people need not fetch the other hundred columns."""
        page = scope.Page(sort=split_names(sort), limit=limit, removed=removed, headline_only=True)
        return scope.query(self._context, flatten([filters]), recipe, page)

    def near_misses(self, filters: Filters, recipe: RecipeChoice = None) -> list[str]:
        """What to tell someone whose filters match nothing."""
        with self._context.store.reading() as tx:
            return list(near_misses(scope.open_scope(tx, flatten([filters]), recipe)))

    def summary(self, *filters: Filters, by: Names = None, recipe: RecipeChoice = None, units: str = "N") -> Table:
        """Each result's mean and scatter, and the pooled A and B, by configuration or `by` any fields."""
        from jointlab.analyses import summary

        return summary.summary(self._context, flatten(filters), recipe, split_names(by)).in_units(units)

    def methods(self, specimen: SpecimenRef, *, units: str = "N") -> Table:
        """One specimen under every method, side by side."""
        return side_by_side(self._context, specimen).in_units(units)

    def cycles(self, specimen: SpecimenRef, *, recipe: RecipeChoice = None, units: str = "N") -> Table:
        """A row for each cycle of a cyclic test."""
        return cycles(self._context, specimen, recipe).in_units(units)

    def preview_fit(
        self,
        *filters: Filters,
        recipe: RecipeChoice = None,
        force: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Table:
        """A row for each number that `fit` would move. Nothing is stored."""
        return diff.preview_fit(self._context, FitRequest(flatten(filters), recipe, force, workers, scheduler))

    def diff_recipes(self, before: RecipeChoice, after: RecipeChoice, *filters: Filters) -> Table:
        """A row for each number that differs between two recipes. Nothing is stored."""
        return diff.compare_recipes(self._context, before, after, flatten(filters))

    def diff_versions(self, before: str | Path, after: str | Path) -> Table:
        """A row for each number that differs between the published versions in two folders."""
        return diff.compare_versions(Path(before), Path(after))

    def fields(self) -> Table:
        """The columns that can be shown and filtered on; where there is a store, its sheets' own columns too."""
        if not self._context.store.exists():
            return catalogue.column_table(scope.declared_columns())
        with self._context.store.reading() as tx:
            return catalogue.column_table(scope.open_scope(tx).columns)
