"""Routes that list, show, edit and override specimens."""

import math
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from jointlab import Recipe, analyses
from jointlab.lab import Lab
from jointlab.service import POINTS
from jointlab.web.api.bodies import FieldValues, Reading, StrictBody
from jointlab.web.dependencies import (
    Chosen,
    CurrentLab,
    Drawn,
    Format,
    Id,
    Names,
    Offset,
    RecipeName,
    Units,
    checked_filters,
    named_recipe,
)
from jointlab.web.responses import Json, Rows, download, figure_response, table_response, warnings_of

api = APIRouter(tags=["Specimens"])

PAGE, MAX_PAGE = 100, 10_000
Finite = Annotated[float | None, Query(allow_inf_nan=False)]


class Specimen(BaseModel):
    id: int
    revision: int = Field(description="Send it with a change, which is refused (409) if another came first.")
    removed: bool
    row: dict[str, Any] = Field(description="Its fields and results, as /specimens gives them.")
    overrides: list[dict[str, Any]]
    result_id: int | None = Field(description="The result in the row. Send it with an acceptance.")
    photos: list[dict[str, Any]]
    log: dict[str, Any] | None = Field(description="How its log was read.")
    history: list[dict[str, Any]] = Field(description="Oldest first.")
    warnings: list[str]


class Change(StrictBody):
    reason: str = Field("", description="Why, for the history.")
    revision: int | None = Field(None, description="The revision that the change was made on.")


class Edit(Change):
    fields: FieldValues = Field(description='Like {"diameter": "0.5in"}. null clears; specimen and campaign rename.')


class Overrides(Change):
    reason: str = Field(description="Why, for the history.")
    window: str | None = Field(None, description="The linear portion: 2kN..9kN or 0.4mm..1.1mm.")
    trim: str | None = Field(None, description="The displacements to keep, like 0..12.")
    slip: str | None = Field(None, description="The slip plateau, like 0.5..1.8, or none.")
    tare: str | None = Field(None, description="The reading at zero load.")
    load: str | None = Field(None, description="Another column of the log as load.")
    disp: str | None = Field(None, description="Another as displacement.")
    exclude: bool = Field(False, description="Leave the specimen out of the statistics.")


def described(request: Request, lab: Lab, id: int, recipe: Recipe | None = None, units: str = "N") -> Response:
    details = lab.show(id, recipe=recipe)
    stored = details.stored
    log = stored.curve and {**vars(stored.curve.facts), "channels": details.channels}
    return Json(
        {
            "id": stored.id,
            "revision": stored.revision,
            "removed": stored.removed,
            "row": details.table.in_units(units).rows[0],
            "overrides": [vars(override) for override in stored.overrides],
            "result_id": details.result_id,
            "photos": [photo._asdict() for photo in details.photos],
            "log": log,
            "history": [event._asdict() for event in details.history],
            "warnings": warnings_of(request),
        }
    )


def _refitted(request: Request, lab: Lab, id: int) -> Response:
    if lab.show(id).table.rows[0]["stale"]:
        lab.fit(f"id={id}")
    return described(request, lab, id)


@api.get("/specimens", response_model=Rows)
def specimens(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    columns: Names,
    sort: Names,
    limit: Annotated[int | None, Query(ge=0, le=MAX_PAGE, description=f"By default {PAGE}; a download, all.")] = None,
    offset: Offset = 0,
    removed: Annotated[bool, Query(description="The removed specimens instead.")] = False,
    format: Format = "json",
) -> Response:
    """A row for each specimen that matches every filter, with its fields and results.

    `columns` and `sort` take names, repeated or with commas between. A leading - turns the order.
    """
    table = analyses.list_specimens(
        lab.context,
        chosen.filters,
        columns=columns,
        sort=sort,
        limit=PAGE if limit is None and format == "json" else limit,
        offset=offset,
        recipe=chosen.recipe,
        removed=removed,
    ).table(chosen.units)
    return table_response(request, table, format, "specimens")


@api.get("/specimens/{id}", response_model=Specimen)
def specimen(request: Request, lab: CurrentLab, id: Id, recipe: RecipeName = None, units: Units = "N") -> Response:
    """One specimen, with its overrides and history."""
    return described(request, lab, id, named_recipe(lab, recipe), units)


@api.patch("/specimens/{id}", response_model=Specimen)
def edit(request: Request, lab: CurrentLab, id: Id, body: Edit) -> Response:
    """Set fields, and refit the specimen if they bear on its results."""
    lab.edit(id, body.fields, reason=body.reason, revision=body.revision)
    return _refitted(request, lab, id)


@api.delete("/specimens/{id}", response_model=Specimen)
def remove(request: Request, lab: CurrentLab, id: Id, reason: str = "") -> Response:
    """Hide a specimen from every query and dataset. Nothing is deleted."""
    lab.remove(id, reason=reason)
    return described(request, lab, id)


@api.post("/specimens/{id}/restore", response_model=Specimen)
def restore(request: Request, lab: CurrentLab, id: Id, reason: str = "") -> Response:
    """Bring a removed specimen back."""
    lab.remove(id, reason=reason, undo=True)
    return _refitted(request, lab, id)


@api.post("/specimens/{id}/overrides", response_model=Specimen)
def override(request: Request, lab: CurrentLab, id: Id, body: Overrides) -> Response:
    """Overrule the automatic choice, and refit the specimen."""
    lab.override(id, **body.model_dump())
    return described(request, lab, id)


@api.delete("/specimens/{id}/overrides/{kind}", response_model=Specimen)
def undo(
    request: Request, lab: CurrentLab, id: Id, kind: str, reason: str = "", revision: int | None = None
) -> Response:
    """End an override (window, trim, slip, tare, channels, exclude, or all), and refit the specimen."""
    lab.undo_override(id, kind, reason=reason, revision=revision)
    return described(request, lab, id)


@api.post("/specimens/{id}/reread", response_model=Specimen)
def reread(request: Request, lab: CurrentLab, id: Id, body: Reading) -> Response:
    """Read the stored original again with other columns or units, and refit. The old curve is kept."""
    lab.reread(id, **body.reading())
    return _refitted(request, lab, id)


@api.get("/specimens/{id}/curve")
def curve(
    lab: CurrentLab,
    id: Id,
    recipe: RecipeName = None,
    window: str | None = None,
    trim: str | None = None,
    slip: str | None = None,
    tare: str | None = None,
    from_mm: Finite = None,
    to_mm: Finite = None,
    points: Annotated[int, Query(ge=10, le=100_000)] = POINTS,
) -> Response:
    """The raw and prepared curves in N and mm, thinned to `points`, with the construction and results.

    `window`, `trim`, `slip` and `tare` try an override without saving it. `from_mm` and `to_mm` add detail there.
    """
    trial = {"window": window or None, "trim": trim or None, "slip": slip or None, "tare": tare or None}
    ends = (-math.inf if from_mm is None else from_mm, math.inf if to_mm is None else to_mm)
    span = None if from_mm is None and to_mm is None else ends
    return Json(lab.service.curves.construction(id, named_recipe(lab, recipe), trial, span, points))


@api.get("/specimens/{id}/figure", response_class=Response)
def figure(lab: CurrentLab, drawn: Drawn, id: Id, recipe: RecipeName = None, units: Units = "N") -> Response:
    """The construction as a figure for print."""
    chosen, name = named_recipe(lab, recipe), lab.show(id).stored.description.name
    return figure_response(lambda: lab.plot(id, recipe=chosen, units=units), drawn, name)


@api.get("/specimens/{id}/methods", response_model=Rows)
def methods(request: Request, lab: CurrentLab, id: Id, units: Units = "N", format: Format = "json") -> Response:
    """The specimen under every method, side by side."""
    return table_response(request, analyses.compare_methods(lab.context, id).table(units), format, "methods")


@api.get("/specimens/{id}/original", response_class=Response)
def original(lab: CurrentLab, id: Id, sheet: bool = False, sha256: str | None = None) -> Response:
    """The log as it was uploaded; or the `sheet`; or the earlier log whose hash starts so."""
    found = lab.original(id, sha256=sha256, sheet=sheet)
    return download(found.data, found.name)


@api.get("/specimens/{id}/neighbours")
def neighbours(lab: CurrentLab, id: Id, filter: Names) -> Response:
    """The ids of the `previous`, the `next` and the `next_to_review` among the chosen specimens."""
    return Json(lab.service.browsing.neighbours(id, checked_filters(filter)))
