"""Write a version's tables, all but the raw curves, and say where they come from."""

import hashlib
import io
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from jointlab.arrow import arrow_file
from jointlab.context import Context
from jointlab.fitting.inputs import override_of
from jointlab.specimens.scope import Scope
from jointlab.store import sources, specimens
from jointlab.store.conditions import Condition
from jointlab.tables.export import arrow_schema, for_excel, to_arrow, write_csv
from jointlab.tables.table import Column, Row, Table
from jointlab.workflows.publish.analysis_datasets import design_dataset, fatigue_dataset
from jointlab.workflows.publish.cyclic_datasets import cyclic_datasets
from jointlab.workflows.publish.datapackage import Dataset, Provenance
from jointlab.workflows.publish.folder import file_hash


class TableWriter:
    """Tables being written, with a hash of their content that does not depend on how Parquet encodes it."""

    def __init__(self, folder: Path, *, all_as_csv: bool = False, ids: Mapping[int, int] | None = None) -> None:
        """With `ids`, the specimens are numbered anew."""
        self.folder, self.all_as_csv, self.ids = folder, all_as_csv, ids or {}
        self.datasets: list[Dataset] = []
        self.content = hashlib.sha256()

    def note(self, content: object) -> None:
        self.content.update(json.dumps(content, default=str).encode())

    def write(
        self, name: str, description: str, columns: Sequence[Column], batches: Iterable[list[Row]], as_csv: bool = False
    ) -> None:
        import pyarrow.parquet as pq

        path, schema, count = self.folder / f"{name}.parquet", arrow_schema(columns), 0
        flat = io.StringIO() if as_csv or self.all_as_csv else None
        self.note([name, [(column.name, column.type) for column in columns]])
        if flat:
            write_csv(Table(columns, []), flat)
        with arrow_file(path, "wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
            for rows in batches:
                if self.ids and "id" in schema.names:
                    rows = [row | {"id": self.ids[row["id"]]} for row in rows]
                writer.write_table(to_arrow(rows, schema))
                self.note([list(row.values()) for row in rows])
                count += len(rows)
                if flat:
                    write_csv(Table(columns, rows), flat, header=False)
        self.datasets.append(dataset := Dataset(name, description, columns, count, file_hash(path)))
        if flat:
            (path := path.with_suffix(".csv")).write_bytes(for_excel(flat.getvalue()))
            self.datasets.append(replace(dataset, format="csv", file_hash=file_hash(path)))


def write_tables(
    context: Context, scope: Scope, summary: Table, draft: TableWriter, without: Collection[str] = ()
) -> Provenance:
    view, tx = scope.view, scope.tx
    columns = [column for column in scope.columns if column.name not in without]
    names = [column.name for column in columns]
    draft.write("results", "A row a specimen.", columns, view.batches(scope.selection, names), as_csv=True)
    draft.write("configurations", "A row a configuration.", summary.columns, [summary.rows])
    for dataset in (design_dataset(context, scope), fatigue_dataset(context, scope), *cyclic_datasets(scope)):
        draft.write(*dataset)
    overridden = view.ids(scope.narrowed(Condition("overrides", (None,), negated=True)))
    overrides = {
        str(draft.ids.get(one.id, one.id)): override_of(one)
        for specimen_id in overridden
        for one in specimens.by_ids(tx, [specimen_id])
    }
    draft.note([scope.chosen.recipe.digest, overrides])
    own = {
        name: chosen.recipe for name, chosen in scope.own.items() if chosen in scope.recipes and chosen != scope.chosen
    }
    if own:
        draft.note({campaign: recipe.digest for campaign, recipe in own.items()})
    files = view.rows(scope.selection, ["source_sha256", "file", "sheet_sha256"])
    logs = {row["source_sha256"]: row["file"] for row in files if row["source_sha256"]}
    sheets = {
        sha256: sources.name_of(tx, sha256) or "" for sha256 in sorted({row["sheet_sha256"] for row in files} - {None})
    }
    return Provenance(draft.content.hexdigest(), scope.chosen.recipe, scope.filters, overrides, sheets | logs, own)
