"""Specimens: their fields, extra columns and reported values."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, or_, select

from jointlab.fields import RATIOS, SPECIMEN_FIELDS, Value, ValueType
from jointlab.results import RESULTS
from jointlab.store import campaigns as campaign_rows
from jointlab.store import curves, overrides
from jointlab.store.column_types import now, pack_words
from jointlab.store.conditions import among
from jointlab.store.curves import StoredCurve
from jointlab.store.database import Transaction, insert_all, insert_for_ids
from jointlab.store.overrides import StoredOverride
from jointlab.store.schema import campaigns, configurations, extras, reported_values, specimens

_IDS_AT_ONCE = 500
_FIELD_NAMES = [declared.name for declared in (*SPECIMEN_FIELDS, *RATIOS)]


@dataclass(frozen=True)
class Description:
    """A specimen's fields, extra columns and reported values. A value that is not known has no key."""

    campaign: str
    name: str
    name_key: str
    #: The name given in `fields`, else the one made from them.
    configuration: str
    fields: Mapping[str, Value] = field(default_factory=dict)
    extras: Mapping[str, Value] = field(default_factory=dict)
    reported: Mapping[str, float] = field(default_factory=dict)
    failure_modes: tuple[str, ...] = ()
    sheet_sha256: str | None = None
    sheet_values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class StoredSpecimen:
    id: int
    revision: int
    ingested_key: str
    removed: bool
    description: Description
    curves: Sequence[StoredCurve]
    overrides: Sequence[StoredOverride]

    @property
    def label(self) -> str:
        return f"{self.description.campaign}/{self.description.name}"

    @property
    def curve(self) -> StoredCurve | None:
        """The curve that results come from."""
        return next((curve for curve in self.curves if curve.in_use), None)

    @property
    def log(self) -> StoredCurve | None:
        """The curve as it was ingested, whatever channels an override has chosen since."""
        return next((curve for curve in self.curves if curve.state == "ingested"), None)


def by_ids(tx: Transaction, ids: Collection[int]) -> list[StoredSpecimen]:
    return _load(tx, among(tx, specimens.c.id, ids))


def in_chunks(tx: Transaction, ids: Sequence[int]) -> Iterator[list[StoredSpecimen]]:
    for start in range(0, len(ids), _IDS_AT_ONCE):
        yield by_ids(tx, ids[start : start + _IDS_AT_ONCE])


def by_keys(tx: Transaction, keys: Collection[str]) -> list[StoredSpecimen]:
    """The specimens of any campaign, removed ones too, that have one of these name keys or were ingested under it."""
    return _load(tx, or_(specimens.c.name_key.in_(keys), specimens.c.ingested_key.in_(keys)))


def names(tx: Transaction) -> list[tuple[str, str, str]]:
    """(campaign, name, name key) of every specimen."""
    statement = select(campaigns.c.name, specimens.c.name, specimens.c.name_key).join_from(specimens, campaigns)
    return [(campaign, name, key) for campaign, name, key in tx.execute(statement)]


def add(tx: Transaction, description: Description) -> int:
    return add_all(tx, [description])[0]


def add_all(tx: Transaction, descriptions: Sequence[Description]) -> Sequence[int]:
    rows = [
        row | {"ingested_key": row["name_key"], "revision": 1, "created_at": now()} for row in _rows(tx, descriptions)
    ]
    ids = insert_for_ids(tx, specimens, rows)
    _add_beside(tx, dict(zip(ids, descriptions, strict=True)))
    return ids


def rewrite(tx: Transaction, specimen_id: int, description: Description) -> None:
    tx.execute(specimens.update().where(specimens.c.id == specimen_id), _rows(tx, [description])[0])
    for table in (extras, reported_values):
        tx.execute(table.delete().where(table.c.specimen_id == specimen_id))
    _add_beside(tx, {specimen_id: description})


def free_name(tx: Transaction, specimen_id: int) -> None:
    """Until `rewrite` gives the specimen another, in the same transaction. No name's key has a capital."""
    tx.execute(specimens.update().where(specimens.c.id == specimen_id).values(name_key=f"RENAMING {specimen_id}"))


def set_ingested_key(tx: Transaction, specimen_id: int, key: str) -> None:
    tx.execute(specimens.update().where(specimens.c.id == specimen_id).values(ingested_key=key))


def count_revision(tx: Transaction, specimen_id: int) -> None:
    """Note a change, which makes the specimen's results stale until they are confirmed or fitted again."""
    tx.execute(specimens.update().where(specimens.c.id == specimen_id).values(revision=specimens.c.revision + 1))


def set_removed(tx: Transaction, specimen_id: int, removed: bool) -> None:
    tx.execute(specimens.update().where(specimens.c.id == specimen_id).values(removed_at=now() if removed else None))


def _rows(tx: Transaction, descriptions: Sequence[Description]) -> list[dict[str, Any]]:
    groups = dict.fromkeys((one.campaign, one.configuration) for one in descriptions)
    ids = {group: campaign_rows.ensure(tx, *group) for group in groups}
    return [
        {name: one.fields.get(name) for name in _FIELD_NAMES}
        | dict(zip(("campaign_id", "configuration_id"), ids[one.campaign, one.configuration], strict=True))
        | {
            "name": one.name,
            "name_key": one.name_key,
            "configuration_named": "configuration" in one.fields,
            "failure_modes": pack_words(one.failure_modes),
            "sheet_sha256": one.sheet_sha256,
            "sheet_values": dict(one.sheet_values),
        }
        for one in descriptions
    ]


def _add_beside(tx: Transaction, by_id: Mapping[int, Description]) -> None:
    cells = [{"specimen_id": at, **_extra_row(*item)} for at, one in by_id.items() for item in one.extras.items()]
    insert_all(tx, extras, cells)
    unreported = dict.fromkeys(result.name for result in RESULTS)
    reported = [{"specimen_id": at, **unreported, **one.reported} for at, one in by_id.items() if one.reported]
    insert_all(tx, reported_values, reported)


_EXTRA_TYPES: tuple[tuple[type, ValueType], ...] = (
    (bool, "boolean"),
    (int, "integer"),
    (float, "number"),
    (date, "date"),
)


def _extra_row(name: str, value: Value) -> dict[str, Any]:
    kind = next((kind for python_type, kind in _EXTRA_TYPES if isinstance(value, python_type)), "text")
    text = str(value).lower() if kind == "boolean" else str(value)
    number = float(value) if isinstance(value, int | float) else None
    return {"key": name.lower(), "name": name, "type": kind, "text": text, "number": number}


#: PostgreSQL reads every cell for a DISTINCT. This steps through the index from one value to the next, as SQLite does.
_EXTRA_COLUMNS_BY_STEPS = """
    WITH RECURSIVE seen AS (
        (SELECT key, type, name FROM extras ORDER BY key, type, name LIMIT 1)
        UNION ALL
        SELECT following.* FROM seen, LATERAL (
            SELECT key, type, name FROM extras WHERE (key, type, name) > (seen.key, seen.type, seen.name)
            ORDER BY key, type, name LIMIT 1
        ) AS following
    )
    SELECT key, type, name FROM seen
"""


def extra_columns(tx: Transaction) -> list[tuple[str, ValueType, str]]:
    """Each (key, type, name) that an extra cell has, in order."""
    if tx.dialect.name == "postgresql":
        found = tx.exec_driver_sql(_EXTRA_COLUMNS_BY_STEPS)
    else:
        found = tx.execute(select(extras.c.key, extras.c.type, extras.c.name).distinct())
    return sorted((key, kind, name) for key, kind, name in found)


def extra_value(kind: str, text: str) -> Value:
    """An extra column's value, from its text."""
    match kind:
        case "boolean":
            return text == "true"
        case "integer":
            return int(text)
        case "number":
            return float(text)
        case "date":
            return date.fromisoformat(text[:10])
    return text


def _load(tx: Transaction, condition: ColumnElement[bool]) -> list[StoredSpecimen]:
    statement = (
        select(specimens, campaigns.c.name.label("campaign"), configurations.c.name.label("configuration"))
        .select_from(specimens.join(configurations).join(campaigns, campaigns.c.id == specimens.c.campaign_id))
        .where(condition)
        .order_by(specimens.c.id)
    )
    keys = [*specimens.c.keys(), "campaign", "configuration"]
    rows = [dict(zip(keys, row, strict=True)) for row in tx.execute(statement)]
    if not rows:
        return []
    ids = [row["id"] for row in rows]
    own_extras: dict[int, dict[str, Value]] = defaultdict(dict)
    for extra in tx.execute(select(extras).where(among(tx, extras.c.specimen_id, ids))):
        own_extras[extra.specimen_id][extra.name] = extra_value(extra.type, extra.text)
    own_values = select(reported_values).where(among(tx, reported_values.c.specimen_id, ids))
    reported = {
        specimen_id: {result.name: value for result, value in zip(RESULTS, values, strict=True) if value is not None}
        for specimen_id, *values in tx.execute(own_values)
    }
    own_curves, own_overrides = curves.of_specimens(tx, ids), overrides.in_force(tx, ids)
    return [
        StoredSpecimen(
            id=row["id"],
            revision=row["revision"],
            ingested_key=row["ingested_key"],
            removed=row["removed_at"] is not None,
            description=_description(row, own_extras[row["id"]], reported.get(row["id"], {})),
            curves=own_curves[row["id"]],
            overrides=own_overrides[row["id"]],
        )
        for row in rows
    ]


def _description(row: dict[str, Any], own_extras: dict[str, Value], reported: dict[str, float]) -> Description:
    fields = {name: row[name] for name in _FIELD_NAMES if row[name] is not None}
    if row["configuration_named"]:
        fields["configuration"] = row["configuration"]
    return Description(
        campaign=row["campaign"],
        name=row["name"],
        name_key=row["name_key"],
        configuration=row["configuration"],
        fields=fields,
        extras=own_extras,
        reported=reported,
        failure_modes=tuple((row["failure_modes"] or "").split()),
        sheet_sha256=row["sheet_sha256"],
        sheet_values=row["sheet_values"],
    )
