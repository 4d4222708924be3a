"""Plan the changes that ingesting a specimen makes. Nothing is written, so a dry run uses the same plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache

from jointlab.errors import InputError, UsageError
from jointlab.fields import RATIOS, SETTABLE, Value
from jointlab.reading.options import as_typed
from jointlab.reading.sheets import Values, name_key, parse_assignments
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.packing import PackedFile
from jointlab.store.specimens import Description, StoredSpecimen
from jointlab.workflows.descriptions import REPORTED_COLUMNS, blank, by_column, changes, renamed, shown, with_values
from jointlab.workflows.ingest.pairing import SpecimenIdentity
from jointlab.workflows.ingest.report import Status
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import filled, merged_values


@dataclass(frozen=True)
class IncomingSpecimen:
    """A specimen as this ingest has it: from a log's curve, sheet rows, or both."""

    identity: SpecimenIdentity
    curve: PackedCurve | None = None
    preamble_fields: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class AtomicGroup:
    """Stored whole or not at all: a log with all its curves, or one row that has no log."""

    label: str
    entries: Sequence[IncomingSpecimen]
    file: PackedFile | None = None
    #: False for a row that may correct a stored specimen, but is no specimen by itself.
    may_add: bool = True


@dataclass(frozen=True)
class SpecimenPlan:
    entry: IncomingSpecimen
    stored: StoredSpecimen | None
    description: Description
    #: The curve to store, if it is new to the specimen.
    curve: PackedCurve | None
    changes: list[str]
    warnings: list[str]

    @property
    def status(self) -> Status:
        if self.stored is None:
            return "added"
        if self.curve and self.stored.log:
            return "replaced"
        return "updated" if self.changes or self.curve else "unchanged"


def plan(entry: IncomingSpecimen, stored: StoredSpecimen | None, request: IngestRequest, place: str) -> SpecimenPlan:
    identity, warnings = entry.identity, list[str]()
    if stored and stored.removed:
        warning = "it was removed, and stays so. jointlab remove --undo brings it back."
        return SpecimenPlan(entry, stored, stored.description, None, [], [warning])
    curve = _new_curve(entry.curve, stored, request.replace, warnings)
    old = stored.description if stored else blank(identity.campaign, identity.name)
    start = old
    if stored and (
        name_key(identity.name) not in (old.name_key, stored.ingested_key) or identity.campaign != old.campaign
    ):
        start = renamed(old, identity.campaign, identity.name)
    if stored and any(placed.sheet.earlier for placed in identity.rows):
        # The specimen has had this row's values, and perhaps newer ones since.
        identity = replace(identity, rows=[])
    from_sheet = _from_sheet(identity, request, warnings)
    from_sheet = _without_old_ratios(from_sheet, old) if stored else from_sheet
    news = _changed_in_sheet(from_sheet, old, request.values, warnings)
    if stored and identity.rows:
        warnings += _left_behind(from_sheet, old, has_log=entry.curve is not None)
    said = by_column(filled(from_sheet))
    for column, value in by_column(request.values).items():
        if said.get(column, value) != value:
            warnings.append(f"--set gives {column} {shown(value)}, which wins over the sheet's value.")
    unknown = {name: value for name, value in entry.preamble_fields.items() if curve and name not in old.fields}
    values = request.values.over(news.over(Values(fields=dict(unknown))))
    description, of_fields = with_values(start, values, identity.rows[0].row.place if identity.rows else place)
    remembered = {**old.sheet_values, **{column: _plain(value) for column, value in by_column(from_sheet).items()}}
    description = replace(description, sheet_values={k: v for k, v in remembered.items() if v is not None})
    found = changes(old, description) if stored else []
    if identity.rows and (found or not old.sheet_sha256):
        description = replace(description, sheet_sha256=identity.rows[0].sheet.file.sha256)
    return SpecimenPlan(entry, stored, description, curve, found, warnings + (of_fields if found or not stored else []))


def _new_curve(
    curve: PackedCurve | None, stored: StoredSpecimen | None, replacing: bool, warnings: list[str]
) -> PackedCurve | None:
    if curve and stored and stored.log:
        old, new = stored.log.facts, curve.facts
        same_bytes = (old.source_sha256, old.position) == (new.source_sha256, new.position)
        if same_bytes and (old.digest, old.flags) == (new.digest, new.flags):
            return None
        if not replacing:
            if same_bytes and old.options == new.options:
                warnings.append("this version of jointlab reads it differently. --replace stores the new reading.")
                return None
            if same_bytes and (old.load_unit, old.disp_unit) != (new.load_unit, new.disp_unit):
                raise InputError(
                    f"{stored.label} is stored in {old.load_unit} and {old.disp_unit}, and stays so; "
                    f"these options would read the same numbers as {new.load_unit} and {new.disp_unit}.",
                    "Only if the stored units are wrong, ingest it again with --replace.",
                )
            other = f"this file, read with {as_typed(old.options)}" if same_bytes else f"other bytes ({old.file_name})"
            raise InputError(
                f"the specimen {stored.label} is stored already, from {other}.",
                "Add --replace to use this one (the old is kept), or --campaign if it is another test.",
            )
    warnings += curve.facts.warnings if curve else ()
    return curve


def _from_sheet(identity: SpecimenIdentity, request: IngestRequest, warnings: list[str]) -> Values:
    """The rows' values, over those that the name gives."""
    values = merged_values(identity.rows)
    if request.pattern is None:
        return values
    if (from_name := request.pattern.values(identity.name)) is None:
        warnings.append("the name does not fit --pattern, so no field was taken from it.")
        return values
    return filled(values).over(from_name.over(values))


def _without_old_ratios(from_sheet: Values, old: Description) -> Values:
    """A cell "7d" gave a length and its ratio. When that cell changes, the ratio goes with it."""
    changed = (
        ratio
        for ratio, length in RATIOS.items()
        if ratio.column in old.sheet_values and length in from_sheet.fields
        if from_sheet.fields[length] is None
        or from_sheet.fields[length] != old.sheet_values.get(SETTABLE[length].column)
    )
    return from_sheet.over(Values({ratio.name: None for ratio in changed}))


def _changed_in_sheet(from_sheet: Values, old: Description, overruled: Values, warnings: list[str]) -> Values:
    """What the sheet says now and did not say last time. The rest must not undo an edit made since."""
    now, settled, said = by_column(old), by_column(overruled), by_column(from_sheet)
    repeated = {column for column, value in said.items() if _plain(value) == old.sheet_values.get(column)}
    for column, value in said.items():
        if column in repeated and column not in settled and value not in (None, now.get(column)):
            warnings.append(
                f"{column} was edited to {shown(now.get(column))}, and stays so; the sheet has {shown(value)}."
            )
    return Values(
        {name: value for name, value in from_sheet.fields.items() if SETTABLE[name].column not in repeated},
        {name: value for name, value in from_sheet.extras.items() if name not in repeated},
        {name: value for name, value in from_sheet.reported.items() if REPORTED_COLUMNS[name] not in repeated},
    )


def _left_behind(from_sheet: Values, old: Description, *, has_log: bool) -> list[str]:
    """An absent column leaves its value alone, so a header that was renamed leaves one under its old meaning."""
    said = by_column(from_sheet)
    arrived = [_plain(value) for column, value in said.items() if value is not None and column not in old.sheet_values]
    if not arrived:
        return []
    now = by_column(old)
    gone = [
        column
        for column, value in old.sheet_values.items()
        # A sheet that comes without the logs often only adds to the first one.
        if column not in said and _plain(now.get(column)) == value and (has_log or value in arrived)
    ]
    return [
        f"{column} is no longer in the sheet, but stays. If its header was renamed, --set {column}= clears it."
        for column in gone
        if _is_cleared_by_name(column)
    ]


@lru_cache(maxsize=256)
def _is_cleared_by_name(column: str) -> bool:
    """Not so an extra such as "angle", whose name would clear a field instead."""
    try:
        return column in by_column(parse_assignments({column: None}))
    except UsageError:
        return False


def _plain(value: Value | None) -> float | str | None:
    return value.isoformat() if isinstance(value, date) else value
