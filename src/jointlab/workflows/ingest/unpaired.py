"""Store or report the sheet rows without a log, and the logs without a row."""

import difflib
from collections.abc import Mapping

from jointlab.parallel.workers import in_batches
from jointlab.reading.sheets import lookalike_key
from jointlab.wording import counted, listed
from jointlab.workflows.ingest.log_row_pairing import Pairing, SpecimenIdentity
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen
from jointlab.workflows.ingest.read_task import BATCH_FILES
from jointlab.workflows.ingest.report import Reporter
from jointlab.workflows.ingest.sheet_rows import filled
from jointlab.workflows.ingest.storing import Storer

#: More unpaired rows than this are not typos.
_MAX_GUESSES = 5
#: difflib's ratio for one typo in a name of five characters.
_MIN_NAME_SIMILARITY = 0.8


def store_unpaired(pairing: Pairing, storer: Storer, reporter: Reporter, *, has_sheet: bool) -> None:
    """Store the rows that are specimens by themselves, and report the rest. Call it after the logs."""
    rows = pairing.rows_without_log()
    taken = {placed for log in pairing.logs for placed in log.rows}
    waiting = {lookalike_key(name): name for name in storer.logs_without_row}
    mistyped = {one.name: log for one in rows if (log := waiting.get(lookalike_key(one.name)))}
    # Stored with its reported load, "B-O7" would count beside B-07, even once the sheet is corrected.
    parcels = [
        AtomicGroup(
            one.rows[0].row.place,
            [IncomingSpecimen(one)],
            may_add=not pairing.logs or (_has_outcome(one) and one.name not in mistyped),
        )
        for one in rows
        if not taken.issuperset(one.rows)
    ]
    for batch in in_batches(parcels, lambda _: 0, 2 * BATCH_FILES, 1):
        storer.store(batch)
    _warn_of_logs(storer, reporter, has_sheet=has_sheet)
    _warn_of_rows(storer, reporter, mistyped)


def _has_outcome(identity: SpecimenIdentity) -> bool:
    """Among logs, a row without one is a specimen only if it has an outcome: else it is a typo, or not tested yet."""
    values = [filled(placed.row.values) for placed in identity.rows]
    return any(one.reported or "cycles" in one.fields for one in values)


def _warn_of_logs(storer: Storer, reporter: Reporter, *, has_sheet: bool) -> None:
    rowless = set(storer.logs_without_row)
    if has_sheet and (names := storer.logs_without_row + storer.copies):
        remedy = "Name a row like the file, or give the file in a file column."
        reporter.warn(f"{counted(len(names), 'log')} without a sheet row: {listed(names)}. {remedy}")
    elif not rowless.isdisjoint(storer.logs_without_diameter):
        reporter.warn(
            "No specimen sheet was found, and a yield needs the diameter. Add specimens.csv, or --set diameter=D."
        )
    if names := [name for name in storer.logs_without_diameter if name not in rowless]:
        remedy = "Give it in the sheet."
        reporter.warn(f"{counted(len(names), 'log')} without a diameter, and so no yield: {listed(names)}. {remedy}")


def _warn_of_rows(storer: Storer, reporter: Reporter, mistyped: Mapping[str, str]) -> None:
    not_stored = storer.rows_not_stored
    if kept := storer.rows_without_log:
        reporter.warn(f"{counted(len(kept), 'row')} without a log, kept with the sheet's values: {listed(kept)}.")
    if names := [f'"{row}" for "{mistyped[row]}"' for row in not_stored if row in mistyped]:
        found = f"{counted(len(names), 'row')} named nearly like a log, not stored: {listed(names)}."
        reporter.warn(f"{found} Name each like its log.")
    if others := [row for row in not_stored if row not in mistyped]:
        found = f"{counted(len(others), 'row')} without a log or a result, not stored: {listed(others)}."
        reporter.warn(f"{found} Check the names; jointlab ingest --sheet stores such rows on their own.")
    for row in (*others, *kept)[:_MAX_GUESSES]:
        transposed = [log for log in storer.logs_without_row if sorted(log) == sorted(row)][:1]
        for log in transposed or difflib.get_close_matches(
            row, storer.logs_without_row, n=1, cutoff=_MIN_NAME_SIMILARITY
        ):
            undo = f', and run jointlab remove "{row}"' if row in kept else ""
            reporter.warn(f'Is the row "{row}" meant for the log "{log}"? Then correct its name{undo}.')
