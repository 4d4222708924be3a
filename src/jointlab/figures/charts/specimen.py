"""What one specimen's figure shows: the whole record beside a close-up of its construction."""

from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointlab.figures import palette
from jointlab.figures.charts.parts import MARGIN, Band, Chart, Part, Plot, limits, shown, trace
from jointlab.figures.labels import quantity
from jointlab.reduction.outcome import Reduction
from jointlab.units import Dimension

__all__ = ["construction_parts", "specimen_chart"]

Array = NDArray[np.float64]
Corners = tuple[tuple[float, float], tuple[float, float]]

_LINES: dict[str, dict[str, Any]] = {
    "line": {"color": palette.BLUE, "linewidth": 0.9, "zorder": 4},
    "window": {"color": palette.SKY, "linewidth": 6, "alpha": 0.45, "solid_capstyle": "butt", "zorder": 1.5},
    "offset_line": {"color": palette.BLUE, "linewidth": 0.9, "linestyle": (0, (5, 2.5)), "zorder": 4},
    "slip": {"color": palette.SAND, "linewidth": 6, "solid_capstyle": "butt", "zorder": 1.6},
    "ab_curve": {"color": palette.GREEN, "linewidth": 1.1, "linestyle": (0, (4, 1.5, 1, 1.5)), "zorder": 3},
    "law": {"linewidth": 1.2, "zorder": 3},
}
_GUIDE: dict[str, Any] = {"linewidth": 1.0, "zorder": 4}
_SPARE_COLOURS = (palette.PURPLE, palette.ORANGE, palette.SKY, palette.RED, palette.GREY)
_POINTS: dict[str, dict[str, Any]] = {
    "origin": {"marker": "+", "color": palette.BLUE, "markersize": 7},
    "proportional_limit": {"marker": "s", "color": palette.BLUE, "markerfacecolor": "white", "markersize": 5},
    "yield": {"marker": "o", "color": palette.RED, "markersize": 5.5, "zorder": 7},
    "first_peak": {"marker": "^", "color": palette.INK, "markerfacecolor": "white", "markersize": 6},
    "peak": {"marker": "^", "color": palette.INK, "markersize": 6.5},
    "ultimate": {"marker": "x", "color": palette.INK, "markersize": 5.5},
}
#: The close-up reaches this many times as far as the yield, which leaves room to see the curve turn.
CLOSE_UP = 2.0


def specimen_chart(disp: ArrayLike, load: ArrayLike, reduction: Reduction, units: str) -> Chart:
    """The raw curve (mm, N, as recorded) with everything that `reduction` constructed on it, its values and flags."""
    prepared = reduction.prepared
    disp = np.asarray(disp, dtype=float) * prepared.disp_sign
    load = np.asarray(load, dtype=float) * prepared.load_sign
    # A spike may be a thousand times the peak, and would flatten the curve.
    sound = (disp, load) if prepared.is_empty else (prepared.record.disp, prepared.record.load)
    everything = _span(disp, sound[0]), _span(load, sound[1])
    corners = _close_up(reduction)
    reach = corners[0][1] + 2 * MARGIN * np.ptp(corners[0]) if corners else np.inf
    views = {"Whole record": (everything, np.inf), "Construction": (corners or everything, reach)}
    plots = []
    for heading, ((across, up), up_to) in views.items():
        xlim, ylim = map(limits, shown(across, up, units))
        named = construction_parts(disp, load, reduction, units, xlim, up_to)
        plots.append(Plot([part for _, part in named], xlim, ylim, heading))
    heading, colour = ("Needs review", palette.RED) if reduction.needs_review else ("Flags", palette.GREY)
    flags = f"{heading}: {', '.join(reduction.flags)}" if reduction.flags else ""
    return Chart(plots, dict(named), units, note=flags, note_colour=colour)


def construction_parts(
    disp: Array, load: Array, reduction: Reduction, units: str, xlim: tuple[float, float], reach: float = np.inf
) -> list[tuple[str, Part]]:
    """A sign-turned record and its construction, each part with its label.

    The yield's range spans `xlim`. The curves' points are spent on displacements up to `reach`, in mm.
    """
    prepared, cyclic = reduction.prepared, reduction.cyclic
    named: list[tuple[str, Part]] = []

    def add(label: str, disp: ArrayLike, load: ArrayLike, **style: Any) -> None:
        named.append((label, trace(disp, load, units, **style)))

    recorded = "Record" if prepared.disp_sign == prepared.load_sign == 1 else "Record, signs turned"
    add(recorded, *_within(disp, load, reach), color=palette.FAINT, linewidth=0.4 if cyclic else 0.8, zorder=1.8)
    curve = _within(prepared.disp, prepared.load, reach)
    add("Envelope" if cyclic else "Prepared curve", *curve, color=palette.INK, linewidth=1.0)
    if cyclic and cyclic.negative:
        add("Negative envelope", cyclic.negative.disp, cyclic.negative.load, color=palette.GREY, linewidth=1.0)

    spare, looks = zip(cycle(_SPARE_COLOURS), cycle(palette.DASHES[::-1])), dict[str, tuple[str, Any]]()
    for line in reduction.construction.lines:
        style = _LINES.get(line.name, _GUIDE)
        if "color" not in style:
            colour, dashes = looks[line.label] = looks.get(line.label) or next(spare)
            style = {**style, "color": colour, "linestyle": dashes}
        add(line.label + _line_values(line.name, reduction, units), line.disp, line.load, **style)
    for point in reduction.construction.points:
        style = {"linestyle": "none", "marker": "o", "zorder": 6, **_POINTS.get(point.name, {})}
        add(point.label + _point_values(point.name, point.load, reduction, units), point.disp, point.load, **style)

    low, high = reduction.values.get("yield_low_N"), reduction.values.get("yield_high_N")
    if low is not None and high is not None:
        label = f"Yield range: {quantity(low, Dimension.FORCE, units)} to {quantity(high, Dimension.FORCE, units)}"
        lows, highs = shown(0, ((low, low), (high, high)), units)[1]
        named.append((label, Band(np.array(xlim), lows, highs, palette.RED, 0.09)))
    return named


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
