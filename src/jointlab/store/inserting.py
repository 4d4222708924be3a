"""Bulk inserts."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Table, func, select

from jointlab.store.database import Transaction


def insert_all(tx: Transaction, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """The rows have the same keys. Columns that are empty throughout are left out, since each cell has its cost."""
    if rows:
        filled = [name for name in rows[0] if any(row[name] is not None for row in rows)]
        tx.execute(table.insert(), [{name: row[name] for name in filled} for row in rows])


def insert_for_ids(tx: Transaction, table: Table, rows: Sequence[Mapping[str, Any]]) -> Sequence[int]:
    """The new ids in the rows' order. Writers take turns, so no other row can come between them."""
    if not rows:
        return []
    last = tx.scalar(select(func.max(table.c.id))) or 0
    insert_all(tx, table, rows)
    return tx.scalars(select(table.c.id).where(table.c.id > last).order_by(table.c.id)).all()
