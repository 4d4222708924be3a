"""Opening a store, and its transactions."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, Table, create_engine, event, exc, func, inspect, select, text

from jointlab.errors import StoreError
from jointlab.store.location import Location, on_network_share
from jointlab.store.schema import REVISION, create_tables, metadata
from jointlab.store.sqlite_files import (
    connect_to_read,
    copy_to_work_on,
    is_read_only,
    needs_recovery,
    unchanged_meanwhile,
)

Transaction = Connection

#: Writers take turns, each for well under a second, so a wait this long means that something hangs.
BUSY_TIMEOUT_S = 120
#: Any number that other programs on the same PostgreSQL database are unlikely to lock.
_WRITER_LOCK = 0x6A6F696E74
#: The first with RETURNING.
_OLDEST_SQLITE = (3, 35)
#: Only its owner may analyse a table.
_GROWN_TABLES = text(
    "SELECT name FROM unnest(CAST(:names AS text[])) AS name JOIN pg_class ON oid = to_regclass(name) "
    "WHERE pg_relation_size(oid) / current_setting('block_size')::int > 2 * relpages + 1 "
    "AND pg_has_role(relowner, 'USAGE')"
)


class Store:
    """A store at a SQLite path or a database URL. Nothing is opened until the first transaction.

    Writers take turns on either database, so a check and the write that follows it cannot be interleaved.
    """

    def __init__(self, target: str | Path | Location) -> None:
        self.location = target if isinstance(target, Location) else Location.parse(target)
        self._engine: Engine | None = None
        self._checked = False
        #: For a read-only file that cannot be read as it is: where a private copy lies.
        self._scratch: TemporaryDirectory[str] | None = None
        self._is_read_only = False
        self._has_written = False
        self._opening = threading.RLock()
        # SQLite's own wait is a poll that can starve a thread; a lock is a queue.
        self._turn = threading.RLock()

    @property
    def file(self) -> Path | None:
        """The SQLite file that is read."""
        return Path(self._scratch.name, "copy.db") if self._scratch else self.location.path

    def exists(self) -> bool:
        """Whether a store is there. Looking does not create one."""
        if self._checked:
            return True
        if self.location.path and not self.location.path.exists():
            return False
        with self._explained(), self._begin(write=False) as tx:
            return self._revision(tx) is not None

    def is_current(self) -> bool:
        """Whether opening it would change nothing."""
        with self._explained(), self._begin(write=False) as tx:
            return self._revision(tx) == REVISION

    def open(self, *, create: bool = False) -> None:
        """Make sure that the store is there and of this version, upgrading an older one."""
        with self._opening, self._explained():
            if self._checked:
                return
            if not create and not self.exists():
                raise StoreError(
                    "there is no store here.",
                    "Make one with jointlab run FOLDER or jointlab ingest FOLDER, or name another with --db.",
                    str(self.location),
                )
            if self.location.path:
                self.location.path.parent.mkdir(parents=True, exist_ok=True)
            with self._begin(write=False) as tx:
                revision = self._revision(tx)
            if revision is None and not self._is_read_only:
                revision = self._create()
            if revision != REVISION:
                self._upgrade(revision)
            self._checked = True

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        """One consistent view of the store, which holds up no writer."""
        self.open()
        with self._explained(), self._begin(write=False) as tx:
            yield tx

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """All or nothing, and on disk when the block ends."""
        self.open()
        if self._is_read_only:
            remedy = "It can be queried. To change it, work on a copy: jointlab backup FILE, then --db FILE."
            raise StoreError("you may not write to this store, or to its folder.", remedy, str(self.location))
        with self._turn, self._explained(), self._begin(write=True) as tx:
            yield tx

    def close(self) -> None:
        if self._engine is not None:
            self._engine.dispose()

    def _create(self) -> str | None:
        """Gives the store's format, which is another's if another process was quicker."""
        with self._begin(write=True) as tx:
            if self._revision(tx) is None:
                create_tables(tx)
            return self._revision(tx)

    def _upgrade(self, seen: str | None) -> None:
        from jointlab.store import upgrade

        upgrade.refuse_unknown(seen, self.location)
        if self._is_read_only:
            self._work_on_a_copy()
        with self._begin(write=True, migrating=True) as tx:
            # Another process may have done it while this one waited for its turn.
            revision = self._revision(tx)
            if revision != REVISION:
                upgrade.migrate(tx, revision, self.location, is_a_copy=self._is_read_only)

    def _work_on_a_copy(self) -> None:
        """The copy goes when this object does."""
        if self._scratch is None and self.location.path:
            scratch = TemporaryDirectory(prefix="jointlab-", ignore_cleanup_errors=True)
            copy_to_work_on(self.location.path, Path(scratch.name, "copy.db"))
            self._scratch = scratch
            self._engine = _create_engine(Location.parse(Path(scratch.name, "copy.db")))

    def _revision(self, tx: Transaction) -> str | None:
        tables = inspect(tx).get_table_names()
        if not tables:
            return None
        if {"alembic_version", "specimens"} <= set(tables):
            return str(tx.scalar(text("SELECT version_num FROM alembic_version")))
        raise StoreError(
            "this database holds other tables, and is not a jointlab store.",
            "Name a new file or an empty database with --db.",
            str(self.location),
        )

    @contextmanager
    def _begin(self, *, write: bool, migrating: bool = False) -> Iterator[Transaction]:
        with self._connect() as tx, ExitStack() as checks:
            if file := self.file:
                if self._is_read_only:
                    checks.enter_context(unchanged_meanwhile(file))
                if write and not self._has_written:
                    _prepare_to_write(tx, file)
                    self._has_written = True
                # A migration may rebuild a table that others point to, and checks the keys itself afterwards.
                tx.exec_driver_sql(f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}")
                # A transaction that starts as a reader cannot wait to become a writer: it fails at once.
                tx.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            elif write:
                tx.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            else:
                tx.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield tx
            if write and not self.file:
                _analyse_grown_tables(tx)
            tx.commit()

    def _connect(self) -> Connection:
        if self._engine is None:
            path = self.location.path
            self._is_read_only = path is not None and is_read_only(path)
            if path and self._is_read_only and needs_recovery(path):
                self._work_on_a_copy()
            self._engine = self._engine or _create_engine(self.location, read_only=self._is_read_only)
        return self._engine.connect()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (exc.DBAPIError, sqlite3.Error) as error:
            # Not chained: the driver's own message can hold a password.
            raise self.location.explain(getattr(error, "orig", error)) from None
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            if self._checked:
                raise
            raise self.location.explain(error) from None


def _create_engine(location: Location, *, read_only: bool = False) -> Engine:
    if location.path:
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            cause = f"this Python has SQLite {sqlite3.sqlite_version}, and jointlab needs 3.35 or later."
            raise StoreError(cause, "Use a Python from python.org, conda or uv, or PostgreSQL.", str(location))
        arguments = {"timeout": BUSY_TIMEOUT_S, "isolation_level": None, "check_same_thread": False}
        if read_only:
            # A connection for each transaction, since one to an immutable file would never see a later change.
            engine = create_engine(location.url, creator=partial(connect_to_read, location.path), poolclass=NullPool)
        else:
            engine = create_engine(location.url, connect_args=arguments, max_overflow=-1)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    try:
        patience = {} if "connect_timeout" in location.url.query else {"connect_timeout": 10}
        return create_engine(
            location.url,
            connect_args={"client_encoding": "utf8", **patience},
            # A server may default to a stricter level, where a writer sees the store as it was before its wait.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            max_overflow=-1,
        )
    except ImportError:
        raise StoreError(
            "PostgreSQL needs a driver that is not installed.",
            'Run pip install "psycopg[binary]".',
            str(location),
        ) from None


def _analyse_grown_tables(tx: Transaction) -> None:
    """Renew PostgreSQL's statistics of each table that has doubled since they were taken.

    Autovacuum comes up to a minute later. Until then the planner expects a handful of specimens, and joins thousands
    in nested loops.
    """
    if grown := tx.scalars(_GROWN_TABLES, {"names": list(metadata.tables)}).all():
        tx.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {', '.join(grown)}")


def _prepare_to_write(connection: Connection, path: Path) -> None:
    """Switch the write-ahead log on, so that readers and a writer work side by side. The file remembers it."""
    if on_network_share(path):
        logging.getLogger("jointlab").warning(
            "Warning: %s is on a network share, where SQLite can lose data. Keep it on a local disk and share it "
            "with jointlab serve, or use PostgreSQL.",
            path,
        )
    # Most of a store is blobs of tens of kilobytes. This counts only for a new file.
    connection.exec_driver_sql("PRAGMA page_size = 16384")
    deadline = time.monotonic() + BUSY_TIMEOUT_S
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except exc.OperationalError as error:
            # This one statement does not honour the busy timeout.
            if "locked" not in str(error.orig) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA synchronous = FULL")
    # On macOS, a plain sync leaves the data in the disk's own cache.
    connection.execute("PRAGMA fullfsync = ON")
    # SQLite's own lower() knows ASCII only.
    connection.create_function("lower", 1, lambda value: value and str(value).lower(), deterministic=True)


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
