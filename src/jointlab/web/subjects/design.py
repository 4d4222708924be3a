"""The Compare page and its routes."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from jointlab import analyses
from jointlab.analyses import ComparisonFigure
from jointlab.arguments import parse_pairs
from jointlab.web.responses import warnings_of
from jointlab.web.subjects import Chosen, CurrentLab, Drawn, Format, Rows, figure_response, page, table_response

NAVIGATION = {"Compare": "/compare"}
api = APIRouter(tags=["Design models"])
pages = APIRouter()

_FIGURES = {
    "predicted": "Predicted against tested",
    "curves": "Curves and models",
    "strength": "Strength against a ratio",
    "map": "Failure-mode map",
}
_VIEWS = {
    "configuration": "By configuration",
    "specimen": "By specimen",
    "modes": "Each mode's strength",
    "agreement": "Predicted and observed modes",
    "geometry": "Minimum geometry (FRP)",
}
_GROUPED_BY = {"configuration": "configuration", "agreement": "predicted_mode,observed_mode"}

By = Annotated[str | None, Query(description="configuration, model or any fields, with commas between.")]
Against = Annotated[str | None, Query(description="The strength figure's ratio; by default e_over_d.")]


@dataclass(frozen=True)
class Models:
    """Which models, and what stands in for the specimens' own fields."""

    names: str | None
    assume: dict[str, object]


def _models(
    assume: Annotated[
        list[str],
        Query(default_factory=list, description="FIELD=VALUE, used but not stored. Repeat it, or put ; between."),
    ],
    model: Annotated[str | None, Query(description="Like nds,ec5; by default those for the materials.")] = None,
) -> Models:
    return Models(model, dict(parse_pairs(filter(str.strip, ";".join(assume).split(";")))))


ChosenModels = Annotated[Models, Depends(_models)]


def _options(chosen: Chosen, models: Models) -> dict[str, Any]:
    return {"model": models.names, "assume": models.assume, "recipe": chosen.recipe}


@api.get("/comparisons", response_model=Rows)
def comparisons(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    models: ChosenModels,
    by: By = None,
    modes: Annotated[bool, Query(description="A row for each mode's strength.")] = False,
    format: Format = "json",
) -> Response:
    """Nominal strengths beside the tests: a row a specimen and model, or with `by` each group's bias and scatter."""
    table = analyses.compare_models(lab.context, chosen.filters, by=by, modes=modes, **_options(chosen, models)).table(
        chosen.units
    )
    return table_response(request, table, format, "comparisons")


@api.get("/comparisons/geometry", response_model=Rows)
def minimum_geometry(
    request: Request, lab: CurrentLab, chosen: Chosen, models: ChosenModels, format: Format = "json"
) -> Response:
    """Each configuration of pultruded FRP against the least distances of six design manuals."""
    table = analyses.check_geometry(lab.context, chosen.filters, assume=models.assume).table(chosen.units)
    return table_response(request, table, format, "minimum-geometry")


@api.get("/comparisons/figure", response_class=Response)
def comparison_figure(
    lab: CurrentLab,
    drawn: Drawn,
    chosen: Chosen,
    models: ChosenModels,
    figure: ComparisonFigure = "predicted",
    by: By = None,
    against: Against = None,
) -> Response:
    """A figure of the comparisons, with a panel for each value of the fields in `by`."""
    options = _options(chosen, models)
    options.update(figure=figure, by=by, against=against, units=chosen.units)
    return figure_response(lambda: lab.plot_comparison(chosen.filters, **options), drawn, f"compare-{figure}")


@pages.get("/compare")
def compare_page(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    models: ChosenModels,
    view: Literal["configuration", "specimen", "modes", "agreement", "geometry"] = "configuration",
    figure: ComparisonFigure = "predicted",
    against: Against = None,
) -> Response:
    from jointlab.analyses import MODELS

    query: dict[str, Any] = {"by": _GROUPED_BY.get(view), "modes": view == "modes"}
    comparison = analyses.compare_models(lab.context, chosen.filters, **query, **_options(chosen, models))
    by_model = replace(comparison, by=["model"]).table(chosen.units)
    if view == "geometry":
        rows = analyses.check_geometry(lab.context, chosen.filters, assume=models.assume).table(chosen.units)
    else:
        rows = comparison.table(chosen.units)
    why_not = replace(comparison, by=()).why_no_figure(figure, against)
    # What is missing or assumed is too much for the top of the page, and has a panel of its own.
    warnings = warnings_of(request)
    about_models = [warning for warning in warnings if "specimen: " in warning or "specimens: " in warning]
    warnings[:] = [
        warning for warning in warnings if warning not in about_models and "model,assumptions" not in warning
    ]
    about_models += [
        f"{row['model']}: {text}"
        for row in by_model.rows
        for text in row["assumptions"] or ()
        if not any(row["model"] in warning and text in warning for warning in about_models)
    ]
    return page(
        request,
        "design/compare.html",
        models={name: model.title for name, model in MODELS.items()},
        figures=_FIGURES,
        views=_VIEWS,
        figure=figure,
        why_not=why_not,
        view=view,
        by_model=by_model,
        rows=rows,
        query=query,
        about_models=about_models,
    )
