"""Keep uploaded files until they are stored. A name from a request never leads out of its draft's folder."""

import filecmp
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from jointlab.errors import InputError, NotFoundError, StoreError, UsageError
from jointlab.filesystem import not_a_device, remedy_for, replace_with_retry
from jointlab.reading import Limits

#: Long enough for an upload that is left open over a weekend.
KEPT_FOR_S = 3 * 24 * 3600
ID_PATTERN = "^[0-9a-f]{32}$"

_MAX_PART_LENGTH, _DEEPEST = 255, 16
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$' if os.name == "nt" else r"[\x00-\x1f]")


class UploadTooLargeError(InputError):
    """An upload is past one of the reader's limits."""


def safe_parts(name: str) -> list[str]:
    r"""The folders and name to keep a file under.

    >>> safe_parts("../../logs/./B-07.csv"), safe_parts("C:\\tests\\B-07.csv"), safe_parts("/etc/x")
    (['logs', 'B-07.csv'], ['tests', 'B-07.csv'], ['etc', 'x'])
    """
    parts = [part for part in re.split(r"[\\/]", re.sub(r"^[A-Za-z]:[\\/]", "", name)) if part.strip(". ")]
    parts = [_FORBIDDEN.sub("_", part) for part in parts]
    if not 0 < len(parts) <= _DEEPEST or any(len(os.fsencode(part)) > _MAX_PART_LENGTH for part in parts):
        raise UsageError("a file's name is empty or too long.", "Rename it.", name[:80])
    return [not_a_device(part) if os.name == "nt" else part for part in parts]


@contextmanager
def _on_disk(name: str = "") -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError, IsADirectoryError):
        raise UsageError("a file and a folder have this name.", "Rename one of them.", name) from None
    except OSError as error:
        raise StoreError(f"the upload cannot be kept ({error.strerror}).", remedy_for(error)) from None


@dataclass(frozen=True)
class Draft:
    folder: Path

    @classmethod
    def new(cls, drafts: Path) -> "Draft":
        """An empty one. Those that were abandoned long ago are cleared."""
        draft = cls(drafts / secrets.token_hex(16))
        with _on_disk():
            draft.files.mkdir(parents=True)
            draft.folder.chmod(0o700)
        for other in drafts.iterdir():
            with suppress(OSError):
                if re.match(ID_PATTERN, other.name) and time.time() - other.stat().st_mtime > KEPT_FOR_S:
                    cls(other).discard()
        return draft

    @classmethod
    def find(cls, drafts: Path, draft_id: str) -> "Draft":
        if not (re.fullmatch(ID_PATTERN, draft_id) and (drafts / draft_id / "files").is_dir()):
            raise NotFoundError("These files are no longer waiting on the server.", "Upload them again.")
        return cls(drafts / draft_id)

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def files(self) -> Path:
        return self.folder / "files"

    def sizes(self) -> dict[str, int]:
        paths = sorted(path for path in self.files.rglob("*") if path.is_file())
        return {path.relative_to(self.files).as_posix(): path.stat().st_size for path in paths}

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


class DraftWriter:
    """Writes one request's files into a draft. Together they have the limits of an archive.

    A file appears whole or not at all. It replaces one of its name from an earlier request, as a corrected sheet would.
    """

    def __init__(self, draft: Draft, limits: Limits) -> None:
        self._draft, self._limits = draft, limits
        sizes = draft.sizes()
        self._count, self._total = len(sizes), sum(sizes.values())
        self._partial = draft.folder / f"partial-{secrets.token_hex(8)}"
        self._file: BinaryIO | None = None
        self._name, self._size = "", 0
        self.names: set[str] = set()

    def begin(self, name: str) -> None:
        self._name, self._size = "/".join(safe_parts(name)), 0
        self._count += 1
        self._check("max_members", self._count, "The upload")
        with _on_disk():
            self._file = self._partial.open("wb")

    def write(self, data: bytes) -> None:
        assert self._file
        self._size += len(data)
        self._total += len(data)
        self._check("max_file_bytes", self._size, self._name)
        self._check("max_unpacked_bytes", self._total, "The upload")
        with _on_disk():
            self._file.write(data)

    def end(self) -> None:
        assert self._file
        path = self._draft.files / self._name
        with _on_disk(self._name):
            self._file.close()
            # On some systems, names that differ only in letter case are one file.
            repeated = self._name.casefold() in self.names and path.is_file()
            if repeated and not filecmp.cmp(path, self._partial, shallow=False):
                remedy = "Rename one, or send them with their folders, as a zip does."
                raise UsageError("two different files have this name.", remedy, self._name)
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_with_retry(self._partial, path)
        self.names.add(self._name.casefold())

    def close(self) -> None:
        with suppress(OSError):
            if self._file:
                self._file.close()
            self._partial.unlink(missing_ok=True)

    def _check(self, limit: str, amount: int, place: str) -> None:
        try:
            self._limits.check(limit, amount, place)
        except InputError as error:
            raise UploadTooLargeError(error.cause, error.remedy, error.place) from None
