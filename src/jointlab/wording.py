"""Counts and lists of names in a sentence."""

from collections.abc import Sequence

#: More names than this in one message are counted instead.
_NAMES_SHOWN = 8


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "log"), counted(1200, "log")
    ('1 log', '1,200 logs')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = _NAMES_SHOWN) -> str:
    """
    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
