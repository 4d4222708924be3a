"""Routes that accept results, keep photos, and change many specimens at once."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from jointlab import workflows
from jointlab.errors import NotFoundError, UsageError
from jointlab.lab import Lab
from jointlab.service import Draft, id_filter
from jointlab.web.api.bodies import FieldValues, StrictBody
from jointlab.web.api.specimens import Change, Specimen, described
from jointlab.web.dependencies import CurrentLab, CurrentSettings, Id, Names, checked_filters
from jointlab.web.multipart import receive_files
from jointlab.web.responses import Json, Rows, disposition, rows_response

api = APIRouter(tags=["Review"])

_PREVIEW_PIXELS = 1200
#: Browsers show these without running anything. A PDF can hold scripts, so it is always a download.
_SHOWN_INLINE = ("image/jpeg", "image/png", "image/gif", "image/webp")
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}
_MULTIPART = {"multipart/form-data": {"schema": {"type": "object", "properties": {"files": _FILES}}}}


class Acceptance(Change):
    result_id: int | None = Field(None, description="The result that you looked at. Another is refused (409).")
    latest: bool = Field(False, description="In place of an older algorithm's accepted result, accept the new one.")


class Batch(StrictBody):
    ids: list[int] = Field([], description="The specimens.")
    filters: list[str] = Field([], description="Or every specimen that matches these, like configuration=A.")
    reason: str = Field("", description="Why, for the history.")
    dry_run: bool = Field(False, description="Store nothing, and say what would change.")

    def targets(self) -> workflows.Targets:
        return workflows.Targets(self.ids, checked_filters(self.filters))


class BatchEdit(Batch):
    fields: FieldValues = Field(description='Like {"moisture_content": 12}. null clears.')


class UndoableBatch(Batch):
    undo: bool = Field(False, description="Take it back.")


class BatchAcceptance(UndoableBatch):
    result_ids: dict[int, int | None] = Field({}, description="By specimen id, the result that you looked at.")
    latest: bool = Field(False, description="In place of an older algorithm's accepted results, accept the new.")


class BatchOutcome(Rows):
    message: str


class ReviewQueue(BaseModel):
    ids: list[int]


@api.get("/review-queue", response_model=ReviewQueue)
def review_queue(lab: CurrentLab, filter: Names) -> Response:
    """The specimens that need review, worst first."""
    return Json({"ids": lab.service.review.queue(checked_filters(filter))})


@api.post("/specimens/{id}/acceptance", response_model=Specimen)
def accept(request: Request, lab: CurrentLab, id: Id, body: Acceptance | None = None) -> Response:
    """Sign the specimen's result as right."""
    asked = body or Acceptance.model_validate({})
    targets = workflows.Targets([id], revisions={} if asked.revision is None else {id: asked.revision})
    seen = {} if asked.result_id is None else {id: asked.result_id}
    workflows.accept_results(lab.context, targets, asked.reason, latest=asked.latest, seen=seen)
    return described(request, lab, id)


@api.delete("/specimens/{id}/acceptance", response_model=Specimen)
def undo_acceptance(request: Request, lab: CurrentLab, id: Id, reason: str = "") -> Response:
    """Take the acceptance back."""
    workflows.accept_results(lab.context, workflows.Targets([id]), reason, undo=True)
    return described(request, lab, id)


def _outcome(request: Request, lab: Lab, done: workflows.BatchReport) -> Response:
    if done.stale and not done.dry_run:
        lab.fit(id_filter(done.stale))
    return rows_response(request, done.table().without(["stale"]).rows, message=str(done))


@api.post("/batch/accept", response_model=BatchOutcome)
def accept_many(request: Request, lab: CurrentLab, body: BatchAcceptance) -> Response:
    """Accept many results. Like every batch, it is all or nothing, and gives a row for each specimen that changes."""
    how = body.model_dump(include={"undo", "latest", "dry_run"})
    done = workflows.accept_results(lab.context, body.targets(), body.reason, seen=body.result_ids, **how)
    return _outcome(request, lab, done)


@api.post("/batch/edit", response_model=BatchOutcome)
def edit_many(request: Request, lab: CurrentLab, body: BatchEdit) -> Response:
    """Give many specimens the same values, and refit those whose results depend on them."""
    done = workflows.edit_specimens(lab.context, body.targets(), body.fields, body.reason, dry_run=body.dry_run)
    return _outcome(request, lab, done)


@api.post("/batch/exclude", response_model=BatchOutcome)
def exclude_many(request: Request, lab: CurrentLab, body: UndoableBatch) -> Response:
    """Leave many specimens out of the statistics. It needs a reason."""
    done = workflows.exclude_specimens(lab.context, body.targets(), body.reason, undo=body.undo, dry_run=body.dry_run)
    return _outcome(request, lab, done)


@api.post("/batch/remove", response_model=BatchOutcome)
def remove_many(request: Request, lab: CurrentLab, body: UndoableBatch) -> Response:
    """Hide many specimens. With `undo`, the filters choose among the removed."""
    done = workflows.remove_specimens(lab.context, body.targets(), body.reason, undo=body.undo, dry_run=body.dry_run)
    return _outcome(request, lab, done)


@api.delete("/fields/{name}", response_model=BatchOutcome)
def drop_field(request: Request, lab: CurrentLab, name: str, reason: str = "", dry_run: bool = False) -> Response:
    """Take a column of your own out of every specimen."""
    return _outcome(request, lab, workflows.drop_fields(lab.context, [name], reason, dry_run=dry_run))


@api.post("/specimens/{id}/photos", response_model=Specimen, openapi_extra={"requestBody": {"content": _MULTIPART}})
async def attach(request: Request, lab: CurrentLab, settings: CurrentSettings, id: Id) -> Response:
    """Attach photos or PDFs, of 32 MB each at most."""
    draft = await run_in_threadpool(Draft.new, lab.service.drafts_folder(settings.out))
    try:
        if options := await receive_files(request, draft, settings.limits):
            raise UsageError(f"This takes only files, not {next(iter(options))}.", "Send them in the field files.")
        await run_in_threadpool(_attach, lab, id, draft)
    finally:
        draft.discard()
    return await run_in_threadpool(described, request, lab, id)


def _attach(lab: Lab, id: int, draft: Draft) -> None:
    lab.attach(id, *(draft.files / name for name in draft.sizes()))


@api.get("/specimens/{id}/photos/{name}", response_class=Response)
def photo(
    lab: CurrentLab, id: Id, name: str, preview: Annotated[bool, Query(description="A small JPEG of it.")] = False
) -> Response:
    """A photo byte for byte, by its name or the start of its hash."""
    name, data = lab.photo(id, name)
    media_type = workflows.media_type_of(name, data)
    if preview:
        if (small := workflows.photo_preview(data, _PREVIEW_PIXELS)) is None:
            raise NotFoundError("it has no preview.", "Download it.", name)
        data, media_type = small, "image/jpeg"
    inline = media_type in _SHOWN_INLINE
    headers = {
        "content-disposition": disposition(name, "inline" if inline else "attachment"),
        "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    }
    return Response(data, media_type=media_type if inline else "application/octet-stream", headers=headers)


@api.delete("/specimens/{id}/photos/{name}", response_model=Specimen)
def detach(request: Request, lab: CurrentLab, id: Id, name: str) -> Response:
    """Take a photo off the specimen."""
    lab.detach(id, name)
    return described(request, lab, id)
