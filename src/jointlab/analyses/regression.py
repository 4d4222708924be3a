"""Regression of one stored number on others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from jointlab.analyses.regression_terms import Expression, parse_expression, quotient
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope, warn_of_stale
from jointlab.statistics import regression
from jointlab.statistics.regression import Floats, Regression
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension, shown_unit
from jointlab.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RegressionFigure = Literal["influence", "scatter"]
CONSTANT = "(constant)"
#: More than the scatter plots have room for, and than any test programme varies.
_MAX_PREDICTORS = 24
# The usual rule: above 10, nine tenths of a predictor's variance is the others'.
_HIGH_VIF = 10.0

COLUMNS = (
    text_column("term", "The predictor, as it was written."),
    Column("coefficient", "B: the change in the result for one unit of the predictor."),
    Column("std_error", "Standard error of B."),
    Column("beta", "Beta: B with the result and the predictor each in standard deviations."),
    Column("t", "B over its standard error."),
    Column("p", "Two-sided significance of t."),
    Column("zero_order", "The predictor's plain correlation with the result."),
    Column("partial", "Their correlation once the other predictors are taken out of both."),
    Column("part", "Their correlation once the others are taken out of the predictor. Its square is R²'s gain."),
    Column("vif", "Variance inflation factor: 1 where the predictor is independent of the others."),
    text_column("unit", "The unit of B and of its standard error."),
    text_column("result", "What is explained."),
    Column("r2", "R² of the whole regression."),
    Column("adjusted_r2", "R², adjusted for the number of predictors."),
    Column("residual_sd", "Standard error of the estimate, in the result's unit."),
    Column("n", "Specimens in the regression.", type="integer"),
    Column("n_left_out", "Specimens that match the filters, and are not in it.", type="integer"),
    text_column("left_out", "Why they are not."),
)


@dataclass(frozen=True)
class Influence:
    """A fitted regression, with the data that it was fitted to."""

    result: Expression
    predictors: Sequence[Expression]
    y: Floats
    x: Floats
    fit: Regression
    #: The specimens, by reason.
    left_out: dict[str, list[str]]

    def table(self) -> Table:
        fit, unit = self.fit, self.result.unit
        whole = {
            "result": self.result.text,
            "r2": fit.r2,
            "adjusted_r2": fit.adjusted_r2,
            "residual_sd": fit.residual_sd,
            "n": len(self.y),
            "n_left_out": sum(map(len, self.left_out.values())),
            "left_out": "; ".join(f"{len(names)} {reason}" for reason, names in self.left_out.items()) or None,
        }
        named = [(CONSTANT, unit), *((one.text, quotient(unit, one.unit)) for one in self.predictors)]
        rows = [
            {"term": name, **asdict(term), "unit": own_unit or None, **whole}
            for (name, own_unit), term in zip(named, (fit.constant, *fit.terms), strict=True)
        ]
        names = [column.name for column in COLUMNS]
        rows = [{name: row[name] for name in names} for row in rows]
        return Table(COLUMNS, rows, headline=names[: names.index("vif")])

    def figure(self, *, kind: str = "influence") -> "Figure":
        from jointlab.figures.regression import draw_influence, draw_scatter

        if kind not in ("influence", "scatter"):
            raise UsageError(f'There is no figure "{kind}".', "The figures are influence, scatter.")
        if kind == "influence":
            return draw_influence(self.result.label, [one.label for one in self.predictors], self.fit)
        result, *predictors = (
            f"{one.label} ({one.unit})" if one.unit else one.label for one in (self.result, *self.predictors)
        )
        return draw_scatter(result, predictors, self.y, self.x, self.fit)


def regress(
    context: Context, result: str, *filters: Filters, on: Names, recipe: RecipeChoice = None, units: str = "N"
) -> Influence:
    """Regress `result` on the predictors. The coefficients depend on the `units`, so they are chosen here."""
    on = split_names(on)
    shown_unit(Dimension.NONE, units)
    if not 0 < len(on) <= _MAX_PREDICTORS:
        raise UsageError(f"A regression takes 1 to {_MAX_PREDICTORS} predictors.", "Name them with --on, as in a,b.")
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        response, *predictors = terms = [parse_expression(text, scope.columns, units) for text in (result, *on)]
        if any(one.columns == response.columns for one in predictors):
            raise UsageError(f"{response.text} is both the result and a predictor.", "Take it out of --on.")
        used = [name for term in terms for name in term.columns]
        wanted = dict.fromkeys(["specimen", "kind", "excluded", "run_out", "needs_review", *used])
        rows = scope.view.rows(scope.selection, list(wanted))
        from_curves = not {field.column for field in scope.view.result_fields}.isdisjoint(used)
        if from_curves:
            warn_of_stale(context, scope)
    kept, left_out = _sort_out(rows, terms, mixes_kinds=scope.filters_on("kind"))
    for reason, names in left_out.items():
        context.observer.warn(f"Left out {counted(len(names), 'specimen')} ({reason}): {listed(names, 5)}.")
    if len(kinds := {row["kind"] for row in kept}) > 1 and not scope.filters_on("kind"):
        context.observer.warn(f"The regression mixes {' and '.join(sorted(kinds))} tests. Filter on kind.")
    if from_curves and (to_review := [row["specimen"] for row in kept if row["needs_review"]]):
        context.observer.warn(f"In the regression, though flagged for review: {listed(to_review, 5)}.")
    values = np.array([[term.value(row) for term in terms] for row in kept], dtype=float).reshape(-1, len(terms))
    y, x = values[:, 0], values[:, 1:]
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            fit = regression.regress(y, x, response.text, [one.text for one in predictors])
    except FloatingPointError:
        raise InputError("Some values are too large or too small to square.", "Check their units.") from None
    if tied := [one.text for one, term in zip(predictors, fit.terms, strict=True) if (term.vif or 0) > _HIGH_VIF]:
        context.observer.warn(
            f"Nearly collinear (VIF above {_HIGH_VIF:g}): {', '.join(tied)}. Beta cannot rank them; leave one out."
        )
    return Influence(response, predictors, y, x, fit, left_out)


def _sort_out(
    rows: Sequence[Row], terms: Sequence[Expression], mixes_kinds: bool
) -> tuple[list[Row], dict[str, list[str]]]:
    """The rows that count, and the others' names by reason."""
    uses_cycles = any("cycles" in term.columns for term in terms)

    def reason(row: Row) -> str | None:
        if row["excluded"]:
            return "excluded"
        if uses_cycles and row["run_out"]:
            return "a run-out, whose life is not known"
        return next((f"no {term.text}" for term in terms if term.value(row) is None), None)

    reasons = [reason(row) for row in rows]
    kinds = Counter(row["kind"] == "simulated" for row, why in zip(rows, reasons, strict=True) if not why)
    kept: list[Row] = []
    left_out: dict[str, list[str]] = {}
    for row, why in zip(rows, reasons, strict=True):
        if not why and row["kind"] == "simulated" and kinds[False] and not mixes_kinds:
            why = "simulated, among tests; a filter on kind takes them in"
        if why:
            left_out.setdefault(why, []).append(row["specimen"])
        else:
            kept.append(row)
    return kept, left_out
