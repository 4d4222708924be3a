"""Bringing an older store up to date. Imported only then: Alembic is slow to load."""

import logging
import threading

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from jointlab.errors import StoreError
from jointlab.resources import data_folder
from jointlab.store.column_types import now
from jointlab.store.location import Location
from jointlab.store.schema import REVISION
from jointlab.store.sqlite_files import copy_sqlite
from jointlab.version import __version__

log = logging.getLogger("jointlab")
#: Alembic keeps the running migration in its modules' globals, so two threads must not each have one.
_ALEMBIC = threading.Lock()


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    # The setting goes through ConfigParser, to which % is special.
    config.set_main_option("script_location", str(data_folder("migrations")).replace("%", "%%"))
    return config


def refuse_unknown(revision: str | None, location: Location) -> None:
    known = {script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()}
    if revision is not None and revision not in known:
        raise StoreError(
            f'this store has format "{revision}", from a newer jointlab; {__version__} reads up to "{REVISION}".',
            "Upgrade jointlab. The store was not changed.",
            str(location),
        )


def migrate(tx: Connection, revision: str | None, location: Location, *, is_a_copy: bool = False) -> None:
    """Run the missing migrations inside `tx`, so that an interrupted upgrade leaves the store as it was."""
    refuse_unknown(revision, location)
    if revision is not None and location.path and not is_a_copy:
        backup = location.path.with_name(f"{location.path.stem}.before-{REVISION}.{now():%Y%m%d-%H%M%S}.db")
        copy_sqlite(location.path, backup)
        log.warning("Upgrading the store from format %s to %s. A backup is in %s.", revision, REVISION, backup)
    with _ALEMBIC:
        command.upgrade(alembic_config(tx), "head")
    if location.path and tx.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise StoreError("the upgrade found rows that point nowhere.", "The store was not changed.", str(location))
