"""Read the rows of a published version."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jointlab.arrow import arrow_file
from jointlab.errors import InputError


def published_results(version: Path) -> Iterator[dict[str, Any]]:
    """The rows of results.parquet in a version's folder, without their nulls."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with arrow_file(version / "results.parquet") as file:
            for batch in pq.ParquetFile(file).iter_batches(1000, use_threads=False):
                yield from (
                    {name: value for name, value in row.items() if value is not None} for row in batch.to_pylist()
                )
    except (OSError, pa.ArrowException):
        remedy = "Name a version's folder, such as datasets/v0001."
        raise InputError("there is no readable results.parquet here.", remedy, str(version)) from None
