"""Reduce stored curves in a worker process, which has no store and turns an exception into a flag."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jointlab.fields import SETTABLE, Value
from jointlab.parallel.workers import in_batches
from jointlab.reduction import Override, Recipe, Reduction
from jointlab.reduction.pipeline import reduce_in_stages
from jointlab.reduction.preparation.prepare import Samples
from jointlab.reduction.stages import Stages, finished, in_lockstep
from jointlab.store.packed_curve import PackedCurve, RawRecord
from jointlab.tables.catalogue import needs_review

#: Enough curves to pay for loading a stage's code, and few enough that their arrays stay in the cache too.
_LOCKSTEP_CURVES, _LOCKSTEP_POINTS = 16, 100_000


@dataclass(frozen=True)
class FitTask:
    curve: PackedCurve
    fields: Mapping[str, Value | None]
    override: Mapping[str, Any]

    def reduce(self, recipe: Recipe) -> Reduction:
        return finished(self.stages(recipe))

    def stages(self, recipe: Recipe) -> Stages[Reduction]:
        record, override = self.curve.record(), Override.from_dict(self.override)
        yield
        return (yield from _log_stages(record, self.curve.facts.flags, self.fields, recipe, override))


def reduce_log(record: RawRecord, log_flags: Sequence[str], fields: Mapping[str, Any], recipe: Recipe) -> Reduction:
    return finished(_log_stages(record, log_flags, fields, recipe, Override()))


def _log_stages(
    record: RawRecord, log_flags: Sequence[str], fields: Mapping[str, Any], recipe: Recipe, override: Override
) -> Stages[Reduction]:
    """Reduce a log's curve, and merge in the flags of the log and the diameter, which bear on the results too."""
    reduction = yield from reduce_in_stages(Samples(*record), fields, recipe, override)
    diameter = fields.get("diameter")
    unusual = ["unusual_diameter"] if diameter and diameter not in SETTABLE["diameter"].usual else []
    flags = tuple(dict.fromkeys((*log_flags, *unusual, *reduction.flags)))
    return replace(reduction, flags=flags, needs_review=needs_review(flags))


@dataclass(frozen=True)
class FitOutput:
    values: Mapping[str, float | None]
    flags: tuple[str, ...]
    needs_review: bool
    error: str | None = None
    ab_sample: bytes | None = None


def fit_all(work: tuple[Recipe, list[FitTask]]) -> list[FitOutput]:
    recipe, tasks = work
    groups = in_batches(tasks, lambda task: task.curve.facts.points, _LOCKSTEP_CURVES, _LOCKSTEP_POINTS)
    return [output for group in groups for output in in_lockstep(_fit(task, recipe) for task in group)]


def _fit(task: FitTask, recipe: Recipe) -> Stages[FitOutput]:
    try:
        reduction = yield from task.stages(recipe)
        if broken := [
            name for name, value in reduction.values.items() if value is not None and not math.isfinite(value)
        ]:
            raise ArithmeticError(f"{', '.join(broken)} did not come out finite")
    except Exception as error:  # one bad curve never stops a job
        return FitOutput({}, ("fit_failed",), True, f"{type(error).__name__}: {error}")
    sample = None if reduction.ab_sample is None else np.array(reduction.ab_sample, dtype="<f8").tobytes()
    return FitOutput(reduction.values, reduction.flags, reduction.needs_review, ab_sample=sample)


def unpack_sample(data: bytes) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    disp, load = np.frombuffer(data, "<f8").reshape(2, -1)
    return disp, load
