"""One specimen in full: its fields, results, history, original file and construction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from jointlab.context import Context
from jointlab.errors import NotFoundError
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.task import fit_all
from jointlab.flags import FLAGS
from jointlab.reduction import Recipe, Reduction, builtin_recipes
from jointlab.reduction.cyclic import CYCLE_COLUMNS
from jointlab.reduction.methods import METHODS
from jointlab.results import RESULTS
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import RecipeChoice, choose_recipe
from jointlab.specimens.scope import open_scope
from jointlab.store import curves, history, recipes, results, sources
from jointlab.store.conditions import Between, Condition
from jointlab.store.history import Event
from jointlab.store.packed_curve import Record
from jointlab.store.specimens import StoredSpecimen
from jointlab.store.view import REPORTED, Selection
from jointlab.tables.catalogue import method_results
from jointlab.tables.display import four_digits
from jointlab.tables.table import Column, Row, Table, text_column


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


class Drawn(NamedTuple):
    """A specimen's raw record, and its reduction as the specimen stands now."""

    specimen: StoredSpecimen
    record: Record
    reduction: Reduction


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
        return Original(facts.file_name, sources.original(tx, facts.source_sha256))


def draw(
    context: Context, reference: SpecimenRef, recipe: RecipeChoice, trial: Mapping[str, Any] | None = None
) -> Drawn:
    """Reduce the specimen afresh, storing nothing. `trial` stands in for its overrides of the reduction."""
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        log_of(specimen)
        chosen = choose_recipe(recipe, recipes.every(tx)).recipe
        (task,) = tasks_for(tx, [specimen], chosen)
    task = task if trial is None else replace(task, override=trial)
    return Drawn(specimen, task.curve.record(), task.reduce(chosen))


def cycles(context: Context, reference: SpecimenRef, recipe: RecipeChoice) -> Table:
    specimen, _, reduction = draw(context, reference, recipe)
    if reduction.cyclic is None:
        raise NotFoundError(
            "its record has no cycles.", "jointlab query flags=cyclic lists those that do.", specimen.label
        )
    columns = [Column.of(field) for field in CYCLE_COLUMNS]
    headline = [column.name for column in columns if "negative" not in column.name or column.stem == "negative_load"]
    return Table(columns, [cycle.as_dict() for cycle in reduction.cyclic.cycles], headline=headline)


def side_by_side(context: Context, reference: SpecimenRef) -> Table:
    """The specimen under every method, with its overrides and the current recipe's view of the machine."""
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        log_of(specimen)
        current = choose_recipe(None, recipes.every(tx)).recipe
        work = [(recipe, tasks_for(tx, [specimen], recipe)) for recipe in _each_method(current)]
    declared = [Column.of(field) for field in (*RESULTS, *method_results())]
    rows = []
    for recipe, tasks in work:
        (fitted,) = fit_all((recipe, tasks))
        values = {column.name: fitted.values.get(column.name) for column in declared}
        yield_by = "own rule" if METHODS[recipe.method].defines_yield else "offset"
        rows.append({"method": recipe.method, "yield_by": yield_by, **values, "flags": list(fitted.flags)})
    columns = [
        text_column("method", "The method, which is also a built-in recipe."),
        text_column("yield_by", "Whether the yield is by the method's own rule, or is the diameter offset's."),
        *declared,
        Column.of(FLAGS),
    ]
    headline = ("method", "yield_by", "yield_load_N", "yield_disp_mm", "ultimate_disp_mm", "ductility", "flags")
    return Table(columns, rows, headline=headline).without_empty(field.column for field in method_results())


def _each_method(current: Recipe) -> Sequence[Recipe]:
    machine: dict[str, Any] = {"tare": current.tare, "compliance_mm_per_N": current.compliance_mm_per_N}
    return [current if name == current.method else replace(builtin_recipes()[name], **machine) for name in METHODS]
