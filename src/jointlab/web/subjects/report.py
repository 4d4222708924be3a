"""The Report page and its route."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse

from jointlab import analyses
from jointlab.web.responses import disposition
from jointlab.web.subjects import Chosen, CurrentLab, page

NAVIGATION = {"Report": "/report"}
api = APIRouter(tags=["Report"])
pages = APIRouter()

#: The report carries its style and its pictures inside it, and needs nothing else.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
_LISTED = 200


# With HTMLResponse as its class, the refusals would be described as HTML too.
@api.get("/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
def report(
    lab: CurrentLab,
    chosen: Chosen,
    title: Annotated[str | None, Query(description="The heading.", max_length=300)] = None,
    curves: Annotated[Literal["all", "review", "none"], Query(description="Which curves to draw.")] = "all",
    download: Annotated[bool, Query(description="Save it instead of showing it.")] = False,
) -> Response:
    """The chosen specimens' report, as one self-contained HTML file. Each curve takes about a third of a second."""
    # One process, so that a few readers cannot take all the server's cores.
    html = lab.report(chosen.filters, title=title, curves=curves, recipe=chosen.recipe, units=chosen.units, workers=1)
    saved = disposition(f"{title or 'report'}.html", "attachment" if download else "inline")
    headers = {"content-security-policy": _POLICY, "content-disposition": saved}
    return HTMLResponse(html.encode(errors="replace"), headers=headers)


@pages.get("/report")
def report_page(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    from jointlab.workflows import MAX_CURVES, MAX_SPECIMENS

    def count(*filters: str) -> int:
        return (
            analyses.list_specimens(lab.context, chosen.filters, filters, columns="id", limit=0, recipe=chosen.recipe)
            .table()
            .total
            or 0
        )

    return page(
        request,
        "report/report.html",
        table=analyses.list_specimens(lab.context, chosen.filters, limit=_LISTED, recipe=chosen.recipe).table(
            chosen.units
        ),
        counts={"all": count("points=*"), "review": count("points=*", "needs_review=true"), "none": 0},
        most_curves=MAX_CURVES,
        most_specimens=MAX_SPECIMENS,
    )
