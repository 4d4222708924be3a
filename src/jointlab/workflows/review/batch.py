"""Apply one change to many specimens: all or nothing, and with a dry run that is the real thing rolled back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fitting.inputs import mark_changed
from jointlab.specimens.lookup import SpecimenRef, find_specimen
from jointlab.specimens.scope import open_scope
from jointlab.store.database import Transaction
from jointlab.store.specimens import StoredSpecimen, in_chunks
from jointlab.store.view import ID
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.wording import counted

_COLUMNS = (
    Column.of(ID),
    text_column("campaign", "The specimen's campaign."),
    text_column("specimen", "The specimen."),
    text_column("change", "What changes."),
    Column("acceptance_lapses", "Whether its acceptance lapses by that.", type="boolean"),
    Column("stale", "Whether it then waits for a fit.", type="boolean"),
)


@dataclass(frozen=True)
class Targets:
    """The specimens to change: those named, or those that match every filter."""

    named: Sequence[SpecimenRef] = ()
    where: Sequence[str] = ()
    #: By id, the revision that the caller has seen. A specimen that has changed since refuses the whole change.
    revisions: Mapping[int, int] = field(default_factory=dict)

    def check_revisions(self, tx: Transaction) -> None:
        for specimen_id, revision in self.revisions.items():
            find_specimen(tx, specimen_id, revision)

    def ids(self, tx: Transaction, *, removed: bool = False) -> list[int]:
        if bool(self.named) == bool(self.where):
            raise UsageError("Which specimens is not clear.", "Either name them, or give --where FILTER.")
        self.check_revisions(tx)
        if self.named:
            return list(dict.fromkeys(find_specimen(tx, reference).id for reference in self.named))
        scope = open_scope(tx, self.where)
        if not (ids := scope.view.ids(replace(scope.selection, removed=removed))):
            raise NotFoundError(f"No specimen matches {' '.join(self.where)}.", "jointlab query lists them.")
        return list(ids)


@dataclass(frozen=True)
class BatchReport:
    """A row for each specimen that changes, out of those `chosen`."""

    verb: str
    chosen: int
    rows: list[Row]
    dry_run: bool

    @property
    def stale(self) -> list[int]:
        """The ids of the changed specimens that now wait for a fit."""
        return [row["id"] for row in self.rows if row["stale"]]

    def table(self) -> Table:
        several = ["campaign"] if len({row["campaign"] for row in self.rows}) > 1 else []
        lapsing = ["acceptance_lapses"] if any(row["acceptance_lapses"] for row in self.rows) else []
        return Table(_COLUMNS, self.rows, headline=[*several, "specimen", "change", *lapsing])

    def __str__(self) -> str:
        said = f"{counted(len(self.rows), 'specimen')} {'would be ' if self.dry_run else ''}{self.verb}"
        if unchanged := self.chosen - len(self.rows):
            said += f", {unchanged:,} left unchanged"
        if lapsing := sum(row["acceptance_lapses"] for row in self.rows):
            said += f"; {counted(lapsing, 'acceptance')} {'would lapse' if self.dry_run else 'lapsed'}"
        return f"{said}."


class _DryRunError(Exception):
    pass


@contextmanager
def changing(context: Context, dry_run: bool) -> Iterator[Transaction]:
    with suppress(_DryRunError), context.store.writing() as tx:
        yield tx
        if dry_run:
            raise _DryRunError


def change_row(specimen: StoredSpecimen, change: str) -> Row:
    names = {"campaign": specimen.description.campaign, "specimen": specimen.description.name}
    return {"id": specimen.id, **names, "change": change, "acceptance_lapses": False, "stale": False}


def change_each(tx: Transaction, ids: Sequence[int], change: Callable[[StoredSpecimen], str]) -> list[Row]:
    """`change` writes one specimen and says what changed, or nothing. Results and acceptances follow."""
    view, rows = open_scope(tx).view, []
    for chunk in in_chunks(tx, ids):
        accepted = {row["id"] for row in view.of_ids([one.id for one in chunk], ["id", "accepted"]) if row["accepted"]}
        changes = {specimen.id: said for specimen in chunk if (said := change(specimen))}
        mark_changed(tx, list(changes))
        for row in view.of_ids(list(changes), ["id", "campaign", "specimen", "accepted", "stale"]):
            lapses = row["id"] in accepted and not row["accepted"]
            row |= {"change": changes[row["id"]], "acceptance_lapses": lapses}
            rows.append({column.name: row[column.name] for column in _COLUMNS})
    return rows
