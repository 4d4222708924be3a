"""The splice. The load runs along x, from the main plate's free end at x = 0; y = 0 is the axis."""

from dataclasses import dataclass

import numpy as np

from jointlab.errors import InputError
from jointlab.models.fatigue.sections import net_width
from jointlab.simulation.base import Array
from jointlab.units import INCH

STEEL_MODULUS, STEEL_POISSON_RATIO = 200_000.0, 0.3
SHEAR_PLANES = 2
#: To bound the time and memory of a solve.
MAX_BOLTS = 36
#: In head radii. The mesh needs a ring of plate around each head.
MIN_ROOM = 1.1


@dataclass(frozen=True)
class Splice:
    """A main plate between two covers, in N, mm and MPa. `rows` are one behind another along the load."""

    diameter: float
    hole_diameter: float
    thickness: float
    cover_thickness: float
    end_distance: float
    side_distance: float
    pretension: float
    friction_coefficient: float
    rows: int = 1
    columns: int = 1
    pitch: float = 0.0
    gauge: float = 0.0
    #: Every second column is set back by `stagger` towards the free end, and holds `staggered_rows` bolts.
    stagger: float = 0.0
    staggered_rows: int = 0
    #: Of the plates. The bolts are steel.
    modulus: float = STEEL_MODULUS
    poisson_ratio: float = STEEL_POISSON_RATIO

    def __post_init__(self) -> None:
        if (count := sum(map(self._bolts_in, range(self.columns)))) > MAX_BOLTS:
            raise InputError(f"rows and columns make {count} bolts, and the model takes {MAX_BOLTS}.")
        if not 1.005 * self.diameter <= self.hole_diameter <= 1.8 * self.head_radius:
            raise InputError(
                f"hole_diameter is {self.hole_diameter:g} mm, for a diameter of {self.diameter:g} mm.",
                "The model needs clearance around the shank, and plate under the head. Check both.",
            )
        if self.rows > 1 and self.stagger >= self.pitch > 0:
            raise InputError(
                f"stagger ({self.stagger:g} mm) is not less than pitch ({self.pitch:g} mm).",
                "The pitch is from one bolt to the next in the same column.",
            )
        if self.poisson_ratio >= 0.5:
            raise InputError(f"main_poisson_ratio is {self.poisson_ratio:g}, and an isotropic plate's is under 0.5.")
        for name, room in self._rooms().items():
            if room < MIN_ROOM * self.head_radius:
                raise InputError(
                    f"{name} leaves no room for a bolt head {2 * self.head_radius:.3g} mm across.",
                    f"The model needs {MIN_ROOM * self.head_radius:.3g} mm of plate on every side of a bolt's centre.",
                )

    def _bolts_in(self, column: int) -> int:
        return self.staggered_rows if self.stagger and column % 2 else self.rows

    def _rooms(self) -> dict[str, float]:
        rooms = {"end_distance": self.end_distance, "side_distance": self.side_distance}
        if self.rows > 1:
            rooms["pitch"] = self.pitch / 2
        if self.columns > 1:
            rooms["gauge"] = min(max(self.gauge, self.offset) / 2, self.gauge)
        return rooms

    @property
    def room(self) -> float:
        """Half the side of the largest square that each hole has to itself."""
        return min(self._rooms().values())

    @property
    def head_radius(self) -> float:
        """A heavy hex head is 1.5 d + 1/8 in across its flats."""
        return (1.5 * self.diameter + INCH / 8) / 2

    @property
    def head_height(self) -> float:
        return 0.625 * self.diameter

    @property
    def free_slip(self) -> float:
        """How far the main plate slides before it meets a shank."""
        return (self.hole_diameter - self.diameter) / 2

    @property
    def width(self) -> float:
        return 2 * self.side_distance + (self.columns - 1) * self.gauge

    @property
    def net_area(self) -> float:
        return self.thickness * net_width(self.width, self.hole_diameter, self.columns, self.gauge, self.offset)

    @property
    def offset(self) -> float:
        """Along the load, from a hole to the nearest in the next column."""
        return min(self.stagger, self.pitch - self.stagger) if self.rows > 1 else self.stagger

    @property
    def centres(self) -> Array:
        """(bolt, xy). The first is the most loaded corner: nearest the load, and the edge at y > 0."""
        centres = np.array(
            [
                (-row * self.pitch - column % 2 * self.stagger, ((self.columns - 1) / 2 - column) * self.gauge)
                for column in range(self.columns)
                for row in range(self._bolts_in(column))
            ]
        )
        centres[:, 0] += self.end_distance - centres[:, 0].min()
        return centres

    @property
    def lap(self) -> float:
        """The length over which the covers lie on the main plate."""
        return float(self.centres[0, 0]) + self.end_distance

    @property
    def is_symmetric(self) -> bool:
        """About y = 0."""
        return not self.stagger or self.columns % 2 == 1

    @property
    def clamping_force(self) -> float:
        return len(self.centres) * self.pretension

    @property
    def slip_load(self) -> float:
        """μ·n·F, where n counts each bolt's two faying surfaces."""
        return self.friction_coefficient * SHEAR_PLANES * self.clamping_force
