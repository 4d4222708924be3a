"""Read a table of specimens that jointlab exported, and that has come back as a sheet."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.fields import RATIOS
from jointlab.reading import ReadOptions
from jointlab.reading.formats.cells import Cell
from jointlab.reading.formats.grid import Grid, read_grids
from jointlab.reading.sheets import SheetRow, Values
from jointlab.reading.sheets.cells import as_text
from jointlab.reading.sources import Source
from jointlab.specimens.scope import open_scope
from jointlab.store.view import STATUS, Selection
from jointlab.tables.catalogue import method_results
from jointlab.tables.printed import heading_of
from jointlab.tables.table import Column
from jointlab.units import UNIT_SYSTEMS
from jointlab.workflows.ingest.exported_cells import as_number, is_unedited, unescaped
from jointlab.workflows.ingest.request import IngestRequest

_MAX_TITLE_ROWS = 30


class ExportedRow(NamedTuple):
    place: str
    #: None where the row has no whole number there.
    id: int | None
    #: By column, in the unit of its header. A column that the user added is known by its header alone.
    cells: dict[Column | str, object]


@dataclass(frozen=True)
class ExportedTable:
    source: Source
    #: A workbook has a specimen on both of its worksheets.
    rows: list[ExportedRow]
    #: When it was exported, which only a workbook knows.
    written_at: datetime | None


def read_exported(
    context: Context, request: IngestRequest, source: Source, data: bytes, *, is_ours: bool, alone: bool
) -> ExportedTable | None:
    """None unless its ids and names are this store's: all of them, or most if it `is_ours` and comes `alone`."""
    if not context.store.exists():
        return None
    options = ReadOptions(encoding=request.options_for(source.label).encoding)
    try:
        grids = [
            table for grid in read_grids(data, source.name, options, request.limits) if (table := _from_header(grid))
        ]
    except InputError:
        return None
    if not any(map(_has_ids, grids)):
        return None
    with context.store.reading() as tx:
        scope = open_scope(tx)
        names = ["id", "campaign", "specimen"]
        stored = {row["id"]: row for gone in (False, True) for row in scope.view.rows(Selection(removed=gone), names)}
        headers = _headers(scope.columns)
    # The worksheet with the ids comes first: the readable one may have only names.
    grids.sort(key=_has_ids, reverse=True)
    rows: list[ExportedRow] = []
    for grid in grids:
        place = f'{source.label}, worksheet "{grid.title}"' if len(grids) > 1 else source.label
        rows += _rows(grid, place, headers, list(rows))
    campaign = {} if request.campaign is None else {"campaign": request.campaign}
    agreeing = sum(
        row.id in stored and not other_names(row, stored[row.id]) and campaign.items() <= stored[row.id].items()
        for row in rows
    )
    enough = agreeing == len(rows) or (is_ours and alone and 2 * agreeing >= len(rows))
    return ExportedTable(source, rows, _written_at(data)) if rows and enough else None


def _key(header: object) -> str:
    """Equal for headers that differ in letter case, or in spaces for underscores."""
    return re.sub(r"[\s_]+", "_", as_text(unescaped(header)).lower())


def _from_header(grid: Grid) -> Grid | None:
    """Without any title above the header. None if no column is of specimens."""
    at = next((at for at, row in enumerate(grid.rows[:_MAX_TITLE_ROWS]) if "specimen" in map(_key, row)), None)
    return None if at is None else replace(grid, rows=grid.rows[at:], lines=grid.lines[at:])


def _has_ids(grid: Grid) -> bool:
    return "id" in map(_key, grid.rows[0])


def other_names(row: ExportedRow, stored: dict[str, str]) -> list[str]:
    """Those of `campaign` and `specimen` in which the row differs from the stored specimen."""
    return [name for name, cell in _names(row).items() if not is_unedited(cell, stored[name])]


def _names(row: ExportedRow) -> dict[str, object]:
    cells = {column.name: cell for column, cell in row.cells.items() if isinstance(column, Column)}
    return {name: cells[name] for name in ("campaign", "specimen") if name in cells}


def _headers(columns: Sequence[Column]) -> dict[str, Column]:
    """Each column under the `_key` of every header that an export may give it."""
    shown = [replace(column, system=system) for system in reversed(list(UNIT_SYSTEMS)) for column in columns]
    return {_key(heading_of(one)): one for one in shown} | {_key(one.name): one for one in shown}


def _rows(grid: Grid, place: str, headers: dict[str, Column], earlier: Sequence[ExportedRow]) -> list[ExportedRow]:
    texts = [as_text(unescaped(cell)) for cell in grid.rows[0]]
    columns = [headers.get(_key(text), text) for text in texts]
    if repeated := [text for text, column in zip(texts, columns, strict=True) if text and columns.count(column) > 1]:
        raise InputError(f'the column "{repeated[0]}" is there twice.', "Take one of them out.", place)
    ids = {tuple(map(as_text, names)): row.id for row in earlier for names in _name_tuples(row)}
    rows = []
    for line, cells in zip(grid.lines[1:], grid.rows[1:], strict=True):
        # A spreadsheet leaves the empty cells at a row's end out.
        padded: list[Cell] = [*cells, *[""] * len(columns)]
        row = ExportedRow(f"{place}, row {line}", None, {})
        row.cells.update((column, unescaped(cell)) for column, cell in zip(columns, padded, strict=False) if column)
        if headers["id"] in columns:
            number = as_number(row.cells[headers["id"]])
            row = row._replace(id=int(number) if number is not None and number.is_integer() else None)
        else:
            row = row._replace(id=ids.get(tuple(map(as_text, _names(row).values()))))
        if any(cell != "" for cell in row.cells.values()):
            rows.append(row)
    return rows


def _name_tuples(row: ExportedRow) -> list[tuple[object, ...]]:
    """With the campaign and without: a table of one campaign's specimens leaves it out."""
    names = _names(row)
    return [tuple(names.values()), (names["specimen"],)]


def _written_at(data: bytes) -> datetime | None:
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as book, book.open("docProps/core.xml") as properties:
        if found := re.search(rb"<dcterms:created[^>]*>([^<]+Z)<", properties.read(2**14)):
            return datetime.fromisoformat(found[1].decode())
    return None


def without_computed(row: SheetRow) -> SheetRow:
    """A row of an export that serves as an ordinary sheet, as for another store, with only what describes it."""
    computed = {name.lower() for field in (*STATUS, *method_results()) for name in (field.name, field.column)}
    computed |= {"id", "failure_modes", "main_flags"}
    fields, extras, reported = row.values.fields, row.values.extras, row.values.reported
    derived = {ratio.name for ratio, length in RATIOS.items() if fields.get(length) and fields.get("diameter")}
    has_log = row.file or any(extras.get(name) for name in ("points", "source_sha256", "algorithm_version"))
    values = Values(
        {name: value for name, value in fields.items() if name not in derived},
        {name: value for name, value in extras.items() if name.lower().removesuffix("_2") not in computed},
        {} if has_log else reported,
    )
    return replace(row, values=values)
