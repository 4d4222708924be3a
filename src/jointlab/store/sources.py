"""Original files, by SHA-256: logs, sheets and stress paths."""

import hashlib
from collections.abc import Collection

from sqlalchemy import and_, bindparam, exists, select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction, insert_all
from jointlab.store.packing import PackedFile, damaged, decompress
from jointlab.store.schema import campaigns, curves, reported_values, source_parts, sources, specimens

_NAME = select(sources.c.name).where(sources.c.sha256 == bindparam("sha256"))


def keep(tx: Transaction, *files: PackedFile) -> None:
    """Store the files, but for those whose bytes are there already."""
    new = {file.sha256: file for file in reversed(files)}
    for known in tx.scalars(select(sources.c.sha256).where(sources.c.sha256.in_(new))).all():
        del new[known]
    rows = [{"sha256": file.sha256, "name": file.name, "size": file.size, "stored_at": now()} for file in new.values()]
    parts = [
        {"sha256": file.sha256, "position": position, "size": size, "zstd": data}
        for file in new.values()
        for position, (size, data) in enumerate(file.parts)
    ]
    insert_all(tx, sources, rows)
    insert_all(tx, source_parts, parts)


def name_of(tx: Transaction, sha256: str) -> str | None:
    """The name under which these bytes were first stored."""
    name: str | None = tx.scalar(_NAME, {"sha256": sha256})
    return name


def original(tx: Transaction, sha256: str) -> bytes:
    """The file's bytes, checked against their hash."""
    parts = select(source_parts.c.zstd, source_parts.c.size).where(source_parts.c.sha256 == sha256)
    data = b"".join(decompress(*part) for part in tx.execute(parts.order_by(source_parts.c.position)))
    if hashlib.sha256(data).hexdigest() != sha256:
        raise damaged(f"the file {name_of(tx, sha256)}")
    return data


def newest_sheets(tx: Transaction, in_campaigns: Collection[str]) -> dict[str, list[str]]:
    """The hashes of these campaigns' sheets, newest first, each with the campaigns that it fills."""
    statement = (
        select(sources.c.sha256, campaigns.c.name, sources.c.stored_at)
        .select_from(specimens.join(campaigns).join(sources))
        .where(campaigns.c.name.in_(in_campaigns), specimens.c.removed_at.is_(None))
        .distinct()
        .order_by(sources.c.stored_at.desc(), campaigns.c.name)
    )
    found: dict[str, list[str]] = {}
    for sha256, name, _ in tx.execute(statement):
        found.setdefault(sha256, []).append(name)
    return found


def awaiting_logs(tx: Transaction, in_campaigns: Collection[str]) -> dict[tuple[str, str], bool]:
    """For each (campaign, name key), whether the specimen has no outcome yet: no log, reported value or life."""
    lacks = [~exists().where(table.c.specimen_id == specimens.c.id) for table in (curves, reported_values)]
    awaiting = and_(*lacks, specimens.c.cycles.is_(None), specimens.c.removed_at.is_(None))
    statement = select(campaigns.c.name, specimens.c.ingested_key, awaiting).select_from(specimens.join(campaigns))
    found = tx.execute(statement.where(campaigns.c.name.in_(in_campaigns)))
    return {(campaign, key): bool(awaits) for campaign, key, awaits in found}
