"""SQLite files: copies that appear complete or not at all, and files that may only be read."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from jointlab.errors import StoreError
from jointlab.filesystem import may_write, replace_with_retry


@contextmanager
def complete_or_absent(target: Path) -> Iterator[Path]:
    """A path to write a SQLite store to, which becomes `target` only when the block ends well."""
    partial = target.with_name(f".{target.name}.partial")
    leftovers = [partial.with_name(partial.name + ending) for ending in ("", "-wal", "-shm", "-journal")]
    for path in leftovers:
        path.unlink(missing_ok=True)
    try:
        yield partial
        with closing(sqlite3.connect(partial)) as copy:
            # One file, which opens on read-only media too.
            copy.execute("PRAGMA journal_mode = DELETE")
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        replace_with_retry(partial, target)
    except sqlite3.Error as error:
        remedy = "Check the path, your permissions and the free space."
        raise StoreError(f"the copy cannot be written ({error}).", remedy, str(target)) from None
    finally:
        for path in leftovers:
            path.unlink(missing_ok=True)


def copy_sqlite(source: Path, target: Path) -> None:
    """A consistent copy of a SQLite store that may be in use, in whatever format it has."""
    with (
        complete_or_absent(target) as partial,
        unchanged_meanwhile(source),
        closing(connect_to_read(source) if is_read_only(source) else sqlite3.connect(source, timeout=60)) as original,
        closing(sqlite3.connect(partial)) as copy,
    ):
        original.backup(copy)


def is_read_only(path: Path) -> bool:
    """SQLite also needs to write beside the file."""
    return path.exists() and not (may_write(path) and may_write(path.resolve().parent))


def _beside(path: Path, ending: str) -> Path:
    return Path(f"{path.resolve()}{ending}")


def _has_log(path: Path) -> bool:
    return any(_beside(path, ending).exists() for ending in ("-wal", "-journal"))


def needs_recovery(path: Path) -> bool:
    """Whether its last changes are in a write-ahead log that nobody has open, which takes a writer to read."""
    return _beside(path, "-wal").exists() and not _beside(path, "-shm").exists()


def connect_to_read(path: Path) -> sqlite3.Connection:
    """Without a log beside it the file is whole, and is read as immutable: else SQLite would have to make one."""
    path = path.absolute()
    # SQLite takes a Windows share only as a path, not as a host.
    address = path.as_uri().replace("file://", "file:////", 1) if path.drive.startswith("\\\\") else path.as_uri()
    mode = "mode=ro" if _has_log(path) else "immutable=1"
    return sqlite3.connect(f"{address}?{mode}", uri=True, timeout=60, isolation_level=None, check_same_thread=False)


@contextmanager
def unchanged_meanwhile(path: Path) -> Iterator[None]:
    """An immutable file is read without locks, though its owner may be writing to it."""
    before = path.stat() if is_read_only(path) and not _has_log(path) else None
    yield
    if before and (before.st_mtime_ns, before.st_size) != ((now := path.stat()).st_mtime_ns, now.st_size):
        raise StoreError("someone changed the store while it was being read.", "Run the command again.", str(path))


def copy_to_work_on(source: Path, target: Path) -> None:
    if needs_recovery(source):
        for ending in ("", "-wal"):
            shutil.copyfile(_beside(source, ending), _beside(target, ending))
    else:
        copy_sqlite(source, target)
