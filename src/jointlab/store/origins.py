"""Where ingest last found each specimen, and what its files called it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import ColumnElement, and_, exists, or_, select

from jointlab.store.database import Transaction, insert_all
from jointlab.store.schema import campaigns, curves, origins, overrides, specimens

#: Few enough for one statement on either database.
_AT_ONCE = 5000


@dataclass(frozen=True)
class SpecimenOrigin:
    """What the files said last time. Where the specimen differs from this, a person has corrected it.

    Paths are absolute. An upload has none, and a specimen from format 0001 has neither paths nor a name.
    """

    campaign: str
    name: str | None = None
    #: The folder or archive that was given.
    folder: str | None = None
    log: str | None = None
    sheets: tuple[str, ...] = ()
    #: The reading options from the command, the row and the profile.
    options: Mapping[str, str] = field(default_factory=dict)


class SpecimenTrace(NamedTuple):
    """As much of a stored specimen as is needed to find it among the files."""

    id: int
    campaign: str
    name: str
    name_key: str
    ingested_key: str
    #: Removed or excluded: a person has decided that it does not count.
    dismissed: bool
    sheet_sha256: str | None
    log_sha256: str | None
    file_name: str | None
    read_with: Mapping[str, str] | None
    origin: SpecimenOrigin

    @property
    def label(self) -> str:
        return f"{self.campaign}/{self.name}"


_WITH_LOG = (
    specimens.join(origins)
    .join(campaigns)
    .outerjoin(curves, and_(curves.c.specimen_id == specimens.c.id, curves.c.state == "ingested"))
)


def holding(tx: Transaction, logs: Collection[str], sheets: Collection[str]) -> dict[int, str]:
    """The specimens that were ingested from files with these hashes, each with the campaign that it was given."""
    by_log = select(origins.c.specimen_id, origins.c.campaign).join(
        curves, and_(curves.c.specimen_id == origins.c.specimen_id, curves.c.state == "ingested")
    )
    by_sheet = select(origins.c.specimen_id, origins.c.campaign).join(specimens)
    statements = [by_log.where(curves.c.source_sha256.in_(some)) for some in _in_parts(logs)]
    statements += [by_sheet.where(specimens.c.sheet_sha256.in_(some)) for some in _in_parts(sheets)]
    return {specimen_id: campaign for statement in statements for specimen_id, campaign in tx.execute(statement)}


def in_campaigns(tx: Transaction, names: Collection[str]) -> list[SpecimenTrace]:
    """Those that are in these campaigns, or were given one of them."""
    return _traces(tx, or_(origins.c.campaign.in_(names), campaigns.c.name.in_(names)))


def by_ids(tx: Transaction, ids: Collection[int]) -> list[SpecimenTrace]:
    return [trace for some in _in_parts(ids) for trace in _traces(tx, specimens.c.id.in_(some))]


def add(tx: Transaction, by_id: Mapping[int, SpecimenOrigin]) -> None:
    insert_all(tx, origins, [{"specimen_id": at, **vars(origin)} for at, origin in by_id.items()])


def rewrite(tx: Transaction, by_id: Mapping[int, SpecimenOrigin]) -> None:
    for some in _in_parts(by_id):
        tx.execute(origins.delete().where(origins.c.specimen_id.in_(some)))
    add(tx, by_id)


def _traces(tx: Transaction, condition: ColumnElement[bool]) -> list[SpecimenTrace]:
    excluded = exists().where(
        overrides.c.specimen_id == specimens.c.id, overrides.c.kind == "exclude", overrides.c.ended_at.is_(None)
    )
    statement = select(
        specimens.c.id,
        campaigns.c.name,
        *specimens.c["name", "name_key", "ingested_key"],
        or_(specimens.c.removed_at.is_not(None), excluded),
        specimens.c.sheet_sha256,
        *curves.c["source_sha256", "file_name", "options"],
        *origins.c["campaign", "name", "folder", "log", "sheets", "options"],
    )
    rows = tx.execute(statement.select_from(_WITH_LOG).where(condition).order_by(specimens.c.id))
    return [
        SpecimenTrace._make([*own, SpecimenOrigin(campaign, name, folder, log, tuple(sheets), options)])
        for *own, campaign, name, folder, log, sheets, options in rows
    ]


def _in_parts(values: Collection[object]) -> Iterator[list[object]]:
    listed = list(values)
    return (listed[start : start + _AT_ONCE] for start in range(0, len(listed), _AT_ONCE))
