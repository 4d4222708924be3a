"""The files of a deposit or a published version, zipped or in a folder, under the reader's limits."""

import os
from collections.abc import Sequence
from pathlib import Path

from jointlab.errors import InputError
from jointlab.reading import Limits
from jointlab.reading.formats.archives import ArchiveMember, list_members, read_member
from jointlab.workflows.publish.folder import MANIFEST

GET_IT_AGAIN = "Download or export it again."
#: A fingerprint of our manifest, so that another Data Package is still read as a folder of logs.
_MARK = b'"recipe_toml"'


class PackageFiles:
    def __init__(self, path: Path, limits: Limits) -> None:
        self.path, self.label, self.limits = path, str(path), limits
        self._members = None if path.is_dir() else _below_the_top(list_members(path, self.label, limits))

    def place(self, name: str) -> str:
        return f"{self.label.rstrip('/')}/{name}"

    def has(self, name: str) -> bool:
        if self._members is not None:
            return name in self._members
        # Never through .. or a link to what lies outside, and never a device.
        file = "\0" not in name and os.path.realpath(self.path / name)
        return bool(file and Path(file).is_relative_to(self.path.resolve()) and os.path.isfile(file))  # noqa: PTH113

    def read(self, name: str) -> bytes:
        place = self.place(name)
        try:
            if not self.has(name):
                raise InputError("this file is missing.", GET_IT_AGAIN, place)
            member = None if self._members is None else self._members[name]
            self.limits.check("max_file_bytes", member.size if member else (self.path / name).stat().st_size, place)
            return read_member(self.path, member, place) if member else (self.path / name).read_bytes()
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}).", "Check your permissions.", place) from None


def _below_the_top(members: Sequence[ArchiveMember]) -> dict[str, ArchiveMember]:
    """Someone may have unpacked a deposit, and zipped its folder."""
    members = [one for one in members if one.parts[0] != "__MACOSX"]
    has_top = len({one.parts[0] for one in members}) == 1 and all(len(one.parts) > 1 for one in members)
    return {"/".join(one.parts[has_top:]): one for one in members}


def is_package(path: Path, limits: Limits | None = None) -> bool:
    """Whether it holds a manifest of jointlab's. If that cannot be told, the reader of logs will say why."""
    if not path.is_dir() and not (path.suffix.lower() == ".zip" and path.is_file()):
        return False
    try:
        files = PackageFiles(path, limits or Limits.from_environment())
        return files.has(MANIFEST) and (files.has("curves.parquet") or _MARK in files.read(MANIFEST))
    except InputError:
        return False
