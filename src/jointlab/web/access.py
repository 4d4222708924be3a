"""Authentication and authorisation, as middleware, so that it guards every route."""

import re
from dataclasses import dataclass

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jointlab.lab import Lab
from jointlab.web.problems import Refusal, explain
from jointlab.web.settings import API, Settings, is_loopback

COOKIE = "jointlab_token"
#: Far more than any JSON body needs. Uploads have the reader's limits instead.
MAX_BODY = 4 * 2**20

_TAKES_FILES = re.compile(rf"{API}/(uploads|drafts|drafts/[^/]+/files|specimens/[^/]+/photos)")
_UPLOADING = re.compile(rf"{API}/(uploads|drafts(/.*)?|specimens/[^/]+/photos)")
_HOST = re.compile(r"(?:\[(?P<six>[0-9a-fA-F:.]+)\]|(?P<name>[^:\[\]/@]+))(?::\d+)?")
_FROM_A_PROXY = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")
#: The hash is of nothing: plotly makes empty style elements, and fills them through the CSS object model.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


@dataclass(frozen=True)
class Visitor:
    #: The token's name. None on a server without login.
    name: str | None = None
    may_write: bool = True
    may_upload: bool = True


def secret_of(request: Request) -> str | None:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


class Gate:
    def __init__(self, app: ASGIApp, lab: Lab, settings: Settings) -> None:
        self._app, self._lab, self._settings = app, lab, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            if scope["type"] == "lifespan":
                await self._app(scope, receive, send)
            return
        request, started = Request(scope), False

        async def send_guarded(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started = True
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            self._check_site(request)
            if not scope["path"].startswith("/static/"):
                request.state.visitor = await self._admit(request)
            await self._app(scope, receive if _TAKES_FILES.fullmatch(scope["path"]) else _capped(receive), send_guarded)
        except Exception as error:
            if started:
                raise
            response = await run_in_threadpool(explain, request, error)
            await response(scope, receive, send_guarded)

    def _check_site(self, request: Request) -> None:
        """Another site's page must not drive this one through its visitor's browser."""
        headers = request.headers
        host = headers.get("host", "").lower()
        if not self._settings.login:
            match = _HOST.fullmatch(host)
            if not (match and is_loopback(match["six"] or match["name"])) or any(map(headers.get, _FROM_A_PROXY)):
                remedy = "Open it as localhost. To share it, even through a proxy, start it with --login."
                raise Refusal(403, "This server has no login, so it answers only its own machine.", remedy)
        origin = headers.get("origin")
        foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
        embedded = headers.get("sec-fetch-site") == "cross-site" and headers.get("sec-fetch-mode") != "navigate"
        if foreign or embedded:
            remedy = "Use jointlab's own pages. A proxy must pass the Host header on unchanged."
            raise Refusal(403, "The request comes from another site.", remedy)

    async def _admit(self, request: Request) -> Visitor:
        secret = secret_of(request)
        if secret is None and not self._settings.login:
            return Visitor()
        secret = secret or request.cookies.get(COOKIE)
        token = await run_in_threadpool(self._lab.service.tokens.holder, secret) if secret else None
        if token is None:
            cause = "The token is unknown, or has been revoked." if secret else "This needs a token."
            raise Refusal(401, cause, "Get one from whoever runs the server, and send it as Authorization: Bearer.")
        is_write = request.method not in ("GET", "HEAD") and request.scope["path"] != f"{API}/session"
        if is_write and not (token.may_write or (token.may_upload and _UPLOADING.fullmatch(request.scope["path"]))):
            rights = "read and upload" if token.may_upload else "read"
            raise Refusal(403, f'The token "{token.name}" may only {rights}.', "Ask for a write token.")
        return Visitor(token.name, token.may_write, token.may_write or token.may_upload)


def _capped(receive: Receive) -> Receive:
    size = 0

    async def capped() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MAX_BODY:
            raise Refusal(413, f"The body is larger than {MAX_BODY:,} bytes.", f"Files go to {API}/uploads.")
        return message

    return capped
