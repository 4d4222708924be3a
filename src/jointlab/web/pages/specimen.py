"""The page of one specimen, where it is reviewed and corrected."""

from fastapi import APIRouter, Request, Response
from starlette.responses import RedirectResponse

from jointlab.fields import CAMPAIGN, SETTABLE, SPECIMEN
from jointlab.results import RESULTS
from jointlab.tables import Column, known_flags, method_results, method_title
from jointlab.web.dependencies import Chosen, CurrentLab, Id, Offset
from jointlab.web.pages.forms import field_input, field_inputs
from jointlab.web.rendering import page, url

pages = APIRouter()

_MAIN = "yield_load,yield_disp,yield_low,yield_high,stiffness,origin,proportional_limit,peak_load,peak_disp,A,B,ab_r2"


@pages.get("/specimen")
def by_name(request: Request, lab: CurrentLab, name: str) -> Response:
    return RedirectResponse(url(request, f"/specimens/{lab.show(name).stored.id}", name=None))


@pages.get("/specimens/{id}")
def specimen(request: Request, lab: CurrentLab, chosen: Chosen, id: Id, of: Offset = 0) -> Response:
    """`of` is how long the review queue was when it was started."""
    details = lab.show(id, recipe=chosen.recipe)
    described, units = details.stored.description, chosen.units
    table = details.table.in_units(units)
    row = table.rows[0]
    results = {field.name for field in (*RESULTS, *method_results())}
    shown = {column.stem: column for column in table.columns if column.stem.removeprefix("reported_") in results}
    own = lab.service.browsing.columns().get("Your own columns", [])
    inputs = [
        field_input(Column.of(SPECIMEN), described.name, units),
        field_input(Column.of(CAMPAIGN), described.campaign, units),
        *field_inputs(SETTABLE, units, described.fields),
        *(field_input(column, details.table.rows[0].get(column.name), units) for column in own),
    ]
    # The yield needs the diameter, so its box is in view even when it is empty.
    empty = [one for one in inputs if not one.value and one.column.stem != "diameter"]
    queue = lab.service.review.queue(chosen.filters)
    of, at = max(of, len(queue)), queue.index(id) if id in queue else -1
    following = [other for other in (*queue[at + 1 :], *queue[: at + 1]) if other != id]
    recipe = chosen.recipe or lab.recipe(campaign=described.campaign)
    return page(
        request,
        "specimen.html",
        details=details,
        stored=details.stored,
        row=row,
        main=[shown.pop(name) for name in _MAIN.split(",")],
        further=list(shown.values()),
        flags={flag.name: vars(flag) for flag in known_flags().values()},
        inputs=[one for one in inputs if one not in empty],
        empty_inputs=empty,
        neighbours=lab.service.browsing.adjacent(id, chosen.filters),
        queue={"of": of, "left": len(queue), "place": at >= 0 and of - len(queue) + at + 1},
        next_to_review=following[0] if following else None,
        replicates=lab.service.browsing.replicates(described.campaign, described.configuration, id),
        method=method_title(recipe),
        may_accept=details.row["recipe"] == lab.recipe(campaign=described.campaign).name
        and details.row["flags"] != ["no_curve"],
    )
