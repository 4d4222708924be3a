"""Store a deposit's specimens, with their overrides, photos and acceptances."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC

import numpy as np

from jointlab.context import Context
from jointlab.fitting.inputs import input_hash, tasks_for
from jointlab.fitting.task import FitOutput, fit_all
from jointlab.reduction import ALGORITHM_VERSION, all_results
from jointlab.specimens.accepted_inputs import accepted_inputs
from jointlab.specimens.recipes import ChosenRecipe, recipe_for
from jointlab.store import curves, history, origins, overrides, results, sources, specimens, stress_paths
from jointlab.store.database import Transaction
from jointlab.store.origins import SpecimenOrigin
from jointlab.store.results import LatestResult, NewResult
from jointlab.store.review import acceptances, photos
from jointlab.store.review.acceptances import StoredAcceptance
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.catalogue import needs_review
from jointlab.workflows.deposit.records import AcceptanceRecord
from jointlab.workflows.deposit.unpacking import UnpackedSpecimen
from jointlab.workflows.descriptions import with_reason

#: Another processor or NumPy may round the last digits of a fit differently.
_RELATIVE_TOLERANCE = 1e-6


def store_specimens(
    context: Context, tx: Transaction, batch: Sequence[UnpackedSpecimen], deposit: str
) -> Sequence[int]:
    sources.keep(tx, *(file for one in batch for file in one.files.values()))
    ids = specimens.add_all(tx, [one.description for one in batch])
    by_id = dict(zip(ids, batch, strict=True))
    origins.add(tx, {at: SpecimenOrigin(one.description.campaign, one.description.name) for at, one in by_id.items()})
    history.record_all(tx, context.author, "added", dict.fromkeys(ids, f"from {deposit}"))
    curves.add(tx, {at: one.curves[0] for at, one in by_id.items() if one.curves})
    for specimen_id, one in by_id.items():
        if len(one.curves) > 1:
            curves.retire(tx, specimen_id, replaced=False)
            curves.add(tx, {specimen_id: one.curves[1]}, "override")
        for own in one.record.overrides:
            overrides.add(tx, specimen_id, own.kind, own.value, own.reason, own.author, own.at.astimezone(UTC))
            detail = f"{with_reason(overrides.describe(own.value), own.reason)}; by {own.author}, says {deposit}"
            history.record(tx, specimen_id, context.author, "override", detail)
        for photo, media_type in one.photos:
            photos.add(tx, specimen_id, photo, media_type, context.author)
        if path := one.record.stress_path:
            points = np.array([path.distance_mm, path.stress_MPa])
            stress_paths.add(tx, specimen_id, one.files[path.file.sha256], {}, points[0], points[1])
    return ids


def store_acceptance(
    context: Context, tx: Transaction, specimen_id: int, record: AcceptanceRecord, job_id: int, deposit: str
) -> bool:
    """Gives whether it holds here. A name is never put on other numbers than it was given to."""
    (specimen,) = specimens.by_ids(tx, [specimen_id])
    chosen = recipe_for(tx, specimen.description.campaign)
    result_id = _accepted_result(tx, specimen, chosen, record, job_id) if specimen.curve else None
    if specimen.curve and result_id is None:
        return False
    inputs = accepted_inputs(specimen, chosen.recipe.fields_used if specimen.curve else ())
    basis = (specimen_id, result_id, chosen.id if specimen.curve else None, inputs, specimen.revision)
    acceptances.add(tx, StoredAcceptance(*basis, record.reason, record.author, record.at.astimezone(UTC)))
    detail = with_reason(f"by {record.author}, says {deposit}", record.reason)
    history.record(tx, specimen_id, context.author, "accepted", detail)
    return True


def _accepted_result(
    tx: Transaction, specimen: StoredSpecimen, chosen: ChosenRecipe, record: AcceptanceRecord, job_id: int
) -> int | None:
    """An earlier algorithm's result is taken as it stands. Any other must come out of a fit."""
    assert specimen.curve and chosen.id
    if record.algorithm_version and record.algorithm_version < ALGORITHM_VERSION:
        algorithm, key = record.algorithm_version, f"deposited with algorithm {record.algorithm_version}"
        values = {one.column: record.values.get(one.column) for one in all_results()}
        sample = record.ab_sample and np.array(record.ab_sample, dtype="<f8").T.tobytes()
        output = FitOutput(values, record.flags, needs_review(record.flags), ab_sample=sample or None)
    else:
        algorithm, key = ALGORITHM_VERSION, input_hash(specimen, chosen.recipe)
        (output,) = fit_all((chosen.recipe, tasks_for(tx, [specimen], chosen.recipe)))
        if output.error or not _agree(output.values, record.values):
            return None
    new = NewResult(specimen.id, specimen.curve.id, algorithm, key, **vars(output))
    (result_id,) = results.keep(tx, [new], chosen.id, job_id)
    results.point(tx, [LatestResult(specimen.id, chosen.id, result_id, specimen.revision)])
    return result_id


def _agree(fitted: Mapping[str, float | None], accepted: Mapping[str, float]) -> bool:
    found = {name: value for name, value in fitted.items() if value is not None}
    return found.keys() == accepted.keys() and all(
        math.isclose(value, accepted[name], rel_tol=_RELATIVE_TOLERANCE, abs_tol=1e-9) for name, value in found.items()
    )
