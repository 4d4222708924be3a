"""Error responses with a cause and a remedy: JSON for the API, a page for a browser."""

import logging

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from jointlab.errors import ConflictError, JointlabError, NotFoundError, StoreError
from jointlab.service import UploadTooLargeError
from jointlab.web.rendering import page
from jointlab.web.responses import Json

log = logging.getLogger("jointlab")

_STATUSES = ((UploadTooLargeError, 413), (NotFoundError, 404), (ConflictError, 409), (StoreError, 503))
_HTTP_ERROR_TEXTS = {
    400: ("The request's body cannot be read.", "Send JSON in UTF-8."),
    404: ("There is nothing at this address.", "/docs lists what there is."),
    405: ("This address does not take that method.", "/docs lists what it takes."),
}


class Problem(BaseModel):
    cause: str = Field(description="What is wrong.")
    remedy: str = Field(description="What to do about it.")
    place: str = Field("", description="The file, specimen or parameter concerned.")


class Refusal(HTTPException):
    """A refusal with a status of its own."""

    def __init__(self, status: int, cause: str, remedy: str, place: str = "") -> None:
        super().__init__(status, cause, {"www-authenticate": "Bearer"} if status == 401 else None)
        self.problem = Problem(cause=cause, remedy=remedy, place=place)


def _diagnose(error: Exception) -> tuple[int, Problem]:
    if isinstance(error, Refusal):
        return error.status_code, error.problem
    if isinstance(error, JointlabError):
        status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 422)
        if isinstance(error, StoreError):
            # Where the store lies is for whoever runs the server.
            log.error("%s", error)
            return status, Problem(cause=error.cause, remedy="Try again, and tell whoever runs the server.", place="")
        return status, Problem(cause=error.cause, remedy=error.remedy or "Correct it.", place=error.place)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:] or first["loc"]))
        return 422, Problem(cause=f"{first['msg']}.", remedy="/docs says what the request takes.", place=place)
    if isinstance(error, HTTPException):
        cause, remedy = _HTTP_ERROR_TEXTS.get(error.status_code, (error.detail, "/docs describes the API."))
        return error.status_code, Problem(cause=cause, remedy=remedy, place="")
    if isinstance(error, ClientDisconnect):
        return 400, Problem(cause="The connection broke.", remedy="Send it again.", place="")
    log.error("A request failed.", exc_info=error)
    remedy = "What was stored is safe. The server's log has the details: please report them."
    return 500, Problem(cause=f"jointlab itself failed ({type(error).__name__}).", remedy=remedy, place="")


def explain(request: Request, error: Exception) -> Response:
    status, problem = _diagnose(error)
    response: Response
    if request.scope["path"].startswith("/api/") or "text/html" not in request.headers.get("accept", ""):
        response = Json(problem.model_dump(), status)
    else:
        response = page(request, "sign_in.html" if status == 401 else "problem.html", problem=problem, status=status)
        response.status_code = status
    response.headers.update(getattr(error, "headers", None) or {})
    return response
