"""Preview an upload, or ingest and fit it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jointlab.context import Context
from jointlab.errors import JointlabError, UsageError
from jointlab.fitting.refit import FitRequest, fit
from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import NamePattern, SheetOptions, name_key, parse_assignments
from jointlab.reading.sources import Source
from jointlab.service.browsing import name_filter
from jointlab.service.curves import thinned
from jointlab.specimens.filters import id_ranges
from jointlab.specimens.scope import open_scope
from jointlab.store import specimens
from jointlab.tables.table import Row
from jointlab.workflows.ingest.read_task import ReadLog
from jointlab.workflows.ingest.report import IngestReport
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.workflow import ingest_files
from jointlab.workflows.reading_options import read_options

DEFAULT_CAMPAIGN = "uploads"
RESULTS_SHOWN = ("id", "configuration", "stiffness_N_per_mm", "yield_load_N", "peak_load_N", "flags", "needs_review")
#: Enough for a thumbnail to show a wrong column or a loop.
_PREVIEW_POINTS = 400
#: Few enough for one statement on either database.
_AT_ONCE = 200


@dataclass(frozen=True)
class UploadOptions:
    """As they were typed, so that a job can keep them as JSON."""

    campaign: str | None = None
    fields: Mapping[str, Any] = field(default_factory=dict)
    pattern: str | None = None
    #: The options of `SheetOptions` that logs do not share.
    sheet: Mapping[str, Any] = field(default_factory=dict)
    replace: bool = False
    adds_only: bool = False
    reading: Mapping[str, str] = field(default_factory=dict)
    per_file: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    leave_out: list[str] = field(default_factory=list)

    def request(self, files: Path, limits: Limits) -> IngestRequest:
        options = read_options(self.reading)
        sheet_options = SheetOptions(decimal=options.decimal, encoding=options.encoding, **self.sheet)
        return IngestRequest(
            paths=[files],
            uploaded_to=files,
            campaign=(self.campaign or "").strip() or None,
            default_campaign=DEFAULT_CAMPAIGN,
            values=parse_assignments(self.fields, SheetOptions(**self.sheet)),
            pattern=NamePattern(self.pattern) if self.pattern else None,
            options=options,
            file_options={name: _file_options(name, own) for name, own in self.per_file.items()},
            left_out=self.leave_out,
            sheet_options=sheet_options,
            limits=limits,
            replace=self.replace,
            adds_only=self.adds_only,
        )


def _file_options(name: str, options: Mapping[str, str]) -> ReadOptions:
    try:
        return read_options(options)
    except UsageError as error:
        raise UsageError(error.cause, error.remedy, name) from None


def _described(report: IngestReport) -> dict[str, Any]:
    return {
        "message": str(report),
        "dry_run": report.dry_run,
        "refused": len(report.refused),
        "items": [asdict(outcome) for outcome in report.outcomes],
        "warnings": report.warnings,
    }


def preview(context: Context, request: IngestRequest) -> dict[str, Any]:
    """What storing would do, and under `logs` how each file is read. Nothing is stored."""
    logs: dict[str, Row] = {}

    def watch(source: Source, options: ReadOptions, read: ReadLog | JointlabError) -> None:
        log = logs.setdefault(source.label, {"columns": _columns(source, options), "curves": []})
        for curve in [] if isinstance(read, JointlabError) else read.curves:
            disp, load, _ = curve.record()
            names = ("title", "points", "load_column", "load_unit", "disp_column", "disp_unit", "warnings")
            log["curves"].append(
                {name: getattr(curve.facts, name) for name in names} | thinned(disp, load, _PREVIEW_POINTS)
            )

    return _described(ingest_files(context, replace(request, dry_run=True), watch)) | {"logs": logs}


def _columns(source: Source, options: ReadOptions) -> list[Row]:
    """The columns of the file's longest table. A file that is refused needs them most."""
    from jointlab.reading.logs.file_tables import read_contents

    tables = []
    with suppress(Exception):  # the reading itself has said what is wrong with the file
        tables = read_contents(source.read(), source.label, options, source.limits).tables
    if not tables:
        return []
    table = max(tables, key=lambda table: len(table.lines))
    return [
        {"number": at, "name": heading.label, "unit": heading.unit, **_sample(column.numbers)}
        for at, (heading, column) in enumerate(zip(table.headings, table.columns, strict=True), 1)
    ]


def _sample(numbers: NDArray[np.float64]) -> Row:
    """Enough to tell a column that has no heading."""
    finite = numbers[np.isfinite(numbers)]
    lowest, highest = (float(finite.min()), float(finite.max())) if len(finite) else (None, None)
    return {"first": finite[:3].tolist(), "lowest": lowest, "highest": highest}


def store(context: Context, request: IngestRequest) -> dict[str, Any]:
    """Ingest, fit what came in, and give each outcome with its main results."""
    described = _described(ingest_files(context, request))
    stored = [item for item in described["items"] if item["status"] != "refused"]
    ids = _ids(context, stored)
    ranges = id_ranges(ids.values())
    rows: dict[int, Row] = {}
    for start in range(0, len(ranges), _AT_ONCE):
        filters = [f"id={','.join(ranges[start : start + _AT_ONCE])}"]
        fit(context, FitRequest(filters))
        with context.store.reading() as tx:
            scope = open_scope(tx, filters)
            rows |= {row["id"]: row for row in scope.view.rows(scope.selection, RESULTS_SHOWN)}
    for item in described["items"]:
        item |= rows.get(ids.get((item["campaign"], item["specimen"]), 0)) or dict.fromkeys(RESULTS_SHOWN)
    campaigns = {item["campaign"] for item in stored}
    return described | {"filter": name_filter("campaign", campaigns.pop()) if len(campaigns) == 1 else None}


def _ids(context: Context, items: list[Row]) -> dict[tuple[str, str], int]:
    wanted = {(item["campaign"], item["specimen"]) for item in items}
    keys = list({name_key(name) for _, name in wanted})
    with context.store.reading() as tx:
        found = [one for at in range(0, len(keys), _AT_ONCE) for one in specimens.by_keys(tx, keys[at : at + _AT_ONCE])]
    return {name: one.id for one in found if (name := (one.description.campaign, one.description.name)) in wanted}
