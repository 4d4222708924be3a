"""Check for query parameters that a route does not take, which FastAPI would silently ignore."""

from fastapi import Request
from fastapi.dependencies.models import Dependant
from starlette.concurrency import run_in_threadpool

from jointlab.errors import UsageError
from jointlab.web.dependencies import CurrentLab
from jointlab.web.settings import API

#: A page hands its whole query on to its downloads and figures.
_PAGE_PARAMETERS = {"against", "code", "figure", "source", "view"}


def _taken(dependant: Dependant) -> set[str]:
    return {one.alias for one in dependant.query_params}.union(*map(_taken, dependant.dependencies))


async def check_parameters(request: Request, lab: CurrentLab) -> None:
    """Refuse one that would have changed the outcome, like /fits?dry_run=true or ?diameter=12.7. Warn of the rest."""
    # An upload checks its own options, which may stand in the URL.
    if not request.query_params or request.scope["path"] == f"{API}/uploads":
        return
    taken = _taken(request.scope["route"].dependant)
    if not (unknown := request.query_params.keys() - taken):
        return
    if request.method != "GET":
        remedy = "/docs says what goes in the URL, and what in the JSON body."
        raise UsageError("this is not a parameter of the URL.", remedy, min(unknown))
    unknown -= _PAGE_PARAMETERS
    if unknown and "filter" in taken:
        groups = await run_in_threadpool(lab.service.browsing.columns)
        fields = {name for group in groups.values() for column in group for name in (column.stem, column.name)}
        if misplaced := unknown & {"filters", *fields}:
            raise UsageError("this is not a parameter.", "Write a filter like ?filter=diameter=12.7.", min(misplaced))
    for name in sorted(unknown):
        request.state.warnings.warn(f"{name} is not a parameter here, and was ignored. /docs lists them.")
