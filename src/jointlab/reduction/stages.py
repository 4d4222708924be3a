"""Work in stages: a generator that pauses at each bare `yield`, and returns its result.

Most of a reduction's time goes to the set-up of small NumPy calls. Taking many curves through one stage before the
next keeps that stage's code in the processor's cache. The curves share nothing, so no result depends on its company.
"""

from collections.abc import Generator, Iterable
from typing import TypeVar

Done = TypeVar("Done")
Stages = Generator[None, None, Done]


def finished(stages: Stages[Done]) -> Done:
    """One piece of work, straight through."""
    while True:
        try:
            next(stages)
        except StopIteration as end:
            result: Done = end.value
            return result


def in_lockstep(works: Iterable[Stages[Done]]) -> list[Done]:
    """The result of each, all taken through their first stage, then all through their second.

    >>> def count(up_to):
    ...     for number in range(up_to):
    ...         print(number, end=" ")
    ...         yield
    ...     return up_to
    >>> in_lockstep([count(3), count(1), count(2)])
    0 0 0 1 1 2 [3, 1, 2]
    """
    under_way = dict(enumerate(works))
    results: dict[int, Done] = {}
    while under_way:
        for place, stages in list(under_way.items()):
            try:
                next(stages)
            except StopIteration as end:
                results[place] = end.value
                del under_way[place]
    return [results[place] for place in range(len(results))]
