"""The Specimens page."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from jointlab import analyses
from jointlab.arguments import split_names
from jointlab.web.dependencies import Chosen, CurrentLab, Names, Offset
from jointlab.web.rendering import page

pages = APIRouter()

ROWS_PER_PAGE = 50
_USUAL = ("diameter", "stiffness", "yield_load", "peak_load", "peak_disp", "campaign", "configuration", "flags")


@pages.get("/specimens")
def specimens(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    columns: Names,
    sort: Names,
    offset: Offset = 0,
    removed: bool = False,
) -> Response:
    table = analyses.list_specimens(
        lab.context,
        chosen.filters,
        columns=["id", "specimen", *(split_names(columns) or _USUAL)],
        sort=sort,
        limit=ROWS_PER_PAGE,
        offset=offset,
        recipe=chosen.recipe,
        removed=removed,
    ).table(chosen.units)
    asked_for_id = "id" in split_names(columns)
    return page(
        request,
        "specimens.html",
        table=replace(table, columns=[*table.columns[1:], *table.columns[:asked_for_id]]),
        offset=offset,
        limit=ROWS_PER_PAGE,
        sort=sort[0] if sort else "",
        removed=removed,
        filters=chosen.filters,
        recipe=(chosen.recipe or lab.recipe()).name,
        is_empty=not table.rows and not removed and lab.service.browsing.is_empty(),
    )
