"""An engineer's overrides. One that is undone or superseded is ended, never deleted."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.schema import overrides


@dataclass(frozen=True)
class StoredOverride:
    kind: str
    value: Mapping[str, Any]
    reason: str
    author: str
    created_at: datetime

    def __str__(self) -> str:
        return f"{describe(self.value)} ({self.reason}; {self.author}, {self.created_at:%Y-%m-%d %H:%M} UTC)"


def describe(value: Mapping[str, Any]) -> str:
    """An override's setting in words.

    >>> describe({"window_N": [1000.0, 4000.0]}), describe({"exclude": True})
    ('window_N 1000..4000', 'exclude')
    """
    parts = []
    for name, setting in value.items():
        numbers = setting if isinstance(setting, list | tuple) else [setting]
        shown = setting if isinstance(setting, str) else "..".join(f"{number:.6g}" for number in numbers)
        parts.append(name if setting is True else f"{name} {shown}")
    return ", ".join(parts)


def add(
    tx: Transaction,
    specimen_id: int,
    kind: str,
    value: Mapping[str, Any],
    reason: str,
    author: str,
    at: datetime | None = None,
) -> None:
    """Put an override in force, in place of any of its kind."""
    end(tx, specimen_id, kind)
    row = {"specimen_id": specimen_id, "kind": kind, "value": dict(value), "reason": reason, "author": author}
    tx.execute(overrides.insert(), row | {"created_at": at or now()})


def end(tx: Transaction, specimen_id: int, kind: str) -> None:
    own = overrides.update().where(overrides.c.specimen_id == specimen_id, overrides.c.kind == kind)
    tx.execute(own.where(overrides.c.ended_at.is_(None)).values(ended_at=now()))


def in_force(tx: Transaction, specimen_ids: Collection[int]) -> dict[int, list[StoredOverride]]:
    statement = select(overrides).where(overrides.c.specimen_id.in_(specimen_ids), overrides.c.ended_at.is_(None))
    found: dict[int, list[StoredOverride]] = defaultdict(list)
    for row in tx.execute(statement.order_by(overrides.c.id)):
        found[row.specimen_id].append(StoredOverride(row.kind, row.value, row.reason, row.author, row.created_at))
    return found
