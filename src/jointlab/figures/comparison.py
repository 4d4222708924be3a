"""Design models beside tests: predicted against tested, on the curves, and against a joint's proportions."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from jointlab.figures import palette, panels, plain_axes
from jointlab.figures.canvas import Panel
from jointlab.figures.charts.parts import CURVE_POINTS
from jointlab.figures.finishing import finished
from jointlab.figures.labels import quantity
from jointlab.reduction.outcome import Reduction
from jointlab.reduction.pooling import PooledFit
from jointlab.units import Dimension, shown_unit

__all__ = ["CurvePanel", "LoadPairs", "ModelLoad", "StrengthSeries", "draw_curves", "draw_predicted", "draw_strength"]

#: Loads that span more than this factor get logarithmic axes, or the small ones would crowd into a corner.
LOG_AXES_FROM_RATIO = 30.0
_DASHES = palette.DASHES[1:]
#: The peak of the semi-rigid law's range is followed by this much more of the tests.
_SHOWN_PAST_FIT = 1.15


class LoadPairs(NamedTuple):
    """One model's loads in N, for tests or for simulations."""

    model: str
    simulated: bool
    tested: Sequence[float]
    predicted: Sequence[float]
    bias: float | None
    scatter: float | None


class ModelLoad(NamedTuple):
    """A model's load in N for a configuration."""

    model: str
    mode: str
    load: float


class CurvePanel(NamedTuple):
    tests: Sequence[Reduction]
    pooled: PooledFit | None
    levels: Sequence[ModelLoad]


class StrengthSeries(NamedTuple):
    """Joints that differ in one ratio only. Each list holds (ratio, load in N)."""

    label: str
    tested: Sequence[tuple[float, float]]
    simulated: Sequence[tuple[float, float]]
    predicted: Sequence[tuple[float, float]]


def _fill(colour: str, simulated: bool) -> dict[str, Any]:
    return {"color": colour, "markerfacecolor": "none" if simulated else colour, "markeredgewidth": 0.8}


@finished
def draw_predicted(groups: Mapping[str, Sequence[LoadPairs]], *, title: str, units: str = "N") -> Figure:
    """A panel for each group. Points under the diagonal are on the safe side."""
    figure, every = panels.like_panels(title, len(groups), 3.9, 3.9)
    unit = shown_unit(Dimension.FORCE, units)
    models = list(dict.fromkeys(pairs.model for group in groups.values() for pairs in group))
    looks = dict(zip(models, zip(cycle(palette.COLOURS), cycle(palette.SHAPES)), strict=False))
    entries: dict[str, Any] = {}
    for axes, (name, group) in zip(every, groups.items(), strict=True):
        plain_axes.style(axes, f"Tested load ({unit.label})", f"Predicted load ({unit.label})")
        summaries = []
        for pairs in group:
            colour, shape = looks[pairs.model]
            style = {"marker": shape, "markersize": 4, **_fill(colour, pairs.simulated)}
            tested, predicted = (np.divide(loads, unit.factor) for loads in (pairs.tested, pairs.predicted))
            axes.plot(tested, predicted, linestyle="none", alpha=0.75, **style)
            label = pairs.model + (", simulated" if pairs.simulated else "")
            entries[label] = panels.marker(**style)
            scatter = "" if pairs.scatter is None else f", scatter {pairs.scatter:.0%}"
            summaries.append(f"{label}: n = {len(tested)}, bias {pairs.bias:.2f}{scatter}")
        loads = np.concatenate([[*pairs.tested, *pairs.predicted] for pairs in group]) / unit.factor
        limits = (0.0, loads.max() * 1.06)
        if loads.max() > LOG_AXES_FROM_RATIO * loads.min():
            limits = (loads.min() / 1.3, loads.max() * 1.3)
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(LogLocator(subs=(1, 3)))
                axis.set_major_formatter(StrMethodFormatter("{x:g}"))
                axis.set_minor_formatter(NullFormatter())
        (equal,) = axes.plot(limits, limits, color=palette.INK, linewidth=0.8, zorder=1)
        axes.set(xlim=limits, ylim=limits)
        panels.heading(axes, name, *summaries)
    note = "Bias is the mean of tested over predicted; scatter is its coefficient of variation."
    panels.add_legend(figure, entries | {"Predicted = tested": equal}, [note])
    return figure


@finished
def draw_curves(groups: Mapping[str, CurvePanel], *, title: str, units: str = "N") -> Figure:
    """A panel for each configuration, after Kim and Lee's figures 6 to 10."""
    figure, every = panels.like_panels(title, len(groups), 3.9, 3.1)
    models = list(dict.fromkeys(level.model for group in groups.values() for level in group.levels))
    looks = dict(zip(models, zip(cycle(palette.COLOURS[1:]), cycle(_DASHES)), strict=False))
    entries: dict[str, Any] = {}
    for axes, (name, (tests, pooled, levels)) in zip(every, groups.items(), strict=True):
        panel = Panel.on(axes, units, "Displacement" + " from the origin" * (panels.panel_width(axes) > 2))
        for test in tests:
            disp, points = _closed(test, test.prepared.disp), CURVE_POINTS // 10
            entries["Test"] = panel.plot(disp, test.prepared.load, points, color=palette.SKY, linewidth=0.8)
            if point := test.construction.point("yield"):
                dot: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": "none", "color": palette.BLUE}
                entries["Its yield"] = panel.plot(_closed(test, point.disp), point.load, zorder=4, **dot)
        if pooled:
            disp = np.linspace(0, pooled.max_disp, 200)
            law = panel.plot(disp, pooled.load_at(disp), color=palette.INK, linewidth=1.5, zorder=3)
            entries["Semi-rigid law, pooled"] = law
            reach, _ = panel.shown(_SHOWN_PAST_FIT * pooled.max_disp, 0)
            axes.set_xlim(right=min(float(reach), axes.get_xlim()[1]))
        for model, _, load in levels:
            colour, dashes = looks[model]
            height = float(panel.shown(0, load)[1])
            entries[model] = axes.axhline(height, color=colour, linestyle=dashes, linewidth=1.2)
        top = max([axes.get_ylim()[1], *(1.06 * float(panel.shown(0, level.load)[1]) for level in levels)])
        axes.set(xlim=(0, None), ylim=(0, top))
        said = [f"{model}: {quantity(load, Dimension.FORCE, units)}, mode {mode}" for model, mode, load in levels]
        panels.heading(axes, name, *said)
    panels.add_legend(figure, entries)
    return figure


def _closed(test: Reduction, disp: Any) -> Any:
    """As the law was fitted: from the origin, and without the slip."""
    if (slip := test.construction.line("slip")) and (length := test.values.get("slip_length_mm")):
        start = slip.disp.min()
        disp = np.where(disp > start, np.maximum(start, disp - length), disp)
    return disp - (test.values.get("origin_mm") or 0.0)


@finished
def draw_strength(
    groups: Mapping[str, Sequence[StrengthSeries]], *, ratio: str, load: str, model: str, title: str, units: str = "N"
) -> Figure:
    """Strength against a `ratio` such as "e/d", after Tajeuna et al.'s figures 10 and 12."""
    figure, every = panels.like_panels(title, len(groups), 3.9, 3.1)
    unit = shown_unit(Dimension.FORCE, units)
    labels = list(dict.fromkeys(series.label for group in groups.values() for series in group))
    looks: dict[str, dict[str, Any]] = {
        label: {"color": colour, "marker": shape, "linestyle": dashes, "markersize": 4, "linewidth": 1.0}
        for label, colour, shape, dashes in zip(labels, cycle(palette.COLOURS), cycle(palette.SHAPES), cycle(_DASHES))
    }
    entries: dict[str, Any] = {label: Line2D([], [], **looks[label]) for label in labels if label}
    for axes, (name, group) in zip(every, groups.items(), strict=True):
        plain_axes.style(axes, ratio, f"{load} ({unit.label})")
        for series in group:
            styles: dict[str, tuple[Sequence[tuple[float, float]], dict[str, Any]]] = {
                "Tested": (series.tested, {"linestyle": "none", "zorder": 4}),
                "Simulated": (series.simulated, {"markerfacecolor": "white", "linestyle": "-", "linewidth": 0.8}),
                f"Predicted by {model}": (series.predicted, {"marker": "None", "zorder": 1.5}),
            }
            for label, (points, style) in styles.items():
                if points:
                    x, y = np.array(sorted(points)).T
                    axes.plot(x, y / unit.factor, **(looks[series.label] | style))
                    sample: dict[str, Any] = {**looks[labels[0]], **style, "color": palette.GREY}
                    entries[label] = Line2D([], [], **sample)
        axes.set_ylim(bottom=0)
        panels.heading(axes, name)
    panels.add_legend(figure, entries)
    return figure
