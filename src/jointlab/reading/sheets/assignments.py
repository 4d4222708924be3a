"""FIELD=VALUE pairs from the command line, a form or Python, read by the rules of a sheet."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from jointlab.errors import InputError, UsageError
from jointlab.parsing.dates import parse_date
from jointlab.parsing.numbers import ONE_MARK_REMEDY, AmbiguousNumberError
from jointlab.reading.sheets.cells import tidy
from jointlab.reading.sheets.columns import Omitted, SheetColumn, read_column, row_values
from jointlab.reading.sheets.extras import identifier
from jointlab.reading.sheets.headers import (
    Header,
    MatchRank,
    header_key,
    misspelt_field,
    read_header,
    wrong_unit,
)
from jointlab.reading.sheets.model import SheetOptions, Values

_NO_OPTIONS = SheetOptions()


def parse_assignments(assignments: Mapping[str, object], options: SheetOptions = _NO_OPTIONS) -> Values:
    """The values that the pairs give. A bare number is in N, mm or MPa, and an empty value clears.

    >>> parse_assignments({"Bolt dia.": '1/2"', "shear_planes": "double", "slot": "1 in", "notes": ""})
    Values(fields={'diameter': 12.7, 'shear_planes': 2, 'notes': None}, extras={'slot_mm': 25.4}, reported={})
    """
    columns: dict[str, SheetColumn] = {}
    try:
        for name, value in assignments.items():
            cell = _cell(name, value)
            column = _assignment(settable_header(name, clears=cell == ""), cell, options)
            if earlier := columns.get(column.read_as):
                raise UsageError(f'"{earlier.header.text}" and "{name}" both set {column.name}.', "Give one of them.")
            columns[column.read_as] = column
        return row_values(list(columns.values()), 0)
    except InputError as error:
        # One value is typed again more easily than an option is given, and not every command has that one.
        remedy = ONE_MARK_REMEDY if isinstance(error, AmbiguousNumberError) else error.remedy
        raise UsageError(error.cause, remedy, error.place) from None


def settable_header(name: str, *, clears: bool = False) -> Header:
    """What `name` sets. Raises UsageError where a sheet would only warn, since nobody would see the typo later."""
    header = read_header(name)
    if not identifier(header.label):
        raise UsageError(f'"{name}" is not the name of a field.', "Write FIELD=VALUE, such as diameter=12.7.")
    if header.role == "identity" and header.rank is MatchRank.SYMBOL and header_key(name) not in ("name", "id"):
        # Beside a column of names, a sheet keeps its "code" or "label" as an extra.
        return header.as_extra()
    if header.role == "identity":
        remedy = "Use --campaign." if header.name == "campaign" else "A specimen is named by its file or its row."
        raise UsageError(f"{header.name} is not set like a field.", remedy, name)
    if header.role == "log":
        remedy = (
            f"Use a sheet with a {header.name} column."
            if "file" in header.name
            else f"Use --{header.name.replace('_', '-')}."
        )
        raise UsageError(f"{header.name} says how to read a log, and is not a specimen field.", remedy, name)
    if header.misfit:
        raise UsageError(wrong_unit(header), "Correct the unit.", name)
    # A sheet's misspelt header has made a column of that name, which must be clearable.
    if header.role == "extra" and not clears and (meant := misspelt_field(header)):
        raise UsageError(f'there is no field "{name}".', f"Did you mean {meant}?")
    return header


def _cell(name: str, value: object) -> object:
    if isinstance(value, Decimal):
        value = float(value)
    elif getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]  # a NumPy scalar
    if not (value is None or isinstance(value, str | int | float | date)):
        raise UsageError(f"a {type(value).__name__} is not a value.", "Give text, a number, a date or None.", name)
    return tidy(value)


def _assignment(header: Header, cell: object, options: SheetOptions) -> SheetColumn:
    column = read_column(header, [cell], options, None)
    if column.entries[0] is Omitted.OMITTED:
        try:
            parse_date(cell)
        except InputError as error:
            raise UsageError(error.cause, error.remedy, header.text) from None
    return column
