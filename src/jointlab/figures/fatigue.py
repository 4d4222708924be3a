"""The S–N diagram."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from jointlab.figures import palette, panels
from jointlab.figures.canvas import TEXT_SIZE
from jointlab.figures.finishing import apply_ranges, finished
from jointlab.figures.labels import plain
from jointlab.figures.palette import FAINT, GREY, INK
from jointlab.figures.plain_axes import style
from jointlab.models.fatigue.categories import Category
from jointlab.models.fatigue.sn_line import SAME_LEVEL_RATIO, Lives, SNLine
from jointlab.units import Dimension, shown_unit

_COLOURS = (palette.BLUE, palette.RED, palette.GREEN, palette.PURPLE, palette.ORANGE, palette.SKY)
_MARKERS = "osD^vPX"
#: With more groups, their bands hide one another.
_MAX_BANDS = 3
# A curve that only clips the corner leaves no room for its name.
_EDGE = 1.02
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class SNSeries(NamedTuple):
    label: str
    lives: Lives
    line: SNLine | None
    design_intercept: float | None


@finished
def draw_sn_diagram(series: Sequence[SNSeries], categories: Sequence[Category], bound: str, units: str) -> Figure:
    """Failures, run-outs and lines over the categories. `bound` says what the design lines are."""
    title = "S–N diagram" + (f", with the categories of {categories[0].code}" if categories else "")
    figure, (axes,) = panels.panel_grid(title, 1, 8.0, 5.6)
    factor = shown_unit(Dimension.STRESS, units).factor
    stress = np.concatenate([one.lives.stress for one in series])
    cycles = np.concatenate([one.lives.cycles for one in series])
    low, high = stress.min() / 1.15, stress.max() * 1.15
    if categories:
        # The curves under the tests belong in view, as far as that does not squeeze the tests into a strip.
        low /= 1.5
    log_axes(axes, (cycles.min() / 3, cycles.max() * 3), (low, high), units)
    apply_ranges(figure)
    draw_categories(axes, categories, factor)
    entries: dict[str, Any] = {}
    for one, colour, marker in zip(series, cycle(_COLOURS), cycle(_MARKERS), strict=False):
        handle = _draw_series(axes, one, colour, marker, factor, has_band=len(series) <= _MAX_BANDS)
        fit = f"{one.line.intercept:.3f} − {-one.line.slope:.3f} log S, σ {one.line.sigma:.3f}" if one.line else ""
        entries[f"{plain(one.label, 40)}: {fit or 'no line'}" + " " * len(entries)] = handle
    key: dict[str, Any] = {"Failure": Line2D([], [], ls="", marker="o", color=INK, ms=4, mew=0)}
    key |= {"Run-out": Line2D([], [], ls="", marker=">", mfc="white", mec=INK, ms=5)}
    key["Median log N (S in MPa)"] = Line2D([], [], color=INK, lw=1.3)
    if len(series) <= _MAX_BANDS:
        key["Its 95% confidence band"] = Patch(color=INK, alpha=0.15, lw=0)
    key[bound] = Line2D([], [], color=INK, lw=1, ls="--")
    panels.add_legend(figure, entries | key)
    return figure


def _draw_series(axes: Axes, series: SNSeries, colour: str, marker: str, factor: float, has_band: bool) -> Line2D:
    failed, stopped = series.lives.failures, series.lives.where(series.lives.run_out)
    (handle,) = axes.plot(failed.cycles, failed.stress / factor, marker, color=colour, ms=4, mew=0, alpha=0.8, zorder=4)
    axes.plot(stopped.cycles, stopped.stress / factor, ">", mfc="white", mec=colour, ms=5.5, mew=0.9, zorder=5)
    # Run-outs are stopped at the same count, so they hide one another.
    points, counts = np.unique(np.column_stack([stopped.cycles, stopped.stress / factor]), axis=0, return_counts=True)
    for point, count in zip(points[counts > 1], counts[counts > 1], strict=True):
        axes.annotate(f"×{count}", point, (5, 0), textcoords="offset points", va="center", color=colour, size=7)
    if line := series.line:
        low, high = line.span
        # A fixed slope through one level has no span to be drawn over.
        beyond = 1.1 if high < SAME_LEVEL_RATIO * low else 1.01
        stress = np.geomspace(low / beyond, high * beyond)
        median, band = line.log_life(stress), line.band(stress)
        axes.plot(_life(median), stress / factor, color=colour, lw=1.3, zorder=3)
        if has_band:
            axes.fill_betweenx(
                stress / factor, _life(median - band), _life(median + band), color=colour, alpha=0.15, lw=0
            )
        if series.design_intercept is not None:
            design = _life(median + series.design_intercept - line.intercept)
            axes.plot(design, stress / factor, color=colour, lw=1, ls="--", zorder=3)
    return handle


def _life(log_life: Any) -> Any:
    return 10 ** np.clip(log_life, -30, 30)


def log_axes(axes: Axes, cycles: tuple[float, float], stress: tuple[float, float], units: str) -> None:
    """Stress range against cycles between these limits, which are in MPa."""
    unit = shown_unit(Dimension.STRESS, units)
    style(axes, "Cycles, N", f"Stress range, S ({unit.label})")
    axes.set(xscale="log", yscale="log", xlim=cycles, ylim=(stress[0] / unit.factor, stress[1] / unit.factor))
    spread = stress[1] / stress[0]
    ticks = MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]) if spread < 10 else LogLocator(subs=(1, 2, 3, 5, 7))
    axes.yaxis.set_major_locator(ticks if spread < 300 else LogLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_locator(NullLocator())
    # matplotlib's own exponents would be smaller than a journal allows.
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda value, _: "10" + str(round(np.log10(value))).translate(_RAISED))
    )
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_categories(axes: Axes, categories: Sequence[Category], factor: float) -> None:
    """Each curve that is in view, named where it leaves the axes."""
    (first, last), (low, high) = axes.get_xlim(), axes.get_ylim()
    names: dict[tuple[float, float], list[str]] = {}
    for category in categories:
        knee = min(max(category.finite_life(category.threshold), first), last)
        cycles = [first, knee, last]
        stress = [category.range_at(life) / factor for life in cycles]
        if stress[0] < low * _EDGE or stress[-1] > high:
            continue
        axes.plot(cycles, stress, color=FAINT, lw=0.8, zorder=1)
        leaves = (last, stress[-1]) if stress[-1] >= low else (category.finite_life(low * factor), low)
        names.setdefault(leaves, []).append(category.name.replace("'", "′"))
    for point, own in names.items():
        offset, anchor = ((3, 0), "center") if point[0] == last else ((2, 2), "bottom")
        axes.annotate(
            ", ".join(own),
            point,
            offset,
            textcoords="offset points",
            va=anchor,
            color=GREY,
            size=TEXT_SIZE - 1,
            annotation_clip=False,
        )
