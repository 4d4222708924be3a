"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Part
from jointlab.lab.parts import as_frame
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FigureKind = Literal["predicted", "curves", "strength", "map"]


class DesignTables(Part):
    def compare(
        self,
        *filters: Filters,
        model: Names = None,
        by: Names = None,
        modes: bool = False,
        assume: Mapping[str, object] | None = None,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> Table:
        """The design models' nominal strengths beside the tests: a row for each specimen and model.

        With `by` ("configuration", "model" or any fields), each group's bias and scatter instead; with `modes`, a row
        for each mode's strength. `assume` gives fields other values in this comparison only.
        """
        from jointlab.analyses.design import compare, comparer

        request = comparer.Request(flatten(filters), recipe, split_names(model), assume or {})
        return compare.compare(self._context, request, split_names(by), modes).in_units(units)

    def minimum_geometry(
        self, *filters: Filters, assume: Mapping[str, object] | None = None, units: str = "N"
    ) -> Table:
        """Each configuration of pultruded FRP against the least distances of six design manuals."""
        from jointlab.analyses.design import compare, comparer

        request = comparer.Request(flatten(filters), assume=assume or {})
        return compare.minimum_geometry(self._context, request).in_units(units)

    def comparison_figures(
        self,
        *filters: Filters,
        model: Names = None,
        by: Names = None,
        against: str | None = None,
        assume: Mapping[str, object] | None = None,
        recipe: RecipeChoice = None,
    ) -> Table:
        """A row for each figure of `plot_comparison`, with the reason where these specimens do not give it."""
        from jointlab.analyses.design import comparer, figures

        request = comparer.Request(flatten(filters), recipe, split_names(model), assume or {})
        return figures.figure_table(self._context, request, split_names(by), against)


class DesignMethods(Part):
    compare = as_frame(DesignTables.compare)
    minimum_geometry = as_frame(DesignTables.minimum_geometry)

    def plot_comparison(
        self,
        *filters: Filters,
        figure: FigureKind = "predicted",
        model: Names = None,
        by: Names = None,
        against: str | None = None,
        assume: Mapping[str, object] | None = None,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "Figure":
        """A figure of `compare`, with a panel for each value of the fields in `by`.

        "predicted": against tested loads. "curves": the tests, their semi-rigid law and the models' loads.
        "strength": `against` e_over_d, or another ratio. "map": the failure modes over e/d and s/d.
        """
        from jointlab.analyses.design import comparer, figures

        request = comparer.Request(flatten(filters), recipe, split_names(model), assume or {})
        return figures.plot(self._context, request, figure, split_names(by), against, units)
