"""Reduce one stored specimen again, keeping its whole construction. Nothing is stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from jointlab.context import Context
from jointlab.fitting.inputs import tasks_for
from jointlab.reduction import Reduction
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import RecipeChoice, recipe_for
from jointlab.store.packed_curve import RawRecord
from jointlab.store.specimens import StoredSpecimen


class ReducedSpecimen(NamedTuple):
    """A specimen's raw record, and its reduction as the specimen stands now."""

    specimen: StoredSpecimen
    record: RawRecord
    reduction: Reduction


def reduce_specimen(
    context: Context, reference: SpecimenRef, recipe: RecipeChoice, trial: Mapping[str, Any] | None = None
) -> ReducedSpecimen:
    """Reduce the specimen afresh, storing nothing. `trial` stands in for its overrides of the reduction."""
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        log_of(specimen)
        chosen = recipe_for(tx, specimen.description.campaign, recipe).recipe
        (task,) = tasks_for(tx, [specimen], chosen)
    task = task if trial is None else replace(task, override=trial)
    return ReducedSpecimen(specimen, task.curve.record(), task.reduce(chosen))
