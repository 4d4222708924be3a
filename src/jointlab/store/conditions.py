"""Filters, as data and as SQL. Values are always bound, never spliced into the statement."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Integer,
    Text,
    and_,
    any_,
    case,
    false,
    func,
    literal,
    not_,
    or_,
    true,
    type_coerce,
)

from jointlab.fields import ValueType
from jointlab.store.column_types import MAX_INTEGER

_MAX_CHAIN_LENGTH = 100


@dataclass(frozen=True)
class Between:
    """From `low` to `high`; None leaves that side open. `strict` leaves the ends out."""

    low: Any = None
    high: Any = None
    strict: bool = False


@dataclass(frozen=True)
class Like:
    """Text in any letter case, where * stands for any run of characters and ? for one."""

    pattern: str


@dataclass(frozen=True)
class Condition:
    """A column holds any of the alternatives (None stands for no value), or with `negated` none of them."""

    column: str
    alternatives: tuple[Between | Like | bool | None, ...]
    negated: bool = False
    #: A second column where a match counts too.
    or_column: str | None = None


def matches(
    column: ColumnElement[Any], kind: ValueType, alternative: Between | Like | bool | None
) -> ColumnElement[bool]:
    """Never NULL, so that a negated condition keeps the rows that have no value."""
    if alternative is None:
        return func.coalesce(column, "") == "" if kind == "words" else column.is_(None)
    if isinstance(alternative, bool):
        test = column == alternative
    elif isinstance(alternative, Like):
        pattern = alternative.pattern.lower().replace("\0", "")
        for special in "\\%_":
            pattern = pattern.replace(special, "\\" + special)
        pattern = pattern.replace("*", "%").replace("?", "_")
        if kind == "words":
            # LIKE heeds letter case on PostgreSQL, and not on SQLite.
            test = (literal(" ") + type_coerce(column, Text)).ilike(f"% {pattern} %", escape="\\")
        else:
            test = func.lower(column, type_=column.type).like(pattern, escape="\\")
    else:
        low, high = alternative.low, alternative.high
        if isinstance(column.type, Integer):
            # PostgreSQL uses no index to compare an id with a fraction.
            up, down = (math.floor, math.ceil) if alternative.strict else (math.ceil, math.floor)
            low, high = (
                whole(end) if end and abs(end) < MAX_INTEGER else end for whole, end in ((up, low), (down, high))
            )
        tests = [] if low is None else [column > literal(low) if alternative.strict else column >= literal(low)]
        tests += [] if high is None else [column < literal(high) if alternative.strict else column <= literal(high)]
        test = and_(column.is_not(None), *tests)
    return and_(column.is_not(None), test)


def among(tx: Connection, column: ColumnElement[Any], ids: Collection[int]) -> ColumnElement[bool]:
    """`column.in_(ids)`. PostgreSQL gets one array: a parameter for each id costs it more than finding the rows."""
    if tx.dialect.name == "postgresql":
        return column == any_(literal(list(ids), ARRAY(Integer)))
    return column.in_(ids)


def any_of(tests: list[ColumnElement[bool]], negated: bool) -> ColumnElement[bool]:
    # SQLite takes a chain of ORs for a tree as deep as it is long, and refuses one deeper than 1,000.
    test = or_(*tests) if len(tests) < _MAX_CHAIN_LENGTH else case(*((one, true()) for one in tests), else_=false())
    return not_(test) if negated else test
