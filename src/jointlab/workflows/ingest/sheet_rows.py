"""Find the files, sort them into sheets and logs, and read the sheets' rows."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from pathlib import Path

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.parallel.workers import start_workers
from jointlab.reading.sheets import SheetRow, Values, is_named_as_sheet, is_sheet, name_key, read_sheet
from jointlab.reading.sources import FoundSources, Source, find_sources
from jointlab.store.packing import PackedFile, pack_file
from jointlab.wording import counted, listed
from jointlab.workflows.descriptions import by_column, shown
from jointlab.workflows.ingest.exported_tables import ExportedTable, read_exported, without_computed
from jointlab.workflows.ingest.own_tables import is_own_table
from jointlab.workflows.ingest.read_task import load_reader, reading_workers
from jointlab.workflows.ingest.report import Reporter
from jointlab.workflows.ingest.request import IngestRequest


@dataclass(frozen=True, eq=False)
class SheetFile:
    source: Source
    file: PackedFile
    #: Named by the user, rather than found in a folder: it applies to every log, and wins over a found one.
    given: bool
    #: Stored by an earlier upload. Its rows only serve logs that have none.
    earlier: bool = False


@dataclass(frozen=True, eq=False)
class PlacedRow:
    """A row, with the sheet that it stands in. A refused row still holds back its log."""

    sheet: SheetFile
    row: SheetRow
    refused: bool = False

    @cached_property
    def key(self) -> str:
        return name_key(self.row.specimen)


@dataclass
class FoundFiles:
    logs: list[Source] = field(default_factory=list)
    rows: list[PlacedRow] = field(default_factory=list)
    sheets: list[SheetFile] = field(default_factory=list)
    #: They hold back the logs that they would speak for.
    refused_sheets: list[SheetFile] = field(default_factory=list)
    #: The files that could not be opened, and so are not known to be logs or sheets.
    unopened: list[Source] = field(default_factory=list)
    #: Each log's SHA-256, by its label.
    hashes: dict[str, str] = field(default_factory=dict)
    photos: list[Source] = field(default_factory=list)
    #: Tables of this store's specimens that have come back, perhaps edited.
    exported: list[ExportedTable] = field(default_factory=list)

    @property
    def sources(self) -> list[Source]:
        return [*self.logs, *(sheet.source for sheet in (*self.sheets, *self.refused_sheets)), *self.unopened]


def gather(context: Context, request: IngestRequest, reporter: Reporter) -> FoundFiles:
    named, found = (
        find_sources(request.sheets, request.limits),
        find_sources(request.paths, request.limits, photos=True),
    )
    if request.uploaded_to:
        found = _as_uploaded(found, request.uploaded_to, request.left_out)
    for error in (*named.refused, *found.refused):
        reporter.refuse(error)
    gathered, exports = FoundFiles(photos=found.photos), []
    sheets: list[tuple[SheetFile, bytes, bool, bool]] = []
    sheet_paths = {(source.path, source.member) for source in named.sources}
    others = [source for source in found.sources if (source.path, source.member) not in sheet_paths]
    start_workers(reading_workers(others, request.workers), load_reader)
    given_alone = {path.absolute() for path in request.paths}
    for done, source in enumerate([*others, *named.sources]):
        context.observer.progress("Looking", done, len(others) + len(named.sources))
        is_named, options = done >= len(others), request.options_for(source.label)
        given = is_named or (source.member is None and source.path in given_alone)
        data = None
        try:
            data = source.read()
            is_ours, is_meant = is_own_table(data), given or bool(request.uploaded_to and not source.folders)
            # An export that has been saved as specimens.csv or the like has become a sheet.
            if is_ours and not (is_meant or is_named_as_sheet(source.name)):
                exports.append(source.name)
            elif is_named or (is_ours and is_meant) or is_sheet(data, source.name, options, request.limits):
                sheets.append((SheetFile(source, pack_file(source.name, data), given), data, is_ours, is_meant))
            else:
                gathered.logs.append(source)
                gathered.hashes[source.label] = hashlib.sha256(data).hexdigest()
        except InputError as error:
            reporter.refuse(error, source.label)
            if data is not None or is_named or is_named_as_sheet(source.name):
                gathered.refused_sheets.append(unread_sheet(source, given=given))
            else:
                gathered.unopened.append(source)
    for sheet, data, is_ours, is_meant in sheets:
        try:
            # Beside logs, a sheet of the user's own that happens to have our ids is still their sheet.
            may_be_edits = is_meant and (is_ours or not gathered.logs)
            how = {"is_ours": is_ours, "alone": not gathered.logs}
            if may_be_edits and (table := read_exported(context, request, sheet.source, data, **how)):
                gathered.exported.append(table)
            else:
                _add_sheet(sheet, data, request, reporter, gathered, is_export=is_ours)
        except InputError as error:
            reporter.refuse(error, sheet.source.label)
            gathered.refused_sheets.append(unread_sheet(sheet.source, given=sheet.given))
    if passed := found.passed_over:
        reporter.warn(f"Passed over {counted(len(passed), 'file')} of no test data: {listed(passed, 5)}.")
    if exports:
        reporter.warn(f"Passed over {counted(len(exports), 'table')} that jointlab wrote: {listed(exports, 5)}.")
    return gathered


def unread_sheet(source: Source, *, given: bool) -> SheetFile:
    return SheetFile(source, pack_file(source.name, b""), given)


def _as_uploaded(found: FoundSources, folder: Path, left_out: Sequence[str]) -> FoundSources:
    """Under the names that the files were sent with: where they wait is the server's business."""

    def name(label: str) -> str:
        # The label spells the folder as it was given, but with its accents composed.
        return "/".join(label.split(os.sep)[len(str(folder).split(os.sep)) :]) or "The upload"  # noqa: PTH206

    unwanted = set(left_out)
    sources, photos = (
        [replace(one, label=name(one.label)) for one in files if name(one.label) not in unwanted]
        for files in (found.sources, found.photos)
    )
    refused = [InputError(error.cause, error.remedy, name(error.place)) for error in found.refused]
    return FoundSources(sources, found.passed_over, [error for error in refused if error.place not in unwanted], photos)


def _add_sheet(
    file: SheetFile, data: bytes, request: IngestRequest, reporter: Reporter, into: FoundFiles, *, is_export: bool
) -> None:
    options = request.sheet_options
    if own := request.file_options.get(file.source.label):
        options = replace(options, decimal=own.decimal or options.decimal, encoding=own.encoding or options.encoding)
    sheet = read_sheet(data, file.source.label, options, request.limits)
    is_export = is_export or {"needs_review", "stale"} <= set(sheet.columns.values())
    into.sheets.append(file)
    for warning in sheet.warnings:
        reporter.warn_of_sheet(file.source.label, warning)
    into.rows += [PlacedRow(file, without_computed(row) if is_export else row) for row in sheet.rows]
    for bad in sheet.refused:
        reporter.refuse(bad.error, file.source.label, bad.specimen)
        stand_in = SheetRow(bad.error.place, bad.specimen or "", None, bad.file, Values(), second_file=bad.second_file)
        into.rows.append(PlacedRow(file, stand_in, refused=True))


def merged_values(rows: Sequence[PlacedRow]) -> Values:
    """What several sheets say of one specimen. A blank yields to a value; two values that differ are refused."""
    if refused := next((one for one in rows if one.refused), None):
        raise InputError(f"its row ({refused.row.place}) was refused.", "Correct the row, and ingest again.")
    if len(rows) == 1:
        return rows[0].row.values
    if len(campaigns := {one.row.campaign for one in rows} - {None}) > 1:
        cause = f"it has rows in {len(campaigns)} campaigns ({rows[0].row.place} and {rows[1].row.place})."
        raise InputError(cause, "Say which row is meant in a file column.")
    said: dict[tuple[str, bool], tuple[object, str]] = {}
    for one in rows:
        for column, value in by_column(filled(one.row.values)).items():
            other, place = said.setdefault((column, one.sheet.given), (value, one.row.place))
            if other != value:
                cause = f"{column} is {shown(other)} in {place}, but {shown(value)} in {one.row.place}."
                raise InputError(cause, "Make them agree, or take one of the sheets out of the folder.")
    ordered = sorted(rows, key=lambda one: one.sheet.given)
    layers = [*(one.row.values for one in ordered), *(filled(one.row.values) for one in ordered)]
    return reduce(lambda base, layer: layer.over(base), layers, Values())


def filled(values: Values) -> Values:
    """Without the blanks."""
    return Values(
        {name: value for name, value in values.fields.items() if value is not None},
        {name: value for name, value in values.extras.items() if value is not None},
        {name: value for name, value in values.reported.items() if value is not None},
    )
