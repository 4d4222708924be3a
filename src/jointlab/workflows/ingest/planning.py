"""Plan the changes that ingesting a specimen makes. Nothing is written, so a dry run uses the same plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache

from jointlab.errors import InputError, UsageError
from jointlab.fields import RATIOS, SETTABLE, Value
from jointlab.reading.options import as_typed
from jointlab.reading.sheets import Values, name_key, parse_assignments
from jointlab.specimens.configuration_names import MAX_NAME_LENGTH
from jointlab.store.origins import SpecimenOrigin
from jointlab.store.packed_curve import PackedCurve
from jointlab.store.packing import PackedFile
from jointlab.store.specimens import Description, StoredSpecimen
from jointlab.wording import listed
from jointlab.workflows.descriptions import (
    REPORTED_COLUMNS,
    blank,
    by_column,
    changes,
    refuse_overwriting,
    renamed,
    shown,
    with_values,
)
from jointlab.workflows.ingest.log_row_pairing import SpecimenIdentity
from jointlab.workflows.ingest.new_log import is_retest, set_aside
from jointlab.workflows.ingest.remembered_options import completed
from jointlab.workflows.ingest.report import Status
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import filled, merged_values

#: A campaign, and a name without its case and separators.
NameKey = tuple[str, str]


@dataclass(frozen=True)
class IncomingSpecimen:
    """A specimen as this ingest has it: from a log's curve, sheet rows, or both."""

    identity: SpecimenIdentity
    curve: PackedCurve | None = None
    preamble_fields: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class AtomicGroup:
    """Stored whole or not at all: a log with all its curves, or one row that has no log."""

    label: str
    entries: Sequence[IncomingSpecimen]
    file: PackedFile | None = None
    #: Where the log lies.
    place: str | None = None
    #: The reading options that this ingest gives, without the remembered ones.
    options: Mapping[str, str] = field(default_factory=dict)
    #: Whether the remembered options are dropped.
    afresh: bool = False
    #: Whether the log is of this one specimen and no other.
    is_whole_file: bool = False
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
    #: Where it is found now, if that is news.
    origin: SpecimenOrigin | None
    #: The specimen that had this one's name, and has no log here any more.
    displaced: StoredSpecimen | None = None

    @property
    def status(self) -> Status:
        if self.stored is None:
            return "added"
        if self.curve and self.stored.log:
            return "replaced"
        return "updated" if self.changes or self.curve else "unchanged"

    @property
    def name_for_displaced(self) -> str:
        assert self.displaced
        ending = f" (earlier, id {self.displaced.id})"
        return self.displaced.description.name[: MAX_NAME_LENGTH - len(ending)] + ending


def key_of(description: Description) -> NameKey:
    return description.campaign, description.name_key


def plan(
    entry: IncomingSpecimen,
    parcel: AtomicGroup,
    stored: StoredSpecimen | None,
    before: SpecimenOrigin | None,
    now: SpecimenOrigin,
    request: IngestRequest,
    *,
    name_is_wanted: bool,
) -> SpecimenPlan:
    """`before` and `now` are where the specimen was and is found. Its name `is_wanted` if any row has it."""
    identity, warnings = entry.identity, list[str]()
    if stored is None:
        old = start = blank(identity.campaign, identity.name)
        curve, retested = entry.curve, False
    else:
        old, earlier = stored.description, before or SpecimenOrigin(stored.description.campaign)
        curve = (
            None if stored.removed and not stored.log else _new_curve(entry, parcel, stored, earlier, request, warnings)
        )
        retested = curve is not None and is_retest(stored, curve)
        if _has_only_lost_its_row(entry, stored, earlier, now) and not name_is_wanted:
            now = replace(now, name=earlier.name or old.name)
        start = _named(stored, earlier, now, has_row=bool(identity.rows))
    if entry.curve and (now.options or parcel.options):
        is_same_file = stored and stored.log and stored.log.facts.source_sha256 == entry.curve.facts.source_sha256
        now = replace(now, options={**(now.options if is_same_file and not parcel.afresh else {}), **parcel.options})
    origin = None if now == before else now
    if stored and stored.removed and not retested:
        warning = "it was removed, and stays so. jointlab remove --undo brings it back."
        return SpecimenPlan(entry, stored, start, None, changes(old, start), [warning], origin)
    warnings += curve.facts.warnings if curve else ()
    if stored and any(placed.sheet.earlier for placed in identity.rows):
        # The specimen has had this row's values, and perhaps newer ones since.
        identity = replace(identity, rows=[])
    if (
        not entry.curve
        and stored
        and stored.log
        and not old.sheet_sha256
        and any(one.row.second_file for one in identity.rows)
    ):
        warnings.append("its stored log is not joined to the second file. Ingest both with the sheet, and --replace.")
    from_sheet = _from_sheet(identity, request, warnings)
    from_sheet = _without_old_ratios(from_sheet, old) if stored else from_sheet
    news = _changed_in_sheet(from_sheet, old, request.values, warnings, retested=retested) if stored else from_sheet
    if stored and identity.rows and not retested:
        is_all_here = before is not None and entry.curve is not None and len(now.sheets) == len(identity.rows)
        warnings += _left_behind(from_sheet, old, has_log=entry.curve is not None, has_every_sheet=is_all_here)
    for column, value in by_column(request.values).items():
        if by_column(filled(from_sheet)).get(column, value) != value:
            warnings.append(f"--set gives {column} {shown(value)}, which wins over the sheet's value.")
    preamble = {
        name: value
        for name, value in (entry.preamble_fields.items() if curve else ())
        if name not in old.fields or (retested and SETTABLE[name].column not in old.sheet_values)
    }
    values = request.values.over(news.over(Values(fields=dict(preamble))))
    description, of_fields = with_values(start, values, identity.rows[0].row.place if identity.rows else parcel.label)
    remembered = {**old.sheet_values, **{column: _plain(value) for column, value in by_column(from_sheet).items()}}
    description = replace(description, sheet_values={k: v for k, v in remembered.items() if v is not None})
    found = changes(old, description) if stored else []
    if stored and request.adds_only:
        refuse_overwriting(old, description)
        if old.campaign not in (description.campaign, request.default_campaign):
            raise InputError(f"it would move {stored.label}, and your token may only add.", "Ask for a write token.")
    if identity.rows and (found or not old.sheet_sha256):
        description = replace(description, sheet_sha256=identity.rows[0].sheet.file.sha256)
    if stored and curve:
        warnings += set_aside(stored, curve)
        warnings += _inherited(description, by_column(values) | by_column(from_sheet)) if retested else ()
    elif stored and stored.log and entry.curve and stored.log.facts.file_name != entry.curve.facts.file_name:
        found.append(f"file {stored.log.facts.file_name} → {entry.curve.facts.file_name}")
    warnings += of_fields if found or not stored else []
    return SpecimenPlan(entry, stored, description, curve, found, warnings, origin)


def _has_only_lost_its_row(
    entry: IncomingSpecimen, stored: StoredSpecimen, before: SpecimenOrigin, now: SpecimenOrigin
) -> bool:
    """Then the name that the row gave it stays."""
    if entry.identity.rows or not (entry.curve and stored.log and stored.description.sheet_sha256):
        return False
    has_same_file_name = stored.log.facts.file_name == entry.curve.facts.file_name
    return has_same_file_name and (before.log == now.log or entry.identity.name == entry.identity.alias)


def _named(stored: StoredSpecimen, before: SpecimenOrigin, now: SpecimenOrigin, *, has_row: bool) -> Description:
    """A name or a campaign that was edited holds until the files give another than they did."""
    old, name = stored.description, now.name or stored.description.name
    if (now.campaign, name) == (before.campaign, old.name):
        return old
    is_respelt = has_row and before.name == old.name and name_key(name) == old.name_key
    is_new = name_key(name) not in (old.name_key, stored.ingested_key)
    return renamed(
        old,
        old.campaign if now.campaign == before.campaign else now.campaign,
        name if is_new or is_respelt else old.name,
    )


def _new_curve(
    entry: IncomingSpecimen,
    parcel: AtomicGroup,
    stored: StoredSpecimen,
    before: SpecimenOrigin,
    request: IngestRequest,
    warnings: list[str],
) -> PackedCurve | None:
    if entry.curve is None or stored.log is None:
        return entry.curve
    old, new = stored.log.facts, entry.curve.facts
    same_bytes = old.source_sha256 == new.source_sha256
    if same_bytes and (stored.removed or (old.digest, old.flags) == (new.digest, new.flags)):
        return None
    if same_bytes and not parcel.afresh and completed(parcel.options, before.options, old.options) != new.options:
        warnings.append(f"{stored.description.name} stays as it was read again, with {as_typed(old.options)}.")
        return None
    if request.replace:
        return entry.curve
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
        f"the specimen {stored.label} is stored already{', as removed' * stored.removed}, from {other}.",
        "Add --replace to use this one (the old is kept), or give it another name if both tests count.",
    )


def _inherited(description: Description, given: Mapping[str, object]) -> list[str]:
    """A warning about the values that a retest has only from the test before it."""
    kept = [f"{column} {shown(value)}" for column, value in by_column(description).items() if column not in given]
    remedy = "If one does not hold for the new log, correct it with jointlab edit."
    return [f"it keeps values from before the new log: {listed(kept)}. {remedy}"] if kept else []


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


def _changed_in_sheet(
    from_sheet: Values, old: Description, overruled: Values, warnings: list[str], *, retested: bool
) -> Values:
    """What the sheet says now and did not say last time. The rest must not undo an edit, until there is a new log."""
    now, settled, said = by_column(old), by_column(overruled), by_column(from_sheet)
    repeated = {column for column, value in said.items() if _plain(value) == old.sheet_values.get(column)}
    for column, value in said.items():
        if (
            column in repeated
            and column not in settled
            and value != now.get(column)
            and (retested or value is not None)
        ):
            fate = "for the old log, and that is set aside" if retested else "and stays so"
            warnings.append(
                f"{column} was edited to {shown(now.get(column))}{',' * (not retested)} {fate}; "
                f"the sheet has {shown(value)}."
            )
    if retested:
        return from_sheet
    return Values(
        {name: value for name, value in from_sheet.fields.items() if SETTABLE[name].column not in repeated},
        {name: value for name, value in from_sheet.extras.items() if name not in repeated},
        {name: value for name, value in from_sheet.reported.items() if REPORTED_COLUMNS[name] not in repeated},
    )


def _left_behind(from_sheet: Values, old: Description, *, has_log: bool, has_every_sheet: bool) -> list[str]:
    """An absent column leaves its value alone, so a header that was renamed leaves one under its old meaning."""
    said = by_column(from_sheet)
    arrived = [_plain(value) for column, value in said.items() if value is not None and column not in old.sheet_values]
    if not arrived and not has_every_sheet:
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
