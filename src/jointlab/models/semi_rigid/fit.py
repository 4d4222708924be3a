"""The least-squares fit: check the points, scan for the optimum, and finish it by lmfit or by secants."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jointlab.errors import InputError
from jointlab.models.semi_rigid.law import LN10, MIN_RATE, Array, semi_rigid_load, shape_and_slope
from jointlab.models.semi_rigid.scan import SCAN_STEP, best_bend

#: Polishes the scan's bend. Gives the end load, the bend, their covariance and the weighted sum of squares.
Finish = Callable[[Array, Array, Array, float], tuple[float, float, Array, float]]

#: A curve bows from its chord by c/8 of the end load. Under 1%, only the product A·B means anything.
NEARLY_STRAIGHT_RATE = 0.08
#: After a secant step this short the next would be under 1e-11. Only rounding on an exact fit keeps them going.
BEND_TOLERANCE, MAX_SECANTS = 1e-7, 30


@dataclass(frozen=True)
class SemiRigidFit:
    """A and `rmse` are in the unit of load, B in 1/displacement. Both negative: softening; both positive: stiffening.

    The standard errors assume independent residuals, which a test curve does not have: they are far smaller
    than the scatter between specimens. With `nearly_straight`, only the slope A·B·ln 10 is determined.
    """

    A: float
    B: float
    A_stderr: float
    B_stderr: float
    r2: float
    rmse: float
    nearly_straight: bool

    def load_at(self, disp: ArrayLike) -> Array:
        """The law's load at these displacements."""
        return semi_rigid_load(disp, self.A, self.B)


def fit_semi_rigid(disp: ArrayLike, load: ArrayLike, *, weights: ArrayLike | None = None) -> SemiRigidFit:
    """Least squares of N = A(10^(B·d) − 1) on just these points, in any units, with no starting values.

    `weights` multiply the squared residuals; only their ratios count. Raises InputError where no finite
    A and B fit best, as for a constant load.

    >>> fit = fit_semi_rigid([0, 2, 4, 6], [0, 900, 990, 999])
    >>> round(fit.A, 3), round(fit.B, 6)
    (-1000.0, -0.5)
    """
    return _fit(disp, load, weights, _finish_by_lmfit)


def fit_semi_rigid_in_bulk(disp: ArrayLike, load: ArrayLike, *, weights: ArrayLike | None = None) -> SemiRigidFit:
    """The same fit, without lmfit: its import and its set-up would be half the cost of reducing a campaign."""
    return _fit(disp, load, weights, _finish_by_secants)


def _fit(disp: ArrayLike, load: ArrayLike, weights: ArrayLike | None, finish: Finish) -> SemiRigidFit:
    # Whatever leaves the range of floating point shows in the result, and is refused there.
    with np.errstate(all="ignore"):
        try:
            fit = _solved(*_checked(disp, load, weights), finish)
        except ArithmeticError as error:
            raise _out_of_range() from error
    if not all(map(math.isfinite, (fit.A, LN10 * fit.B, fit.A_stderr, fit.B_stderr, fit.r2, fit.rmse))):
        raise _out_of_range()
    return fit


def _solved(x: Array, y: Array, weight: Array, finish: Finish) -> SemiRigidFit:
    reach, load_scale = x.item(np.abs(x).argmax()), abs(y.item(np.abs(y).argmax()))
    x, y = x / reach, y / load_scale
    if (start := best_bend(x, y, weight)) is None:
        raise _no_optimum()
    end_load, bend, covariance, squares = finish(x, y, weight, start)

    rate = math.sinh(bend)
    if abs(rate) < MIN_RATE:
        rate = -MIN_RATE
    A = end_load / math.expm1(rate)
    A_gradient = np.array([1, -A * math.cosh(bend) * math.exp(rate)]) / math.expm1(rate)
    rate_stderr = math.sqrt(max(covariance[1, 1], 0.0)) * math.cosh(bend)
    spread = float(weight.dot(np.square(y - weight.dot(y) / len(y))))
    return SemiRigidFit(
        A=A * load_scale,
        B=rate / (LN10 * reach),
        A_stderr=math.sqrt(max(A_gradient.dot(covariance).dot(A_gradient), 0.0)) * load_scale,
        B_stderr=rate_stderr / (LN10 * abs(reach)),
        r2=1 - squares / spread,
        rmse=math.sqrt(squares / len(y)) * load_scale,
        nearly_straight=abs(rate) < NEARLY_STRAIGHT_RATE or abs(rate) < min(2 * rate_stderr, 1.0),
    )


def _checked(disp: ArrayLike, load: ArrayLike, weights: ArrayLike | None) -> tuple[Array, Array, Array]:
    """The points that carry weight, with weights that average 1."""
    try:
        x, y = np.asarray(disp, dtype=np.float64), np.asarray(load, dtype=np.float64)
        weight = np.ones(x.shape) if weights is None else np.asarray(weights, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("the points to fit are not all numbers.", "Pass plain sequences of numbers.") from error
    if x.ndim != 1 or not x.shape == y.shape == weight.shape:
        shapes = ", ".join(str(array.shape) for array in ((x, y) if weights is None else (x, y, weight)))
        raise InputError(f"the arrays to fit have the shapes {shapes}.", "Pass flat sequences of one length.")
    if np.count_nonzero(np.isfinite((x, y, weight))) < 3 * len(x):
        raise InputError("some of the points to fit are missing or infinite.", "Leave those points out.")
    if weights is not None:
        x, y, weight = _weighed(x, y, weight)
    if len(x) < 3 or not _varies(x[x != 0]):
        raise InputError(
            "A and B need three points, with two different displacements besides zero.", "Pass more of the curve."
        )
    if not _varies(y):
        raise InputError("the load never changes, so A and B cannot be fitted.", "Check the load channel.")
    return x, y, weight


def _weighed(x: Array, y: Array, weight: Array) -> tuple[Array, Array, Array]:
    if (weight < 0).any():
        raise InputError("some weights are negative.", "Pass weights of zero or more.")
    if weight.any():
        weight = weight / weight.max()
    if not weight.all():
        x, y, weight = x[weight > 0], y[weight > 0], weight[weight > 0]
    return x, y, weight / (weight.sum() / len(weight))


def _varies(values: Array) -> bool:
    return bool(np.count_nonzero(values != values[:1]))


def _finish_by_lmfit(x: Array, y: Array, weight: Array, bend: float) -> tuple[float, float, Array, float]:
    import lmfit

    root_weight = np.sqrt(weight)
    # The minimum lies within a step of the scan; holding the search near it rules out overflow.
    low, high = bend - SCAN_STEP * 4, bend + SCAN_STEP * 4

    def evaluate(parameters: Any) -> tuple[float, Array, Array]:
        return parameters["end_load"].value, *shape_and_slope(x, min(max(parameters["bend"].value, low), high))

    def residuals(parameters: Any) -> Array:
        scale, shape, _ = evaluate(parameters)
        return (scale * shape - y) * root_weight

    def jacobian(parameters: Any) -> Array:
        scale, shape, slope = evaluate(parameters)
        return np.array([shape, scale * slope]) * root_weight

    shape, _ = shape_and_slope(x, bend)
    end_load = float((weight * shape) @ y / ((weight * shape) @ shape))
    start = lmfit.Parameters()
    start.add_many(("end_load", end_load), ("bend", bend))
    minimizer = lmfit.Minimizer(residuals, start, nan_policy="propagate", scale_covar=False)
    result = minimizer.leastsq(Dfun=jacobian, col_deriv=True, ftol=1e-15, xtol=1e-10, max_nfev=400)
    end_load, bend = result.params["end_load"].value, result.params["bend"].value
    if result.covar is None or not np.isfinite(result.covar).all() or not low < bend < high:
        raise _no_optimum()
    squares = float(np.sum(residuals(result.params) ** 2))
    return float(end_load), float(bend), result.covar * squares / (len(x) - 2), squares


def _finish_by_secants(x: Array, y: Array, weight: Array, bend: float) -> tuple[float, float, Array, float]:
    """With the end load linear, the minimum is the root of one function of the bend."""

    def products(shape: Array, slope: Array) -> Any:
        """The weighted sums of the shape, and of its slope, times the shape, the slope and the load."""
        rows = np.array((shape, slope, y))
        return (rows[:2] * weight).dot(rows.T).tolist()

    def downhill(bend: float) -> float:
        (shape_shape, shape_slope, shape_y), (_, _, slope_y) = products(*shape_and_slope(x, bend))
        return float(slope_y - shape_y / shape_shape * shape_slope)

    start, before = bend, bend + SCAN_STEP / 100
    was = downhill(before)
    for _ in range(MAX_SECANTS):
        now = downhill(bend)
        if now == was:
            break
        before, was, bend = bend, now, bend - now * (bend - before) / (now - was)
        if not abs(bend - start) < SCAN_STEP * 4:
            raise _no_optimum()
        if abs(bend - before) < BEND_TOLERANCE:
            break
    shape, slope = shape_and_slope(x, bend)
    (shape_shape, shape_slope, shape_y), (_, slope_slope, _) = products(shape, slope)
    end_load = shape_y / shape_shape
    a, b, c = shape_shape, end_load * shape_slope, end_load**2 * slope_slope
    if not a * c - b * b > 0:
        raise _no_optimum()
    squares = float(weight.dot(np.square(end_load * shape - y)))
    return end_load, bend, np.array([[c, -b], [-b, a]]) * (squares / (len(x) - 2) / (a * c - b * b)), squares


def _out_of_range() -> InputError:
    return InputError(
        "A and B for these points lie outside the range of floating-point numbers.",
        "Pass the points in units that give numbers of an ordinary size.",
    )


def _no_optimum() -> InputError:
    return InputError(
        "no finite A and B fit these points: a sudden step fits them better than any curve of the law.",
        "Pass the rising part of a curve, with displacement counted from where the load starts.",
    )
