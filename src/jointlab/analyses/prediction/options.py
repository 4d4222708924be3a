"""Parse the options of `predict` into numbers in N, mm and degrees."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from jointlab.errors import InputError, UsageError
from jointlab.parsing.quantities import parse_quantity, typed_unit
from jointlab.units import Dimension, find_unit

Quantity = float | str
Quantities = Quantity | Iterable[Quantity]

#: The options that each answer reads, besides those that give the law.
OPTIONS_OF: dict[str, tuple[str, ...]] = {
    "load-slip": ("angle", "slip", "load"),
    "joint": ("bolts", "axial", "shear", "moment"),
    "moment-rotation": ("bolts", "axial", "shear"),
    "spring": ("angle", "bolts", "segments"),
}
DEFAULT_SEGMENTS, MAX_SEGMENTS = 8, 50
MAX_BOLTS, MAX_ANGLES, MAX_VALUES = 100, 19, 1000
#: A number outside these magnitudes is a typo, and would leave floating point no room.
_SMALLEST, _LARGEST = 1e-15, 1e18


class PredictOptions(TypedDict, total=False):
    """A number is in N, mm or degrees; text may carry any unit. A list may be text with commas."""

    #: A typed law; with `A90` and `B90`, the one along the grain.
    A: Quantity | None
    B: Quantity | None
    A90: Quantity | None
    B90: Quantity | None
    #: A joint type of Kim and Lee's Table 5, and the units to read it in, like "kgf,cm".
    kim_lee: str | None
    table_units: str | None
    #: Where the law's range ends, which sets the capacity.
    max_slip: Quantity | None
    show: str | None
    angle: Quantities | None
    slip: Quantities | None
    load: Quantities | None
    #: Each as (x, y) or "x,y", with x along the grain.
    bolts: str | Iterable[str | Sequence[Quantity]] | None
    axial: Quantity | None
    shear: Quantity | None
    moment: Quantity | None
    segments: int | None


@dataclass(frozen=True)
class LawRequest:
    #: (A, B) along the grain, then across it.
    typed: Sequence[tuple[float, float]]
    kim_lee: str | None
    table_units: str | None
    max_slip: float | None


@dataclass(frozen=True)
class PredictRequest:
    show: str
    angles: Sequence[float]
    slips: Sequence[float]
    loads: Sequence[float]
    bolts: Sequence[tuple[float, float]]
    #: N, V and M.
    actions: tuple[float, float, float]
    segments: int


def flag(name: str) -> str:
    """An option as the command line spells it."""
    return "--bolt" if name == "bolts" else "--" + name.replace("_", "-")


def parse_request(options: Mapping[str, Any]) -> tuple[LawRequest, PredictRequest]:
    if unknown := sorted(set(options) - set(PredictOptions.__annotations__)):
        raise UsageError(
            f'There is no option "{unknown[0]}".', f"The options are: {', '.join(PredictOptions.__annotations__)}."
        )
    listed = {name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()}
    given = {name: value for name, value in listed.items() if _parts(value)}
    return _law_request(given), _question(given)


def _law_request(given: Mapping[str, Any]) -> LawRequest:
    names = [name for name in ("A", "B", "A90", "B90") if name in given]
    if names not in ([], ["A", "B"], ["A", "B", "A90", "B90"]):
        raise UsageError("A typed law is incomplete.", "Give --A and --B; for across the grain, --A90 and --B90 too.")
    typed = [
        (_number(given[A], Dimension.FORCE, A), _number(given[B], Dimension.PER_LENGTH, B))
        for A, B in zip(names[::2], names[1::2], strict=True)
    ]
    if "table_units" in given and "kim_lee" not in given:
        raise UsageError("--table-units is for Kim and Lee's table.", "Give a typed value its unit: --A -4125kgf.")
    max_slip = _number(given["max_slip"], Dimension.LENGTH, "max_slip") if "max_slip" in given else None
    return LawRequest(typed, given.get("kim_lee"), given.get("table_units"), max_slip)


def _question(given: Mapping[str, Any]) -> PredictRequest:
    of_bolts = given.keys() & set(OPTIONS_OF["joint"])
    show = given.get("show") or ("spring" if "segments" in given else "joint" if of_bolts else "load-slip")
    if show not in OPTIONS_OF:
        raise UsageError(f'There is no "{show}" to show.', f"Choose one of {', '.join(OPTIONS_OF)}.")
    if idle := [name for names in OPTIONS_OF.values() for name in names if name in given.keys() - OPTIONS_OF[show]]:
        reads = ", ".join(map(flag, OPTIONS_OF[show]))
        raise UsageError(f"{flag(idle[0])} plays no part in --show {show}.", f"That reads {reads}.")
    if "bolts" in given and "angle" in given:
        raise UsageError("In a bolt group, each bolt finds its own angle to the grain.", "Leave out --angle.")
    if show in ("joint", "moment-rotation") and "bolts" not in given:
        raise UsageError("The joint has no bolts.", "Give each as --bolt X,Y, with x along the grain.")
    segments = given.get("segments", DEFAULT_SEGMENTS)
    if segments not in range(1, MAX_SEGMENTS + 1):
        raise UsageError(f"A spring cannot have {segments!r} segments.", f"Give from 1 to {MAX_SEGMENTS}.")
    slips, loads = _numbers(given, "slip", Dimension.LENGTH), _numbers(given, "load", Dimension.FORCE)
    if min([0, *slips, *loads]) < 0:
        raise UsageError("A slip or a load is negative.", "The law is the same both ways: give its size.")
    axial, shear = (_number(given.get(name, 0), Dimension.FORCE, name) for name in ("axial", "shear"))
    angles = _numbers(given, "angle", Dimension.ANGLE, MAX_ANGLES)
    actions = (axial, shear, _moment(given.get("moment", 0)))
    return PredictRequest(
        show, list(dict.fromkeys(angles)), slips, loads, _bolts(given.get("bolts")), actions, int(segments)
    )


def _parts(value: Any) -> list[Any]:
    """One value or several, as a list without the blank ones."""
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [one for one in values if one is not None and (not isinstance(one, str) or one.strip())]


def _number(value: Any, dimension: Dimension, name: str) -> float:
    try:
        number = parse_quantity(str(value), dimension)
    except InputError as error:
        raise UsageError(error.cause, error.remedy, flag(name)) from None
    if abs(number) > _LARGEST:
        raise UsageError(f'"{value}" is too large.', "Check the exponent.", flag(name))
    return number if abs(number) >= _SMALLEST else 0.0


def _numbers(given: Mapping[str, Any], name: str, dimension: Dimension, most: int = MAX_VALUES) -> list[float]:
    texts = _parts([text for part in _parts(given.get(name)) for text in str(part).split(",")])
    if len(texts) > most:
        raise UsageError(f"{len(texts):,} values are too many.", f"Give at most {most:,}.", flag(name))
    return _quantities(texts, dimension, name)


def _quantities(texts: Sequence[str], dimension: Dimension, name: str) -> list[float]:
    """In 10,20kN the first could be in N or in kN, so it is refused.

    >>> _quantities(["0", "2in"], Dimension.LENGTH, "slip"), _quantities(["5", "10N"], Dimension.FORCE, "load")
    ([0.0, 50.8], [5.0, 10.0])
    """
    numbers = [_number(text, dimension, name) for text in texts]
    units = list(map(typed_unit, texts))
    other = next((unit for unit in units if unit and _number(f"1 {unit}", dimension, name) != 1), None)
    bare = next((text for text, unit, number in zip(texts, units, numbers, strict=True) if number and not unit), None)
    if other and bare:
        cause = f"{bare.strip()} could be in {dimension.unit} or in {other}."
        raise UsageError(cause, "Give every value its unit.", flag(name))
    return numbers


def _moment(value: Any) -> float:
    """
    >>> [_moment(text) for text in ("2kNm", "2 kN*m", "-5e3", "3 N.mm")], round(_moment("1 ft-lb"), 1)
    ([2000000.0, 2000000.0, -5000.0, 3.0], 1355.8)
    """
    text = str(value).strip()
    match = re.fullmatch(r"(.{0,60}\d\.?\s*)([^\d\s.][^\d]{1,20})", text)
    if not match:
        return _number(text, Dimension.ENERGY, "moment")
    unit = re.sub(r"[\s*·.-]", "", match[2])
    for at in range(1, len(unit)):
        first, second = find_unit(unit[:at]), find_unit(unit[at:])
        if first and second and {first.dimension, second.dimension} == {Dimension.FORCE, Dimension.LENGTH}:
            return _number(match[1], Dimension.NONE, "moment") * first.factor * second.factor
    raise UsageError(f'"{match[2]}" is not a unit of moment.', "Use one like kNm, N*mm or kip-in.", "--moment")


def _bolts(value: Any) -> list[tuple[float, float]]:
    """
    >>> _bolts("0,0 0,2in"), _bolts(["1 1/2in,2in; 5,5", (7, 8)])
    ([(0.0, 0.0), (0.0, 50.8)], [(38.1, 50.8), (5.0, 5.0), (7.0, 8.0)])
    """
    pairs: list[Any] = []
    for part in _parts(value):
        if not isinstance(part, str):
            pairs.append([str(one) for one in _parts(part)])
            continue
        for text in _parts(part.split(";")):
            listed = re.sub(r", +", ",", text).split() if text.count(",") > 1 else [text]
            pairs += [one.split(",") for one in listed]
    if odd := [pair for pair in pairs if len(pair) != 2]:
        raise UsageError(f'"{",".join(odd[0])}" is not a position.', "Write X,Y, like 0,80 or 0,3in.", "--bolt")
    if len(pairs) > MAX_BOLTS:
        raise UsageError(f"{len(pairs):,} bolts are too many.", f"Give at most {MAX_BOLTS}.")
    lengths = [_quantities(pair, Dimension.LENGTH, "bolts") for pair in pairs]
    return [(x, y) for x, y in lengths]
