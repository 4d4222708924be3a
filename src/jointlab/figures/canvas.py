"""The style that all figures share, and axes that take N and mm but show the reader's units."""

import math
import textwrap
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from jointlab.figures.charts import parts
from jointlab.figures.labels import axis_labels, plain
from jointlab.figures.options import current
from jointlab.figures.palette import GREY, GRID, INK

TEXT_SIZE = 8.0
_LINE_SPACING, _MEASURED_SIZE = 1.2, 100
#: In inches.
_ONE_COLUMN_BELOW = 5.0
#: Fonts for Chinese, Japanese and Korean names on Linux, Windows and macOS; matplotlib's own has none of them.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Malgun Gothic", "Microsoft YaHei", "Yu Gothic", "Arial Unicode MS")


@dataclass(frozen=True)
class Panel:
    """Load against displacement. Everything is given in N and mm."""

    axes: Axes
    units: str

    @classmethod
    def on(cls, axes: Axes, units: str, disp_label: str = "Displacement") -> "Panel":
        """Label and style these axes."""
        size = small_size()
        across, up = axis_labels(units, disp_label)
        axes.set_xlabel(across, fontsize=size + 1)
        axes.set_ylabel(up, fontsize=size + 1)
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_offset_text().set_fontsize(size)
        axes.tick_params(labelsize=size, length=3, width=0.6, color=GREY)
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.6)
        axes.grid(color=GRID, linewidth=0.5)
        axes.set_axisbelow(True)
        return cls(axes, units)

    def shown(self, disp: ArrayLike, load: ArrayLike) -> tuple[Any, Any]:
        """The coordinates in the panel's units."""
        return parts.shown(disp, load, self.units)

    def plot(self, disp: ArrayLike, load: ArrayLike, points: int = parts.CURVE_POINTS, **style: Any) -> Line2D:
        """Draw a line or points, thinned to what can be seen."""
        trace = parts.trace(disp, load, self.units, points, **style)
        return self.axes.plot(trace.x, trace.y, **style)[0]

    def draw(self, plot: parts.Plot) -> None:
        """Draw a chart's plot, which is in the panel's units already."""
        for part in plot.parts:
            if isinstance(part, parts.Trace):
                self.axes.plot(part.x, part.y, **part.style)
            else:
                self.axes.fill_between(part.x, part.low, part.high, color=part.colour, alpha=part.alpha, linewidth=0)
        self.axes.set(xlim=plot.xlim, ylim=plot.ylim)


def legend_entries(chart: parts.Chart) -> dict[str, Any]:
    """A sample of each part that the chart's legend names."""
    return {
        label: Line2D([], [], **part.style)
        if isinstance(part, parts.Trace)
        else Patch(color=part.colour, alpha=part.alpha, linewidth=0)
        for label, part in chart.legend.items()
    }


def titled_figure(title: str, width: float, height: float) -> Figure:
    """An empty figure of this size in inches, or this shape at the options' width. Its title adds to the height."""
    options = current()
    scale = (options.width or width) / width
    figure = Figure((width * scale, height * scale), options.dpi, layout="constrained", facecolor="white")
    size = TEXT_SIZE + (1 if options.width else 3)
    if lines := wrap(plain(title if options.title is None else options.title, 200), width * scale - 0.1, size):
        figure.suptitle("\n".join(lines), x=0.008, ha="left", fontsize=size, color=INK, **literal())
        grow(figure, len(lines) + 0.5, size)
    return figure


def small_size() -> float:
    """Of legends and headings, in points: 7 in one column of a journal."""
    return TEXT_SIZE - ((current().width or math.inf) < _ONE_COLUMN_BELOW)


def grow(figure: Figure, lines: float, size: float) -> None:
    """Add the height of so many lines of text."""
    figure.set_figheight(figure.get_figheight() + lines * size * _LINE_SPACING / 72)


def text_width(text: str, size: float) -> float:
    """In inches, with room for letters that are rounded to whole pixels."""
    return 1.04 * sum(map(_advance, text)) * size / 72


@cache
def _advance(character: str) -> float:
    """In font sizes. A character that the font lacks is taken as square, as Chinese ones are."""
    font = _measuring_font()
    if not font.get_char_index(ord(character)):
        return 1.0
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 2**16 / _MEASURED_SIZE


@cache
def _measuring_font() -> FT2Font:
    font = FT2Font(font_manager.findfont("DejaVu Sans"))
    font.set_size(_MEASURED_SIZE, 72)
    return font


def wrap(text: str, width: float, size: float) -> list[str]:
    """Lines of at most `width` inches."""
    for characters in range(max(len(text), 1), 0, -1):
        lines = textwrap.wrap(text, characters)
        if all(text_width(line, size) <= width for line in lines):
            break
    return lines


def legend(owner: Axes | Figure, entries: dict[str, Any], **place: Any) -> None:
    """A legend that hangs from its upper left corner. Labels are shown as they are written."""
    style: dict[str, Any] = {"frameon": False, "fontsize": TEXT_SIZE, "borderaxespad": 0, "borderpad": 0}
    drawn = owner.legend(list(entries.values()), [""] * len(entries), loc="upper left", **style, **place)
    for text, label in zip(drawn.get_texts(), entries, strict=True):
        text.set(text=label, **literal())


def literal() -> dict[str, Any]:
    """Text properties for a user's words: never read as mathtext or TeX, and in any script that has a font."""
    return {"parse_math": False, "usetex": False, "fontfamily": _fonts()}


@cache
def _fonts() -> tuple[str, ...]:
    installed = set(font_manager.get_font_names())
    return ("DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif")
