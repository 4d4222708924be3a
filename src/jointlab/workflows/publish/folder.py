"""The folder of versions. A version appears whole or not at all, and never changes."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from jointlab.errors import StoreError
from jointlab.filesystem import remedy_for, replace_with_retry
from jointlab.observer import log
from jointlab.wording import listed

MANIFEST = "datapackage.json"
LATEST = "latest"
_VERSION = re.compile(r"v(\d{4,})")
_DRAFT, _NEXT, _PREVIOUS = ".draft", ".latest-next", ".latest-previous"


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Version:
    path: Path
    manifest: dict[str, Any]

    @classmethod
    def at(cls, path: Path) -> "Version | None":
        """None where there is no manifest of ours."""
        try:
            manifest = json.loads((path / MANIFEST).read_bytes())
            is_package = {"version", "resources"} <= manifest.keys()
            is_ours = {"content_hash", "filters"} <= manifest["jointlab"].keys()
            return cls(path, manifest) if is_package and is_ours else None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    @property
    def name(self) -> str:
        return str(self.manifest["version"])

    @property
    def content_hash(self) -> str:
        return str(self.manifest["jointlab"]["content_hash"])

    @property
    def curves_hash(self) -> str | None:
        """Of what curves.parquet holds. Versions from before that file was shared have none."""
        found: str | None = self.manifest["jointlab"].get("curves_hash")
        return found

    @property
    def files(self) -> dict[Path, str]:
        """The files that the manifest lists, with their hashes."""
        return {self.path / Path(resource["path"]).name: resource["hash"] for resource in self.manifest["resources"]}

    def damaged_files(self) -> list[str]:
        """The files that are missing, or no longer match their hash."""
        return [path.name for path, expected in self.files.items() if not path.is_file() or file_hash(path) != expected]


class DatasetFolder:
    def __init__(self, path: Path, warn: Callable[[str], None] = log.warning) -> None:
        self.path, self._warn = path, warn

    def versions(self) -> Iterator[Version]:
        """Newest first."""
        return (version for path in reversed(self.version_paths()) if (version := Version.at(path)))

    def version_paths(self) -> list[Path]:
        return [self.path / f"v{number:04d}" for number in sorted(self._numbers())]

    def latest(self) -> Version | None:
        return Version.at(self.path / LATEST)

    def next_name(self) -> str:
        return f"v{max(self._numbers(), default=0) + 1:04d}"

    def _numbers(self) -> list[int]:
        names = [entry.name for entry in self.path.iterdir()] if self.path.is_dir() else []
        return [int(match[1]) for name in names if (match := _VERSION.fullmatch(name))]

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        """An empty folder to write a version in. Publishers take turns, and what a killed one left is cleared."""
        from filelock import FileLock

        draft = self.path / _DRAFT
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path / ".lock"):
                self._recover()
                draft.mkdir()
                try:
                    yield draft
                finally:
                    shutil.rmtree(draft, ignore_errors=True)
        except OSError as error:
            cause = f"the datasets cannot be written ({error.strerror or error})."
            remedy = f"{remedy_for(error)} Or give another folder with --out. Earlier versions are whole."
            raise StoreError(cause, remedy, str(self.path)) from None

    def _recover(self) -> None:
        latest, previous = self.path / LATEST, self.path / _PREVIOUS
        if previous.exists() and not latest.exists():
            replace_with_retry(previous, latest)
        for name in (_DRAFT, _NEXT):
            _remove(self.path / name)
        self._clear_previous()
        if latest.exists() and not latest.is_symlink() and self.latest() is None:
            remedy = "Move it away, or give another folder with --out."
            raise StoreError("this is in the way, and is not a version that jointlab published.", remedy, str(latest))

    def commit(self, draft: Path, manifest: dict[str, Any]) -> Version:
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
        for path in (*draft.iterdir(), draft):
            flush(path)
        version = replace_with_retry(draft, self.path / manifest["version"])
        flush(self.path)
        return Version(version, manifest)

    def point_latest_at(self, version: Version) -> None:
        """A link, swapped in one step. Where the system has none, a copy, swapped by two renames."""
        latest, upcoming = self.path / LATEST, self.path / _NEXT
        current = self.latest()
        if current and current.manifest == version.manifest and (latest.is_symlink() or not current.damaged_files()):
            return
        try:
            upcoming.symlink_to(version.path.name, target_is_directory=True)
        except (OSError, NotImplementedError):
            upcoming.mkdir()
            for path in (*version.files, version.path / MANIFEST):
                flush(Path(shutil.copyfile(path, upcoming / path.name)))
        try:
            upcoming.replace(latest)
        except OSError:
            self._swap(upcoming, latest, version)
        flush(self.path)

    def _swap(self, upcoming: Path, latest: Path, version: Version) -> None:
        try:
            if os.path.lexists(latest):
                replace_with_retry(latest, self.path / _PREVIOUS)
        except PermissionError:
            _remove(upcoming)
            cause = f"this cannot be replaced, most likely since a program has a file in it open. {version.path} is "
            remedy = "Close that program (Excel, a notebook, a terminal in the folder), and publish again."
            raise StoreError(cause + "whole, but this still holds the earlier version.", remedy, str(latest)) from None
        replace_with_retry(upcoming, latest)
        self._clear_previous()

    def _clear_previous(self) -> None:
        """Delete what was published in a replaced copy of latest/. Anything else in it is a person's, and is kept."""
        previous = self.path / _PREVIOUS
        if previous.is_symlink():
            previous.unlink()
        if not previous.exists():
            return
        if version := Version.at(previous):
            damaged = version.damaged_files()
            for path in (*version.files, previous / MANIFEST):
                if path.name not in damaged:
                    path.unlink()
        if not (others := sorted(path.name for path in previous.iterdir())):
            previous.rmdir()
            return
        kept = next(path for n in count(1) if not os.path.lexists(path := self.path / f"kept-from-latest-{n}"))
        replace_with_retry(previous, kept)
        self._warn(f"{self.path / LATEST} held files that jointlab did not write ({listed(others)}): moved to {kept}.")


def link_or_copy(source: Path, target: Path) -> None:
    """A hard link. A copy where the disk has none, or where `flush` could not open the file."""
    source = source.resolve()
    if os.access(source, os.W_OK):
        with suppress(OSError, NotImplementedError):
            target.hardlink_to(source)
            return
    shutil.copyfile(source, target)


def _remove(path: Path) -> None:
    if path.is_symlink():
        path.unlink()
    elif path.exists():
        shutil.rmtree(path)


def flush(path: Path) -> None:
    """Onto the disk, so that a power cut cannot leave a name without its contents."""
    if path.is_file():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
