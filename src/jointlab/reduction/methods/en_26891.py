"""EN 26891 (ISO 6891), timber joints: slip moduli from the first loading to 0.4 of the estimated load."""

import math

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.gaps import reopened
from jointlab.reduction.methods.base import Guide, Method, MethodInput, MethodOutput, Point, Settings
from jointlab.reduction.methods.preload_loop import find_preload_loop
from jointlab.reduction.methods.shared import NOT_CONSTRUCTED
from jointlab.reduction.methods.trace import averaged, first_reach, trace_of
from jointlab.units import Dimension

_LENGTH = Dimension.LENGTH

SLIP_MODULUS = Field("slip_modulus", "EN 26891 ks = 0.4·Fest/vi,mod.", Dimension.STIFFNESS)
RESULTS = (
    Field("estimated_load", "EN 26891 Fest: the recipe's, else the loop's top/0.4, else Fmax.", Dimension.FORCE),
    SLIP_MODULUS,
    Field("initial_slip_modulus", "EN 26891 ki = 0.4·Fest/vi.", Dimension.STIFFNESS),
    Field("initial_slip", "EN 26891 vi: slip at 0.4·Fest, from the start of the record.", _LENGTH),
    Field("modified_initial_slip", "EN 26891 vi,mod = 4/3 of the slip from 0.1 to 0.4·Fest.", _LENGTH),
    Field("joint_settlement", "EN 26891 vs = vi − vi,mod.", _LENGTH),
    Field("elastic_slip", "EN 26891 ve, from the unloading and reloading.", _LENGTH),
    Field("modified_slip_06", "EN 26891 v0.6,mod: slip at 0.6·Fmax, without settlement and creep.", _LENGTH),
    Field("modified_slip_08", "EN 26891 v0.8,mod: the same at 0.8·Fmax.", _LENGTH),
)

NO_LOOP = Flag("no_preload_loop", "The record has no EN 26891 unload–reload loop, so there is no elastic slip.")
ESTIMATE_OFF = Flag("estimate_off", "Fmax is over 20% from the estimated load; EN 26891 revises it if the mean is.")
SLIDES = Flag("slip_in_modulus", "A slip plateau lies between 0.1 and 0.4·Fest, and lowers the slip modulus.", True)

#: The standard's tolerance on the estimate.
ESTIMATE_TOLERANCE = 0.2


def _apply(test: MethodInput, settings: Settings) -> MethodOutput:
    trace, strength = trace_of(test), test.limit_load
    failed = MethodOutput(dict.fromkeys(result.column for result in RESULTS), (NOT_CONSTRUCTED.name,))
    if trace is None or not strength:
        return failed
    loop = None if test.cyclic else find_preload_loop(test.record_disp, test.record_load)
    estimate = settings["estimated_load_N"] or (loop.top / 0.4 if loop else strength)
    if test.cyclic:
        disp, load = trace.disp + test.origin, trace.load
    else:
        disp, load = averaged(test.record_disp, test.record_load)
    v01, v04, v06, v08 = (
        first_reach(load, level, disp) for level in (0.1 * estimate, 0.4 * estimate, 0.6 * strength, 0.8 * strength)
    )
    # A machine holds a little under or over its set load, and the reloading must not be read for the first.
    if loop and math.isclose(loop.top, 0.4 * estimate, rel_tol=0.05) and v01 is not None:
        v04 = v01 + (loop.v04 - v01) * 0.3 * estimate / (loop.top - 0.1 * estimate)
    if v01 is not None and load[0] > 0.1 * estimate:  # a preload hides 0.1·Fest, and the line stands in
        v01 = test.origin + trace.disp_at(0.1 * estimate)
    if v01 is None or v04 is None or v04 <= v01:
        return failed

    # A record that starts under load has slipped already, by as much as the line says.
    zero = min(float(disp[0]), test.origin)
    initial, modified = v04 - zero, 4 / 3 * (v04 - v01)
    v24 = loop.v24 if loop else v04
    numbers = (
        estimate,
        0.4 * estimate / modified,
        0.4 * estimate / initial if initial > 0 else None,
        initial,
        modified,
        initial - modified,
        2 / 3 * (loop.v14 + loop.v24 - loop.v11 - loop.v21) if loop else None,
        *(None if slip is None else slip - v24 + modified for slip in (v06, v08)),
    )
    flags: tuple[str, ...] = () if loop else (NO_LOOP.name,)
    if abs(strength - estimate) > ESTIMATE_TOLERANCE * estimate:
        flags += (ESTIMATE_OFF.name,)
    ends = Point(test.closed(v01 - test.origin), 0.1 * estimate), Point(test.closed(v04 - test.origin), 0.4 * estimate)
    if any(v01 < reopened(slip.start, test.slips) + slip.length / 2 < v04 for slip in test.slips):
        flags += (SLIDES.name,)
    values = {result.column: number for result, number in zip(RESULTS, numbers, strict=True)}
    return MethodOutput(values, flags, (Guide("0.1 to 0.4 Fest", ends),))


METHOD = Method(
    "en-26891",
    "EN 26891: slip moduli, and the highest load within 15 mm",
    _apply,
    results=RESULTS,
    flags=(NO_LOOP, ESTIMATE_OFF, SLIDES, NOT_CONSTRUCTED),
    settings={"estimated_load_N": None},
    recipe={"limit_disp_mm": 15.0},
)
