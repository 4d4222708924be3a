"""Accept results: put a name and a time on exactly the numbers that the store shows."""

from collections.abc import Mapping, Sequence

from jointlab.context import Context
from jointlab.errors import ConflictError, UsageError
from jointlab.fitting.refit import FitRequest, fit
from jointlab.specimens.accepted_inputs import accepted_inputs
from jointlab.specimens.filters import id_filter
from jointlab.specimens.scope import Scope, open_scope
from jointlab.store import history
from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.review import acceptances
from jointlab.store.review.acceptances import StoredAcceptance
from jointlab.store.specimens import StoredSpecimen, in_chunks
from jointlab.tables.display import four_digits
from jointlab.tables.table import Row
from jointlab.wording import listed
from jointlab.workflows.descriptions import with_reason
from jointlab.workflows.review.batch import BatchReport, Targets, change_row, changing

_NEEDED = ("id", "result_id", "flags", "accepted", "recipe", "algorithm_version", "yield_load_N", "peak_load_N")
#: The flags under which there is nothing to accept, each with the cause and the remedy.
_OBSTACLES = {
    "stale": ("its result is out of date.", "Run jointlab fit, and look at the new one first."),
    "not_fitted": ("it has not been fitted.", "Run jointlab fit, and look at the result first."),
    "fit_failed": ("its fit failed.", "Correct it, or leave it out of the statistics."),
    "no_curve": ("it has no result.", "Ingest its log first."),
}


def accept_results(
    context: Context,
    targets: Targets,
    reason: str = "",
    *,
    undo: bool = False,
    latest: bool = False,
    dry_run: bool = False,
    seen: Mapping[int, int | None] | None = None,
) -> BatchReport:
    """With `latest`, an accepted result of an older algorithm gives way to this one's, which is accepted.

    `seen` holds the id of the result that the caller was shown, by specimen id. Another is never accepted for it.
    """
    if undo and latest:
        raise UsageError("--undo and --latest do not go together.", "Give one of them.")
    with context.store.reading() as tx:
        ids = targets.ids(tx)
        shown = open_scope(tx).view.of_ids(ids, _NEEDED) if latest else []
        held = [row["id"] for row in shown if "older_algorithm" in row["flags"]]
    if held and not dry_run:
        fit(context, FitRequest([id_filter(held)], force=True))
    with changing(context, dry_run) as tx:
        targets.check_revisions(tx)
        if undo:
            rows = _withdraw(context, tx, ids, reason)
        elif latest and dry_run:
            rows = [change_row(one, "the new algorithm's result") for chunk in in_chunks(tx, held) for one in chunk]
            rows += _accept(context, tx, ids, reason, bool(targets.named), {})
        else:
            for specimen_id in held:
                acceptances.end(tx, specimen_id)
            unmoved = {one: result for one, result in (seen or {}).items() if one not in held}
            rows = _accept(context, tx, ids, reason, bool(targets.named), unmoved)
    if undo and rows and not dry_run:
        fit(context, FitRequest([id_filter(row["id"] for row in rows)]))
    return BatchReport("no longer accepted" if undo else "accepted", len(ids), rows, dry_run)


def _accept(
    context: Context, tx: Transaction, ids: Sequence[int], reason: str, named: bool, seen: Mapping[int, int | None]
) -> list[Row]:
    scope = open_scope(tx)
    rows: list[Row] = []
    skipped: dict[tuple[str, str], list[str]] = {}
    for chunk in in_chunks(tx, ids):
        for specimen, row in zip(chunk, scope.view.of_ids([one.id for one in chunk], _NEEDED), strict=True):
            if seen.get(specimen.id, row["result_id"]) != row["result_id"]:
                remedy = "Look at it again, then accept it."
                raise ConflictError("its result changed after you opened it.", remedy, specimen.label)
            obstacle = next((_OBSTACLES[flag] for flag in row["flags"] if flag in _OBSTACLES), None)
            if specimen.removed:
                obstacle = "it is removed.", "jointlab remove --undo brings it back."
            if obstacle and named:
                raise UsageError(*obstacle, specimen.label)
            if obstacle:
                skipped.setdefault(obstacle, []).append(specimen.description.name)
            elif not row["accepted"]:
                rows.append(change_row(specimen, _sign(context, scope, specimen, row, reason.strip())))
    for (cause, remedy), names in skipped.items():
        context.observer.refuse(UsageError(f"not accepted, since {cause}", remedy, listed(names)))
    return rows


def _sign(context: Context, scope: Scope, specimen: StoredSpecimen, row: Row, reason: str) -> str:
    chosen = scope.own.get(specimen.description.campaign, scope.default)
    inputs = accepted_inputs(specimen, chosen.recipe.fields_used if specimen.curve else ())
    result_id, recipe_id = (row["result_id"], chosen.id) if specimen.curve else (None, None)
    basis = (specimen.id, result_id, recipe_id, inputs, specimen.revision)
    acceptances.add(scope.tx, StoredAcceptance(*basis, reason, context.author, now()))
    found = {name: row[f"{name}_load_N"] for name in ("yield", "peak")}
    loads = ", ".join(f"{name} {four_digits(load)} N" for name, load in found.items() if load is not None)
    source = f"{row['recipe']}, algorithm {row['algorithm_version']}" if specimen.curve else "reported"
    detail = f"{source}: {loads or 'no yield or peak'}"
    history.record(scope.tx, specimen.id, context.author, "accepted", with_reason(detail, reason))
    return detail


def _withdraw(context: Context, tx: Transaction, ids: Sequence[int], reason: str) -> list[Row]:
    rows = []
    for chunk in in_chunks(tx, ids):
        still_open = acceptances.open_of(tx, [one.id for one in chunk])
        for specimen in chunk:
            if acceptance := still_open.get(specimen.id):
                acceptances.end(tx, specimen.id)
                history.record(tx, specimen.id, context.author, "acceptance undone", reason)
                rows.append(change_row(specimen, f"was accepted by {acceptance.author}"))
    return rows
