"""Store what the user changed in an exported table, and nothing else. Its rows are matched by id."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError
from jointlab.fields import RATIOS, SETTABLE, Value
from jointlab.fitting.inputs import mark_changed
from jointlab.reading.sheets import Values, parse_assignments
from jointlab.reading.sheets.cells import as_text
from jointlab.results import RESULTS
from jointlab.specimens.scope import open_scope
from jointlab.store import campaigns, history, specimens
from jointlab.store.column_types import MAX_INTEGER
from jointlab.store.database import Transaction
from jointlab.store.specimens import Description, StoredSpecimen, in_chunks
from jointlab.store.view import REPORTED
from jointlab.tables.table import Column, Row
from jointlab.workflows.descriptions import by_column, changes, refuse_overwriting, shown, with_values
from jointlab.workflows.ingest.exported_cells import as_number, is_unedited
from jointlab.workflows.ingest.exported_tables import ExportedRow, ExportedTable, other_names
from jointlab.workflows.ingest.report import IngestOutcome, Reporter
from jointlab.workflows.ingest.request import IngestRequest


def store_edits(context: Context, request: IngestRequest, table: ExportedTable, reporter: Reporter) -> None:
    """A row that is refused does not stop the others. Unchanged rows are reported only if no row changes."""
    by_id: dict[int | None, list[ExportedRow]] = defaultdict(list)
    for row in table.rows:
        by_id[row.id].append(row)
    outcomes, refusals, label = [], [], table.source.label
    with context.store.reading() if request.dry_run else context.store.writing() as tx:
        comparer = _CellComparer(tx, request, table, reporter)
        for chunk in in_chunks(tx, [at for at in by_id if at is not None and 0 <= at <= MAX_INTEGER]):
            changed = []
            for specimen, stored in zip(chunk, comparer.stored_rows(chunk), strict=True):
                old, rows = specimen.description, by_id.pop(specimen.id)
                try:
                    new = comparer.edited(specimen, stored, rows)
                except JointlabError as error:
                    place = error.place if error.place.startswith(label) else f"{rows[0].place}, {error.place}"
                    refusals.append((InputError(error.cause, error.remedy, place.rstrip(", ")), old.name))
                    continue
                detail = "; ".join(changes(old, new))
                outcomes.append(
                    IngestOutcome(label, old.campaign, old.name, "updated" if detail else "unchanged", detail)
                )
                if detail and not request.dry_run:
                    specimens.rewrite(tx, specimen.id, new)
                    history.record(tx, specimen.id, context.author, "edited", f"{detail} (in {table.source.name})")
                    changed.append(specimen.id)
            mark_changed(tx, changed)
    reporter.report.outcomes += [one for one in outcomes if one.detail] or outcomes
    for refusal, name in refusals:
        reporter.refuse(refusal, label, name)
    for row in (row for rows in by_id.values() for row in rows):
        remedy = "Leave the ids and names as they were exported. New specimens go in an ordinary sheet."
        reporter.refuse(InputError("no stored specimen has this row's id.", remedy, row.place), label)


class _CellComparer:
    def __init__(self, tx: Transaction, request: IngestRequest, table: ExportedTable, reporter: Reporter) -> None:
        self._tx, self._request, self._table, self._reporter = tx, request, table, reporter
        self._view = open_scope(tx).view
        self._made_up = campaigns.made_up_names(tx)
        self._own = self._view.extra_keys
        numeric = (
            as_text(cell)
            for row in table.rows
            for column, cell in row.cells.items()
            if isinstance(column, Column) and column.type == "number" and as_number(cell) is not None
        )
        marks = {"comma" if "," in text else "point" for text in numeric if {",", "."} & set(text)}
        given = request.options_for(table.source.label).decimal
        self._options = replace(request.sheet_options, decimal=given or (marks.pop() if len(marks) == 1 else None))

    def stored_rows(self, chunk: Sequence[StoredSpecimen]) -> list[Row]:
        return self._view.of_ids([one.id for one in chunk], [field.column for field in self._view.fields])

    def edited(self, specimen: StoredSpecimen, stored: Row, rows: Sequence[ExportedRow]) -> Description:
        values = Values()
        read = [
            {column: self._value(specimen, stored, column, cell) for column, cell in row.cells.items()} for row in rows
        ]
        # Where one worksheet has the stored value, the other's was perhaps only left as it was.
        confirmed = {column for cells in read for column, value in cells.items() if not by_column(value)}
        for row, cells in zip(rows, read, strict=True):
            if wrong := other_names(row, stored):
                cause = f"the id {specimen.id} is {specimen.label}, but the row has another {wrong[0]}."
                raise InputError(cause, "Leave both as they were exported, and rename with jointlab edit.", row.place)
            for column, value in cells.items():
                for name, new in by_column(value).items():
                    if by_column(values).get(name, new) != new:
                        cause = f"another row gives {specimen.label} a different {name}."
                        raise InputError(cause, "Change it in one place only.", row.place)
                if not self._is_outdated(specimen, value, is_confirmed=column in confirmed):
                    values = value.over(values)
        if not by_column(values := self._request.values.over(values)):
            return specimen.description
        new, warnings = with_values(specimen.description, values, rows[0].place)
        if self._request.adds_only:
            refuse_overwriting(specimen.description, new)
        for warning in warnings:
            self._reporter.warn_about(new.name, warning)
        return new

    def _value(self, specimen: StoredSpecimen, stored: Row, column: Column | str, cell: object) -> Values:
        """What one cell sets: nothing, if it is computed or as it was exported."""
        if isinstance(column, str):
            return Values() if cell == "" else parse_assignments({column: cell}, self._options)
        name, old = replace(column, system="N").name, specimen.description
        value = stored.get(name)
        if not self._is_editable(specimen, column.stem, name):
            return Values()
        if is_unedited(cell, value / column.factor if value and column.factor != 1 else value):
            return Values()
        if name == "configuration" and "configuration" not in old.fields and (old.campaign, cell) in self._made_up:
            # The name that its fields gave it at the export.
            return Values()
        if name.lower() in self._own:
            return Values(extras={self._own[name.lower()]: self._extra(column, cell)})
        stem = column.stem.removeprefix("reported_")
        return parse_assignments({f"{stem} [{column.unit}]" if column.unit else stem: cell}, self._options)

    def _is_editable(self, specimen: StoredSpecimen, stem: str, name: str) -> bool:
        fields = specimen.description.fields
        if any(ratio.name == stem and length in fields and "diameter" in fields for ratio, length in RATIOS.items()):
            return False
        # Without a curve, the results' own columns hold the reported values.
        reported = REPORTED if specimen.curve else RESULTS
        return stem in SETTABLE or name.lower() in self._own or any(field.column == name for field in reported)

    def _extra(self, column: Column, cell: object) -> Value | None:
        if cell == "" or column.type == "text":
            return as_text(cell) or None
        header = f"own column [{column.unit}]" if column.unit else "own column"
        (value,) = parse_assignments({header: cell}, self._options).extras.values()
        return value

    def _is_outdated(self, specimen: StoredSpecimen, value: Values, *, is_confirmed: bool) -> bool:
        """A value that the specimen had before a later change is no edit, and must not undo that change."""
        written_at, now = self._table.written_at, by_column(specimen.description)
        for name, new in () if self._request.replace and not is_confirmed else by_column(value).items():
            # The history rounds to ten digits, and a spreadsheet to about as many.
            spellings = {shown(new), shown(float(f"{new:.7g}")) if isinstance(new, float) else shown(new)}
            for event in history.of_specimen(self._tx, specimen.id) if new != now.get(name) else ():
                had_it = any(f"; {name} {one} → ".lower() in f"; {event.detail}".lower() for one in spellings)
                if had_it and (written_at is None or event.at >= written_at):
                    if not is_confirmed:
                        self._reporter.warn_about(
                            specimen.description.name,
                            f"{name} stays {shown(now.get(name))}: the table has {shown(new)}, as it was before "
                            f"{event.author} changed it. If you meant to change it back, add --replace.",
                        )
                    return True
        return False
