"""The reduction of one curve: prepare it, find the line, construct the yield, read the peaks, fit the law."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from numpy.typing import ArrayLike

from jointlab.fields import Value
from jointlab.reduction import peaks
from jointlab.reduction.ab_fit import even_sample, fit_ab
from jointlab.reduction.arguments import checked_diameter, checked_record
from jointlab.reduction.catalogue import sorted_flags
from jointlab.reduction.closed_curve import ClosedCurve, close
from jointlab.reduction.directions import other_envelope_values
from jointlab.reduction.drawing import ConstructionNotes
from jointlab.reduction.gaps import reopened
from jointlab.reduction.laws import fit_laws, law_results
from jointlab.reduction.lines.fitted_line import FittedLine
from jointlab.reduction.methods import METHODS, MethodInput, Point
from jointlab.reduction.offset import offset_yield, proportional_limit, rests_on_blip, rival_lines, smoothed
from jointlab.reduction.outcome import Reduction
from jointlab.reduction.override import Override
from jointlab.reduction.preparation.prepare import Prepared, Samples, prepare
from jointlab.reduction.rate import rate_flags
from jointlab.reduction.recipe import DEFAULT_RECIPE, Recipe
from jointlab.reduction.rise import LoadingCurve
from jointlab.reduction.series import Array
from jointlab.reduction.stages import Stages, finished
from jointlab.results import RESULTS, WINDOW_RESULTS

#: Raise this with any change that moves a result, so that stored results are known to be stale.
ALGORITHM_VERSION = 3

_NO_OVERRIDE = Override()


def reduce_curve(
    disp: ArrayLike,
    load: ArrayLike,
    *,
    fields: Mapping[str, Value | None] | None = None,
    recipe: Recipe = DEFAULT_RECIPE,
    override: Override = _NO_OVERRIDE,
    time: ArrayLike | None = None,
) -> Reduction:
    """Reduce one record: displacement in mm, load in N, time in s, and the specimen's `fields` by name.

    A value that the curve does not give is None, with a flag that says why.

    >>> r = reduce_curve([0, 1, 2, 4, 8, 12, 16], [0, 10, 16, 19, 20, 18, 14], fields={"diameter": 12})
    >>> round(r.stiffness_N_per_mm, 4), round(r.yield_load_N, 4), r.peak_load_N
    (10.0, 16.3529, 20.0)
    """
    return finished(reduce_in_stages(checked_record(disp, load, time), fields or {}, recipe, override))


def reduce_in_stages(
    record: Samples, fields: Mapping[str, Value | None], recipe: Recipe, override: Override
) -> Stages[Reduction]:
    prepared = prepare(record, recipe, override)
    yield
    reduction = yield from _reduce_prepared(prepared, fields, recipe, override)

    def values_of(envelope: Prepared) -> dict[str, float | None]:
        # The engineer's window and slip were placed on the main direction's envelope.
        return finished(_reduce_prepared(envelope, fields, recipe, _NO_OVERRIDE)).values

    if prepared.cyclic:
        reduction.values.update(prepared.cyclic.values)
        reduction.values.update(other_envelope_values(prepared, values_of))
    return reduction


def _reduce_prepared(
    prepared: Prepared, fields: Mapping[str, Value | None], recipe: Recipe, override: Override
) -> Stages[Reduction]:
    diameter, hole_diameter = (checked_diameter(fields.get(name)) for name in ("diameter", "hole_diameter"))
    values: dict[str, float | None] = dict.fromkeys(_columns(recipe.method, tuple(recipe.laws)))
    if prepared.is_empty:
        return Reduction(values, *sorted_flags(prepared.flags), prepared)

    closed = yield from close(prepared, recipe, override, diameter, hole_diameter)
    yield
    curve = closed.from_origin()
    notes = ConstructionNotes(closed, curve, values)
    work = _Work(recipe, closed, curve, notes, values, [*prepared.flags, *closed.flags])
    _read_peaks(work)
    offset_point = sample = None
    if closed.line:
        yield
        offset_point = _construct_yield(work, closed.line, diameter)
        yield
        _read_ultimate(work)
        sample = even_sample(curve, recipe)
        yield
        sample = _fit_laws(work, sample)
        yield
    _apply_method(work, prepared, offset_point, fields)
    work.flags += rate_flags(prepared, recipe)
    plain = {name: float(v) if v is not None and math.isfinite(v) else None for name, v in values.items()}
    return Reduction(plain, *sorted_flags(work.flags), prepared, work.drawing.construction, sample, prepared.cyclic)


@cache
def _columns(method: str, laws: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(result.column for result in (*RESULTS, *WINDOW_RESULTS, *METHODS[method].results, *law_results(laws)))


@dataclass
class _Work:
    """One reduction under way. `curve` is the closed curve in displacement from the origin."""

    recipe: Recipe
    closed: ClosedCurve
    curve: LoadingCurve
    drawing: ConstructionNotes
    values: dict[str, float | None]
    flags: list[str] = field(default_factory=list)

    def reported(self, disp: float) -> float:
        """A displacement of `curve` with the slip added back."""
        return reopened(disp, self.closed.slips, self.closed.origin.disp)


def _read_peaks(work: _Work) -> None:
    curve, slips = work.curve, work.closed.slides
    work.values["peak_load_N"] = float(curve.load[curve.peak])
    if (early := peaks.peak_before_drop(curve, work.recipe.first_peak_drop)) is not None:
        work.values["first_peak_load_N"] = float(curve.load[early])
        work.drawing.first_peak = early
    if peaks.ends_rising(curve):
        work.flags.append("ends_rising")
    if slips:
        work.values.update(
            slip_load_N=slips[0].onset or slips[0].load, slip_length_mm=sum(slip.length for slip in slips)
        )
    if work.closed.line:
        work.values["peak_disp_mm"] = work.reported(float(curve.disp[curve.peak]))
        work.values["limit_load_N"] = peaks.highest_up_to(curve, work.recipe.limit_disp_mm)


def _construct_yield(work: _Work, line: FittedLine, diameter: float | None) -> Point | None:
    """The line, the proportional limit and the offset yield, which is returned in displacement from the origin."""
    recipe, curve, origin = work.recipe, work.closed.curve, work.closed.origin.disp
    work.values.update(stiffness_N_per_mm=line.stiffness, origin_mm=origin)
    work.values.update(window_low_N=line.low, window_high_N=line.high)
    offset_counts = not METHODS[recipe.method].defines_yield
    until = Point(float(curve.disp[curve.peak]), float(curve.load[curve.peak]))
    if diameter is not None:
        offset = recipe.offset_fraction * diameter
        rivals = rival_lines(curve, work.closed.automatic or line)
        smooth = smoothed(curve, line, rivals, offset)
        found = offset_yield(curve, smooth, line, offset)
        until = found.point
        if offset_counts:
            loads = [until.load, *(offset_yield(curve, smooth, rival, offset).point.load for rival in rivals)]
            low, high = min(loads), max(loads)
            work.values.update(yield_load_N=until.load, yield_disp_mm=work.reported(until.disp - origin))
            work.values.update(yield_low_N=low, yield_high_N=high)
            raised_flags = {
                "yield_is_peak": found.is_peak,
                "yield_on_blip": rests_on_blip(curve, found, recipe.first_peak_drop),
                "stopped_early": not found.met and "ends_rising" in work.flags,
                "wide_yield_range": high - low > recipe.wide_yield_range * until.load
                and "manual_window" not in work.flags,
            }
            work.flags += [flag for flag, raised in raised_flags.items() if raised]
            work.drawing.offset = recipe.offset_fraction, offset
    elif offset_counts:
        work.flags.append("no_diameter")
    work.drawing.top = until.load

    if limit := proportional_limit(curve, line, work.closed.scatter, recipe.proportional_tolerance, until):
        work.values["proportional_limit_N"] = limit.load
        work.drawing.proportional_limit = limit
    else:
        work.flags.append("no_proportional_limit")
    return None if diameter is None else Point(until.disp - origin, until.load)


def _read_ultimate(work: _Work) -> None:
    fallen = peaks.ultimate(work.curve, work.recipe.ultimate_fraction)
    if fallen is None:
        work.flags.append("no_failure")
    end = fallen.disp if fallen else float(work.curve.disp[-1])
    sliding = sum(slip.load * slip.length for slip in work.closed.slips)
    work.values.update(ultimate_disp_mm=work.reported(end), energy_N_mm=peaks.area_up_to(work.curve, end) + sliding)


def _fit_laws(work: _Work, sample: tuple[Array, Array] | None) -> tuple[Array, Array] | None:
    """A and B and the recipe's further laws, on one evenly spaced sample, which is returned if A and B fit it."""
    fit = fit_ab(work.curve, sample) if sample else None
    if sample and fit:
        work.values.update(A_N=fit.A, B_per_mm=fit.B, A_stderr_N=fit.A_stderr, B_stderr_per_mm=fit.B_stderr)
        work.values.update(ab_r2=fit.r2, ab_rmse_N=fit.rmse, ab_max_disp_mm=work.reported(float(sample[0][-1])))
        work.flags += ["poor_ab_fit"] * (fit.r2 < work.recipe.min_ab_r2) + ["ab_nearly_straight"] * fit.nearly_straight
        work.drawing.ab = fit, sample[0]
    else:
        work.flags.append("no_ab_fit")
    if sample and work.recipe.laws:
        laws = fit_laws(work.recipe.laws, *sample)
        work.values.update(laws.values)
        work.flags += laws.flags
        work.drawing.laws = laws.curves
    return sample if fit else None


def _apply_method(
    work: _Work, prepared: Prepared, offset_point: Point | None, fields: Mapping[str, Value | None]
) -> None:
    """The standard's own values, which replace the core ones of the same name."""
    method, closed, record = METHODS[work.recipe.method], work.closed, prepared.record
    test = MethodInput(
        disp=work.curve.disp,
        load=work.curve.load,
        stiffness=work.values["stiffness_N_per_mm"],
        offset_yield=offset_point,
        limit_load=work.values["limit_load_N"],
        origin=closed.origin.disp,
        record_disp=record.disp,
        record_load=record.load,
        line_origin=closed.line.origin - closed.origin.disp if closed.line else 0.0,
        slips=closed.slips,
        cyclic=prepared.cyclic is not None,
        ultimate_fraction=work.recipe.ultimate_fraction,
        specimen={name: fields.get(name) for name in work.recipe.fields_used},
    )
    output = method.apply(test, work.recipe.settings)
    work.values.update(output.values)
    work.flags += [*output.flags, *["no_yield_range"] * method.defines_yield]
    work.drawing.guides = output.guides
    ultimate, yielded = work.values["ultimate_disp_mm"], work.values["yield_disp_mm"]
    if "ductility" not in output.values and ultimate and yielded and yielded > 0:
        work.values["ductility"] = ultimate / yielded
