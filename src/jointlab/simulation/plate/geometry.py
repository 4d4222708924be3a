"""The plate and its holes. The load runs along x, from the grip at x = 0 towards the free end; y = 0 is the axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import InputError

#: In diameters. A thinner strip of plate beside a hole is a notch, which the mesh cannot follow.
MIN_LIGAMENT = 0.02
#: In diameters, from the grip to the first row: the 127 mm of Tajeuna et al. for their 12.7 mm bolt.
GRIP_DISTANCE = 10
#: To bound the time and memory of a solve.
MAX_BOLTS = 100


@dataclass(frozen=True)
class BoltedPlate:
    """In mm. `rows` are one behind another along the load, and `columns` side by side."""

    diameter: float
    hole_diameter: float
    thickness: float
    end_distance: float
    side_distance: float
    rows: int = 1
    columns: int = 1
    pitch: float = 0.0
    gauge: float = 0.0

    def __post_init__(self) -> None:
        if self.rows * self.columns > MAX_BOLTS:
            raise InputError(
                f"rows and columns make {self.rows * self.columns} bolts, and the model takes {MAX_BOLTS}."
            )
        if self.hole_diameter < self.diameter:
            raise InputError(
                f"hole_diameter ({self.hole_diameter:g} mm) is less than diameter ({self.diameter:g} mm).",
                "The model has no interference fit. Check both.",
            )
        for name, (distance, taken) in self._spacings().items():
            if distance < (least := taken + MIN_LIGAMENT * self.diameter):
                raise InputError(
                    f"{name} ({distance:g} mm) leaves no plate beside a hole of {self.hole_diameter:g} mm.",
                    f"It must be at least {least:.4g} mm.",
                )

    def _spacings(self) -> dict[str, tuple[float, float]]:
        """Each distance that the plate has, and how much of it the holes take."""
        spacings = {
            "end_distance": (self.end_distance, self.radius),
            "side_distance": (self.side_distance, self.radius),
        }
        if self.rows > 1:
            spacings["pitch"] = self.pitch, self.hole_diameter
        if self.columns > 1:
            spacings["gauge"] = self.gauge, self.hole_diameter
        return spacings

    @property
    def radius(self) -> float:
        """Of a hole."""
        return self.hole_diameter / 2

    @property
    def room(self) -> float:
        """Half the side of the largest square that each hole has to itself."""
        return min(distance * self.radius / taken for distance, taken in self._spacings().values())

    @property
    def width(self) -> float:
        return 2 * self.side_distance + (self.columns - 1) * self.gauge

    @property
    def net_area(self) -> float:
        return (self.width - self.columns * self.hole_diameter) * self.thickness

    @property
    def length(self) -> float:
        return float(self.row_x[-1]) + self.end_distance

    @property
    def row_x(self) -> NDArray[np.float64]:
        """A wide plate is made longer, so that the grip does not disturb the holes."""
        return max(GRIP_DISTANCE * self.diameter, self.width) + self.pitch * np.arange(self.rows, dtype=float)

    @property
    def column_y(self) -> NDArray[np.float64]:
        """Of the columns in the half that is modelled."""
        every = self.gauge * (np.arange(self.columns, dtype=float) - (self.columns - 1) / 2)
        return every[self.columns // 2 :]

    @property
    def centres(self) -> NDArray[np.float64]:
        """(hole, xy), in the half that is modelled."""
        return np.array([(x, y) for x in self.row_x for y in self.column_y])
