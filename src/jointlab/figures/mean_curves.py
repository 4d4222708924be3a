"""Groups' mean curves with their bands."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jointlab.figures import canvas, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.finishing import finished
from jointlab.statistics.mean_curve import MeanCurve

__all__ = ["MAX_GROUPS", "draw_mean_curves"]

MAX_GROUPS = 2 * len(panels.DASHES)


@finished
def draw_mean_curves(groups: Mapping[str, MeanCurve], *, title: str, units: str = "N") -> Figure:
    """Up to `MAX_GROUPS` means, each in its 95% band. A group on its own is drawn with its specimens."""
    figure, (axes,) = panels.panel_grid(title, 1, 7.5, 4.2)
    panel = Panel.on(axes, units, "Displacement from the origin")
    entries: dict[str, Any] = {}
    for number, ((name, curve), style) in enumerate(zip(groups.items(), panels.line_styles(), strict=False)):
        label, colour = f"{canvas.plain(name, 70)} (n = {len(curve.loads)})", style["color"]
        line = panel.plot(curve.disp, curve.mean, linewidth=1.4, zorder=3, **style)
        entries[label + " " * number * (label in entries)] = line
        if curve.low is not None and curve.high is not None:
            disp, bounds = panel.shown(curve.disp, (curve.low, curve.high))
            panel.axes.fill_between(disp, *bounds, color=colour, alpha=0.15, linewidth=0)
        if len(groups) == 1:
            for load in curve.loads:
                entries["Specimens"] = panel.plot(curve.disp, load, color=canvas.GREY, linewidth=0.5)
    if any(curve.low is not None for curve in groups.values()):
        colour = panels.COLOURS[0] if len(groups) == 1 else canvas.GREY
        entries["95% confidence band of the mean"] = Patch(color=colour, alpha=0.15, linewidth=0)
    # A wide band dips below zero, where no load is.
    least = min(0.0, *(float(curve.loads.min()) for curve in groups.values()))
    panel.axes.set_ylim(bottom=float(panel.shown(0, least)[1]))
    panel.axes.set_xlim(left=0)
    panels.add_legend(figure, entries)
    return figure
