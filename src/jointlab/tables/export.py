"""Export a table as CSV, JSON, Arrow or Parquet, or in any format by name. A user's text stays text in each."""

import csv
import io
import json
from collections.abc import Sequence
from datetime import date
from typing import Any, TextIO

from jointlab.arrow import arrow_array
from jointlab.tables.display import Rounded
from jointlab.tables.excel import to_excel
from jointlab.tables.latex import to_latex
from jointlab.tables.printed import heading_of, to_markdown
from jointlab.tables.table import Column, Row, Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ARROW_TYPES = {"number": "float64", "integer": "int64", "text": "string", "boolean": "bool", "date": "date32"}


def encode_table(table: Table, format: str) -> bytes:
    """A file's contents, in csv, json, latex, markdown, xlsx or parquet."""
    if format in ("xlsx", "parquet"):
        return to_excel(table) if format == "xlsx" else to_parquet(table)
    if format in ("latex", "markdown"):
        return (to_latex if format == "latex" else to_markdown)(table).encode(errors="replace")
    (write_csv if format == "csv" else write_json)(table, out := io.StringIO())
    return for_excel(out.getvalue())


def for_excel(text: str) -> bytes:
    """Without the byte order mark, Excel reads accents wrongly; with it, some scripts do."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def write_json(table: Table, out: TextIO) -> None:
    """An array of flat objects, one to a line."""
    encode = json.JSONEncoder(default=date.isoformat, allow_nan=False).encode
    out.write("[")
    for index, row in enumerate(table.rows):
        out.write(("," if index else "") + "\n" + encode(row))
    out.write("\n]\n" if table.rows else "]\n")


def write_csv(table: Table, out: TextIO, *, header: bool = True) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    names = [column.name for column in table.columns]
    writer = csv.writer(out, lineterminator="\n")
    if header:
        writer.writerow(map(_csv_cell, map(heading_of, table.columns) if table.is_for_print else names))
    for row in table.rows:
        cells = map(row.__getitem__, names)
        writer.writerow([cell if cell is None or type(cell) is float else _csv_cell(cell) for cell in cells])


def _csv_cell(value: Any) -> Any:
    if isinstance(value, Rounded):
        return value.text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = " ".join(value)
    if isinstance(value, str):
        value = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{value}" if value.lstrip(" \n").startswith(_FORMULA_STARTS) else value
    return value


def arrow_schema(columns: Sequence[Column]) -> Any:
    """Declared, so that a column with no values keeps its type."""
    import pyarrow as pa

    return pa.schema(
        pa.field(
            column.name,
            pa.list_(pa.string()) if column.type == "words" else pa.type_for_alias(_ARROW_TYPES[column.type]),
            metadata={"description": column.meaning, **({"unit": column.unit} if column.unit else {})},
        )
        for column in columns
    )


def to_arrow(rows: list[Row], schema: Any) -> Any:
    import pyarrow as pa

    columns = [
        arrow_array([row.get(name) for row in rows], kind)
        for name, kind in zip(schema.names, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def to_parquet(table: Table) -> bytes:
    import pyarrow.parquet as pq

    buffer = io.BytesIO()
    pq.write_table(to_arrow(table.rows, arrow_schema(table.columns)), buffer, compression="zstd")
    return buffer.getvalue()
