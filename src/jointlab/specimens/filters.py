"""Parse filters such as `diameter=0.5in`, `e_over_d=3..` and `configuration=S40*` into conditions."""

import difflib
import re
from collections.abc import Iterable, Sequence
from datetime import date

from jointlab.errors import InputError, UsageError
from jointlab.parsing.dates import parse_date_bound
from jointlab.parsing.ranges import parse_bound, parse_range, split_range
from jointlab.store.conditions import Between, Condition, Like
from jointlab.tables.catalogue import known_flags
from jointlab.tables.table import Column, find_column

#: Equal to the four digits that tables show: 0.164 in finds 4.166 mm, and 5.4 does not find 5.41.
EQUAL_WITHIN = 5e-4
#: The ends of a range allow for rounding alone, so that 38.1 / 12.7 counts as 3.
_ROUNDING = 1e-9

_FILTER = re.compile(r"(?P<name>[^=<>!]+)(?P<operator>>=|<=|!=|==|=|<|>)(?P<value>.*)", re.DOTALL)
_NO_VALUE = ("", "null")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_filter(text: str, columns: Sequence[Column]) -> Condition:
    match = _FILTER.fullmatch(text.strip())
    if not match:
        raise UsageError(f'"{text}" is not a filter.', "Write FIELD=VALUE, like diameter=12.7 or specimen=B-07.")
    column = find_column(match["name"], columns)
    operator, value = match["operator"], match["value"].strip()
    alternatives: list[Between | Like | bool | None]
    try:
        if operator.endswith("=") and operator[0] not in "<>":
            alternatives = [_alternative(part.strip(), column) for part in value.split(",")]
            if column.type == "text" and "," in value:
                alternatives.append(Like(value))
        else:
            alternatives = [_inequality(operator, value, column)]
    except InputError as error:
        raise UsageError(error.cause, error.remedy, f"Filter {text}") from None
    name = column.stem + column.dimension.suffix
    if name in ("failure_mode", "failure_modes"):
        alternatives += _standard_terms(value)
    # "Net-section on inner face" is found by its own words and by the standard term.
    return Condition(name, tuple(alternatives), operator == "!=", "failure_modes" if name == "failure_mode" else None)


def id_ranges(ids: Iterable[int]) -> list[str]:
    """
    >>> id_ranges([7, 1, 2, 3])
    ['1..3', '7..7']
    """
    present = set(ids)
    starts, ends = (sorted(one for one in present if one + step not in present) for step in (-1, 1))
    return [f"{start}..{end}" for start, end in zip(starts, ends, strict=True)]


def id_filter(ids: Iterable[int]) -> str:
    return f"id={','.join(id_ranges(ids))}"


def _standard_terms(text: str) -> list[Like]:
    """For single words such as the design codes' IIIs and shear-out, the terms that are stored."""
    from jointlab.reading.sheets import failure_modes

    words = [part for part in text.split(",") if re.fullmatch(r"[A-Za-z-]+", part.strip())]
    return [Like(term) for word in words for term in failure_modes(word)]


def _alternative(text: str, column: Column) -> Between | Like | bool | None:
    if text.lower() in _NO_VALUE:
        return None
    if column.type in ("text", "words"):
        if column.stem == "flags":
            _check_flag(text)
        return Like(text)
    if text == "*":
        return Between()
    if column.type == "boolean":
        if text.lower() not in _BOOLEANS:
            raise InputError(
                f'"{text}" is neither true nor false.', f"Write {column.name}=true or {column.name}=false."
            )
        return _BOOLEANS[text.lower()]
    if ends := split_range(text):
        return _range(*ends, column)
    if column.type == "date":
        return Between(parse_date_bound(text), parse_date_bound(text))
    number = parse_bound(text, column.dimension, column.factor)
    margin = abs(number) * (_ROUNDING if column.type == "integer" else EQUAL_WITHIN)
    return Between(number - margin, number + margin)


def _range(start: str, end: str, column: Column) -> Between:
    if column.type == "date":
        return Between(parse_date_bound(start) if start else None, parse_date_bound(end) if end else None)
    low, high = parse_range(start, end, column.dimension, column.factor)
    return Between(low and low - abs(low) * _ROUNDING, high and high + abs(high) * _ROUNDING)


def _inequality(operator: str, text: str, column: Column) -> Between:
    above, strict = operator[0] == ">", len(operator) == 1
    bound: float | date
    if column.type == "date":
        bound = parse_date_bound(text)
    elif column.type in ("number", "integer"):
        number = parse_bound(text, column.dimension, column.factor)
        bound = number + abs(number) * _ROUNDING * (1 if above == strict else -1)
    else:
        raise InputError(f"{column.name} holds no numbers, so {operator} does not apply.", "Use = or !=.")
    return Between(low=bound, strict=strict) if above else Between(high=bound, strict=strict)


def _check_flag(name: str) -> None:
    """A misspelt flag would match nothing, and so say that all is well."""
    flags = known_flags()
    if name.lower() not in flags and not {"*", "?"} & set(name):
        nearest = difflib.get_close_matches(name.lower(), flags, n=1)
        guess = f"Did you mean {nearest[0]}? " if nearest else ""
        raise InputError(f'there is no flag "{name}".', f"{guess}jointlab flags lists them all.")
