"""A file's place: its absolute path as the store keeps it, with an archive taken for a folder."""

import os
from collections.abc import Iterator
from functools import reduce
from pathlib import Path

from jointlab.reading.sources import Source
from jointlab.store.column_types import storable
from jointlab.workflows.ingest.request import IngestRequest


class Places:
    """The places of one ingest. Links are resolved down to the folder given, so any way to it is the same place."""

    def __init__(self, request: IngestRequest) -> None:
        self._folders: dict[Path, str] = {}
        self._files: dict[str, str] = {}
        self._given = {self._of_given(path) for path in (*request.paths, *request.sheets)}

    def of_folder(self, root: Path) -> str:
        if root not in self._folders:
            self._folders[root] = storable(os.path.realpath(root))
        return self._folders[root]

    def of(self, source: Source) -> str:
        if source.label not in self._files:
            below = str(source.path)[len(str(source.root)) :].strip(os.sep)
            parts = (below, *(source.member.parts if source.member else ()))
            self._files[source.label] = reduce(joined, map(storable, parts), self.of_folder(source.root))
        return self._files[source.label]

    def cover(self, place: str | None) -> bool:
        """Whether this ingest would have found a file that is there."""
        return place is not None and not self._given.isdisjoint(upwards(place))

    def is_given(self, place: str) -> bool:
        return place in self._given

    def _of_given(self, path: Path) -> str:
        path = Path(os.path.abspath(path))  # noqa: PTH100 (as the search for files does)
        if os.path.isdir(path) or path.suffix.lower() == ".zip":  # noqa: PTH112 (never raises)
            return self.of_folder(path)
        return joined(self.of_folder(path.parent), storable(path.name))


def joined(folder: str, below: str) -> str:
    return f"{folder.rstrip(os.sep)}{os.sep}{below}" if below else folder


def upwards(place: str) -> Iterator[str]:
    """The place, and each folder above it."""
    while place:
        yield place
        place = place.rpartition(os.sep)[0]
