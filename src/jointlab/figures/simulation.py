"""A simulated plate's mesh and stresses at its peak, and simulated curves over their tests."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from numpy.typing import NDArray

from jointlab.figures import canvas, palette, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.finishing import finished
from jointlab.figures.labels import quantity
from jointlab.units import Dimension, shown_unit

Array = NDArray[np.float64]

#: A nine-node element's outline, which its centre node fans into triangles.
_OUTLINE, _CENTRE = np.array([0, 4, 1, 5, 2, 6, 3, 7]), 8


class PlateStresses(NamedTuple):
    name: str
    load: float
    mode: str
    #: (node, xy), (element, node), and the Hill stress at each node.
    nodes: Array
    elements: NDArray[np.int64]
    stress: Array


class CurvesOverTests(NamedTuple):
    configuration: str
    logged: Sequence[tuple[Array, Array]]
    #: The displacement, if it is known, and the load at the peak of each test without a log.
    reported: Sequence[tuple[float | None, float]]
    simulated: dict[str, tuple[Array, Array]]


@finished
def draw_stresses(plates: Sequence[PlateStresses], *, units: str = "N") -> Figure:
    squareness = max(float(np.ptp(plate.nodes[:, 1]) / np.ptp(plate.nodes[:, 0])) for plate in plates)
    figure, grid = panels.like_panels("Hill stress at the peak load", len(plates), 4.4, 0.6 + 3.2 * squareness)
    for axes, plate in zip(grid, plates, strict=True):
        _contours(figure, axes, plate, units)
        panels.heading(axes, plate.name, f"{quantity(plate.load, Dimension.FORCE, units)}, {plate.mode}")
    return figure


def _contours(figure: Figure, axes: Axes, plate: PlateStresses, units: str) -> None:
    length, stress = (shown_unit(dimension, units) for dimension in (Dimension.LENGTH, Dimension.STRESS))
    nodes, size = plate.nodes / length.factor, canvas.small_size()
    fans = np.column_stack([_OUTLINE, np.roll(_OUTLINE, -1), np.full(len(_OUTLINE), _CENTRE)])
    shown = plate.stress / stress.factor
    levels = MaxNLocator(12).tick_values(0, shown.max())
    triangles = Triangulation(nodes[:, 0], nodes[:, 1], plate.elements[:, fans].reshape(-1, 3))
    filled = axes.tricontourf(triangles, shown, levels=levels, cmap="YlOrRd")
    outlines = list(nodes[plate.elements[:, _OUTLINE]])
    axes.add_collection(PolyCollection(outlines, facecolors="none", edgecolors=palette.GREY, linewidths=0.15))
    axes.set_aspect("equal")
    axes.set_xlabel(f"From the grip ({length.label})", fontsize=size + 1)
    axes.set_ylabel(f"Across ({length.label})", fontsize=size + 1)
    axes.spines[:].set_visible(False)
    bar = figure.colorbar(filled, cax=axes.inset_axes((1.03, 0, 0.03, 1)), ticks=MaxNLocator(4))
    bar.set_label(stress.label, fontsize=size)
    for ticked in (axes, bar.ax):
        ticked.tick_params(labelsize=size, length=3, width=0.6, color=palette.GREY)


@finished
def draw_simulated_curves(groups: Sequence[CurvesOverTests], *, units: str = "N") -> Figure:
    """A panel for each tested configuration."""
    figure, grid = panels.like_panels("Simulated and tested curves", len(groups), 4.2, 2.8)
    entries: dict[str, Any] = {}
    styles, cross = palette.line_styles(), ""
    for axes, group in zip(grid, groups, strict=True):
        panel = Panel.on(axes, units, "Displacement from the origin")
        for disp, load in group.logged:
            entries["Tests"] = panel.plot(disp, load, color=palette.GREY, linewidth=0.6)
        for at, peak in group.reported:
            if at is None:
                level = float(panel.shown(0, peak)[1])
                entries["Tested peak loads"] = axes.axhline(level, color=palette.GREY, linewidth=0.6)
            else:
                style: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": "none", "color": palette.GREY}
                entries["Tested peaks"] = panel.plot(at, peak, **style)
        for name, (disp, load) in group.simulated.items():
            line = entries[name + " " * len(entries) * (name in entries)] = panel.plot(
                disp, load, linewidth=1.5, **next(styles)
            )
            if load[-1] < load.max():  # an elastic model's curve ends rising
                panel.plot(disp[load.argmax()], load.max(), marker="x", color=line.get_color())
                cross = "× is the simulated failure. "
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        panels.heading(axes, f"Tests of {group.configuration}" if group.logged or group.reported else "No tests")
    panels.add_legend(figure, entries, [f"{cross}A test's displacement may include its machine's."])
    return figure
