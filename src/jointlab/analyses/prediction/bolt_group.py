"""Predictions of a bolt group: the three-spring joint."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointlab.analyses.prediction.laws import JointLaw
from jointlab.analyses.prediction.options import PredictRequest
from jointlab.analyses.prediction.result import Prediction
from jointlab.analyses.prediction.wording import format_quantity
from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.models.bolt_group import BoltGroup, JointState, OverloadError
from jointlab.models.springs import angle_to_grain
from jointlab.tables.table import Column, Row, Table
from jointlab.units import Dimension

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Array = NDArray[np.float64]
_FORCE, _LENGTH, _MOMENT = Dimension.FORCE, Dimension.LENGTH, Dimension.ENERGY

#: Kim and Lee found that the model holds up to this many bolts.
MAX_BOLTS_THAT_HOLD = 2
#: Shares of a range to sample a curve at: closer near zero, where it bends.
FINE = np.linspace(0, 1, 401) ** 2
_LISTED = np.linspace(0, 1, 21) ** 2
#: A slip at the end of a range may come out this much larger.
ROUNDING = 1 + 1e-9

EXTRAPOLATED = Column("extrapolated", "Whether a slip is beyond the law's fitted range.", type="boolean")
ROTATION = Column("rotation_rad", "Rotation of the joint in radians, anticlockwise.")
MOMENT = Column("moment", "Moment about the bolts' centroid, anticlockwise.", _MOMENT)
_DISPLACEMENTS = (
    Column("axial_disp", "Displacement of the bolts' centroid along the grain (x).", _LENGTH),
    Column("shear_disp", "Displacement of the bolts' centroid across the grain (y).", _LENGTH),
    ROTATION,
)
_OVERALL = (*_DISPLACEMENTS, Column("capacity_used", "The load over the largest of the same proportions."))
_OF_BOLT = (
    Column("bolt", "The bolt's number, in the order given.", type="integer"),
    Column("x", "Its position along the grain.", _LENGTH),
    Column("y", "Its position across the grain.", _LENGTH),
    Column("slip", "Its slip.", _LENGTH),
    Column("force", "The load that it takes.", _FORCE),
    Column("force_x", "That load's part along the grain.", _FORCE),
    Column("force_y", "That load's part across the grain.", _FORCE),
    Column("load_angle", "Angle between that load and the grain.", Dimension.ANGLE),
    EXTRAPOLATED,
)
_MOMENT_ROTATION = (
    ROTATION,
    MOMENT,
    Column("secant_stiffness", "Moment over rotation.", _MOMENT, tail="_per_rad"),
    *_DISPLACEMENTS[:2],
    Column("largest_force", "The largest load on a bolt.", _FORCE),
    EXTRAPOLATED,
)


class SpringCurve(NamedTuple):
    """Load against slip or moment against rotation, which the fitted range supports up to x = `fitted`."""

    name: str
    rotational: bool
    x: Array
    y: Array
    fitted: float


def warn_beyond(context: Context, slip: float, fitted: float, units: str) -> None:
    context.observer.warn(
        f"A slip of {format_quantity(slip, _LENGTH, units)} is beyond the fitted range, which ends at "
        f"{format_quantity(fitted, _LENGTH, units)}. The law is extrapolated there, and the joint may have failed."
    )


def _group(context: Context, law: JointLaw, question: PredictRequest) -> BoltGroup:
    try:
        group = BoltGroup(question.bolts, law.spring.shared_by(law.fasteners))
    except InputError as error:
        raise UsageError(error.cause, error.remedy) from None
    warn = context.observer.warn
    if len(question.bolts) > MAX_BOLTS_THAT_HOLD:
        warn(
            f"Kim and Lee found that this model holds up to two bolts, and this joint has {len(question.bolts)}. "
            "It knows no interaction between bolts and no splitting, so it may overrate the joint."
        )
    if law.fasteners > 1:
        warn(f"The tested joint has {law.fasteners} fasteners, so each bolt is given 1/{law.fasteners} of its load.")
    if not law.directional:
        warn("One law is used in every direction. For timber, give one at 0° and one at 90° to the grain.")
    return group


def _solved(group: BoltGroup, question: PredictRequest, units: str) -> tuple[JointState, float]:
    try:
        return group.solve(question.actions)
    except OverloadError as error:
        carried = " and ".join(
            f"{name} = {format_quantity(action / error.used, dimension, units, limit=True)}"
            for name, action, dimension in zip("NVM", question.actions, (_FORCE, _FORCE, _MOMENT), strict=True)
            if action
        )
        raise InputError(f"{error.cause} In the same proportions it carries {carried}.", error.remedy) from None


def _beyond(context: Context, law: JointLaw, states: Sequence[JointState], units: str) -> NDArray[np.bool_]:
    """By state and bolt, whether the slip is beyond the fitted range."""
    slips = np.array([np.hypot(*state.slips.T) for state in states])
    ranges = np.array([law.fitted.max_slip(state.angles) for state in states])
    beyond = slips > ranges * ROUNDING
    if beyond.any():
        worst = np.argmax(slips / ranges)
        warn_beyond(context, slips.flat[worst], ranges.flat[worst], units)
    return beyond


def _tidy(values: Array, size: float) -> list[float]:
    """Without what is left of a zero after solving, next to a value of this size."""
    return [float(value) if abs(value) > 1e-9 * size else 0.0 for value in values]


def _displacements(group: BoltGroup, state: JointState) -> list[float]:
    scaled = state.displacements * group.scale
    return [float(value) for value in _tidy(scaled, np.abs(scaled).max()) / group.scale]


def _row(columns: Sequence[Column], *values: object) -> Row:
    return {column.name: value for column, value in zip(columns, values, strict=True)}


def under_load(context: Context, law: JointLaw, question: PredictRequest, units: str) -> Prediction:
    if not any(question.actions):
        raise UsageError("The joint has no load.", "Give --axial, --shear or --moment; or --show moment-rotation.")
    group = _group(context, law, question)
    state, used = _solved(group, question, units)
    overall = _row(_OVERALL, *_displacements(group, state), used)
    (beyond,) = _beyond(context, law, [state], units).tolist()
    rows = []
    for at, position in enumerate(question.bolts):
        slip = math.hypot(*_tidy(state.slips[at], np.abs(state.slips).max()))
        x, y = _tidy(state.forces[at], np.abs(state.forces).max())
        angle = float(angle_to_grain(math.degrees(math.atan2(y, x)))) if x or y else None
        rows.append(_row(_OF_BOLT, at + 1, *position, slip, math.hypot(x, y), x, y, angle, beyond[at]) | overall)

    def figure() -> "Figure":
        from jointlab.figures.springs import draw_bolt_forces

        return draw_bolt_forces(group.positions, state.forces, title=law.name, units=units)

    table = Table([*_OF_BOLT, *_OVERALL], rows, headline=[column.name for column in _OF_BOLT]).in_units(units)
    return Prediction(law.described(units), units, table, figure, overall=Table(_OVERALL, [overall]).in_units(units))


def moment_rotation(context: Context, law: JointLaw, question: PredictRequest, units: str) -> Prediction:
    """N and V are applied first and held, then the moment grows."""
    group = _group(context, law, question)
    path = group.path((0, 0, 1), _solved(group, question, units)[0])
    states = path.sampled(_LISTED)
    beyond = [any(bolts) for bolts in _beyond(context, law, states, units).tolist()]
    rows = []
    for at, state in enumerate(states):
        along, across, rotation = _displacements(group, state)
        moment = float(state.actions[2]) if at else 0.0
        secant, largest = moment / rotation if rotation else None, float(np.hypot(*state.forces.T).max())
        rows.append(_row(_MOMENT_ROTATION, rotation, moment, secant, along, across, largest, beyond[at]))

    def figure() -> "Figure":
        from jointlab.figures.springs import SpringTrace, draw_traces

        curve = _curve("Moment–rotation", 2, law, path.sampled(FINE[::4]))
        return draw_traces(
            [SpringTrace(curve.name, curve.x, curve.y, curve.fitted, rotational=True)], title=law.name, units=units
        )

    return Prediction(law.described(units), units, Table(_MOMENT_ROTATION, rows).in_units(units), figure)


def three_springs(context: Context, law: JointLaw, question: PredictRequest, units: str) -> list[SpringCurve]:
    """The group under N, under V and under M, each alone. One bolt has no rotational spring."""
    group = _group(context, law, question)
    names = ("Axial", "Shear", "Rotation")[: 2 if len(question.bolts) == 1 else 3]
    paths = [group.path(direction).sampled(FINE) for direction in np.eye(3)[: len(names)]]
    _beyond(context, law, [states[-1] for states in paths], units)
    return [_curve(name, axis, law, states) for axis, (name, states) in enumerate(zip(names, paths, strict=True))]


def _curve(name: str, axis: int, law: JointLaw, states: Sequence[JointState]) -> SpringCurve:
    x, y = np.array([(state.displacements[axis], state.actions[axis]) for state in states]).T
    within = [(np.hypot(*one.slips.T) <= law.fitted.max_slip(one.angles) * ROUNDING).all() for one in states]
    return SpringCurve(name, axis == 2, x, y, math.inf if all(within) else float(x[within.index(False)]))
