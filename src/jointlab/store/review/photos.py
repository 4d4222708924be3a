"""Specimens' photos. The bytes are in `sources`; one that is taken off is hidden, never deleted."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from jointlab.store import sources as source_rows
from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.packing import PackedFile
from jointlab.store.schema import photos, sources


class StoredPhoto(NamedTuple):
    name: str
    sha256: str
    media_type: str
    size: int
    author: str
    created_at: datetime


def add(tx: Transaction, specimen_id: int, file: PackedFile, media_type: str, author: str) -> None:
    source_rows.keep(tx, file)
    row = {"specimen_id": specimen_id, "source_sha256": file.sha256, "file_name": file.name, "media_type": media_type}
    tx.execute(photos.insert(), row | {"author": author, "created_at": now()})


def remove(tx: Transaction, specimen_id: int, sha256: str) -> None:
    own = photos.update().where(photos.c.specimen_id == specimen_id, photos.c.source_sha256 == sha256)
    tx.execute(own.where(photos.c.removed_at.is_(None)).values(removed_at=now()))


def of_specimens(tx: Transaction, ids: Collection[int], *, removed_too: bool = False) -> dict[int, list[StoredPhoto]]:
    """By specimen id, in the order in which they were attached."""
    columns = (photos.c.file_name, sources.c.sha256, photos.c.media_type, sources.c.size, photos.c.author)
    statement = select(photos.c.specimen_id, *columns, photos.c.created_at).join_from(photos, sources)
    shown = [] if removed_too else [photos.c.removed_at.is_(None)]
    found: dict[int, list[StoredPhoto]] = defaultdict(list)
    for specimen_id, *row in tx.execute(statement.where(photos.c.specimen_id.in_(ids), *shown).order_by(photos.c.id)):
        found[specimen_id].append(StoredPhoto(*row))
    return found
