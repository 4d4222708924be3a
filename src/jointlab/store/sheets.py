"""Find the stored sheets that describe specimens."""

from collections.abc import Collection

from sqlalchemy import and_, exists, select

from jointlab.store.database import Transaction
from jointlab.store.schema import campaigns, curves, reported_values, sources, specimens


def newest(tx: Transaction, in_campaigns: Collection[str]) -> dict[str, list[str]]:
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
