"""The `Context` that analyses and workflows take: the store, the author and the observer."""

import getpass
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from jointlab.errors import StoreError
from jointlab.observer import Observer
from jointlab.store import jobs
from jointlab.store.database import Store


def default_author() -> str:
    try:
        return os.environ.get("JOINTLAB_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


@dataclass(frozen=True)
class Context:
    store: Store
    #: The name that goes into the history.
    author: str
    observer: Observer = field(default_factory=Observer)
    #: Set when the work is a job that is recorded already.
    job_id: int | None = None


@dataclass
class RunningJob:
    id: int
    outcome: dict[str, Any] = field(default_factory=dict)


@contextmanager
def recorded_job(context: Context, kind: str, request: Mapping[str, Any]) -> Iterator[RunningJob]:
    """Record the block as a job, with how it ended."""
    if context.job_id is not None:
        yield RunningJob(context.job_id)
        return
    with context.store.writing() as tx:
        job = RunningJob(jobs.add(tx, kind, request, context.author, "running"))
    try:
        yield job
    except BaseException as error:
        # The store itself may be what failed, and the first error is the one to show.
        with suppress(StoreError), context.store.writing() as tx:
            jobs.update(tx, job.id, status="failed", error=str(error) or "It was interrupted.")
        raise
    with context.store.writing() as tx:
        jobs.update(tx, job.id, status="done", outcome=job.outcome)
