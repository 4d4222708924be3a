"""Evaluate each stored joint under each design model that applies to its materials."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from jointlab.analyses.design.embedment import Embedments
from jointlab.errors import UsageError
from jointlab.fields import DESIGN_FIELDS, RATIOS, SPECIMEN_FIELDS, Field
from jointlab.models.design import MODELS, DesignModel, Joint, ModelOutcome
from jointlab.models.design.joint import MEMBERS, MeasuredBearing, changed
from jointlab.reading.sheets import parse_assignments
from jointlab.reduction import Recipe
from jointlab.reduction.methods import METHODS
from jointlab.specimens.scope import Scope
from jointlab.store.conditions import Condition, Like
from jointlab.tables.table import Row
from jointlab.units import Dimension

_NOT_INPUTS = (
    "kind",
    "loading",
    "tested_on",
    "failure_mode",
    "notes",
    "stress_range",
    "load_range",
    "cycles",
    "run_out",
)
_INPUTS = [one for one in (*SPECIMEN_FIELDS, *RATIOS) if one.name not in _NOT_INPUTS]
_ABOUT = ("id", "campaign", "specimen", "configuration", "kind", "failure_modes", "excluded", "needs_review", "stale")
_RESULTS = (
    *dict.fromkeys(f"{name}_N" for model in MODELS.values() for name in model.predicts),
    "stiffness_N_per_mm",
    "slip_modulus_N_per_mm",
)
_JOINTS = Condition("kind", (Like("joint"), Like("simulated")))
#: Replicates share their fields, and so their predictions. This many are kept, to bound the memory.
_CACHE_SIZE = 2000


class Compared(NamedTuple):
    """One specimen under one model, or under none where no model is for it."""

    specimen: Row
    fields: Mapping[str, Any]
    model: DesignModel | None
    outcome: ModelOutcome
    #: The embedment tests as this specimen's campaign sees them, to predict a variant of it with.
    measured_bearing: MeasuredBearing

    @property
    def is_simulated(self) -> bool:
        return bool(self.specimen["kind"] == "simulated")

    @property
    def observed_modes(self) -> list[str]:
        """In the model's words, where it has its own."""
        terms = self.specimen["failure_modes"]
        return [self.model.word_for(term) for term in terms] if self.model else list(terms)

    @property
    def result(self) -> str | None:
        """The result that the prediction is set against."""
        names = self.model.predicts if self.model else ()
        return next((name for name in names if self.specimen[f"{name}_N"]), names[-1] if names else None)

    @property
    def tested(self) -> float | None:
        load: float | None = self.specimen[f"{result}_N"] if (result := self.result) else None
        return load if load and load > 0 else None


class Comparer:
    def __init__(self, scope: Scope, models: Sequence[str] = (), assume: Mapping[str, object] | None = None) -> None:
        """No `models` means all. `assume` holds values that replace the specimens' own, in this comparison only."""
        self.scope = scope
        self._models = choose_models(models)
        self._is_chosen = bool(models)
        self.assumed = _assumed_fields(assume or {})
        self._statements = [f"{name} is assumed to be {_shown(name, value)}." for name, value in self.assumed.items()]
        self.embedments = Embedments(scope)
        self._known: dict[tuple[Any, ...], tuple[dict[str, Any], list[tuple[DesignModel | None, ModelOutcome]]]] = {}
        self._inputs = {one.name: one.column for one in _INPUTS}
        self.unusable: list[Field] = []
        for own in DESIGN_FIELDS:
            alike = [extra for extra in scope.view.extras if extra.name.lower() == own.name]
            if usable := next((extra for extra in alike if _holds(extra, own)), None):
                self._inputs[own.name] = usable.column
            elif alike:
                self.unusable.append(own)

    def batches(self, also: Sequence[str] = ()) -> Iterator[list[Compared]]:
        """`also` names further columns that each `specimen` is to have."""
        columns = list(dict.fromkeys([*_ABOUT, *_RESULTS, *self._inputs.values(), *also]))
        for rows in self.scope.view.batches(self.scope.narrowed(_JOINTS), columns):
            yield [one for row in rows for one in self._compare(row)]

    def every(self, also: Sequence[str] = ()) -> list[Compared]:
        return [one for batch in self.batches(also) for one in batch]

    def _compare(self, row: Row) -> list[Compared]:
        values = [row[column] for column in self._inputs.values()]
        key, measured = (row["campaign"], *values), partial(self.embedments.bearing, row["campaign"])
        if key not in self._known:
            if len(self._known) >= _CACHE_SIZE:
                self._known.clear()
            fields = dict(zip(self._inputs, values, strict=True))
            fields = changed(fields, self.assumed) if self.assumed else fields
            self._known[key] = fields, self._outcomes(fields, measured, self.scope.recipe_of(row["campaign"]))
        fields, outcomes = self._known[key]
        return [Compared(row, fields, model, outcome, measured) for model, outcome in outcomes]

    def _outcomes(
        self, fields: Mapping[str, Any], measured: MeasuredBearing, recipe: Recipe
    ) -> list[tuple[DesignModel | None, ModelOutcome]]:
        joint = Joint(fields)
        found: list[tuple[DesignModel | None, ModelOutcome]] = []
        for model in self._models:
            if model.applies(joint):
                outcome = model.evaluate(fields, measured)
                caveat = _yield_caveat(model, recipe)
                stated = [*self._statements, *caveat, *outcome.assumptions]
                found.append((model, outcome._replace(assumptions=stated, warnings=[*caveat, *outcome.warnings])))
        if found or (self._is_chosen and any(model.applies(joint) for model in MODELS.values())):
            return found
        return [(None, _why_no_model(joint))]


def choose_models(names: Sequence[str]) -> list[DesignModel]:
    wanted = [name.lower() for name in names]
    if unknown := [name for name in wanted if name not in MODELS]:
        raise UsageError(f'There is no design model "{unknown[0]}".', f"The models are {', '.join(MODELS)}.")
    return [model for name, model in MODELS.items() if name in wanted or not wanted]


def _holds(extra: Field, own: Field) -> bool:
    """An angle needs no unit, but a force or a stress without one could be in anything."""
    same_unit = extra.dimension is own.dimension or (own.dimension, extra.dimension) == (
        Dimension.ANGLE,
        Dimension.NONE,
    )
    return same_unit and extra.type.replace("integer", "number") == own.type


def _assumed_fields(assume: Mapping[str, object]) -> dict[str, Any]:
    values = parse_assignments(assume)
    fields: dict[str, Any] = {**values.fields, **values.reported}
    for name, value in values.extras.items():
        own = next((own for own in DESIGN_FIELDS if name.lower() in (own.name, own.column.lower())), None)
        kind = "boolean" if isinstance(value, bool) else "number" if isinstance(value, int | float) else "text"
        if own and value is not None and kind != own.type:
            raise UsageError(f'{own.name} cannot be "{value}".', own.meaning)
        fields[own.name if own else name] = value
    usable = {one.name for one in (*_INPUTS, *DESIGN_FIELDS)}
    if unused := [name for name in fields if name not in usable]:
        raise UsageError(f"No design model reads {unused[0]}.", "Assume a field such as main_tensile_strength.")
    return fields


def _shown(name: str, value: Any) -> str:
    unit = next(one.dimension.unit for one in (*_INPUTS, *DESIGN_FIELDS) if one.name == name)
    return f"{value:g} {unit}".strip() if type(value) in (int, float) else "unknown" if value is None else str(value)


def _yield_caveat(model: DesignModel, recipe: Recipe) -> list[str]:
    is_offset = not METHODS[recipe.method].defines_yield and recipe.offset_fraction == 0.05
    if is_offset or "yield_load" not in model.predicts:
        return []
    return [f"The yield load is that of the recipe {recipe.name}, not the 5% offset."]


def _why_no_model(joint: Joint) -> ModelOutcome:
    main, side = (joint.get(f"{member}_material") for member in MEMBERS)
    if not main:
        return ModelOutcome(None, ["main_material"])
    unknown = [name for name, family in zip((main, side), joint.families(), strict=True) if name and not family]
    if unknown:
        return ModelOutcome(
            None, out_of_scope=f'"{unknown[0]}" is not known as wood, FRP or steel: add that word to it.'
        )
    fastened = f", joined by {joint.get('fastener')}" if joint.get("fastener") else ""
    return ModelOutcome(None, out_of_scope=f"No model is for {main} with {side or 'no side member'}{fastened}.")
