"""Look up the sheet rows that speak for a log, in a time that does not grow with their number."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable

from jointlab.reading.sheets import name_key
from jointlab.reading.sources import Source
from jointlab.workflows.ingest.sheet_rows import FoundFiles, PlacedRow, SheetFile

_EVERYWHERE = "given"


def folder_of(source: Source) -> tuple[str, ...]:
    return (*source.root.parts, *source.folders)


def file_parts(text: str) -> list[str]:
    return [part for part in re.split(r"[\\/]", text) if part not in ("", ".", "..")] or [""]


class RowIndex:
    """A sheet among logs speaks for its own folder; one that stands apart, for its root; a given one, for all.

    `column` is the row's attribute that names a file.
    """

    def __init__(self, found: FoundFiles, column: str = "file") -> None:
        folders = {folder_of(log) for log in found.logs}
        self._with_logs = {folder[:depth] for folder in folders for depth in range(len(folder) + 1)}
        self._file_names = Counter(log.name for log in found.logs)
        self._order = {placed: at for at, placed in enumerate(found.rows)}
        self._rows: dict[tuple[Hashable, ...], list[PlacedRow]] = defaultdict(list)
        self._campaigns: dict[Hashable, set[str | None]] = defaultdict(set)
        self._in_reach: dict[Hashable, list[Hashable]] = {}
        self._refused = {self._scope(sheet): sheet for sheet in found.refused_sheets}
        scopes = {sheet: self._scope(sheet) for sheet in found.sheets}
        self._scopes = {*scopes.values(), *self._refused}
        for placed in found.rows:
            scope = scopes[placed.sheet]
            if not placed.refused:
                self._campaigns[scope].add(placed.row.campaign)
            if not (file := getattr(placed.row, column)):
                self._rows[scope, "name", placed.key].append(placed)
                continue
            *named, name = file_parts(file.lower())
            key = name_key(name)
            self._rows[scope, "file", key].append(placed)
            self._rows[scope, "path", key, *named].append(placed)
            self._rows[scope, "own folder", key, placed.key] += [] if named else [placed]
            for start in range(1, len(named)):
                self._rows[scope, "end", key, *named[start:]].append(placed)

    def named(self, source: Source, name: str) -> list[PlacedRow]:
        """A row that names a file belongs to that file alone."""
        return self._find(source, [("name", name_key(name))])

    def naming_file(self, source: Source) -> list[PlacedRow]:
        keys = dict.fromkeys((name_key(source.name), name_key(source.stem)))
        folders, depth = [part.lower() for part in folder_of(source)], max(len(source.folders), 1)
        # A path from another computer agrees with ours only in its last folders.
        ways = [("path", key, *folders[-shared:]) for key in keys for shared in range(1, depth + 1)]
        ways += [("end", key, *folders[-depth:]) for key in keys]
        if self._file_names[source.name] > 1:
            own = [("own folder", key, name_key(folder)) for key in keys for folder in folders[-depth:]]
            if rows := self._find(source, ways + own):
                return rows
        if not source.folders:
            return self._find(source, [("file", key) for key in keys])
        return self._find(source, [*ways, *(("path", key) for key in keys)])

    def campaigns(self, source: Source) -> set[str | None]:
        """Those of every row that could be the log's."""
        return set[str | None]().union(*(self._campaigns[scope] for scope in self._scopes_of(source)))

    def refused_sheet(self, source: Source) -> SheetFile | None:
        return next((self._refused[scope] for scope in self._scopes_of(source) if scope in self._refused), None)

    def _find(self, source: Source, ways: Iterable[tuple[str, ...]]) -> list[PlacedRow]:
        """The nearest sheet's first."""
        scopes = self._scopes_of(source)
        rows = {placed: None for way in ways for scope in scopes for placed in self._rows.get((scope, *way), ())}
        if len(rows) < 2:
            return list(rows)
        return sorted(rows, key=lambda one: (not one.sheet.given, -len(folder_of(one.sheet.source)), self._order[one]))

    def _scope(self, sheet: SheetFile) -> Hashable:
        folder = folder_of(sheet.source)
        return _EVERYWHERE if sheet.given else folder if folder in self._with_logs else sheet.source.root

    def _scopes_of(self, source: Source) -> list[Hashable]:
        if (key := (source.root, source.folders)) not in self._in_reach:
            folder = folder_of(source)
            every = (_EVERYWHERE, *(folder[:depth] for depth in range(len(folder), -1, -1)), source.root)
            self._in_reach[key] = [scope for scope in every if scope in self._scopes]
        return self._in_reach[key]
