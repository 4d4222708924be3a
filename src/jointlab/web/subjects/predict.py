"""The Predict page and its routes: load–slip, bolt groups and multilinear springs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from jointlab import analyses
from jointlab.analyses import OPTIONS_OF
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.web.dependencies import Choice, checked_filters
from jointlab.web.responses import rows_response
from jointlab.web.subjects import (
    Chosen,
    CurrentLab,
    Drawn,
    Format,
    Rows,
    download,
    figure_response,
    page,
    table_response,
)

if TYPE_CHECKING:
    from jointlab.analyses import Prediction
    from jointlab.lab import Lab

NAVIGATION = {"Predict": "/predict"}
api = APIRouter(tags=["Predictions"])
pages = APIRouter()

#: The parameters that give each source's law.
_SOURCES = {
    "stored": ("configuration", "filter"),
    "typed": ("A", "B", "A90", "B90"),
    "table": ("kim_lee", "table_units"),
}
_MAX_NAME_LENGTH = 500


class PredictedRows(Rows):
    law: str


def _about(description: str) -> Any:
    return Query(description=description, max_length=4000)


@dataclass
class PredictParameters:
    """A bare number is in N, mm or degrees; any value may carry its unit."""

    configuration: Annotated[
        list[str] | None,
        Query(description="A configuration or campaign/configuration; twice, for one at 0° and one at 90°."),
    ] = None
    A: Annotated[str | None, _about("A of a typed law, like -38kN.")] = None
    B: Annotated[str | None, _about("Its B, like -0.49.")] = None
    A90: Annotated[str | None, _about("A across the grain.")] = None
    B90: Annotated[str | None, _about("B across the grain.")] = None
    kim_lee: Annotated[str | None, _about("Kim and Lee's Table 5: wood-to-steel or wood-to-wood.")] = None
    table_units: Annotated[str | None, _about("The units to read Table 5 in, like kgf,cm.")] = None
    max_slip: Annotated[str | None, _about("Where the law ends, which sets the capacity.")] = None
    show: Annotated[str | None, _about("load-slip, joint, moment-rotation or spring.")] = None
    angle: Annotated[str | None, _about("Angles to the grain, like 0,30,90.")] = None
    slip: Annotated[str | None, _about("Give the load at these slips.")] = None
    load: Annotated[str | None, _about("Give the slip under these loads.")] = None
    bolts: Annotated[str | None, _about("Each bolt's x,y, with x along the grain: 0,0 0,120.")] = None
    axial: Annotated[str | None, _about("N, along the grain.")] = None
    shear: Annotated[str | None, _about("V, across the grain.")] = None
    moment: Annotated[str | None, _about("M, anticlockwise, like 2kNm.")] = None
    segments: Annotated[int | None, Query(description="A spring's most segments.")] = None

    def prediction(self, lab: "Lab", chosen: Choice, **changes: Any) -> "Prediction":
        options = vars(self) | changes
        names = checked_filters(options.pop("configuration") or [])
        if len(names) > 2 or any(len(name) > _MAX_NAME_LENGTH for name in names):
            raise UsageError("The configurations are too many or too long.", "Name one, or one at 0° and one at 90°.")
        return lab.prediction(names, chosen.filters, recipe=chosen.recipe, units=chosen.units, **options)


Question = Annotated[PredictParameters, Depends()]


@api.get("/predictions", response_model=PredictedRows)
def predictions(
    request: Request, lab: CurrentLab, chosen: Chosen, asked: Question, format: Format = "json"
) -> Response:
    """Load–slip, a bolt group's response or a multilinear spring, from a stored, typed or published law."""
    prediction = asked.prediction(lab, chosen)
    if format != "json":
        return table_response(request, prediction.table, format, "prediction")
    return rows_response(request, prediction.table.rows, law=prediction.law)


@api.get("/predictions/figure", response_class=Response)
def prediction_figure(lab: CurrentLab, drawn: Drawn, chosen: Chosen, asked: Question) -> Response:
    """The same prediction as a figure."""
    return figure_response(asked.prediction(lab, chosen).figure, drawn, "prediction")


@api.get("/predictions/opensees", response_class=Response)
def opensees(
    lab: CurrentLab, chosen: Chosen, asked: Question, tag: int = 1, language: Literal["tcl", "py"] = "tcl"
) -> Response:
    """The multilinear springs as OpenSees materials, numbered from `tag`."""
    lines = asked.prediction(lab, chosen, show="spring").opensees(tag, python=language == "py")
    return download(lines.encode(), f"springs.{language}", "text/plain; charset=utf-8")


@pages.get("/predict")
def predict_page(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    asked: Question,
    source: Literal["stored", "typed", "table"] | None = None,
) -> Response:
    given = {name for name, value in request.query_params.multi_items() if value.strip()}
    implied = next((name for name, own in _SOURCES.items() if given & set(own)), "stored")
    shown_source = source or implied
    show = asked.show if asked.show in OPTIONS_OF else "joint" if asked.bolts else "load-slip"
    prediction = problem = None
    if given & {name for own in _SOURCES.values() for name in own}:
        try:
            prediction = asked.prediction(lab, chosen, show=show)
        except (UsageError, InputError, NotFoundError) as error:  # shown beside the form, which keeps what was typed
            problem = error
    return page(
        request,
        "predict/predict.html",
        source=shown_source,
        show=show,
        SOURCES=_SOURCES,
        OPTIONS_OF=OPTIONS_OF,
        configurations=_configurations(lab, chosen) if shown_source == "stored" else {},
        prediction=prediction,
        problem=problem,
    )


def _configurations(lab: "Lab", chosen: Choice) -> dict[str, str]:
    """Those that have a fitted law, each with its label."""
    columns = ("campaign", "configuration", "load_angle")
    rows = (
        analyses.list_specimens(
            lab.context, "A=*", "excluded=false", columns=columns, sort=columns[:2], recipe=chosen.recipe
        )
        .table()
        .rows
    )
    angles = {f"{row['campaign']}/{row['configuration']}": row["load_angle_deg"] for row in rows}
    return {name: name if angle is None else f"{name} ({angle:g}°)" for name, angle in angles.items()}
