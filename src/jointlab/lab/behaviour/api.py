"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from typing import TYPE_CHECKING, Unpack

from jointlab.analyses.prediction.options import PredictOptions
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Part
from jointlab.lab.parts import as_frame
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jointlab.analyses.prediction.result import Prediction


class BehaviourTables(Part):
    def mean_curve(
        self, *filters: Filters, by: Names = None, points: int = 101, recipe: RecipeChoice = None, units: str = "N"
    ) -> Table:
        """Each configuration's mean load at `points` displacements, with its scatter and 95% confidence band."""
        from jointlab.analyses.mean_curves import mean_curves

        return mean_curves(self._context, flatten(filters), recipe, split_names(by), points).table().in_units(units)

    def predict(
        self, *targets: Filters, recipe: RecipeChoice = None, units: str = "N", **options: Unpack[PredictOptions]
    ) -> Table:
        """What the semi-rigid law predicts. The options are those of `jointlab predict`, with `bolts` for --bolt.

        The law is that of `targets`, a configuration or one at 0° and one at 90°, by name or by filters; or typed as
        `A` and `B`; or from `kim_lee`'s table. `show` is "load-slip", "joint", "moment-rotation" or "spring".
        """
        from jointlab.analyses.prediction.predict import predict

        return predict(self._context, flatten(targets), recipe, units, options).table


class BehaviourMethods(Part):
    mean_curve = as_frame(BehaviourTables.mean_curve)
    predict = as_frame(BehaviourTables.predict)

    def plot_mean_curve(
        self, *filters: Filters, by: Names = None, recipe: RecipeChoice = None, units: str = "N"
    ) -> "Figure":
        """Each configuration's mean curve in its band; one on its own, with its specimens."""
        from jointlab.analyses.mean_curves import DRAWN_POINTS, mean_curves

        return mean_curves(self._context, flatten(filters), recipe, split_names(by), DRAWN_POINTS).figure(units)

    def prediction(
        self, *targets: Filters, recipe: RecipeChoice = None, units: str = "N", **options: Unpack[PredictOptions]
    ) -> "Prediction":
        """As `predict`, but with the `law` in words, the `table`, its `figure()` and a spring's `opensees()` lines."""
        from jointlab.analyses.prediction.predict import predict

        return predict(self._context, flatten(targets), recipe, units, options)

    def report(
        self,
        *filters: Filters,
        title: str | None = None,
        curves: str = "all",
        recipe: RecipeChoice = None,
        units: str = "N",
        workers: int | None = None,
    ) -> str:
        """A test report as one self-contained HTML document. It draws "all" `curves`, those to "review", or "none"."""
        from jointlab.workflows.report.workflow import ReportRequest, report

        return report(self._context, ReportRequest(flatten(filters), title, curves, recipe, units, workers))
