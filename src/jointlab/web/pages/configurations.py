"""The Configurations page, and the page of one configuration."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from jointlab import analyses
from jointlab.analyses import BY_CONFIGURATION, STANDARDS, STRENGTHS
from jointlab.errors import NotFoundError, UsageError
from jointlab.results import RESULTS
from jointlab.service import name_filter
from jointlab.tables import Column, as_printed
from jointlab.web.dependencies import Chosen, CurrentLab, Offset
from jointlab.web.rendering import page

pages = APIRouter()

ROWS_PER_PAGE = 50
_LISTED = (
    "configuration,campaign,n,n_needs_review,stiffness_mean,yield_load_mean,yield_load_cov,"
    "peak_load_mean,peak_load_cov,A,B"
)
_OF_SPECIMENS = (
    "id,points,specimen,diameter,stiffness,yield_load,peak_load,peak_disp,A,B,failure_mode,flags,accepted_by"
)
_DESCRIBED = ("stiffness", "proportional_limit", "yield_load", "yield_disp", "peak_load", "peak_disp", "ductility")


@pages.get("/configurations")
def configurations(request: Request, lab: CurrentLab, chosen: Chosen, offset: Offset = 0) -> Response:
    every = lab.service.browsing.configurations(chosen.filters, chosen.recipe)
    own = every[offset : offset + ROWS_PER_PAGE]
    # Each group costs a pooled fit, so only this page's are summarised.
    narrowing = [name_filter(column, *(key[at] for key in own)) for at, column in enumerate(BY_CONFIGURATION)]
    table = analyses.summarise(lab.context, chosen.filters, narrowing, recipe=chosen.recipe).table()
    rows = [row for row in table.rows if (row["campaign"], row["configuration"]) in own]
    shown = replace(table, rows=rows, total=len(every)).only(_LISTED.split(","))
    return page(
        request,
        "configurations.html",
        table=shown.in_units(chosen.units),
        offset=offset,
        limit=ROWS_PER_PAGE,
        is_empty=not rows and lab.service.browsing.is_empty(),
    )


@pages.get("/configurations/paper")
def paper_table(
    request: Request, lab: CurrentLab, chosen: Chosen, by: str = "", against: str = "", results: str = ""
) -> Response:
    table, problem = None, None
    try:
        found = analyses.summarise(lab.context, chosen.filters, by=by, against=against, recipe=chosen.recipe)
        table = as_printed(analyses.paper_table(lab.context, found, results, chosen.units))
    except (NotFoundError, UsageError) as error:
        # On this page, where the form can mend it.
        problem = str(error)
    return page(request, "paper_table.html", table=table, problem=problem)


@pages.get("/configuration")
def configuration(request: Request, lab: CurrentLab, chosen: Chosen, campaign: str, name: str) -> Response:
    filters = lab.service.browsing.configuration_filters(campaign, name)
    summary = analyses.summarise(lab.context, filters, recipe=chosen.recipe).table()
    in_units = summary.in_units(chosen.units)
    members = analyses.list_specimens(lab.context, filters, columns=_OF_SPECIMENS, recipe=chosen.recipe).table(
        chosen.units
    )
    results = {field.name: replace(Column.of(field), system=chosen.units) for field in RESULTS}
    group = in_units.rows[0]
    strengths = [results[column.stem] for column in STRENGTHS]
    reasons = {one.title: [group[f"{column.name}_{one.key}_reason"] for column in strengths] for one in STANDARDS}
    lacking = {title: why[-1] for title, why in reasons.items() if all(why)}
    return page(
        request,
        "configuration.html",
        campaign=campaign,
        name=name,
        filters=filters,
        group=group,
        columns={column.stem + column.tail: column for column in in_units.columns},
        law={name: summary.rows[0][name] for name in ("A_N", "B_per_mm", "ab_max_disp_mm")},
        described=[results[name] for name in _DESCRIBED],
        strengths=strengths,
        # The first that gives every value is in view, and the others are folded away.
        standards=sorted(
            (one for one in STANDARDS if one.title not in lacking), key=lambda one: any(reasons[one.title])
        ),
        lacking=lacking,
        modes=[(mode, int(count)) for mode, _, count in (one.rpartition(":") for one in group["failure_mode_counts"])],
        members=replace(members, headline=[column.name for column in members.columns[2:-1]]),
        with_curves=sum(row["points"] is not None for row in members.rows),
    )
