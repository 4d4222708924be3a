"""The stress paths of a simulated splice and its open-hole twin."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from jointlab.figures import panels
from jointlab.figures.finishing import finished
from jointlab.figures.labels import quantity
from jointlab.figures.palette import BLUE, GREY, RED
from jointlab.figures.plain_axes import style
from jointlab.units import Dimension, shown_unit

_LINES = {
    "open-mid": ("Open holes, mid-thickness", RED, "--", 1.4),
    "open-surface": ("Open holes, surface", RED, ":", 0.9),
    "bolted-mid": ("Bolted, mid-thickness", BLUE, "-", 1.4),
    "bolted-surface": ("Bolted, surface", BLUE, "-.", 0.9),
}


class TwinPaths(NamedTuple):
    name: str
    #: Distances and stresses.
    paths: Mapping[str, tuple[NDArray[np.float64], NDArray[np.float64]]]
    at: float
    delta_stress: float


@finished
def draw_stress_paths(twins: Sequence[TwinPaths], *, units: str = "N") -> Figure:
    figure, grid = panels.like_panels("Greatest principal stress beside the corner hole", len(twins), 4.2, 2.8)
    length, stress = (shown_unit(dimension, units) for dimension in (Dimension.LENGTH, Dimension.STRESS))
    entries: dict[str, Any] = {}
    for axes, twin in zip(grid, twins, strict=True):
        style(axes, f"Distance from the hole's edge ({length.label})", f"Stress ({stress.label})", "")
        for name, (label, colour, dashes, width) in _LINES.items():
            x, y = twin.paths[name]
            (entries[label],) = axes.plot(x / length.factor, y / stress.factor, color=colour, ls=dashes, lw=width)
        entries["Where Δσ is read"] = axes.axvline(twin.at / length.factor, color=GREY, lw=0.6)
        delta, at = quantity(twin.delta_stress, Dimension.STRESS, units), quantity(twin.at, Dimension.LENGTH, units)
        panels.heading(axes, twin.name, f"Δσ {delta} at {at}")
    panels.add_legend(figure, entries)
    return figure
