"""Routes that upload files: directly, or as a draft that can be previewed and corrected first."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, BeforeValidator, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from jointlab.arguments import parse_pairs
from jointlab.errors import UsageError
from jointlab.lab import Lab
from jointlab.parsing.numbers import number_if_text
from jointlab.service import ID_PATTERN, Draft, UploadOptions
from jointlab.tables import Row
from jointlab.web.api.bodies import FieldValues, Job, Reading, accepted
from jointlab.web.dependencies import CurrentLab, CurrentSettings
from jointlab.web.multipart import receive_files
from jointlab.web.problems import Refusal
from jointlab.web.responses import MEDIA_TYPES, Json, download
from jointlab.web.settings import Settings
from jointlab.workflows import template

api = APIRouter(tags=["Upload"])

#: An upload that waits for its job looks this often: soon at first, and then less.
_FIRST_POLL_S, _SLOWEST_POLL_S = 0.03, 0.5


class Options(Reading):
    campaign: str | None = Field(None, description="It wins over a sheet's campaign column. By default, uploads.")
    fields: FieldValues = Field({}, description='Values for every specimen, like {"diameter": "0.5in"}.')
    pattern: str | None = Field(None, description="Takes fields from the names, like {configuration}-{replicate}.")
    dates: str | None = Field(None, description="How to read 01/02/2024 in a sheet: day-first or month-first.")
    stress: str | None = Field(None, description="What a fatigue sheet's bare stress holds: range, amplitude or max.")
    stress_ratio: Annotated[float | None, BeforeValidator(number_if_text)] = Field(
        None, description="Least over greatest stress, where a fatigue sheet has none."
    )
    replace: bool = Field(False, description="Replace the log of a specimen that has another. The old one is kept.")
    per_file: dict[str, Reading] = Field({}, description="Reading options for single files, by name.")
    leave_out: list[str] = Field([], description="Files not to store, by name.")

    def for_lab(self, request: Request) -> UploadOptions:
        if self.replace and not request.state.visitor.may_write:
            raise Refusal(403, "Your token may add tests, but not replace a log.", "Ask for a write token.")
        per_file = {name: own.reading() for name, own in self.per_file.items()}
        plain = self.model_dump(include={"campaign", "fields", "pattern", "replace", "leave_out"})
        sheet = self.model_dump(include={"dates", "stress", "stress_ratio"})
        return UploadOptions(
            **plain,
            adds_only=not request.state.visitor.may_write,
            sheet=sheet,
            reading=self.reading(),
            per_file=per_file,
        )


class FormOptions(Options):
    set: list[str] = Field([], description="FIELD=VALUE for every specimen, as an easier way to give fields.")
    dry_run: bool = Field(False, description="Store nothing, and show how each file is read.")
    wait: bool = Field(True, description="With false, answer 202 with the job at once.")


class Report(BaseModel):
    message: str
    dry_run: bool
    refused: int = Field(description="How many of the items were refused.")
    items: list[dict[str, Any]] = Field(description="file, campaign, specimen, status, detail, and the main results.")
    warnings: list[str]
    logs: dict[str, Any] = Field({}, description="In a dry run: each log's columns, and its curves, thinned.")


class Waiting(BaseModel):
    id: str
    files: dict[str, int] = Field(description="Each file's size in bytes, by name.")


def _multipart(**options: Any) -> dict[str, Any]:
    """The body is read by hand, so it is described by hand."""
    files = {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}
    described = files | {"description": "Logs, sheets and zip archives. A name may hold folders."}
    schema = {"type": "object", "required": ["files"], "properties": {"files": described, **options}}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


_AS_JSON, _REPEATED = ("fields", "per_file"), ("set", "leave_out")
_FORM = {
    name: {"type": "string", "description": f"JSON. {schema['description']}"} if name in _AS_JSON else schema
    for name, schema in FormOptions.model_json_schema()["properties"].items()
}


def _form_options(request: Request, sent: dict[str, list[str]]) -> FormOptions:
    """An option may stand in the form or in the URL."""
    given: dict[str, Any] = {}
    for name in dict.fromkeys([*sent, *request.query_params]):
        texts = sent.get(name, []) + request.query_params.getlist(name)
        if name not in _REPEATED and len(set(texts)) > 1:
            raise UsageError(f"{name} is given twice.", "Give it once.")
        try:
            given[name] = texts if name in _REPEATED else json.loads(texts[0]) if name in _AS_JSON else texts[0]
        except (ValueError, RecursionError):
            raise UsageError("this is not JSON.", 'Write it like {"diameter": 12.7}.', name) from None
    try:
        options = FormOptions.model_validate(given)
    except ValidationError as error:
        raise RequestValidationError([one | {"loc": ("body", *one["loc"])} for one in error.errors()]) from None
    for name, value in parse_pairs(options.set).items():
        if options.fields.setdefault(name, value) != value:
            raise UsageError(f"{name} is given twice.", "Give it in set or in fields.")
    return options


@asynccontextmanager
async def _new_draft(lab: Lab, settings: Settings) -> AsyncIterator[Draft]:
    """Nothing is left of a request that is refused."""
    draft = await run_in_threadpool(Draft.new, lab.service.drafts_folder(settings.out))
    try:
        yield draft
    except BaseException:
        draft.discard()
        raise


@api.post("/uploads", response_model=Report, responses={202: {"model": Job}}, openapi_extra=_multipart(**_FORM))
async def upload(request: Request, lab: CurrentLab, settings: CurrentSettings) -> Response:
    """Store logs and sheets, and fit them.

    One bad file does not stop the others: look at `refused`. If nothing could be stored, the status is 422.
    """
    async with _new_draft(lab, settings) as draft:
        options = _form_options(request, await receive_files(request, draft, settings.limits))
        if options.dry_run:
            report = await run_in_threadpool(lab.service.preview, draft, options.for_lab(request), settings.limits)
            await run_in_threadpool(draft.discard)
            return Json(report)
        job = await run_in_threadpool(lab.service.jobs.upload, draft, options.for_lab(request), settings.limits)
    started = accepted(request, job)
    if not options.wait:
        return started
    pause = _FIRST_POLL_S
    while job["status"] in ("queued", "running"):
        if await request.is_disconnected():
            return started
        await asyncio.sleep(pause)
        pause = min(1.3 * pause, _SLOWEST_POLL_S)
        job = await run_in_threadpool(lab.service.jobs.get, job["id"])
    await run_in_threadpool(draft.discard)
    return _reported(job)


def _reported(job: Row) -> Response:
    outcome = job["outcome"]
    if job["status"] == "failed":
        return Json(outcome or {"cause": job["error"], "remedy": "Send the files again.", "place": ""}, 422)
    if outcome["refused"] == len(outcome["items"]):
        cause = " ".join(["Nothing was stored.", *(item["detail"] for item in outcome["items"][:1])])
        return Json({"cause": cause, "remedy": "items says what each file needs.", "place": "", **outcome}, 422)
    return Json(outcome)


def _draft(lab: CurrentLab, settings: CurrentSettings, id: Annotated[str, Path(pattern=ID_PATTERN)]) -> Draft:
    return Draft.find(lab.service.drafts_folder(settings.out), id)


FoundDraft = Annotated[Draft, Depends(_draft)]


@api.post("/drafts", status_code=201, response_model=Waiting, openapi_extra=_multipart())
async def new_draft(request: Request, lab: CurrentLab, settings: CurrentSettings) -> Response:
    """Send files to look at before they are stored. They wait for three days."""
    async with _new_draft(lab, settings) as draft:
        response = await add_files(request, draft, settings)
    response.status_code = 201
    return response


@api.post("/drafts/{id}/files", response_model=Waiting, openapi_extra=_multipart())
async def add_files(request: Request, draft: FoundDraft, settings: CurrentSettings) -> Response:
    """Add files to a draft. One with the name of an earlier one replaces it."""
    if options := await receive_files(request, draft, settings.limits):
        raise UsageError(f"A draft takes only files, not {next(iter(options))}.", "Give options to preview and store.")
    return Json({"id": draft.id, "files": await run_in_threadpool(draft.sizes)})


@api.post("/drafts/{id}/preview", response_model=Report)
def preview(
    request: Request, lab: CurrentLab, draft: FoundDraft, settings: CurrentSettings, options: Options | None = None
) -> Response:
    """See how each file is read, and what storing would do."""
    return Json(lab.service.preview(draft, (options or Options.model_validate({})).for_lab(request), settings.limits))


@api.post("/drafts/{id}/store", status_code=202, response_model=Job)
def store(
    request: Request, lab: CurrentLab, draft: FoundDraft, settings: CurrentSettings, options: Options | None = None
) -> Response:
    """Store a draft's files and fit them. The job's outcome is what /uploads answers."""
    chosen = (options or Options.model_validate({})).for_lab(request)
    return accepted(request, lab.service.jobs.upload(draft, chosen, settings.limits))


@api.delete("/drafts/{id}", status_code=204)
def discard(draft: FoundDraft) -> None:
    """Throw a draft away."""
    draft.discard()


@api.get("/sheet-template", response_class=Response)
def sheet_template(format: Literal["xlsx", "csv"] = "xlsx") -> Response:
    """An empty specimen sheet."""
    return download(template(f".{format}"), f"specimens.{format}", MEDIA_TYPES[format])
