"""Counts, lists of names, and repeated warnings, in a sentence."""

import re
from collections.abc import Iterable, Iterator, Sequence

#: More names than this in one message are counted instead.
_NAMES_SHOWN = 8
_PLACES_SHOWN = 5
#: Warnings that differ only in a quoted text or a number are of one kind.
_PARTICULARS = re.compile(r'"[^"]*"(?:, "[^"]*")*|\d+(?:[.,]\d+)*(?:e[-+]?\d+)?')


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


def once_per_kind(warnings: Iterable[tuple[str, str]]) -> Iterator[str]:
    """From (place, warning) pairs, one message for each kind of warning, with a count where it is repeated.

    >>> list(once_per_kind([("logs/a", "2 rows are empty."), ("logs/b", "5 rows are empty."), ("c", "No unit.")]))
    ['2 times, in a, b. In a: 2 rows are empty.', 'c: No unit.']
    """
    kinds: dict[str, list[tuple[str, str]]] = {}
    for place, warning in dict.fromkeys(warnings):
        kinds.setdefault(_PARTICULARS.sub("", warning), []).append((place, warning))
    for (place, warning), *others in kinds.values():
        if not others:
            yield f"{place}: {warning}"
            continue
        places = list(dict.fromkeys([place, *(other for other, _ in others)]))
        folder = _common_folder(places)
        names = [one.removeprefix(folder) for one in places]
        example = "" if all(other == warning for _, other in others) else f". In {names[0]}"
        yield f"{1 + len(others):,} times, in {listed(names, _PLACES_SHOWN)}{example}: {warning}"


def _common_folder(places: Sequence[str]) -> str:
    folders = (places[0][: match.end()] for match in re.finditer(r"[/\\]", places[0]))
    return max((one for one in folders if all(place.startswith(one) for place in places)), key=len, default="")
