"""specimens.json: what another store needs to know of each specimen, beside its curve and files.

A deposit is untrusted, so every value is checked as it is read. A released format is only ever added to.
"""

import datetime
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from jointlab.fields import Value

RECORDS = "specimens.json"
#: Raised when an earlier release could not load a deposit whole.
FORMAT = 1

Sha256 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Count = Annotated[int, Field(ge=0, lt=2**31)]
Word = Annotated[str, Field(pattern=r"^\w{1,100}$")]
Time = Annotated[
    AwareDatetime,
    Field(ge=datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC), lt=datetime.datetime(9999, 1, 1, tzinfo=datetime.UTC)),
]
Scalar = bool | Annotated[int, Field(ge=-(2**63), lt=2**63)] | float | str


class _Checked(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False)


class DateValue(_Checked):
    """JSON has no dates, and a text that looks like one must stay text."""

    date: datetime.date


class FileRecord(_Checked):
    """An original file. The manifest's `sources` say where it lies."""

    name: str
    sha256: Sha256


class CurveRecord(_Checked):
    """`CurveFacts`, as JSON."""

    #: None in a published version, which has no originals.
    source_sha256: Sha256 | None
    file_name: str
    position: Count = 0
    title: str = ""
    options: dict[str, str] = {}
    points: Count
    digest: Sha256
    load_column: str
    load_unit: str = "N"
    disp_column: str
    disp_unit: str = "mm"
    warnings: tuple[str, ...] = ()
    flags: tuple[Word, ...] = ()
    preamble: dict[str, str] = {}


class OverrideRecord(_Checked):
    kind: Literal["window", "trim", "slip", "tare", "channels", "exclude"]
    value: dict[str, bool | float | str | list[float]]
    reason: str
    author: str
    at: Time


class AcceptanceRecord(_Checked):
    """With the result that was accepted, unless that is the values which the sheet reports."""

    reason: str
    author: str
    at: Time
    algorithm_version: Count | None = None
    values: dict[str, float] = {}
    flags: tuple[Word, ...] = ()
    #: The displacements and loads for the pooled A and B. Only for an earlier algorithm's result: no fit gives them.
    ab_sample: Annotated[list[tuple[float, float]], Field(min_length=3, max_length=10_000)] | None = None


class StressPathRecord(_Checked):
    file: FileRecord
    distance_mm: Annotated[list[float], Field(min_length=2)]
    stress_MPa: list[float]


class SpecimenRecord(_Checked):
    #: As in the Parquet files.
    id: Count
    campaign: str
    name: str
    configuration: str
    #: By name, in N, mm, MPa and degrees.
    fields: dict[str, Scalar | DateValue] = {}
    extras: dict[str, Scalar | DateValue] = {}
    reported: dict[str, float] = {}
    sheet: FileRecord | None = None
    #: What the sheet said, before any edit.
    sheet_values: dict[str, Scalar] = {}
    #: The curve in curves.parquet.
    curve: CurveRecord | None = None
    #: The log as it was ingested, where an override has chosen other channels.
    ingested: CurveRecord | None = None
    overrides: list[OverrideRecord] = []
    acceptance: AcceptanceRecord | None = None
    photos: list[FileRecord] = []
    stress_path: StressPathRecord | None = None


def as_recorded(values: Mapping[str, Value]) -> dict[str, Scalar | DateValue]:
    return {
        name: DateValue(date=value) if isinstance(value, datetime.date) else value
        for name, value in sorted(values.items())
    }


def as_values(recorded: Mapping[str, Scalar | DateValue]) -> dict[str, Value | None]:
    return {name: value.date if isinstance(value, DateValue) else value for name, value in recorded.items()}
