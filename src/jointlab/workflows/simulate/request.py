"""What `simulate` is asked to do, checked before any work."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from jointlab.analyses.fatigue.categories import quantity
from jointlab.arguments import Filters, flatten
from jointlab.errors import UsageError
from jointlab.fields import RATIOS, SETTABLE
from jointlab.reading.sheets import parse_assignments
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.units import Dimension

#: Texts like "e_over_d=1,2,3", or values by field.
Sweep = str | Sequence[str] | Mapping[str, object] | None

#: Hours of work: more is likelier a slip than a wish.
MAX_CASES = 20_000


@dataclass(frozen=True)
class SimulateRequest:
    filters: Sequence[str]
    #: None is each material's default.
    model: str | None
    calibrate: Sequence[str]
    #: The values of each swept field, in N, mm and MPa.
    sweep: Mapping[str, Sequence[float]]
    workers: int | None = None
    scheduler: str | None = None
    #: In mm from the hole's edge, where stress paths are read. None is the model's default.
    at: float | None = None

    @property
    def variants(self) -> list[dict[str, float]]:
        """Every combination of the swept values. Without a sweep, the one that changes nothing."""
        return [dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values())]

    def require_few(self, specimens: int) -> None:
        if (count := specimens * math.prod(map(len, self.sweep.values()))) > MAX_CASES:
            raise UsageError(f"That is {count:,} simulations.", f"Narrow the filters or the sweep to {MAX_CASES:,}.")


def simulate_request(
    filters: Sequence[Filters],
    model: str | None = None,
    calibrate: Filters = (),
    sweep: Sweep = None,
    workers: int | None = None,
    scheduler: str | None = None,
    at: str | float | None = None,
) -> SimulateRequest:
    if model and model.lower() not in SIMULATION_MODELS:
        raise UsageError(f'There is no simulation model "{model}".', f"The models are {', '.join(SIMULATION_MODELS)}.")
    chosen = model.lower() if model else None
    distance = quantity(at, Dimension.LENGTH, "--at", may_be_zero=True)
    request = SimulateRequest(
        flatten(filters), chosen, flatten([calibrate]), _sweep(sweep), workers, scheduler, distance
    )
    request.require_few(1)
    return request


def simulation_models() -> dict[str, str]:
    """Each model's summary, by its name."""
    return {name: model.summary for name, model in SIMULATION_MODELS.items()}


def _sweep(sweep: Sweep) -> dict[str, list[float]]:
    texts = [sweep] if isinstance(sweep, str) else sweep or ()
    pairs = texts.items() if isinstance(texts, Mapping) else (text.partition("=")[::2] for text in texts)
    swept: dict[str, list[float]] = {}
    for header, given in pairs:
        cells = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
        parsed = [_swept_value(header, cell) for cell in list(cells) or [""]]
        name, *other_names = dict.fromkeys(name for name, _ in parsed)
        if other_names:
            raise UsageError(f"The sweep of {header} mixes lengths and multiples of d.", "Give one or the other.")
        if any(_length(name) == _length(other) for other in swept):
            raise UsageError(f"{_length(name)} is swept twice.", "Give all its values together, like e_over_d=1,2,3.")
        swept[name] = list(dict.fromkeys(value for _, value in parsed))
    return swept


def _swept_value(header: str, cell: object) -> tuple[str, float]:
    fields = parse_assignments({header: cell}).fields
    for name, value in fields.items():
        if isinstance(value, int | float) and SETTABLE[name].type in ("number", "integer"):
            return name, value
    raise UsageError(
        "a sweep takes a numeric field and its values.", "Write it like e_over_d=1,2,3.", f"Sweep {header}={cell}"
    )


def _length(name: str) -> str:
    """The length of which a field is the ratio, else the field itself."""
    return RATIOS.get(SETTABLE[name], name)
