"""Plan and store the incoming specimens, one transaction for each batch of files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError
from jointlab.store import campaigns, origins
from jointlab.store.database import Transaction
from jointlab.store.origins import SpecimenOrigin
from jointlab.store.specimens import StoredSpecimen
from jointlab.workflows.ingest.copies import unasked_copy_of
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen, NameKey, SpecimenPlan, key_of, plan
from jointlab.workflows.ingest.report import IngestOutcome, Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import FoundFiles, PlacedRow
from jointlab.workflows.ingest.stored_identity import Matcher
from jointlab.workflows.ingest.whereabouts import Whereabouts
from jointlab.workflows.ingest.writing import write

Plans = dict[AtomicGroup, list[SpecimenPlan]]
#: Enough to find the rest by.
_TWINS_TOLD = 4


class Storer:
    """Stores the batches of one ingest, and remembers what is left unpaired."""

    def __init__(
        self, context: Context, request: IngestRequest, reporter: Reporter, found: FoundFiles, where: Whereabouts
    ) -> None:
        self._context, self._request, self._reporter, self._where = context, request, reporter, where
        self._matcher = Matcher(request, where, {(placed.row.campaign, placed.key) for placed in found.rows})
        #: Where each specimen of this ingest came from, by its name and by its id.
        self._claims: dict[NameKey | int, str] = {}
        #: Logs that need a name which another specimen may yet give up.
        self._waiting: list[AtomicGroup] = []
        self._new_holders: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
        self._campaigns_with_logs: set[str] = set()
        self.changed_campaigns: set[str] = set()
        #: The stored specimens that were found, under the names that they have now, and those of them with a row.
        self.found: dict[int, str] = {}
        self.with_row: set[int] = set()
        self.rows_stored: set[PlacedRow] = set()
        self.rows_held_back: list[str] = []
        self.logs_without_row: list[str] = []
        self.rows_without_log: list[str] = []
        self.rows_not_stored: list[str] = []
        self.logs_without_diameter: list[str] = []
        self.copies: list[str] = []

    def store(self, parcels: Sequence[AtomicGroup], *, may_wait: bool = False) -> None:
        if not parcels:
            return
        refusals: dict[AtomicGroup, JointlabError] = {}
        with self._transaction() as tx:
            if tx is not None:
                self._matcher.load(tx, parcels)
            plans: Plans = {}
            # Where two files want one name, the one that is stored under it comes first.
            for parcel in sorted(parcels, key=lambda parcel: parcel.place not in self._where.at):
                try:
                    plans[parcel] = self._plans(parcel)
                except JointlabError as error:
                    refusals[parcel] = error
            refusals |= self._drop_name_clashes(plans, may_wait)
            planned = [(parcel, one) for parcel in parcels for one in plans.get(parcel, ())]
            outcomes = [self._outcome(parcel, one) for parcel, one in planned]
            if tx is not None and not self._request.dry_run:
                write(tx, planned, self._context.author, from_folders=self._request.default_campaign is None)
        # Only now is it true.
        self._reporter.report.outcomes += outcomes
        for parcel in filter(refusals.__contains__, parcels):
            refusal, label = refusals[parcel], parcel.label
            place = (
                refusal.place if refusal.place.startswith(label) else ", ".join(filter(None, (label, refusal.place)))
            )
            self._reporter.refuse(InputError(refusal.cause, refusal.remedy, place), label)

    def store_waiting(self) -> None:
        """All together, so that specimens can swap their names."""
        waiting, self._waiting = self._waiting, []
        self.store(waiting)

    def note_moved_folders(self) -> None:
        """Also the specimens that are missing from a moved folder belong to its new place."""
        if self._where.moved and not self._request.dry_run:
            with self._context.store.writing() as tx:
                origins.rewrite(tx, self._where.moved)
                for campaign, folder in {(one.campaign, one.folder or "") for one in self._where.moved.values()}:
                    campaigns.note_folder(tx, campaign, folder)

    @contextmanager
    def _transaction(self) -> Iterator[Transaction | None]:
        store = self._context.store
        if self._request.dry_run and not store.exists():
            yield None
            return
        store.open(create=True)
        with store.reading() if self._request.dry_run else store.writing() as tx:
            yield tx

    def _plans(self, parcel: AtomicGroup) -> list[SpecimenPlan]:
        plans = []
        claims: dict[NameKey | int, str] = {}
        for entry in parcel.entries:
            identity, stored = entry.identity, self._matcher.match(entry, parcel)
            if stored is None and not parcel.may_add:
                self.rows_not_stored.append(identity.name)
                continue
            if not (stored or self._request.uploaded_to) and (original := unasked_copy_of(entry, parcel, self._where)):
                self._pass_over_copy(entry, parcel, original)
                continue
            self._refuse_rivals([identity.key, *([stored.id] if stored else [])], identity.name, claims)
            origin = self._where.origin_of(stored.id) if stored else None
            found_at = self._origin(entry, parcel, origin)
            has_row = stored is not None and self._matcher.has_row(stored)
            one = plan(entry, parcel, stored, origin, found_at, self._request, name_is_wanted=has_row)
            if stored and stored.log and origin and not entry.curve and self._where.places.cover(origin.log):
                # The row may be that of a retest, whose log was refused or has not come yet.
                self.rows_held_back += [one.description.name] if one.changes else []
                continue
            self._refuse_rivals([key_of(one.description)], one.description.name, claims)
            claims |= dict.fromkeys(_claims_of(one), parcel.label)
            plans.append(one)
        self._claims |= claims
        return plans

    def _refuse_rivals(self, wanted: list[NameKey | int], name: str, own: dict[NameKey | int, str]) -> None:
        for claim in wanted:
            if rival := self._claims.get(claim) or own.get(claim):
                remedy = "Rename one of them, or give each a row that names it in a file column."
                raise InputError(f"the specimen {name} comes from {rival} already.", remedy)

    def _pass_over_copy(self, entry: IncomingSpecimen, parcel: AtomicGroup, original: str) -> None:
        self.copies += [] if entry.identity.rows else [entry.identity.name]
        remedy = "If it is a test of its own, give it a row of its own name; else take it out of the folder."
        self._reporter.warn_about(parcel.label, f'not stored: the same bytes are the log of "{original}". {remedy}')

    def _origin(self, entry: IncomingSpecimen, parcel: AtomicGroup, old: SpecimenOrigin | None) -> SpecimenOrigin:
        identity, places = entry.identity, self._where.places
        old = old or SpecimenOrigin(identity.campaign)
        name, folder, log, sheets = identity.name, old.folder, old.log, old.sheets
        if not self._request.uploaded_to:
            if identity.rows:
                elsewhere = (sheet for sheet in sheets if not places.cover(sheet) and sheet != folder)
                sheets = tuple(dict.fromkeys([*elsewhere, *(places.of(one.sheet.source) for one in identity.rows)]))
            if entry.curve or not log:
                folder, log = places.of_folder(identity.folder), parcel.place
        if log and not entry.curve and old.name is None:
            # Without a name, the places of a specimen from format 0001 stay a guess.
            return SpecimenOrigin(identity.campaign, options=old.options)
        return SpecimenOrigin(identity.campaign, name, folder, log, sheets, old.options)

    def _drop_name_clashes(self, plans: Plans, may_wait: bool) -> dict[AtomicGroup, JointlabError]:
        """Take out of `plans` each log that needs a name which stays another specimen's."""
        refusals: dict[AtomicGroup, JointlabError] = {}
        planned = {one.stored.id: key_of(one.description) for own in plans.values() for one in own if one.stored}
        clashing = [
            (parcel, at, holder)
            for parcel, own in plans.items()
            for at, one in enumerate(own)
            if (holder := self._matcher.holder_of(key_of(one.description))) and holder is not one.stored
        ]
        while blocked := [clash for clash in clashing if clash[2].id not in planned]:
            clashing = [clash for clash in clashing if clash[2].id in planned]
            for parcel, at, holder in blocked:
                if parcel not in plans:
                    continue
                one = plans[parcel][at]
                if self._gives_way(holder, one):
                    plans[parcel][at] = replace(one, displaced=holder)
                    continue
                for dropped in plans.pop(parcel):
                    planned.pop(dropped.stored.id if dropped.stored else 0, None)
                    for claim in _claims_of(dropped):
                        self._claims.pop(claim, None)
                if may_wait and holder.id in self._where.now_at:
                    self._waiting.append(parcel)
                else:
                    refusals[parcel] = self._name_is_taken(holder, one)
        return refusals

    def _gives_way(self, holder: StoredSpecimen, one: SpecimenPlan) -> bool:
        if one.stored is None or one.entry.curve is None or holder.id in self._where.now_at:
            return False
        return holder.removed or holder.log is None or self._request.replace

    def _name_is_taken(self, holder: StoredSpecimen, one: SpecimenPlan) -> InputError:
        if holder.log and one.stored and holder.id not in self._where.now_at:
            cause = f"it is stored as {one.stored.label}, and {holder.label} is stored already, from other bytes."
            return InputError(
                cause, f"Add --replace to make it {holder.description.name} (the other is kept, as removed)."
            )
        if place := self._where.now_at.get(holder.id):
            cause = f"the name {holder.label} still belongs to the stored log that is now {Path(place).name}."
            return InputError(cause, "See to that file first, or give this one another name.")
        return InputError(f"there is a specimen {holder.label} already.", "Give one of them another name.")

    def _outcome(self, parcel: AtomicGroup, one: SpecimenPlan) -> IngestOutcome:
        campaign, name = one.description.campaign, one.description.name
        for warning in one.warnings:
            self._reporter.warn_about(parcel.label if parcel.file else name, warning)
        if one.stored:
            self._matcher.settled[one.stored.id] = key_of(one.description)
            self.found[one.stored.id] = f"{campaign}/{name}"
            self.with_row.update([one.stored.id] if one.entry.identity.rows else [])
        if one.displaced:
            self._matcher.settled[one.displaced.id] = "", ""
            self.found[one.displaced.id] = one.name_for_displaced
            self.with_row.add(one.displaced.id)
            warning = f"it takes the name of the earlier {name}, which is kept, as removed: {one.name_for_displaced}."
            self._reporter.warn_about(parcel.label, warning)
        self.rows_stored.update(one.entry.identity.rows)
        if one.entry.curve and (one.curve or not (one.stored and one.stored.removed)):
            self._warn_of_twins(parcel, one)
        if one.entry.curve and not one.entry.identity.rows and not one.description.sheet_sha256:
            self.logs_without_row.append(name)
        if one.entry.curve and "diameter" not in one.description.fields:
            self.logs_without_diameter.append(name)
        if one.entry.curve:
            self._campaigns_with_logs.add(campaign)
        elif campaign in self._campaigns_with_logs and not (one.stored and one.stored.log):
            self.rows_without_log.append(name)
        if one.status != "unchanged":
            self.changed_campaigns.add(campaign)
        logged = [f"new log {one.curve.facts.file_name}"] if one.curve and one.stored else []
        return IngestOutcome(parcel.label, campaign, name, one.status, "; ".join([*logged, *one.changes]))

    def _warn_of_twins(self, parcel: AtomicGroup, one: SpecimenPlan) -> None:
        """Once, where a row or a campaign's name has asked for a second copy. Else at each run."""
        assert one.entry.curve
        facts, identity, own = one.entry.curve.facts, one.entry.identity, one.description
        new = self._new_holders[facts.source_sha256, facts.digest]
        stored = [
            (trace.campaign, trace.name)
            for trace in self._where.holders(facts.source_sha256)[:_TWINS_TOLD]
            if not trace.dismissed and self._where.now_at.get(trace.id) != parcel.place
            if not one.stored or trace.id != one.stored.id
        ]
        twins = [
            f"{campaign}/{name}"
            for campaign, name in dict.fromkeys(stored + new[:_TWINS_TOLD])
            if one.curve or not (identity.rows if campaign == own.campaign else identity.campaign_is_named)
        ]
        if twins:
            # In quotes, so that a whole folder of copies makes one warning.
            names = ", ".join(f'"{name}"' for name in twins)
            remedy = "If so, jointlab remove takes one out."
            self._reporter.warn_about(
                parcel.label, f"the same bytes are the log of {names} too. Is it a copy? {remedy}"
            )
        new += [(own.campaign, own.name)] if one.curve else []


def _claims_of(one: SpecimenPlan) -> list[NameKey | int]:
    return [one.entry.identity.key, key_of(one.description), *([one.stored.id] if one.stored else [])]
