"""A chart's parts as SVG paths, styled as matplotlib would draw them. Lengths are in points."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from jointlab.figures.charts.parts import Array, Band, Part, Plot
from jointlab.figures.palette import INK
from jointlab.figures.thinning import run_extremes

__all__ = ["plot_paths", "sample_path"]

#: Paths count in whole tenths of a point, which keeps them short. A printer resolves no more.
_STEPS = 10
#: In steps: half the width of a curve's line.
_COLUMN = 5
#: In steps. A browser drops a path that reaches much further.
_FAR = 1e6
#: In line widths.
_DASHES = {"-": (), "--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6)}
#: From the marker's centre, with `r` half its size and `d` all of it.
_MARKERS = {
    "o": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0-{d} 0z",
    "s": "m-{r}-{r}h{d}v{d}h-{d}z",
    "^": "m0-{r}l{r} {d}h-{d}z",
    "+": "m-{r} 0h{d}m-{r}-{r}v{d}",
    "x": "m-{r}-{r}l{d} {d}m0-{d}l-{d} {d}",
}


def plot_paths(plot: Plot, left: float, top: float, width: float, height: float) -> str:
    """The plot's parts, cut off at the edges of this box."""
    (x0, x1), (y0, y1), size = plot.xlim, plot.ylim, np.array([[width], [height]]) * _STEPS

    def placed(part: Part) -> Array:
        x, y = (np.r_[part.x, part.x[::-1]], np.r_[part.low, part.high[::-1]]) if isinstance(part, Band) else part[:2]
        return _visible(np.array([(x - x0) / (x1 - x0), (y1 - y) / (y1 - y0)]).clip(-1e300, 1e300) * size, size)

    layered = sorted(plot.parts, key=lambda part: 1 if isinstance(part, Band) else part.style.get("zorder", 2))
    return _box((_path(part, placed(part)) for part in layered), left, top, width, height)


def sample_path(part: Part, left: float, top: float, width: float, height: float) -> str:
    """The part as a legend shows it, in this box."""
    if isinstance(part, Band):
        shares = [(0.0, 0.2), (1, 0.2), (1, 0.8), (0, 0.8)]
    else:
        shares = [(0.5, 0.5)] if part.style.get("linestyle") == "none" else [(0, 0.5), (1, 0.5)]
    return _box([_path(part, np.rint(np.array(shares) * (width, height) * _STEPS).T)], left, top, width, height)


def _box(paths: Iterable[str], left: float, top: float, width: float, height: float) -> str:
    return (
        f'<svg x="{left:g}" y="{top:g}" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width * _STEPS:g} {height * _STEPS:g}" fill="none">{"".join(paths)}</svg>'
    )


def _visible(points: Array, size: Array) -> Array:
    """Rows of x and y in whole steps, without the points that change nothing inside a box of this size."""
    # A spike is drawn in along its own direction, so that it leaves the box where it would have.
    points = points / np.maximum(np.abs(points).max(axis=0) / _FAR, 1)
    if points.shape[1] < 3:
        return np.asarray(points.round())
    points = _by_columns(points.round())
    # Of a run of points in one of the eight regions round the box, only the ends matter.
    margin = 5 * _STEPS
    region = (1, 3) @ ((points > size + margin).astype(int) - (points < -margin))
    needed = np.ones(len(region), dtype=bool)
    needed[1:-1] = (region[1:-1] == 0) | (region[1:-1] != region[:-2]) | (region[1:-1] != region[2:])
    return points[:, needed]


def _by_columns(points: Array) -> Array:
    """While a line stays in one narrow column, only its top and bottom show, and where it leaps in or out."""
    moves = np.abs(np.diff(points[0] // _COLUMN))
    leaps = np.flatnonzero(moves > 1)
    extremes = run_extremes(points[1], np.r_[0, np.flatnonzero(moves) + 1])
    kept = np.zeros(points.shape[1], dtype=bool)
    kept[np.concatenate([[0, -1], leaps, leaps + 1, extremes])] = True
    return points[:, kept]


def _path(part: Part, points: Array) -> str:
    if not points.size:
        return ""
    if isinstance(part, Band):
        return f'<path d="{_line(points)}z" fill="{part.colour}" opacity="{part.alpha:g}"/>'
    return _trace(points, **part.style)


def _line(points: Array) -> str:
    x, y, *moves = np.diff(points, prepend=0).T.astype(int).ravel().tolist()
    return f"m{x} {y}{' %d' * len(moves) % tuple(moves)}".replace(" -", "-")


def _trace(
    points: Array,
    color: str = INK,
    linewidth: float = 1.5,
    linestyle: Any = "-",
    alpha: float = 1.0,
    solid_capstyle: str = "round",
    marker: str = "None",
    markersize: float = 6.0,
    markerfacecolor: str | None = None,
    markevery: float | None = None,
    zorder: float = 2,
) -> str:
    """A line, or with no `linestyle` its markers. A property that is not named here is an error, not ignored."""
    ink = f'stroke="{color}"' + (f' opacity="{alpha:g}"' if alpha < 1 else "")
    if linestyle == "none":
        radius = round(markersize * _STEPS / 2)
        shapes = "".join(f"M{x:.0f} {y:.0f}{_MARKERS[marker].format(r=radius, d=2 * radius)}" for x, y in points.T)
        return f'<path d="{shapes}" {ink} stroke-width="{_STEPS}" fill="{markerfacecolor or color}"/>'
    if marker != "None":
        raise ValueError("Markers along a line are drawn only by matplotlib.")
    width = linewidth * _STEPS
    pattern = _DASHES[linestyle] if isinstance(linestyle, str) else linestyle[1]
    dashes = " ".join(f"{length * width:g}" for length in pattern)
    ends = f'stroke-dasharray="{dashes}"' if dashes else f'stroke-linecap="{solid_capstyle}"'
    return f'<path d="{_line(points)}" {ink} stroke-width="{width:g}" {ends}/>'
