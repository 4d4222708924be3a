"""Run solves here, in worker processes or on Dask, and put a solution in the form that is stored."""

import hashlib
import json
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from typing import Any, NamedTuple, TypeVar

import numpy as np

from jointlab.analyses.simulations import STRESSES_FILE, columns_of, path_file
from jointlab.context import Context
from jointlab.errors import ConvergenceError, JointlabError
from jointlab.parallel.cluster import map_on_cluster
from jointlab.parallel.workers import map_in_order, worker_count
from jointlab.simulation.base import Array, SimulationModel
from jointlab.workflows.simulate.request import SimulateRequest

Done = TypeVar("Done")

CURVE_FILE = "curve.csv"
CURVE_COLUMNS = ("Displacement (mm)", "Load (N)")


class PackedSolution(NamedTuple):
    #: `load`, `mode`, `values`, and the names of the `stress_paths`.
    outputs: Mapping[str, Any]
    files: Mapping[str, bytes]


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=asdict).encode()).hexdigest()


def solve_and_pack(model: SimulationModel, inputs: Any, constant: float | None) -> PackedSolution:
    solution = model.solve(inputs) if constant is None else model.solve(inputs, constant)
    if not np.isfinite([solution.load or 0, *solution.values.values()]).all():
        raise ConvergenceError("the solve gave a result that is not finite.")
    files = dict(solution.files)
    if solution.curve:
        files[CURVE_FILE] = _csv(CURVE_COLUMNS, solution.curve)
    if solution.stresses:
        files[STRESSES_FILE] = solution.stresses.packed()
    for name, path in solution.stress_paths.items():
        files[path_file(name)] = _csv(("Distance (mm)", "Stress (MPa)"), path)
    outputs = {"load": solution.load, "mode": solution.mode, "values": dict(solution.values)}
    return PackedSolution(outputs | {"stress_paths": list(solution.stress_paths)}, files)


def read_paths(model: SimulationModel, solution: PackedSolution, at: float | None) -> PackedSolution:
    """With the model's values at that distance along its stress paths."""
    if model.path_reading is None or at is None:
        return solution
    paths = {name: columns_of(solution.files[path_file(name)]) for name in solution.outputs["stress_paths"]}
    values = {**solution.outputs["values"], **model.path_reading.values(paths, at)}
    return PackedSolution({**solution.outputs, "values": values}, solution.files)


def _csv(headers: Sequence[str], columns: tuple[Array, Array]) -> bytes:
    lines = [headers, *(map(repr, row) for row in np.column_stack(columns).tolist())]
    return "".join(",".join(cells) + "\n" for cells in lines).encode()


def run_all(
    context: Context, request: SimulateRequest, step: str, tasks: Sequence[Callable[[], Done]], seconds: float
) -> Generator[Done | JointlabError, None, None]:
    """Each task's result or error, in order. Progress, which may stop the work, comes after the caller has it."""
    if not tasks:
        return
    context.observer.progress(step, 0, len(tasks))
    if request.scheduler:
        outcomes = map_on_cluster(_attempt, tasks, request.scheduler)
    else:
        outcomes = map_in_order(_attempt, tasks, min(worker_count(request.workers, seconds), len(tasks)))
    with closing(outcomes):
        for done, outcome in enumerate(outcomes, 1):
            yield outcome
            context.observer.progress(step, done, len(tasks))


def _attempt(task: Callable[[], Done]) -> Done | JointlabError:
    try:
        return task()
    except JointlabError as error:
        return error
    except Exception as error:  # one bad case never stops a sweep
        return ConvergenceError(f"the solve failed ({type(error).__name__}: {error}).")
