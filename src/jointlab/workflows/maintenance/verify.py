"""Checking every stored hash, and the published versions."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.store import publications, schema
from jointlab.store.maintenance import checking
from jointlab.store.maintenance.checking import Damage
from jointlab.tables.table import Table, text_column
from jointlab.wording import listed
from jointlab.workflows.maintenance.reproduce import reproduce, why_not_refitted
from jointlab.workflows.publish.folder import LATEST, MANIFEST, DatasetFolder, Version

_COLUMNS = (text_column("what", "What is damaged."), text_column("problem", "How."))
_AT_ONCE = 100


@dataclass(frozen=True)
class Verification:
    #: A row for each damaged thing.
    damaged: Table
    #: The versions of another algorithm, whose files were checked but whose numbers were not.
    not_refitted: list[Path]


def verify_store(
    context: Context, *versions: str | Path, refit: bool = False, workers: int | None = None
) -> Verification:
    """Check the store and its versions, or just the `versions` given."""
    folders = [Path(version) for version in versions]
    if refit and not folders:
        raise UsageError("--refit needs a version.", "Name its folder, such as datasets/latest.")
    found: list[Damage] = []
    recorded, not_refitted = {}, []
    # Someone who was sent a version has no store.
    if not folders or context.store.exists():
        found += _store_damage(context)
        with context.store.reading() as tx:
            recorded = publications.manifests(tx)
    paths = (
        [path for folder in folders for path in _versions_in(folder)] if folders else _still_there(context, recorded)
    )
    for path in paths:
        version = Version.at(path)
        if version is None:
            found.append(Damage(str(path / MANIFEST), "it is missing or unreadable"))
            continue
        known = recorded.get(version.path.resolve().with_name(version.name))
        if known is not None and version.manifest not in known:
            found.append(Damage(str(path / MANIFEST), "it differs from the one that the store recorded"))
        damaged = version.damaged_files()
        found += [Damage(str(path / name), "it is missing, or does not match its hash") for name in damaged]
        if not refit or damaged:
            continue
        if reason := why_not_refitted(version):
            context.observer.warn(reason)
            not_refitted.append(path)
        else:
            found += reproduce(context, version, workers)
    return Verification(Table(_COLUMNS, [damage._asdict() for damage in found]), not_refitted)


def _store_damage(context: Context) -> Iterator[Damage]:
    with context.store.reading() as tx:
        yield from checking.structure(tx)
        checks = [
            (check, keys[start : start + _AT_ONCE])
            for check, table in ((checking.files, schema.sources), (checking.specimen_data, schema.specimens))
            for keys in [checking.keys_of(tx, table)]
            for start in range(0, len(keys), _AT_ONCE)
        ]
        for done, (check, keys) in enumerate(checks, 1):
            yield from check(tx, keys)
            context.observer.progress("Verifying", done, len(checks))


def _versions_in(folder: Path) -> list[Path]:
    """A version's own folder, or all in a folder of versions."""
    return DatasetFolder(folder).version_paths() or [folder]


def _still_there(context: Context, recorded: Collection[Path]) -> list[Path]:
    if gone := [str(path) for path in recorded if not path.exists()]:
        context.observer.warn(f"Not checked, because moved or deleted: {listed(gone, 3)}.")
    copies = {path.with_name(LATEST) for path in recorded}
    return [path for path in (*recorded, *sorted(copies)) if path.exists() and not path.is_symlink()]
