"""The results of a cyclic record's other direction, and of the average envelope that ASTM E2126 uses."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from jointlab.fields import Field
from jointlab.reduction.preparation.prepare import Prepared, Samples
from jointlab.reduction.series import Array, never_falling, spread
from jointlab.results import RESULTS

_CORE = {result.name: result for result in RESULTS}
_LABELS = {
    "stiffness": "Stiffness",
    "yield_load": "Yield load",
    "peak_load": "Peak load",
    "ultimate_disp": "Ultimate displacement",
    "ductility": "Ductility",
}
#: These keep their sign in the other direction, as `negative_peak_load` does.
_SIGNED = ("yield_load", "ultimate_disp")


def _declared(prefix: str, name: str, meaning: str) -> Field:
    return replace(_CORE[name], name=f"{prefix}_{name}", meaning=f"{_LABELS[name]} {meaning}.")


_NEGATIVE = {
    name: _declared("negative", name, "against the main direction" + ", as a negative number" * (name in _SIGNED))
    for name in _LABELS
    if name != "peak_load"
}
_AVERAGE = {name: _declared("average", name, "of the average of both directions' envelopes") for name in _LABELS}
DIRECTION_RESULTS: tuple[Field, ...] = (*_NEGATIVE.values(), *_AVERAGE.values())


def other_envelope_values(
    prepared: Prepared, reduce: Callable[[Prepared], Mapping[str, float | None]]
) -> dict[str, float | None]:
    """`DIRECTION_RESULTS` by column, each envelope reduced like the main one. Null for one-sided loading."""
    values: dict[str, float | None] = {result.column: None for result in DIRECTION_RESULTS}
    if prepared.cyclic is None or prepared.cyclic.negative is None:
        return values
    start, positive, negative = prepared.record.disp[0], prepared.cyclic.positive, prepared.cyclic.negative
    outward = (positive.disp - start, positive.load), (start - negative.disp, -negative.load)

    def reduced(disp: Array, load: Array) -> Mapping[str, float | None]:
        index, record = np.arange(len(load)), Samples(disp, load)
        return reduce(replace(prepared, disp=disp, load=load, index=index, record=record, flags=()))

    other, average = reduced(*outward[1]), reduced(*average_envelope(*outward))
    for name, result in _NEGATIVE.items():
        value = other[_CORE[name].column]
        values[result.column] = -value if value and name in _SIGNED else value
    return values | {result.column: average[_CORE[name].column] for name, result in _AVERAGE.items()}


def average_envelope(one: tuple[Array, Array], other: tuple[Array, Array]) -> tuple[Array, Array]:
    """The mean load of two envelopes, given as positive (mm, N), at each displacement that both reach.

    >>> average_envelope((np.array([0.0, 2]), np.array([0.0, 8])), (np.array([0.0, 1, 3]), np.array([0.0, 6, 6])))
    (array([0., 1., 2.]), array([0., 5., 7.]))
    """
    envelopes = [(never_falling(disp, spread(disp)), load) for disp, load in (one, other)]
    disp = np.union1d(envelopes[0][0], envelopes[1][0])
    disp = disp[: max(int(disp.searchsorted(min(reach[-1] for reach, _ in envelopes), "right")), 1)]
    return disp, (np.interp(disp, *envelopes[0]) + np.interp(disp, *envelopes[1])) / 2
