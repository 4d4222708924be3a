"""Fatigue: S–N lines, the categories, Chen's shift and the checks of steel bolts."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response, UploadFile
from pydantic import BaseModel, BeforeValidator

from jointlab import analyses
from jointlab.analyses import CONFIDENCE, MAX_SN_GROUPS, SURVIVAL
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.parsing.numbers import number_if_text
from jointlab.tables import Table
from jointlab.web.responses import warnings_of
from jointlab.web.subjects import (
    Chosen,
    CurrentLab,
    Drawn,
    Format,
    Id,
    Json,
    Rows,
    download,
    figure_response,
    page,
    table_response,
)

NAVIGATION = {"Fatigue": "/fatigue"}
api = APIRouter(tags=["Fatigue"])
pages = APIRouter()

Options = dict[str, Any]
Code = Annotated[Literal["aashto", "en", "none"], Query(description="The categories to draw.")]
_TYPED = BeforeValidator(number_if_text)


def _text(description: str) -> Any:
    return Query(description=description, max_length=500)


def _fitting(
    chosen: Chosen,
    by: Annotated[str | None, _text("Fields to group by; by default campaign, geometry and stress ratio.")] = None,
    slope: Annotated[float | None, Query(description="Fixes the slope, such as 3."), _TYPED] = None,
    section: Annotated[Literal["gross", "net"] | None, Query(description="What a load range acts on.")] = None,
    survival: Annotated[float, Query(description="The share that outlives the design line."), _TYPED] = SURVIVAL,
    confidence: Annotated[float, Query(description="The confidence in that."), _TYPED] = CONFIDENCE,
) -> Options:
    line = {"by": by, "slope": slope, "section": section, "survival": survival, "confidence": confidence}
    return line | {"recipe": chosen.recipe}


def _looking_up(
    stress_range: Annotated[str | None, _text("Gives the life at this range: 120 (MPa) or 17ksi.")] = None,
    cycles: Annotated[str | None, _text("Gives the range at this life.")] = None,
    spectrum: Annotated[bool, Query(description="Variable amplitude: ranges below the threshold count.")] = False,
) -> Options:
    return {"stress_range": stress_range or None, "cycles": cycles, "spectrum": spectrum}


def _shifting(
    nominal: Annotated[str | None, _text("Net-section stress: 200 (MPa) or 29.1ksi; by default its own.")] = None,
    at: Annotated[str | None, _text("Distance from the hole; by default where local stress is nominal.")] = None,
) -> Options:
    return {"nominal": nominal or None, "at": at or None}


def _checking(
    chosen: Chosen,
    grade: Annotated[Literal["A325", "A490"] | None, Query(description="For specimens that name none.")] = None,
    edge: Literal["rolled", "sheared"] = "rolled",
) -> Options:
    return {"grade": grade, "edge": edge, "recipe": chosen.recipe}


def _path_options(
    campaign: Annotated[str | None, _text("With it, a specimen that is not there yet is made.")] = None,
    distance: Annotated[str | None, _text("The column of distance: its name or number.")] = None,
    stress: Annotated[str | None, _text("The column of stress.")] = None,
    distance_unit: Annotated[str | None, _text("It overrides the file's.")] = None,
    stress_unit: Annotated[str | None, _text("It overrides the file's.")] = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: Annotated[str | None, _text("The text encoding.")] = None,
    worksheet: Annotated[str | None, _text("The worksheet: its name or number.")] = None,
) -> Options:
    columns = {"distance": distance, "stress": stress, "distance_unit": distance_unit, "stress_unit": stress_unit}
    given = columns | {"campaign": campaign, "decimal": decimal, "encoding": encoding, "worksheet": worksheet}
    return {name: value or None for name, value in given.items()}


async def _only_a_file(request: Request) -> None:
    """/uploads takes its options in the form. Here, a unit that was sent so would be ignored."""
    if others := (await request.form()).keys() - {"file"}:
        raise UsageError("this is not a field of the form.", "Give the options in the URL.", min(others))


Fitting = Annotated[Options, Depends(_fitting)]
LookingUp = Annotated[Options, Depends(_looking_up)]
Shifting = Annotated[Options, Depends(_shifting)]
Checking = Annotated[Options, Depends(_checking)]
Specimen = Annotated[str, Query(description="A specimen's name, or campaign/name.", max_length=1001)]
Names = Annotated[str, _text("Categories or codes, like B,112 or aashto. By default, all.")]


class Stored(BaseModel):
    message: str
    warnings: list[str]


@api.get("/fatigue", response_model=Rows)
def lines(request: Request, lab: CurrentLab, chosen: Chosen, fitting: Fitting, format: Format = "json") -> Response:
    """Each group's S–N line, and the categories that it meets."""
    return table_response(
        request, analyses.fit_sn_lines(lab.context, chosen.filters, **fitting).table(chosen.units), format, "fatigue"
    )


@api.get("/fatigue/specimens", response_model=Rows)
def tests(request: Request, lab: CurrentLab, chosen: Chosen, fitting: Fitting, format: Format = "json") -> Response:
    """Each fatigue test, with its stress range and how it lies against its line."""
    table = analyses.fit_sn_lines(lab.context, chosen.filters, **fitting).table(chosen.units, specimens=True)
    return table_response(request, table, format, "fatigue-tests")


@api.get("/fatigue/figure", response_class=Response)
def diagram(lab: CurrentLab, drawn: Drawn, chosen: Chosen, fitting: Fitting, code: Code = "aashto") -> Response:
    """The S–N diagram."""
    return figure_response(
        lambda: lab.plot_fatigue(chosen.filters, code=code, units=chosen.units, **fitting), drawn, "s-n-diagram"
    )


@api.get("/fatigue/categories", response_model=Rows)
def categories(
    request: Request, chosen: Chosen, looking_up: LookingUp, names: Names = "", format: Format = "json"
) -> Response:
    """The categories of AASHTO and EN 1993-1-9: life at a range, range at a life, and the threshold."""
    return table_response(
        request, analyses.list_categories(names, **looking_up).table(chosen.units), format, "categories"
    )


@api.get("/fatigue/shift", response_model=Rows)
def shift(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    open_hole: Specimen,
    bolted: Specimen,
    how: Shifting,
    format: Format = "json",
) -> Response:
    """A bolted plate's category by Chen's proposal, which is for finite life only."""
    return table_response(
        request, analyses.shift_category(lab.context, open_hole, bolted, **how).table(chosen.units), format, "shift"
    )


@api.get("/fatigue/shift/figure", response_class=Response)
def shift_figure(
    lab: CurrentLab, drawn: Drawn, chosen: Chosen, open_hole: Specimen, bolted: Specimen, how: Shifting
) -> Response:
    """The two stress paths, and the point that their difference moves."""
    return figure_response(lambda: lab.plot_shift(open_hole, bolted, units=chosen.units, **how), drawn, "shift")


@api.get("/fatigue/bolt-checks", response_model=Rows)
def bolt_checks(request: Request, lab: CurrentLab, chosen: Chosen, how: Checking, format: Format = "json") -> Response:
    """Pretension, hole size and edge distances of steel specimens."""
    return table_response(
        request, analyses.check_bolts(lab.context, chosen.filters, **how).table(chosen.units), format, "bolt-checks"
    )


@api.get("/stress-paths", response_model=Rows)
def stress_paths(request: Request, lab: CurrentLab, chosen: Chosen, format: Format = "json") -> Response:
    """The specimens that have a stress path."""
    table = analyses.list_stress_paths(lab.context, chosen.filters).table(chosen.units)
    return table_response(request, table, format, "stress-paths")


@api.post("/stress-paths", response_model=Stored, dependencies=[Depends(_only_a_file)])
def add_stress_path(
    request: Request,
    lab: CurrentLab,
    specimen: Specimen,
    file: UploadFile,
    options: Annotated[Options, Depends(_path_options)],
) -> Response:
    """Store a simulated specimen's stress path."""
    name = (file.filename or "").replace("\\", "/").rpartition("/")[2][-200:] or "path"
    message = lab.add_stress_path(specimen, (name, file.file.read()), **options)
    return Json({"message": message, "warnings": warnings_of(request)})


@api.get("/stress-paths/{id}/original", response_class=Response)
def original_stress_path(lab: CurrentLab, id: Id) -> Response:
    """The file that a specimen's stress path was read from. `id` is the specimen's."""
    name, data = lab.original_stress_path(id)
    return download(data, name)


def _unlinked(groups: Table) -> Table:
    """A group may join or split configurations, so its name must not link to the page of one."""
    columns = [replace(one, stem="group") if one.name == "configuration" else one for one in groups.columns]
    rows = [{"group": row.get("configuration")} | row for row in groups.rows]
    headline = ["group" if name == "configuration" else name for name in groups.headline]
    return replace(groups, columns=columns, rows=rows, headline=headline)


@pages.get("/fatigue")
def lines_page(request: Request, lab: CurrentLab, chosen: Chosen, fitting: Fitting, code: Code = "aashto") -> Response:
    found = analyses.fit_sn_lines(lab.context, chosen.filters, **fitting)
    groups, each = _unlinked(found.table(chosen.units)), found.table(chosen.units, specimens=True)
    drawn = sum(bool(row["n"]) for row in groups.rows)
    return page(request, "fatigue/lines.html", groups=groups, tests=each, drawn=drawn, most_drawn=MAX_SN_GROUPS)


@pages.get("/fatigue/categories")
def categories_page(request: Request, chosen: Chosen, looking_up: LookingUp, names: Names = "") -> Response:
    return page(
        request, "fatigue/categories.html", table=analyses.list_categories(names, **looking_up).table(chosen.units)
    )


@pages.get("/fatigue/shift")
def shift_page(
    request: Request, lab: CurrentLab, chosen: Chosen, how: Shifting, open_hole: Specimen = "", bolted: Specimen = ""
) -> Response:
    table = problem = None
    try:
        table = (
            analyses.shift_category(lab.context, open_hole, bolted, **how).table(chosen.units)
            if open_hole and bolted
            else None
        )
    except (InputError, NotFoundError, UsageError) as error:
        problem = error
    paths = analyses.list_stress_paths(lab.context).table(chosen.units)
    names = [f"{row['campaign']}/{row['specimen']}" for row in paths.rows]
    return page(request, "fatigue/shift.html", table=table, problem=problem, paths=paths, names=names)


@pages.get("/fatigue/bolt-checks")
def bolt_checks_page(request: Request, lab: CurrentLab, chosen: Chosen, how: Checking) -> Response:
    return page(
        request,
        "fatigue/bolts.html",
        table=analyses.check_bolts(lab.context, chosen.filters, **how).table(chosen.units),
    )
