"""What a simulation model declares, and what one solve gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jointlab.fields import Field
from jointlab.models.design.joint import Joint
from jointlab.simulation.stress_field import StressField

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Solution:
    """In N, mm and MPa. A model gives the parts that it has."""

    #: The failure load and mode.
    load: float | None = None
    mode: str | None = None
    #: Displacements and loads.
    curve: tuple[Array, Array] | None = None
    stresses: StressField | None = None
    #: The model's own `results`, by column.
    values: Mapping[str, float] = field(default_factory=dict)
    #: Distances and stresses, by name. Each is stored as a specimen of its own, which `shift` can take.
    stress_paths: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    #: To keep with the result, by name: an outside solver's input, say.
    files: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class MaterialConstant:
    """A model's one constant a material, which tests calibrate. Each function takes the model's inputs first."""

    #: Where there is no test.
    default: float
    #: Equal for the joints that share a constant.
    material: Callable[[Any], object]
    #: By field. A joint outside the tests' range in any of these is an extrapolation.
    geometry: Callable[[Any], Mapping[str, float]]
    #: The constant with which the joint fails at this load.
    for_load: Callable[[Any, float], float]
    #: The failure load with each of these constants.
    loads: Callable[[Any, Sequence[float]], list[float]]


@dataclass(frozen=True)
class PathReading:
    """Results that are read from the stored stress paths at `--at`, so that another distance needs no new solve."""

    #: In mm from the hole's edge.
    default: float
    #: Of the paths, from the model's inputs.
    length: Callable[[Any], float]
    #: By column, from the paths and the distance.
    values: Callable[[Mapping[str, tuple[Array, Array]], float], Mapping[str, float]]


@dataclass(frozen=True)
class SimulationModel:
    """`read` and `solve` refuse with a `JointlabError`."""

    name: str
    summary: str
    #: Raise it when a result changes: stored results are then made again.
    version: int
    #: The family of material that it is for, and whether it is that family's default.
    family: str
    is_default: bool
    #: A specimen's fields to the inputs: a frozen dataclass of all that the result depends on.
    read: Callable[[Joint], Any]
    #: Takes the inputs, and the constant if the model has one.
    solve: Callable[..., Solution]
    #: A rough cost of one solve, to decide whether workers are worth starting.
    seconds: float
    constant: MaterialConstant | None = None
    #: Further columns of its rows, and of the specimens that it stores.
    results: tuple[Field, ...] = ()
    path_reading: PathReading | None = None
    #: A warning that goes with every run.
    caveat: str = ""
