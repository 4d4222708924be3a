"""Pair logs with sheet rows, and name each specimen."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from jointlab.errors import InputError
from jointlab.reading import ReadOptions
from jointlab.reading.sheets import name_key
from jointlab.reading.sources import Source
from jointlab.workflows.ingest.report import Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.row_index import RowIndex, file_parts, folder_of
from jointlab.workflows.ingest.sheet_rows import FoundFiles, PlacedRow, SheetFile, unread_sheet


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
    #: By --campaign or by the sheet.
    campaign_is_named: bool = False
    campaign_is_folders_name: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.campaign, name_key(self.name)


@dataclass(eq=False)
class LogFile:
    source: Source
    rows: list[PlacedRow] = field(default_factory=list)
    prefix: str = ""
    #: Why it cannot be joined to its second file.
    error: InputError | None = None
    #: Its specimen if it holds one curve, once the campaigns are settled.
    identity: SpecimenIdentity | None = None


def _best_named(placed: PlacedRow, file: str | None, logs: list[LogFile]) -> list[LogFile]:
    """Of several logs, those at the row's path from its sheet; else those whose folders end like that path."""
    if not file or len(logs) == 1:
        return logs
    named = [part.lower() for part in file_parts(file)[:-1]]
    home = [part.lower() for part in folder_of(placed.sheet.source)]

    def closeness(log: LogFile) -> tuple[bool, bool]:
        folders = [part.lower() for part in folder_of(log.source)]
        return folders == [*home, *named], folders[-len(named) :] == named

    best = max(map(closeness, logs))
    return [log for log in logs if closeness(log) == best]


class Pairing:
    def __init__(self, gathered: FoundFiles, request: IngestRequest, reporter: Reporter) -> None:
        self._request = request
        self._gathered = gathered
        self._rows = RowIndex(gathered)
        self._usual_campaign: Callable[[Source], str | None] = lambda _: None
        self._used: set[PlacedRow] = set()
        self.logs = [log for source in gathered.logs for log in self._logs_of(source)]
        second_files = self._take_second_files()
        self._settle_clashes(reporter)
        self._join(second_files, reporter)

    def borrow_rows(self, earlier: Iterator[FoundFiles], reporter: Reporter) -> None:
        """Give the logs without a row theirs from earlier sheets, which are read only as far as needed."""
        while not all(log.rows for log in self.logs) and (gathered := next(earlier, None)):
            rowless = [log.source for log in self.logs if not log.rows]
            lender = Pairing(replace(gathered, logs=rowless, hashes=self._gathered.hashes), self._request, reporter)
            before = {log.source.label for log in self.logs if log.rows}
            order = {log.source.label: at for at, log in enumerate(self.logs)}
            logs = [log for log in self.logs if log.rows] + [replace(log, prefix="") for log in lender.logs]
            self.logs = sorted(logs, key=lambda log: order[log.source.label])
            self._settle_clashes(reporter)
            for log in self.logs:
                if log.rows and log.source.label not in before:
                    sheet, campaign = log.rows[0].sheet.source.name, self.identity(log).campaign
                    reporter.warn_about(
                        log.source.label, f'paired with {sheet}, stored earlier in the campaign "{campaign}".'
                    )

    def settle_campaigns(self, usual_campaign: Callable[[Source], str | None]) -> list[SpecimenIdentity]:
        """`usual_campaign` is the one that a file has filled before. Gives the logs that no refused sheet holds."""
        self._usual_campaign = usual_campaign
        for log in self.logs:
            log.identity = self.identity(log)
        return [log.identity for log in self.logs if log.identity and (log.rows or not self.refused_sheet(log.source))]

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
            found = [log.identity or self.identity(log)]
        self._used.update(placed for identity in found for placed in identity.rows)
        return found

    def identity(self, log: LogFile) -> SpecimenIdentity:
        """The log's specimen, if it holds one curve."""
        name = log.rows[0].row.specimen if log.rows else ""
        return self._identity(log.source, log.prefix + (name or log.source.stem), log.rows, log.source.stem)

    def hold_back_for(self, unopened: Sequence[Source]) -> None:
        """Take these files for sheets that were refused."""
        if unopened:
            self._gathered.refused_sheets += [unread_sheet(source, given=False) for source in unopened]
            self._rows = RowIndex(self._gathered)

    def refused_sheet(self, source: Source) -> SheetFile | None:
        """The sheet that might have held the log's row."""
        return self._rows.refused_sheet(source)

    def rows_without_log(self) -> list[SpecimenIdentity]:
        """Call it when every log has had its `identities`."""
        grouped: dict[tuple[str, str], SpecimenIdentity] = {}
        for placed in self._gathered.rows:
            if placed not in self._used and not placed.refused:
                given_with_logs = placed.sheet.given and self._gathered.logs
                home = self._gathered.logs[0] if given_with_logs else placed.sheet.source
                alias = Path(file_parts(placed.row.file or "")[-1]).stem
                identity = self._identity(home, placed.row.specimen, [placed], alias)
                earlier = grouped.get(identity.key)
                grouped[identity.key] = replace(earlier, rows=[*earlier.rows, placed]) if earlier else identity
        return list(grouped.values())

    def _logs_of(self, source: Source) -> list[LogFile]:
        rows = self._rows.naming_file(source)
        by_subfolder = ("-".join((*source.folders[at:], source.stem)) for at in range(len(source.folders) + 1))
        names = [placed.row.specimen for placed in rows] or by_subfolder
        named = next((found for name in names if (found := self._rows.named(source, name))), [])
        rows += [placed for placed in named if placed not in rows]
        # Rows that pick their own columns out of one file are a log each.
        own_columns = {(placed.row.read_options.load, placed.row.read_options.disp) for placed in rows} - {(None, None)}
        if len(own_columns) == len({placed.key for placed in rows}) == len(rows) > 1:
            return [LogFile(source, [placed]) for placed in rows]
        return [LogFile(source, rows)]

    def _take_second_files(self) -> dict[PlacedRow, list[Source]]:
        """The files that fit each row's second file. Such a file is no log of its own, unless another row says so."""
        if not any(placed.row.second_file for placed in self._gathered.rows):
            return {}
        index, fitting = RowIndex(self._gathered, "second_file"), defaultdict[PlacedRow, list[LogFile]](list)
        for log in {log.source.label: log for log in self.logs}.values():
            for placed in index.naming_file(log.source):
                fitting[placed].append(log)
        best = {placed: _best_named(placed, placed.row.second_file, logs) for placed, logs in fitting.items()}
        for placed, logs in best.items():
            for log in logs:
                log.rows = [other for other in log.rows if other is not placed]
        taken = {log for logs in best.values() for log in logs if not log.rows}
        self.logs = [log for log in self.logs if log not in taken]
        return {placed: [log.source for log in logs] for placed, logs in best.items()}

    def _join(self, second_files: dict[PlacedRow, list[Source]], reporter: Reporter) -> None:
        paired = {placed for log in self.logs for placed in log.rows}
        for placed in second_files:
            if placed not in paired and not placed.refused:
                self._used.add(placed)
                cause = f"there is no log to join its second file, {placed.row.second_file}, to."
                error = InputError(cause, "Name the other log of the test in a file column.", placed.row.place)
                reporter.refuse(error, placed.sheet.source.label, placed.row.specimen)
        for log in self.logs:
            for placed in [one for one in log.rows if one.row.second_file and not one.refused][:1]:
                found = second_files.get(placed, [])
                found = [one for one in found if folder_of(one) == folder_of(log.source)] or found
                if len(found) != 1:
                    cause = f"its second file, {placed.row.second_file} ({placed.row.place}), "
                    cause += f"fits both {found[0].label} and {found[1].label}." if found else "is not among the logs."
                    log.error = InputError(cause, "Give its path from the sheet, and ingest both together.")
                    continue
                log.source = log.source.joined_with(found[0], placed.row.second_file_delay)
                with suppress(InputError):  # the reading itself will say so
                    self._gathered.hashes[log.source.label] = hashlib.sha256(log.source.read()).hexdigest()

    def _settle_clashes(self, reporter: Reporter) -> None:
        by_row: dict[PlacedRow, list[LogFile]] = defaultdict(list)
        for log in self.logs:
            for placed in log.rows:
                by_row[placed].append(log)
        for placed, fitting in by_row.items():
            if len(fitting) == 1:
                continue
            logs = _best_named(placed, placed.row.file, fitting)
            if len(logs) > 1 and len({self._gathered.hashes[log.source.label] for log in logs}) == 1:
                logs = [min(logs, key=lambda log: len(log.source.folders))]  # the others are copies
            for log in fitting:
                if log not in logs:
                    log.rows.remove(placed)
            if len({folder_of(log.source) for log in logs}) > 1:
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
            if len(logs) > 1 and len({folder_of(log.source) for log in logs}) > 1:
                several_roots = len({log.source.root for log in logs}) > 1
                for log in prefixed:
                    root = [folder_name(log.source)] if several_roots else []
                    log.prefix = "".join(f"{folder}-" for folder in (*root, *log.source.folders))

    def _one_of_several(self, log: LogFile, title: str) -> SpecimenIdentity:
        source, name = log.source, f"{log.prefix}{log.source.stem}-{title}"
        rows = [placed for placed in log.rows if placed.key in (name_key(name), name_key(title))]
        rows = rows or self._rows.named(source, name) or ([] if title.isdigit() else self._rows.named(source, title))
        if rows:
            return self._identity(source, rows[0].row.specimen, rows, name)
        # A single row for the whole file describes all its specimens.
        shared = log.rows if len({placed.key for placed in log.rows}) == 1 else []
        shared = [placed for placed in shared if placed.key == name_key(source.stem)]
        return self._identity(source, name, shared, f"{source.stem}-{title}")

    def _identity(self, source: Source, name: str, rows: Sequence[PlacedRow], alias: str) -> SpecimenIdentity:
        named = list(dict.fromkeys(placed.row.campaign for placed in rows if placed.row.campaign))
        if not rows:
            agreed = self._rows.campaigns(source)
            named = [campaign for campaign in agreed if campaign] if len(agreed) == 1 else []
        if campaign := self._request.campaign or (named and named[0]):
            return SpecimenIdentity(campaign.strip(), name, rows, alias, source.root, campaign_is_named=True)
        if usual := self._request.default_campaign or self._usual_campaign(source):
            return SpecimenIdentity(usual, name, rows, alias, source.root)
        return SpecimenIdentity(folder_name(source), name, rows, alias, source.root, campaign_is_folders_name=True)


def folder_name(source: Source) -> str:
    """The name of the folder or archive that was given."""
    name = source.root.stem if source.member and source.root == source.path else source.root.name
    return name.encode(errors="replace").decode().strip() or "root"
