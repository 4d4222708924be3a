"""Curves on one origin, with each configuration's pooled A/B law."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from jointlab.figures import palette, panels
from jointlab.figures.canvas import Panel
from jointlab.figures.charts.parts import CURVE_POINTS
from jointlab.figures.finishing import finished
from jointlab.figures.labels import plain, quantity
from jointlab.reduction.outcome import Reduction
from jointlab.reduction.pooling import PooledFit
from jointlab.units import Dimension

__all__ = ["draw_configurations", "draw_replicates"]

#: Beyond this many, a legend cannot be matched to the curves, and they are all drawn alike.
MAX_NAMED = 2 * len(palette.COLOURS)
#: Beyond this many, further curves add only ink, so an even choice of them is drawn.
MAX_DRAWN = 200
_MARKERS: dict[str, dict[str, Any]] = {
    "yield": {"marker": "o", "markersize": 4.5},
    "peak": {"marker": "^", "markersize": 5.5},
}


@finished
def draw_replicates(
    reductions: Mapping[str, Reduction], pooled: PooledFit | None, *, title: str, units: str = "N"
) -> Figure:
    """Each specimen's prepared curve from its origin, beside the parts that A and B were fitted on."""
    figure, whole, fitted = _two_panels(title, units, pooled is not None)
    names = list(reductions)
    drawn = [names[i] for i in np.linspace(0, len(names) - 1, min(len(names), MAX_DRAWN)).round().astype(int)]
    named = len(names) <= MAX_NAMED
    entries: dict[str, Any] = {}
    for number, (name, own) in enumerate(zip(drawn, palette.line_styles(), strict=False)):
        style = {**own, "linewidth": 0.9}
        if not named:
            style = {"color": palette.BLUE, "linewidth": 0.6, "alpha": 0.3}
        line = _draw_curve(whole, fitted, reductions[name], style, CURVE_POINTS // (3 if named else 12))
        if named:
            label = plain(name, 26) + (" (review)" if reductions[name].needs_review else "")
            entries[label + " " * number * (label in entries)] = line
        else:
            entries[f"{len(drawn)} of {len(names)} specimens" if drawn != names else f"{len(names)} specimens"] = line
    for name, marker in _MARKERS.items():
        entries[name.capitalize()] = Line2D([], [], linestyle="none", color=palette.GREY, **marker)
    if pooled:
        disp = np.linspace(0, pooled.max_disp, 200)
        entries["Pooled law"] = fitted.plot(disp, pooled.load_at(disp), color=palette.INK, linewidth=1.8, zorder=5)
    panels.add_legend(figure, entries, _describe(pooled, units) if pooled else (), colour=palette.INK)
    return figure


@finished
def draw_configurations(
    groups: Mapping[str, tuple[Sequence[Reduction], PooledFit | None]], *, title: str, units: str = "N"
) -> Figure:
    """As `draw_replicates`, for unlike joints: each configuration has its own colour and its own pooled law."""
    figure, whole, fitted = _two_panels(title, units, any(law for _, law in groups.values()))
    entries: dict[str, Any] = {}
    for number, ((name, (reductions, pooled)), style) in enumerate(
        zip(groups.items(), palette.line_styles(), strict=False)
    ):
        for reduction in reductions:
            _draw_curve(whole, fitted, reduction, style | {"linewidth": 0.7, "alpha": 0.6}, CURVE_POINTS // 12)
        law = "no pooled fit"
        if pooled:
            disp = np.linspace(0, pooled.max_disp, 200)
            fitted.plot(disp, pooled.load_at(disp), **style, linewidth=2.0, zorder=5)
            a, b = quantity(pooled.A, Dimension.FORCE, units), quantity(pooled.B, Dimension.PER_LENGTH, units)
            law = f"A = {a}, B = {b}, n = {pooled.n}, r² = {pooled.r2:.3f}"
        if number < MAX_NAMED:
            label = f"{plain(name, 120)}\n{law}"
            entries[label + " " * number * (label in entries)] = Line2D([], [], **style, linewidth=2.0)
    for name, marker in _MARKERS.items():
        entries[name.capitalize()] = Line2D([], [], linestyle="none", color=palette.GREY, **marker)
    notes = ["Thick lines: each configuration's pooled N = A(10^(B·d) − 1)."]
    if len(groups) > MAX_NAMED:
        notes.append(f"{len(groups) - MAX_NAMED} more configurations are drawn, and not named.")
    panels.add_legend(figure, entries, notes, colour=palette.INK)
    return figure


def _two_panels(title: str, units: str, has_law: bool) -> tuple[Figure, Panel, Panel]:
    figure, (left, right) = panels.panel_grid(title, 2, 5.0, 3.9)
    whole = Panel.on(left, units, "Displacement from the origin")
    fitted = Panel.on(right, units, "Displacement from the origin, slip closed")
    panels.heading(left, "Prepared curves", colour=palette.GREY)
    panels.heading(right, "Fitted range" if has_law else "Fitted range: no pooled fit", colour=palette.GREY)
    return figure, whole, fitted


def _draw_curve(whole: Panel, fitted: Panel, reduction: Reduction, style: dict[str, Any], points: int) -> Line2D:
    prepared, origin = reduction.prepared, reduction.values.get("origin_mm")
    if origin is None:
        origin = float(prepared.disp[0]) if len(prepared.disp) else 0.0
    for name, marker in _MARKERS.items():
        if point := reduction.construction.point(name):
            mark: dict[str, Any] = {**style, **marker, "linestyle": "none", "markevery": None, "zorder": 4}
            whole.plot(point.disp - origin, point.load, **mark)
    if reduction.ab_sample:
        fitted.plot(*reduction.ab_sample, **style)
    return whole.plot(prepared.disp - origin, prepared.load, points, **style)


def _describe(pooled: PooledFit, units: str) -> list[str]:
    lines = [f"Pooled N = A(10^(B·d) − 1), n = {pooled.n}, r² = {pooled.r2:.3f}"]
    for name, dimension, value, low, high in (
        ("A", Dimension.FORCE, pooled.A, pooled.A_low, pooled.A_high),
        ("B", Dimension.PER_LENGTH, pooled.B, pooled.B_low, pooled.B_high),
    ):
        lines.append(f"{name} = {quantity(value, dimension, units)}")
        if low is not None and high is not None:
            lines[-1] += f"  (95%: {quantity(low, dimension, units)} to {quantity(high, dimension, units)})"
    return lines
