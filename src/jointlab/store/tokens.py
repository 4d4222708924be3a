"""The tokens that let people and scripts into the service. Only their hashes are kept."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.schema import tokens


class Token(NamedTuple):
    name: str
    may_write: bool
    created_at: datetime
    revoked_at: datetime | None
    #: For a token that may not write: whether it may add tests and photos.
    may_upload: bool


_TOKENS = select(*(tokens.c[name] for name in Token._fields))
_IN_FORCE = tokens.c.revoked_at.is_(None)


def add(tx: Transaction, name: str, sha256: str, may_write: bool, may_upload: bool) -> None:
    row = {"name": name, "sha256": sha256, "may_write": may_write, "may_upload": may_upload, "created_at": now()}
    tx.execute(tokens.insert(), row)


def every(tx: Transaction) -> list[Token]:
    return [Token(*row) for row in tx.execute(_TOKENS.order_by(tokens.c.id))]


def in_force(tx: Transaction, sha256: str) -> Token | None:
    row = tx.execute(_TOKENS.where(tokens.c.sha256 == sha256, _IN_FORCE)).first()
    return Token(*row) if row else None


def revoke(tx: Transaction, name: str) -> bool:
    """Gives whether a token of this name was in force."""
    return bool(tx.execute(tokens.update().where(tokens.c.name == name, _IN_FORCE).values(revoked_at=now())).rowcount)
