"""Group fatigue tests into details, each of which gets one S–N line."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from statistics import median_low
from typing import Any

from jointlab.analyses.fatigue.stress_ranges import FatigueTest
from jointlab.fields import RATIOS, SETTABLE, Field
from jointlab.models.fatigue.sn_line import SAME_LEVEL_RATIO
from jointlab.specimens.configuration_names import configuration_name
from jointlab.specimens.groups import group_value, in_order, key_values
from jointlab.tables.display import four_digits
from jointlab.tables.table import Row
from jointlab.wording import listed

_DEFINING = [field for field in SETTABLE.values() if field.defines_configuration]
_DEFINING_VALUES = itemgetter(*(field.column for field in _DEFINING))
# Measured sizes scatter by a percent or two, and nominal ones lie 5% or more apart (12 and 12.7 mm).
_SAME_SIZE = 0.03
# Tightening scatters far more than machining.
_SAME_PRETENSION = 0.10
# Ratios from measured loads scatter by about 0.01, and nominal ones lie 0.05 or more apart.
_SAME_RATIO = 0.025

_UNDESCRIBED = configuration_name({"kind": "fatigue"})

Tests = list[FatigueTest]


@dataclass(frozen=True)
class Group:
    key: Row
    tests: Tests
    #: Whether configurations were joined because each is just a stress level.
    joins_levels: bool = False
    #: Whether only its sheet parts it from another group.
    is_one_sheet: bool = False

    @property
    def label(self) -> str:
        parts = [
            _label_part(name, value)
            for name, value in self.key.items()
            if value not in (None, []) and (name, value) != ("configuration", _UNDESCRIBED)
        ]
        return ", ".join(parts) or "tests without " + " or ".join(self.key)


def _label_part(name: str, value: Any) -> str:
    """
    >>> [_label_part(*pair) for pair in (("pretension_N", 142_500.0), ("stress_ratio", 0.1), ("painted", True))]
    ['pretension_N 142500', 'R 0.1', 'painted true']
    """
    if isinstance(value, bool):
        return f"{name} {str(value).lower()}"
    if isinstance(value, int | float):
        return f"{'R' if name == 'stress_ratio' else name} {four_digits(value)}"
    return " ".join(value) if isinstance(value, list) else str(value)


def by_fields(tests: Tests, names: Sequence[str]) -> list[Group]:
    def key(test: FatigueTest) -> tuple[Any, ...]:
        return tuple(group_value(test.row[name]) for name in names)

    return _in_order(Group(key_values(names, key(part[0])), part) for part in _equal(tests, key))


def by_detail(tests: Tests) -> list[Group]:
    """Campaign, geometry, stress ratio and named configuration part the tests; a stress level never does."""
    parts = _equal(tests, lambda test: test.row["campaign"])
    for field in (SETTABLE["stress_ratio"], *_DEFINING):
        parts = [alike for part in parts for alike in _alike(part, field)]
    groups = []
    for part in parts:
        named = _equal(part, _given_name)
        joins = _are_levels(named)
        for own in [part] if joins else named:
            groups += _by_sheet(Group(_key(own), own, joins))
    return _in_order(_told_apart(groups))


def _equal(tests: Tests, key: Callable[[FatigueTest], Any]) -> list[Tests]:
    found = defaultdict(list)
    for test in tests:
        found[key(test)].append(test)
    return list(found.values())


def _by_sheet(group: Group) -> list[Group]:
    """Where nothing at all describes the tests, nothing says that two sheets are of one detail."""
    sheets = _equal(group.tests, lambda test: test.sheet)
    if group.key["configuration"] != _UNDESCRIBED or len(sheets) == 1 or _are_levels(sheets):
        return [group]
    return [
        Group(group.key | {"configuration": own[0].sheet or _UNDESCRIBED}, own, is_one_sheet=True) for own in sheets
    ]


def _alike(tests: Tests, field: Field) -> list[Tests]:
    """The tests, parted by a field: numbers wherever their sorted values leave a gap."""
    column = field.column
    if field.type != "number":
        return _equal(tests, lambda test: str(test.row[column]).casefold())
    if field in RATIOS and all(test.row[f"{RATIOS[field]}_mm"] is not None for test in tests):
        return [tests]
    values = sorted({test.row[column] for test in tests} - {None})
    share = _SAME_PRETENSION if field.name == "pretension" else _SAME_SIZE
    first_of = {value: value for value in values}
    for lower, upper in pairwise(values):
        if upper - lower <= (_SAME_RATIO if field.name == "stress_ratio" else share * abs(lower)):
            first_of[upper] = first_of[lower]
    return _equal(tests, lambda test: first_of.get(test.row[column]))


def _spelt_out(tests: Tests) -> str:
    """The name that the tests' middle values give."""
    values = zip(*(_DEFINING_VALUES(test.row) for test in tests), strict=True)
    return _name_of(tuple(None if None in own else median_low(own) for own in values))


@lru_cache(maxsize=1024)
def _name_of(values: tuple[Any, ...]) -> str:
    pairs = zip(_DEFINING, values, strict=True)
    return configuration_name({field.name: value for field, value in pairs if value is not None})


def _given_name(test: FatigueTest) -> str | None:
    name: str = test.row["configuration"]
    return None if name == _name_of(_DEFINING_VALUES(test.row)) else name


def _are_levels(named: Sequence[Tests]) -> bool:
    """Whether each configuration was tested at one stress, and no two at the same."""
    ranges = [[test.stress for test in part if test.stress] for part in named]
    spans = sorted((min(own), max(own)) for own in ranges if own)
    is_apart = all(lower[1] < upper[0] for lower, upper in pairwise(spans))
    return len(spans) > 1 and is_apart and all(high < SAME_LEVEL_RATIO * low for low, high in spans)


def _key(tests: Tests) -> Row:
    names = sorted({name for test in tests if (name := _given_name(test))})
    ratio = tests[0].row["stress_ratio"]
    return {
        "campaign": tests[0].row["campaign"],
        "configuration": listed(names, 3) or _spelt_out(tests),
        "stress_ratio": None if ratio is None else median_low(test.row["stress_ratio"] for test in tests),
    }


def _told_apart(groups: list[Group]) -> list[Group]:
    """One named configuration of two geometries gives two names."""
    twins = defaultdict(list)
    for group in groups:
        twins[tuple(group.key.values())].append(group)
    for group in (group for same in twins.values() if len(same) > 1 for group in same):
        group.key["configuration"] += f" ({_spelt_out(group.tests)})"
    return groups


def _in_order(groups: Iterable[Group]) -> list[Group]:
    return sorted(groups, key=lambda group: in_order(group.key.values()))
