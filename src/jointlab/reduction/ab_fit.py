"""The part of a curve that the semi-rigid law is fitted to, and the judgement of that fit."""

from dataclasses import replace

import numpy as np

from jointlab.errors import InputError
from jointlab.models.semi_rigid import SemiRigidFit, fit_semi_rigid_in_bulk
from jointlab.reduction.peaks import peak_before_drop
from jointlab.reduction.recipe import Recipe
from jointlab.reduction.rise import LoadingCurve
from jointlab.reduction.series import Array, evenly_spaced

#: Enough evenly spaced points to follow a sharp knee, and few enough to store for every specimen.
SAMPLE_POINTS = 200
#: Noise under this share of the load needs no averaging.
QUIET = 1e-4
#: More than the rounding in a displacement, and far less than a gauge resolves.
JUST_BEYOND = 1 + 1e-10


def even_sample(curve: LoadingCurve, recipe: Recipe) -> tuple[Array, Array] | None:
    """Evenly spaced points from the origin to the peak, the displacement limit, or a peak before a large drop."""
    broken = peak_before_drop(curve, recipe.ab_drop)
    last = curve.peak if broken is None else min(broken, curve.peak)
    end = min(float(curve.disp[last]), recipe.limit_disp_mm)
    if not end > 0:
        return None
    # Where samples share a displacement the curve is vertical. Reading it just beyond leaves no tie to rounding.
    count = min(last, int(curve.disp.searchsorted(end * JUST_BEYOND))) + 1
    even = evenly_spaced(0.0, end, SAMPLE_POINTS)
    disp, load = curve.disp[:count], curve.load[:count]
    width = count // SAMPLE_POINTS if curve.load_noise > QUIET * curve.load[last] else 1
    if width > 1:
        # Each point stands for the samples around it. The first two are the line's, and the last is the end itself.
        bounds = np.concatenate(((0, 1), np.arange(2, count - 1, width), (count - 1, count)))
        disp, load = (np.add.reduceat(x, bounds[:-1]) / (bounds[1:] - bounds[:-1]) for x in (disp, load))
    return even, np.interp(even * JUST_BEYOND, disp, load)


def fit_ab(curve: LoadingCurve, sample: tuple[Array, Array]) -> SemiRigidFit | None:
    """The law through the sample. Points interpolated between a few readings do not shrink its standard errors."""
    try:
        fit = fit_semi_rigid_in_bulk(*sample)
    except InputError:
        return None
    readings = min(int(curve.disp.searchsorted(sample[0][-1] * JUST_BEYOND)), SAMPLE_POINTS)
    if readings == SAMPLE_POINTS:
        return fit
    widening = ((SAMPLE_POINTS - 2) / max(readings - 2, 1)) ** 0.5
    return replace(fit, A_stderr=fit.A_stderr * widening, B_stderr=fit.B_stderr * widening)
