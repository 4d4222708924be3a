"""Write or copy a SQLite file, so that it appears complete or not at all."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from jointlab.errors import StoreError
from jointlab.filesystem import replace_with_retry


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
        closing(sqlite3.connect(source, timeout=60)) as original,
        closing(sqlite3.connect(partial)) as copy,
    ):
        original.backup(copy)
