"""Manual overrides of one specimen's reduction, each with a reason, an author and a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.fitting.inputs import mark_changed, tasks_for
from jointlab.fitting.task import fit_all
from jointlab.parsing.quantities import parse_quantity, typed_unit
from jointlab.parsing.ranges import parse_range, split_range
from jointlab.reading import ReadOptions
from jointlab.reduction import Override
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import recipe_for
from jointlab.store import curves, history, overrides
from jointlab.store.database import Transaction
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.display import four_digits
from jointlab.units import Dimension, unit_factor
from jointlab.workflows.descriptions import with_reason
from jointlab.workflows.edit import read_again

_ON_THE_CURVE = ("window", "trim", "slip", "tare")

Span = str | Sequence[float]


def parse_overrides(given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """From `window`, `trim`, `slip`, `tare`, `load`, `disp` and `exclude`, as typed, to each kind's stored value.

    >>> parse_overrides({"window": "2kN..9kN", "slip": "none", "exclude": True})
    {'window': {'window_N': [2000.0, 9000.0]}, 'slip': {'no_slip': True}, 'exclude': {'exclude': True}}
    """
    parsed: dict[str, dict[str, Any]] = {}
    for name, value in given.items():
        if value is None or value is False:
            continue
        if name in ("load", "disp"):
            parsed.setdefault("channels", {})[name] = str(value)
        elif name == "exclude":
            parsed[name] = {"exclude": True}
        else:
            try:
                parsed[name] = Override(**_setting(name, value)).as_dict()
            except InputError as error:
                raise UsageError(error.cause, error.remedy, f"--{name}") from None
    return parsed


def _setting(name: str, value: Any) -> dict[str, Any]:
    if name == "tare":
        return {"tare_N": parse_quantity(str(value), Dimension.FORCE)}
    if name == "slip" and str(value).lower() == "none":
        return {"no_slip": True}
    if name in ("trim", "slip"):
        return {f"{name}_mm": parse_range(*_ends(value), Dimension.LENGTH)}
    if name != "window":
        raise UsageError(f'There is no override "{name}".', "Choose window, trim, slip, tare, load, disp or exclude.")
    start, end = _ends(value)
    if not (unit := typed_unit(end)):
        raise InputError("a window can be loads or displacements.", "Give the unit: 2kN..9kN, or 0.4mm..1.1mm.")
    try:
        unit_factor(unit, Dimension.FORCE)
    except InputError:
        return {"window_mm": parse_range(start, end, Dimension.LENGTH)}
    return {"window_N": parse_range(start, end, Dimension.FORCE)}


def _ends(span: Span) -> tuple[str, str]:
    ends = split_range(span) if isinstance(span, str) else [str(end) for end in span]
    if ends is None or len(ends) != 2 or not all(ends):
        raise InputError(f'"{span}" is not a range.', "Write both ends with two dots between, like 0.4mm..1.1mm.")
    return ends[0], ends[1]


def add_overrides(
    context: Context, reference: SpecimenRef, given: Mapping[str, Any], reason: str, revision: int | None
) -> int:
    """Put overrides in force, each in place of any of its kind. Gives the specimen's id."""
    parsed = parse_overrides(given)
    if not parsed:
        raise UsageError(
            "There is nothing to override.", "Give --window, --trim, --slip, --tare, --load, --disp or --exclude."
        )
    if not reason.strip():
        raise UsageError("An override needs a reason.", 'Give one: --reason "the gauge slipped at 2 kN".')
    curve = None
    if "channels" in parsed:
        seen, curve = read_again(context, reference, ReadOptions(**parsed["channels"]))
        revision = seen.revision if revision is None else revision
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference, revision)
        if parsed.keys() != {"exclude"}:
            log_of(specimen)
        for kind, value in parsed.items():
            overrides.add(tx, specimen.id, kind, value, reason.strip(), context.author)
            history.record(tx, specimen.id, context.author, "override", with_reason(overrides.describe(value), reason))
        if curve:
            curves.retire(tx, specimen.id, replaced=False)
            curves.add(tx, {specimen.id: curve}, "override")
        if changing := [kind for kind in parsed if kind in _ON_THE_CURVE]:
            _refuse_unless_applied(tx, specimen, changing)
        mark_changed(tx, [specimen.id])
    for warning in curve.facts.warnings if curve else ():
        context.observer.warn(f"{specimen.label}: {warning}")
    return specimen.id


def _refuse_unless_applied(tx: Transaction, before: StoredSpecimen, kinds: Sequence[str]) -> None:
    """An override that misses the curve would only wipe its results. Raising takes it back."""
    recipe = recipe_for(tx, before.description.campaign).recipe
    tasks = tasks_for(tx, [before, find_specimen(tx, before.id)], recipe)
    missed_before, misses = ("override_not_applied" in one.flags for one in fit_all((recipe, tasks)))
    if misses and not missed_before:
        disp, load, _ = tasks[1].curve.record()
        reach = f"{four_digits(float(abs(load).max()))} N and {four_digits(float(abs(disp).max()))} mm"
        raise UsageError(
            f"the {' or '.join(kinds)} does not fit its curve, which reaches {reach}. Nothing was changed.",
            "Take the numbers from its plot; a window or a slip needs several points before the peak.",
            before.label,
        )


def undo_overrides(
    context: Context, reference: SpecimenRef, kinds: Sequence[str], reason: str, revision: int | None
) -> int:
    """End these kinds of override, or with "all" every one. Gives the specimen's id."""
    with context.store.writing() as tx:
        specimen = find_specimen(tx, reference, revision)
        in_force = [one.kind for one in specimen.overrides]
        for kind in in_force if "all" in kinds else dict.fromkeys(kinds):
            if kind not in in_force:
                remedy = f"It has: {', '.join(in_force)}." if in_force else "It has none."
                raise UsageError(f'it has no "{kind}" override.', remedy, specimen.label)
            overrides.end(tx, specimen.id, kind)
            history.record(tx, specimen.id, context.author, "override undone", with_reason(kind, reason))
            if kind == "channels":
                curves.return_to_ingested(tx, specimen.id)
        mark_changed(tx, [specimen.id])
    return specimen.id
