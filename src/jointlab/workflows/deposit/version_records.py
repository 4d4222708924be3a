"""A published version as a deposit's records, as far as it goes: it has no originals, photos or stress paths."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from jointlab.fields import RATIOS, SETTABLE
from jointlab.reading.flags import READING_FLAGS
from jointlab.reading.formats.file_types import damage_refused
from jointlab.reduction import all_results
from jointlab.results import RESULTS
from jointlab.store.overrides import describe
from jointlab.store.view import EXTRA_MEANING
from jointlab.tables.table import Row
from jointlab.workflows.deposit.package import Package, checked
from jointlab.workflows.deposit.records import AcceptanceRecord, CurveRecord, SpecimenRecord, as_recorded

#: What follows an override's setting in the column `overrides`.
_SIGNED = r" \((.{0,2000}?); ([^;]{0,200}), (\d{4}-\d\d-\d\d \d\d:\d\d) UTC\)(?:; |$)"
_UNSIGNED = ("as published", "unknown", "1970-01-01 00:00")


def version_records(package: Package) -> list[SpecimenRecord]:
    file, place = package.parquet("results.parquet"), package.place("results.parquet")
    package.limits.check("max_rows", file.metadata.num_rows, place)
    # A column that is missing, or of another type, is damage too.
    with damage_refused(place, "table"), checked(place):
        described = ((one.name, (one.metadata or {}).get(b"description")) for one in file.schema_arrow)
        extras = [name for name, meaning in described if meaning == EXTRA_MEANING.encode()]
        return [
            _record(package, {name: value for name, value in row.items() if value is not None}, extras)
            for batch in file.iter_batches(1000, use_threads=False)
            for row in batch.to_pylist()
        ]


def _record(package: Package, row: Row, extras: list[str]) -> SpecimenRecord:
    fields = {name: row[field.column] for name, field in SETTABLE.items() if field.column in row}
    derived = [ratio.name for ratio, length in RATIOS.items() if length in fields and "diameter" in fields]
    for name in ("configuration", *derived, *["kind"] * (fields.get("kind") == "joint")):
        fields.pop(name, None)
    prefix = "reported_" if "points" in row else ""
    return SpecimenRecord.model_validate(
        {
            "id": row["id"],
            "campaign": row["campaign"],
            "name": row["specimen"],
            "configuration": row["configuration"],
            "fields": as_recorded(fields),
            "extras": as_recorded({name: row[name] for name in extras if name in row}),
            "reported": {one.name: row[prefix + one.column] for one in RESULTS if prefix + one.column in row},
            "curve": _curve(row) if "points" in row else None,
            "overrides": list(_overrides(package, row)),
            "acceptance": _acceptance(row) if row.get("accepted") else None,
        }
    )


def _curve(row: Row) -> CurveRecord:
    return CurveRecord(
        source_sha256=None,
        file_name=row["file"],
        points=row["points"],
        digest=row["curve_sha256"],
        load_column=row["load_column"],
        disp_column=row["disp_column"],
        flags=tuple(name for name in row["flags"] if name in {flag.name for flag in READING_FLAGS}),
    )


def _overrides(package: Package, row: Row) -> Iterator[dict[str, Any]]:
    settings = package.made.overrides.get(str(row["id"]), {}) | ({"exclude": True} if row["excluded"] else {})
    for name, setting in settings.items():
        signed = re.search(re.escape(describe({name: setting})) + _SIGNED, row.get("overrides", "")[:20_000], re.DOTALL)
        reason, author, time = signed.groups() if signed else _UNSIGNED
        kind, at = name.removeprefix("no_").partition("_")[0], datetime.fromisoformat(time).replace(tzinfo=UTC)
        yield {"kind": kind, "value": {name: setting}, "reason": reason, "author": author, "at": at}


def _acceptance(row: Row) -> AcceptanceRecord:
    """Without its algorithm, so that it is taken only where a fit gives the same numbers."""
    values = {one.column: float(row[one.column]) for one in all_results() if one.column in row and "points" in row}
    return AcceptanceRecord(
        reason="", author=row["accepted_by"], at=datetime.fromisoformat(row["accepted_at"]), values=values
    )
