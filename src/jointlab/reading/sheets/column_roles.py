"""Decide which field each column of a sheet fills, from its header, its values and the other columns."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from jointlab.errors import InputError
from jointlab.fields import DESIGN_FIELDS
from jointlab.parsing.numbers import AmbiguousNumberError, split_number
from jointlab.reading.formats.cells import is_error
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_text, is_missing
from jointlab.reading.sheets.columns import Omitted, SheetColumn, read_column
from jointlab.reading.sheets.decimal_marks import only_mark
from jointlab.reading.sheets.headers import Header, MatchRank, header_key, hinted_field, misspelt_field, wrong_unit
from jointlab.reading.sheets.model import SheetOptions
from jointlab.units import find_unit

# Under a bare "load", a whole number up to this is a column's number; no joint fails at 20 N.
_MAX_COLUMN_NUMBER = 20
# 1/2 in and 13 mm are the same bolt.
_DUPLICATE_TOLERANCE = 0.025

Cells = Sequence[object]


def settle_headers(headers: Sequence[Header], cells: Sequence[Cells]) -> list[Header]:
    """The headers, with at most one naming the specimens, and a "load" of measured values as an extra."""
    settled = [
        header.as_extra() if _holds_measurements(header, column) else header
        for header, column in zip(headers, cells, strict=True)
    ]
    has_files = any(header.name == "file" for header in settled)
    naming = [at for at, header in enumerate(settled) if header.name == "specimen"]
    ranked = sorted((rank, at) for at in naming if (rank := _naming_rank(settled[at], cells[at], has_files)))
    for at in naming:
        if not ranked or at != ranked[0][1]:
            settled[at] = settled[at].as_extra()
    return settled


def _naming_rank(header: Header, cells: Cells, has_files: bool) -> tuple[bool, bool, bool, MatchRank] | None:
    """How well a column names the specimens; the lowest wins. None if it cannot."""
    names = [as_text(cell) for cell in cells if cell != ""]
    is_serial = header_key(header.label) in vocabulary.keys("headers.serial")
    repeats = len(set(names)) < len(names)
    if (is_serial and (has_files or repeats)) or (
        header.rank is MatchRank.SYMBOL and 2 * len(set(names)) <= len(names)
    ):
        return None
    return (
        not names,
        header.rank is MatchRank.SYMBOL,
        header.rank is not MatchRank.NAME and "".join(names).isdigit(),
        header.rank,
    )


def _is_bare_channel(header: Header) -> bool:
    return header.role == "log" and header_key(header.label) in ("load", "displacement")


def _holds_measurements(header: Header, cells: Cells) -> bool:
    if not _is_bare_channel(header):
        return False
    texts = {as_text(cell) for cell in cells if not is_missing(cell)}
    numbers = [text for text in texts if (typed := split_number(text)) and (not typed.unit or find_unit(typed.unit))]
    # A lab has one or two layouts of log, and as many loads as specimens.
    return len(numbers) > 2 or not all(text.isdecimal() and int(text) <= _MAX_COLUMN_NUMBER for text in numbers)


def read_columns(headers: Sequence[Header], cells: Sequence[Cells], options: SheetOptions) -> list[SheetColumn]:
    """A column for each header. Where several fill one field, `merge_columns` has yet to make them one."""
    numeric = [
        column
        for header, column in zip(headers, cells, strict=True)
        if (header.field.type in ("number", "integer") if header.field else header.unit)
    ]
    mark = only_mark(cell for column in numeric for cell in column)
    named = {header.name for header in headers}
    columns = [_read(header, column, options, mark, named) for header, column in zip(headers, cells, strict=True)]
    best: dict[str, SheetColumn] = {}
    for column in sorted(columns, key=lambda column: (_is_empty(column), column.header.rank)):
        best.setdefault(column.read_as, column)
    for at, column in enumerate(columns):
        winner = best[column.read_as].header
        if (
            column.header.field
            and column.header.rank > winner.rank
            and column.name != "notes"
            and not _is_empty(column)
        ):
            columns[at] = read_column(column.header.as_extra(), cells[at], options, mark)
            warning = f'{column.name} is taken from "{winner.text}"; this column is kept as {columns[at].name}.'
            columns[at].warnings.append((None, warning))
    _number_twin_extras(columns)
    return columns


def _read(header: Header, cells: Cells, options: SheetOptions, mark: str | None, named: set[str]) -> SheetColumn:
    if header.misfit and header_key(header.label) == header_key(header.misfit.name) and find_unit(header.unit):
        raise InputError(wrong_unit(header), "Correct the unit, or give the column another name.", header.text)
    column = read_column(header, cells, options, mark)
    entries = zip(cells, column.entries, strict=True)
    errors = [entry for cell, entry in entries if isinstance(entry, InputError) and not is_error(cell)]
    filled = sum(entry is not None for entry in column.entries)
    is_unsettled = any(isinstance(error, AmbiguousNumberError) for error in errors)
    if header.rank is MatchRank.SYMBOL and 2 * len(errors) > filled and not is_unsettled:
        column = read_column(header.as_extra(), cells, options, mark)
        column.warnings.append((None, f"it is kept as {column.name}, not read as {header.name}: {errors[0]}"))
    elif not _is_empty(column) and (warning := _header_warning(column, named)):
        column.warnings.append((None, warning))
    return column


def _header_warning(column: SheetColumn, named: set[str]) -> str | None:
    header = column.header
    if header.misfit:
        return f"it is kept as {column.name}, because {wrong_unit(header)}"
    if header.field is None:
        if any(column.name.lower() in (it.name, it.column.lower()) for it in DESIGN_FIELDS):
            return None
        hint = hinted_field(header)
        meant = misspelt_field(header) or (None if hint in named else hint)
        return meant and f"it is kept as {column.name}, which is no field. If you meant {meant}, name it so."
    if header_key(header.label) in vocabulary.keys("headers.ambiguous"):
        return f"it is read as {column.name}. If it is something else, rename it."
    if _is_bare_channel(header) and any(re.fullmatch(r"\d+", str(entry)) for entry in column.entries):
        return f'its numbers are read as columns of the logs. Name it "{column.name} column", or give it a unit.'
    if re.match(r"(?i)kg($|/)", header.unit) and header.field.dimension.unit.startswith("N"):
        return "kg is read as kilogram-force (9.80665 N)."
    return None


def _is_empty(column: SheetColumn) -> bool:
    return all(entry is None for entry in column.entries)


def _number_twin_extras(columns: list[SheetColumn]) -> None:
    taken: set[str] = set()
    for column in columns:
        if column.header.field is None:
            first_choice, count = column.name, 1
            while column.name.casefold() in taken:
                count += 1
                # The unit stays at the end.
                unit = find_unit(column.header.unit)
                suffix = unit.dimension.suffix if unit and first_choice.endswith(unit.dimension.suffix) else ""
                column.name = f"{first_choice.removesuffix(suffix)}_{count}{suffix}"
            taken.add(column.name.casefold())
            if count > 1:
                column.warnings.append(
                    (None, f"another column is {first_choice}, so this one is kept as {column.name}.")
                )


def merge_columns(columns: Sequence[SheetColumn], lines: Sequence[int]) -> list[SheetColumn]:
    """One column for each field. Duplicates fill each other's gaps, but must agree where both have a value."""
    merged: dict[str, SheetColumn] = {}
    for column in columns:
        first = merged.get(column.read_as)
        if first is None:
            merged[column.read_as] = replace(column, entries=list(column.entries))
            continue
        for row, (one, other) in enumerate(zip(first.entries, column.entries, strict=True)):
            if one is None or isinstance(other, InputError) or (one is Omitted.OMITTED and other is not None):
                first.entries[row] = other
            elif other in (None, Omitted.OMITTED) or isinstance(one, InputError) or _agree(one, other):
                continue
            elif column.name == "notes":
                first.entries[row] = f"{one}; {other}"
            else:
                raise InputError(
                    f'it means {column.name}, as "{first.header.text}" does, but on line {lines[row]} they differ.',
                    f'Rename the one that is not {column.name}. A side member\'s values begin with "side".',
                    column.header.text,
                )
    return list(merged.values())


def _agree(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_DUPLICATE_TOLERANCE)
    return one == other
