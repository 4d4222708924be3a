"""Check the address, bind the socket and run the server."""

import logging
import os
import socket
from collections.abc import Callable
from dataclasses import replace

import uvicorn

from jointlab.errors import JointlabError, UsageError
from jointlab.lab import Lab
from jointlab.web.app import create_app
from jointlab.web.settings import Settings, is_loopback

#: A request that is still open this long after Ctrl-C is cut off. Its job is in the store, and goes on later.
_CLOSE_WITHIN_S = 5
#: Longer than a proxy or a script keeps an idle connection, so that it never sends into one that is closing.
_KEEP_ALIVE_S = 75
#: Windows numbers its socket errors apart, and `os.strerror` calls them all "Unknown error".
_WINSOCK_REASONS = {
    10013: "Windows has reserved the port, or another program has it",
    10048: "Address already in use",
    10049: "this machine has no such address",
    11001: "no such address",
}


def serve(lab: Lab, host: str, port: int, settings: Settings, announce: Callable[[str], None]) -> None:
    """Run until interrupted. Any address but loopback needs a login."""
    settings = replace(settings, login=settings.login or not is_loopback(host))
    if settings.login and not lab.service.tokens.any_in_force():
        cause = (
            "A login needs a token" if is_loopback(host) else f"Other machines can reach {host}, so it needs a token"
        )
        raise UsageError(f"{cause}, and the store has none.", "Make one with jointlab token create NAME --write.")
    with _listen(host, port) as listener:
        app = create_app(lab, settings)
        logging.basicConfig(format="%(asctime)s %(message)s")
        name = f"[{host}]" if ":" in host else host
        announce(f"Serving {lab.location} at http://{name}:{listener.getsockname()[1]}")
        announce(f"{'Sign in with a token' if settings.login else 'Only this machine can open it'}. Ctrl-C stops it.")
        config = uvicorn.Config(
            app,
            log_level="warning",
            ws="none",
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_S,
            timeout_graceful_shutdown=_CLOSE_WITHIN_S,
        )
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = "no such address"
        if error.errno and error.errno > 0:
            reason = _WINSOCK_REASONS.get(error.errno) or os.strerror(error.errno)
        remedy = "Choose another with --port or --host, or stop the program that has it."
        raise JointlabError(f"Nothing can listen on {host}, port {port} ({reason}).", remedy) from None
    # Connections inherit it. Without it, each small answer waits 40 ms for the client's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
