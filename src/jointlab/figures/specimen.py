"""One specimen's chart as a matplotlib figure."""

import math
import textwrap
from typing import Any

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from jointlab.figures import canvas, palette, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.charts.specimen import specimen_chart
from jointlab.figures.finishing import OWN_RANGES, finished
from jointlab.figures.options import current
from jointlab.reduction.outcome import Reduction

__all__ = ["draw_specimen"]

#: In inches: the figure, a line of the legend or the flags, and the room for an axis's numbers and name.
_WIDTH, _HEIGHT, _LINE, _AXIS = 10.0, 4.0, 0.175, 0.55
_LEFT, _LEGEND_COLUMNS = 0.085, 3
#: At most this many intervals on an axis.
_TICKS = 6


@finished
def draw_specimen(disp: ArrayLike, load: ArrayLike, reduction: Reduction, *, title: str, units: str = "N") -> Figure:
    """The raw curve (mm, N, as recorded) with everything that `reduction` constructed on it, its values and flags."""
    chart = specimen_chart(disp, load, reduction, units)
    figure, both = panels.panel_grid(title, 2, _WIDTH / 2, _HEIGHT)
    both[1].set_label(OWN_RANGES)
    for axes, plot in zip(both, chart.plots, strict=True):
        Panel.on(axes, units).draw(plot)
        panels.heading(axes, plot.heading, colour=palette.GREY)
        axes.locator_params(nbins=_TICKS)
    entries = canvas.legend_entries(chart)
    if current().width:
        # In print, only what a reader must know of the result.
        panels.add_legend(figure, entries, [chart.note] if reduction.needs_review else [], chart.note_colour)
    else:
        _lay_out_for_screen(figure, entries, textwrap.wrap(chart.note, 140), chart.note_colour)
    return figure


def _lay_out_for_screen(figure: Figure, entries: dict[str, Any], flags: list[str], colour: str) -> None:
    """By hand: a layout engine would draw everything twice."""
    figure.set_layout_engine(None)
    height = figure.get_figheight()
    below = (len(flags) + 0.5) * _LINE / height
    legend = math.ceil(len(entries) / _LEGEND_COLUMNS) * _LINE / height
    bottom, top = below + legend + _AXIS / height, (_HEIGHT - 0.25) / height
    for axes, left in zip(figure.axes, (_LEFT, _LEFT + 0.495), strict=True):
        axes.set_position((left, bottom, 0.405, top - bottom))
    canvas.legend(figure, entries, ncols=_LEGEND_COLUMNS, bbox_to_anchor=(_LEFT, below + legend))
    if flags:
        figure.text(
            _LEFT, below, "\n".join(flags), va="top", fontsize=canvas.TEXT_SIZE, color=colour, **canvas.literal()
        )
