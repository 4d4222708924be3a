import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from jointlab.errors import InputError
from jointlab.reduction import Recipe, all_flags, all_results, builtin_recipes, reduce_curve
from jointlab.results import RESULTS, WINDOW_RESULTS
from tests.reduction.shapes import BILINEAR, PROPORTIONAL_LIMIT, YIELD_DISP, YIELD_LOAD, evenly, reduced, through

POLYLINE = [0, 1, 2, 4, 8, 12, 16], [0, 10, 16, 19, 20, 18, 14]


def test_every_result_of_a_bilinear_joint():
    r = reduced(evenly(BILINEAR))
    expected = {
        "stiffness_N_per_mm": 10_000,
        "origin_mm": 0,
        "yield_load_N": YIELD_LOAD,
        "yield_disp_mm": YIELD_DISP,
        "proportional_limit_N": PROPORTIONAL_LIMIT,
        "peak_load_N": 28_000,
        "peak_disp_mm": 10,
        "first_peak_load_N": 28_000,
        "limit_load_N": 28_000,
        "ultimate_disp_mm": 10.8,
        "ductility": 10.8 / YIELD_DISP,
        "energy_N_mm": 20_000 + 8 * 24_000 + 0.8 * 25_200,
        "ab_max_disp_mm": 10,
    }
    assert {column: r[column] for column in expected} == approx(expected, abs=1e-6)
    assert r.flags == ()


@pytest.mark.parametrize("curve", [POLYLINE, evenly(list(zip(*POLYLINE, strict=True)))], ids=["corners", "dense"])
def test_the_worked_polyline(curve):
    r = reduced(curve)
    assert (r.stiffness_N_per_mm, r.yield_disp_mm, r.yield_load_N) == approx((10, 38 / 17, 278 / 17))
    assert (r.proportional_limit_N, r.ultimate_disp_mm, r.energy_N_mm) == approx((9.8 * 4 / 3.8, 14, 241))
    assert not r.needs_review


def test_a_method_with_its_own_yield_leaves_nothing_of_the_offsets():
    r = reduced(POLYLINE, diameter=None, recipe=builtin_recipes()["en-12512"])
    assert (r.yield_disp_mm, r.yield_load_N, r.ductility) == approx((1.52, 15.2, 14 / 1.52))
    assert r.yield_low_N is None and r.yield_high_N is None and r.construction.line("offset_line") is None
    assert "no_yield_range" in r.flags and "no_diameter" not in r.flags
    assert r.construction.point("yield").load == approx(15.2)


def test_the_offset_follows_the_recipe():
    assert reduced(evenly(BILINEAR), recipe=Recipe(offset_fraction=0.02)).yield_load_N == approx(20_000 + 2_400 / 9)


@pytest.mark.parametrize("diameter", [None, float("nan")])
def test_without_a_diameter_only_the_yield_is_missing(diameter):
    r = reduced(evenly(BILINEAR), diameter=diameter)
    assert r.flags == ("no_diameter",)
    assert (r.yield_load_N, r.yield_low_N, r.ductility) == (None, None, None)
    assert r.proportional_limit_N == approx(PROPORTIONAL_LIMIT)


def test_an_earlier_peak_is_the_yield_though_a_higher_one_follows():
    r = reduced(evenly([(0, 0), (2, 20e3), (2.1, 15e3), (10, 28e3), (11, 0)]))
    assert (r.yield_load_N, r.yield_disp_mm, r.first_peak_load_N, r.peak_load_N) == approx((20e3, 2, 20e3, 28e3))
    assert r.ab_max_disp_mm == approx(2), "a drop of 25% ends the A/B fit"
    assert "yield_is_peak" in r.flags and "stopped_early" not in r.flags


def test_a_test_stopped_short_of_the_offset_line():
    r = reduced(evenly([(0, 0), (2, 20e3), (2.4, 21e3)]))
    assert r.yield_load_N == r.peak_load_N == 21_000
    assert {"yield_is_peak", "stopped_early"} <= set(r.flags) and r.needs_review


def test_a_dip_that_is_made_good_is_not_the_proportional_limit():
    r = reduced(evenly([(0, 0), (1.4, 14e3), (1.45, 13.6e3), (1.5, 15e3), *BILINEAR[1:]]))
    assert r.proportional_limit_N == approx(PROPORTIONAL_LIMIT, rel=1e-3)


def test_the_limit_load_and_the_fit_end_at_15_mm():
    r = reduced(evenly([(0, 0), (2, 20e3), (30, 48e3)]))
    assert (r.limit_load_N, r.ab_max_disp_mm, r.peak_load_N) == approx((33_000, 15, 48_000))


@pytest.mark.parametrize(("A", "B"), [(-20_000, -0.2), (-5_000, -1.0), (5_000, 0.05), (1_000, 0.1)])
def test_the_semi_rigid_law_is_recovered_with_either_sign(A, B):
    disp = np.linspace(0, 15, 1_000)
    r = reduced((disp + 3, A * (10 ** (B * disp) - 1)))
    assert (r.A_N, r.B_per_mm) == approx((A, B), rel=0.01)
    assert ("stiffening" in r.flags) == (A > 0)


def test_the_fit_does_not_depend_on_where_the_samples_crowd():
    even, crowded = reduced(evenly(BILINEAR)), reduced(through(BILINEAR, each=3_000))
    assert (crowded.A_N, crowded.B_per_mm) == approx((even.A_N, even.B_per_mm), rel=1e-4)


def test_few_readings_give_wide_standard_errors():
    assert reduced(POLYLINE).A_stderr_N > 5 * reduced(evenly(list(zip(*POLYLINE, strict=True)))).A_stderr_N


def test_a_curve_that_the_law_cannot_follow_is_flagged():
    assert "poor_ab_fit" in reduced(evenly([(0, 0), (0.2, 10e3), (8, 10e3), (14, 20e3)])).flags


def test_further_laws_are_fitted_and_drawn_on_request():
    disp = np.linspace(0, 15, 1_000)
    r = reduced((disp, (10_000 + 200 * disp) * -np.expm1(-disp)), recipe=Recipe(laws=("foschi",)))
    assert r.construction.line("law").load[-1] == approx(13_000, rel=1e-3)
    assert r.foschi_aic < r.ab_aic


@pytest.mark.parametrize(
    ("mm_per_min", "flags"),
    [(1, set()), (1.7, {"loading_rate"}), (0.4, {"loading_rate", "time_to_peak"}), (None, {"rate_not_checked"})],
)
def test_the_loading_rate_is_checked_when_the_recipe_asks(mm_per_min, flags):
    disp, load = evenly(BILINEAR)
    time = mm_per_min and 60 * disp / mm_per_min
    assert set(reduced((disp, load), time=time, recipe=builtin_recipes()["kim-lee"]).flags) == flags
    assert reduced((disp, load), time=time).flags == ()


def test_waiting_before_the_test_is_no_part_of_its_rate():
    disp, load = through([(0, 0), *BILINEAR])
    time = 60 * disp + np.minimum(np.arange(len(disp)), 200) * 30
    assert reduced((disp, load), time=time, recipe=builtin_recipes()["kim-lee"]).flags == ("idle_start",)


def test_a_reduction_reads_three_ways_and_survives_pickling():
    r = pickle.loads(pickle.dumps(reduced(POLYLINE)))
    assert r.peak_load_N == r["peak_load_N"] == r.as_dict()["peak_load_N"] == 20
    assert list(r.values) == [result.column for result in (*RESULTS, *WINDOW_RESULTS)]
    assert len(repr(r)) < 150
    with pytest.raises(AttributeError, match="yield_load_N"):
        _ = r.yield_load


def test_inputs_are_not_altered_and_may_be_any_array_like():
    disp, load = evenly(BILINEAR)
    disp.flags.writeable = load.flags.writeable = False
    masked = np.ma.masked_greater(np.where(np.arange(len(load)) // 10 == 50, 1e6, load), 1e5)
    for curve in (disp, load), (list(disp), tuple(load)), (disp[:, None], load[:, None]), (disp, masked):
        r = reduced(curve)
        assert (r.yield_load_N, r.peak_load_N) == approx((YIELD_LOAD, 28_000))


@pytest.mark.parametrize(
    ("curve", "options", "cause"),
    [
        (([0, 1, 2], [0, 1]), {}, "3 of displacement and 2 of load"),
        (POLYLINE, {"time": [0, 1]}, "2 of time"),
        ((["a", "b"], [0, 1]), {}, "not a sequence of numbers"),
        ((np.ones((3, 2)), np.ones((3, 2))), {}, "shape"),
        (POLYLINE, {"diameter": -12}, "diameter is -12"),
        (POLYLINE, {"diameter": "12 mm"}, "diameter is '12 mm'"),
    ],
)
def test_what_is_no_curve_is_refused(curve, options, cause):
    with pytest.raises(InputError, match=cause):
        reduced(curve, **options)


@pytest.mark.parametrize(
    ("curve", "flag"),
    [(([], []), "too_few_points"), (([0, 1], [0, 1]), "too_few_points"), (([0, 1, 2], [5] * 3), "no_load")],
)
def test_an_empty_record_gives_nulls(curve, flag):
    r = reduce_curve(*curve)
    assert r.flags == (flag,) and set(r.values.values()) == {None}


READINGS = st.one_of(st.floats(), st.integers(-3, 9).map(float), st.floats(0, 10))


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(st.lists(st.tuples(READINGS, READINGS), max_size=40), st.booleans(), st.sampled_from(list(builtin_recipes())))
def test_any_numbers_at_all_give_finite_results_or_a_review_flag(points, cumulative, recipe):
    with np.errstate(all="ignore"):
        columns = np.array(points).reshape(-1, 2)
        curve = np.cumsum(np.abs(columns), axis=0) if cumulative else columns
    r = reduced(curve.T, recipe=builtin_recipes()[recipe])
    json.dumps([r.as_dict(), r.construction.as_dict()], allow_nan=False)
    assert set(r.values) <= {result.column for result in all_results()}
    assert r.needs_review if r.stiffness_N_per_mm is None else r.stiffness_N_per_mm > 0
    if r.yield_low_N is not None:
        assert r.yield_low_N <= r.yield_load_N <= r.yield_high_N


def test_each_result_and_flag_is_declared_once():
    for names in [result.column for result in all_results()], [flag.name for flag in all_flags()]:
        assert len(names) == len(set(names))


def test_the_extremes_of_noise_in_a_long_record_are_no_first_peak():
    disp, load = evenly(BILINEAR, step=1e-5)
    r = reduced((disp, load + np.random.default_rng(0).normal(0, 200, len(load))))
    assert r.first_peak_load_N == r.peak_load_N


def test_noise_does_not_cut_the_top_off_a_brittle_yield():
    disp, load = evenly([(0, 0), (2, 20e3), (2.04, 0), (3, 0)], step=0.04)
    r = reduced((disp, load + np.random.default_rng(0).normal(0, 150, len(load))), diameter=6)
    assert r.yield_load_N == r.peak_load_N


def test_the_fit_runs_to_the_peak_itself_where_the_gauge_repeats_its_reading():
    disp, load = evenly(BILINEAR)
    assert reduced((np.ceil(disp * 10 - 0.5) / 10, load)).ab_sample[1][-1] == 28_000
