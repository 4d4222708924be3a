"""Queue, list and cancel jobs. They are kept in the store, and so outlive the request and the server."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from jointlab import workflows
from jointlab.context import Context
from jointlab.errors import ConflictError, NotFoundError, UsageError
from jointlab.fitting.request import FitRequest, scope_of
from jointlab.reading import Limits
from jointlab.reduction import Recipe
from jointlab.service.browsing import name_filter
from jointlab.service.drafts import Draft
from jointlab.service.uploading import UploadOptions
from jointlab.service.versions import folder_of
from jointlab.specimens.scope import open_scope
from jointlab.store import jobs
from jointlab.store.database import Transaction
from jointlab.store.jobs import StoredJob
from jointlab.tables.table import Row
from jointlab.wording import listed

#: Each lane runs one job at a time, in order. An upload never waits behind a long fit.
UPLOADS, WORK = LANES = ("uploads", "work")
CANCELLED = "It was cancelled. What was finished is stored."
#: A command gives a sign of life only after each batch, which can be one very long curve.
_COMMAND_SILENT_FOR = timedelta(minutes=2)
#: The rest of a request can name folders on the server.
_SHOWN_OF_REQUEST = ("filters", "recipe", "force", "campaign", "model", "calibrate", "sweep", "at")


def silent_for(job: StoredJob) -> timedelta:
    return datetime.now(UTC) - job.updated_at


def _described(job: StoredJob) -> Row:
    status, error = job.status, job.error
    if job.lane is None and status == "running" and silent_for(job) > _COMMAND_SILENT_FOR:
        status, error = "failed", "The command that ran it was interrupted. What was finished is stored."
    return {
        "id": job.id,
        "kind": job.kind,
        "status": status,
        **{name: getattr(job, name) for name in ("step", "done", "total", "message", "author")},
        "error": error,
        "cancelled": error == CANCELLED,
        "can_cancel": job.lane is not None and status in ("queued", "running"),
        "request": {name: value for name, value in job.request.items() if name in _SHOWN_OF_REQUEST},
        "outcome": job.outcome,
        "created_at": job.created_at,
        "updated_at": job.updated_at,
    }


def _find(tx: Transaction, job_id: int) -> StoredJob:
    if (job := jobs.get(tx, job_id)) is None:
        raise NotFoundError(f"There is no job {job_id}.", "Use the id that came back when it was started.")
    return job


class JobQueue:
    """Adds and follows jobs. A request is validated here, so that it is refused before it is queued."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def fit(self, request: FitRequest, *, dry_run: bool) -> Row:
        asked = self._checked(request) | {"force": request.force}
        if request.campaign is not None:
            asked |= {"campaign": request.campaign, "shared_recipe": request.shared_recipe}
        return self._add("preview" if dry_run else "fit", asked, WORK)

    def publish(self, out: Path, recipe: Recipe | None, campaign: str | None = None) -> Row:
        filters = [name_filter("campaign", campaign)] if campaign else []
        if campaign:
            with self._context.store.reading() as tx:
                scope = open_scope(tx, filters)
                found = [name for name, _ in scope.view.distinct("campaign", scope.selection)]
            if campaign not in found:
                raise NotFoundError(f'There is no campaign "{campaign}".', "Give its name exactly.")
            if len(found) > 1:
                raise UsageError(f"A filter cannot tell {listed(found)} apart.", "Rename one of them first.")
        asked = self._checked(FitRequest(filters, recipe))
        return self._add("publish", asked | {"out": str(folder_of(out, campaign).absolute())}, WORK)

    def simulate(
        self, filters: Sequence[str], model: str | None, calibrate: Sequence[str], sweep: Sequence[str], at: str | None
    ) -> Row:
        workflows.simulate_request(filters, model, calibrate, sweep, at=at)
        self._checked(FitRequest(calibrate))
        asked = {"model": model, "calibrate": list(calibrate), "sweep": list(sweep), "at": at}
        return self._add("simulate", self._checked(FitRequest(filters)) | asked, WORK)

    def upload(self, draft: Draft, options: UploadOptions, limits: Limits) -> Row:
        options.request(draft.files, limits)
        request = {"draft": str(draft.folder.absolute()), "options": asdict(options), "limits": asdict(limits)}
        return self._add("upload", request, UPLOADS)

    def get(self, job_id: int) -> Row:
        with self._context.store.reading() as tx:
            return _described(_find(tx, job_id))

    def newest(self, limit: int) -> list[Row]:
        """Fits, previews and publications, without their outcomes."""
        with self._context.store.reading() as tx:
            return [_described(job) for job in jobs.newest(tx, limit, WORK)]

    def cancel(self, job_id: int) -> Row:
        """A running job stops after its batch. One that has ended stays as it is."""
        with self._context.store.writing() as tx:
            job = _find(tx, job_id)
            if job.status == "queued":
                jobs.update(tx, job_id, status="failed", error=CANCELLED, cancel_requested=True)
            elif job.lane is None and _described(job)["status"] == "running":
                raise ConflictError("A command runs this job, not the server.", "Stop it where it was started.")
            elif job.lane and job.status == "running":
                jobs.update(tx, job_id, cancel_requested=True)
            return _described(_find(tx, job_id))

    def _checked(self, request: FitRequest) -> Row:
        with self._context.store.reading() as tx:
            scope = scope_of(tx, request)
            scope.view.count(scope.selection)
        chosen = scope.default.recipe
        named = {"recipe": chosen.name, "toml": chosen.to_toml()} if request.recipe else {}
        return {"filters": list(request.filters), **named}

    def _add(self, kind: str, request: Mapping[str, Any], lane: str) -> Row:
        with self._context.store.writing() as tx:
            return _described(_find(tx, jobs.add(tx, kind, request, self._context.author, "queued", lane)))
