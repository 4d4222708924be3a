"""The `DesignModel` interface and its results."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jointlab.errors import InputError
from jointlab.models.design.joint import Joint, MeasuredBearing, MissingFieldsError

__all__ = ["DesignModel", "ModeStrength", "ModelOutcome", "NominalStrength", "between", "require_positive", "weakest"]


class ModeStrength(NamedTuple):
    """The whole joint's strength in one mode, in N."""

    mode: str
    #: Where the standard or paper has it, and for which member.
    equation: str
    load: float
    #: False where the standard says to leave the mode out.
    counted: bool = True


class NominalStrength(NamedTuple):
    load: float
    #: The strength that governs; two where the standard interpolates, or the fasteners differ.
    governing: tuple[ModeStrength, ...]
    strengths: Sequence[ModeStrength]
    #: The whole joint's slip modulus in N/mm, where the standard gives one.
    stiffness: float | None = None

    @property
    def modes(self) -> list[str]:
        return list(dict.fromkeys(strength.mode for strength in self.governing))

    @property
    def mode(self) -> str:
        return "+".join(self.modes)


class ModelOutcome(NamedTuple):
    """A prediction, or why there is none: fields are `missing`, or the joint is `out_of_scope`."""

    prediction: NominalStrength | None
    missing: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    out_of_scope: str | None = None
    #: Those of the assumptions that put the prediction in doubt.
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class DesignModel:
    name: str
    title: str
    #: The results that it predicts, by name. The first that a specimen has is its tested load.
    predicts: tuple[str, ...]
    #: Each of its modes, with the terms of `failure_modes` that agree with it. The first means the same.
    modes: Mapping[str, tuple[str, ...]]
    applies: Callable[[Joint], bool]
    predict: Callable[[Joint], NominalStrength]
    #: Whether its mode depends on the end or side distance, so that it has a failure-mode map.
    has_map: bool = False
    #: Its name in a figure, if not the first two words of its title.
    short_title: str = ""

    @property
    def label(self) -> str:
        return self.short_title or " ".join(self.title.split()[:2])

    def word_for(self, term: str) -> str:
        """A term of `failure_modes` as this model would say it."""
        same = (mode for mode, terms in self.modes.items() if terms[:1] == (term,))
        return next(same, term.removeprefix("mode-"))

    def evaluate(self, fields: Mapping[str, Any], measured_bearing: MeasuredBearing | None = None) -> ModelOutcome:
        """The model on a specimen's fields, by name and in N, mm and MPa. It never raises."""
        joint = Joint(fields, measured_bearing)
        try:
            prediction = self.predict(joint)
            for strength in prediction.strengths:
                require_positive(**{f"the strength in {strength.mode}": strength.load})
            require_positive(stiffness=prediction.stiffness or 1.0)
        except MissingFieldsError:
            return ModelOutcome(None, joint.missing)
        except InputError as error:
            return ModelOutcome(None, joint.missing, out_of_scope=str(error))
        except (ArithmeticError, ValueError):
            return ModelOutcome(None, joint.missing, out_of_scope="The fields are too large or small to compute with.")
        return ModelOutcome(prediction, (), joint.assumptions, warnings=joint.warnings)


def weakest(strengths: Iterable[ModeStrength]) -> NominalStrength:
    every = list(strengths)
    least = min((strength for strength in every if strength.counted), key=lambda strength: strength.load)
    return NominalStrength(least.load, (least,), every)


def between(low: NominalStrength, high: NominalStrength, share: float) -> NominalStrength:
    """A straight line from one case, at `share` 0, to the other, at 1. Beyond them, the nearer case."""
    if not 0 < share < 1:
        return low if share <= 0 else high
    return NominalStrength(
        low.load + share * (high.load - low.load),
        tuple(dict.fromkeys((*low.governing, *high.governing))),
        list(dict.fromkeys((*low.strengths, *high.strengths))),
    )


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"The formula needs {name.replace('_', ' ')} to be positive, and it is {value:.4g}.")
