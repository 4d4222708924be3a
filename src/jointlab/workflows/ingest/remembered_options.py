"""The options that stored logs were read with. They last while the bytes do."""

from collections.abc import Mapping

from jointlab.reading import ReadOptions
from jointlab.store.origins import SpecimenTrace


def completed(given: Mapping[str, str], given_before: Mapping[str, str], stored: Mapping[str, str]) -> dict[str, str]:
    """An option that is left out or merely repeated must not undo a `reread`. One that has changed wins.

    >>> completed({"load_unit": "N", "disp": "3"}, {"load_unit": "N"}, {"load_unit": "kN", "disp": "2", "load": "1"})
    {'load_unit': 'kN', 'disp': '3', 'load': '1'}
    """
    return {**given, **stored, **{name: value for name, value in given.items() if given_before.get(name) != value}}


def options_for(given: ReadOptions, traces: list[SpecimenTrace]) -> ReadOptions:
    """For a file that holds these specimens. One of several that was read again by itself keeps its own curve."""
    if not any(one.read_with for one in traces):
        return given
    each = (completed(given.as_dict(), one.origin.options, one.read_with or {}) for one in traces)
    return ReadOptions(**min(each, key=lambda options: len(options.items() - given.as_dict().items())))
