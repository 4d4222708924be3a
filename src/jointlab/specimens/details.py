"""Load one specimen in full: its fields, results, history and original file."""

from dataclasses import dataclass
from typing import NamedTuple

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.reading.formats.joined import is_joined
from jointlab.specimens.accepted_inputs import changed_since
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store import curves, history, results, sources
from jointlab.store.database import Transaction
from jointlab.store.history import Event
from jointlab.store.review import acceptances, photos
from jointlab.store.review.acceptances import StoredAcceptance
from jointlab.store.review.photos import StoredPhoto
from jointlab.store.specimens import StoredSpecimen
from jointlab.store.view import REPORTED
from jointlab.tables.catalogue import method_results
from jointlab.tables.display import four_digits
from jointlab.tables.table import Column, Row, Table


@dataclass(frozen=True)
class SpecimenDetails:
    stored: StoredSpecimen
    #: One row, as a query gives it.
    table: Table
    #: Changes and fits, oldest first.
    history: list[Event]
    #: The names of the log's columns that were kept.
    channels: list[str]
    photos: list[StoredPhoto]
    #: The id of the result in the row.
    result_id: int | None
    #: The last one that was not undone. The row's `accepted` says whether it holds.
    acceptance: StoredAcceptance | None

    @property
    def row(self) -> Row:
        return self.table.rows[0]

    @property
    def acceptance_in_words(self) -> str:
        if not (given := self.acceptance):
            return ""
        signed = f"by {given.author}, {given.created_at:%Y-%m-%d %H:%M} UTC" + (
            f" ({given.reason})" if given.reason else ""
        )
        if self.row["accepted"]:
            return f"Accepted {signed}."
        changed = " and ".join(changed_since(self.stored, given.inputs)) or "the recipe"
        return f"The acceptance {signed} has lapsed: {changed} changed."

    def with_history(self) -> Table:
        """The row, with the history as one more column."""
        lines = [f"{event.at:%Y-%m-%d %H:%M} UTC {event.summary}." for event in self.history]
        column = Column("history", "Changes and fits, oldest first.", type="words")
        return Table([*self.table.columns, column], [self.row | {"history": lines}])


class Original(NamedTuple):
    name: str
    data: bytes


def show(context: Context, reference: SpecimenRef, recipe: RecipeChoice) -> SpecimenDetails:
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        scope = open_scope(tx, recipe=recipe)
        (row,) = scope.view.of_ids([specimen.id], [*(column.name for column in scope.columns), "result_id"])
        result_id, table = row.pop("result_id"), Table(scope.columns, [row])
        attached = photos.of_specimens(tx, [specimen.id])[specimen.id]
        acceptance = acceptances.open_of(tx, [specimen.id]).get(specimen.id)
        events = [*history.of_specimen(tx, specimen.id), *map(_fit_event, results.history_of(tx, specimen.id))]
        channels = curves.channel_names(tx, specimen.curve.id) if specimen.curve else []
    optional = [field.column for field in (*method_results(), *REPORTED)]
    events.sort(key=lambda event: event.at)
    return SpecimenDetails(specimen, table.without_empty(optional), events, channels, attached, result_id, acceptance)


def _fit_event(result: Row) -> Event:
    found = {name: result[f"{name}_load_N"] for name in ("yield", "peak")}
    loads = [f"{name} {four_digits(load)} N" for name, load in found.items() if load is not None]
    return Event(result["at"], result["author"], "fitted", f"{result['recipe']}: {result['error'] or ', '.join(loads)}")


def original(context: Context, reference: SpecimenRef, sha256: str | None, sheet: bool) -> Original:
    """The specimen's log, its sheet, or the earlier log whose hash starts with `sha256`."""
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        if sheet:
            if not (own := specimen.description.sheet_sha256):
                raise NotFoundError("it came without a sheet.", "Leave out --sheet to get its log.", specimen.label)
            return Original(sources.name_of(tx, own) or "sheet", sources.original(tx, own))
        logs = [curve for curve in specimen.curves if curve.facts.source_sha256.startswith(sha256 or "")]
        if sha256 and not logs:
            raise NotFoundError(f"none of its logs has the hash {sha256}.", "jointlab show lists them.", specimen.label)
        facts = (logs[-1] if sha256 else log_of(specimen)).facts
        data = sources.original(tx, facts.source_sha256)
    # Two logs that were joined are kept as one zip.
    return Original(facts.file_name + ".zip" * is_joined(data), data)


def find_photo(tx: Transaction, specimen: StoredSpecimen, name: str) -> StoredPhoto:
    """By its file's name, or the start of its hash."""
    own = photos.of_specimens(tx, [specimen.id])[specimen.id]
    found = [one for one in own if one.name == name] or [one for one in own if name and one.sha256.startswith(name)]
    if not found:
        raise NotFoundError(f'it has no photo "{name}".', "jointlab show lists them.", specimen.label)
    if len(found) > 1:
        remedy = f"Give the start of its hash: {' or '.join(one.sha256[:12] for one in found)}."
        raise UsageError(f'it has several photos "{name}".', remedy, specimen.label)
    return found[0]


def photo(context: Context, reference: SpecimenRef, name: str) -> Original:
    with context.store.reading() as tx:
        found = find_photo(tx, find_specimen(tx, reference), name)
        return Original(found.name, sources.original(tx, found.sha256))
