"""What a standard method is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jointlab.errors import UsageError
from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.gaps import Slip, reopened, without_gaps
from jointlab.reduction.series import Array

Settings = Mapping[str, float | None]


def constant(settings: Settings, name: str) -> float:
    """A setting that has a default, and so is never None."""
    value = settings[name]
    if value is None:
        raise UsageError(f"the method's setting {name} has no value.", "Give it a number, or leave it out.")
    return value


class Point(NamedTuple):
    """A displacement in mm and a load in N."""

    disp: float
    load: float


@dataclass(frozen=True, eq=False)
class MethodInput:
    """One test as a method sees it, in N and mm, with the main direction positive.

    There are two systems of displacement. *Closed* displacement counts from the origin and leaves out the
    slip plateau. *Recorded* displacement is the gauge's, with the sign turned and nothing subtracted.
    """

    #: The prepared curve in closed displacement, to the end of the test. It starts at (0, 0), the line standing
    #: in for the toe, and `disp` never decreases. With no line it starts at disp 0 with the first recorded load.
    #: The load is not smoothed, so its maximum is the peak load.
    disp: Array
    load: Array
    #: Slope of the line, in N/mm. None when there is no usable line.
    stiffness: float | None
    #: The offset yield in closed displacement. None without a line or a diameter.
    offset_yield: Point | None
    #: The highest load up to the recipe's displacement limit.
    limit_load: float | None
    #: The recorded displacement at which closed displacement is zero.
    origin: float
    #: Every sample in the order of the test, in recorded displacement: spikes are out, toe, loops and holds are in.
    record_disp: Array
    record_load: Array
    #: The closed displacement at which the line meets zero load: below zero where it is a chord of a rounded curve.
    line_origin: float = 0.0
    #: The gaps that were closed, in recorded displacement.
    slips: tuple[Slip, ...] = ()
    #: Whether `disp` and `load` are the envelope of a cyclic record.
    cyclic: bool = False
    #: The recipe's: the test has failed where the load has fallen to this fraction of the peak.
    ultimate_fraction: float = 0.8
    #: Specimen fields by name (`diameter`, `main_thickness`); unknown ones are absent or None.
    specimen: Mapping[str, Any] = field(default_factory=dict)

    def reopened(self, disp: float) -> float:
        """A closed displacement as it is reported: from the origin, slip included."""
        return reopened(disp, self.slips, self.origin)

    def closed(self, disp: float) -> float:
        """The closed displacement of one that counts from the origin, slip included."""
        return without_gaps(disp, self.slips, self.origin)


class Guide(NamedTuple):
    """A construction line to draw, through points in closed displacement."""

    label: str
    points: tuple[Point, ...]


@dataclass(frozen=True)
class MethodOutput:
    """Values by column, ready to report (slip included). They replace core values of the same name, even by None."""

    values: Mapping[str, float | None] = field(default_factory=dict)
    flags: tuple[str, ...] = ()
    guides: tuple[Guide, ...] = ()


@dataclass(frozen=True)
class Method:
    """A standard's way of reading a curve. Call `apply(test, settings)` with every one of `settings`."""

    name: str
    title: str
    apply: Callable[[MethodInput, Settings], MethodOutput]
    #: The results that it adds to the core ones.
    results: tuple[Field, ...] = ()
    flags: tuple[Flag, ...] = ()
    #: The specimen fields that it reads.
    fields: tuple[str, ...] = ()
    #: Its constants, each positive or None, with their defaults. A recipe may change them.
    settings: Settings = field(default_factory=dict)
    #: The core recipe values that its built-in recipe sets.
    recipe: Mapping[str, object] = field(default_factory=dict)
    #: Whether it replaces the offset yield, so that the offset's range and flags say nothing of its yield.
    defines_yield: bool = False
