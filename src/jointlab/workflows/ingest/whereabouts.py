"""Find the stored specimens among the files of an ingest: by their bytes, and by where they came from."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from jointlab.context import Context
from jointlab.reading.sources import Source
from jointlab.store import campaigns, origins
from jointlab.store.column_types import storable
from jointlab.store.database import Transaction
from jointlab.store.origins import SpecimenOrigin, SpecimenTrace
from jointlab.workflows.ingest.log_row_pairing import LogFile, Pairing
from jointlab.workflows.ingest.places import Places, joined, upwards
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import FoundFiles


class Whereabouts:
    """Settled from the files' hashes before anything is stored, so that the order of the files decides nothing."""

    def __init__(self, context: Context, request: IngestRequest, found: FoundFiles, pairing: Pairing) -> None:
        self.places = Places(request)
        self.identity, self._is_upload = pairing.identity, request.uploaded_to is not None
        self._roots = {self.places.of_folder(root) for root in {source.root for source in found.sources}}
        self._above_roots = {folder for root in self._roots for folder in upwards(root)}
        self.place_of = {log: self.places.of(log.source) for log in pairing.logs}
        #: The hash of each log of this ingest, by its place.
        self.present = {place: found.hashes[log.source.label] for log, place in self.place_of.items()}
        self._logs: dict[str, list[LogFile]] = defaultdict(list)
        for log, place in self.place_of.items():
            self._logs[self.present[place]].append(log)
        #: The stored specimens that these files may have to do with.
        self.traces: dict[int, SpecimenTrace] = {}
        #: The new origins of those whose whole folder has moved.
        self.moved: dict[int, SpecimenOrigin] = {}
        #: The specimens whose stored bytes lie at each place, and the reverse.
        self.at: dict[str, list[SpecimenTrace]] = defaultdict(list)
        self.now_at: dict[int, str] = {}
        self._holders: dict[str, list[SpecimenTrace]] = defaultdict(list)
        self._campaigns_in: dict[str, set[str]] = defaultdict(set)
        self._last_at: dict[str, str] = {}
        self._originals: dict[str, LogFile] = {}
        self._with_several_folders: set[str] = set()
        if context.store.exists():
            with context.store.reading() as tx:
                self._load(tx, found)
        if not self._is_upload:
            self._follow_folders(found, request.campaign)
        self._follow_logs()

    def origin_of(self, specimen_id: int) -> SpecimenOrigin | None:
        return trace.origin if (trace := self.traces.get(specimen_id)) else None

    def learn(self, tx: Transaction, ids: Iterable[int]) -> None:
        """Take in specimens that were found by name only."""
        self.traces |= {one.id: one for one in origins.by_ids(tx, [at for at in ids if at not in self.traces])}

    def is_guess_among_several(self, one: SpecimenTrace) -> bool:
        """Whether a specimen from format 0001 may as well have come from another folder of its campaign."""
        return one.origin.name is None and one.origin.campaign in self._with_several_folders

    def holders(self, sha256: str) -> list[SpecimenTrace]:
        return self._holders.get(sha256, [])

    def unopened_sheets(self, found: FoundFiles) -> list[Source]:
        """The files that could not be opened, and have been sheets before."""
        sheets = {sheet for one in self.traces.values() for sheet in one.origin.sheets} if found.unopened else set()
        return [source for source in found.unopened if self.places.of(source) in sheets]

    def first_with(self, sha256: str) -> LogFile | None:
        """Of this ingest's logs with these bytes, the one that the others are copies of."""
        if sha256 not in self._originals and sha256 in self._logs:
            self._originals[sha256] = min(self._logs[sha256], key=_like_a_copy)
        return self._originals.get(sha256)

    def usual_campaign(self, source: Source) -> str | None:
        """The campaign of a file that is given none: the one that it, or else its folder, has filled before."""
        if self._is_upload or not self.traces:
            return None
        place, root = self.places.of(source), self.places.of_folder(source.root)
        own = [one.origin for one in self.at.get(place, ())]
        if stayed := [origin.campaign for origin in own if origin.log == place]:
            return source.root.name if source.root.name in stayed else stayed[0]
        if place in self._last_at:
            return self._last_at[place]
        for folder in upwards(place):
            # A file that is given alone may lie among any others, as in Downloads.
            if len(folder) < len(root) or not self.places.cover(folder):
                break
            if filled := self._campaigns_in.get(folder):
                if len(filled) == 1:
                    return next(iter(filled))
                break
        # A copy that bears the same name is the same specimen only if the user says so.
        return next((origin.campaign for origin in own if self._has_left(origin, self.present[place])), None)

    def _load(self, tx: Transaction, found: FoundFiles) -> None:
        holding = origins.holding(tx, self._logs, [] if self._is_upload else [one.file.sha256 for one in found.sheets])
        if self._is_upload:
            self.learn(tx, holding)
            return
        folders = {name: list(map(storable, own)) for name, own in campaigns.folders(tx).items()}
        names = {*holding.values(), *(name for name, own in folders.items() if any(map(self._overlaps, own)))}
        known = {folder for name in names for folder in folders.get(name, ())}
        names |= {name for name, own in folders.items() if not known.isdisjoint(own)}
        self.traces = {one.id: one for one in origins.in_campaigns(tx, names)}
        likely = {name: self._likely_folder(folders.get(name, [])) for name in names}
        for one in self.traces.values():
            if one.origin.name is None and (folder := likely.get(one.origin.campaign)):
                # Format 0001 kept only the campaign's folders. The guess is put right when the file is found.
                log = joined(folder, one.file_name) if one.file_name else None
                origin = replace(one.origin, folder=folder, log=log, sheets=(folder,) if one.sheet_sha256 else ())
                self.traces[one.id] = one._replace(origin=origin)
        self._with_several_folders = {name for name in names if sum(map(os.path.lexists, folders.get(name, []))) > 1}

    def _overlaps(self, folder: str) -> bool:
        return folder in self._above_roots or not self._roots.isdisjoint(upwards(folder))

    def _likely_folder(self, folders: list[str]) -> str | None:
        return max(folders, key=lambda folder: (self._overlaps(folder), os.path.lexists(folder)), default=None)

    def _follow_folders(self, found: FoundFiles, campaign: str | None) -> None:
        """A folder that is gone has moved to a new one, if half of the logs of either are the other's.

        One log in common may be a calibration that lies in every folder. It is enough if --campaign names the same.
        """
        by_folder: dict[str | None, list[SpecimenTrace]] = defaultdict(list)
        for one in self.traces.values():
            by_folder[one.origin.folder].append(one)
        roots = {sheet.file.sha256: sheet.source.root for sheet in found.sheets}
        roots |= {sha256: logs[0].source.root for sha256, logs in self._logs.items()}
        sizes = Counter(log.source.root for log in self.place_of)
        for old, traces in by_folder.items():
            if old is None or os.path.lexists(old):
                continue
            hashes = [one.log_sha256 for one in traces if one.log_sha256]
            sheets = {one.sheet_sha256 for one in traces} & roots.keys()
            evidence = Counter(roots[sha256] for sha256 in hashes or sheets if sha256 in roots)
            for root, count in evidence.most_common(1):
                is_same = 2 * count >= min(len(hashes), sizes[root]) or campaign in {one.campaign for one in traces}
                if is_same and (new := self.places.of_folder(root)) not in by_folder:
                    self.moved |= {one.id: _moved(one.origin, old, new) for one in traces}
        self.traces |= {at: self.traces[at]._replace(origin=origin) for at, origin in self.moved.items()}

    def _follow_logs(self) -> None:
        for one in self.traces.values():
            if one.log_sha256:
                self._holders[one.log_sha256].append(one)
                if one.origin.log and self.present.get(one.origin.log) == one.log_sha256:
                    self._put([one], one.origin.log)
        self._assign(self._is_named_alike)
        if self._is_upload:
            return
        self._assign(lambda one, log: one.file_name == log.source.name and self._has_left(one.origin, one.log_sha256))
        self._assign(lambda one, _: self._has_left(one.origin, one.log_sha256))
        # What has left a folder says nothing about its campaign, unless all has.
        staying = [one for one in self.traces.values() if one.id in self.now_at or not one.log_sha256]
        for one in self.traces.values():
            self._last_at |= {one.origin.log: one.origin.campaign} if one.origin.log else {}
        for traces in (self.traces.values(), staying):
            self._campaigns_in |= _campaigns_by_folder(traces)

    def _assign(self, fits: Callable[[SpecimenTrace, LogFile], bool]) -> None:
        """Give each log that is nobody's yet the specimens of one stored file with its bytes."""
        for sha256, holders in self._holders.items():
            waiting = [one for one in holders if one.id not in self.now_at]
            for log in sorted(self._logs.get(sha256, ()), key=_like_a_copy) if waiting else ():
                place = self.place_of[log]
                if place not in self.at and (first := next((one for one in waiting if fits(one, log)), None)):
                    file = first.origin.log, first.file_name
                    self._put([one for one in waiting if (one.origin.log, one.file_name) == file], place)
                    waiting = [one for one in waiting if one.id not in self.now_at]

    def _put(self, traces: list[SpecimenTrace], place: str) -> None:
        self.at[place] += traces
        self.now_at |= {one.id: place for one in traces}

    def _is_named_alike(self, one: SpecimenTrace, log: LogFile) -> bool:
        campaign, key = self.identity(log).key
        has_name = key in (one.name_key, one.ingested_key)
        has_file = one.file_name == log.source.name and (self._is_upload or not self.places.cover(one.origin.log))
        return campaign in (one.campaign, one.origin.campaign) and (has_name or has_file)

    def _has_left(self, origin: SpecimenOrigin, sha256: str | None) -> bool:
        """Whether the bytes are no longer where they came from. If they are, any other file with them is a copy."""
        if origin.log is None:
            return True
        if origin.log in self.present:
            return self.present[origin.log] != sha256
        try:
            with Path(origin.log).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() != sha256
        except NotADirectoryError:  # in an archive, which is still there
            return self.places.cover(origin.log)
        except OSError:
            is_guess = origin.name is None and origin.folder is not None
            return not (is_guess and os.path.lexists(origin.folder or "") and not self._overlaps(origin.folder or ""))


def _like_a_copy(log: LogFile) -> tuple[bool, int, int]:
    return not log.rows, len(log.source.folders), len(log.source.name)


def _moved(origin: SpecimenOrigin, old: str, new: str) -> SpecimenOrigin:
    def moved(place: str) -> str:
        return new + place[len(old) :] if old in upwards(place) else place

    return replace(origin, folder=new, log=origin.log and moved(origin.log), sheets=tuple(map(moved, origin.sheets)))


def _campaigns_by_folder(traces: Iterable[SpecimenTrace]) -> Mapping[str, set[str]]:
    """The campaign that most of a folder's logs have; for a folder with none, those of its subfolders.

    A sheet counts as a folder, for the rows that have no log. Nothing is said of folders above the one that was given.
    """
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    tops: dict[str, int] = {}
    for one in traces:
        origin = one.origin
        for place in [origin.log.rpartition(os.sep)[0]] if origin.log else origin.sheets:
            votes[place][origin.campaign] += 1
            tops[place] = len(origin.folder or place)
    own = {place: {name for name in count if count[name] == max(count.values())} for place, count in votes.items()}
    above: dict[str, set[str]] = defaultdict(set)
    for place, names in own.items():
        for folder in upwards(place):
            if len(folder) >= tops[place]:
                above[folder] |= names
    return above | own
