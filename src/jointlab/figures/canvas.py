"""The style that all figures share, and axes that take N and mm but show the reader's units."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from jointlab.figures.thinning import thin
from jointlab.units import Dimension, shown_unit

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
INK, GREY, FAINT = "#1a1a1a", "#6b6b6b", "#c4c4c4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
SAND = "#f4d48c"

TEXT_SIZE = 8.0
MARGIN = 0.04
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
        axes.set_xlabel(f"{disp_label} ({shown_unit(Dimension.LENGTH, units).label})", fontsize=TEXT_SIZE + 1)
        axes.set_ylabel(f"Load ({shown_unit(Dimension.FORCE, units).label})", fontsize=TEXT_SIZE + 1)
        axes.tick_params(labelsize=TEXT_SIZE, length=3, width=0.6, color=GREY)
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
        self.axes.set_title(text, loc="left", y=1, fontsize=TEXT_SIZE + 1, color=GREY)


def _limits(values: Any) -> tuple[float, float]:
    # Loggers write numbers like 9.9e37 for an overload.
    sound = values[np.abs(values) < 1e15]
    low, high = (float(sound.min()), float(sound.max())) if sound.size else (0.0, 1.0)
    margin = MARGIN * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
    return low - margin, high + margin


def titled_figure(title: str, width: float, height: float) -> Figure:
    """An empty figure, in inches, whose title is shown as it is written."""
    figure = Figure(figsize=(width, height), layout="constrained", facecolor="white")
    figure.suptitle(plain(title, int(width * 10)), x=0.008, ha="left", fontsize=11, color=INK, **literal())
    return figure


def add_legend(axes: Axes, entries: dict[str, Any], columns: int = 1) -> None:
    """Fill otherwise empty axes with a legend."""
    axes.set_axis_off()
    legend(axes, entries, ncols=columns)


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
    return ("DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed))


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
