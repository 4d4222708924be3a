"""curves.parquet: every raw curve, a row a point, written a batch at a time."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from jointlab.arrow import arrow_file, arrow_numbers, arrow_strings
from jointlab.fields import CAMPAIGN, SPECIMEN
from jointlab.observer import Observer
from jointlab.parallel.workers import in_a_worker, in_batches, worker_count
from jointlab.store import curves
from jointlab.store.database import Store
from jointlab.store.location import Location
from jointlab.store.view import ID
from jointlab.tables.export import arrow_schema
from jointlab.tables.table import Column, Row
from jointlab.units import Dimension
from jointlab.workflows.publish.datapackage import Dataset
from jointlab.workflows.publish.folder import Version, file_hash, flush, link_or_copy

COLUMNS = (
    *map(Column.of, (ID, CAMPAIGN, SPECIMEN)),
    Column("point", "The point's place in the record, from 0.", type="integer"),
    Column("time", "Time, where the log has it.", Dimension.TIME),
    Column("disp", "Displacement as recorded, with its sign and offset.", Dimension.LENGTH),
    Column("load", "Load as recorded, with its sign.", Dimension.FORCE),
)
_NAME = "curves.parquet"
#: What the file holds of each specimen, and what else its writer needs to know.
_HELD = ("id", "campaign", "specimen", "curve_sha256")
NEEDED = (*_HELD, "points", "curve_id")
_GROUP_CURVES, _GROUP_POINTS = 500, 500_000
#: A rough cost, only to decide whether a worker is worth starting.
_SECONDS_A_POINT = 4e-7
_LOOK_EVERY_S = 0.2
_ENCODING = {
    # Zstandard would save a third of the size, and double the time that publishing takes.
    "compression": "snappy",
    "use_dictionary": ["id", "campaign", "specimen"],
    "column_encoding": {"point": "DELTA_BINARY_PACKED"},
    "write_statistics": ["id"],
    "write_batch_size": 2**15,
}


def content_hash(specimens: Sequence[Row]) -> str:
    """Of all that the file would hold, however Parquet encodes it."""
    columns = [(column.name, column.type, column.meaning) for column in COLUMNS]
    content = [columns, [[row[name] for name in _HELD] for row in specimens]]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _share(folder: Path, specimens: Sequence[Row], alike: Sequence[Version]) -> Dataset | None:
    """Take the file from the first of these versions that has it undamaged. None if there is none."""
    path = folder / _NAME
    for version in alike:
        with suppress(OSError):
            link_or_copy(version.path / _NAME, path)
            if (found := file_hash(path)) == version.files.get(version.path / _NAME):
                return _dataset(specimens, found)
        # Writing over a link would change the earlier version.
        path.unlink(missing_ok=True)
    return None


@contextmanager
def writing(
    folder: Path,
    store: Store,
    specimens: Sequence[Row],
    workers: int | None,
    observer: Observer,
    alike: Sequence[Version] = (),
) -> Iterator[Callable[[], Dataset]]:
    """Gives a function that finishes the file. A worker begins a large one now, while the other datasets are made.

    Versions that are `alike` hold the same curves, and their file is shared. A stored curve never changes, so the
    writer needs no part in the caller's transaction.
    """

    def tell(done: int) -> None:
        observer.progress("Publishing", done, len(specimens))

    if worker_count(workers, _SECONDS_A_POINT * sum(row["points"] for row in specimens)) == 1 or alike:
        yield lambda: _share(folder, specimens, alike) or _write(folder, store, specimens, tell)
        return
    tally = folder / "curves.done"

    def finish() -> Dataset:
        while not wait([future], _LOOK_EVERY_S).done:
            with suppress(FileNotFoundError):
                tell(tally.stat().st_size)
        tally.unlink(missing_ok=True)
        tell(len(specimens))
        return future.result()

    with in_a_worker(partial(_write_apart, folder, store.location, specimens, tally)) as future:
        yield finish


def _write_apart(folder: Path, location: Location, specimens: Sequence[Row], tally: Path) -> Dataset:
    """The parent follows the work by the size of `tally`, a byte a specimen."""
    with closing(Store(location)) as store, tally.open("wb") as file:
        return _write(folder, store, specimens, file.truncate)


def _write(folder: Path, store: Store, specimens: Sequence[Row], tell: Callable[[int], object]) -> Dataset:
    import pyarrow as pa
    import pyarrow.parquet as pq

    # Each name is held once, not once a point: pandas reads them as categories.
    named = pa.dictionary(pa.int32(), pa.string())
    schema = pa.schema(
        field.with_type(named if field.type == pa.string() else field.type).with_nullable(field.name == "time_s")
        for field in arrow_schema(COLUMNS)
    )
    path, done = folder / _NAME, 0
    with (
        arrow_file(path, "wb") as file,
        pq.ParquetWriter(file, schema, **_ENCODING) as writer,
        ThreadPoolExecutor(1) as beside,
    ):
        # One batch is compressed while the next is read.
        written = beside.submit(lambda: None)
        for batch in in_batches(specimens, lambda row: row["points"], _GROUP_CURVES, _GROUP_POINTS):
            table = pa.Table.from_arrays(_columns_of(store, batch), schema=schema)
            written.result()
            written = beside.submit(writer.write_table, table)
            done += len(batch)
            tell(done)
        written.result()
    with ThreadPoolExecutor(1) as beside:
        hashed = beside.submit(file_hash, path)
        flush(path)
    return _dataset(specimens, hashed.result())


def _dataset(specimens: Sequence[Row], sha256: str) -> Dataset:
    points = sum(row["points"] for row in specimens)
    return Dataset("curves", "A row a point of each raw curve.", COLUMNS, points, sha256)


def _columns_of(store: Store, batch: Sequence[Row]) -> list[Any]:
    import pyarrow as pa

    with store.reading() as tx:
        records = curves.records(tx, [row["curve_id"] for row in batch])
    sizes = [len(record.load) for record in records]

    def each_point(name: str) -> Any:
        places = {text: at for at, text in enumerate(dict.fromkeys(row[name] for row in batch))}
        indices = np.array([places[row[name]] for row in batch], np.int32).repeat(sizes)
        return pa.DictionaryArray.from_arrays(arrow_numbers(indices), arrow_strings(list(places)), safe=False)

    time = np.concatenate([np.full(len(one.load), np.nan) if one.time is None else one.time for one in records])
    return [
        arrow_numbers(np.array([row["id"] for row in batch], np.int64).repeat(sizes)),
        each_point("campaign"),
        each_point("specimen"),
        arrow_numbers(np.concatenate([np.arange(size, dtype=np.int64) for size in sizes])),
        arrow_numbers(time, missing=np.isnan(time)),
        arrow_numbers(np.concatenate([record.disp for record in records])),
        arrow_numbers(np.concatenate([record.load for record in records])),
    ]
