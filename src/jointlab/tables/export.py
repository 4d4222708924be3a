"""Export a table as CSV, JSON, Excel, Arrow or Parquet. A user's text stays text in each."""

import csv
import io
import json
from collections.abc import Sequence
from datetime import date
from typing import Any, TextIO

from jointlab.arrow import arrow_array
from jointlab.tables.table import Column, Row, Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ARROW_TYPES = {"number": "float64", "integer": "int64", "text": "string", "boolean": "bool", "date": "date32"}


def write_json(table: Table, out: TextIO) -> None:
    """An array of flat objects, one to a line."""
    encode = json.JSONEncoder(default=date.isoformat, allow_nan=False).encode
    out.write("[")
    for index, row in enumerate(table.rows):
        out.write(("," if index else "") + "\n" + encode(row))
    out.write("\n]\n" if table.rows else "]\n")


def write_csv(table: Table, out: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    names = [column.name for column in table.columns]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_csv_cell, names))
    writer.writerows([_csv_cell(row[name]) for name in names] for row in table.rows)


def _csv_cell(value: Any) -> Any:
    if value is None or isinstance(value, float):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = joined(value)
    if isinstance(value, str):
        value = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{value}" if value.lstrip(" \n").startswith(_FORMULA_STARTS) else value
    return value


def joined(words: Sequence[str]) -> str:
    """Single words with spaces between, as are whole sentences."""
    return " ".join(words)


def to_excel(table: Table) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(buffer, {"in_memory": True, **options}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        names = [column.name for column in table.columns]
        for down, values in enumerate([names, *([row[name] for name in names] for row in table.rows)]):
            for across, value in enumerate(values):
                # write() would take "{=...}" for an array formula, whatever the options say.
                write = sheet.write_string if isinstance(value, str | list) else sheet.write
                write(down, across, joined(value) if isinstance(value, list) else value)
    return buffer.getvalue()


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
