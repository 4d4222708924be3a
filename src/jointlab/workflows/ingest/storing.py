"""Plan and store the incoming specimens, one transaction for each batch of files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError
from jointlab.reading.sheets import name_key
from jointlab.store import curves, specimens
from jointlab.store.database import Transaction
from jointlab.store.specimens import StoredSpecimen
from jointlab.wording import listed
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen, SpecimenPlan, plan
from jointlab.workflows.ingest.report import IngestOutcome, Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.writing import write


class Storer:
    """Stores the batches of one ingest, and remembers what is left unpaired."""

    def __init__(self, context: Context, request: IngestRequest, reporter: Reporter, row_keys: set[str]) -> None:
        self._context, self._request, self._reporter = context, request, reporter
        self._row_keys = row_keys
        #: Where each specimen of this ingest came from, by (campaign, name key) and by id.
        self._claims: dict[tuple[str, str] | int, str] = {}
        self._holders: dict[tuple[str, int], dict[tuple[str, str], None]] = defaultdict(dict)
        self._campaigns_with_logs: set[str] = set()
        self.changed_campaigns: set[str] = set()
        self.logs_without_row: list[str] = []
        self.rows_without_log: list[str] = []
        self.rows_not_stored: list[str] = []
        self.logs_without_diameter: list[str] = []

    def store(self, parcels: Sequence[AtomicGroup]) -> None:
        if not parcels:
            return
        refusals: list[tuple[JointlabError, str]] = []
        with self._transaction() as tx:
            known = self._look_up(tx, parcels)
            planned: list[tuple[AtomicGroup, SpecimenPlan]] = []
            for parcel in parcels:
                try:
                    planned += [(parcel, one) for one in self._plans(parcel, known)]
                except JointlabError as error:
                    refusals.append((error, parcel.label))
            outcomes = [self._outcome(parcel, one) for parcel, one in planned]
            if tx is not None and not self._request.dry_run:
                from_folders = self._request.default_campaign is None
                for place, warning in write(tx, planned, self._context.author, from_folders=from_folders):
                    self._reporter.warn_about(place, warning)
        # Only now is it true.
        self._reporter.report.outcomes += outcomes
        for refusal, label in refusals:
            place = (
                refusal.place if refusal.place.startswith(label) else ", ".join(filter(None, (label, refusal.place)))
            )
            self._reporter.refuse(InputError(refusal.cause, refusal.remedy, place), label)

    @contextmanager
    def _transaction(self) -> Iterator[Transaction | None]:
        store = self._context.store
        if self._request.dry_run and not store.exists():
            yield None
            return
        store.open(create=True)
        with store.reading() if self._request.dry_run else store.writing() as tx:
            yield tx

    def _look_up(self, tx: Transaction | None, parcels: Sequence[AtomicGroup]) -> dict[tuple[str, str], StoredSpecimen]:
        if tx is None:
            return {}
        for curve, holders in curves.holders(tx, {parcel.file.sha256 for parcel in parcels if parcel.file}).items():
            self._holders[curve].update(dict.fromkeys(holders))
        identities = [entry.identity for parcel in parcels for entry in parcel.entries]
        found = specimens.by_keys(tx, {name_key(name) for one in identities for name in (one.name, one.alias) if name})
        known = {(one.description.campaign, one.ingested_key): one for one in found}
        return known | {(one.description.campaign, one.description.name_key): one for one in found}

    def _plans(self, parcel: AtomicGroup, known: dict[tuple[str, str], StoredSpecimen]) -> list[SpecimenPlan]:
        plans = []
        claims: dict[tuple[str, str] | int, str] = {}
        for entry in parcel.entries:
            identity = entry.identity
            stored = known.get(identity.key) or self._under_alias(entry, known) or self._uploaded_before(entry, known)
            if stored is None and not parcel.may_add:
                self.rows_not_stored.append(identity.name)
                continue
            own: list[tuple[str, str] | int] = [identity.key, stored.id] if stored else [identity.key]
            for claim in own:
                if rival := self._claims.get(claim) or claims.get(claim):
                    remedy = "Rename one of them, or give each a row that names it in a file column."
                    raise InputError(f"the specimen {identity.name} comes from {rival} already.", remedy)
                claims[claim] = parcel.label
            plans.append(plan(entry, stored, self._request, parcel.label))
        self._claims |= claims
        return plans

    def _under_alias(
        self, entry: IncomingSpecimen, known: dict[tuple[str, str], StoredSpecimen]
    ) -> StoredSpecimen | None:
        """The same test, stored before a sheet or a clash gave it another name."""
        alias = name_key(entry.identity.alias)
        stored = known.get((entry.identity.campaign, alias))
        if stored is None or stored.log is None or stored.id in self._claims:
            return None
        if entry.curve is None:
            return stored if stored.description.sheet_sha256 is None and alias not in self._row_keys else None
        old, new = stored.log.facts, entry.curve.facts
        return stored if (old.source_sha256, old.position) == (new.source_sha256, new.position) else None

    def _uploaded_before(
        self, entry: IncomingSpecimen, known: dict[tuple[str, str], StoredSpecimen]
    ) -> StoredSpecimen | None:
        """A log that was uploaded with no campaign, and whose sheet now comes and names one."""
        default, identity = self._request.default_campaign, entry.identity
        if default in (None, identity.campaign) or entry.curve or not identity.rows:
            return None
        stored = known.get((default or "", name_key(identity.alias or identity.name)))
        waiting = stored and stored.log and not stored.description.sheet_sha256 and stored.id not in self._claims
        return stored if waiting and not self._request.campaign else None

    def _outcome(self, parcel: AtomicGroup, one: SpecimenPlan) -> IngestOutcome:
        campaign, name = one.description.campaign, one.description.name
        for warning in one.warnings:
            self._reporter.warn_about(parcel.label if parcel.file else name, warning)
        if one.curve:
            holders = self._holders[one.curve.facts.source_sha256, one.curve.facts.position]
            twins = ["/".join(holder) for holder in holders if holder != (campaign, name)]
            if twins and not self._differs_by_columns(one):
                self._reporter.warn_about(
                    parcel.label, f"the same bytes are the log of {listed(twins)} too. Is it a copy?"
                )
            holders[campaign, name] = None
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

    @staticmethod
    def _differs_by_columns(one: SpecimenPlan) -> bool:
        """Rows that each name a file and their own columns in it share its bytes on purpose."""
        return any(placed.row.file and placed.row.read_options.load for placed in one.entry.identity.rows)
