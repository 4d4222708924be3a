"""Edit, exclude or remove many specimens in one step, or drop a field from all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.specimens.scope import open_scope
from jointlab.store import history, overrides
from jointlab.store.conditions import Condition
from jointlab.store.specimens import StoredSpecimen
from jointlab.store.view import REPORTED
from jointlab.workflows.descriptions import with_reason
from jointlab.workflows.edit import Editor, hide
from jointlab.workflows.review.batch import BatchReport, Targets, change_each, changing


def edit_specimens(
    context: Context, targets: Targets, assignments: Mapping[str, object], reason: str = "", *, dry_run: bool = False
) -> BatchReport:
    if not assignments:
        raise UsageError("There is nothing to change.", "Give FIELD=VALUE, like diameter=12.7.")
    with changing(context, dry_run) as tx:
        ids = targets.ids(tx)
        if len(ids) > 1 and any(name.lower() == "specimen" for name in assignments):
            raise UsageError("Several specimens cannot have one name.", "Rename them one by one.")
        editor = Editor(context, tx, assignments, reason)
        rows = change_each(tx, ids, lambda specimen: "; ".join(editor.edit(specimen)))
    editor.warn()
    return BatchReport("edited", len(ids), rows, dry_run)


def drop_fields(context: Context, names: Sequence[str], reason: str = "", *, dry_run: bool = False) -> BatchReport:
    """Clear columns of the user's own, or reported values, in every specimen. Their values stay in the histories."""
    with changing(context, dry_run) as tx:
        scope = open_scope(tx)
        columns = [scope.column(name).name for name in names]
        droppable = {field.column for field in (*scope.view.extras, *REPORTED)}
        if standard := [name for name in columns if name not in droppable]:
            remedy = 'To empty a field in every specimen: jointlab edit --where "specimen=*" FIELD='
            raise UsageError(f"{standard[0]} is one of jointlab's own columns, and cannot be dropped.", remedy)
        # A removed specimen's value would keep the column alive.
        having = (
            replace(scope.narrowed(Condition(name, (None,), negated=True)), removed=removed)
            for name in columns
            for removed in (False, True)
        )
        ids = sorted({one for selection in having for one in scope.view.ids(selection)})
        editor = Editor(context, tx, dict.fromkeys(columns), reason)
        rows = change_each(tx, ids, lambda specimen: "; ".join(editor.edit(specimen)))
    return BatchReport("edited", len(ids), rows, dry_run)


def exclude_specimens(
    context: Context, targets: Targets, reason: str = "", *, undo: bool = False, dry_run: bool = False
) -> BatchReport:
    """Leave specimens out of the statistics, or with `undo` count them again."""
    if not (undo or reason.strip()):
        raise UsageError("An override needs a reason.", 'Give one: --reason "the load cell was out of calibration".')
    with changing(context, dry_run) as tx:

        def change(specimen: StoredSpecimen) -> str:
            if any(override.kind == "exclude" for override in specimen.overrides) != undo:
                return ""
            if undo:
                overrides.end(tx, specimen.id, "exclude")
            else:
                overrides.add(tx, specimen.id, "exclude", {"exclude": True}, reason.strip(), context.author)
            action = "override undone" if undo else "override"
            history.record(tx, specimen.id, context.author, action, with_reason("exclude", reason))
            return "counted again" if undo else "left out"

        rows = change_each(tx, ids := targets.ids(tx), change)
    return BatchReport("counted again" if undo else "left out of the statistics", len(ids), rows, dry_run)


def remove_specimens(
    context: Context, targets: Targets, reason: str = "", *, undo: bool = False, dry_run: bool = False
) -> BatchReport:
    """With `undo`, the filters choose among the removed specimens."""
    with changing(context, dry_run) as tx:
        ids = targets.ids(tx, removed=undo)
        rows = change_each(tx, ids, lambda specimen: hide(tx, specimen, not undo, context.author, reason))
    return BatchReport("brought back" if undo else "removed", len(ids), rows, dry_run)
