"""The style that all figures share, and axes that take N and mm but show the reader's units."""

import math
import textwrap
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from jointlab.figures.options import current
from jointlab.figures.thinning import thin
from jointlab.units import Dimension, shown_unit

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
INK, GREY, FAINT = "#1a1a1a", "#6b6b6b", "#c4c4c4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
SAND = "#f4d48c"

TEXT_SIZE = 8.0
MARGIN = 0.04
_LINE_SPACING, _MEASURED_SIZE = 1.2, 100
#: In inches.
_ONE_COLUMN_BELOW = 5.0
#: More points than a printed page resolves.
CURVE_POINTS = 6000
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
        axes.set_xlabel(f"{disp_label} ({shown_unit(Dimension.LENGTH, units).label})", fontsize=size + 1)
        axes.set_ylabel(f"Load ({shown_unit(Dimension.FORCE, units).label})", fontsize=size + 1)
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_offset_text().set_fontsize(size)
        axes.tick_params(labelsize=size, length=3, width=0.6, color=GREY)
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.6)
        axes.grid(color="#ececec", linewidth=0.5)
        axes.set_axisbelow(True)
        return cls(axes, units)

    def shown(self, disp: ArrayLike, load: ArrayLike) -> tuple[Any, Any]:
        """The coordinates in the panel's units."""
        length, force = (shown_unit(dimension, self.units).factor for dimension in (Dimension.LENGTH, Dimension.FORCE))
        return np.asarray(disp, dtype=float) / length, np.asarray(load, dtype=float) / force

    def plot(self, disp: ArrayLike, load: ArrayLike, points: int = CURVE_POINTS, **style: Any) -> Line2D:
        """Draw a line or points, thinned to what can be seen."""
        disp, load = np.atleast_1d(np.asarray(disp, dtype=float), np.asarray(load, dtype=float))
        kept = thin(disp, load, points)
        return self.axes.plot(*self.shown(disp[kept], load[kept]), **style)[0]

    def frame(self, disp: ArrayLike, load: ArrayLike) -> None:
        """Show just enough to hold these points, with a margin."""
        x, y = self.shown(disp, load)
        self.axes.set(xlim=_limits(x), ylim=_limits(y))

    def heading(self, text: str) -> None:
        """Say above the panel what it shows."""
        self.axes.set_title(text, loc="left", y=1, fontsize=small_size() + 1, color=GREY)


def _limits(values: Any) -> tuple[float, float]:
    # Loggers write numbers like 9.9e37 for an overload.
    sound = values[np.abs(values) < 1e15]
    low, high = (float(sound.min()), float(sound.max())) if sound.size else (0.0, 1.0)
    margin = MARGIN * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
    return low - margin, high + margin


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


def plain(text: str, width: int) -> str:
    """One printable line of at most `width` characters; a longer one keeps its ends, which tell names apart."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= width else f"{line[: width // 2]}…{line[len(line) - (width - 1) // 2 :]}"


def quantity(value: float, dimension: Dimension, units: str) -> str:
    """A value in N and mm as four significant digits and the reader's unit.

    >>> quantity(12345.6, Dimension.FORCE, "kN"), quantity(-0.25, Dimension.PER_LENGTH, "N")
    ('12.35 kN', '−0.2500 /mm')
    """
    unit = shown_unit(dimension, units)
    shown = value / unit.factor
    if 1e-4 <= abs(shown) < 1e9:
        # Rounded first, or 9.9999 would be shown with the decimals of a number under ten.
        magnitude = math.floor(math.log10(abs(float(f"{shown:.4g}"))))
        digits = f"{shown:.{max(3 - magnitude, 0)}f}"
    else:
        digits = f"{shown:.4g}"
    return f"{digits.replace('-', '−')} {unit.label.removeprefix('1')}".strip()
