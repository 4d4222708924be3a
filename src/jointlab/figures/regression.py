"""A regression's predictors: their relative influence, and the result against each."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from jointlab.figures.canvas import BLUE, GREY, INK, RED, TEXT_SIZE, literal, plain, titled_figure
from jointlab.figures.plain_axes import style
from jointlab.statistics.regression import Floats, Regression

_SIGNIFICANCE = 0.05
_PANELS_PER_ROW = 4
#: More points than this are kept as an image in a vector file.
_MAX_VECTOR_POINTS = 2000


def _title(what: str, fit: Regression) -> str:
    return f"{what}: R² {fit.r2:.3f}, n {len(fit.fitted):,}"


def _signed(value: float) -> str:
    return f"{value:.3f}".replace("-", "−")


def draw_influence(result: str, predictors: Sequence[str], fit: Regression) -> Figure:
    """Beta and the squared part correlation, the strongest predictor first. A hollow bar is not significant."""
    ranked = sorted(zip(predictors, fit.terms, strict=True), key=lambda pair: abs(pair[1].beta or 0))
    figure = titled_figure(_title(f"Influence on {plain(result, 40)}", fit), 8.0, 1.5 + 0.36 * len(ranked))
    left, right = figure.subplots(1, 2, sharey=True)
    betas, shares = [term.beta or 0.0 for _, term in ranked], [(term.part or 0.0) ** 2 for _, term in ranked]
    colours = [BLUE if beta >= 0 else RED for beta in betas]
    fills = [
        colour if (term.p or 0) < _SIGNIFICANCE else "white" for colour, (_, term) in zip(colours, ranked, strict=True)
    ]
    hollow = f"Hollow: p ≥ {_SIGNIFICANCE}" if "white" in fills else ""
    for axes, values, label, heading in (
        (left, betas, "Beta", hollow),
        (right, shares, "Squared part correlation (R² lost without it)", ""),
    ):
        style(axes, label, "", heading)
        bars = axes.barh(range(len(ranked)), values, height=0.6, color=fills, edgecolor=colours, lw=0.9)
        axes.bar_label(bars, list(map(_signed, values)), padding=3, fontsize=TEXT_SIZE)
        axes.axvline(0, color=GREY, lw=0.6)
        room = 0.22 * (max(*values, 0) - min(*values, 0)) or 1.0
        axes.set_xlim(min(values) - room if min(values) < 0 else 0, max(*values, 0) + room)
        axes.grid(False, axis="y")
    left.set_yticks(range(len(ranked)), [plain(name, 32) for name, _ in ranked], **literal())
    return figure


def draw_scatter(result: str, predictors: Sequence[str], y: Floats, x: Floats, fit: Regression) -> Figure:
    """The result against each predictor with the line of that one alone, and then against the fitted values."""
    count = len(predictors) + 1
    down = math.ceil(count / _PANELS_PER_ROW)
    across = math.ceil(count / down)
    figure = titled_figure(_title(plain(result, 40), fit), max(2.5 * across, 6.4) + 0.5, 2.6 * down + 0.4)
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    headings = [f"r {_signed(term.zero_order or 0)}, Beta {_signed(term.beta or 0)}" for term in fit.terms]
    for at, (label, heading, values) in enumerate(
        zip([*predictors, "Fitted"], [*headings, "All together"], [*x.T, fit.fitted], strict=True)
    ):
        axes = panels[at]
        style(axes, label, "" if at % across else result, heading)
        axes.plot(values, y, "o", color=BLUE, ms=3.5, mew=0, alpha=0.55, rasterized=len(y) > _MAX_VECTOR_POINTS)
        ends, centred = np.array([values.min(), values.max()]), values - values.mean()
        slope = centred @ y / (centred @ centred) if centred.any() else 0.0
        axes.plot(ends, y.mean() + slope * (ends - values.mean()), color=INK, lw=0.9)
    for axes in panels[count:]:
        axes.set_axis_off()
    return figure
