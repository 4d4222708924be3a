"""A regression's predictors: their relative influence, and the result against each."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from jointlab.figures import panels
from jointlab.figures.canvas import literal, small_size
from jointlab.figures.finishing import finished
from jointlab.figures.labels import plain
from jointlab.figures.palette import BLUE, GREY, INK, RED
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


@finished
def draw_influence(result: str, predictors: Sequence[str], fit: Regression) -> Figure:
    """Beta and the squared part correlation, the strongest predictor first. A hollow bar is not significant."""
    ranked = sorted(zip(predictors, fit.terms, strict=True), key=lambda pair: abs(pair[1].beta or 0))
    figure, (left, right) = panels.panel_grid(_title(f"Influence on {plain(result, 40)}", fit), 2, 4.0, 1.0)
    is_stacked = panels.panel_width(left) > figure.get_figwidth() / 2
    figure.set_figheight(0.4 + (1 + is_stacked) * (0.75 + 0.3 * len(ranked)))
    betas, shares = [term.beta or 0.0 for _, term in ranked], [(term.part or 0.0) ** 2 for _, term in ranked]
    colours = [BLUE if beta >= 0 else RED for beta in betas]
    fills = [
        colour if (term.p or 0) < _SIGNIFICANCE else "white" for colour, (_, term) in zip(colours, ranked, strict=True)
    ]
    hollow = f"Hollow: p ≥ {_SIGNIFICANCE}" if "white" in fills else ""
    for axes, values, label, heading in (
        (left, betas, "Beta", hollow),
        (right, shares, "Squared part correlation", "R² lost without it"),
    ):
        style(axes, label, "", heading)
        bars = axes.barh(range(len(ranked)), values, height=0.6, color=fills, edgecolor=colours, lw=0.9)
        axes.bar_label(bars, list(map(_signed, values)), padding=3, fontsize=small_size())
        axes.axvline(0, color=GREY, lw=0.6)
        room = 0.35 * (max(*values, 0) - min(*values, 0)) or 1.0
        axes.set_xlim(min(values) - room if min(values) < 0 else 0, max(*values, 0) + room)
        axes.grid(False, axis="y")
        names = [plain(name, 24) if is_stacked or axes is left else "" for name, _ in ranked]
        axes.set_yticks(range(len(ranked)), names, **literal())
    return figure


@finished
def draw_scatter(result: str, predictors: Sequence[str], y: Floats, x: Floats, fit: Regression) -> Figure:
    """The result against each predictor with the line of that one alone, and then against the fitted values."""
    count = len(predictors) + 1
    figure, every = panels.panel_grid(
        _title(plain(result, 40), fit), count, max(2.7, 6.9 / count), 2.6, _PANELS_PER_ROW
    )
    headings = [f"r {_signed(term.zero_order or 0)}, Beta {_signed(term.beta or 0)}" for term in fit.terms]
    for at, (label, heading, values) in enumerate(
        zip([*predictors, "Fitted"], [*headings, "All together"], [*x.T, fit.fitted], strict=True)
    ):
        axes = every[at]
        style(axes, label, result, heading)
        axes.plot(values, y, "o", color=BLUE, ms=3.5, mew=0, alpha=0.55, rasterized=len(y) > _MAX_VECTOR_POINTS)
        ends, centred = np.array([values.min(), values.max()]), values - values.mean()
        slope = centred @ y / (centred @ centred) if centred.any() else 0.0
        axes.plot(ends, y.mean() + slope * (ends - values.mean()), color=INK, lw=0.9)
        if at:
            axes.sharey(every[0])
    return figure
