"""The law, and the form in which it is fitted.

A and B are poor unknowns: as a curve straightens, A runs to infinity and returns with the other sign. So the
fit works on x = d/reach, where `reach` is the farthest displacement, with

    N = end_load · (e^(c·x) − 1)/(e^c − 1),    c = sinh(bend).

This passes smoothly through the straight line at bend = 0, and `bend` is nearly log|B| for sharp curves.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

LN10 = math.log(10)
#: An exactly straight line has no finite A. It gets this c, which bends it by a part in a thousand million.
MIN_RATE = 1e-8
#: e^300 can still be squared.
MAX_EXPONENT = 300.0


def semi_rigid_load(disp: ArrayLike, A: float, B: float) -> Array:
    """N = A(10^(B·d) − 1), accurate also where B·d is tiny.

    >>> float(semi_rigid_load(2.0, A=-1000.0, B=-0.5).round(6))
    900.0
    """
    with np.errstate(over="ignore"):  # far beyond its range, a stiffening law is infinite
        return A * np.expm1(LN10 * B * np.asarray(disp, dtype=np.float64))


def shape_and_slope(x: Array, bend: float) -> tuple[Array, Array]:
    """The law with an end load of 1 at x = d/reach, and its derivative by `bend`."""
    rate = math.sinh(bend)
    if abs(rate) < 1e-5:  # the closed form cancels to nothing here
        bow = x * (x - 1) / 2
        return x + rate * bow * (1 + rate * (2 * x - 1) / 6), bow * (1 + rate * (2 * x - 1) / 3)
    grown, at_end = np.expm1(rate * x), math.expm1(rate)
    shape = grown / at_end
    return shape, (x * (grown + 1.0) - shape * math.exp(rate)) * (math.cosh(bend) / at_end)
