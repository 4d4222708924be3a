"""The inputs of a result and their hash, which decides whether a stored result is stale."""

import hashlib
import json
from collections.abc import Collection, Sequence
from typing import Any

from jointlab.fitting.task import FitTask
from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.specimens.accepted_inputs import changed_since
from jointlab.specimens.recipes import parse_stored
from jointlab.store import curves, recipes, results, specimens
from jointlab.store.database import Transaction
from jointlab.store.results import LatestResult
from jointlab.store.review import acceptances
from jointlab.store.specimens import StoredSpecimen

#: These overrides act on which curve is used and on the statistics, not on the reduction.
_NOT_REDUCTION_OVERRIDES = ("channels", "exclude")


def override_of(specimen: StoredSpecimen) -> dict[str, Any]:
    own = (override for override in specimen.overrides if override.kind not in _NOT_REDUCTION_OVERRIDES)
    return {name: value for override in own for name, value in override.value.items()}


def _fields_used(specimen: StoredSpecimen, recipe: Recipe) -> dict[str, Any]:
    return {name: specimen.description.fields.get(name) for name in recipe.fields_used}


def input_hash(specimen: StoredSpecimen, recipe: Recipe) -> str:
    curve = specimen.curve and (specimen.curve.facts.digest, specimen.curve.facts.flags)
    inputs = [ALGORITHM_VERSION, recipe.digest, curve, _fields_used(specimen, recipe), override_of(specimen)]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()


def tasks_for(tx: Transaction, chosen: Sequence[StoredSpecimen], recipe: Recipe) -> list[FitTask]:
    """Each specimen must have a curve. A task holds only the fields that the hash covers."""
    packed = curves.packed(tx, [specimen.curve for specimen in chosen if specimen.curve])
    return [
        FitTask(curve, _fields_used(specimen, recipe), override_of(specimen))
        for specimen, curve in zip(chosen, packed, strict=True)
    ]


def known_results(tx: Transaction, specimen_ids: Collection[int]) -> dict[tuple[int, str], int]:
    """The newest result for each (specimen, input hash)."""
    return {(result.specimen_id, result.input_hash): result.id for result in results.identities(tx, specimen_ids)}


def mark_changed(tx: Transaction, specimen_ids: Collection[int]) -> None:
    """Call after any change to specimens. Where their inputs changed, results become stale and acceptances lapse."""
    if not specimen_ids:
        return
    for specimen_id in specimen_ids:
        specimens.count_revision(tx, specimen_id)
    known = known_results(tx, specimen_ids)
    accepted = acceptances.open_of(tx, specimen_ids)
    changed = specimens.by_ids(tx, specimen_ids) if known or accepted else []
    for specimen in changed:
        if specimen.id in accepted and not changed_since(specimen, accepted[specimen.id].inputs):
            acceptances.renew(tx, specimen.id, specimen.revision)
    pointers = [
        LatestResult(specimen.id, stored.id, result_id, specimen.revision)
        for stored in recipes.every(tx)
        for specimen in changed
        if (result_id := known.get((specimen.id, input_hash(specimen, parse_stored(stored)))))
    ]
    results.point(tx, pointers)
