"""The chart of groups' mean curves as a matplotlib figure."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from jointlab.figures import canvas, palette, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.charts.mean_curves import mean_chart
from jointlab.figures.finishing import finished
from jointlab.statistics.mean_curve import MeanCurve

__all__ = ["MAX_GROUPS", "draw_mean_curves"]

MAX_GROUPS = 2 * len(palette.DASHES)


@finished
def draw_mean_curves(groups: Mapping[str, MeanCurve], *, title: str, units: str = "N") -> Figure:
    """Of up to `MAX_GROUPS` groups."""
    chart = mean_chart(groups, units)
    figure, (axes,) = panels.panel_grid(title, 1, 7.5, 4.2)
    Panel.on(axes, units, chart.disp_label).draw(chart.plots[0])
    panels.add_legend(figure, canvas.legend_entries(chart))
    return figure
