"""Normalise what a caller passes: filters, names, paths and FIELD=VALUE pairs."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from jointlab.errors import UsageError


def store_target(db: str | Path | None) -> str | Path:
    return os.environ.get("JOINTLAB_DB") or "jointlab.db" if db is None else db


def parse_pairs(pairs: Iterable[str]) -> dict[str, str]:
    """
    >>> parse_pairs(["diameter = 0.5in", "notes=a=b"])
    {'diameter': '0.5in', 'notes': 'a=b'}
    """
    parsed: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals):
            raise UsageError(f'"{pair}" does not set a field.', "Write FIELD=VALUE, like diameter=12.7.")
        if parsed.setdefault(name, value) != value:
            raise UsageError(f"{name} is given twice.", "Give it once.")
    return parsed


#: Filters may be given one by one, or as a list.
Filters = str | Iterable[str]
Names = str | Sequence[str] | None


def flatten(filters: Iterable[Filters]) -> list[str]:
    return [text for part in filters for text in ([part] if isinstance(part, str) else part) if text.strip()]


def split_names(names: str | Iterable[str] | None) -> list[str]:
    """
    >>> split_names(["a, b", "c"]), split_names(None)
    (['a', 'b', 'c'], [])
    """
    parts = [names] if isinstance(names, str) else names or ()
    return [name.strip() for part in parts for name in part.split(",") if name.strip()]


Paths = str | Path | Iterable[str | Path]


def as_paths(parts: Iterable[Paths]) -> list[Path]:
    return [Path(path) for part in parts for path in ([part] if isinstance(part, str | Path) else part)]
