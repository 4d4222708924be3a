"""The colours, dashes and markers of all figures."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
INK, GREY, FAINT = "#1a1a1a", "#6b6b6b", "#c4c4c4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
SAND = "#f4d48c"
GRID = "#ececec"

COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, "#8c6d31", "#5e4fa2")
DOTS = (0, (1, 1))
DASHES = ("-", "--", "-.", DOTS, (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1)))
SHAPES = "os^Dv<>P"


def line_styles() -> Iterator[dict[str, Any]]:
    """Styles that differ without their colours: by dashes, and after those by markers along the line."""
    colours = cycle(COLOURS)
    for shape in cycle(("None", "x", "d")):
        for dashes in DASHES:
            yield {"color": next(colours), "linestyle": dashes, "marker": shape, "markersize": 3.5, "markevery": 0.12}
