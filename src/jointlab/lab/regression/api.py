"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from typing import TYPE_CHECKING, Literal

from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Part
from jointlab.lab.parts import as_frame
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FigureKind = Literal["influence", "scatter"]


class RegressionTables(Part):
    def regress(
        self, result: str, *filters: Filters, on: Names, recipe: RecipeChoice = None, units: str = "N"
    ) -> Table:
        """Each predictor's influence on `result`. Any of them is a numeric column, or a ratio such as "pitch/width"."""
        from jointlab.analyses import regression

        study = regression.study(self._context, result, split_names(on), flatten(filters), recipe, units)
        return regression.influence_table(study)


class RegressionMethods(Part):
    regress = as_frame(RegressionTables.regress)

    def plot_regression(
        self,
        result: str,
        *filters: Filters,
        on: Names,
        figure: FigureKind = "influence",
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "Figure":
        """The chart of relative "influence", or the "scatter" plots of the result against each predictor."""
        from jointlab.analyses import regression

        study = regression.study(self._context, result, split_names(on), flatten(filters), recipe, units)
        return regression.figure(study, figure)
