"""Convert a whole column of a sheet to values. A FIELD=VALUE assignment is read as a column of one cell."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, lru_cache
from typing import Any

from jointlab.errors import InputError
from jointlab.fields import CAMPAIGN, FAILURE_MODES, SETTABLE, SPECIMEN, Field, Value
from jointlab.parsing.dates import AmbiguousDateError, parse_date, proven_order, stated_order, usual_order
from jointlab.parsing.quantities import convert
from jointlab.reading.formats.cells import describe_error, is_error
from jointlab.reading.formats.number_formats import format_unit
from jointlab.reading.sheets.cells import (
    DiameterMultiple,
    field_value,
    is_bare_number,
    is_missing,
    with_file_remedy,
)
from jointlab.reading.sheets.column_warnings import (
    accounting_warnings,
    first_with_count,
    format_warnings,
    number_warnings,
    thousands_warnings,
    word_warnings,
)
from jointlab.reading.sheets.decimal_marks import column_mark
from jointlab.reading.sheets.extras import read_extra
from jointlab.reading.sheets.field_checks import check_possible
from jointlab.reading.sheets.headers import Header
from jointlab.reading.sheets.model import SheetOptions, Values
from jointlab.results import RESULTS
from jointlab.units import Dimension


class Omitted(Enum):
    """A cell that is left out, and so neither sets a value nor clears one."""

    OMITTED = 0


Entry = Value | DiameterMultiple | InputError | Omitted | None


@dataclass
class SheetColumn:
    """A column that has been read: an entry for each row."""

    header: Header
    name: str
    entries: list[Entry]
    #: Each with the row that it is about, or None for the whole column.
    warnings: list[tuple[int | None, str]] = field(default_factory=list)
    #: The unit that its bare numbers were taken to be in, for want of any.
    assumed_unit: str = ""

    @property
    def read_as(self) -> str:
        """The output column that it fills."""
        declared = self.header.field.column if self.header.field else self.name
        return f"reported_{declared}" if self.header.role == "reported" else declared


def read_column(header: Header, cells: Sequence[object], options: SheetOptions, sheet_mark: str | None) -> SheetColumn:
    """The entries of tidy cells. `sheet_mark` is the decimal mark that the sheet as a whole proves."""
    errors = {row: cell for row, cell in enumerate(cells) if isinstance(cell, str) and is_error(cell)}
    cells = ["" if row in errors else cell for row, cell in enumerate(cells)]
    column = _read_values(header, cells, options, sheet_mark)
    column.warnings += format_warnings(header, cells)
    warnings = []
    for row, cell in errors.items():
        cause, remedy = describe_error(cell)
        # An error never clears a stored value: it refuses its row, unless it is #N/A or in a column of the lab's own.
        if header.field and not is_missing(cell):
            column.entries[row] = InputError(cause, remedy)
        else:
            column.entries[row] = Omitted.OMITTED
            warnings.append((row, f"{cause} The cell is left out."))
    column.warnings += first_with_count(warnings)
    return column


def _read_values(header: Header, cells: Sequence[object], options: SheetOptions, sheet_mark: str | None) -> SheetColumn:
    declared = header.field
    is_text = declared is not None and declared.type == "text"
    mark = None if is_text else options.decimal_mark or column_mark(cells, sheet_mark)
    if declared is None:
        name, values, warning = read_extra(header, cells, options.decimal_mark or sheet_mark, mark, options.dates)
        name = f"{name}_2" if name.casefold() in _reserved_names() else name
        column = SheetColumn(header, name, list(values), [(None, warning)] if warning else [])
        column.warnings += accounting_warnings(cells, values)
        column.warnings += thousands_warnings(None, cells, values, mark, options.decimal_mark, sheet_mark)
        return column
    column = SheetColumn(header, declared.name, [])
    if declared.type == "date":
        _read_dates(column, cells, options.dates)
        return column
    # Most of a column repeats. `typed` keeps 1 and True apart.
    read_cell = lru_cache(maxsize=None, typed=True)(lambda cell: _entry(declared, cell, header.unit, mark))
    column.entries = [read_cell(cell) for cell in cells]
    if header.scale != 1:
        column.entries = [times(entry, header.scale) for entry in column.entries]
    if declared.type in ("number", "integer"):
        column.assumed_unit = declared.dimension.unit if _lacks_unit(column, declared, cells) else ""
        column.warnings += number_warnings(declared, cells, column.entries) + accounting_warnings(cells, column.entries)
        column.warnings += thousands_warnings(declared, cells, column.entries, mark, options.decimal_mark, sheet_mark)
    elif is_text:
        column.warnings += word_warnings(declared, column.entries)
    return column


def times(entry: Entry, factor: float) -> Entry:
    """A number multiplied, and any other entry as it is."""
    try:
        return convert(entry * factor, Dimension.NONE, "") if isinstance(entry, float) else entry
    except InputError as error:
        return error


def _entry(declared: Field, cell: object, unit: str, mark: str | None) -> Entry:
    if is_missing(cell, is_text=declared.type == "text"):
        return None
    try:
        value = field_value(declared, cell, unit, mark)
        if isinstance(value, DiameterMultiple):
            check_possible(value.ratio, value.value)
        elif isinstance(value, int | float):
            check_possible(declared, value)
    except InputError as error:
        return with_file_remedy(error)
    return value


def _lacks_unit(column: SheetColumn, declared: Field, cells: Sequence[object]) -> bool:
    # Angles and percentages go without saying.
    if column.header.unit or declared.dimension in (Dimension.NONE, Dimension.ANGLE, Dimension.PERCENT):
        return False
    numbers = (cell for cell, entry in zip(cells, column.entries, strict=True) if isinstance(entry, float))
    return any(is_bare_number(cell) and not format_unit(cell) for cell in numbers)


def _read_dates(column: SheetColumn, cells: Sequence[object], order: str | None) -> None:
    order = order or stated_order(column.header.text) or proven_order(cells)
    warnings, remedy = [], ""
    for row, cell in enumerate(cells):
        entry: Entry
        try:
            entry = None if is_missing(cell) else parse_date(cell, order)
        except AmbiguousDateError as error:
            usual = usual_order(cell)
            entry = parse_date(cell, usual) if usual else Omitted.OMITTED
            outcome = "It is read with the day first." if usual else "The date is left out."
            warnings.append((row, f"{error.cause} {outcome}"))
            remedy = with_file_remedy(error).remedy
        except InputError as error:
            entry = error
        column.entries.append(entry)
    column.warnings += first_with_count(warnings, remedy)


@cache
def _reserved_names() -> frozenset[str]:
    """Output columns, which no extra may take."""
    declared = (SPECIMEN, CAMPAIGN, FAILURE_MODES, *SETTABLE.values(), *RESULTS)
    names = {name for each in declared for name in (each.name, each.column, f"reported_{each.column}")}
    return frozenset(name.casefold() for name in (*names, "id", "file", "flags", "recipe") if len(name) > 1)


def row_values(columns: Sequence[SheetColumn], row: int) -> Values:
    """One row of the columns. Raises the first bad cell's error, with its column as the place."""
    parts: dict[str, dict[str, Any]] = {"field": {}, "extra": {}, "reported": {}}
    multiples = []
    for column in columns:
        entry = column.entries[row]
        if isinstance(entry, InputError):
            raise type(entry)(entry.cause, entry.remedy, column.header.text)
        if isinstance(entry, DiameterMultiple):
            multiples.append((column.name, entry))
        elif entry is not Omitted.OMITTED and column.header.role in parts:
            parts[column.header.role][column.name] = entry
    fields = parts["field"]
    for length, multiple in multiples:
        diameter = fields.get("diameter")
        fields[length] = float(f"{multiple.value * diameter:.12g}") if diameter else None
        fields[multiple.ratio.name] = multiple.value
    return Values(fields, parts["extra"], parts["reported"])


def with_unit(header: Header, units: dict[Dimension, str]) -> Header:
    """The header, with the unit that a note on the sheet gives for its dimension if it has none itself."""
    if header.unit or header.field is None or header.field.dimension not in units:
        return header
    return replace(header, unit=units[header.field.dimension])
