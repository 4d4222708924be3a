"""The Mean curves page and its routes."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from jointlab import analyses
from jointlab.errors import NotFoundError
from jointlab.web.subjects import Chosen, CurrentLab, Drawn, Format, Rows, figure_response, page, table_response

NAVIGATION = {"Mean curves": "/mean-curves"}
api = APIRouter(tags=["Configurations"])
pages = APIRouter()

By = Annotated[str | None, Query(description="Fields to group by, like side_material,load_angle.", max_length=1000)]
#: Enough for a chart, and few enough that hundreds of groups stay a small answer.
_MAX_POINTS = 1001
_POINTS_ON_PAGE = 21


@api.get("/mean-curves", response_model=Rows)
def mean_curves(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    by: By = None,
    points: Annotated[int, Query(ge=2, le=_MAX_POINTS, description="Rows for each group.")] = 101,
    format: Format = "json",
) -> Response:
    """Each configuration's mean load against displacement, with its scatter and 95% confidence band."""
    table = analyses.average_curves(lab.context, chosen.filters, by=by, points=points, recipe=chosen.recipe).table(
        chosen.units
    )
    return table_response(request, table, format, "mean-curves")


@api.get("/mean-curves/figure", response_class=Response)
def mean_curves_figure(lab: CurrentLab, drawn: Drawn, chosen: Chosen, by: By = None) -> Response:
    """Up to 12 mean curves, each in its band."""
    return figure_response(
        lambda: lab.plot_mean_curve(chosen.filters, by=by, recipe=chosen.recipe, units=chosen.units),
        drawn,
        "mean-curves",
    )


@pages.get("/mean-curves")
def mean_curves_page(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    from jointlab.analyses import MAX_GROUPS

    counting = [*chosen.filters, "points=*", "excluded=false"]
    rows = (
        analyses.list_specimens(lab.context, counting, columns="campaign,configuration", recipe=chosen.recipe)
        .table()
        .rows
    )
    count, table = len({tuple(row.values()) for row in rows}), None
    if 0 < count <= MAX_GROUPS:
        with suppress(NotFoundError):
            table = analyses.average_curves(
                lab.context, chosen.filters, points=_POINTS_ON_PAGE, recipe=chosen.recipe
            ).table(chosen.units)
    return page(request, "mean_curves/mean_curves.html", table=table, count=count, most=MAX_GROUPS)
