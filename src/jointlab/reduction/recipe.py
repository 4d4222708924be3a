"""The recipe: the choices that a user makes about the reduction, and its TOML file."""

import difflib
import hashlib
import json
import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Real
from typing import Any

from jointlab.errors import UsageError
from jointlab.reduction.laws import LAW_NAMES
from jointlab.reduction.methods import DEFAULT_METHOD, METHODS
from jointlab.toml_files import parse_toml


def _choice(default: Any, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning})


def _number(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning, "number": (low, high)})


def _span(low: float, high: float, meaning: str) -> Any:
    return field(default=None, metadata={"help": meaning, "span": (low, high)})


@dataclass(frozen=True)
class Recipe:
    """How curves are reduced. Lengths are in mm, loads in N, and a fraction of 0.05 is 5%.

    >>> Recipe(name="two-percent", offset_fraction=0.02).digest == Recipe().digest
    False
    """

    name: str = _choice(DEFAULT_METHOD, "What results made with this recipe are labelled. It changes no number.")
    method: str = _choice(DEFAULT_METHOD, "The standard or method that defines the yield and adds its own results.")
    offset_fraction: float = _number(0.05, 1e-4, 0.5, "Offset of the yield line, as a fraction of the diameter.")
    proportional_tolerance: float = _number(
        0.02, 1e-4, 0.5, "The proportional limit is where the curve falls this fraction below the line for good."
    )
    limit_disp_mm: float = _number(15.0, 0.01, 1e4, "The limit load and the A/B fit go no further than this.")
    window: tuple[float, float] | None = _span(
        0.0, 1.0, "Fit the line between these fractions of the peak, such as [0.1, 0.4]; [] finds the linear portion."
    )
    first_peak_drop: float = _number(0.05, 1e-3, 0.95, "The fall in load, as a fraction, that marks a first peak.")
    ab_drop: float = _number(0.2, 1e-3, 0.95, "The A/B fit ends at a peak that a fall of this fraction follows.")
    ultimate_fraction: float = _number(
        0.8, 0.05, 0.999, "The ultimate displacement is where the load has fallen to this fraction of the peak."
    )
    find_slip: bool = _choice(True, "Look for a slip plateau, and close its gap.")
    tare: bool = _choice(False, "Take the load at the start of the record off every load.")
    compliance_mm_per_N: float = _number(
        0.0, 0.0, 0.1, "The machine's own deflection under 1 N, which is taken off the displacement."
    )
    wide_yield_range: float = _number(
        0.3, 1e-3, 10.0, "Ask for review when yield_high − yield_low is more than this fraction of the yield."
    )
    min_ab_r2: float = _number(0.9, 0.0, 1.0, "Flag an A/B fit whose r² is below this.")
    rate_mm_per_min: tuple[float, float] | None = _span(
        0.0, 1e6, "Flag a loading rate outside this range, such as [0.5, 1.5], when time is known; [] checks nothing."
    )
    time_to_peak_min: tuple[float, float] | None = _span(
        0.0, 1e6, "Flag a time to peak outside this range, such as [5, 20], when time is known; [] checks nothing."
    )
    laws: tuple[str, ...] = _choice((), f"Further load–slip laws to fit, from: {', '.join(LAW_NAMES)}.")
    settings: Mapping[str, float | None] = field(
        default_factory=dict, hash=False, metadata={"help": "The method's own constants."}
    )

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise UsageError(f"A recipe's name must be one line of text, not {self.name!r}.")
        _require_known("method", self.method, METHODS)
        for spec in fields(self):
            value = getattr(self, spec.name)
            if "number" in spec.metadata:
                object.__setattr__(self, spec.name, _checked_number(spec.name, value, *spec.metadata["number"]))
            elif "span" in spec.metadata:
                object.__setattr__(self, spec.name, _checked_span(spec.name, value, *spec.metadata["span"]))
            elif isinstance(spec.default, bool) and not isinstance(value, bool):
                raise UsageError(f"{spec.name} must be true or false, not {value!r}.")
        object.__setattr__(self, "laws", _checked_laws(self.laws))
        object.__setattr__(self, "settings", _checked_settings(self.method, self.settings))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of everything that affects a result, which the name does not."""
        content = {spec.name: getattr(self, spec.name) for spec in fields(self) if spec.name != "name"}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def fields_used(self) -> tuple[str, ...]:
        """The specimen fields that results made with this recipe depend on."""
        return tuple(dict.fromkeys(("diameter", "hole_diameter", *METHODS[self.method].fields)))

    def to_toml(self) -> str:
        """The whole recipe as a commented TOML file, which `parse_recipe` reads back."""
        blocks = []
        for spec in fields(self):
            comment = textwrap.fill(spec.metadata["help"], 100, initial_indent="# ", subsequent_indent="# ")
            if spec.name != "settings":
                blocks.append(f"{comment}\n{spec.name} = {_toml(getattr(self, spec.name))}")
            elif self.settings:
                lines = [f"# {k} is not set" if v is None else f"{k} = {_toml(v)}" for k, v in self.settings.items()]
                blocks.append("\n".join([comment, "[settings]", *lines]))
        return "\n\n".join(blocks) + "\n"


def builtin_recipes() -> dict[str, Recipe]:
    """A recipe for each method, under its name, and `kim-lee`: the default with that paper's loading rate."""
    recipes = {name: _method_recipe(name, {"name": name}) for name in METHODS}
    recipes["kim-lee"] = Recipe(name="kim-lee", rate_mm_per_min=(0.5, 1.5), time_to_peak_min=(5.0, 20.0))
    return recipes


def parse_recipe(text: str, place: str = "", default_name: str = "custom") -> Recipe:
    """Read a recipe's TOML. What it leaves out comes from the built-in recipe of its method.

    >>> parse_recipe("offset_fraction = 0.02", "two.toml", "two").offset_fraction
    0.02
    """
    try:
        given = parse_toml(text)
    except ValueError as error:
        raise UsageError(f"This is not valid TOML: {error}.", "Write one `key = value` a line.", place) from None
    try:
        method = given.get("method", DEFAULT_METHOD)
        _require_known("method", method, METHODS)
        for key in given:
            if key in METHODS[method].settings:
                raise UsageError(f"{key} is a constant of the method {method}.", "Put it under [settings].")
            _require_known("recipe key", key, [spec.name for spec in fields(Recipe)])
        return _method_recipe(method, {"name": default_name, **given})
    except UsageError as error:
        raise UsageError(error.cause, error.remedy, place) from None
    except (ValueError, OverflowError, RecursionError):  # valid TOML can hold what Python will not convert or print
        raise UsageError("a value is absurdly long.", "Write one plain `key = value` a line.", place) from None


def _method_recipe(method: str, given: Mapping[str, Any]) -> Recipe:
    values: dict[str, Any] = {**METHODS[method].recipe, **given, "method": method}
    return Recipe(**values)


def _require_known(kind: str, name: object, known: Iterable[str]) -> None:
    names = list(known)
    if name not in names:
        nearest = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
        choices = f"Choose from {', '.join(names)}." if names else "It has none."
        raise UsageError(f"There is no {kind} {name!r}.", f"Did you mean {nearest[0]}?" if nearest else choices)


def _checked_number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise UsageError(f"{name} must be a number, not {value!r}.", "Write it without quotes or a unit.")
    number = float(value)
    if not (math.isfinite(number) and low <= number <= high):
        as_fraction = high <= 1 and low <= number / 100 <= high and not name.endswith("_N")
        remedy = f"For {number:g}%, write {number / 100:g}." if as_fraction else ""
        raise UsageError(f"{name} is {number:g}, but must lie between {low:g} and {high:g}.", remedy)
    return number + 0.0  # −0.0 would hash differently


def _checked_span(name: str, value: object, low: float, high: float) -> tuple[float, float] | None:
    if value is None or value in ((), []):
        return None
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise UsageError(f"{name} must be two numbers in brackets, or [], not {value!r}.")
    start, end = (_checked_number(name, number, low, high) for number in value)
    if start >= end:
        raise UsageError(f"{name} runs from {start:g} to {end:g}.", "Give the smaller number first.")
    return start, end


def _checked_laws(laws: object) -> tuple[str, ...]:
    if not isinstance(laws, list | tuple):
        raise UsageError(f"laws must be a list of names, not {laws!r}.", f'Write laws = ["{LAW_NAMES[0]}"].')
    for law in laws:
        _require_known("law", law, LAW_NAMES)
    return tuple(law for law in LAW_NAMES if law in laws)


def _checked_settings(method: str, given: object) -> dict[str, float | None]:
    if not isinstance(given, Mapping):
        raise UsageError(f"settings must be a table, not {given!r}.", "Put them on the lines under [settings].")
    settings = dict(METHODS[method].settings)
    for key, value in given.items():
        _require_known(f"{method} setting", key, settings)
        if value is not None or settings[key] is not None:
            settings[key] = _checked_number(key, value, 1e-9, 1.0 if key.endswith("fraction") else 1e12)
    return {key: None if value is None else float(value) for key, value in settings.items()}


def _toml(value: object) -> str:
    """JSON and TOML spell numbers, booleans, strings and lists alike."""
    return json.dumps([] if value is None else value, ensure_ascii=False)


DEFAULT_RECIPE = Recipe()
