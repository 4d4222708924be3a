"""Yasumura and Kawai's yield, in the six-line form of Japanese practice."""

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.methods.base import Guide, Method, MethodInput, MethodOutput, Point, Settings, constant
from jointlab.reduction.methods.shared import (
    METHOD_STIFFNESS,
    NO_YIELD,
    NOT_CONSTRUCTED,
    StraightLine,
    equal_energy_load,
    secant,
    yield_output,
)
from jointlab.reduction.methods.trace import trace_of
from jointlab.units import Dimension

PLASTIC_LOAD = Field("plastic_load", "Yasumura–Kawai Pu: the plateau of equal energy.", Dimension.FORCE)
NO_PLATEAU = Flag("no_plastic_load", "No plateau encloses the test's energy, so Pu and the ductility are null.")

#: Lines whose slopes differ by under 10% cross wherever the noise puts them: the curve has no knee.
MIN_BEND = 0.9


def _apply(test: MethodInput, settings: Settings) -> MethodOutput:
    trace = trace_of(test)
    if trace is None:
        return NO_YIELD
    low, middle, high = (constant(settings, f"{level}_fraction") for level in ("low", "middle", "high"))
    first, second = secant(trace, low, middle), secant(trace, middle, high)
    if first is None or second is None or second.slope > MIN_BEND * first.slope:
        return NO_YIELD
    third = StraightLine(second.slope, trace.tangent_intercept(second.slope))
    crossing = first.meeting(third)
    point = Point(trace.disp_at(crossing.load), crossing.load)
    if crossing.load > trace.peak * (1 + 1e-9) or point.disp <= 0:
        return NO_YIELD

    stiffness, ultimate = point.load / point.disp, trace.ultimate(test.ultimate_fraction)
    plateau = equal_energy_load(stiffness, ultimate, trace.area(ultimate))
    guides = [
        Guide("Lines I, III and IV", (first.reaching(0), crossing, third.reaching(trace.peak))),
        Guide("Lines I, III and IV", (crossing, point)),
    ]
    ductility = None
    if plateau:
        corner = Point(plateau / stiffness, plateau)
        guides.append(Guide("Lines V and VI", (Point(0.0, 0.0), corner, Point(ultimate, plateau))))
        ductility = test.reopened(ultimate) / test.reopened(corner.disp)
    own = {METHOD_STIFFNESS.column: stiffness, PLASTIC_LOAD.column: plateau, "ductility": ductility}
    return yield_output(test, point, tuple(guides), own, () if plateau else (NO_PLATEAU.name,))


METHOD = Method(
    "yasumura-kawai",
    "Yasumura–Kawai: yield between the 10–40% line and a tangent parallel to the 40–90% line",
    _apply,
    results=(METHOD_STIFFNESS, PLASTIC_LOAD),
    flags=(NO_PLATEAU, NOT_CONSTRUCTED),
    settings={"low_fraction": 0.1, "middle_fraction": 0.4, "high_fraction": 0.9},
    defines_yield=True,
)
