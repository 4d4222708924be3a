"""Writing a batch of plans into the store."""

from collections.abc import Sequence

from jointlab.fitting.inputs import mark_changed
from jointlab.reading.sheets import name_key
from jointlab.store import campaigns, curves, history, origins, sources, specimens
from jointlab.store.database import Transaction
from jointlab.store.origins import SpecimenOrigin
from jointlab.workflows.descriptions import renamed
from jointlab.workflows.ingest.new_log import replace_log
from jointlab.workflows.ingest.planning import AtomicGroup, SpecimenPlan, key_of

Planned = Sequence[tuple[AtomicGroup, SpecimenPlan]]


def write(tx: Transaction, planned: Planned, author: str, *, from_folders: bool) -> None:
    changing = [
        (parcel, one)
        for parcel, one in planned
        if not one.stored or one.curve or one.changes or one.description != one.stored.description
    ]
    sheets = [placed.sheet.file for _, one in changing for placed in one.entry.identity.rows]
    sources.keep(tx, *sheets, *(parcel.file for parcel, one in changing if one.curve and parcel.file))
    _update(tx, [one for _, one in changing], author)
    _add(tx, [(parcel, one) for parcel, one in changing if not one.stored], author)
    _note_origins(tx, [one for _, one in planned])
    if from_folders:
        filling = (one.entry.identity for parcel, one in planned if parcel.file or (one.origin and not one.origin.log))
        for campaign, folder in sorted({(one.campaign, one.folder) for one in filling}):
            campaigns.note_folder(tx, campaign, str(folder.resolve()))


def _add(tx: Transaction, new: Planned, author: str) -> None:
    added = dict(zip(specimens.add_all(tx, [one.description for _, one in new]), new, strict=True))
    curves.add(tx, {specimen_id: one.curve for specimen_id, (_, one) in added.items() if one.curve})
    origins.add(tx, {specimen_id: one.origin for specimen_id, (_, one) in added.items() if one.origin})
    history.record_all(tx, author, "ingested", {specimen_id: _files(*pair) for specimen_id, pair in added.items()})


def _files(parcel: AtomicGroup, one: SpecimenPlan) -> str:
    sheets = [placed.sheet.source.name for placed in one.entry.identity.rows]
    return "from " + " and ".join([parcel.file.name, *sheets] if parcel.file else sheets)


def _update(tx: Transaction, changing: Sequence[SpecimenPlan], author: str) -> None:
    for one in changing:
        _displace(tx, one, author)
        if one.stored and key_of(one.description) != key_of(one.stored.description):
            specimens.free_name(tx, one.stored.id)
    for one in changing:
        if one.stored:
            specimens.rewrite(tx, one.stored.id, one.description)
            if one.changes:
                history.record(tx, one.stored.id, author, "updated", "; ".join(one.changes))
            if one.curve:
                replace_log(tx, one.stored, one.curve, author)
            elif one.entry.curve:
                curves.rename_file(tx, one.stored.id, one.entry.curve.facts)
    mark_changed(tx, [stored.id for one in changing for stored in (one.stored, one.displaced) if stored])


def _displace(tx: Transaction, one: SpecimenPlan, author: str) -> None:
    if old := one.displaced:
        description = renamed(old.description, old.description.campaign, one.name_for_displaced)
        specimens.rewrite(tx, old.id, description)
        specimens.set_ingested_key(tx, old.id, description.name_key)
        specimens.set_removed(tx, old.id, True)
        origins.rewrite(tx, {old.id: SpecimenOrigin(description.campaign, description.name)})
        history.record(tx, old.id, author, "removed", f"another log took the name {old.description.name}")


def _note_origins(tx: Transaction, plans: Sequence[SpecimenPlan]) -> None:
    origins.rewrite(tx, {one.stored.id: one.origin for one in plans if one.stored and one.origin})
    for one in plans:
        if one.stored and one.origin and one.origin.name and name_key(one.origin.name) != one.stored.ingested_key:
            specimens.set_ingested_key(tx, one.stored.id, name_key(one.origin.name))
