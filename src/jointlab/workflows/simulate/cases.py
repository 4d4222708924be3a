"""Turn the chosen specimens and the sweep into cases: a model, and its inputs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError, NotFoundError, UsageError
from jointlab.fields import RATIOS
from jointlab.fitting.refit import fit
from jointlab.fitting.request import FitRequest
from jointlab.models.design.joint import Joint, MissingFieldsError, changed
from jointlab.reading.sheets import check_fields
from jointlab.simulation.base import SimulationModel
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.specimens.scope import open_scope
from jointlab.store import specimens
from jointlab.store.conditions import Condition, Like
from jointlab.store.specimens import Description
from jointlab.workflows.simulate.request import SimulateRequest

#: These say what happened in a test, not what the joint is.
_OF_THE_TEST = ("configuration", "kind", "loading", "tested_on", "failure_mode", "notes", "cycles", "run_out")
_NOT_SIMULATED = Condition("kind", (Like("simulated"),), negated=True)
_IDS_AT_ONCE = 500


@dataclass(frozen=True)
class SourceSpecimen:
    """A stored specimen, with its peak load if it has been tested."""

    id: int
    description: Description
    peak_load: float | None
    excluded: bool
    needs_review: bool

    @property
    def label(self) -> str:
        return f"{self.description.campaign}/{self.description.name}"


@dataclass(frozen=True, eq=False)
class SimulationCase:
    """One specimen, at one point of the sweep. With a `problem`, it has no inputs."""

    source: SourceSpecimen
    variant: Mapping[str, float]
    fields: Mapping[str, Any]
    model: SimulationModel | None = None
    inputs: Any = None
    assumptions: Sequence[str] = ()
    is_other_material: bool = False
    problem: JointlabError | None = None
    #: Where its stress paths are read, if its model does so.
    at: float | None = None

    @property
    def variant_words(self) -> list[str]:
        return [f"{name}={value:.9g}" for name, value in self.variant.items()]

    @property
    def label(self) -> str:
        return " ".join([self.source.label, *self.variant_words])


def choose_sources(context: Context, filters: Sequence[str], what: str, remedy: str) -> list[SourceSpecimen]:
    """Simulated specimens are left out unless a filter names `kind`. Stale results are fitted first."""
    with context.store.reading() as tx:
        scope = open_scope(tx, filters)
        stale, on_fields = scope.view.count(scope.awaiting_fit), scope.filters_on_fields
    if stale:
        fit(context, FitRequest(on_fields))
    with context.store.reading() as tx:
        scope = open_scope(tx, filters)
        selection = scope.selection if scope.filters_on("kind") else scope.narrowed(_NOT_SIMULATED)
        rows = scope.view.rows(selection, ["id", "peak_load_N", "excluded", "needs_review"])
        if not rows:
            if scope.view.count(scope.selection):
                remedy = "Only simulated ones do: to take them, add kind=simulated."
            raise NotFoundError(f"No {what} matches {' '.join(filters)}".strip() + ".", remedy)
        stored = {
            one.id: one.description
            for start in range(0, len(rows), _IDS_AT_ONCE)
            for one in specimens.by_ids(tx, [row["id"] for row in rows[start : start + _IDS_AT_ONCE]])
        }
    return [
        SourceSpecimen(row["id"], stored[row["id"]], row["peak_load_N"], row["excluded"], row["needs_review"])
        for row in rows
    ]


def plan_cases(sources: Sequence[SourceSpecimen], request: SimulateRequest) -> list[SimulationCase]:
    """A sweep gives each distinct joint of a campaign once: its replicates would pass for independent results."""
    request.require_few(len(sources))
    cases = [make_case(source, variant, request.model) for source in sources for variant in request.variants]
    cases = [_read_at(case, request.at) for case in cases]
    if not request.sweep:
        return cases
    _require_effect(cases, request)
    distinct: dict[object, SimulationCase] = {}
    for case in cases:
        joint = (*case.variant.values(), str(case.problem)) if case.problem else case.inputs
        distinct.setdefault((case.source.description.campaign, joint), case)
    return list(distinct.values())


def _read_at(case: SimulationCase, at: float | None) -> SimulationCase:
    if case.problem or not case.model:
        return case
    if not (reading := case.model.path_reading):
        unused = [] if at is None else [f"--at is left out, since {case.model.name} has no stress paths."]
        return replace(case, assumptions=[*case.assumptions, *unused])
    at = reading.default if at is None else at
    if at > (length := reading.length(case.inputs)):
        problem = InputError(f"the plate ends {length:.4g} mm from the hole's edge.", "Give a shorter --at.")
        return replace(case, inputs=None, problem=problem)
    return replace(case, at=at)


def _require_effect(cases: Sequence[SimulationCase], request: SimulateRequest) -> None:
    for name, values in request.sweep.items():
        along = defaultdict(set)
        for case in cases:
            others = tuple(value for other, value in case.variant.items() if other != name)
            along[case.source.id, others].add(case.inputs or case)
        if len(values) > 1 and all(len(inputs) == 1 for inputs in along.values()):
            raise UsageError(f"Sweeping {name} changes nothing that the model reads.", "Leave it out of the sweep.")


def make_case(source: SourceSpecimen, variant: Mapping[str, float], model_name: str | None) -> SimulationCase:
    fields = _varied(
        {name: value for name, value in source.description.fields.items() if name not in _OF_THE_TEST}, variant
    )
    case, joint = SimulationCase(source, variant, fields), Joint(fields)
    try:
        family = joint.material("main").family
        model = SIMULATION_MODELS[model_name] if model_name else _default_model(joint, family)
        case = replace(case, model=model, is_other_material=family not in ("", model.family))
        check_fields(fields, "")
        return replace(case, inputs=model.read(joint), assumptions=joint.assumptions)
    except MissingFieldsError as error:
        remedy = "Give what is missing in the sheet, with ingest --set, or with jointlab edit."
        return replace(case, problem=InputError(error.cause, remedy))
    except InputError as error:
        return replace(case, problem=error)


def _default_model(joint: Joint, family: str) -> SimulationModel:
    family = family or joint.assume("frp", "main_material names no known material: taken as FRP.")
    for model in SIMULATION_MODELS.values():
        if model.is_default and model.family == family:
            return model
    material = joint.get("main_material") or family
    raise InputError(f"no model is made for a main_material of {material}.", "To try one all the same, give --model.")


def _varied(fields: Mapping[str, Any], variant: Mapping[str, float]) -> dict[str, Any]:
    """A swept bolt keeps its clearance, a swept ratio is stored as its length, and one row has no pitch."""
    varied = changed(fields, variant)
    if "diameter" in variant and "hole_diameter" not in variant and {"diameter", "hole_diameter"} <= fields.keys():
        varied["hole_diameter"] += variant["diameter"] - fields["diameter"]
    for ratio, length in RATIOS.items():
        if "diameter" in varied and ratio.name in variant:
            varied[length] = float(f"{varied.pop(ratio.name) * varied['diameter']:.12g}")
        elif "diameter" in variant and length in varied:
            varied.pop(ratio.name, None)
    for count, spacing in (("rows", "pitch"), ("columns", "gauge")):
        if variant.get(count) == 1:
            varied.pop(spacing, None)
    return varied
