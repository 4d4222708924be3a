"""Whole columns to values. Sheets and assignments share these rules; an assignment is a column of one cell."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, lru_cache
from typing import Any

from jointlab.errors import InputError
from jointlab.fields import CAMPAIGN, FAILURE_MODES, SETTABLE, SPECIMEN, Field, Value
from jointlab.parsing.dates import AmbiguousDateError, parse_date, proven_order, stated_order, usual_order
from jointlab.parsing.quantities import convert
from jointlab.reading.sheets.cells import (
    Multiple,
    field_value,
    is_bare_number,
    is_missing,
    with_file_remedy,
)
from jointlab.reading.sheets.column_warnings import (
    accounting_doubts,
    number_doubts,
    thousands_doubts,
    told_once,
    word_doubts,
)
from jointlab.reading.sheets.decimal_marks import column_mark
from jointlab.reading.sheets.extras import read_extra
from jointlab.reading.sheets.field_checks import check_possible
from jointlab.reading.sheets.headers import Header
from jointlab.reading.sheets.model import SheetOptions, Values
from jointlab.results import RESULTS
from jointlab.units import Dimension


class Unsaid(Enum):
    """A cell that is left out, and so neither sets a value nor clears one."""

    UNSAID = 0


Entry = Value | Multiple | InputError | Unsaid | None


@dataclass
class Column:
    """A column that has been read: an entry for each row."""

    header: Header
    name: str
    entries: list[Entry]
    #: Each with the row that it is about, or None for the whole column.
    doubts: list[tuple[int | None, str]] = field(default_factory=list)
    #: The unit that its bare numbers were taken to be in, for want of any.
    assumed_unit: str = ""

    @property
    def read_as(self) -> str:
        """The output column that it fills."""
        declared = self.header.field.column if self.header.field else self.name
        return f"reported_{declared}" if self.header.role == "reported" else declared


def read_column(header: Header, cells: Sequence[object], options: SheetOptions, sheet_mark: str | None) -> Column:
    """The entries of tidy cells. `sheet_mark` is the decimal mark that the sheet as a whole proves."""
    declared = header.field
    is_text = declared is not None and declared.type == "text"
    mark = None if is_text else options.decimal_mark or column_mark(cells, sheet_mark)
    if declared is None:
        name, values, doubt = read_extra(header, cells, options.decimal_mark or sheet_mark, mark, options.dates)
        name = f"{name}_2" if name.casefold() in _reserved_names() else name
        column = Column(header, name, list(values), [(None, doubt)] if doubt else [])
        column.doubts += accounting_doubts(cells, values)
        column.doubts += thousands_doubts(None, cells, values, mark, options.decimal_mark, sheet_mark)
        return column
    column = Column(header, declared.name, [])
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
        column.doubts += number_doubts(declared, cells, column.entries) + accounting_doubts(cells, column.entries)
        column.doubts += thousands_doubts(declared, cells, column.entries, mark, options.decimal_mark, sheet_mark)
    elif is_text:
        column.doubts += word_doubts(declared, column.entries)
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
        if isinstance(value, Multiple):
            check_possible(value.ratio, value.value)
        elif isinstance(value, int | float):
            check_possible(declared, value)
    except InputError as error:
        return with_file_remedy(error)
    return value


def _lacks_unit(column: Column, declared: Field, cells: Sequence[object]) -> bool:
    # Angles and percentages go without saying.
    if column.header.unit or declared.dimension in (Dimension.NONE, Dimension.ANGLE, Dimension.PERCENT):
        return False
    return any(isinstance(one, float) and is_bare_number(cell) for cell, one in zip(cells, column.entries, strict=True))


def _read_dates(column: Column, cells: Sequence[object], order: str | None) -> None:
    order = order or stated_order(column.header.text) or proven_order(cells)
    doubts, remedy = [], ""
    for row, cell in enumerate(cells):
        entry: Entry
        try:
            entry = None if is_missing(cell) else parse_date(cell, order)
        except AmbiguousDateError as error:
            usual = usual_order(cell)
            entry = parse_date(cell, usual) if usual else Unsaid.UNSAID
            outcome = "It is read with the day first." if usual else "The date is left out."
            doubts.append((row, f"{error.cause} {outcome}"))
            remedy = with_file_remedy(error).remedy
        except InputError as error:
            entry = error
        column.entries.append(entry)
    column.doubts += told_once(doubts, remedy)


@cache
def _reserved_names() -> frozenset[str]:
    """Output columns, which no extra may take."""
    declared = (SPECIMEN, CAMPAIGN, FAILURE_MODES, *SETTABLE.values(), *RESULTS)
    names = {name for each in declared for name in (each.name, each.column, f"reported_{each.column}")}
    return frozenset(name.casefold() for name in (*names, "id", "file", "flags", "recipe") if len(name) > 1)


def row_values(columns: Sequence[Column], row: int) -> Values:
    """One row of the columns. Raises the first bad cell's error, with its column as the place."""
    parts: dict[str, dict[str, Any]] = {"field": {}, "extra": {}, "reported": {}}
    multiples = []
    for column in columns:
        entry = column.entries[row]
        if isinstance(entry, InputError):
            raise type(entry)(entry.cause, entry.remedy, column.header.text)
        if isinstance(entry, Multiple):
            multiples.append((column.name, entry))
        elif entry is not Unsaid.UNSAID and column.header.role in parts:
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
