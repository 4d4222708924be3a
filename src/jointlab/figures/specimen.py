"""One specimen: the whole record beside a close-up of its construction."""

import math
import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from jointlab.figures import canvas, panels
from jointlab.figures.canvas import Panel, quantity
from jointlab.figures.finishing import OWN_RANGES, finished
from jointlab.figures.options import current
from jointlab.reduction.outcome import Reduction
from jointlab.units import Dimension

__all__ = ["draw_construction", "draw_specimen"]

Array = NDArray[np.float64]
Corners = tuple[tuple[float, float], tuple[float, float]]

_LINES: dict[str, dict[str, Any]] = {
    "line": {"color": canvas.BLUE, "linewidth": 0.9, "zorder": 4},
    "window": {"color": canvas.SKY, "linewidth": 6, "alpha": 0.45, "solid_capstyle": "butt", "zorder": 1.5},
    "offset_line": {"color": canvas.BLUE, "linewidth": 0.9, "linestyle": (0, (5, 2.5)), "zorder": 4},
    "slip": {"color": canvas.SAND, "linewidth": 6, "solid_capstyle": "butt", "zorder": 1.6},
    "ab_curve": {"color": canvas.GREEN, "linewidth": 1.1, "linestyle": (0, (4, 1.5, 1, 1.5)), "zorder": 3},
    "law": {"linewidth": 1.2, "zorder": 3},
}
_GUIDE: dict[str, Any] = {"linewidth": 1.0, "zorder": 4}
_SPARE_COLOURS = (canvas.PURPLE, canvas.ORANGE, canvas.SKY, canvas.RED, canvas.GREY)
_POINTS: dict[str, dict[str, Any]] = {
    "origin": {"marker": "+", "color": canvas.BLUE, "markersize": 7},
    "proportional_limit": {"marker": "s", "color": canvas.BLUE, "markerfacecolor": "white", "markersize": 5},
    "yield": {"marker": "o", "color": canvas.RED, "markersize": 5.5, "zorder": 7},
    "first_peak": {"marker": "^", "color": canvas.INK, "markerfacecolor": "white", "markersize": 6},
    "peak": {"marker": "^", "color": canvas.INK, "markersize": 6.5},
    "ultimate": {"marker": "x", "color": canvas.INK, "markersize": 5.5},
}
#: The close-up reaches this many times as far as the yield, which leaves room to see the curve turn.
CLOSE_UP = 2.0
#: In inches: the figure, a line of the legend or the flags, and the room for an axis's numbers and name.
_WIDTH, _HEIGHT, _LINE, _AXIS = 10.0, 4.0, 0.175, 0.55
_LEFT, _LEGEND_COLUMNS = 0.085, 3
#: At most this many intervals on an axis. Ticks take longer to draw than the curves do.
_TICKS = 6


@finished
def draw_specimen(disp: ArrayLike, load: ArrayLike, reduction: Reduction, *, title: str, units: str = "N") -> Figure:
    """The raw curve (mm, N, as recorded) with everything that `reduction` constructed on it, its values and flags."""
    prepared = reduction.prepared
    disp = np.asarray(disp, dtype=float) * prepared.disp_sign
    load = np.asarray(load, dtype=float) * prepared.load_sign
    figure, both = panels.panel_grid(title, 2, _WIDTH / 2, _HEIGHT)
    whole, close = (Panel.on(axes, units) for axes in both)
    close.axes.set_label(OWN_RANGES)
    for panel, heading in ((whole, "Whole record"), (close, "Construction")):
        panels.heading(panel.axes, heading, colour=canvas.GREY)
        panel.axes.locator_params(nbins=_TICKS)

    corners = _close_up(reduction)
    entries = draw_construction(whole, disp, load, reduction)
    draw_construction(
        close, disp, load, reduction, corners[0][1] + 2 * canvas.MARGIN * np.ptp(corners[0]) if corners else np.inf
    )
    # A spike may be a thousand times the peak, and would flatten the curve.
    sound = (disp, load) if prepared.is_empty else (prepared.record.disp, prepared.record.load)
    everything = [_span(raw, own) for raw, own in zip((disp, load), sound, strict=True)]
    whole.frame(*everything)
    close.frame(*(corners or everything))

    heading, colour = ("Needs review", canvas.RED) if reduction.needs_review else ("Flags", canvas.GREY)
    flags = f"{heading}: {', '.join(reduction.flags)}" if reduction.flags else ""
    if current().width:
        # In print, only what a reader must know of the result.
        panels.add_legend(figure, entries, [flags] if reduction.needs_review else [], colour)
    else:
        _lay_out_for_screen(figure, entries, textwrap.wrap(flags, 140), colour)
    return figure


def _lay_out_for_screen(figure: Figure, entries: dict[str, Any], flags: list[str], colour: str) -> None:
    """By hand: a layout engine would draw everything twice, and a report holds hundreds of these."""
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


def draw_construction(
    panel: Panel, disp: Array, load: Array, reduction: Reduction, reach: float = np.inf
) -> dict[str, Any]:
    """Draw a sign-turned record and its construction, and give the legend's entries.

    The curves' points are spent on displacements up to `reach`, in mm.
    """
    prepared, cyclic, units = reduction.prepared, reduction.cyclic, panel.units
    entries: dict[str, Any] = {}
    width = 0.4 if cyclic else 0.8
    recorded = "Record" if prepared.disp_sign == prepared.load_sign == 1 else "Record, signs turned"
    entries[recorded] = panel.plot(*_within(disp, load, reach), color=canvas.FAINT, linewidth=width, zorder=1.8)
    curve: dict[str, Any] = {"color": canvas.INK, "linewidth": 1.0, "zorder": 2}
    entries["Envelope" if cyclic else "Prepared curve"] = panel.plot(
        *_within(prepared.disp, prepared.load, reach), **curve
    )
    if cyclic and cyclic.negative:
        curve["color"] = canvas.GREY
        entries["Negative envelope"] = panel.plot(cyclic.negative.disp, cyclic.negative.load, **curve)

    spare, looks = zip(cycle(_SPARE_COLOURS), cycle(panels.DASHES[::-1])), dict[str, tuple[str, Any]]()
    for line in reduction.construction.lines:
        style = _LINES.get(line.name, _GUIDE)
        if "color" not in style:
            colour, dashes = looks[line.label] = looks.get(line.label) or next(spare)
            style = {**style, "color": colour, "linestyle": dashes}
        entries[line.label + _line_values(line.name, reduction, units)] = panel.plot(line.disp, line.load, **style)
    for point in reduction.construction.points:
        style = {"linestyle": "none", "marker": "o", "zorder": 6, **_POINTS.get(point.name, {})}
        label = point.label + _point_values(point.name, point.load, reduction, units)
        entries[label] = panel.plot(point.disp, point.load, **style)

    low, high = reduction.values.get("yield_low_N"), reduction.values.get("yield_high_N")
    if low is not None and high is not None:
        label = f"Yield range: {quantity(low, Dimension.FORCE, units)} to {quantity(high, Dimension.FORCE, units)}"
        entries[label] = panel.axes.axhspan(*panel.shown(0, (low, high))[1], color=canvas.RED, alpha=0.09, linewidth=0)
    return entries


def _span(raw: Array, sound: Array) -> Array:
    """The extremes of the sound samples, and of the raw ones that lie within their own range of them."""
    sound = sound[np.isfinite(sound)]
    if not len(sound):
        return sound
    low, high = sound.min(), sound.max()
    near = raw[(raw >= 2 * low - high) & (raw <= 2 * high - low)]
    return np.array([near.min(initial=low), near.max(initial=high)])


def _within(disp: Array, load: Array, reach: float) -> tuple[Array, Array]:
    """The record until it has passed `reach` for the last time, leaving out a return stroke."""
    furthest = int(np.nanargmax(disp)) if np.isfinite(disp).any() else 0
    if not len(disp) or not disp[furthest] > reach:
        return disp, load
    inside = np.flatnonzero(disp[:furthest] <= reach)
    end = int(inside[-1]) + 2 if len(inside) else len(disp)
    return disp[:end], load[:end]


def _line_values(name: str, reduction: Reduction, units: str) -> str:
    shown = {
        "line": (("", "stiffness", Dimension.STIFFNESS),),
        "slip": (("", "slip_length", Dimension.LENGTH), ("at ", "slip_load", Dimension.FORCE)),
        "ab_curve": (("A = ", "A", Dimension.FORCE), ("B = ", "B", Dimension.PER_LENGTH)),
    }.get(name, ())
    parts = [
        prefix + quantity(value, dimension, units)
        for prefix, result, dimension in shown
        if (value := reduction.values.get(result + dimension.suffix)) is not None
    ]
    return f": {', '.join(parts)}" if parts else ""


def _point_values(name: str, load: float, reduction: Reduction, units: str) -> str:
    if name == "origin":
        return f": {quantity(round(reduction.values.get('origin_mm') or 0.0, 5) + 0.0, Dimension.LENGTH, units)}"
    disp = reduction.values.get(f"{name}_disp_mm")
    place = "" if disp is None else f" at origin + {quantity(disp, Dimension.LENGTH, units)}"
    return f": {quantity(load, Dimension.FORCE, units)}{place}"


def _close_up(reduction: Reduction) -> Corners | None:
    """The displacements and loads that hold the line, the yield and the turn of the curve beyond them."""
    construction, prepared = reduction.construction, reduction.prepared
    origin, window = construction.point("origin"), construction.line("window")
    marks = [point for name in ("proportional_limit", "yield") if (point := construction.point(name))]
    reached = [point.disp for point in marks] + ([float(window.disp.max())] if window else [])
    if origin is None or not reached or not max(reached) > origin.disp:
        return _first_rise(prepared.disp, prepared.load)
    slip = reduction.values.get("slip_length_mm") or 0.0
    span = max(max(reached) - origin.disp - slip, 0.25 * (max(reached) - origin.disp))
    left = origin.disp - 0.15 * span
    right = min(max(reached) + (CLOSE_UP - 1) * span, max(float(prepared.disp.max()), *reached))
    top = float(prepared.load[prepared.disp <= right].max(initial=0.0))
    loads = [top, reduction.values.get("yield_high_N") or 0.0, *(point.load for point in marks)]
    return (left, right), (0.0, 1.08 * max(loads))


def _first_rise(disp: Array, load: Array) -> Corners | None:
    """Without a line, the rise to half the peak and as far again, which shows why there is none."""
    if not len(load) or not load.max() > 0:
        return None
    rise = disp[: np.argmax(load >= load.max() / 2) + 1]
    span = max(float(np.ptp(rise)), 0.02 * float(np.ptp(disp)))
    return (float(rise.min()) - 0.15 * span, float(rise.max()) + span), (0.0, float(load.max()))
