"""A load–displacement curve as read from a log, with its other channels."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from jointlab.fields import Value


@dataclass(frozen=True, eq=False)
class Channel:
    """A further column of the log, in the file's own unit, with NaN in its gaps."""

    name: str
    unit: str
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Curve:
    """One specimen's raw record: finite `disp` in mm, finite `load` in N, and `time` in s where it is known."""

    disp: NDArray[np.float64]
    load: NDArray[np.float64]
    load_column: str
    load_unit: str
    disp_column: str
    disp_unit: str
    time: NDArray[np.float64] | None = None
    #: Tells this curve from the others in its file: a title or a number. Empty when it is alone.
    title: str = ""
    channels: tuple[Channel, ...] = ()
    #: What the preamble says, as text, under the file's own keys.
    metadata: Mapping[str, str] = field(default_factory=dict)
    #: The specimen fields that the preamble states unambiguously. A sheet's values win over them.
    fields: Mapping[str, Value] = field(default_factory=dict)
    #: Each is a whole sentence.
    warnings: tuple[str, ...] = ()
    #: Names from `READING_FLAGS`, which go on to the results.
    flags: tuple[str, ...] = ()
