"""Axes in the shared look, for what is not load against displacement."""

from matplotlib.axes import Axes

from jointlab.figures.canvas import TEXT_SIZE, Panel, literal, plain

_MAX_LABEL_LENGTH = 48


def style(axes: Axes, x_label: str, y_label: str, heading: str = "") -> None:
    """The labels are shown as they are written."""
    panel = Panel.on(axes, "N")
    panel.heading(heading)
    axes.set_xlabel(plain(x_label, _MAX_LABEL_LENGTH), fontsize=TEXT_SIZE + 1, **literal())
    axes.set_ylabel(plain(y_label, _MAX_LABEL_LENGTH), fontsize=TEXT_SIZE + 1, **literal())
