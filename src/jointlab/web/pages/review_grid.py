"""The Review page: what is left to do, and a grid of thumbnails for each configuration."""

from fastapi import APIRouter, Request, Response
from starlette.responses import RedirectResponse

from jointlab import analyses
from jointlab.web.dependencies import Chosen, CurrentLab, Offset
from jointlab.web.rendering import page, url

pages = APIRouter()

#: The logs whose yield cannot be had yet.
NO_DIAMETER = ("diameter=null", "points=*", "excluded=false")


@pages.get("/review")
def review(request: Request, lab: CurrentLab, chosen: Chosen, offset: Offset = 0) -> Response:
    def count(*filters: str) -> int:
        return analyses.list_specimens(lab.context, chosen.filters, filters, columns="id", limit=0).table().total or 0

    groups, starts = lab.service.review.grid(chosen.filters, offset)
    return page(
        request,
        "review.html",
        queue=lab.service.review.queue(chosen.filters),
        groups=groups,
        offset=offset,
        total=starts[-1],
        previous=max((start for start in starts if start < offset), default=None),
        following=min((start for start in starts[:-1] if start > offset), default=None),
        accepted=count("points=*", "accepted=true"),
        excluded=count("points=*", "accepted=false", "excluded=true"),
        no_diameter=count(*NO_DIAMETER),
        no_diameter_filters=[*chosen.filters, *NO_DIAMETER],
        is_empty=not groups and lab.service.browsing.is_empty(),
    )


@pages.get("/review/start")
def start(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
    """To the worst curve, or to the Review page when the queue is empty."""
    queue = lab.service.review.queue(chosen.filters)
    return RedirectResponse(url(request, f"/specimens/{queue[0]}", of=len(queue)) if queue else url(request, "/review"))
