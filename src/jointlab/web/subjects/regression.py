"""The Influence page and the regression's routes."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from jointlab import analyses
from jointlab.analyses import RegressionFigure
from jointlab.arguments import split_names
from jointlab.errors import InputError, UsageError
from jointlab.results import RESULTS
from jointlab.tables import Column
from jointlab.web.subjects import Chosen, CurrentLab, Drawn, Format, Rows, figure_response, page, table_response

NAVIGATION = {"Influence": "/regression"}
api = APIRouter(tags=["Influence"])
pages = APIRouter()

Result = Annotated[str, Query(description="A numeric field or result, or a ratio of two.", max_length=500)]
On = Annotated[
    list[str], Query(default_factory=list, description="The predictors, like e_over_d,diameter/main_thickness.")
]
#: The page offers the numbers that vary among this many specimens. Any other can be typed.
_LOOKED_AT = 2000
_BOOKKEEPING = ("id", "points", "algorithm_version")


@api.get("/regression", response_model=Rows)
def regression(
    request: Request, lab: CurrentLab, chosen: Chosen, result: Result, on: On, format: Format = "json"
) -> Response:
    """Each predictor's influence on a result: B, Beta, t, p and the correlations."""
    table = analyses.regress(
        lab.context, result, chosen.filters, on=on, recipe=chosen.recipe, units=chosen.units
    ).table()
    return table_response(request, table, format, "regression")


@api.get("/regression/figure", response_class=Response)
def regression_figure(
    lab: CurrentLab,
    drawn: Drawn,
    chosen: Chosen,
    result: Result,
    on: On,
    figure: RegressionFigure = "influence",
) -> Response:
    """The chart of relative influence, or the scatter plots."""
    return figure_response(
        lambda: lab.plot_regression(
            result, chosen.filters, on=on, figure=figure, recipe=chosen.recipe, units=chosen.units
        ),
        drawn,
        figure,
    )


@pages.get("/regression")
def regression_page(
    request: Request, lab: CurrentLab, chosen: Chosen, on: On, result: Result = "peak_load"
) -> Response:
    specimens = analyses.list_specimens(lab.context, chosen.filters, limit=_LOOKED_AT, recipe=chosen.recipe).table()

    def varies(column: Column) -> bool:
        is_number = column.type in ("number", "integer") and column.name not in _BOOKKEEPING
        return is_number and len({row[column.name] for row in specimens.rows} - {None}) > 1

    varying = list(filter(varies, specimens.columns))
    described = specimens.columns[: [column.stem for column in specimens.columns].index(RESULTS[0].name)]
    terms, table, problem = split_names(on), None, None
    try:
        if terms:
            table = analyses.regress(
                lab.context, result, chosen.filters, on=terms, recipe=chosen.recipe, units=chosen.units
            ).table()
    except (InputError, UsageError) as error:
        problem = error
    offered = [column for column in varying if column in described and column.stem != result]
    typed = ",".join(term for term in terms if term not in [column.stem for column in offered])
    shown = {"result": result, "varying": varying, "offered": offered, "terms": terms, "typed": typed}
    return page(request, "regression/influence.html", table=table, problem=problem, **shown)
