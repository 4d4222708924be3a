"""The Simulate page, the route that starts its job, and those of a simulated specimen's figures and VTU file."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from jointlab import analyses, workflows
from jointlab.analyses import SimulationFigure
from jointlab.errors import NotFoundError
from jointlab.tables import Row, Table
from jointlab.web.api.bodies import Job, StrictBody, accepted
from jointlab.web.dependencies import Units, checked_filters
from jointlab.web.subjects import (
    Chosen,
    CurrentLab,
    Drawn,
    Format,
    Id,
    Rows,
    download,
    figure_response,
    page,
    table_response,
)

NAVIGATION = {"Simulate": "/simulate"}
api = APIRouter(tags=["Simulate"])
pages = APIRouter()

OptionalId = Annotated[int | None, Query(ge=0, le=2**31 - 1)]
_JOBS_LOOKED_AT = 50


class SimulateBody(StrictBody):
    filters: list[str] = Field([], description="The specimens to simulate, like campaign=gfrp.")
    model: str | None = Field(None, description="pin-plate, hill, splice or splice-slip; by default the material's.")
    calibrate: list[str] = Field([], description="Filters for the tests that set the model's constant.")
    sweep: list[str] = Field([], description="Like e_over_d=2,3,4. Every combination is run.")
    at: str | None = Field(None, description="From the hole's edge to where a splice's Δσ is read, like 1/32in.")


@api.post("/simulations", status_code=202, response_model=Job)
def simulate(request: Request, lab: CurrentLab, body: SimulateBody) -> Response:
    """Simulate specimens, and store each result as a simulated specimen."""
    filters, calibrate, sweep = map(checked_filters, (body.filters, body.calibrate, body.sweep))
    return accepted(request, lab.service.jobs.simulate(filters, body.model, calibrate, sweep, body.at))


def _table(job: Row, units: str) -> Table | None:
    if job["kind"] != "simulate":
        raise NotFoundError(f"Job {job['id']} is no simulation.", "Use the id that came back when it was started.")
    outcome = job["outcome"]
    return (
        workflows.simulation_table(outcome["rows"], outcome["swept"]).in_units(units)
        if job["status"] == "done"
        else None
    )


@api.get("/simulations/{id}", response_model=Rows)
def simulation_rows(request: Request, lab: CurrentLab, id: Id, units: Units = "N", format: Format = "json") -> Response:
    """The rows of a simulation job that is done."""
    if (table := _table(lab.service.jobs.get(id), units)) is None:
        raise NotFoundError(f"Job {id} is not done, so it has no rows.", f"/jobs/{id} says how it stands.")
    return table_response(request, table, format, "simulations")


@api.get("/specimens/{id}/simulation/figure", response_class=Response)
def simulation_figure(
    lab: CurrentLab, drawn: Drawn, id: Id, figure: SimulationFigure = "stress", units: Units = "N"
) -> Response:
    """A simulated specimen's mesh and stresses at its peak, or its curve over the tests."""
    return figure_response(lambda: lab.plot_simulation(id, figure=figure, units=units), drawn, figure)


@api.get("/specimens/{id}/simulation/vtu", response_class=Response)
def simulation_vtu(lab: CurrentLab, id: Id) -> Response:
    """A simulated specimen's mesh, stresses and displacements at its peak, for ParaView."""
    stored = analyses.stored_simulation(lab.context, id)
    return download(stored.vtu(), f"{stored.specimen.description.name}.vtu")


@api.get("/specimens/{id}/simulation/decks/{name}", response_class=Response)
def simulation_deck(lab: CurrentLab, id: Id, name: str) -> Response:
    """A CalculiX input file of a simulated specimen: bolted.inp, open-hole.inp or slip.inp."""
    if name not in (decks := lab.simulation_decks(id)):
        raise NotFoundError("The specimen has no deck of that name.", f"It has {', '.join(decks)}.")
    return download(decks[name], name)


@pages.get("/simulate")
def simulate_page(
    request: Request, lab: CurrentLab, chosen: Chosen, job: OptionalId = None, shown: OptionalId = None
) -> Response:
    run = None if job is None else lab.service.jobs.get(job)
    table = _table(run, chosen.units) if run else None
    stored = (
        {row["simulated_id"]: row["simulated_specimen"] for row in table.rows if row["simulated_id"]} if table else {}
    )
    tests = analyses.list_specimens(lab.context, chosen.filters, "kind!=simulated", columns="id", limit=0).table()
    shown = shown if shown in stored else next(iter(stored), None)
    return page(
        request,
        "simulate/simulate.html",
        filters=chosen.filters,
        count=tests.total,
        models=workflows.simulation_models(),
        run=run,
        table=table,
        stored=stored,
        shown=shown,
        simulated=shown and analyses.stored_simulation(lab.context, shown),
        earlier=[one for one in lab.service.jobs.newest(_JOBS_LOOKED_AT) if one["kind"] == "simulate"],
    )
