"""A fastener or a joint as a nonlinear elastic spring, at any angle to the grain. N, mm and degrees."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointlab.errors import InputError
from jointlab.models.semi_rigid import LN10, MAX_EXPONENT

__all__ = ["SlipLaw", "Spring", "angle_to_grain"]

Array = NDArray[np.float64]

#: No joint has a range or a capacity outside these; a wrong unit in an exponent easily does.
POSSIBLE_SLIP, POSSIBLE_LOAD = (1e-4, 1e4), (1e-3, 1e10)
#: A load within this many degrees of the grain, or of square to it, needs only one of the two laws.
ON_AXIS_DEG = 0.01


def angle_to_grain(angle: ArrayLike) -> Array:
    """Any direction as its angle with the grain, from 0 to 90°.

    >>> angle_to_grain([-30, 120, 180]).tolist()
    [30.0, 60.0, 0.0]
    """
    turned = np.abs(np.asarray(angle, dtype=np.float64)) % 180
    return np.asarray(np.minimum(turned, 180 - turned))


@dataclass(frozen=True)
class SlipLaw:
    """Kim and Lee's N = A(10^(B·d) − 1), which holds up to `max_slip`."""

    A: float
    B: float
    max_slip: float

    def __post_init__(self) -> None:
        if not self.A * self.B > 0:
            raise InputError(
                f"A = {self.A:g} N and B = {self.B:g}/mm give no positive load.",
                "Both are negative for a softening joint, and both positive for a stiffening one.",
            )
        if not POSSIBLE_SLIP[0] <= self.max_slip <= POSSIBLE_SLIP[1]:
            raise InputError(f"No joint has a range of {self.max_slip:g} mm.", "Give one like 15mm.")
        exponent = LN10 * self.B * self.max_slip
        end_load = self.A * math.expm1(exponent) if abs(exponent) < 1e6 and exponent < MAX_EXPONENT else math.inf
        if not POSSIBLE_LOAD[0] <= end_load <= POSSIBLE_LOAD[1]:
            raise InputError(
                f"A = {self.A:g} N and B = {self.B:g}/mm describe no real joint over {self.max_slip:g} mm.",
                "Check the units and the range.",
            )

    def secant(self, slip: Array) -> Array:
        """Load over slip, in N/mm; at zero slip, the initial stiffness A·B·ln 10."""
        exponent = np.minimum(LN10 * self.B * slip, MAX_EXPONENT)
        growth = np.divide(np.expm1(exponent), exponent, out=np.ones_like(exponent), where=exponent != 0)
        return np.asarray(self.A * self.B * LN10 * growth)

    def tangent(self, slip: Array) -> Array:
        """The slope, in N/mm."""
        return np.asarray(self.A * self.B * LN10 * np.exp(np.minimum(LN10 * self.B * slip, MAX_EXPONENT)))


@dataclass(frozen=True)
class Spring:
    """The laws along and across the grain; one law twice, where direction does not matter.

    In between, Hankinson's formula combines the two loads at the same slip, and the load points along the slip.

    >>> spring = Spring(SlipLaw(-2000, -0.5, 15), SlipLaw(-1000, -0.5, 15))
    >>> spring.load(2.0, [0, 45, 90]).round(6).tolist()
    [1800.0, 1200.0, 900.0]
    """

    along: SlipLaw
    across: SlipLaw

    def shared_by(self, fasteners: int) -> "Spring":
        """One of so many fasteners that carry this spring's load equally."""
        return Spring(*(replace(law, A=law.A / fasteners) for law in (self.along, self.across)))

    def up_to(self, max_slip: float) -> "Spring":
        """The same laws over another range."""
        return Spring(*(replace(law, max_slip=max_slip) for law in (self.along, self.across)))

    def secant(self, slip: ArrayLike, angle: ArrayLike) -> Array:
        """Load over slip, in N/mm."""
        slip, across = np.asarray(slip, dtype=np.float64), _share_across(angle)
        return 1 / ((1 - across) / self.along.secant(slip) + across / self.across.secant(slip))

    def tangent(self, slip: ArrayLike, angle: ArrayLike) -> Array:
        """The slope of load against slip at a fixed angle, in N/mm."""
        slip, across, secant = np.asarray(slip, dtype=np.float64), _share_across(angle), self.secant(slip, angle)
        shares = ((1 - across, self.along), (across, self.across))
        return np.asarray(sum(share * law.tangent(slip) * (secant / law.secant(slip)) ** 2 for share, law in shares))

    def load(self, slip: ArrayLike, angle: ArrayLike) -> Array:
        """The load in N at a slip in mm."""
        return self.secant(slip, angle) * np.asarray(slip, dtype=np.float64)

    def max_slip(self, angle: ArrayLike) -> Array:
        """The slip in mm up to which every law that this angle draws on holds."""
        folded = angle_to_grain(angle)
        return np.minimum(
            np.where(folded < 90 - ON_AXIS_DEG, self.along.max_slip, np.inf),
            np.where(folded > ON_AXIS_DEG, self.across.max_slip, np.inf),
        )

    def capacity(self, angle: float) -> float:
        """The load in N at the end of the range."""
        return float(self.load(self.max_slip(angle), angle))

    def slip(self, load: float, angle: float) -> float:
        """The slip in mm under a load in N, from zero to the capacity."""
        from scipy.optimize import brentq

        end, capacity = float(self.max_slip(angle)), self.capacity(angle)
        if not 0 <= load <= capacity:
            raise InputError(f"A load of {load:g} N is outside the law's range.", f"Give from 0 to {capacity:g} N.")
        return float(brentq(lambda slip: float(self.load(slip, angle)) - load, 0, end, xtol=1e-14 * end, maxiter=500))


def _share_across(angle: ArrayLike) -> Array:
    """sin² of the angle."""
    return np.asarray(np.sin(np.radians(angle_to_grain(angle))) ** 2)
