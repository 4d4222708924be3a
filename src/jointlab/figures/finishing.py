"""Apply the options that act on a finished drawing: axis ranges and grey."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from matplotlib.axis import Axis
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from jointlab.errors import InputError, UsageError
from jointlab.figures.options import current
from jointlab.parsing.ranges import parse_range
from jointlab.units import Dimension, Unit, find_unit

P = ParamSpec("P")
#: The label of axes that choose their own ranges whatever the options say, such as a close-up.
OWN_RANGES = "own ranges"
#: matplotlib puts ticks beyond both ends of an axis, and they must still be floats.
_FURTHEST = 1e15
#: Rec. 601's share of red, green and blue in a grey.
_LUMA = np.array([0.299, 0.587, 0.114])
_COLOURS_OF: dict[type, tuple[str, ...]] = {
    Line2D: ("color", "markerfacecolor", "markeredgecolor"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
    Text: ("color",),
}


def finished(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """For every function that draws a whole figure."""

    @wraps(draw)
    def drawing(*arguments: P.args, **keywords: P.kwargs) -> Figure:
        figure = draw(*arguments, **keywords)
        apply_ranges(figure)
        if current().grey:
            _turn_grey(figure)
        return figure

    return drawing


def apply_ranges(figure: Figure) -> None:
    """To the first panel, and to each other axis that shows the same quantity."""
    panels = [axes for axes in figure.axes if axes.axison and axes.get_label() != OWN_RANGES]
    for name, ends in (("x", current().xlim), ("y", current().ylim)):
        if ends:
            axes = [getattr(panel, f"{name}axis") for panel in panels]
            for axis in axes:
                if _quantity(axis) == _quantity(axes[0]):
                    getattr(axis.axes, f"set_{name}lim")(_limits(axis, ends, f"--{name}lim"))


def _quantity(axis: Axis) -> str:
    return " ".join(re.split(r"[,(]", axis.get_label_text())[0].split())


def _limits(axis: Axis, ends: tuple[str, str], flag: str) -> tuple[float, float]:
    """Bare numbers are in the unit that the axis's label gives."""
    named = re.search(r"\(([^()]+)\)$", axis.get_label_text())
    unit = (find_unit(named[1]) if named else None) or Unit(Dimension.NONE, 1.0)
    try:
        given = parse_range(*ends, unit.dimension, unit.factor)
    except InputError as error:
        raise UsageError(error.cause, error.remedy, flag) from None
    low, high = (
        own if end is None else end / unit.factor for end, own in zip(given, axis.get_view_interval(), strict=True)
    )
    if not -_FURTHEST < low < high < _FURTHEST:
        raise UsageError(f"the axis cannot run from {low:g} to {high:g}.", "Give both ends, the smaller first.", flag)
    if low < 1 / _FURTHEST and axis.get_scale() == "log":
        raise UsageError("this axis is logarithmic.", f"Give a range above zero, from {1 / _FURTHEST:g} up.", flag)
    return low, high


def _turn_grey(figure: Figure) -> None:
    for artist in figure.findobj():
        if isinstance(artist, AxesImage | Collection) and artist.get_array() is not None:
            artist.set_cmap("Greys")
            continue
        for name in (name for kind, names in _COLOURS_OF.items() if isinstance(artist, kind) for name in names):
            colours = to_rgba_array(getattr(artist, f"get_{name}")())
            if np.ptp(colours[:, :3], axis=1).any():
                greys = _grey(colours)
                getattr(artist, f"set_{name}")(greys if isinstance(artist, Collection) else tuple(greys[0]))


def _grey(colours: Any) -> Any:
    return np.column_stack([*[colours[:, :3] @ _LUMA] * 3, colours[:, 3]])
