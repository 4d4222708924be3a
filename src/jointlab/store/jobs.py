"""Jobs: the record of each long piece of work."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import null, select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.schema import jobs

Status = Literal["queued", "running", "done", "failed"]


@dataclass(frozen=True)
class StoredJob:
    id: int
    kind: str
    status: Status
    request: Mapping[str, Any]
    author: str
    done: int
    total: int
    cancel_requested: bool
    outcome: Mapping[str, Any] | None
    error: str | None
    created_at: datetime
    updated_at: datetime
    lane: str | None
    attempt: int
    step: str
    message: str


def add(
    tx: Transaction, kind: str, request: Mapping[str, Any], author: str, status: Status, lane: str | None = None
) -> int:
    row: dict[str, Any] = {
        "kind": kind,
        "status": status,
        "request": dict(request),
        "author": author,
        "done": 0,
        "total": 0,
    }
    row |= {"lane": lane, "attempt": 0, "step": "", "message": ""}
    new = jobs.insert().values(**row, cancel_requested=False, created_at=now(), updated_at=now())
    return int(tx.execute(new.returning(jobs.c.id)).scalar_one())


def update(tx: Transaction, job_id: int, **values: Any) -> None:
    tx.execute(jobs.update().where(jobs.c.id == job_id).values(**values, updated_at=now()))


def get(tx: Transaction, job_id: int) -> StoredJob | None:
    row = tx.execute(select(jobs).where(jobs.c.id == job_id)).first()
    return StoredJob(*row) if row else None


def newest(tx: Transaction, limit: int, lane: str | None = None) -> list[StoredJob]:
    """Those of a lane and of commands, without their outcomes, which can be large."""
    columns = [null() if column.name == "outcome" else column for column in jobs.c]
    statement = select(*columns).where((jobs.c.lane == lane) | jobs.c.lane.is_(None))
    return [StoredJob(*row) for row in tx.execute(statement.order_by(jobs.c.id.desc()).limit(limit))]


def first_unfinished(tx: Transaction, lane: str) -> StoredJob | None:
    statement = select(jobs).where(jobs.c.status.in_(("queued", "running")), jobs.c.lane == lane)
    row = tx.execute(statement.order_by(jobs.c.id).limit(1)).first()
    return StoredJob(*row) if row else None
