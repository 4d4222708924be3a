"""Read a specimen sheet: the table of each worksheet, and then all of them together."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from jointlab.errors import InputError
from jointlab.reading.formats.grid import read_grids
from jointlab.reading.limits import Limits
from jointlab.reading.options import ReadOptions
from jointlab.reading.sheets.headers import MatchRank
from jointlab.reading.sheets.layout import SheetTable, fields_named, find_table
from jointlab.reading.sheets.model import RefusedRow, SheetOptions, SheetRow, SpecimenSheet, Values
from jointlab.reading.sheets.names import name_key
from jointlab.reading.sheets.table_reader import HEADER_REMEDY, TableReader

_FILE_COLUMNS = ("file", "second_file", "second_file_delay")
_NO_OPTIONS, _DEFAULT_LIMITS = SheetOptions(), Limits()


def read_sheet(
    data: bytes, name: str, options: SheetOptions = _NO_OPTIONS, limits: Limits = _DEFAULT_LIMITS
) -> SpecimenSheet:
    """The specimens of a CSV file or workbook. A bad row is refused alone; InputError means that none can be used.

    >>> sheet = read_sheet(b"Specimen ID;Bolt dia. (mm);Shear\\n007;12,7;double\\n", "specimens.csv")
    >>> sheet.rows[0].specimen, sheet.rows[0].values.fields
    ('007', {'diameter': 12.7, 'shear_planes': 2})
    """
    grids = read_grids(data, name, ReadOptions(decimal=options.decimal, encoding=options.encoding), limits)
    tables = [(grid, table) for grid in grids if (table := find_table(grid))]
    if not tables:
        raise InputError("the sheet is empty.", HEADER_REMEDY, name)
    visible = [pair for pair in tables if not pair[0].appearance.is_hidden] or tables
    named = [pair for pair in visible if _names_specimens(pair[1])]
    chosen = named or [max(visible, key=lambda pair: fields_named(pair[1].headers))]
    stem = PurePosixPath(name.replace("\\", "/")).stem
    ends_abruptly = not data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
    whole = SpecimenSheet()
    worksheets = []
    for grid, table in tables:
        place = f'{name}, worksheet "{grid.title}"' if len(tables) > 1 else name
        if any(grid is each for each, _ in chosen):
            sheet = TableReader(grid, table, place, options, ends_abruptly).read(stem)
            whole.refused.extend(sheet.refused)
            worksheets.append(_refuse_duplicates(sheet.rows, whole.refused))
            whole.warnings.extend(sheet.warnings)
            whole.columns.update(sheet.columns)
        elif grid.appearance.is_hidden:
            whole.warnings.append(f"{place}: it is hidden, and is left out. To have it read, unhide it.")
        else:
            whole.warnings.append(f"{place}: it has no column of specimen names, and is left out.")
    _join_worksheets(worksheets, whole)
    return whole


def _names_specimens(table: SheetTable) -> bool:
    names = [header for header in table.headers if header.name in ("specimen", "file")]
    return any(header.rank < MatchRank.SYMBOL for header in names) or (
        bool(names) and fields_named(table.headers) > 0.5
    )


def _refused(row: SheetRow, error: InputError) -> RefusedRow:
    return RefusedRow(row.specimen, row.file, error, row.second_file)


def _identity(row: SheetRow) -> tuple[str, str]:
    return name_key(row.campaign or ""), name_key(row.specimen)


def _refuse_duplicates(rows: list[SheetRow], refused: list[RefusedRow]) -> list[SheetRow]:
    """The rows whose name is their own. Of rows that differ, none is kept: nothing says which is right."""
    groups = defaultdict(list)
    for row in rows:
        groups[_identity(row)].append(row)
    kept = []
    for first, *others in groups.values():
        are_copies = all(replace(other, place=first.place) == first for other in others)
        if are_copies:
            kept.append(first)
        for row in others if are_copies else (first, *others):
            twin = others[0] if row is first else first
            cause = f'the name "{row.specimen}" is also on {twin.place.rpartition(", ")[2]}'
            cause += "." if twin.specimen == row.specimen else f', as "{twin.specimen}".'
            error = InputError(cause, "Give each specimen one row, and a name of its own.", row.place)
            # An exact copy of a row does not hold its specimen back.
            refused.append(RefusedRow(None, None, error) if are_copies else _refused(row, error))
    return kept


def _join_worksheets(worksheets: list[list[SheetRow]], sheet: SpecimenSheet) -> None:
    """Fill `sheet.rows`. A specimen may have its geometry on one worksheet and its results on another."""
    joined: dict[tuple[str, str], SheetRow] = {}
    # A row that was refused may be the true one for its name, unless campaigns tell them apart.
    refused_names = {("", name_key(row.specimen)) for row in sheet.refused if row.specimen}
    for row in (row for rows in worksheets for row in rows):
        identity = _identity(row)
        try:
            if identity in refused_names:
                raise InputError(f'another row for "{row.specimen}" is refused, so this one is too.', "Mend that one.")
            joined[identity] = _join(joined[identity], row) if identity in joined else row
        except InputError as error:
            joined.pop(identity, None)
            refused_names.add(identity)
            sheet.refused.append(_refused(row, InputError(error.cause, error.remedy, row.place)))
    sheet.rows.extend(joined.values())


def _join(first: SheetRow, second: SheetRow) -> SheetRow:
    def both(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
        given = {name: value for name, value in one.items() if value is not None}
        for name, value in given.items():
            if other.get(name) not in (None, value):
                cause = f'"{second.specimen}" is also in {first.place}, with another {name}.'
                raise InputError(cause, "Make the two agree, or give each specimen a name of its own.")
        return {**one, **other, **given}

    one, other = first.values, second.values
    return replace(
        first,
        **both(*({name: getattr(row, name) for name in _FILE_COLUMNS} for row in (first, second))),
        values=Values(
            both(one.fields, other.fields), both(one.extras, other.extras), both(one.reported, other.reported)
        ),
        read_options=ReadOptions(**both(first.read_options.as_dict(), second.read_options.as_dict())),
    )
