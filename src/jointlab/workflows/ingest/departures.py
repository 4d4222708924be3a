"""Report the stored specimens whose log or row has left the folder. Nothing is deleted."""

import os
import shlex
from collections.abc import Sequence

from jointlab.wording import counted, listed
from jointlab.workflows.ingest.report import Reporter
from jointlab.workflows.ingest.sheet_rows import FoundFiles
from jointlab.workflows.ingest.storing import Storer
from jointlab.workflows.ingest.whereabouts import Whereabouts

#: The warning is the only place that lists them.
_NAMES_SHOWN = 50


def report_departures(where: Whereabouts, found: FoundFiles, storer: Storer, reporter: Reporter) -> None:
    """Call it last. A file or row that was refused has not left."""
    refused = {outcome.file for outcome in reporter.report.refused}
    refused_at = {place for log, place in where.place_of.items() if log.source.label in refused}
    sheets_are_whole = not found.refused_sheets and all(placed.row.specimen for placed in found.rows if placed.refused)
    pending = {placed.key for placed in found.rows if placed not in storer.rows_stored}
    second_files = {where.places.of(log.source.second) for log in where.place_of if log.source.second}
    without_log, without_row, doubles = [], [], []
    for one in where.traces.values():
        origin = one.origin
        if one.dismissed or (one.id not in storer.found and where.is_guess_among_several(one)):
            continue
        if one.log_sha256 and one.id not in storer.found:
            place = where.now_at.get(one.id) or origin.log or ""
            was_seen = place in where.present or place in second_files
            if one.id in where.now_at and place not in refused_at:
                doubles.append(one.label)
            elif where.places.cover(place) and place not in refused_at and (was_seen or not os.path.lexists(place)):
                without_log.append(one.label)
        elif sheets_are_whole and one.id not in storer.with_row and any(map(where.places.cover, origin.sheets)):
            is_held_back = one.ingested_key in pending and one.id not in storer.found
            without_row += [] if is_held_back else [storer.found.get(one.id, one.label)]
    _report(without_log, "whose log is no longer in the folder", "Put the log back", reporter)
    _report(without_row, "whose row is no longer in its sheet", "Put the row back", reporter)
    _report(doubles, "whose log belongs to another specimen too", "Check which is right", reporter)
    if held := storer.rows_held_back:
        remedy = "They go in with their logs; to correct the stored specimens instead, ingest the sheet alone."
        reporter.warn(f"{counted(len(held), 'changed row')} held back for want of a log: {listed(held)}. {remedy}")


def _report(labels: Sequence[str], what: str, way_back: str, reporter: Reporter) -> None:
    if labels:
        names = listed(labels, _NAMES_SHOWN)
        reporter.warn(
            f"{counted(len(labels), 'stored specimen')} {what}, and still counted: {names}. "
            f"{way_back}, or drop the specimen: jointlab remove {shlex.quote(labels[0])}"
        )
