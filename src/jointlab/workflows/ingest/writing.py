"""Writing a batch of plans into the store."""

from collections.abc import Sequence

from jointlab.fitting.inputs import mark_changed
from jointlab.store import campaigns, curves, history, overrides, sources, specimens
from jointlab.store.database import Transaction
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.specimens import StoredSpecimen
from jointlab.workflows.ingest.planning import AtomicGroup, SpecimenPlan

Planned = Sequence[tuple[AtomicGroup, SpecimenPlan]]


def write(tx: Transaction, planned: Planned, author: str, *, from_folders: bool) -> list[tuple[str, str]]:
    """Gives the warnings that came up, each after its place."""
    changing = [
        (parcel, one)
        for parcel, one in planned
        if not one.stored or one.curve or one.description != one.stored.description
    ]
    sheets = [placed.sheet.file for _, one in changing for placed in one.entry.identity.rows]
    sources.keep(tx, *sheets, *(parcel.file for parcel, one in changing if one.curve and parcel.file))
    warnings = _update(tx, changing, author)
    _add(tx, [(parcel, one) for parcel, one in changing if not one.stored], author)
    if from_folders:
        filling = (one for parcel, one in planned if parcel.file or not one.stored)
        for campaign, folder in sorted({(one.description.campaign, one.entry.identity.folder) for one in filling}):
            campaigns.note_folder(tx, campaign, str(folder.resolve()))
    return warnings


def _add(tx: Transaction, new: Planned, author: str) -> None:
    added = dict(zip(specimens.add_all(tx, [one.description for _, one in new]), new, strict=True))
    curves.add(tx, {specimen_id: one.curve for specimen_id, (_, one) in added.items() if one.curve})
    history.record_all(tx, author, "ingested", {specimen_id: _origin(*pair) for specimen_id, pair in added.items()})


def _origin(parcel: AtomicGroup, one: SpecimenPlan) -> str:
    sheets = [placed.sheet.source.name for placed in one.entry.identity.rows]
    return "from " + " and ".join([parcel.file.name, *sheets] if parcel.file else sheets)


def _update(tx: Transaction, changing: Planned, author: str) -> list[tuple[str, str]]:
    warnings = []
    for parcel, one in changing:
        if one.stored:
            specimens.rewrite(tx, one.stored.id, one.description)
            if one.changes:
                history.record(tx, one.stored.id, author, "updated", "; ".join(one.changes))
            if one.curve:
                warnings += [(parcel.label, warning) for warning in replace_log(tx, one.stored, one.curve, author)]
    mark_changed(tx, [one.stored.id for _, one in changing if one.stored])
    return warnings


def replace_log(tx: Transaction, specimen: StoredSpecimen, curve: PackedCurve, author: str) -> list[str]:
    """Give the specimen this log, keeping any earlier one. Gives what the engineer should know."""
    curves.retire(tx, specimen.id, replaced=True)
    curves.add(tx, {specimen.id: curve})
    facts = curve.facts
    read_as = f"{facts.load_column} in {facts.load_unit}, {facts.disp_column} in {facts.disp_unit}"
    action = "log replaced" if specimen.log else "log added"
    history.record(tx, specimen.id, author, action, f"{facts.file_name}: {read_as}")
    kinds = {override.kind for override in specimen.overrides} - {"exclude"}
    warnings = []
    if "channels" in kinds:
        overrides.end(tx, specimen.id, "channels")
        history.record(tx, specimen.id, author, "override undone", "channels, because the log was replaced")
        warnings.append("its channels override belonged to the old log, and has ended.")
    if kept := sorted(kinds - {"channels"}):
        warnings.append(f"its overrides ({', '.join(kept)}) were made on the old curve, and still apply. Check them.")
    return warnings
