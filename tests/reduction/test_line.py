import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from jointlab.reduction import Recipe
from jointlab.reduction.noise import noise
from tests.reduction.shapes import BILINEAR, YIELD_LOAD, evenly, reduced, through

RAMP = np.linspace(0, 1, 600)


def gauss(spread, seed=0):
    return np.random.default_rng(seed).normal(0, spread, len(RAMP))


def test_noise_is_measured_on_a_trend_through_a_filter_and_from_rounding():
    trend, white = np.linspace(0, 10, 20_000) ** 2, np.random.default_rng(0).normal(0, 0.5, 20_009)
    assert noise(trend) == approx(0, abs=1e-9)
    assert noise(trend + white[9:]) == approx(0.5, rel=0.15)
    assert noise(trend + np.convolve(white, np.full(10, 10**-0.5), "valid")) == approx(0.5, rel=0.15)
    assert noise(np.round(trend)) == approx(12**-0.5)


def test_the_line_is_found_past_a_long_soft_toe():
    r = reduced(evenly([(0, 0), (3, 6_000), (4.4, 20_000), (12.4, 28_000)]))
    assert (r.stiffness_N_per_mm, r.origin_mm, r.yield_load_N) == approx((10_000, 2.4, YIELD_LOAD))
    assert "toe" in r.flags


@pytest.mark.parametrize("hardening", [0.1, 0.3, 0.5])
def test_an_early_knee_is_not_mistaken_for_a_toe_or_passed_over(hardening):
    r = reduced(evenly([(0, 0), (1, 1_000), (1 + 4 / hardening, 5_000)]))
    assert r.stiffness_N_per_mm == approx(1_000, rel=1e-3)
    assert r.yield_load_N == approx(1_000 + 600 * hardening / (1 - hardening), rel=1e-3)
    assert not r.needs_review


def test_the_stiffer_reloading_after_a_loop_is_not_the_line():
    loop = [(1.1, 11e3), (1.2, 11e3), (0.65, 2_750), (1.2, 11e3), (1.4, 14e3)]
    r = reduced(through([(0, 0), *loop, *BILINEAR[1:]]))
    assert (r.stiffness_N_per_mm, r.yield_load_N) == (approx(10_000, rel=0.01), approx(YIELD_LOAD, rel=1e-3))


def test_a_recipe_may_fix_the_window():
    disp = np.linspace(0, 10, 2_000)
    load = 1_000 * np.sqrt(disp)
    even = np.linspace(0.1, 0.4, 10_000) * load[-1]
    r = reduced((disp, load), recipe=Recipe(window=(0.1, 0.4)))
    assert r.stiffness_N_per_mm == approx(1 / np.polyfit(even, (even / 1_000) ** 2, 1)[0], rel=1e-3)
    assert r.construction.line("window").load == approx(even[[0, -1]])


@pytest.mark.parametrize(
    ("disp", "load", "why"),
    [
        (0 * RAMP, 1e4 * RAMP, "stuck_gauge"),
        (gauss(0.01), 1e4 * RAMP, "stuck_gauge"),
        (10 * np.maximum(RAMP - 0.6, 0), 1e4 * np.minimum(RAMP, 0.7), "stuck_gauge"),
        (10 * np.maximum(RAMP - 0.6, 0) + gauss(0.003), 1e4 * np.minimum(RAMP, 0.7), "stuck_gauge"),
        (gauss(1), gauss(1, seed=1), "noise_only"),
        (10 * RAMP, 100 + gauss(1), "noise_only"),
        (RAMP[:15], gauss(1)[:15], "noise_only"),
        (RAMP[:15], 100 + gauss(1)[:15], "no_line"),
        (RAMP, 1 - RAMP, "no_line"),
    ],
)
def test_a_record_with_no_usable_line_has_a_peak_and_nulls(disp, load, why):
    r = reduced((disp, load))
    assert {"no_line", why} <= set(r.flags) and r.needs_review
    assert {column for column, value in r.values.items() if value is not None} <= {"peak_load_N", "first_peak_load_N"}
    assert r.peak_load_N > 0


def test_a_straight_part_leaves_no_range_and_a_round_curve_does():
    straight = reduced(evenly(BILINEAR))
    assert (straight.yield_low_N, straight.yield_high_N) == approx((YIELD_LOAD, YIELD_LOAD), rel=1e-3)
    disp = np.linspace(0, 15, 1_000)
    curve = disp, -20_000 * np.expm1(-0.1 * disp)
    round_ = reduced(curve)
    assert round_.yield_low_N < round_.yield_load_N < round_.yield_high_N and not round_.needs_review
    fussy = reduced(curve, recipe=Recipe(wide_yield_range=0.05))
    assert "wide_yield_range" in fussy.flags and fussy.needs_review


def test_the_line_of_a_rounded_curve_is_the_one_that_the_manual_defines():
    """The paragraph of docs/methods.md, carried out on the law itself."""

    def line(top, bottom):
        load = np.linspace(bottom, top, 2_000)
        return np.polyfit(load, -1.5 * np.log1p(-load / 20e3), 1)

    def meeting(line, offset):
        return brentq(lambda load: -1.5 * np.log1p(-load / 20e3) - np.polyval(line, load) - offset, 1e3, 19_999.9)

    top = brentq(lambda top: top - 0.7 * meeting(line(top, 0), 0.15 * 12.7), 1e3, 14e3)
    fitted = line(top, top / 5)
    disp = np.linspace(0, 15, 3_000)
    r = reduced((disp, -20e3 * np.expm1(-disp / 1.5)), diameter=12.7)
    assert (r.window_low_N, r.window_high_N, r.stiffness_N_per_mm) == approx((top / 5, top, 1 / fitted[0]), rel=1e-3)
    assert r.yield_load_N == approx(meeting(fitted, 0.635), rel=1e-3)
    assert r.origin_mm == approx(0, abs=0.01) and r.peak_disp_mm == approx(15, abs=0.01)


@pytest.mark.parametrize("points", [4, 6, 10, 19])
@pytest.mark.parametrize("mean", [0, 5])
def test_a_few_points_of_noise_seldom_pass_without_review(points, mean):
    """By chance five of them rise in order once in 120 times, and about as often they start from nothing."""
    loads = np.random.default_rng(points).normal(mean, 1, (200, points))
    assert sum(not reduced((np.arange(points) / 10, load)).needs_review for load in loads) <= 6


@pytest.mark.parametrize(("start", "flagged"), [(0.02, True), (0.4, False)], ids=["nearly rigid", "in line"])
def test_a_line_along_a_second_branch_asks_for_review(start, flagged):
    disp, load = through([(0, 0), (start, 3e3), (start + 1.2, 12e3), (3, 15e3), (5, 16e3)], each=75)
    r = reduced((disp + np.random.default_rng(1).normal(0, 0.02, len(disp)), load))
    assert ("stiff_start" in r.flags) == r.needs_review == flagged
