"""Thumbnails of replicates as SVG coordinates: thinned curves with their line, offset line and yield."""

import threading
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointlab.figures.thinning import thin
from jointlab.reduction import Reduction

#: The size of the view box.
WIDTH, HEIGHT = 220, 130
_POINTS, _MARGIN = 160, 0.07
#: The view reaches this many times as far from the origin as the yield.
_REACH = 2.2

#: Rows of displacement from the origin, and load.
_Points = NDArray[np.float64]


class Thumbnail(NamedTuple):
    #: The `points` of a polyline for `curve`, and for `window`, `line` and `offset_line` where there is one.
    lines: dict[str, str]
    yield_at: tuple[float, float] | None


class Sketch(NamedTuple):
    """What a thumbnail shows, in mm and N."""

    lines: dict[str, _Points]
    #: The displacement at the view's right end.
    reach: float


class SketchCache:
    """The sketches last seen, by the hash of their inputs. A reviewer comes back to a page after each curve."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._kept: dict[str, Sketch] = {}

    def sketch(self, input_hash: str, reduce: Callable[[], Reduction | None]) -> Sketch | None:
        """None for a curve that cannot be reduced, or of which nothing is left."""
        if (sketch := self._kept.get(input_hash)) is None:
            if (reduction := reduce()) is None or reduction.prepared.is_empty:
                return None
            sketch = _sketch(reduction)
        with self._lock:
            self._kept.pop(input_hash, None)
            self._kept[input_hash] = sketch
            if len(self._kept) > self._most:
                del self._kept[next(iter(self._kept))]
        return sketch


def draw_thumbnails(sketches: Mapping[int, Sketch]) -> dict[int, Thumbnail]:
    """By specimen id. All have one scale of load, so that a weak replicate looks weak.

    Each has its own scale of displacement, so that its line can be judged however stiff it is.
    """
    top = max((float(lines["curve"][:, 1].max()) for lines, _ in sketches.values()), default=0.0)
    return {at: _scaled(lines, reach, top if top > 0 else 1.0) for at, (lines, reach) in sketches.items()}


def _sketch(reduction: Reduction) -> Sketch:
    prepared, construction = reduction.prepared, reduction.construction
    origin = reduction.values.get("origin_mm")
    origin = float(prepared.disp[0]) if origin is None else origin
    disp, mark = prepared.disp - origin, construction.point("yield")
    reach = min(_REACH * (mark.disp - origin), disp.max()) if mark and mark.disp > origin else disp.max()
    # Up to the first sample that lies beyond the view.
    end = int(np.argmax(disp > reach)) + 1 if disp.max() > reach else len(disp)
    kept = thin(disp[:end], prepared.load[:end], _POINTS)
    lines = {"curve": np.column_stack([disp[kept], prepared.load[kept]])}
    for name in ("window", "line", "offset_line"):
        if line := construction.line(name):
            kept = thin(line.disp, line.load, _POINTS)
            lines[name] = np.column_stack([line.disp[kept] - origin, line.load[kept]])
    if mark:
        lines["yield"] = np.array([[mark.disp - origin, mark.load]])
    return Sketch(lines, float(reach) if reach > 0 else 1.0)


def _scaled(lines: dict[str, _Points], reach: float, top: float) -> Thumbnail:
    def placed(points: _Points) -> list[tuple[float, float]]:
        across, up = (_MARGIN + (1 - 2 * _MARGIN) * points / (reach, top)).T
        return list(zip((WIDTH * across).round(1).tolist(), (HEIGHT * (1 - up)).round(1).tolist(), strict=True))

    drawn = {name: placed(points) for name, points in lines.items()}
    mark = drawn.pop("yield")[0] if "yield" in drawn else None
    return Thumbnail({name: " ".join(f"{x},{y}" for x, y in points) for name, points in drawn.items()}, mark)
