"""The Upload and Regenerate pages, which start jobs."""

from fastapi import APIRouter, Request, Response
from starlette.responses import RedirectResponse

from jointlab import analyses
from jointlab.fields import SETTABLE
from jointlab.tables import recipe_table
from jointlab.web.dependencies import Chosen, CurrentLab
from jointlab.web.pages.forms import field_inputs
from jointlab.web.rendering import page

pages = APIRouter()

#: What most uploads without a sheet need; the other fields are folded away.
_USUAL_FIELDS = ("diameter", "configuration", "fastener", "load_angle")


@pages.get("/")
def home() -> Response:
    return RedirectResponse("/specimens")


@pages.get("/upload")
def upload(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    return page(
        request,
        "upload.html",
        campaigns=[row["value"] for row in lab.service.browsing.values("campaign", []).rows],
        usual=field_inputs(_USUAL_FIELDS, chosen.units),
        others=field_inputs([name for name in SETTABLE if name not in _USUAL_FIELDS], chosen.units),
    )


@pages.get("/regenerate")
def regenerate(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    current = lab.recipe()
    return page(
        request,
        "regenerate.html",
        counts=lab.service.browsing.counts(),
        chosen_count=analyses.list_specimens(lab.context, chosen.filters, columns="id", limit=0).table().total,
        current=current,
        recipes=recipe_table(lab.recipes().values(), current.name).rows,
        filters=chosen.filters,
        campaigns=[row["value"] for row in lab.service.browsing.values("campaign", []).rows],
        own=lab.service.browsing.campaign_recipes(),
    )
