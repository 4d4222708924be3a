"""Build the FastAPI application from its routers."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, Depends, FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from jointlab.errors import JointlabError
from jointlab.lab import Lab
from jointlab.version import __version__
from jointlab.web.access import Gate
from jointlab.web.api import catalogue, groups, jobs, review, session, specimens, uploads
from jointlab.web.api.parameters import check_parameters
from jointlab.web.assets import Assets
from jointlab.web.pages import api_docs, configurations, regenerate, review_grid, specimen, specimen_list
from jointlab.web.problems import Problem, explain
from jointlab.web.responses import Json
from jointlab.web.settings import API, Settings
from jointlab.web.subjects import every_subject

_NAVIGATION = {
    "Upload": "/upload",
    "Review": "/review",
    "Specimens": "/specimens",
    "Configurations": "/configurations",
    "Report": "/report",
    "Regenerate": "/regenerate",
}


@asynccontextmanager
async def _running_jobs(app: FastAPI) -> AsyncIterator[None]:
    app.state.runner = app.state.lab.service.runner(own_process=app.state.settings.jobs_in_process)
    app.state.runner.start()
    try:
        yield
    finally:
        await run_in_threadpool(app.state.runner.stop)


def routers() -> list[tuple[str, APIRouter]]:
    """Every router, with its prefix."""
    modules = [uploads, specimens, review, groups, jobs, *every_subject(), catalogue, session]
    modules += [regenerate, review_grid, specimen_list, specimen, configurations, api_docs]
    kinds = ((API, "api"), ("", "pages"))
    return [(prefix, getattr(module, name)) for module in modules for prefix, name in kinds if hasattr(module, name)]


def create_app(lab: Lab, settings: Settings) -> FastAPI:
    """The service over `lab`, whose store is made if there is none."""
    lab.service.open()
    app = FastAPI(
        title="jointlab",
        version=__version__,
        openapi_url=None,
        default_response_class=Json,
        lifespan=_running_jobs,
        redirect_slashes=False,
    )
    app.state.lab, app.state.settings = lab, settings
    subjects = {name: path for one in every_subject() for name, path in getattr(one, "NAVIGATION", {}).items()}
    app.state.navigation = _NAVIGATION
    app.state.analyses = {name: path for name, path in subjects.items() if name not in _NAVIGATION}
    refused = {"model": Problem, "description": "Refused."}
    for prefix, router in routers():
        if prefix:
            app.include_router(
                router, prefix=prefix, responses={"4XX": refused}, dependencies=[Depends(check_parameters)]
            )
        else:
            app.include_router(router, include_in_schema=False)
    app.mount("/static", Assets())
    for kind in (JointlabError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, explain)
    app.add_middleware(Gate, lab=lab, settings=settings)
    return app
