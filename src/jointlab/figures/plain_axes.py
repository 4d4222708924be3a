"""Axes in the shared look, for what is not load against displacement."""

from matplotlib.axes import Axes

from jointlab.figures import panels
from jointlab.figures.canvas import Panel, literal, small_size, wrap
from jointlab.figures.labels import plain
from jointlab.figures.palette import GREY

_MAX_LABEL_LENGTH = 48


def style(axes: Axes, x_label: str, y_label: str, heading: str = "") -> None:
    """The labels are shown as they are written."""
    Panel.on(axes, "N")
    panels.heading(axes, heading, colour=GREY)
    size = small_size() + 1
    lines = wrap(plain(x_label, _MAX_LABEL_LENGTH), panels.panel_width(axes) + 0.1, size)
    axes.set_xlabel("\n".join(lines), fontsize=size, **literal())
    axes.set_ylabel(plain(y_label, _MAX_LABEL_LENGTH), fontsize=size, **literal())
