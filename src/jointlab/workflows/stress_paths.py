"""Store a simulated specimen's stress path, and get its original file back."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from jointlab.analyses.fatigue.shift import stored_path
from jointlab.context import Context
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.reading import Limits
from jointlab.reading.sheets import Values
from jointlab.reading.stress_paths import PathOptions, read_stress_path
from jointlab.specimens.lookup import SpecimenRef, find_specimen
from jointlab.store import history, sources, specimens, stress_paths
from jointlab.store.database import Transaction
from jointlab.store.packing import pack_file
from jointlab.store.specimens import StoredSpecimen
from jointlab.workflows import descriptions


def add_stress_path(
    context: Context,
    reference: SpecimenRef,
    file: str | Path | tuple[str, bytes],
    given: Mapping[str, str | None],
    campaign: str | None,
) -> str:
    """Store a path. With `campaign`, a specimen that is not there yet is made. Gives what was done."""
    try:
        name, data = file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes())
    except OSError as error:
        raise InputError(f"{error.strerror}.", "Check the path and your permissions.", str(file)) from None
    options = PathOptions(**given)
    path = read_stress_path(data, name, options, Limits.from_environment())
    context.store.open(create=campaign is not None)
    with context.store.writing() as tx:
        specimen = _simulated(tx, reference, campaign, context.author)
        old = stress_paths.in_use(tx, specimen.id)
        detail = f"{name}: {len(path.distance)} points, {path.read_as}"
        if old and np.array_equal(old.distance, path.distance) and np.array_equal(old.stress, path.stress):
            return f"{specimen.label}: this stress path is stored already."
        action = "stress path replaced" if old else "stress path added"
        stress_paths.add(tx, specimen.id, pack_file(name, data), options.as_dict(), path.distance, path.stress)
        history.record(tx, specimen.id, context.author, action, detail)
    for warning in path.warnings:
        context.observer.warn(warning)
    return f"{specimen.label}: {action}, {detail}."


def _simulated(tx: Transaction, reference: SpecimenRef, campaign: str | None, author: str) -> StoredSpecimen:
    try:
        specimen = find_specimen(tx, reference if campaign is None else f"{campaign.strip()}/{reference}")
    except NotFoundError as error:
        if campaign is None:
            raise NotFoundError(error.cause, f"{error.remedy} To make a new one, give --campaign.") from None
        blank = descriptions.blank(campaign, str(reference))
        new, _ = descriptions.with_values(blank, Values({"kind": "simulated"}), str(reference))
        specimen = find_specimen(tx, specimens.add(tx, new))
        history.record(tx, specimen.id, author, "added", "for its stress path")
    if specimen.description.fields.get("kind") != "simulated":
        remedy = "If it is a model, say so first: jointlab edit SPECIMEN kind=simulated."
        raise UsageError("a stress path belongs to a simulated specimen, and this is a test.", remedy, specimen.label)
    return specimen


def original_stress_path(context: Context, reference: SpecimenRef) -> tuple[str, bytes]:
    with context.store.reading() as tx:
        path = stored_path(tx, find_specimen(tx, reference))
        return path.file_name, sources.original(tx, path.source_sha256)
