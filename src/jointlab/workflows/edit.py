"""Edit, remove or reread one stored specimen. Nothing is deleted, and every change goes into its history."""

from collections.abc import Mapping
from dataclasses import replace

from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.fitting.inputs import mark_changed
from jointlab.reading import Limits, ReadOptions, read_curves
from jointlab.reading.sheets import parse_assignments
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.store import history, sources, specimens
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.specimens import StoredSpecimen
from jointlab.workflows.descriptions import changes, renamed, with_values
from jointlab.workflows.ingest.new_log import replace_log
from jointlab.workflows.ingest.read_task import pack_log


def edit_specimen(
    context: Context, reference: SpecimenRef, assignments: Mapping[str, object], reason: str, revision: int | None
) -> list[str]:
    """Set fields, or rename through `specimen` and `campaign`. Gives what changed."""
    names = {
        name.lower(): str(value or "")
        for name, value in assignments.items()
        if name.lower() in ("specimen", "campaign")
    }
    values = parse_assignments({name: value for name, value in assignments.items() if name.lower() not in names})
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference, revision)
        old = specimen.description
        start = renamed(old, names.get("campaign", old.campaign), names.get("specimen", old.name))
        new, warnings = with_values(start, values, specimen.label)
        for other in specimens.by_keys(tx, [new.name_key]):
            if other.id != specimen.id and (other.description.campaign, other.description.name_key) == (
                new.campaign,
                new.name_key,
            ):
                raise UsageError(f"There is a specimen {other.label} already.", "Choose another name.")
        if found := changes(old, new):
            specimens.rewrite(tx, specimen.id, new)
            history.record(tx, specimen.id, context.author, "edited", with_reason("; ".join(found), reason))
            mark_changed(tx, [specimen.id])
    for warning in warnings:
        context.observer.warn(f"{specimen.label}: {warning}")
    for name in new.extras.keys() - old.extras.keys():
        context.observer.warn(f"{name} is not a standard field, and is kept as a column of your own.")
    return found


def with_reason(detail: str, reason: str) -> str:
    return f"{detail} ({reason})" if detail and reason else detail or reason


def set_removed(context: Context, reference: SpecimenRef, removed: bool, reason: str) -> str:
    """Hide a specimen from every query and dataset, or bring it back. Gives its full name."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference)
        if specimen.removed != removed:
            specimens.set_removed(tx, specimen.id, removed)
            history.record(tx, specimen.id, context.author, "removed" if removed else "brought back", reason)
            mark_changed(tx, [specimen.id])
    return specimen.label


def reread_log(context: Context, reference: SpecimenRef, options: ReadOptions) -> bool:
    """Read the stored original again, with `options` over those it was read with. Gives whether the curve changed."""
    specimen, curve = read_again(context, reference, options)
    old, new = log_of(specimen).facts, curve.facts
    if (old.digest, old.flags) == (new.digest, new.flags):
        return False
    with context.store.writing() as tx:
        warnings = replace_log(tx, find_specimen(tx, specimen.id, specimen.revision), curve, context.author)
        mark_changed(tx, [specimen.id])
    for warning in (*new.warnings, *warnings):
        context.observer.warn(f"{specimen.label}: {warning}")
    return True


def read_again(context: Context, reference: SpecimenRef, options: ReadOptions) -> tuple[StoredSpecimen, PackedCurve]:
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        old = log_of(specimen).facts
        data = sources.original(tx, old.source_sha256)
    options = options.over(ReadOptions(**old.options))
    read = read_curves(data, old.file_name, options, Limits.from_environment())
    found = pack_log(old.file_name, data, read, options).curves
    if len(found) == 1:
        return specimen, replace(found[0], facts=replace(found[0].facts, position=old.position, title=old.title))
    if same_title := [curve for curve in found if curve.facts.title == old.title]:
        return specimen, same_title[0]
    cause = f"with these options the file holds {len(found)} curves, and none is known to be this specimen's."
    raise InputError(cause, "Give its columns by number, with --load and --disp.", old.file_name)
