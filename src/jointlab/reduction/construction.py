"""The drawing of a reduction, as plain named lines and points that any plotting library can show."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Polyline:
    """A line to draw, in mm and N.

    `name` is one of `line`, `window`, `offset_line`, `slip`, `ab_curve`, `guide` (a method's own construction)
    and `law` (a further load–slip law). Several may share a name; `label` tells them apart in a legend.
    """

    name: str
    label: str
    disp: NDArray[np.float64]
    load: NDArray[np.float64]


@dataclass(frozen=True)
class MarkedPoint:
    """A point to mark, in mm and N.

    `name` is one of `origin`, `proportional_limit`, `yield`, `first_peak`, `peak` and `ultimate`.
    """

    name: str
    label: str
    disp: float
    load: float


@dataclass(frozen=True)
class Construction:
    """What was drawn on the prepared curve: recorded displacement, signs turned, any slip gap open.

    Whatever could not be constructed is absent.
    """

    lines: tuple[Polyline, ...] = ()
    points: tuple[MarkedPoint, ...] = ()

    def line(self, name: str) -> Polyline | None:
        """The first line of this name."""
        return next((line for line in self.lines if line.name == name), None)

    def point(self, name: str) -> MarkedPoint | None:
        """The point of this name."""
        return next((point for point in self.points if point.name == name), None)

    def as_dict(self) -> dict[str, list[dict[str, Any]]]:
        """The lines and points, ready for JSON."""
        return {
            "lines": [
                {"name": line.name, "label": line.label, "disp": line.disp.tolist(), "load": line.load.tolist()}
                for line in self.lines
            ],
            "points": [dict(vars(point)) for point in self.points],
        }
