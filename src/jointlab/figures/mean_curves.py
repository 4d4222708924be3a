"""Groups' mean curves with their bands."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jointlab.figures import canvas
from jointlab.figures.canvas import Panel
from jointlab.statistics.mean_curve import MeanCurve

__all__ = ["MAX_GROUPS", "draw_mean_curves"]

_COLOURS = (canvas.BLUE, canvas.RED, canvas.GREEN, canvas.PURPLE, canvas.ORANGE, canvas.SKY)
_DASHES = ("-", "--")
MAX_GROUPS = len(_COLOURS) * len(_DASHES)


def draw_mean_curves(groups: Mapping[str, MeanCurve], *, title: str, units: str = "N") -> Figure:
    """Up to `MAX_GROUPS` means, each in its 95% band. A group on its own is drawn with its specimens."""
    figure = canvas.titled_figure(title, 10.0, 4.0)
    grid = figure.add_gridspec(1, 2, width_ratios=(1, 0.42))
    panel = Panel.on(figure.add_subplot(grid[0]), units, "Displacement from the origin")
    entries: dict[str, Any] = {}
    for number, (name, curve) in enumerate(groups.items()):
        dash, colour = _DASHES[number // len(_COLOURS)], _COLOURS[number % len(_COLOURS)]
        label = f"{canvas.plain(name, 34)} (n = {len(curve.loads)})"
        line = panel.plot(curve.disp, curve.mean, color=colour, linestyle=dash, linewidth=1.6, zorder=3)
        entries[label + " " * number * (label in entries)] = line
        if curve.low is not None and curve.high is not None:
            disp, bounds = panel.shown(curve.disp, (curve.low, curve.high))
            panel.axes.fill_between(disp, *bounds, color=colour, alpha=0.15, linewidth=0)
        if len(groups) == 1:
            for load in curve.loads:
                entries["Specimens"] = panel.plot(curve.disp, load, color=canvas.GREY, linewidth=0.5)
    if any(curve.low is not None for curve in groups.values()):
        colour = _COLOURS[0] if len(groups) == 1 else canvas.GREY
        entries["95% confidence band of the mean"] = Patch(color=colour, alpha=0.15, linewidth=0)
    # A wide band dips below zero, where no load is.
    least = min(0.0, *(float(curve.loads.min()) for curve in groups.values()))
    panel.axes.set_ylim(bottom=float(panel.shown(0, least)[1]))
    panel.axes.set_xlim(left=0)
    canvas.add_legend(figure.add_subplot(grid[1]), entries)
    return figure
