"""FIELD=VALUE, as people type it on the command line and in a form."""

from collections.abc import Iterable

from jointlab.errors import UsageError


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
