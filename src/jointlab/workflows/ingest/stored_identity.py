"""Decide which stored specimen an incoming one is, and whether its name is free."""

from collections import defaultdict
from collections.abc import Sequence

from jointlab.reading.sheets import name_key
from jointlab.store import specimens
from jointlab.store.database import Transaction
from jointlab.store.packed_curve import CurveFacts
from jointlab.store.specimens import StoredSpecimen
from jointlab.workflows.ingest.log_row_pairing import SpecimenIdentity
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen, NameKey, key_of
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import filled
from jointlab.workflows.ingest.whereabouts import Whereabouts


class Matcher:
    """The stored specimens that one batch may be about. Bytes decide first, and names only after them."""

    def __init__(self, request: IngestRequest, where: Whereabouts, row_keys: set[tuple[str | None, str]]) -> None:
        self._request, self._where, self._row_keys = request, where, row_keys
        self._row_names = {key for _, key in row_keys}
        #: The name that each specimen has been given by this ingest, which a dry run's store does not show.
        self.settled: dict[int, NameKey] = {}
        self._by_id: dict[int, StoredSpecimen] = {}
        self._by_name: dict[NameKey, StoredSpecimen] = {}
        self._by_given_name: dict[str, list[StoredSpecimen]] = defaultdict(list)

    def load(self, tx: Transaction, parcels: Sequence[AtomicGroup]) -> None:
        identities = [entry.identity for parcel in parcels for entry in parcel.entries]
        traces = [trace for parcel in parcels for trace in self._where.at.get(parcel.place or "", ())]
        keys = {name_key(name) for one in identities for name in (one.name, one.alias) if name}
        found = specimens.by_keys(tx, keys | {trace.name_key for trace in traces})
        self._where.learn(tx, (one.id for one in found))
        self._by_id = {one.id: one for one in found}
        self._by_name = {key_of(one.description): one for one in found}
        self._by_given_name.clear()
        for one in found:
            self._by_given_name[one.ingested_key].append(one)

    def holder_of(self, key: NameKey) -> StoredSpecimen | None:
        one = self._by_name.get(key)
        return one if one and self.settled.get(one.id, key) == key else None

    def has_row(self, one: StoredSpecimen) -> bool:
        return one.ingested_key in self._row_names

    def match(self, entry: IncomingSpecimen, parcel: AtomicGroup) -> StoredSpecimen | None:
        identity = entry.identity
        if entry.curve is None:
            by_name = self.holder_of(identity.key) or next(iter(self._given(identity.key)), None)
            return by_name or self._awaiting_row(identity) or self._from_same_row(identity)
        if same := self._with_same_bytes(identity, entry.curve.facts, parcel):
            return same
        # A name that was edited belongs to the bytes that it was given to: new ones under the old name are a new test.
        edited = [
            one for one in self._given(identity.key) if not one.log or one.description.name_key == identity.key[1]
        ]
        named = filter(None, [self.holder_of(identity.key), *edited])
        return next((one for one in named if self._where.now_at.get(one.id, parcel.place) == parcel.place), None)

    def _given(self, key: NameKey) -> list[StoredSpecimen]:
        """Those that their files call so, whatever a person has renamed them to."""
        found = (one for one in self._by_given_name.get(key[1], ()) if one.id not in self.settled)
        return [one for one in found if self._given_campaign(one) == key[0]]

    def _given_campaign(self, one: StoredSpecimen) -> str:
        return (self._where.origin_of(one.id) or one.description).campaign

    def _with_same_bytes(
        self, identity: SpecimenIdentity, new: CurveFacts, parcel: AtomicGroup
    ) -> StoredSpecimen | None:
        def likeness(one: StoredSpecimen) -> tuple[bool, ...]:
            assert one.log
            is_named = identity.key[1] in (one.description.name_key, one.ingested_key)
            is_in_campaign = identity.campaign in (one.description.campaign, self._given_campaign(one))
            return one.log.facts.digest == new.digest, is_named, parcel.is_whole_file, not one.removed, is_in_campaign

        stored = (self._by_id.get(trace.id) for trace in self._where.at.get(parcel.place or "", ()))
        same = [one for one in stored if one and one.log and one.log.facts.source_sha256 == new.source_sha256]
        best = max((one for one in same if one.id not in self.settled), key=likeness, default=None)
        return best if best and any(likeness(best)[:3]) else None

    def _awaiting_row(self, identity: SpecimenIdentity) -> StoredSpecimen | None:
        """A log that was stored under its file's name, or uploaded with no campaign, before this row came."""
        alias, default = name_key(identity.alias), self._request.default_campaign
        keys = [(identity.campaign, alias)] if alias not in self._row_names else []
        if default not in (None, identity.campaign) and not self._request.campaign:
            keys.append((default or "", alias or identity.key[1]))
        found = filter(None, map(self.holder_of, keys))
        return next((one for one in found if one.log and not one.description.sheet_sha256 and self._is_free(one)), None)

    def _from_same_row(self, identity: SpecimenIdentity) -> StoredSpecimen | None:
        """A specimen without a log whose campaign has changed: the same sheet, the same name, the same outcome."""
        sheets = {self._where.places.of(placed.sheet.source) for placed in identity.rows}
        sheets.add(self._where.places.of_folder(identity.folder))  # all that format 0001 knew
        values = [filled(placed.row.values) for placed in identity.rows]
        reported = {name: value for one in values for name, value in one.reported.items()}
        cycles = next((one.fields["cycles"] for one in values if "cycles" in one.fields), None)
        for one in self._by_given_name.get(identity.key[1], ()):
            origin, old = self._where.origin_of(one.id), one.description
            is_here = origin and not sheets.isdisjoint(origin.sheets) and not one.log and self._is_free(one)
            has_own_row = not self._request.campaign and (self._given_campaign(one), one.ingested_key) in self._row_keys
            if is_here and not has_own_row and (old.reported, old.fields.get("cycles")) == (reported, cycles):
                return one
        return None

    def _is_free(self, one: StoredSpecimen) -> bool:
        return one.id not in self.settled
