"""Curves. A specimen has one in use, and keeps every earlier one."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from sqlalchemy import select, true

from jointlab.store.column_types import now, pack_words
from jointlab.store.database import Transaction, insert_all, insert_for_ids
from jointlab.store.packed_curve import CurveFacts, PackedChannel, PackedCurve, RawRecord, unpack_record
from jointlab.store.schema import channels, curves

State = Literal["ingested", "replaced", "override"]
IN_USE = curves.c.in_use == true()
_FACTS = [field.name for field in fields(CurveFacts)]
_STORED = select(*(curves.c[name] for name in ("id", "specimen_id", "state", "in_use", *_FACTS)))


@dataclass(frozen=True)
class StoredCurve:
    id: int
    specimen_id: int
    state: State
    in_use: bool
    facts: CurveFacts


def _stored(row: Sequence[Any]) -> StoredCurve:
    curve_id, specimen_id, state, in_use, *values = row
    facts = dict(zip(_FACTS, values, strict=True))
    facts |= {"warnings": tuple(facts["warnings"]), "flags": tuple(facts["flags"].split())}
    return StoredCurve(curve_id, specimen_id, state, in_use, CurveFacts(**facts))


def add(tx: Transaction, by_specimen: Mapping[int, PackedCurve], state: State = "ingested") -> None:
    """Store curves and put them in use. `retire` makes room for them first."""
    standing = {"state": state, "in_use": True, "created_at": now()}
    rows = [
        vars(curve.facts) | standing | {"specimen_id": specimen_id, "flags": pack_words(curve.facts.flags)}
        for specimen_id, curve in by_specimen.items()
    ]
    arrays = [
        {"curve_id": curve_id, "position": at, **channel._asdict()}
        for curve_id, curve in zip(insert_for_ids(tx, curves, rows), by_specimen.values(), strict=True)
        for at, channel in enumerate(curve.channels)
    ]
    insert_all(tx, channels, arrays)


def retire(tx: Transaction, specimen_id: int, *, replaced: bool) -> None:
    """Take the specimen's curve out of use: for good when its log is `replaced`, else for an override's sake."""
    own = curves.update().where(curves.c.specimen_id == specimen_id)
    tx.execute(own.values(in_use=False))
    if replaced:
        tx.execute(own.where(curves.c.state == "ingested").values(state="replaced"))


def return_to_ingested(tx: Transaction, specimen_id: int) -> None:
    retire(tx, specimen_id, replaced=False)
    ingested = curves.update().where(curves.c.specimen_id == specimen_id, curves.c.state == "ingested")
    tx.execute(ingested.values(in_use=True))


def of_specimens(tx: Transaction, specimen_ids: Collection[int]) -> dict[int, list[StoredCurve]]:
    """Every curve of each specimen, oldest first."""
    found: dict[int, list[StoredCurve]] = defaultdict(list)
    for row in tx.execute(_STORED.where(curves.c.specimen_id.in_(specimen_ids)).order_by(curves.c.id)):
        found[row.specimen_id].append(_stored(row))
    return found


def by_digest(tx: Transaction, digests: Collection[str]) -> dict[str, StoredCurve]:
    """Any curve with each of these hashes, in use or not."""
    return {row.digest: _stored(row) for row in tx.execute(_STORED.where(curves.c.digest.in_(digests)))}


def packed(tx: Transaction, wanted: Sequence[StoredCurve], *, all_channels: bool = False) -> list[PackedCurve]:
    """The curves with their displacement, load and time."""
    found = _channels(tx, [curve.id for curve in wanted], all_channels)
    return [PackedCurve(curve.facts, tuple(found[curve.id])) for curve in wanted]


def records(tx: Transaction, curve_ids: Sequence[int]) -> list[RawRecord]:
    found = _channels(tx, curve_ids, all_channels=False)
    return [unpack_record(found[curve_id]) for curve_id in curve_ids]


def _channels(tx: Transaction, curve_ids: Collection[int], all_channels: bool) -> dict[int, list[PackedChannel]]:
    statement = select(channels.c.curve_id, *(channels.c[name] for name in PackedChannel._fields))
    statement = statement.where(channels.c.curve_id.in_(curve_ids)).order_by(channels.c.curve_id, channels.c.position)
    if not all_channels:
        statement = statement.where(channels.c.role != "other")
    found: dict[int, list[PackedChannel]] = defaultdict(list)
    for curve_id, *channel in tx.execute(statement):
        found[curve_id].append(PackedChannel(*channel))
    return found


def channel_names(tx: Transaction, curve_id: int) -> list[str]:
    statement = select(channels.c.name).where(channels.c.curve_id == curve_id).order_by(channels.c.position)
    return list(tx.scalars(statement))


def rename_file(tx: Transaction, specimen_id: int, facts: CurveFacts) -> None:
    own = curves.update().where(curves.c.specimen_id == specimen_id, curves.c.source_sha256 == facts.source_sha256)
    tx.execute(own.values(file_name=facts.file_name))
