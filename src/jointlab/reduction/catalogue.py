"""Every result and flag that a reduction can give."""

from collections.abc import Iterable
from functools import cache

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.cyclic import CYCLIC_FLAGS, CYCLIC_RESULTS
from jointlab.reduction.directions import DIRECTION_RESULTS
from jointlab.reduction.flags import REDUCTION_FLAGS
from jointlab.reduction.laws import LAW_FLAGS, LAW_RESULTS
from jointlab.reduction.methods import METHOD_FLAGS, METHOD_RESULTS
from jointlab.results import RESULTS, WINDOW_RESULTS


def all_results() -> tuple[Field, ...]:
    """The results of every reduction, then those of cyclic records, of the methods and of the further laws."""
    return (*RESULTS, *WINDOW_RESULTS, *CYCLIC_RESULTS, *DIRECTION_RESULTS, *METHOD_RESULTS, *LAW_RESULTS)


def all_flags() -> tuple[Flag, ...]:
    """The flags of the reduction, its methods and its laws, each name once."""
    by_name: dict[str, Flag] = {}
    for flag in (*REDUCTION_FLAGS, *CYCLIC_FLAGS, *METHOD_FLAGS, *LAW_FLAGS):
        by_name.setdefault(flag.name, flag)
    return tuple(by_name.values())


@cache
def _flag_table() -> dict[str, tuple[int, bool]]:
    return {flag.name: (place, flag.review) for place, flag in enumerate(all_flags())}


def sorted_flags(names: Iterable[str]) -> tuple[tuple[str, ...], bool]:
    """The flags once each, in the order of their declaration, and whether any asks for review."""
    table = _flag_table()
    flags = tuple(sorted(set(names), key=table.__getitem__))
    return flags, any(table[name][1] for name in flags)
