"""One joint gives one set of numbers, whatever the instrument, its size, and where the test was stopped."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.validation import rounded
from benchmarks.validation.generated import TARGET_KINDS
from jointlab.reduction import Override, Recipe, builtin_recipes
from tests.reduction.shapes import reduced

SEEDS = st.integers(0, 2**31)
SEMI_RIGID = rounded.RoundedJoint(rounded.semi_rigid(None), 20e3, 1.5, 12)
LINE = ("stiffness_N_per_mm", "origin_mm", "yield_load_N", "yield_disp_mm", "proportional_limit_N", "A_N")


@st.composite
def rounded_joints(draw):
    shape = rounded.LAWS[draw(st.sampled_from(list(rounded.LAWS)))](np.random.default_rng(draw(SEEDS)))
    return rounded.RoundedJoint(shape, draw(st.floats(1e3, 1e5)), draw(st.floats(0.6, 2.5)), draw(st.floats(6, 20)))


@st.composite
def curves(draw):
    """A rounded joint with noise, or a straight one with any flaw, and its diameter."""
    rng = np.random.default_rng(draw(SEEDS))
    if draw(st.booleans()):
        joint = draw(rounded_joints())
        return joint.logged(rng, 1_000, 0.002, 0.01, 1), joint.diameter
    record = TARGET_KINDS[draw(st.sampled_from(list(TARGET_KINDS)))](rng)
    return (record.disp, record.load), record.joint.diameter


def exact(joint, share=1.0):
    return joint.logged(np.random.default_rng(0), int(3_000 * share), 0, 0, share)


def test_the_instrument_blurs_the_results_of_rounded_joints_only_slightly():
    laws = {law: list(rounded.reductions(law, count=8, seed=1)) for law in rounded.LAWS}
    logged = [reductions for joints in laws.values() for _, reductions in joints]
    for column, limit in zip(rounded.COLUMNS, (0.02, 0.04, 0.1), strict=True):
        median, high = np.percentile([rounded.spread(reductions, column) for reductions in logged], (50, 90))
        assert median < limit and high < 2 * limit, column
    assert np.percentile(rounded.errors_of_b(laws["A/B"]), 95) < 0.02
    assert not any(reduction.needs_review for reductions in logged for reduction in reductions)


@settings(max_examples=40)
@given(curves(), st.sampled_from([0.25, 4]), st.floats(0.01, 100))
def test_scaling_a_joint_scales_its_results(case, size, strength):
    (disp, load), diameter = case
    r, scaled = reduced((disp, load), diameter), reduced((size * disp, strength * load), size * diameter)
    for column in ("yield_load_N", "proportional_limit_N", "window_high_N"):
        assert scaled[column] == approx(r[column] and strength * r[column], rel=1e-4)


@settings(max_examples=25)
@given(rounded_joints(), st.floats(0.6, 1), st.floats(0, 3))
def test_neither_slack_nor_an_early_stop_shifts_a_rounded_joint(joint, share, slack):
    disp, load = exact(joint, share)
    free = np.linspace(-slack, 0, 200, endpoint=False)
    whole = reduced(exact(joint), joint.diameter)
    r = reduced((np.append(free, disp), np.append(0 * free, load)), joint.diameter)
    assert (r.yield_load_N, r.stiffness_N_per_mm) == approx((whole.yield_load_N, whole.stiffness_N_per_mm), rel=0.01)
    assert r.origin_mm == approx(0, abs=0.01 * joint.travel)


@settings(max_examples=15)
@given(rounded_joints(), SEEDS)
def test_noise_that_is_averaged_over_many_samples_shifts_nothing(joint, seed):
    noisy = joint.logged(np.random.default_rng(seed), 30_000, 0.004, 0.015, 1)
    r, clean = reduced(noisy, joint.diameter), reduced(exact(joint), joint.diameter)
    assert r.yield_load_N == approx(clean.yield_load_N, rel=0.01)
    assert (r.stiffness_N_per_mm, r.B_per_mm) == approx((clean.stiffness_N_per_mm, clean.B_per_mm), rel=0.04)


@settings(max_examples=40)
@given(curves())
def test_the_published_window_given_back_reproduces_the_line(case):
    r = reduced(*case)
    again = reduced(*case, override=Override(window_N=(r.window_low_N, r.window_high_N)))
    assert [again[column] for column in LINE] == approx([r[column] for column in LINE], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("recipe", [Recipe(offset_fraction=0.02), builtin_recipes()["en-12512"]])
def test_the_line_does_not_depend_on_how_the_yield_is_read(recipe):
    curve = exact(SEMI_RIGID)
    assert reduced(curve, recipe=recipe).stiffness_N_per_mm == reduced(curve).stiffness_N_per_mm


def test_a_standards_secant_counts_from_where_a_rounded_curve_starts():
    r = reduced(exact(SEMI_RIGID), recipe=Recipe(method="astm-e2126"))
    assert r.method_stiffness_N_per_mm == approx(8_000 / (-1.5 * np.log(0.6)), rel=0.015)
