"""Predictions: load–slip and moment–rotation curves, and the forces in a bolt group."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from jointlab.figures import canvas, palette, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.finishing import finished
from jointlab.figures.labels import quantity
from jointlab.units import Dimension, shown_unit

__all__ = ["SpringTrace", "draw_bolt_forces", "draw_traces"]

Array = NDArray[np.float64]
#: More labels than this would cover the arrows.
_MAX_LABELLED = 16


class SpringTrace(NamedTuple):
    """Load (N) against slip (mm), or moment (N·mm) against rotation (rad). Beyond x = `fitted` it is extrapolated."""

    label: str
    x: Array
    y: Array
    fitted: float
    #: Points on it, which are `joined` when they are a multilinear spring's corners.
    marks: tuple[Array, Array] | None = None
    joined: bool = False
    rotational: bool = False


@finished
def draw_traces(traces: Sequence[SpringTrace], *, title: str, units: str = "N") -> Figure:
    """The translations on one plot, and any rotation on another."""
    kinds = sorted({trace.rotational for trace in traces})
    figure, every = panels.panel_grid(title, len(kinds), 8.0 / len(kinds), 4.2)
    plots = {kind: Panel.on(axes, units, "Slip").axes for axes, kind in zip(every, kinds, strict=True)}
    if True in plots:
        plots[True].xaxis.label.set_text("Rotation (rad)")
        plots[True].yaxis.label.set_text(f"Moment ({shown_unit(Dimension.ENERGY, units).label.replace('*', '·')})")
    entries: dict[str, Any] = {}
    # Dots mean extrapolation here.
    styles = (style for style in palette.line_styles() if style["linestyle"] != palette.DOTS)
    for trace, style in zip(traces, styles, strict=False):
        entries[trace.label.replace(" deg", "°")] = _draw_trace(plots[trace.rotational], trace, style, units)
    if any(trace.x[-1] > trace.fitted * (1 + 1e-6) for trace in traces):
        entries["Beyond the fitted range"] = Line2D([], [], color=palette.GREY, linestyle=":")
    if any(trace.joined for trace in traces):
        entries["Multilinear spring"] = Line2D([], [], color=palette.INK, linewidth=0.7, marker="o", markersize=3.5)
    for axes in plots.values():
        axes.set_xlim(left=min(0.0, float(axes.dataLim.x0)))
        axes.set_ylim(bottom=0)
        axes.ticklabel_format(scilimits=(-5, 10))
    panels.add_legend(figure, entries)
    return figure


def _draw_trace(axes: Axes, trace: SpringTrace, look: dict[str, Any], units: str) -> Line2D:
    x_unit = 1.0 if trace.rotational else shown_unit(Dimension.LENGTH, units).factor
    y_unit = shown_unit(Dimension.ENERGY if trace.rotational else Dimension.FORCE, units).factor
    x, y, within = trace.x / x_unit, trace.y / y_unit, int(np.searchsorted(trace.x, trace.fitted, side="right"))
    (line,) = axes.plot(x[:within], y[:within], linewidth=1.5, **look)
    axes.plot(x[max(within - 1, 0) :], y[max(within - 1, 0) :], color=look["color"], linewidth=1.5, linestyle=":")
    if trace.marks:
        style: dict[str, Any] = {"color": palette.INK, "linewidth": 0.7, "linestyle": "-" if trace.joined else "none"}
        axes.plot(trace.marks[0] / x_unit, trace.marks[1] / y_unit, marker="o", markersize=3.5, **style)
    return line


@finished
def draw_bolt_forces(positions: Array, forces: Array, *, title: str, units: str = "N") -> Figure:
    """Each bolt at its (x, y) in mm, with an arrow for the load in N that it takes."""
    figure, (axes,) = panels.panel_grid(title, 1, 8.0, 5.6)
    length = shown_unit(Dimension.LENGTH, units)
    Panel.on(axes, units, "x, along the grain")
    panels.heading(axes, "The load that each bolt takes; + is the centroid", colour=palette.GREY)
    places, sizes = positions / length.factor, np.hypot(*forces.T)
    axes.yaxis.label.set_text(f"y, across the grain ({length.label})")
    reach = (float(np.ptp(places, axis=0).max()) or 100 / length.factor) / (1 + len(places) ** 0.5)
    arrows = forces * reach / (float(sizes.max()) or 1.0)
    axes.quiver(*places.T, *arrows.T, angles="xy", scale_units="xy", scale=1, color=palette.RED, width=0.004, zorder=2)
    axes.plot(*places.T, "o", color=palette.INK, markerfacecolor="white", markersize=8, zorder=3)
    axes.plot(*places.mean(axis=0), "+", color=palette.GREY, markersize=9, zorder=4)
    for number, (place, arrow, size) in enumerate(zip(places, arrows, sizes, strict=True), 1):
        if len(places) <= _MAX_LABELLED:
            label, above = f"{number}: {quantity(size, Dimension.FORCE, units)}", arrow[1] <= 0
            where: dict[str, Any] = {"xytext": (0, 9 if above else -9), "va": "bottom" if above else "top"}
            axes.annotate(label, place, textcoords="offset points", ha="center", fontsize=canvas.small_size(), **where)
    axes.update_datalim([places.min(axis=0) - reach, places.max(axis=0) + reach])
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    return figure
