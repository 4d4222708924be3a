"""From the store to a deposit's records, and the place of each original file in it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

import numpy as np

from jointlab.fitting.task import unpack_sample
from jointlab.reduction import ALGORITHM_VERSION
from jointlab.specimens.scope import Scope
from jointlab.store import results, sources, specimens, stress_paths
from jointlab.store.curves import StoredCurve
from jointlab.store.review import acceptances, photos
from jointlab.store.review.acceptances import StoredAcceptance
from jointlab.store.specimens import StoredSpecimen
from jointlab.store.view import Selection
from jointlab.tables.table import Row
from jointlab.workflows.deposit.records import (
    AcceptanceRecord,
    CurveRecord,
    FileRecord,
    OverrideRecord,
    SpecimenRecord,
    StressPathRecord,
    as_recorded,
)

_NEEDED = ("id", "accepted", "algorithm_version", "sheet_sha256")
#: Windows takes these for devices, with any ending.
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def specimen_records(scope: Scope) -> Iterator[SpecimenRecord]:
    tx, sheets, with_path = scope.tx, _whole_sheets(scope), set(stress_paths.specimen_ids(scope.tx))
    for rows in scope.view.batches(scope.selection, _NEEDED):
        ids = [row["id"] for row in rows]
        accepted, attached = acceptances.open_of(tx, ids), photos.of_specimens(tx, ids)
        for row, specimen in zip(rows, specimens.by_ids(tx, ids), strict=True):
            described = specimen.description
            yield SpecimenRecord(
                id=specimen.id,
                campaign=described.campaign,
                name=described.name,
                configuration=described.configuration,
                fields=as_recorded(described.fields),
                extras=as_recorded(described.extras),
                reported=dict(described.reported),
                sheet=sheets.get(described.sheet_sha256 or ""),
                sheet_values=dict(sorted(described.sheet_values.items())),
                curve=_curve(specimen.curve),
                ingested=None if specimen.log == specimen.curve else _curve(specimen.log),
                overrides=_overrides(specimen),
                acceptance=_acceptance(scope, accepted[specimen.id], row) if row["accepted"] else None,
                photos=[FileRecord(name=one.name, sha256=one.sha256) for one in attached[specimen.id]],
                stress_path=_stress_path(scope, specimen.id) if specimen.id in with_path else None,
            )


def _whole_sheets(scope: Scope) -> dict[str, FileRecord]:
    """A sheet that also describes other specimens stays out: they were not chosen to be made public."""

    def counts(selection: Selection) -> Counter[str]:
        return Counter(dict(scope.view.distinct("sheet_sha256", selection)))

    others = counts(Selection()) + counts(Selection(removed=True)) - (chosen := counts(scope.selection))
    return {
        one: FileRecord(name=sources.name_of(scope.tx, one) or "", sha256=one) for one in chosen if one not in others
    }


def _curve(curve: StoredCurve | None) -> CurveRecord | None:
    return CurveRecord(**vars(curve.facts)) if curve else None


def _overrides(specimen: StoredSpecimen) -> list[OverrideRecord]:
    return [
        OverrideRecord.model_validate(
            {"kind": one.kind, "value": one.value, "reason": one.reason, "author": one.author, "at": one.created_at}
        )
        for one in specimen.overrides
    ]


def _acceptance(scope: Scope, accepted: StoredAcceptance, row: Row) -> AcceptanceRecord:
    signed = AcceptanceRecord(reason=accepted.reason, author=accepted.author, at=accepted.created_at)
    if (result_id := accepted.result_id) is None:
        return signed
    values = results.values_of(scope.tx, [result_id])[result_id]
    result = {"flags": tuple(values.pop("flags")), "algorithm_version": row["algorithm_version"]}
    result["values"] = {name: float(value) for name, value in sorted(values.items()) if value is not None}
    if row["algorithm_version"] != ALGORITHM_VERSION and (sample := results.ab_samples(scope.tx, [result_id])):
        result["ab_sample"] = list(map(tuple, np.transpose(unpack_sample(sample[result_id])).tolist()))
    return signed.model_copy(update=result)


def _stress_path(scope: Scope, specimen_id: int) -> StressPathRecord | None:
    if (path := stress_paths.in_use(scope.tx, specimen_id)) is None:
        return None
    file = FileRecord(name=path.file_name, sha256=path.source_sha256)
    return StressPathRecord(file=file, distance_mm=path.distance.tolist(), stress_MPa=path.stress.tolist())


def place_originals(records: Sequence[SpecimenRecord]) -> dict[str, tuple[str, str]]:
    """Each file's name and its path in the deposit, by its hash. No two paths clash on any file system."""
    placed: dict[str, tuple[str, str]] = {}
    taken: set[str] = set()

    def place(name: str, sha256: str | None, *folders: str) -> None:
        if sha256 and sha256 not in placed:
            path = PurePosixPath(*map(_file_name, (*folders, name)))
            if str(path).casefold() in taken:
                path = path.with_stem(f"{path.stem}-{sha256[:12]}")
            taken.add(str(path).casefold())
            placed[sha256] = name, str(path)

    for one in records:
        for curve in filter(None, (one.curve, one.ingested)):
            place(curve.file_name, curve.source_sha256, "logs", one.campaign)
        if one.sheet:
            place(one.sheet.name, one.sheet.sha256, "sheets", one.campaign)
        if one.stress_path:
            place(one.stress_path.file.name, one.stress_path.file.sha256, "stress-paths", one.campaign)
        for photo in one.photos:
            place(photo.name, photo.sha256, "photos", one.campaign, one.name)
    return placed


def _file_name(name: str) -> str:
    """
    >>> _file_name("../a:b.csv"), _file_name("aux.txt"), _file_name("..")
    ('a_b.csv', '_aux.txt', 'file')
    """
    safe = re.sub(r"[^\w .+(),=-]", "_", name).encode()[-150:].decode(errors="ignore").lstrip("._ ").rstrip(". ")
    return "_" * bool(_RESERVED.match(safe)) + safe or "file"
