"""Compare the design models with the tests, and check FRP joints' minimum geometry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from jointlab.analyses.design import bias, rows, warnings
from jointlab.analyses.design.comparer import Compared, Comparer
from jointlab.analyses.design.panels import SHORT_NAMES, FigureData
from jointlab.analyses.result import TableResult
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.reduction import Recipe
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.tables.table import Column, Table, find_column
from jointlab.units import Dimension, shown_unit
from jointlab.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ComparisonFigure = Literal["predicted", "curves", "strength", "map"]


@dataclass(frozen=True)
class Comparison:
    """Each chosen joint under each design model that is for it."""

    #: The figure of curves reads them from the store when it is drawn.
    context: Context
    compared: Sequence[Compared]
    recipe: Recipe | None
    #: The store's columns, and those of them that its sheets added.
    columns: Sequence[Column]
    extras: Sequence[Column]
    #: The fields that give a table's groups and a figure's panels.
    by: Sequence[str]
    modes: bool

    def table(self, units: str = "N") -> Table:
        """A row for each specimen and model; for each group `by` fields; or for each of the `modes`."""
        if self.by:
            return bias.grouped_table(self.compared, bias.group_keys(self.columns, self.by)).in_units(units)
        return (rows.mode_table if self.modes else rows.specimen_table)(self.compared).in_units(units)

    def figure(self, units: str = "N", *, kind: str = "predicted", against: str | None = None) -> "Figure":
        from jointlab.analyses.design.figures import FIGURES

        if kind not in FIGURES:
            raise UsageError(f'There is no figure "{kind}".', f"The figures are {', '.join(FIGURES)}.")
        if against and kind != "strength":
            raise UsageError("Only the strength figure is drawn against a ratio.", "Leave out --against.")
        return FIGURES[kind](self.figure_data(units, against))()

    def why_no_figure(self, kind: ComparisonFigure, against: str | None) -> str | None:
        """The reason that these specimens do not give that figure, if there is one. Nothing is drawn."""
        from jointlab.analyses.design.figures import FIGURES

        data = self.figure_data("N", against)
        try:
            FIGURES[kind](data)
        except (NotFoundError, UsageError) as error:
            return str(error)
        return None

    def figure_data(self, units: str, against: str | None = None) -> FigureData:
        shown_unit(Dimension.NONE, units)
        ratio = (against or "e_over_d").strip().lower().replace("/", "_over_")
        if ratio not in SHORT_NAMES:
            raise UsageError(f'Strength cannot be drawn against "{against}".', f"Choose from {', '.join(SHORT_NAMES)}.")
        named = (find_column(name, self.columns) for name in self.by if name.lower() != "model")
        keys = list(dict.fromkeys(replace(column, system="N") for column in named))
        counting = [one for one in self.compared if not one.specimen["excluded"]]
        simulated = [one.specimen for one in counting if one.is_simulated]
        names = warnings.parameters(simulated, [extra.name for extra in self.extras])
        varied = [extra for extra in self.extras if extra.name in names and extra not in keys]
        return FigureData(self.context, counting, self.recipe, keys, varied, units, ratio)


def compare_models(
    context: Context,
    *filters: Filters,
    model: Names = None,
    by: Names = None,
    modes: bool = False,
    assume: Mapping[str, object] | None = None,
    recipe: RecipeChoice = None,
) -> Comparison:
    """The design models' nominal strengths beside the tests. `assume` replaces fields in this comparison only."""
    by = split_names(by)
    if by and modes:
        raise UsageError("Each mode's strength is given by specimen, not by group.", "Leave out --by or --modes.")
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        comparer = Comparer(scope, split_names(model), assume)
        extras = [Column.of(extra) for extra in scope.view.extras]
        keys = bias.stored_names(bias.group_keys(scope.columns, by))
        compared = comparer.every([*keys, *(extra.name for extra in extras), "points"])
        warnings.warn_of_gaps(context, comparer, compared)
    return Comparison(context, compared, scope.asked, scope.columns, extras, by, modes)


def check_geometry(context: Context, *filters: Filters, assume: Mapping[str, object] | None = None) -> TableResult:
    """Each configuration of pultruded FRP against the least distances of six design manuals."""
    with context.store.reading() as tx:
        compared = Comparer(open_scope(tx, flatten(filters)), ["asce-frp"], assume).every()
    if count := sum(bool(one.model and not one.fields.get("hole_diameter")) for one in compared):
        context.observer.warn(
            f"{counted(count, 'specimen')} without hole_diameter: taken as the diameter + 1.6 mm, for EUROCOMP."
        )
    table = rows.geometry_table(compared)
    if missing := sorted({name for row in table.rows for name in row["missing"]}):
        context.observer.warn(
            f"Some joints cannot be checked without {', '.join(missing)}. Give it in the sheet, or with --assume."
        )
    return TableResult(table)
