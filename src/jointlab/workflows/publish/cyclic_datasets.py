"""The cyclic tests' files in a published version: their envelopes and their cycles."""

from collections.abc import Iterator

import numpy as np

from jointlab.fields import CAMPAIGN, SPECIMEN
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.refit import HAS_CURVE
from jointlab.reduction import Override
from jointlab.reduction.cyclic import CYCLE_COLUMNS, CyclicRecord
from jointlab.reduction.preparation.prepare import Samples, prepare
from jointlab.specimens.scope import Scope
from jointlab.store import specimens
from jointlab.store.conditions import Condition, Like
from jointlab.store.view import ID
from jointlab.tables.table import Column, Row, text_column
from jointlab.units import Dimension
from jointlab.workflows.publish.analysis_datasets import DatasetRows

_NAMES = tuple(map(Column.of, (ID, CAMPAIGN, SPECIMEN)))
_ENVELOPE = (
    *_NAMES,
    text_column("direction", "positive for the main direction, negative for the other."),
    Column("point", "The point of curves.parquet that it comes from.", type="integer"),
    Column("time", "That point's time, where the log has it.", Dimension.TIME),
    Column("disp", "Displacement from the start of the record, positive in the main direction.", Dimension.LENGTH),
    Column("load", "Load, positive in the main direction.", Dimension.FORCE),
)
_CYCLE = (
    *_NAMES,
    *map(Column.of, CYCLE_COLUMNS),
    Column("start_point", "The point of curves.parquet at which the cycle starts.", type="integer"),
    Column("end_point", "The point at which it ends, and the next one starts.", type="integer"),
    Column("start_time", "When it starts, where the log has times.", Dimension.TIME),
    Column("end_time", "When it ends.", Dimension.TIME),
)


def cyclic_datasets(scope: Scope) -> tuple[DatasetRows, DatasetRows]:
    """The envelopes, then the cycles, which are gathered while the envelopes are written."""
    cycles: list[list[Row]] = []

    def envelopes() -> Iterator[list[Row]]:
        cyclic = scope.narrowed(HAS_CURVE, Condition("flags", (Like("cyclic"),)))
        for names in scope.view.rows(cyclic, [column.name for column in _NAMES]):
            if found := _cyclic_rows(scope, names):
                cycles.append(found[1])
                yield found[0]

    return (
        DatasetRows("envelopes", "A row a point of each cyclic test's envelopes.", _ENVELOPE, envelopes()),
        DatasetRows("cycles", "A row a cycle of each cyclic test.", _CYCLE, cycles),
    )


def _cyclic_rows(scope: Scope, names: Row) -> tuple[list[Row], list[Row]] | None:
    recipe = scope.recipe_of(names["campaign"])
    (task,) = tasks_for(scope.tx, specimens.by_ids(scope.tx, [names["id"]]), recipe)
    disp, load, time = task.curve.record()
    # The points' numbers stand in for their times, to tell which raw point each prepared sample is.
    prepared = prepare(
        Samples(disp, load, np.arange(len(load), dtype=float)), recipe, Override.from_dict(task.override)
    )
    if prepared.cyclic is None or prepared.record.time is None:
        return None
    points, start = prepared.record.time.astype(int), float(prepared.record.disp[0])

    def when(sample: int, prefix: str = "") -> Row:
        point = int(points[sample])
        seconds = float(time[point]) if time is not None and np.isfinite(time[point]) else None
        return {f"{prefix}point": point, f"{prefix}time_s": seconds}

    return (
        [
            names | {"direction": direction, **when(at), "disp_mm": x - start, "load_N": y}
            for direction, at, x, y in _points(prepared.cyclic)
        ],
        [names | one.as_dict() | when(one.start, "start_") | when(one.end, "end_") for one in prepared.cyclic.cycles],
    )


def _points(cyclic: CyclicRecord) -> Iterator[tuple[str, int, float, float]]:
    for direction, envelope in (("positive", cyclic.positive), ("negative", cyclic.negative)):
        if envelope:
            for point in zip(envelope.index.tolist(), envelope.disp.tolist(), envelope.load.tolist(), strict=True):
                yield direction, *point
