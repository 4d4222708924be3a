"""Column types that behave alike on SQLite and PostgreSQL."""

from datetime import UTC, datetime

from sqlalchemy import DateTime, Dialect, Text, TypeDecorator

#: The largest value of an integer column, an id included, on PostgreSQL.
MAX_INTEGER = 2**31 - 1


class UserText(TypeDecorator[str]):
    """Text from a user's files. A NUL or an undecodable file name would make the database refuse the whole row."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return None if value is None else storable(value)


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="backslashreplace").decode()


def now() -> datetime:
    return datetime.now(UTC)


def pack_words(words: list[str] | tuple[str, ...]) -> str:
    """Words in one cell, each followed by a space, so that cells can be joined and searched with LIKE."""
    return "".join(f"{word} " for word in words)
