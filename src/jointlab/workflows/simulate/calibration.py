"""Calibrate a model's constant for each material, and measure how well it predicts a test that is left out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, geometric_mean
from typing import Any

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError
from jointlab.simulation.base import SimulationModel
from jointlab.wording import counted, listed
from jointlab.workflows.simulate.cases import SimulationCase, choose_sources, make_case
from jointlab.workflows.simulate.request import SimulateRequest
from jointlab.workflows.simulate.solving import digest, run_all

#: Dimensions that differ by less than this share are one size: a sheet rounds them, and replicates vary.
SAME_SIZE = 0.03

#: A model's name, and what it takes for one material.
MaterialKey = tuple[str, object]
#: By the hash of the tests: the constant, and the leave-one-out error.
KnownFits = Mapping[str, tuple[float, float | None]]


@dataclass(frozen=True)
class Calibration:
    tests: Sequence[SimulationCase]
    #: Of the model's version, and the tests' inputs and loads.
    tests_hash: str
    constant: float
    #: The mean absolute error, in percent, of each joint's tests when the constant comes from the others.
    leave_one_out_error: float | None

    def outside(self, case: SimulationCase) -> list[str]:
        """The fields in which a case lies outside the tests' range."""
        assert case.model and case.model.constant
        tested = [case.model.constant.geometry(test.inputs) for test in self.tests]
        return [
            name
            for name, value in case.model.constant.geometry(case.inputs).items()
            if not (values := [one[name] for one in tested if name in one])
            or not min(values) * (1 - SAME_SIZE) <= value <= max(values) * (1 + SAME_SIZE)
        ]

    def __str__(self) -> str:
        names = listed([test.source.label for test in self.tests], most=3)
        said = f"Constant {self.constant:.4g}, from {counted(len(self.tests), 'test')}: {names}."
        if self.leave_one_out_error is None:
            return said
        said += f" Leave-one-out error {self.leave_one_out_error:.1f}%"
        is_one_joint = not any(Calibration(self.tests[:1], "", 0, None).outside(test) for test in self.tests)
        return said + (", which is only the scatter of one joint's replicates." if is_one_joint else ".")


def material_key(case: SimulationCase) -> MaterialKey | None:
    """None where there is nothing to calibrate."""
    if case.problem or not case.model or not case.model.constant:
        return None
    return case.model.name, case.model.constant.material(case.inputs)


def calibrate(
    context: Context, request: SimulateRequest, cases: Sequence[SimulationCase], known: KnownFits
) -> dict[MaterialKey, Calibration | JointlabError]:
    """For the cases' materials that the request's calibration tests cover."""
    if not request.calibrate:
        return {}
    wanted = {key: case.model for case in cases if case.model and (key := material_key(case))}
    if not wanted:
        context.observer.warn("The model has no constant to calibrate, so the calibration tests are not used.")
        return {}
    found: dict[MaterialKey, Calibration | JointlabError] = {}
    for key, tests in _tests_by_material(context, request, {name for name, _ in wanted}).items():
        if model := wanted.get(key):
            tests_hash = digest(model.name, model.version, [(test.inputs, test.source.peak_load) for test in tests])
            try:
                found[key] = Calibration(
                    tests, tests_hash, *(known.get(tests_hash) or _fit(context, request, model, tests))
                )
            except InputError as error:
                found[key] = error
    return found


def _tests_by_material(
    context: Context, request: SimulateRequest, model_names: set[str]
) -> dict[MaterialKey, list[SimulationCase]]:
    remedy = "A test must match every calibration filter. For several tests, write specimen=A,B."
    by_material, left_out = defaultdict(list), defaultdict(list)
    for source in choose_sources(context, request.calibrate, "calibration test", remedy):
        for test in (make_case(source, {}, name) for name in sorted(model_names)):
            if source.excluded:
                left_out["It is excluded."].append(source.label)
            elif (source.peak_load or 0) <= 0:
                left_out["It has no peak_load."].append(source.label)
            elif key := material_key(test):
                by_material[key].append(test)
            else:
                left_out[str(test.problem)].append(source.label)
    reasons = [f"{listed(labels)}: {why}" for why, labels in left_out.items()]
    if not by_material:
        raise InputError("No calibration test can be used.", " ".join(reasons))
    for reason in reasons:
        context.observer.warn(f"Left out of the calibration, {reason}")
    if doubtful := [test.source.label for tests in by_material.values() for test in tests if test.source.needs_review]:
        context.observer.warn(f"The calibration uses tests that need review: {listed(doubtful)}.")
    return by_material


def _fit(
    context: Context, request: SimulateRequest, model: SimulationModel, tests: Sequence[SimulationCase]
) -> tuple[float, float | None]:
    """Each joint gives the constant that meets its tests' mean load, and the material's is their geometric mean."""
    assert model.constant
    by_joint: dict[Any, list[SimulationCase]] = defaultdict(list)
    for test in tests:
        by_joint[test.inputs].append(test)
    loads = [[test.source.peak_load or 0.0 for test in own] for own in by_joint.values()]

    def solved(step: str, tasks: Sequence[Any]) -> list[Any]:
        outcomes = list(run_all(context, request, step, tasks, model.seconds * len(tasks)))
        for own, outcome in zip(by_joint.values(), outcomes, strict=True):
            if isinstance(outcome, JointlabError):
                raise InputError(f"the calibration on {own[0].label} failed: {outcome.cause}", outcome.remedy)
        return outcomes

    tasks = [partial(model.constant.for_load, inputs, fmean(own)) for inputs, own in zip(by_joint, loads, strict=True)]
    constants = solved("Calibrating", tasks)
    if len(by_joint) > 1:
        others = [geometric_mean(_without(constants, at)) for at in range(len(constants))]
        checks = [partial(model.constant.loads, inputs, [one]) for inputs, one in zip(by_joint, others, strict=True)]
        predicted = solved("Leaving one out", checks)
        ratios = [load / tested for (load,), own in zip(predicted, loads, strict=True) for tested in own]
    else:
        # The constant of the other replicates gives their mean load, so there is nothing to solve.
        ratios = [fmean(_without(loads[0], at)) / tested for at, tested in enumerate(loads[0]) if len(tests) > 1]
    # Rounded, so that another machine's last digits make no new result.
    return float(f"{geometric_mean(constants):.6g}"), 100 * fmean(
        abs(ratio - 1) for ratio in ratios
    ) if ratios else None


def _without(values: Sequence[float], at: int) -> list[float]:
    return [*values[:at], *values[at + 1 :]]
