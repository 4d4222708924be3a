"""A chart of load against displacement, as plain data in the reader's units."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointlab.figures.palette import GREY
from jointlab.figures.thinning import thin
from jointlab.units import Dimension, shown_unit

Array = NDArray[np.float64]

MARGIN = 0.04
#: More points than a printed page resolves.
CURVE_POINTS = 6000


class Trace(NamedTuple):
    """A line or points. `style` holds properties of matplotlib's `Line2D`, by their full names."""

    x: Array
    y: Array
    style: Mapping[str, Any]


class Band(NamedTuple):
    """A tint between two lines, behind all traces."""

    x: Array
    low: Array
    high: Array
    colour: str
    alpha: float


Part = Trace | Band


class Plot(NamedTuple):
    parts: Sequence[Part]
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    heading: str = ""


class Chart(NamedTuple):
    """Plots side by side, then one legend, then a note."""

    plots: Sequence[Plot]
    legend: Mapping[str, Part]
    units: str
    disp_label: str = "Displacement"
    note: str = ""
    note_colour: str = GREY


def shown(disp: ArrayLike, load: ArrayLike, units: str) -> tuple[Array, Array]:
    """From mm and N to the reader's units."""
    length, force = (shown_unit(dimension, units).factor for dimension in (Dimension.LENGTH, Dimension.FORCE))
    return np.asarray(disp, dtype=float) / length, np.asarray(load, dtype=float) / force


def trace(disp: ArrayLike, load: ArrayLike, units: str, points: int = CURVE_POINTS, **style: Any) -> Trace:
    """Of samples in mm and N, thinned to what can be seen."""
    disp, load = np.atleast_1d(np.asarray(disp, dtype=float), np.asarray(load, dtype=float))
    kept = thin(disp, load, points)
    return Trace(*shown(disp[kept], load[kept], units), style)


def limits(values: Array) -> tuple[float, float]:
    """Just enough of an axis to hold these values, with a margin."""
    # Loggers write numbers like 9.9e37 for an overload.
    sound = values[np.abs(values) < 1e15]
    low, high = (float(sound.min()), float(sound.max())) if sound.size else (0.0, 1.0)
    margin = MARGIN * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
    return low - margin, high + margin
