"""Pair logs with sheet rows, and name each specimen."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from jointlab.errors import InputError
from jointlab.reading import ReadOptions
from jointlab.reading.sheets import name_key
from jointlab.reading.sources import Source
from jointlab.workflows.ingest.report import Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import FoundFiles, PlacedRow, SheetFile


@dataclass(frozen=True)
class SpecimenIdentity:
    """One specimen of this ingest."""

    campaign: str
    name: str
    rows: Sequence[PlacedRow]
    #: What an earlier ingest, without the sheet or without a clash, would have called it.
    alias: str
    #: The folder or archive that was given.
    folder: Path
    campaign_is_folders_name: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.campaign, name_key(self.name)


@dataclass(eq=False)
class LogFile:
    source: Source
    rows: list[PlacedRow] = field(default_factory=list)
    prefix: str = ""


def _folder(source: Source) -> tuple[str, ...]:
    return (*source.root.parts, *source.folders)


def _lies_under(source: Source, sheet: SheetFile) -> bool:
    above = _folder(sheet.source)
    return _folder(source)[: len(above)] == above


def _file_parts(text: str) -> list[str]:
    return [part for part in re.split(r"[\\/]", text) if part not in ("", ".", "..")] or [""]


def _best_named(placed: PlacedRow, logs: list[LogFile]) -> list[LogFile]:
    """Of several logs, those at the row's path from its sheet; else those whose folders end like that path."""
    if not placed.row.file or len(logs) == 1:
        return logs
    named = [part.lower() for part in _file_parts(placed.row.file)[:-1]]
    home = [part.lower() for part in _folder(placed.sheet.source)]

    def closeness(log: LogFile) -> tuple[bool, bool]:
        folders = [part.lower() for part in _folder(log.source)]
        return folders == [*home, *named], folders[-len(named) :] == named

    best = max(map(closeness, logs))
    return [log for log in logs if closeness(log) == best]


class Pairing:
    def __init__(self, gathered: FoundFiles, request: IngestRequest, reporter: Reporter) -> None:
        self._request = request
        self._gathered = gathered
        self._by_name: dict[str, list[PlacedRow]] = defaultdict(list)
        self._by_file: dict[str, list[PlacedRow]] = defaultdict(list)
        self._campaigns: dict[SheetFile, set[str | None]] = defaultdict(set)
        for placed in gathered.rows:
            self._by_name[placed.key].append(placed)
            if placed.row.file:
                self._by_file[name_key(_file_parts(placed.row.file)[-1])].append(placed)
            if not placed.refused:
                self._campaigns[placed.sheet].add(placed.row.campaign)
        # A sheet among logs speaks for its own folder; one that stands apart, for all.
        self._apart = {sheet for sheet in gathered.sheets if not any(_lies_under(log, sheet) for log in gathered.logs)}
        self._used: set[PlacedRow] = set()
        self.logs = [log for source in gathered.logs for log in self._logs_of(source)]
        self._settle_clashes(reporter)

    def borrow_rows(self, earlier: Iterator[FoundFiles], reporter: Reporter) -> None:
        """Give the logs without a row theirs from earlier sheets, which are read only as far as needed."""
        while not all(log.rows for log in self.logs) and (gathered := next(earlier, None)):
            lender = Pairing(gathered, self._request, reporter)
            before = {log.source.label for log in self.logs if log.rows}
            self.logs = [one for log in self.logs for one in ([log] if log.rows else lender._logs_of(log.source))]
            self._settle_clashes(reporter)
            for log in self.logs:
                if log.rows and log.source.label not in before:
                    sheet, campaign = log.rows[0].sheet.source.name, self.identity(log).campaign
                    reporter.warn_about(
                        log.source.label, f'paired with {sheet}, stored earlier in the campaign "{campaign}".'
                    )

    def options(self, log: LogFile) -> ReadOptions:
        own = reduce(lambda base, placed: placed.row.read_options.over(base), log.rows, self._request.profile)
        return self._request.options_for(log.source.label).over(own)

    def identities(self, log: LogFile, titles: Sequence[str]) -> list[SpecimenIdentity]:
        """A specimen for each of the log's curves."""
        if len(titles) > 1:
            found = [self._one_of_several(log, title or str(at)) for at, title in enumerate(titles, 1)]
        elif len({placed.key for placed in log.rows}) > 1:
            places = " and ".join(placed.row.place for placed in log.rows[:2])
            raise InputError(f"it holds one curve, but {places} both name it.", "Correct the sheet's file column.")
        else:
            found = [self.identity(log)]
        self._used.update(placed for identity in found for placed in identity.rows)
        return found

    def identity(self, log: LogFile) -> SpecimenIdentity:
        """The log's specimen, if it holds one curve."""
        name = log.rows[0].row.specimen if log.rows else ""
        return self._identity(log.source, log.prefix + (name or log.source.stem), log.rows, log.source.stem)

    def rows_without_log(self) -> list[SpecimenIdentity]:
        """Call it when every log has had its `identities`."""
        grouped: dict[tuple[str, str], SpecimenIdentity] = {}
        for placed in self._gathered.rows:
            if placed not in self._used and not placed.refused:
                given_with_logs = placed.sheet.given and self._gathered.logs
                home = self._gathered.logs[0] if given_with_logs else placed.sheet.source
                alias = Path(_file_parts(placed.row.file or "")[-1]).stem
                identity = self._identity(home, placed.row.specimen, [placed], alias)
                earlier = grouped.get(identity.key)
                grouped[identity.key] = replace(earlier, rows=[*earlier.rows, placed]) if earlier else identity
        return list(grouped.values())

    def _logs_of(self, source: Source) -> list[LogFile]:
        rows = self._naming_file(source)
        by_subfolder = ("-".join((*source.folders[at:], source.stem)) for at in range(len(source.folders) + 1))
        names = [placed.row.specimen for placed in rows] or by_subfolder
        named = next((found for name in names if (found := self._named(source, name))), [])
        rows += [placed for placed in named if placed not in rows]
        # Rows that pick their own columns out of one file are a log each.
        own_columns = {(placed.row.read_options.load, placed.row.read_options.disp) for placed in rows} - {(None, None)}
        if len(own_columns) == len({placed.key for placed in rows}) == len(rows) > 1:
            return [LogFile(source, [placed]) for placed in rows]
        return [LogFile(source, rows)]

    def _naming_file(self, source: Source) -> list[PlacedRow]:
        folders = [part.lower() for part in _folder(source)]
        candidates = dict.fromkeys(
            self._by_file.get(name_key(source.name), []) + self._by_file.get(name_key(source.stem), [])
        )
        found = []
        for placed in self._in_reach(source, candidates):
            named = [part.lower() for part in _file_parts(placed.row.file or "")[:-1]]
            # A path from another computer agrees with ours only in its last folders.
            shared = min(len(named), max(len(source.folders), 1))
            if not shared or named[-shared:] == folders[-shared:] or not source.folders:
                found.append(placed)
        return found

    def _named(self, source: Source, name: str) -> list[PlacedRow]:
        """A row that names a file belongs to that file alone."""
        rows = self._by_name.get(name_key(name), [])
        return self._in_reach(source, (placed for placed in rows if not placed.row.file))

    def _in_reach(self, source: Source, rows: Iterable[PlacedRow]) -> list[PlacedRow]:
        """Those whose sheet speaks for the log, the nearest sheet first."""
        reached = [placed for placed in rows if self._speaks_for(placed.sheet, source)]
        return sorted(reached, key=lambda placed: (not placed.sheet.given, -len(_folder(placed.sheet.source))))

    def _speaks_for(self, sheet: SheetFile, source: Source) -> bool:
        return sheet.given or _lies_under(source, sheet) or (sheet in self._apart and sheet.source.root == source.root)

    def _settle_clashes(self, reporter: Reporter) -> None:
        by_row: dict[PlacedRow, list[LogFile]] = defaultdict(list)
        for log in self.logs:
            for placed in log.rows:
                by_row[placed].append(log)
        for placed, fitting in by_row.items():
            logs = _best_named(placed, fitting)
            for log in fitting:
                if log not in logs:
                    log.rows.remove(placed)
            if len({_folder(log.source) for log in logs}) > 1:
                first, second = (log.source.label for log in logs[:2])
                warning = f"the row fits both {first} and {second}, so neither gets it. Say which in a file column."
                reporter.warn_about(placed.row.place, warning)
                self._used.add(placed)
                for log in logs:
                    log.rows.remove(placed)
        by_name: dict[tuple[str, str], list[LogFile]] = defaultdict(list)
        by_stem: dict[tuple[str, str], list[LogFile]] = defaultdict(list)
        for log in self.logs:
            identity = self.identity(log)
            by_name[identity.key].append(log)
            by_stem[identity.campaign, name_key(log.source.stem)].append(log)
        clashes = [(logs, logs) for logs in by_name.values()]
        # A log whose row gives it a name of its own keeps that.
        clashes += [(logs, [log for log in logs if not log.rows]) for logs in by_stem.values()]
        for logs, prefixed in clashes:
            if len({_folder(log.source) for log in logs}) > 1:
                several_roots = len({log.source.root for log in logs}) > 1
                for log in prefixed:
                    root = [folder_name(log.source)] if several_roots else []
                    log.prefix = "".join(f"{folder}-" for folder in (*root, *log.source.folders))

    def _one_of_several(self, log: LogFile, title: str) -> SpecimenIdentity:
        source, name = log.source, f"{log.prefix}{log.source.stem}-{title}"
        rows = [placed for placed in log.rows if placed.key in (name_key(name), name_key(title))]
        rows = rows or self._named(source, name) or ([] if title.isdigit() else self._named(source, title))
        if rows:
            return self._identity(source, rows[0].row.specimen, rows, name)
        # A single row for the whole file describes all its specimens.
        shared = log.rows if len({placed.key for placed in log.rows}) == 1 else []
        shared = [placed for placed in shared if placed.key == name_key(source.stem)]
        return self._identity(source, name, shared, f"{source.stem}-{title}")

    def _identity(self, source: Source, name: str, rows: Sequence[PlacedRow], alias: str) -> SpecimenIdentity:
        named = list(dict.fromkeys(placed.row.campaign for placed in rows if placed.row.campaign))
        if not rows:
            nearby = [self._campaigns[sheet] for sheet in self._gathered.sheets if self._speaks_for(sheet, source)]
            agreed = set[str | None]().union(*nearby)
            named = [campaign for campaign in agreed if campaign] if len(agreed) == 1 else []
        if campaign := self._request.campaign or (named[0] if named else self._request.default_campaign):
            return SpecimenIdentity(campaign.strip(), name, rows, alias, source.root)
        return SpecimenIdentity(folder_name(source), name, rows, alias, source.root, campaign_is_folders_name=True)


def folder_name(source: Source) -> str:
    """The name of the folder or archive that was given."""
    name = source.root.stem if source.member and source.root == source.path else source.root.name
    return name.encode(errors="replace").decode().strip() or "root"
