"""The server's settings and size limits."""

import ipaddress
from dataclasses import dataclass, field
from pathlib import Path

from jointlab.service import Limits

API = "/api/v1"


@dataclass(frozen=True)
class Settings:
    #: Where the datasets are published.
    out: Path = Path("datasets")
    #: Whether every request needs a token.
    login: bool = False
    limits: Limits = field(default_factory=Limits.from_environment)
    #: In a process of their own, jobs cannot hold up pages. Threads start sooner.
    jobs_in_process: bool = True


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "127.0.0.1", "::1", "0.0.0.0", "localhost.example.org")]
    [True, True, True, False, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
