"""Multiple linear regression, with the measures of each predictor's influence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from jointlab.errors import InputError

Floats = NDArray[np.float64]

# Differences below this share of a value are rounding: 38.1 / 12.7 and 57.3 / 19.1 differ in their last bit.
_ROUNDING = 1e-9
# A predictor that the others give to within a millionth of its scatter adds nothing but their rounding.
_COLLINEARITY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Term:
    """One row of the table. The constant has no standardised measures, and an exact fit no t or p."""

    coefficient: float
    std_error: float
    t: float | None
    p: float | None
    beta: float | None = None
    zero_order: float | None = None
    partial: float | None = None
    part: float | None = None
    vif: float | None = None


@dataclass(frozen=True)
class Regression:
    constant: Term
    terms: Sequence[Term]
    r2: float
    adjusted_r2: float
    residual_sd: float
    fitted: Floats


def regress(y: Floats, x: Floats, response: str, predictors: Sequence[str]) -> Regression:
    """Least squares of y on a constant and the columns of x. The names are for the errors."""
    n, count = x.shape
    _check_variation(y, x, response, predictors)
    x_length, y_length = np.linalg.norm(x - x.mean(axis=0), axis=0), float(np.linalg.norm(y - y.mean()))
    unit_x, unit_y = (x - x.mean(axis=0)) / x_length, (y - y.mean()) / y_length
    left, singular, right = np.linalg.svd(unit_x, full_matrices=False)
    if (dependent := singular < _COLLINEARITY_TOLERANCE).any():
        shares = np.linalg.norm(right[dependent], axis=0)
        names = [
            name for name, share in zip(predictors, shares, strict=True) if share > math.sqrt(_COLLINEARITY_TOLERANCE)
        ]
        cause = f"{_and(names)} are collinear in these {n} rows: one follows from the rest, so their effects are mixed."
        raise InputError(cause, "Leave one of them out, or add specimens in which they vary apart.")
    beta = right.T @ (left.T @ unit_y / singular)
    inverse = (right.T / singular**2) @ right
    unexplained, freedom = float(np.sum((unit_y - unit_x @ beta) ** 2)), n - count - 1
    if unexplained < _ROUNDING**2:
        unexplained = 0.0
    residual_sd = y_length * math.sqrt(unexplained / freedom)
    coefficients, vif = beta * y_length / x_length, np.diag(inverse)
    part, zero_order = beta / np.sqrt(vif), unit_x.T @ unit_y

    def term(coefficient: float, std_error: float, *standardised: float | None) -> Term:
        t = coefficient / std_error if std_error else None
        p = None if t is None else float(2 * special.stdtr(freedom, -abs(t)))
        return Term(coefficient, std_error, t, p, *standardised)

    terms = []
    for at in range(count):
        own = float(part[at])
        partial = own / math.sqrt(own**2 + unexplained) if unexplained or abs(own) > _ROUNDING else None
        std_error = residual_sd * math.sqrt(vif[at]) / float(x_length[at])
        standardised = float(beta[at]), float(zero_order[at]), partial, own, float(vif[at])
        terms.append(term(float(coefficients[at]), std_error, *standardised))
    centre = x.mean(axis=0) / x_length
    intercept = float(y.mean() - x.mean(axis=0) @ coefficients)
    constant = term(intercept, residual_sd * math.sqrt(1 / n + centre @ inverse @ centre))
    adjusted = 1 - unexplained * (n - 1) / freedom
    return Regression(constant, terms, 1 - unexplained, adjusted, residual_sd, intercept + x @ coefficients)


def _check_variation(y: Floats, x: Floats, response: str, predictors: Sequence[str]) -> None:
    n, count = x.shape
    if n < count + 2:
        cause = f"{response} on {_and(predictors)} needs at least {count + 2} specimens with every value, and has {n}."
        raise InputError(cause, "Widen the filters, or use fewer predictors.")
    if _is_constant(y):
        raise InputError(f"{response} is constant ({y[0]:.6g}), so there is nothing to explain.", "Widen the filters.")
    if constant := [f"{name} ({x[0, at]:.6g})" for at, name in enumerate(predictors) if _is_constant(x[:, at])]:
        verb, them = ("is", "it") if len(constant) == 1 else ("are", "them")
        cause = f"{_and(constant)} {verb} constant in these {n} rows, and so can show no influence."
        raise InputError(cause, f"Leave {them} out, or widen the filters.")


def _is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())


def _and(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
