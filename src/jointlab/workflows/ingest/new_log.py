"""Give a stored specimen a new curve, and set aside the corrections that were made on the old one."""

from jointlab.reading.options import as_typed
from jointlab.store import curves, history, overrides, specimens
from jointlab.store.database import Transaction
from jointlab.store.overrides import StoredOverride
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.specimens import StoredSpecimen


def is_retest(specimen: StoredSpecimen, curve: PackedCurve) -> bool:
    """Other bytes with other numbers. A file that was saved again, or gained another test, holds the same test."""
    old, new = specimen.log.facts if specimen.log else None, curve.facts
    return old is not None and old.source_sha256 != new.source_sha256 and old.digest != new.digest


def set_aside(specimen: StoredSpecimen, curve: PackedCurve) -> list[str]:
    """What the engineer should know of the corrections, when `replace_log` gives the specimen this curve."""
    ending = _ending(specimen, curve)
    warnings = [
        f"its {one.kind} override ({one.reason}) was made on the old curve, and is set aside." for one in ending
    ]
    if kept := sorted({one.kind for one in specimen.overrides if one not in ending} - {"exclude"}):
        warnings.append(f"its overrides ({', '.join(kept)}) were made on the old curve, and still apply. Check them.")
    old = specimen.log.facts.options if specimen.log else {}
    if dropped := {name: value for name, value in old.items() if name not in curve.facts.options}:
        remedy = "If this one needs that too, use jointlab reread."
        warnings.append(f"the old curve was read with {as_typed(dropped)}, which is set aside. {remedy}")
    if specimen.removed and is_retest(specimen, curve):
        warnings.append("it was removed with its old log, and is back with the new one.")
    return warnings


def replace_log(tx: Transaction, specimen: StoredSpecimen, curve: PackedCurve, author: str) -> list[str]:
    """Give the specimen this log, keeping any earlier one. Gives what the engineer should know."""
    curves.retire(tx, specimen.id, replaced=True)
    curves.add(tx, {specimen.id: curve})
    facts = curve.facts
    read_as = f"{facts.load_column} in {facts.load_unit}, {facts.disp_column} in {facts.disp_unit}"
    action = "log replaced" if specimen.log else "log added"
    history.record(tx, specimen.id, author, action, f"{facts.file_name}: {read_as}")
    for one in _ending(specimen, curve):
        overrides.end(tx, specimen.id, one.kind)
        history.record(tx, specimen.id, author, "override undone", f"{one.kind}, because the log was replaced")
    if specimen.removed and is_retest(specimen, curve):
        specimens.set_removed(tx, specimen.id, False)
        history.record(tx, specimen.id, author, "brought back", "because the log was replaced")
    return set_aside(specimen, curve)


def _ending(specimen: StoredSpecimen, curve: PackedCurve) -> list[StoredOverride]:
    """A channels override is a curve of its own, so it ends with any new one."""
    return [one for one in specimen.overrides if one.kind == "channels" or is_retest(specimen, curve)]
