"""Drawing the construction: from closed displacement, counted from the origin, to the record's own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from jointlab.models.semi_rigid import SemiRigidFit
from jointlab.reduction import methods
from jointlab.reduction.closed_curve import ClosedCurve
from jointlab.reduction.construction import Construction, MarkedPoint, Polyline
from jointlab.reduction.gaps import reopened, without_gaps
from jointlab.reduction.lines.fitted_line import FittedLine
from jointlab.reduction.rise import LoadingCurve
from jointlab.reduction.series import Array

#: The lines are drawn this far above the yield, so that the crossing shows.
OVERSHOOT = 1.15


@dataclass
class ConstructionNotes:
    """Notes what a reduction finds, to draw it if asked. `curve` is the closed one, in displacement from the origin."""

    closed: ClosedCurve
    curve: LoadingCurve
    values: Mapping[str, float | None]
    #: The sample of a peak before the highest.
    first_peak: int | None = None
    #: The load of the offset yield; without a diameter, of the peak.
    top: float = 0.0
    #: The offset as a fraction of the diameter, and in mm.
    offset: tuple[float, float] | None = None
    proportional_limit: methods.Point | None = None
    #: The fit of A and B, and the displacements that it was made on.
    ab: tuple[SemiRigidFit, Array] | None = None
    laws: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    guides: Sequence[methods.Guide] = ()

    def construction(self) -> Construction:
        return Construction((*self._plateaus(), *self._lines()), tuple(self._points()))

    def _plateaus(self) -> Iterator[Polyline]:
        opened = 0.0
        for slip in self.closed.slips:
            ends = slip.start + opened + np.array([0.0, slip.length])
            if not slip.creep:
                yield Polyline("slip", "Slip", ends, np.full(2, slip.load))
            opened += slip.length

    def _lines(self) -> Iterator[Polyline]:
        if line := self.closed.line:
            if self.offset:
                fraction, offset = self.offset
                disp, load = self._straight(line, 0.0, OVERSHOOT * self.top)
                yield Polyline("offset_line", f"{100 * fraction:g}% offset", disp + offset, load)
            yield Polyline("line", "Line", *self._straight(line, 0.0, OVERSHOOT * max(self.top, line.high)))
            yield Polyline("window", "Linear portion", *self._straight(line, line.low, line.high))
        if self.ab:
            fit, disp = self.ab
            yield Polyline("ab_curve", "A/B fit", *self._opened(disp, fit.load_at(disp)))
        for name, (disp, load) in self.laws.items():
            yield Polyline("law", name.title(), *self._opened(disp, load))
        for guide in self.guides:
            yield Polyline("guide", guide.label, *self._opened(*np.array(guide.points, float).T))

    def _points(self) -> Iterator[MarkedPoint]:
        closed, curve = self.closed, self.curve

        def point(name: str, disp: float, load: float) -> MarkedPoint:
            label = name.replace("_", " ").capitalize()
            return MarkedPoint(name, label, reopened(float(disp) + closed.origin.disp, closed.slips), float(load))

        yield point("peak", curve.disp[curve.peak], curve.load[curve.peak])
        if self.first_peak is not None and self.first_peak != curve.peak:
            yield point("first_peak", curve.disp.item(self.first_peak), curve.load.item(self.first_peak))
        if closed.line:
            yield point("origin", 0.0, 0.0)
        if limit := self.proportional_limit:
            yield point("proportional_limit", limit.disp - closed.origin.disp, limit.load)
        # These two are drawn as they are reported, whichever method gave them.
        for name, load in (("yield", self.values["yield_load_N"]), ("ultimate", None)):
            if (reported := self.values[f"{name}_disp_mm"]) is not None:
                disp = without_gaps(reported, closed.slips, closed.origin.disp)
                yield point(name, disp, float(np.interp(disp, curve.disp, curve.load)) if load is None else load)

    def _straight(self, line: FittedLine, low: float, high: float) -> tuple[Array, Array]:
        """The fitted line between two loads. It steps over each gap at that slip's load."""
        slips = self.closed.slips
        crossed = [slip for slip in slips if low < slip.load < high and not slip.bearing_load]
        below = sum(slip.length for slip in slips if slip.load <= low or slip.bearing_load)
        load = np.array([low, *np.repeat([slip.load for slip in crossed], 2), high])
        gaps = np.repeat(np.cumsum([below, *(slip.length for slip in crossed)]), 2)
        return line.origin + load / line.stiffness + gaps, load

    def _opened(self, disp: Array, load: Array) -> tuple[Array, Array]:
        """A line in recorded displacement. Where it crosses a gap, it runs level along it."""
        disp = disp + self.closed.origin.disp
        for slip in reversed(self.closed.slips):
            beyond = disp > slip.start
            at = np.flatnonzero(beyond[1:] != beyond[:-1])
            level = load[at] + (load[at + 1] - load[at]) * (slip.start - disp[at]) / (disp[at + 1] - disp[at])
            ends = slip.start + slip.length * np.column_stack((beyond[at], beyond[at + 1]))
            disp = np.insert(disp + slip.length * beyond, np.repeat(at + 1, 2), ends.ravel())
            load = np.insert(load, np.repeat(at + 1, 2), np.repeat(level, 2))
        return disp, load
