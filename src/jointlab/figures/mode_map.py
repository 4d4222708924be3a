"""Failure modes over e/d and s/d: a code's regions, under tested and simulated points."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from jointlab.figures import palette, panels
from jointlab.figures.finishing import finished
from jointlab.figures.options import current
from jointlab.figures.plain_axes import style

__all__ = ["MapPoint", "ModeMap", "draw_mode_maps", "regions"]

#: A colour and a shape each, so that the map also reads in grey. A code's word and a lab's for one mode share them.
_MODE_STYLES = {
    "net-section": (palette.BLUE, "s"),
    "shear-out": (palette.GREEN, "^"),
    "tear-out": (palette.GREEN, "^"),
    "shear": (palette.GREEN, "^"),
    "cleavage": (palette.RED, "D"),
    "bearing": (palette.PURPLE, "o"),
    "": (palette.GREY, "X"),
}
_SPARE_STYLES = ((palette.ORANGE, "v"), (palette.SKY, "P"), ("#8c6d31", "<"), ("#5e4fa2", ">"), (palette.INK, "h"))
_REGION_ALPHA = 0.2
_HATCHES, _HATCH_GREY = ("///", "...", "\\\\\\", "---", "|||", "xxx"), "#b4b4b4"
#: The regions are sampled on this many lines each way, then halved this often where the mode changes.
_GRID_LINES, _HALVINGS = 21, 4
#: Points at one place are set this share of the axis apart, in lines of this many.
_POINT_SPACING, _POINTS_PER_ROW = 0.032, 4


class MapPoint(NamedTuple):
    e_over_d: float
    s_over_d: float
    #: Empty where none was observed.
    mode: str
    simulated: bool
    #: Points at one place stand in this order.
    p_over_d: float = 0.0


class ModeMap(NamedTuple):
    points: Sequence[MapPoint]
    #: The predicted mode at an e/d and s/d, or None where the model has none.
    mode_at: Callable[[float, float], str | None] | None = None
    #: What the regions are for.
    caption: str = ""


def regions(
    mode_at: Callable[[float, float], str | None], x_limits: tuple[float, float], y_limits: tuple[float, float]
) -> tuple[list[str | None], NDArray[np.int_]]:
    """The modes, and a fine grid of their indices with y down the rows. Only the borders are sampled finely."""
    modes: dict[str | None, int] = {}
    grid = np.full((_GRID_LINES, _GRID_LINES), -1)
    for halving in range(_HALVINGS + 1):
        if halving:
            fine = np.arange(2 * len(grid) - 1)
            corners = [grid[np.ix_((fine + down) // 2, (fine + right) // 2)] for down in (0, 1) for right in (0, 1)]
            grid = np.where(np.ptp(corners, axis=0) == 0, corners[0], -1)
        xs, ys = np.linspace(*x_limits, len(grid)).tolist(), np.linspace(*y_limits, len(grid)).tolist()
        for row, column in np.argwhere(grid < 0):
            grid[row, column] = modes.setdefault(mode_at(xs[column], ys[row]), len(modes))
    return list(modes), grid


@finished
def draw_mode_maps(maps: Mapping[str, ModeMap], *, title: str) -> Figure:
    """A panel for each map, after Tajeuna et al.'s figures 9 and 11."""
    figure, every = panels.like_panels(title, len(maps), 4.6, 4.0)
    spare = cycle(_SPARE_STYLES)
    looks: dict[str, tuple[str, str]] = defaultdict(lambda: next(spare), _MODE_STYLES)
    points = [point for one in maps.values() for point in one.points]
    x_limits, y_limits = _limits([one.e_over_d for one in points]), _limits([one.s_over_d for one in points])
    predicted: dict[str, Any] = {}
    hatches: dict[str, str] = defaultdict(cycle(_HATCHES).__next__)
    fanned = False
    for axes, (name, one) in zip(every, maps.items(), strict=True):
        style(axes, "End distance e/d", "Side distance s/d")
        axes.grid(False)
        if one.mode_at:
            modes, grid = regions(one.mode_at, x_limits, y_limits)
            predicted |= _draw_regions(axes, modes, grid, (*x_limits, *y_limits), looks, hatches)
        steps = [_POINT_SPACING * (high - low) for low, high in (x_limits, y_limits)]
        fanned |= _draw_points(axes, one.points, looks, steps)
        axes.set(xlim=x_limits, ylim=y_limits)
        panels.heading(axes, name, one.caption)
    observed = {
        f"{'Simulated' if simulated else 'Tested'}: {mode or 'mode not given'}": panels.marker(
            **_style(looks[mode], simulated)
        )
        for simulated, mode in sorted({(point.simulated, point.mode) for point in points})
    }
    apart = ["Points at one place are set apart: by p/d from left to right, and the tests above."] if fanned else []
    panels.add_legend(figure, dict(sorted(predicted.items())) | observed, apart)
    return figure


def _draw_regions(
    axes: Axes,
    modes: Sequence[str | None],
    grid: NDArray[np.int_],
    extent: tuple[float, float, float, float],
    looks: Mapping[str, tuple[str, str]],
    hatches: Mapping[str, str],
) -> dict[str, Patch]:
    """Tinted, or in grey hatched. Gives the legend's entries."""
    named = {at: mode for at, mode in enumerate(modes) if mode}
    if not current().grey:
        colours = [to_rgba(looks[mode][0], _REGION_ALPHA) if mode else (0, 0, 0, 0) for mode in modes]
        axes.imshow(np.array(colours)[grid], origin="lower", extent=extent, aspect="auto")
        return {f"Predicted: {mode}": Patch(color=colours[at]) for at, mode in named.items()}
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": _HATCH_GREY, "linewidth": 0.6}
    for at, mode in named.items():
        axes.contourf(grid == at, [0.5, 1.5], extent=extent, colors="none", hatches=[hatches[mode]]).set(**look)
    return {f"Predicted: {mode}": Patch(hatch=hatches[mode], **look) for mode in named.values()}


def _limits(values: Sequence[float]) -> tuple[float, float]:
    """Room for the usual ratios, so that a few tests do not hide the regions round them."""
    return min(0.5, 0.8 * min(values)), max(5.5, 1.1 * max(values))


def _style(look: tuple[str, str], simulated: bool) -> dict[str, Any]:
    colour, shape = look
    face, edge = ("white", colour) if simulated else (colour, palette.INK)
    return {"marker": shape, "markersize": 5.5, "markerfacecolor": face, "markeredgecolor": edge}


def _draw_points(
    axes: Axes, points: Sequence[MapPoint], looks: Mapping[str, tuple[str, str]], steps: Sequence[float]
) -> bool:
    """Gives whether any had to be set apart."""
    places: dict[tuple[float, float], set[tuple[bool, float, str]]] = defaultdict(set)
    for point in points:
        place = round(point.e_over_d, 1), round(point.s_over_d, 1)
        places[place].add((not point.simulated, round(point.p_over_d, 1), point.mode))
    exact = {(round(point.e_over_d, 1), round(point.s_over_d, 1)): point for point in points}
    drawn: dict[tuple[str, bool], list[tuple[float, float]]] = defaultdict(list)
    for place, found in places.items():
        kinds = [sorted(one for one in found if one[0] == tested) for tested in (False, True)]
        lines = [
            kind[start : start + _POINTS_PER_ROW] for kind in kinds for start in range(0, len(kind), _POINTS_PER_ROW)
        ]
        for up, line in enumerate(lines):
            for along, (tested, _, mode) in enumerate(line):
                x = exact[place].e_over_d + steps[0] * (along - (len(line) - 1) / 2)
                y = exact[place].s_over_d + 1.3 * steps[1] * (up - (len(lines) - 1) / 2)
                drawn[mode, not tested].append((x, y))
    for (mode, simulated), spots in drawn.items():
        # No larger than the room between points that were set apart.
        size = min(5.5, max(2.5, 72 * _POINT_SPACING * panels.panel_width(axes)))
        style: dict[str, Any] = {**_style(looks[mode], simulated), "markersize": size, "markeredgewidth": size / 6}
        axes.plot(*np.array(spots).T, linestyle="none", **style)
    return any(len(found) > 1 for found in places.values())
