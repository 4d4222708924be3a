"""`ingest_files`: the steps of an ingest, in order."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError, UsageError
from jointlab.parallel.workers import kept_workers, map_in_order
from jointlab.reading import ReadOptions
from jointlab.reading.options import as_typed
from jointlab.reading.sheets import Values
from jointlab.reading.sources import Source
from jointlab.store import campaigns, specimens
from jointlab.wording import listed
from jointlab.workflows.descriptions import shown
from jointlab.workflows.ingest.departures import report_departures
from jointlab.workflows.ingest.earlier_sheets import earlier_sheets
from jointlab.workflows.ingest.exported_edits import store_edits
from jointlab.workflows.ingest.log_row_pairing import LogFile, Pairing, SpecimenIdentity
from jointlab.workflows.ingest.photos import attach_found_photos
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen
from jointlab.workflows.ingest.read_task import ReadLog, batches_to_read, read_all, reading_workers
from jointlab.workflows.ingest.remembered_options import options_for
from jointlab.workflows.ingest.report import IngestReport, Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import gather
from jointlab.workflows.ingest.storing import Storer
from jointlab.workflows.ingest.unpaired import store_unpaired
from jointlab.workflows.ingest.whereabouts import Whereabouts

#: Measured sizes of replicates differ by a per cent or two; the next nominal size is about 10% away.
_REPLICATES_WITHIN = 0.05
_SHEET_COLUMNS = {"load": "load_column", "disp": "disp_column", "load-unit": "load_unit", "disp-unit": "disp_unit"}


#: Is shown each log, the options that it was read with, and what came of that.
Watcher = Callable[[Source, ReadOptions, ReadLog | JointlabError], None]


@kept_workers()
def ingest_files(context: Context, request: IngestRequest, watch: Watcher | None = None) -> IngestReport:
    if not request.paths and not request.sheets:
        raise UsageError("There is nothing to ingest.", "Name a folder, files, or a sheet with --sheet.")
    reporter = Reporter(context.observer, request.dry_run)
    gathered = gather(context, request, reporter)
    pairing = Pairing(gathered, request, reporter)
    if request.uploaded_to:
        pairing.borrow_rows(earlier_sheets(context, request), reporter)
    where = Whereabouts(context, request, gathered, pairing)
    pairing.hold_back_for(where.unopened_sheets(gathered))
    going_in = pairing.settle_campaigns(where.usual_campaign)
    identities = going_in if pairing.logs else pairing.rows_without_log()
    _check_campaigns(context, identities)
    if not pairing.logs:
        _check_sheet_is_new(context, request, identities)
    storer = Storer(context, request, reporter, gathered, where)
    storer.note_moved_folders()
    _store_logs(context, request, pairing, where, storer, reporter, watch)
    store_unpaired(pairing, storer, reporter, has_sheet=bool(gathered.sheets or gathered.refused_sheets))
    if not request.uploaded_to:
        _warn_of_usual_campaigns(identities, reporter)
        report_departures(where, gathered, storer, reporter)
    for table in gathered.exported:
        store_edits(context, replace(request, values=Values()) if pairing.logs else request, table, reporter)
    if gathered.photos:
        attach_found_photos(context, request, gathered.photos, gathered.logs, reporter)
    if storer.changed_campaigns and not request.dry_run:
        _warn_of_unlike_replicates(context, storer.changed_campaigns, reporter)
    return reporter.finish()


def _store_logs(
    context: Context,
    request: IngestRequest,
    pairing: Pairing,
    where: Whereabouts,
    storer: Storer,
    reporter: Reporter,
    watch: Watcher | None,
) -> None:
    batches = batches_to_read(pairing.logs, lambda log: log.source.size)
    workers = reading_workers([log.source for log in pairing.logs], request.workers)
    readers = Counter(where.place_of.values())
    # Only a log that is named by itself: --replace for one retest must not undo the corrections of a whole folder.
    afresh = request.replace and len(readers) == 1 and (bool(request.uploaded_to) or where.places.is_given(*readers))

    given_options = cache(pairing.options)

    @cache
    def options(log: LogFile) -> ReadOptions:
        given, traces = given_options(log), where.at.get(where.place_of[log], [])
        if readers[where.place_of[log]] > 1:
            traces = [one for one in traces if pairing.identity(log).key[1] in (one.name_key, one.ingested_key)]
        used = given if afresh else options_for(given, traces)
        if used != given:
            # They may be options that someone has just taken out of the sheet, as wrong.
            warning = f"read as before, with {as_typed(used.as_dict())}. If that is wrong, use jointlab reread."
            reporter.warn_about(log.source.label, warning)
        return used

    def parcel(log: LogFile, read: ReadLog, entries: list[IncomingSpecimen]) -> AtomicGroup:
        place, given = where.place_of[log], given_options(log).as_dict()
        return AtomicGroup(
            log.source.label, entries, read.file, place, given, afresh, len(entries) == readers[place] == 1
        )

    work = ([(log.source, options(log)) for log in batch] for batch in batches)
    done = 0
    with closing(map_in_order(read_all, work, workers)) as outcomes:
        for batch, read in zip(batches, outcomes, strict=True):
            parcels = []
            for log, outcome in zip(batch, read, strict=True):
                if watch:
                    watch(log.source, options(log), outcome)
                sheet = None if log.rows else pairing.refused_sheet(log.source)
                try:
                    if log.error:
                        raise log.error
                    if isinstance(outcome, JointlabError):
                        raise outcome
                    entries = _entries(log, outcome, pairing)
                    if not sheet or all(entry.identity.rows for entry in entries):
                        parcels.append(parcel(log, outcome, entries))
                        continue
                except JointlabError as error:
                    if not sheet:
                        among_others = len(pairing.logs) > 1 and not request.uploaded_to
                        remedy = _for_one_file(error.remedy) if among_others else error.remedy
                        label = log.source.label
                        reporter.refuse(InputError(error.cause, remedy, error.place or label), label)
                        continue
                cause = f"held back, since the sheet {sheet.source.label} was refused."
                reporter.hold_back(log.source.label, cause, "Mend it, or take it out of the folder, and run again.")
            storer.store(parcels, may_wait=True)
            done += len(batch)
            context.observer.progress("Reading", done, len(pairing.logs))
    storer.store_waiting()


def _for_one_file(remedy: str) -> str:
    """An option goes to every log of the command, where it may spoil those that were read well."""
    named = re.findall(r"--([\w-]+)", remedy)
    if columns := [column for option, column in _SHEET_COLUMNS.items() if option in named]:
        return f"{remedy} For this file alone, put that in its sheet row, under {', '.join(columns)}."
    return remedy


def _entries(log: LogFile, read: ReadLog, pairing: Pairing) -> list[IncomingSpecimen]:
    identities = pairing.identities(log, [curve.facts.title for curve in read.curves])
    for placed in (placed for identity in identities for placed in identity.rows if placed not in log.rows):
        if placed.row.read_options.as_dict():
            cause = f"{placed.row.place} gives reading options for one curve of several."
            raise InputError(cause, "Name this file in that row's file column, or give the options for the whole file.")
    return [IncomingSpecimen(*parts) for parts in zip(identities, read.curves, read.preamble_fields, strict=True)]


def _check_campaigns(context: Context, identities: Iterable[SpecimenIdentity]) -> None:
    """Many folders are called "logs" or "data", and their specimens "1" or "A": they must not merge by chance."""
    filled_from: dict[str, list[str]] = {}
    if context.store.exists():
        with context.store.reading() as tx:
            filled_from = campaigns.folders(tx)
    for campaign, folder in {(one.campaign, one.folder): None for one in identities if one.campaign_is_folders_name}:
        others = filled_from.setdefault(campaign, [str(folder.resolve())])
        if str(folder.resolve()) not in others:
            raise UsageError(
                f'the campaign "{campaign}" was filled from {others[0] if others else "uploads"}.',
                f'Give --campaign with a new name, or --campaign "{campaign}" to add to that one.',
                str(folder),
            )


def _check_sheet_is_new(context: Context, request: IngestRequest, identities: Sequence[SpecimenIdentity]) -> None:
    """A corrected sheet saved in another folder would make a second set of specimens, and correct none."""
    default = None if request.campaign else request.default_campaign
    defaulted = [one.key for one in identities if one.campaign_is_folders_name or one.campaign == default]
    if not defaulted or not context.store.exists():
        return
    with context.store.reading() as tx:
        stored = {(campaign, key) for campaign, _, key in specimens.names(tx)}
    keys = {key for _, key in defaulted}
    elsewhere = sorted({campaign for campaign, key in stored if key in keys})
    if elsewhere and stored.isdisjoint(defaulted):
        raise UsageError(
            f"its specimens are named like those of the campaign {listed(elsewhere)}.",
            f'Give --campaign "{elsewhere[0]}" to update those, or --campaign with a new name.',
            identities[0].rows[0].sheet.source.label,
        )


def _warn_of_usual_campaigns(identities: Iterable[SpecimenIdentity], reporter: Reporter) -> None:
    usual = (one for one in identities if not one.campaign_is_named and not one.campaign_is_folders_name)
    for campaign, folder in dict.fromkeys((one.campaign, one.folder) for one in usual):
        if campaign not in (folder.name, folder.stem):
            remedy = "--campaign NAME moves them to another."
            reporter.warn(f'The specimens of {folder.name} stay in the campaign "{campaign}", as before. {remedy}')


def _warn_of_unlike_replicates(context: Context, changed: set[str], reporter: Reporter) -> None:
    with context.store.reading() as tx:
        spreads = campaigns.spreads(tx, changed)
    for campaign, configuration, field, least, greatest in spreads:
        if isinstance(least, str):
            differ = least.lower() != greatest.lower()
        else:
            differ = greatest - least > _REPLICATES_WITHIN * abs(greatest)
        if differ:
            warning = f"the replicates differ in {field.column}, from {shown(least)} to {shown(greatest)}."
            reporter.warn_about(f"Configuration {campaign}/{configuration}", f"{warning} Check their rows.")
