import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jointlab.reduction import Recipe, builtin_recipes, reduce_curve
from jointlab.reduction.gaps import Slip
from jointlab.reduction.methods import METHOD_FLAGS, METHOD_RESULTS, METHODS
from tests.reduction.methods.cases import WORKED, WORKED_FIELDS, run, sampled

YIELDS = {
    "en-12512": (1.52, 15.2),
    "astm-e2126": (1.8427, 18.4270),
    "yasumura-kawai": (1.5652, 13.3913),
    "karacabeyli-ceccotti": (1, 10),
    "csiro": (1, 10),
    # 2% of 12 mm: 10(v − 0.24) = 10 + 6(v − 1).
    "astm-d5961": (1.6, 13.6),
}
OFFSET_YIELD = (2.2353, 16.3529)


def yield_point(values):
    return values["yield_disp_mm"], values["yield_load_N"]


@pytest.mark.parametrize("name", YIELDS)
@pytest.mark.parametrize("curve", [WORKED, sampled()], ids=["corners", "dense"])
def test_the_worked_polyline(name, curve):
    values = run(name, *curve).values
    assert yield_point(values) == pytest.approx(YIELDS[name], abs=5e-5)
    if name == "yasumura-kawai":
        assert values["plastic_load_N"] == pytest.approx(18.6692, abs=5e-5)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("curve", [WORKED, sampled()], ids=["corners", "dense"])
def test_the_worked_polyline_through_each_built_in_recipe(name, curve):
    reduction = reduce_curve(*curve, fields=WORKED_FIELDS, recipe=builtin_recipes()[name])
    assert yield_point(reduction.values) == pytest.approx(YIELDS.get(name, OFFSET_YIELD), rel=1e-3)
    assert (reduction.ultimate_disp_mm, reduction.energy_N_mm) == pytest.approx((14, 241), rel=1e-3)
    # Yasumura and Kawai divide by the corner of their elastic–plastic curve, Pu/K.
    corner = 18.6692 / (13.3913 / 1.5652) if name == "yasumura-kawai" else YIELDS.get(name, OFFSET_YIELD)[0]
    assert reduction.ductility == pytest.approx(14 / corner, rel=1e-3)
    own = {
        "astm-d5764": {"dowel_bearing_strength_MPa": 16.3529 / 24},
        "en-383": {"dowel_bearing_strength_MPa": 19.25 / 24, "foundation_modulus_N_per_mm3": 10 / 24},
        "en-26891": {"slip_modulus_N_per_mm": 10, "limit_load_N": 20},
        "yasumura-kawai": {"plastic_load_N": 18.6692},
        "astm-d5961": {"offset_bearing_strength_MPa": 13.6 / 24, "ultimate_bearing_strength_MPa": 20 / 24},
        "rcsc": {"rcsc_slip_load_N": 5.08, "slip_coefficient": 5.08 / 20},
    }.get(name, {})
    assert {column: reduction[column] for column in own} == pytest.approx(own, rel=1e-3)


@pytest.mark.parametrize("name", YIELDS)
def test_noise_moves_a_yield_little(name):
    # The peak is the highest noisy sample, 1.5% high here, and every fraction of it follows.
    loads = [run(name, *sampled(points=5000, noise=0.005, seed=seed)).values["yield_load_N"] for seed in range(10)]
    assert loads == pytest.approx([YIELDS[name][1]] * 10, rel=0.025)


@pytest.mark.parametrize("name", YIELDS)
def test_a_slip_gap_is_added_back_to_displacements_only(name):
    values = run(name, *WORKED, slips=(Slip(0.3, 1.5, 3.0),)).values
    assert yield_point(values) == pytest.approx((YIELDS[name][0] + 1.5, YIELDS[name][1]), abs=5e-5)


@pytest.mark.parametrize("name", YIELDS)
def test_without_a_line_there_is_no_yield(name):
    output = run(name, *WORKED, stiffness=None, offset_yield=None)
    assert yield_point(output.values) == (None, None)
    assert "method_not_constructed" in output.flags


def test_en_12512_takes_the_corner_of_two_straight_branches():
    output = run("en-12512", *sampled(([0, 2, 8], [0, 20, 38])))
    assert yield_point(output.values) == pytest.approx((2, 20))
    assert output.flags == ("two_straight_branches",)


def test_en_12512_reads_no_further_than_30_mm():
    output = run("en-12512", [0, 1, 2, 4, 30, 50], [0, 10, 16, 19, 20, 60])
    assert yield_point(output.values) == pytest.approx((1.52, 15.2))
    assert (output.values["ultimate_disp_mm"], output.flags) == (30, ("ultimate_at_slip_limit",))


def test_en_12512_gives_no_yield_above_the_peak():
    assert run("en-12512", [0, 4, 5], [0, 40, 100]).flags == ("method_not_constructed",)


def test_a_sparse_uneven_record_is_read_as_plotted():
    disp = np.concatenate([np.linspace(0, 0.2, 80), [1, 2, 4, 8, 12, 16]])
    load = np.interp(disp, *WORKED) + np.random.default_rng(0).normal(0, 0.05, 86) * (disp < 0.2)
    assert yield_point(run("en-12512", disp, load).values) == pytest.approx(YIELDS["en-12512"], rel=0.002)


def test_eeep_falls_back_to_85_percent_on_a_stiffening_curve():
    output = run("astm-e2126", [0, 4, 5], [0, 40, 100])
    assert (output.values["yield_load_N"], output.flags) == (85, ("eeep_fallback",))


def test_a_straight_line_has_no_yasumura_kawai_yield():
    assert run("yasumura-kawai", [0, 1, 2], [0, 10, 20]).flags == ("method_not_constructed",)


def test_a_recipe_changes_a_methods_constant():
    assert yield_point(run("karacabeyli-ceccotti", *WORKED, {"yield_fraction": 0.8}).values) == (2, 16)


def test_eeep_follows_the_recipes_ultimate_fraction():
    recipe = Recipe(method="astm-e2126", ultimate_fraction=0.9)
    # The load falls to 18 at 12 mm, and the area up to there is 207.
    assert reduce_curve(*WORKED, recipe=recipe).yield_load_N == pytest.approx(10 * (12 - math.sqrt(144 - 41.4)))


def test_names_are_declared_once():
    for declared in (METHOD_RESULTS, METHOD_FLAGS):
        assert len({item.name for item in declared}) == len(declared)


@settings(max_examples=80)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(-20, 100)), min_size=1, max_size=30))
def test_any_curve_gives_finite_values_or_nulls(steps):
    moves, load = np.array([(0, 0), *steps], dtype=float).T
    for name in METHODS:
        values = run(name, np.cumsum(moves) / 10, load).values
        assert all(value is None or math.isfinite(value) for value in values.values())
        assert all(values.get(column) is None or values[column] > 0 for column in ("yield_load_N", "yield_disp_mm"))
