"""A figure's layout: panels that rearrange to its width, a legend under them, and a height that holds the text."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from jointlab.figures import canvas, palette
from jointlab.figures.labels import plain
from jointlab.figures.options import current

__all__ = ["add_legend", "heading", "marker", "panel_grid"]

#: In inches: the least width of a panel among a few and among many, and the room of an axis's numbers and label.
_ROOMY, _NARROWEST, _AXIS = 2.6, 1.7, 0.65
#: Height over width of a plot that stands above or below another.
_STACKED_SHAPE = 0.58
#: Of a legend, in font sizes: a sample, the gap after it, the gap between columns, and that between entries.
_SAMPLE, _SAMPLE_GAP, _COLUMN_GAP, _ENTRY_GAP = 2.6, 0.6, 1.2, 0.35


def panel_grid(title: str, count: int, width: float, height: float, most_across: int = 3) -> tuple[Figure, list[Axes]]:
    """`count` panels of this size in inches, or of this shape in the width that the options ask for."""
    across = min(count, most_across)
    if asked := current().width:
        across = min(across, max(1, int(asked // (_ROOMY if count < 4 else _NARROWEST))))
        shape = _STACKED_SHAPE if across == 1 < count else max(0.85 * height / width, _STACKED_SHAPE)
        width, height = asked / across, _AXIS + shape * (asked / across - _AXIS)
    down = math.ceil(count / across)
    across = math.ceil(count / down)
    figure = canvas.titled_figure(title, across * width, down * height)
    return figure, [figure.add_subplot(down, across, at + 1) for at in range(count)]


def like_panels(title: str, count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """A panel for each group; a single one is larger."""
    scale = 1.5 if count == 1 else 1.0
    return panel_grid(title, count, width * scale, height * scale)


def panel_width(axes: Axes) -> float:
    """About the width of the plot itself, in inches."""
    spec, figure = axes.get_subplotspec(), axes.get_figure(root=True)
    assert spec and figure
    return float(figure.get_figwidth()) / spec.get_gridspec().ncols - _AXIS


def heading(axes: Axes, *paragraphs: str, colour: str = palette.INK) -> None:
    """Text above a panel, wrapped to its width and shown as it is written."""
    spec, figure, size = axes.get_subplotspec(), axes.get_figure(root=True), canvas.small_size()
    assert spec and figure

    def tallest() -> int:
        titles = [
            other.get_title("left")
            for other in figure.axes
            if (own := other.get_subplotspec()) and own.rowspan == spec.rowspan
        ]
        return max(len(title.splitlines()) for title in titles)

    before = tallest()
    lines = [line for text in paragraphs for line in canvas.wrap(plain(text, 160), panel_width(axes), size)]
    axes.set_title("\n".join(lines), loc="left", y=1, pad=4, fontsize=size, color=colour, **canvas.literal())
    canvas.grow(figure, tallest() - before, size)


def marker(**style: Any) -> Line2D:
    """A point for a legend."""
    return Line2D([], [], linestyle="none", **{"marker": "o", "markersize": 5, "color": palette.GREY, **style})


def add_legend(
    figure: Figure, entries: Mapping[str, Any], notes: Sequence[str] = (), colour: str = palette.GREY
) -> None:
    """Under the panels, in as many columns as fit, and then any notes. Labels are shown as they are written."""
    size, room = canvas.small_size(), figure.get_figwidth() - 0.15
    sample, gap = (_SAMPLE + _SAMPLE_GAP) * size / 72, _COLUMN_GAP * size / 72
    labels = [
        [line for part in label.split("\n") for line in canvas.wrap(plain(part, 120), room - sample, size)] or [""]
        for label in entries
    ]
    widths = [sample + max(canvas.text_width(line, size) for line in lines) for lines in labels]
    columns = max(
        (
            count
            for count in range(1, len(labels) + 1)
            if sum(max(own) + gap for own in _split(widths, count)) - gap <= room
        ),
        default=1,
    )
    said = [line for note in notes for line in canvas.wrap(note, room, size)]
    drawn = figure.legend(
        list(entries.values()),
        [""] * len(labels),
        loc="outside lower left",
        ncols=columns,
        frameon=False,
        fontsize=size,
        title="\n".join(said),
        title_fontsize=size,
        alignment="left",
        handlelength=_SAMPLE,
        handletextpad=_SAMPLE_GAP,
        columnspacing=_COLUMN_GAP,
        labelspacing=_ENTRY_GAP,
        borderpad=0,
    )
    drawn.get_title().set(color=colour, **canvas.literal())
    for text, lines in zip(drawn.get_texts(), labels, strict=True):
        text.set(text="\n".join(lines), **canvas.literal())
    heights = _split([len(lines) + _ENTRY_GAP / 2 for lines in labels], columns)
    canvas.grow(figure, len(said) + max(map(sum, heights)) + 0.5, size)


def _split(values: Sequence[float], count: int) -> list[Sequence[float]]:
    """Into columns, as matplotlib fills a legend's: the first ones take what is over."""
    each, over = divmod(len(values), count)
    return [values[at * each + min(at, over) : (at + 1) * each + min(at + 1, over)] for at in range(count)]
