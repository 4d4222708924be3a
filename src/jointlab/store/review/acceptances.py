"""Acceptances. One that is undone or superseded is ended, never deleted."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Text, and_, func, select

from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.recipes import RecipeMap
from jointlab.store.schema import acceptances, specimens

#: Joins a specimen to its open acceptance, whether that holds or has lapsed.
OPEN = and_(acceptances.c.specimen_id == specimens.c.id, acceptances.c.ended_at.is_(None))


class StoredAcceptance(NamedTuple):
    specimen_id: int
    #: With `recipe_id`, None where the values that a sheet reports were accepted.
    result_id: int | None
    recipe_id: int | None
    #: What the result came from, as `specimens.accepted_inputs` gives it.
    inputs: Mapping[str, Any]
    #: The specimen's last revision that had those inputs.
    specimen_revision: int
    reason: str
    author: str
    created_at: datetime


def holds(recipes: RecipeMap) -> ColumnElement[bool]:
    """Whether the `OPEN` acceptance is of the specimen as it is now, under these recipes. Never NULL."""
    same_recipe = acceptances.c.recipe_id.is_(None) | recipes.each(lambda one: acceptances.c.recipe_id.in_(one.alike))
    return and_(acceptances.c.id.is_not(None), acceptances.c.specimen_revision == specimens.c.revision, same_recipe)


def add(tx: Transaction, acceptance: StoredAcceptance) -> None:
    """In place of the specimen's open one."""
    end(tx, acceptance.specimen_id)
    tx.execute(acceptances.insert(), acceptance._asdict())


def end(tx: Transaction, specimen_id: int) -> None:
    tx.execute(acceptances.update().where(_open_of([specimen_id])).values(ended_at=now()))


def renew(tx: Transaction, specimen_id: int, revision: int) -> None:
    """Note that the specimen's inputs at this revision are those that were accepted."""
    tx.execute(acceptances.update().where(_open_of([specimen_id])).values(specimen_revision=revision))


def open_of(tx: Transaction, specimen_ids: Collection[int]) -> dict[int, StoredAcceptance]:
    """By specimen id, the lapsed ones too. The view's column `accepted` says which hold."""
    statement = select(*(acceptances.c[name] for name in StoredAcceptance._fields)).where(_open_of(specimen_ids))
    return {row.specimen_id: StoredAcceptance(*row) for row in tx.execute(statement)}


def _open_of(specimen_ids: Collection[int]) -> ColumnElement[bool]:
    return and_(acceptances.c.specimen_id.in_(specimen_ids), acceptances.c.ended_at.is_(None))


def time_as_text(dialect: str) -> ColumnElement[str]:
    """An acceptance's time in ISO 8601, in UTC."""
    if dialect == "sqlite":
        return func.strftime("%Y-%m-%dT%H:%M:%SZ", acceptances.c.created_at, type_=Text)
    return func.to_char(func.timezone("UTC", acceptances.c.created_at), 'YYYY-MM-DD"T"HH24:MI:SS"Z"', type_=Text)
