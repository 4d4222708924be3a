"""Signing a browser in and out."""

from fastapi import APIRouter, Request, Response

from jointlab.web.access import COOKIE, secret_of
from jointlab.web.responses import Json

api = APIRouter(tags=["Session"])

_SIGNED_IN_FOR_S = 30 * 24 * 3600


@api.get("/session")
def who(request: Request) -> Response:
    """The token's `name`, and whether it `may_write`."""
    return Json({"name": request.state.visitor.name, "may_write": request.state.visitor.may_write})


@api.post("/session")
def sign_in(request: Request) -> Response:
    """Give a browser a cookie that stands for this request's token, until that is revoked."""
    response = who(request)
    if secret := secret_of(request):
        # The origin is the browser's own word for its scheme, whatever a proxy has done since.
        secure = request.scope["scheme"] == "https" or request.headers.get("origin", "").startswith("https:")
        response.set_cookie(COOKIE, secret, _SIGNED_IN_FOR_S, httponly=True, samesite="lax", secure=secure)
    return response


@api.delete("/session")
def sign_out() -> Response:
    """Drop the cookie."""
    response = Json({})
    response.delete_cookie(COOKIE, httponly=True, samesite="lax")
    return response
