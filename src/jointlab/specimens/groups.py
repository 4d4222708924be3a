"""The keys that rows are grouped and ordered by."""

from collections.abc import Iterable
from typing import Any


def group_value(value: Any) -> Any:
    """A value as part of a key. Numbers that differ in their last bit are one group.

    >>> group_value(38.1 / 12.7) == group_value(57.3 / 19.1), group_value(["a"])
    (True, ('a',))
    """
    return float(f"{value:.9g}") if isinstance(value, float) else tuple(value) if isinstance(value, list) else value


def in_order(key: Iterable[Any]) -> list[tuple[bool, Any]]:
    """For sorting keys, with empty values last."""
    return [(part is None, part) for part in key]


def key_values(names: Iterable[str], key: Iterable[Any]) -> dict[str, Any]:
    """A key as the start of a row."""
    return {name: list(part) if isinstance(part, tuple) else part for name, part in zip(names, key, strict=True)}
