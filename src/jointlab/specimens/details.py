"""Load one specimen in full: its fields, results, history and original file."""

from dataclasses import dataclass
from typing import NamedTuple

from jointlab.context import Context
from jointlab.errors import NotFoundError
from jointlab.reading.formats.joined import is_joined
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store import curves, history, results, sources
from jointlab.store.conditions import Between, Condition
from jointlab.store.history import Event
from jointlab.store.specimens import StoredSpecimen
from jointlab.store.view import REPORTED, Selection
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

    @property
    def row(self) -> Row:
        return self.table.rows[0]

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
        own = Selection([Condition("id", (Between(specimen.id, specimen.id),))], removed=specimen.removed)
        table = Table(scope.columns, scope.view.rows(own, [column.name for column in scope.columns]))
        events = [*history.of_specimen(tx, specimen.id), *map(_fit_event, results.history_of(tx, specimen.id))]
        channels = curves.channel_names(tx, specimen.curve.id) if specimen.curve else []
    optional = [field.column for field in (*method_results(), *REPORTED)]
    return SpecimenDetails(
        specimen, table.without_empty(optional), sorted(events, key=lambda event: event.at), channels
    )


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
