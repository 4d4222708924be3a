"""Edit, remove or reread one stored specimen. Nothing is deleted, and every change goes into its history."""

from collections.abc import Mapping
from dataclasses import replace

from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.fitting.inputs import mark_changed
from jointlab.reading import Limits, ReadOptions, read_curves
from jointlab.reading.sheets import parse_assignments
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.scope import open_scope
from jointlab.store import history, sources, specimens
from jointlab.store.database import Transaction
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.specimens import StoredSpecimen
from jointlab.wording import once_per_kind
from jointlab.workflows.descriptions import changes, renamed, with_reason, with_values
from jointlab.workflows.ingest.new_log import replace_log
from jointlab.workflows.ingest.read_task import pack_log


def edit_specimen(
    context: Context, reference: SpecimenRef, assignments: Mapping[str, object], reason: str, revision: int | None
) -> list[str]:
    """Set fields, or rename through `specimen` and `campaign`. Gives what changed."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference, revision)
        editor = Editor(context, tx, assignments, reason)
        if found := editor.edit(specimen):
            mark_changed(tx, [specimen.id])
    editor.warn()
    return found


class Editor:
    """Gives specimens the same values, inside one transaction. The caller marks them as changed."""

    def __init__(self, context: Context, tx: Transaction, assignments: Mapping[str, object], reason: str) -> None:
        self._context, self._tx, self._reason = context, tx, reason
        lowered = {name.lower(): value for name, value in assignments.items()}
        self._names = {name: str(lowered[name] or "") for name in ("specimen", "campaign") if name in lowered}
        # A column of the user's own may be shown under another name than it is stored by, such as sheet_flags.
        self._own = open_scope(tx).view.extra_keys
        cleared = {name for name, value in lowered.items() if value in (None, "") and name in self._own}
        others = {name: value for name, value in assignments.items() if name.lower() not in {*self._names, *cleared}}
        values = parse_assignments(others)
        self._values = replace(values, extras={**values.extras, **{self._own[name]: None for name in cleared}})
        self._warnings: list[tuple[str, str]] = []
        self._new_columns: set[str] = set()

    def edit(self, specimen: StoredSpecimen) -> list[str]:
        old = specimen.description
        start = renamed(old, self._names.get("campaign", old.campaign), self._names.get("specimen", old.name))
        new, warnings = with_values(start, self._values, specimen.label)
        for other in specimens.by_keys(self._tx, [new.name_key]) if self._names else ():
            taken = other.description.campaign, other.description.name_key
            if other.id != specimen.id and taken == (new.campaign, new.name_key):
                raise UsageError(f"There is a specimen {other.label} already.", "Choose another name.")
        if found := changes(old, new):
            specimens.rewrite(self._tx, specimen.id, new)
            detail = with_reason("; ".join(found), self._reason)
            history.record(self._tx, specimen.id, self._context.author, "edited", detail)
        self._warnings += [(specimen.label, warning) for warning in warnings]
        self._new_columns |= {name for name in new.extras if name.lower() not in self._own.values()}
        return found

    def warn(self) -> None:
        for warning in once_per_kind(self._warnings):
            self._context.observer.warn(warning)
        for name in sorted(self._new_columns):
            self._context.observer.warn(f"{name} is not a standard field, and is kept as a column of your own.")


def set_removed(context: Context, reference: SpecimenRef, removed: bool, reason: str) -> str:
    """Hide a specimen from every query and dataset, or bring it back. Gives its full name."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference)
        if hide(tx, specimen, removed, context.author, reason):
            mark_changed(tx, [specimen.id])
    return specimen.label


def hide(tx: Transaction, specimen: StoredSpecimen, removed: bool, author: str, reason: str) -> str:
    """Gives what was done, if anything."""
    if specimen.removed == removed:
        return ""
    action = "removed" if removed else "brought back"
    specimens.set_removed(tx, specimen.id, removed)
    history.record(tx, specimen.id, author, action, reason)
    return action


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
