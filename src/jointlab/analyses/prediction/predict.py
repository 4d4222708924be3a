"""Predictions of one joint from its law: load–slip, and multilinear springs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from jointlab.analyses.prediction import bolt_group
from jointlab.analyses.prediction.laws import JointLaw, find_law
from jointlab.analyses.prediction.options import PredictRequest, parse_request
from jointlab.analyses.prediction.result import NamedSpring, Prediction
from jointlab.analyses.prediction.wording import format_quantity
from jointlab.arguments import Filters, flatten
from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.models.multilinear import multilinear
from jointlab.models.semi_rigid import LN10, MAX_EXPONENT
from jointlab.models.springs import ON_AXIS_DEG, angle_to_grain
from jointlab.observer import DeduplicatingObserver
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension, shown_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ANGLE = Column("load_angle", "Angle between the load and the grain, where the law has one.", Dimension.ANGLE)
_SLIP = Column("slip", "Slip from the origin, without slack or a slip plateau.", Dimension.LENGTH)
_LOAD = Column("load", "Load on the whole joint.", Dimension.FORCE)
_LOAD_SLIP = (
    _ANGLE,
    _SLIP,
    _LOAD,
    Column("secant_stiffness", "Load over slip; at zero slip, the initial stiffness.", Dimension.STIFFNESS),
    Column("tangent_stiffness", "Slope of the curve.", Dimension.STIFFNESS),
    bolt_group.EXTRAPOLATED,
)
_OF_TRANSLATION = (_SLIP, _LOAD, Column("stiffness", "Slope of the segment that ends here.", Dimension.STIFFNESS))
_OF_ROTATION = (
    bolt_group.ROTATION,
    bolt_group.MOMENT,
    Column("stiffness", "Slope of the segment that ends here.", Dimension.ENERGY, tail="_per_rad"),
)
_SPRING = (
    text_column("spring", "Which spring the corner belongs to."),
    *_OF_TRANSLATION,
    *_OF_ROTATION,
    Column("error", "The spring's largest gap to the law, as a percentage of its capacity.", Dimension.PERCENT),
)
#: Unasked, a curve is listed at these round slips in each decade, down to a fiftieth of its range.
_ROUND, _DOWN_TO = (1, 1.5, 2, 3, 5, 7), 50


def predict(
    context: Context, *targets: Filters, recipe: RecipeChoice = None, units: str = "N", **options: Any
) -> Prediction:
    """What the law of `targets`, or one in the `PredictOptions`, predicts."""
    shown_unit(Dimension.NONE, units)
    request, question = parse_request(options)
    context = replace(context, observer=DeduplicatingObserver(context.observer))
    law = find_law(context, flatten(targets), recipe, request, units)
    answer = {
        "load-slip": _load_slip,
        "joint": bolt_group.under_load,
        "moment-rotation": bolt_group.moment_rotation,
        "spring": _springs,
    }[question.show]
    return answer(context, law, question, units)


def _angles(law: JointLaw, asked: Sequence[float]) -> Sequence[float | None]:
    if law.directional:
        return asked or (0.0, 90.0)
    if any(law.angle is None or abs(angle_to_grain(angle) - law.angle) > ON_AXIS_DEG for angle in asked):
        raise UsageError(
            "This law has no direction." if law.angle is None else f"{law.name} was tested at {law.angle:g}° only.",
            "For any angle, name a configuration at 0° and one at 90°, or add --A90 and --B90 to a typed law.",
        )
    return asked or (law.angle,)


def _angle_label(angle: float | None) -> str:
    return "Joint" if angle is None else f"Joint at {angle:g} deg"


def _round_slips(end: float, units: str) -> list[float]:
    """
    >>> _round_slips(4.0, "N")
    [0.0, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0]
    """
    unit = shown_unit(Dimension.LENGTH, units).factor
    top = math.floor(math.log10(end / unit))
    slips = [float(f"{step}e{decade}") * unit for decade in range(top - 2, top + 1) for step in _ROUND]
    return [0.0, *(slip for slip in slips if end / _DOWN_TO <= slip < 0.99 * end), end]


def _load_slip(context: Context, law: JointLaw, question: PredictRequest, units: str) -> Prediction:
    angles = _angles(law, question.angles)
    by_angle = {angle: list(_load_slip_rows(law, angle, question, units)) for angle in angles}
    for angle, rows in by_angle.items():
        if beyond := [row["slip_mm"] for row in rows if row["extrapolated"]]:
            bolt_group.warn_beyond(context, max(beyond), float(law.fitted.max_slip(angle or 0)), units)

    def figure() -> "Figure":
        from jointlab.figures.springs import SpringTrace, draw_traces

        traces = []
        for angle, rows in by_angle.items():
            slips, loads = (np.array([row[name] for row in rows]) for name in ("slip_mm", "load_N"))
            fine = bolt_group.FINE * max(float(law.spring.max_slip(angle or 0)), slips.max())
            marks = (slips, loads) if question.slips or question.loads else None
            fitted = float(law.fitted.max_slip(angle or 0))
            traces.append(SpringTrace(_angle_label(angle), fine, law.spring.load(fine, angle or 0), fitted, marks))
        return draw_traces(traces, title=law.name, units=units)

    table = Table(_LOAD_SLIP, [row for rows in by_angle.values() for row in rows])
    if None in by_angle:
        table = replace(table, headline=[column.name for column in _LOAD_SLIP[1:]])
    return Prediction(law.described(units), units, table.in_units(units), figure)


def _load_slip_rows(law: JointLaw, angle: float | None, question: PredictRequest, units: str) -> Iterator[Row]:
    spring, at = law.spring, angle or 0.0
    if (largest := max(question.loads, default=0.0)) > (capacity := spring.capacity(at)):
        raise InputError(
            f"A load of {format_quantity(largest, Dimension.FORCE, units)} is above the capacity"
            f"{f' at {at:g}°' if law.directional else ''} of "
            f"{format_quantity(capacity, Dimension.FORCE, units, limit=True)}, "
            f"where the law's range ends at {format_quantity(float(spring.max_slip(at)), Dimension.LENGTH, units)}.",
            "Give a smaller load. --max-slip sets the range.",
        )
    asked = [(slip, None) for slip in question.slips] + [(spring.slip(load, at), load) for load in question.loads]
    for slip, load in asked or [(slip, None) for slip in _round_slips(float(spring.max_slip(at)), units)]:
        if LN10 * max(spring.along.B, spring.across.B) * slip > MAX_EXPONENT / 10:
            raise UsageError(f"At {slip:g} mm the stiffening law has grown beyond all meaning.", "Give a smaller slip.")
        secant, tangent = float(spring.secant(slip, at)), float(spring.tangent(slip, at))
        beyond = bool(slip > law.fitted.max_slip(at) * bolt_group.ROUNDING)
        values = (angle, slip, secant * slip if load is None else load, secant, tangent, beyond)
        yield {column.name: value for column, value in zip(_LOAD_SLIP, values, strict=True)}


def _springs(context: Context, law: JointLaw, question: PredictRequest, units: str) -> Prediction:
    curves = (bolt_group.three_springs if question.bolts else _curves)(context, law, question, units)
    springs = [NamedSpring(one.name, one.rotational, multilinear(one.x, one.y, question.segments)) for one in curves]

    def figure() -> "Figure":
        from jointlab.figures.springs import SpringTrace, draw_traces

        traces = [
            SpringTrace(one.name, one.x, one.y, one.fitted, spring.corners[:2], joined=True, rotational=one.rotational)
            for one, spring in zip(curves, springs, strict=True)
        ]
        return draw_traces(traces, title=law.name, units=units)

    table = Table(_SPRING, [row for spring in springs for row in _corner_rows(spring)])
    table = table.without_empty(column.name for column in _OF_ROTATION)
    return Prediction(law.described(units), units, table.in_units(units), figure, springs)


def _curves(context: Context, law: JointLaw, question: PredictRequest, units: str) -> list[bolt_group.SpringCurve]:
    curves = []
    for angle in _angles(law, question.angles):
        end, fitted = (float(spring.max_slip(angle or 0)) for spring in (law.spring, law.fitted))
        if end > fitted * bolt_group.ROUNDING:
            bolt_group.warn_beyond(context, end, fitted, units)
        slips = bolt_group.FINE * end
        curves.append(
            bolt_group.SpringCurve(_angle_label(angle), False, slips, law.spring.load(slips, angle or 0), fitted)
        )
    return curves


def _corner_rows(spring: NamedSpring) -> Iterator[Row]:
    x, y, error = spring.corners
    slopes = [None, *(np.diff(y) / np.diff(x)).tolist()]
    names = [column.name for column in (_OF_ROTATION if spring.rotational else _OF_TRANSLATION)]
    common = {column.name: None for column in _SPRING} | {"spring": spring.name, "error_pct": 100 * error}
    return (
        common | dict(zip(names, values, strict=True)) for values in zip(x.tolist(), y.tolist(), slopes, strict=True)
    )
