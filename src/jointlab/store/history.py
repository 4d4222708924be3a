"""Each specimen's history of changes, with author and time."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction, insert_all
from jointlab.store.schema import history


class Event(NamedTuple):
    at: datetime
    author: str
    action: str
    detail: str

    @property
    def summary(self) -> str:
        return f"{self.action} by {self.author}{': ' if self.detail else ''}{self.detail}"


def record(tx: Transaction, specimen_id: int, author: str, action: str, detail: str) -> None:
    record_all(tx, author, action, {specimen_id: detail})


def record_all(tx: Transaction, author: str, action: str, details: Mapping[int, str]) -> None:
    rows = [{"specimen_id": at, **Event(now(), author, action, detail)._asdict()} for at, detail in details.items()]
    insert_all(tx, history, rows)


def of_specimen(tx: Transaction, specimen_id: int) -> list[Event]:
    statement = select(*(history.c[name] for name in Event._fields)).where(history.c.specimen_id == specimen_id)
    return [Event(*row) for row in tx.execute(statement.order_by(history.c.id))]
