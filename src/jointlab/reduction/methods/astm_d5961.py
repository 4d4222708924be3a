"""ASTM D5961, bearing response of laminates: offset and ultimate bearing strength, and chord stiffness."""

import numpy as np

from jointlab.fields import Field
from jointlab.flags import Flag
from jointlab.reduction.methods.base import Guide, Method, MethodInput, MethodOutput, Point, Settings, constant
from jointlab.reduction.methods.shared import NO_BEARING_AREA, NO_YIELD, NOT_CONSTRUCTED, StraightLine, yield_output
from jointlab.reduction.methods.trace import first_reach, trace_of
from jointlab.units import Dimension

RESULTS = (
    Field("offset_bearing_strength", "ASTM D5961 bearing stress at the 2% offset.", Dimension.STRESS),
    Field("ultimate_bearing_strength", "ASTM D5961 bearing stress at the peak load.", Dimension.STRESS),
    Field("bearing_chord_stiffness", "ASTM D5961 bearing stress over bearing strain on the line.", Dimension.STRESS),
)

NO_HOLE = Flag("hole_taken_as_diameter", "hole_diameter is missing, so the fastener's diameter stands in for it.")
NO_STRAIN = Flag("no_bearing_strain", "Bearing strain needs a diameter and shear_planes of 1 or 2; one is missing.")
PEAK_FIRST = Flag(
    "peak_before_offset", "The curve peaked or ended before it met the 2% offset line: yield is that peak."
)


def _apply(test: MethodInput, settings: Settings) -> MethodOutput:
    specimen = test.specimen
    hole, thickness = specimen.get("hole_diameter") or specimen.get("diameter"), specimen.get("main_thickness")
    area = (specimen.get("fasteners") or 1) * hole * thickness if hole and thickness else None
    # Bearing strain is δ/(K·D), where K counts the members whose holes stretch: both, in a single lap of two laminates.
    members = settings["deforming_members"] or {1: 2, 2: 1}.get(specimen.get("shear_planes") or 0)
    gauge_length = members * hole if members and hole else None

    if gauge_length:
        offset = _offset_yield(test, constant(settings, "strain_fraction") * gauge_length)
    else:
        offset = MethodOutput(NO_YIELD.values, (NO_STRAIN.name,))
    chord = test.stiffness * gauge_length if test.stiffness and gauge_length else None
    loads = (offset.values["yield_load_N"], float(test.load.max()), chord)
    stresses = {
        result.column: load / area if load and area else None for result, load in zip(RESULTS, loads, strict=True)
    }
    flags = [NO_BEARING_AREA.name] * (not area) + [NO_HOLE.name] * bool(hole and not specimen.get("hole_diameter"))
    return MethodOutput({**offset.values, **stresses}, (*offset.flags, *flags), offset.guides)


def _offset_yield(test: MethodInput, offset: float) -> MethodOutput:
    trace = trace_of(test)
    if trace is None or test.stiffness is None:
        return NO_YIELD
    offset += test.line_origin
    line = StraightLine(test.stiffness, -test.stiffness * offset)
    meeting = first_reach(trace.disp - trace.load / test.stiffness, offset, trace.disp)
    point = Point(0.0, 0.0) if meeting is None else line.at(meeting)
    before = len(trace.disp) if meeting is None else int(np.argmax(trace.disp >= meeting))
    flags: tuple[str, ...] = ()
    # A hair's breadth of noise is not an earlier peak.
    if trace.load[:before].max(initial=0.0) > 1.01 * point.load:
        top = int(np.argmax(test.load[:before]))
        point, flags = Point(float(test.disp[top]), float(test.load[top])), (PEAK_FIRST.name,)
    guide = Guide("Bearing strain offset", (line.reaching(0), line.reaching(1.1 * point.load)))
    return yield_output(test, point, (guide,), flags=flags)


METHOD = Method(
    "astm-d5961",
    "ASTM D5961: bearing strength at 2% offset strain and at the peak",
    _apply,
    results=RESULTS,
    flags=(NO_HOLE, NO_STRAIN, PEAK_FIRST, NO_BEARING_AREA, NOT_CONSTRUCTED),
    fields=("diameter", "hole_diameter", "main_thickness", "fasteners", "shear_planes"),
    settings={"strain_fraction": 0.02, "deforming_members": None},
    defines_yield=True,
)
