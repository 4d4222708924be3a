"""The Specimens page."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from jointlab import analyses
from jointlab.arguments import split_names
from jointlab.fields import CAMPAIGN, SETTABLE
from jointlab.tables import Column
from jointlab.web.dependencies import Chosen, CurrentLab, Names, Offset
from jointlab.web.pages.forms import field_input, field_inputs
from jointlab.web.rendering import page

pages = APIRouter()

ROWS_PER_PAGE = 50
_USUAL = ("diameter", "stiffness", "yield_load", "peak_load", "peak_disp", "flags", "campaign", "configuration")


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
        columns=["id", "specimen", *(split_names(columns) or _USUAL), "accepted_by", "recipe"],
        sort=sort,
        limit=ROWS_PER_PAGE,
        offset=offset,
        recipe=chosen.recipe,
        removed=removed,
    ).table(chosen.units)
    asked = {"specimen", *(name.lower() for name in split_names(columns))}
    unasked = {"id", "accepted_by", "recipe"} - asked
    recipes = sorted({row["recipe"] for row in table.rows})
    own = lab.service.browsing.columns().get("Your own columns", [])
    return page(
        request,
        "specimens.html",
        table=replace(
            table, columns=[one for one in (*table.columns[1:], table.columns[0]) if one.name not in unasked]
        ),
        offset=offset,
        limit=ROWS_PER_PAGE,
        sort=sort[0] if sort else "",
        removed=removed,
        filters=chosen.filters,
        recipe=", ".join(recipes) or (chosen.recipe or lab.recipe()).name,
        result_ids={} if chosen.recipe else lab.service.review.result_ids([row["id"] for row in table.rows]),
        settable=[
            *field_inputs(SETTABLE, chosen.units),
            *(field_input(column, None, chosen.units) for column in (Column.of(CAMPAIGN), *own)),
        ],
        own_columns=own,
        is_empty=not table.rows and not removed and lab.service.browsing.is_empty(),
    )
