"""Backing a store up, and restoring it on either database."""

from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.store.database import Store
from jointlab.store.maintenance import checking
from jointlab.store.maintenance.copying import copy_rows, is_empty
from jointlab.store.sqlite_files import complete_or_absent, copy_sqlite, copy_to_work_on


def backup_store(context: Context, file: Path) -> None:
    if file.exists():
        raise UsageError("this is there already, and a backup never overwrites.", "Give a new file's name.", str(file))
    store = context.store
    store.open()
    file.parent.mkdir(parents=True, exist_ok=True)
    if store.file:
        copy_sqlite(store.file, file)
        return
    with complete_or_absent(file) as draft, closing(Store(draft)) as copy:
        copy.open(create=True)
        with store.reading() as source, copy.writing() as target:
            copy_rows(source, target, partial(context.observer.progress, "Backing up"))


def restore_store(context: Context, file: Path) -> None:
    with closing(Store(file)) as saved:
        if not saved.exists():
            raise InputError("there is no backup here.", "Give a file that jointlab backup wrote.", str(file))
        if saved.is_current():
            _load(context, saved)
            return
    # An older backup is upgraded in a copy, so that it stays as it was.
    with TemporaryDirectory() as folder, closing(Store(Path(folder, file.name))) as upgraded:
        copy_to_work_on(file, Path(folder, file.name))
        _load(context, upgraded)


def _load(context: Context, saved: Store) -> None:
    with saved.reading() as source:
        if damage := next(checking.structure(source), None):
            raise InputError(f"the backup is damaged ({damage.problem}).", "Try an earlier one.", str(saved.location))
        context.store.open(create=True)
        with context.store.writing() as target:
            if not is_empty(target):
                cause = "this store holds data, and a restore never overwrites."
                raise UsageError(cause, "Give --db a new file or an empty database.", str(context.store.location))
            copy_rows(source, target, partial(context.observer.progress, "Restoring"))
