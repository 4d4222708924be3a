"""Request and response models that several routes share."""

from datetime import datetime
from typing import Any, Literal

from fastapi import Request, Response
from pydantic import BaseModel, ConfigDict, Field

from jointlab.tables import Row
from jointlab.web.responses import Json
from jointlab.web.settings import API

FieldValues = dict[str, str | bool | int | float | None]


class StrictBody(BaseModel):
    """A request body that refuses unknown fields, since ignoring a misspelt one would give a wrong number."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Reading(StrictBody):
    """How to read a log. What is left out, the reader decides."""

    load: str | None = Field(None, description="The load column: its name or number, or several to average.")
    disp: str | None = Field(None, description="The displacement column, likewise.")
    load_unit: str | None = Field(None, description="Such as kN or lbf. It overrides the file's.")
    disp_unit: str | None = Field(None, description="Such as mm or in. It overrides the file's.")
    decimal: str | None = Field(None, description="The decimal mark: point or comma.")
    encoding: str | None = Field(None, description="The text encoding, such as cp1250.")
    worksheet: str | None = Field(None, description="The one worksheet to read: its name or number.")

    def reading(self) -> dict[str, str]:
        return {name: value for name in Reading.model_fields if (value := getattr(self, name))}


class Job(BaseModel):
    id: int
    kind: str = Field(description="upload, fit, preview, publish or simulate.")
    status: Literal["queued", "running", "done", "failed"]
    step: str = Field(description="What it is doing; done and total count this step.")
    done: int
    total: int
    message: str = Field(description="What came of it, in a sentence.")
    error: str | None = Field(description="Why it failed, and what to do.")
    cancelled: bool = Field(description="Whether it failed because someone cancelled it.")
    can_cancel: bool
    author: str
    request: dict[str, Any]
    outcome: dict[str, Any] | None
    created_at: datetime
    updated_at: datetime


def accepted(request: Request, job: Row) -> Response:
    request.app.state.runner.wake()
    return Json(job, 202, {"location": f"{API}/jobs/{job['id']}"})
