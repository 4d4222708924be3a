"""`load_deposit`: add a deposit's or a published version's specimens to the store. Nothing stored is ever changed."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from jointlab.context import Context, recorded_job
from jointlab.errors import InputError, JointlabError
from jointlab.fields import RATIOS, ratio_value
from jointlab.fitting.refit import keep_recipe
from jointlab.parallel.workers import in_batches
from jointlab.reduction import ALGORITHM_VERSION, Recipe, parse_recipe
from jointlab.specimens.configuration_names import MAX_NAME_LENGTH
from jointlab.specimens.recipes import recipe_for
from jointlab.store import origins, recipes, specimens
from jointlab.store.database import Transaction
from jointlab.store.review import acceptances, photos
from jointlab.store.specimens import Description, StoredSpecimen
from jointlab.wording import counted, listed
from jointlab.workflows.deposit.files import GET_IT_AGAIN
from jointlab.workflows.deposit.package import Package, checked
from jointlab.workflows.deposit.records import RECORDS, SpecimenRecord
from jointlab.workflows.deposit.storing import store_acceptance, store_specimens
from jointlab.workflows.deposit.unpacking import UnpackedSpecimen, Unpacker, describe_record
from jointlab.workflows.deposit.version_records import version_records
from jointlab.workflows.descriptions import by_column, shown
from jointlab.workflows.ingest.report import IngestOutcome, Reporter, Status
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.publish.folder import MANIFEST

_BATCH_SPECIMENS, _BATCH_BYTES = 500, 64 * 2**20
_KEEP_BOTH = "To keep both, load it again with --campaign and a new name."


def load_deposit(context: Context, path: Path, request: IngestRequest, reporter: Reporter) -> None:
    try:
        _Loader(context, Package(path, request.limits), request, reporter).load()
    except InputError as error:
        reporter.refuse(error, str(path))


class _Loader:
    def __init__(self, context: Context, package: Package, request: IngestRequest, reporter: Reporter) -> None:
        self.context, self.package, self.reporter, self.dry_run = context, package, reporter, request.dry_run
        self.records = _records(package)
        own = list(dict.fromkeys(one.campaign for one in self.records))
        given = (request.campaign or "").strip()
        #: Each campaign's name in this store.
        self.names = {name: (given if len(own) == 1 else f"{given}-{name}") if given else name.strip() for name in own}
        self.default = self._recipe(package.made.recipe_toml)
        tomls = package.made.campaign_recipes_toml
        self.recipes = {self.names[name]: self._recipe(tomls[name]) if name in tomls else self.default for name in own}
        self.not_accepted: list[str] = []

    def _recipe(self, toml: str) -> Recipe:
        try:
            recipe = parse_recipe(toml, "its recipe")
        except JointlabError as error:
            raise InputError(f"its recipe: {error.cause}", "Upgrade jointlab.", self.package.place(MANIFEST)) from None
        if len(recipe.name) > MAX_NAME_LENGTH:
            raise InputError("its recipe's name is too long.", GET_IT_AGAIN, self.package.place(MANIFEST))
        return recipe

    def load(self) -> None:
        new = self._described()
        if self.context.store.exists():
            with self.context.store.reading() as tx:
                new = self._not_in_store(tx, new)
        if not new:
            return
        unpacker = Unpacker(self.package)
        for batch in in_batches(self._unpacked(unpacker, new), lambda one: one.size, _BATCH_SPECIMENS, _BATCH_BYTES):
            if not self.dry_run:
                self._store(batch)
            for one in batch:
                self._note(one.description, "added")
        self._warn(unpacker.read_otherwise)

    def _described(self) -> dict[int, Description]:
        """By the id in the deposit."""
        described, seen = {}, set()
        for record in self.records:
            try:
                one = describe_record(record, self.names[record.campaign])
                if (one.campaign, one.name_key) in seen:
                    raise InputError("the deposit holds it twice.", GET_IT_AGAIN, f"{one.campaign}/{one.name}")
            except InputError as error:
                self.reporter.refuse(error, self.package.label, record.name)
            else:
                described[record.id] = one
                seen.add((one.campaign, one.name_key))
        return described

    def _not_in_store(self, tx: Transaction, described: Mapping[int, Description]) -> dict[int, Description]:
        new, without_review = {}, []
        for batch in in_batches([one for one in self.records if one.id in described], lambda _: 0, _BATCH_SPECIMENS, 1):
            found = specimens.by_keys(tx, {described[one.id].name_key for one in batch})
            ids = [one.id for one in found]
            # One that was renamed, or moved to another campaign, is still the deposit's.
            given = {trace.id: trace.origin.campaign for trace in origins.by_ids(tx, ids)}
            stored = {(given.get(one.id, one.description.campaign), one.ingested_key): one for one in found}
            stored |= {(one.description.campaign, one.description.name_key): one for one in found}
            accepted, attached = acceptances.open_of(tx, ids), photos.of_specimens(tx, ids)
            for record in batch:
                own = described[record.id]
                if (old := stored.get((own.campaign, own.name_key))) is None:
                    new[record.id] = own
                elif differences := _differences(old, record, own):
                    cause = f"the store has a specimen of this name, which differs in {listed(differences, 4)}."
                    self.reporter.refuse(InputError(cause, _KEEP_BOTH, old.label), self.package.label, own.name)
                else:
                    self._note(own, "unchanged")
                    lacking = {one.sha256 for one in record.photos} - {one.sha256 for one in attached[old.id]}
                    without_review += [own.name] * bool(lacking or (record.acceptance and old.id not in accepted))
        if without_review:
            self.reporter.warn(
                f"Here already, and left without the deposit's acceptance or photos: {listed(without_review)}."
            )
        return self._fitting_in(tx, new)

    def _fitting_in(self, tx: Transaction, new: dict[int, Description]) -> dict[int, Description]:
        """Without those whose campaign is here under another recipe, which would give them other numbers."""
        for campaign in sorted({one.campaign for one in new.values()} & {name for name, *_ in specimens.names(tx)}):
            here, theirs = recipe_for(tx, campaign).recipe, self.recipes[campaign]
            if here.digest == theirs.digest:
                self.reporter.warn(f'The campaign "{campaign}" was here already, and the new specimens join it.')
                continue
            cause = f"this campaign is here already with the recipe {here.name}, and the deposit's is {theirs.name}."
            for own in [new.pop(at) for at, one in list(new.items()) if one.campaign == campaign]:
                self.reporter.hold_back(f"{campaign}/{own.name}", cause, _KEEP_BOTH)
        return new

    def _unpacked(self, unpacker: Unpacker, new: Mapping[int, Description]) -> Iterator[UnpackedSpecimen]:
        """The records and curves.parquet are both in the order of the ids."""
        curves = self.package.curves()
        at, raw = -1, None
        for done, record in enumerate((one for one in self.records if one.id in new), 1):
            while record.curve and at < record.id:
                at, raw = next(curves, (record.id, None))
            try:
                yield unpacker.unpack(record, new[record.id], raw if at == record.id else None)
            except InputError as error:
                self.reporter.refuse(error, self.package.label, record.name)
            self.context.observer.progress("Loading", done, len(new))

    def _store(self, batch: Sequence[UnpackedSpecimen]) -> None:
        context, name = self.context, self.package.path.absolute().name
        context.store.open(create=True)
        with recorded_job(context, "load", {"deposit": name}) as job, context.store.writing() as tx:
            names = specimens.names(tx)
            if not {(campaign, key) for campaign, _, key in names}.isdisjoint(
                (one.description.campaign, one.description.name_key) for one in batch
            ):
                raise InputError("someone added its specimens meanwhile.", "Load it again.", self.package.label)
            if not names:
                recipes.make_current(tx, keep_recipe(tx, self.default)[0])
            ids = store_specimens(context, tx, batch, name)
            for campaign in dict.fromkeys(one.description.campaign for one in batch):
                here = recipe_for(tx, campaign)
                if here.recipe.digest == self.recipes[campaign].digest:
                    keep_recipe(tx, here.recipe)
                else:
                    recipes.give_campaign(tx, campaign, keep_recipe(tx, self.recipes[campaign])[0])
            for specimen_id, one in zip(ids, batch, strict=True):
                accepted = one.record.acceptance
                if accepted and not store_acceptance(context, tx, specimen_id, accepted, job.id, name):
                    self.not_accepted.append(one.description.name)

    def _note(self, description: Description, status: Status) -> None:
        self.reporter.report.outcomes.append(
            IngestOutcome(self.package.label, description.campaign, description.name, status)
        )

    def _warn(self, read_otherwise: Sequence[str]) -> None:
        made, warn = self.package.made, self.reporter.warn
        if not self.package.is_deposit:
            warn("A published version has no original logs, photos or stress paths. A deposit (jointlab export) has.")
        if made.algorithm_version != ALGORITHM_VERSION:
            warn(
                f"Its results are of algorithm {made.algorithm_version}, and this is algorithm {ALGORITHM_VERSION}: "
                "a fit may give other numbers."
            )
        if read_otherwise:
            names = listed(list(dict.fromkeys(read_otherwise)))
            warn(f"Read here, the logs of {names} do not give the deposit's curves. Those curves were kept.")
        if self.not_accepted:
            count = counted(len(self.not_accepted), "acceptance")
            warn(f"Left out {count}, since a fit here gives other numbers: {listed(self.not_accepted)}.")


def _records(package: Package) -> list[SpecimenRecord]:
    if package.is_deposit:
        with checked(package.place(RECORDS)):
            records = TypeAdapter(list[SpecimenRecord]).validate_json(package.verified(RECORDS))
    else:
        records = version_records(package)
    package.limits.check("max_rows", len(records), package.label)
    package.limits.check("max_columns", len({name for one in records for name in one.extras}), package.label)
    if len({one.id for one in records}) < len(records):
        raise InputError("two of its specimens have one id.", GET_IT_AGAIN, package.label)
    return sorted(records, key=lambda one: one.id)


def _differences(old: StoredSpecimen, record: SpecimenRecord, new: Description) -> list[str]:
    def content(description: Description, digest: str | None, overrides: Sequence[Any]) -> dict[str, Any]:
        ratios = {ratio.column: ratio_value(ratio, description.fields) for ratio in RATIOS}
        values = {"kind": "joint", **by_column(description), **ratios, "configuration": description.configuration}
        # The curve says which channels were read.
        settings = {f"the {one.kind} override": dict(one.value) for one in overrides if one.kind != "channels"}
        return {"the curve": digest, **settings, **{name.lower(): shown(value) for name, value in values.items()}}

    before = content(old.description, old.curve.facts.digest if old.curve else None, old.overrides)
    after = content(new, record.curve.digest if record.curve else None, record.overrides)
    return [name for name in before | after if before.get(name) != after.get(name)]
