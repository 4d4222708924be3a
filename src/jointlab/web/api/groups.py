"""Routes for the summary and for overlaid curves."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from jointlab import analyses
from jointlab.web.dependencies import Chosen, CurrentLab, Drawn, Format, Names
from jointlab.web.responses import Rows, figure_response, rows_response, table_response

api = APIRouter(tags=["Configurations"])


@api.get("/summary", response_model=Rows)
def summary(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    by: Names,
    against: Annotated[str | None, Query(description="Add each group's ratio to this one.")] = None,
    paper: Annotated[bool, Query(description="The table for a paper: rounded, with readable headings.")] = False,
    results: Annotated[str | None, Query(description="The paper table's results, like stiffness,peak_load,A.")] = None,
    format: Format = "json",
) -> Response:
    """Statistics, characteristic values, failure modes and the pooled A and B, by configuration or `by` any fields."""
    found = analyses.summarise(lab.context, chosen.filters, by=by, against=against, recipe=chosen.recipe)
    table = analyses.paper_table(lab.context, found, results, chosen.units) if paper else found.table(chosen.units)
    return table_response(request, table, format, "summary")


@api.get("/curves", response_model=Rows)
def curves(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    """The prepared curves of the first 60 specimens chosen, thinned, each from its origin. Always in N and mm."""
    return rows_response(request, **lab.service.curves.overlay(chosen.filters, chosen.recipe))


@api.get("/curves/figure", response_class=Response)
def curves_figure(lab: CurrentLab, drawn: Drawn, chosen: Chosen) -> Response:
    """The chosen curves with their pooled fit, as a figure for print."""
    analyses.list_specimens(
        lab.context, chosen.filters, limit=0
    ).table()  # `plot` would take a faulty filter for a specimen's name
    filters = chosen.filters or ["specimen=*"]
    return figure_response(lambda: lab.plot(*filters, recipe=chosen.recipe, units=chosen.units), drawn, "curves")
