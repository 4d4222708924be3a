"""Checking what a caller hands to the reduction."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from jointlab.errors import InputError
from jointlab.reduction.preparation.prepare import Samples
from jointlab.reduction.series import Array


def checked_record(disp: ArrayLike, load: ArrayLike, time: ArrayLike | None) -> Samples:
    """The channels as flat arrays of one length."""
    channels = {"displacement": disp, "load": load} | ({} if time is None else {"time": time})
    arrays = [_checked_channel(name, values) for name, values in channels.items()]
    if len({len(array) for array in arrays}) > 1:
        counts = " and ".join(f"{len(array)} of {name}" for name, array in zip(channels, arrays, strict=True))
        raise InputError(f"There are unequal numbers of values: {counts}.", "Give one of each for every sample.")
    return Samples(*arrays)


def _checked_channel(name: str, values: ArrayLike) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {name} is not a sequence of numbers.", "Give a list or an array.") from None
    if array.ndim == 0 or array.size != max(array.shape):
        raise InputError(f"The {name} has the shape {array.shape}.", "Give one curve, as a flat sequence.")
    if hasattr(values, "recordmask"):  # a masked array, told apart without importing numpy.ma
        array = np.where(values.recordmask, np.nan, array)
    return array.flatten()  # a copy, since the reduction keeps the record


def checked_diameter(diameter: object) -> float | None:
    """None and NaN both mean unknown, as in a table with an empty cell."""
    if diameter is None or (isinstance(diameter, Real) and math.isnan(diameter)):
        return None
    if isinstance(diameter, bool) or not isinstance(diameter, Real) or not 0 < float(diameter) < math.inf:
        raise InputError(f"The diameter is {diameter!r}.", "Give a positive number, in mm.")
    return float(diameter)
