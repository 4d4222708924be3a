"""Copy all rows from one store to another, for backup and restore on either database."""

from collections.abc import Callable, Iterator

from sqlalchemy import LargeBinary, Table, func, select

from jointlab.store.database import Transaction
from jointlab.store.schema import metadata

#: A batch ends at whichever comes first, so that memory stays flat.
_BATCH_ROWS, _BATCH_BYTES = 500, 32 * 2**20


def is_empty(tx: Transaction) -> bool:
    return all(tx.execute(select(1).select_from(table).limit(1)).first() is None for table in metadata.sorted_tables)


def copy_rows(source: Transaction, target: Transaction, progress: Callable[[int, int], None]) -> None:
    """Every row of every table, with its id, into an empty store of the same format."""
    total = sum(source.scalar(select(func.count()).select_from(table)) or 0 for table in metadata.sorted_tables)
    done = 0
    for table in metadata.sorted_tables:
        for rows in _batches(source, table):
            target.execute(table.insert(), rows)
            done += len(rows)
            progress(done, total)
        if target.dialect.name == "postgresql" and (counter := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, counter.name)
            target.execute(select(func.setval(sequence, func.coalesce(func.max(counter), 0) + 1, False)))


def _batches(source: Transaction, table: Table) -> Iterator[list[dict[str, object]]]:
    blobs = [column.key for column in table.c if isinstance(column.type, LargeBinary)]
    keys = table.c.keys()
    statement = select(table).order_by(*table.primary_key).execution_options(yield_per=8 if blobs else _BATCH_ROWS)
    rows, size = [], 0
    for values in source.execute(statement):
        row = dict(zip(keys, values, strict=True))
        rows.append(row)
        size += sum(len(row[key] or b"") for key in blobs)
        if len(rows) >= _BATCH_ROWS or size >= _BATCH_BYTES:
            yield rows
            rows, size = [], 0
    if rows:
        yield rows
