import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from jointlab.errors import InputError
from jointlab.models.fatigue.sn_line import Lives, fit_sn_line, intervals, linearity
from tests.analyses.fatigue.cases import E739, pairs

EXAMPLE = Lives.of(*zip(*E739, strict=True))
STOPPED = Lives.of(EXAMPLE.stress, [*EXAMPLE.cycles[:-1], 30_000], [False] * 8 + [True])


def log_likelihood(lives, intercept, slope, sigma):
    law, y = stats.norm(intercept + slope * np.log10(lives.stress), abs(sigma)), np.log10(lives.cycles)
    return np.where(lives.run_out, law.logsf(y), law.logpdf(y)).sum()


def test_the_example_of_astm_e739():
    line = fit_sn_line(EXAMPLE)
    assert (line.intercept, line.slope) == pytest.approx((-0.24474, -1.45144), abs=1e-5)
    assert line.sigma == pytest.approx(0.1058, abs=5e-5)
    assert [(high - low) / 2 for low, high in intervals(line)] == pytest.approx([0.3987, 0.1540], abs=1e-4)
    assert (line.log_life(0.01), line.band(0.01)) == pytest.approx((2.65814, 0.15215), abs=5e-5)
    assert linearity(line)[:2] == pytest.approx((3.62, 5.79), abs=5e-3)


def test_with_a_run_out_the_line_is_the_likeliest():
    line = fit_sn_line(STOPPED)
    found = optimize.minimize(lambda p: -log_likelihood(STOPPED, *p), [0, -1.4, 0.1], method="Nelder-Mead", tol=1e-9)
    assert (line.intercept, line.slope, line.sigma) == pytest.approx(found.x, abs=1e-6)
    assert (line.intercept, line.slope, line.sigma) == pytest.approx((-0.27905, -1.46752, 0.09827), abs=1e-5)


def test_the_profile_interval_ends_where_the_likelihood_ratio_says():
    line = fit_sn_line(STOPPED)
    best = log_likelihood(STOPPED, line.intercept, line.slope, line.sigma)
    for slope in intervals(line)[1]:
        held = optimize.minimize(
            lambda p, b=slope: -log_likelihood(STOPPED, p[0], b, p[1]), [0, 0.2], method="Nelder-Mead", tol=1e-8
        )
        assert 2 * (best + held.fun) == pytest.approx(3.8415, abs=1e-3)


def test_a_run_out_that_says_nothing_changes_nothing():
    lives = Lives.of(*zip(*pairs(), strict=True))
    bent = Lives.of(lives.stress, lives.cycles * [1, 1, 1.5, 1.5, 1, 1])
    plain = fit_sn_line(bent)
    line = fit_sn_line(Lives.of([*bent.stress, 140], [*bent.cycles, 1], [False] * 6 + [True]))
    assert (line.slope, line.sigma) == pytest.approx((plain.slope, plain.sigma * np.sqrt(4 / 6)))
    assert line.band(120) == pytest.approx(plain.band(120))
    assert line.design_intercept(0.95, 0.75) == pytest.approx(plain.design_intercept(0.95, 0.75))
    assert linearity(line) == pytest.approx(linearity(plain))


def test_linearity_is_the_analysis_of_variance():
    stress = np.repeat([100.0, 140, 200, 280], 3)
    y = 12 - 3 * np.log10(stress) + np.random.default_rng(1).normal(0, 0.1, 12)
    means = sm.OLS(y, np.eye(4).repeat(3, axis=0)).fit()
    f, p, _ = means.compare_f_test(sm.OLS(y, sm.add_constant(np.log10(stress))).fit())
    test = linearity(fit_sn_line(Lives.of(stress, 10**y)))
    assert (test.f, test.p) == pytest.approx((f, p))


@pytest.mark.parametrize(("count", "confidence", "factor"), [(10, 0.75, 2.104), (10, 0.95, 2.911), (20, 0.95, 2.396)])
def test_a_fixed_slope_has_the_tabulated_tolerance_factor(count, confidence, factor):
    line = fit_sn_line(Lives.of(*zip(*pairs(levels=np.linspace(100, 200, count // 2)), strict=True)), -3)
    assert (line.intercept, line.sigma) == pytest.approx((12, 0.1 * np.sqrt(count / (count - 1))))
    assert (line.intercept - line.design_intercept(0.95, confidence)) / line.sigma == pytest.approx(factor, abs=1e-3)


@pytest.mark.parametrize("stop", [np.inf, 1.1e6])
def test_the_design_line_has_its_confidence(stop):
    random, stress, held = np.random.default_rng(2), np.repeat([100.0, 140, 200], 4), 0
    for _ in range(600):
        cycles = 10 ** random.normal(12 - 3 * np.log10(stress), 0.2)
        line = fit_sn_line(Lives.of(stress, np.minimum(cycles, stop), cycles > stop))
        held += line.design_intercept(0.95, 0.75) + line.slope * 2 <= 6 - 1.645 * 0.2
    assert 0.71 < held / 600 < 0.82


@pytest.mark.parametrize(
    ("stress", "cycles", "run_out", "reason"),
    [
        ([100, 200], [1e6, 1e5], False, "at least 3"),
        ([100, 150, 200], [2e6] * 3, True, "there are none"),
        ([100, 100.5, 101, 80], [1e6, 2e6, 3e6, 1e7], [0, 0, 0, 1], "one stress level"),
        ([100, 150, 200], [1e5, 2e5, 3e5], False, "does not fall"),
        ([100, 150, 200], [1e5, 1e5, 1e5], False, "does not fall"),
        ([10, 100, 1000, 10], [1e6, 1e5, 1e4, 1e3], [0, 0, 0, 1], "exactly on a line"),
    ],
)
def test_too_little_gives_a_reason(stress, cycles, run_out, reason):
    with pytest.raises(InputError, match=reason):
        fit_sn_line(Lives.of(stress, cycles, run_out))


TEST = st.tuples(st.sampled_from([1, 50, 100, 104, 200, 3000]), st.sampled_from([1, 2e3, 1e5, 1.1e5, 2e6, 1e10]))


@settings(max_examples=60)
@given(st.lists(TEST, min_size=3, max_size=6), st.lists(TEST, max_size=5), st.sampled_from([None, -3]))
def test_any_tests_give_finite_numbers_or_a_reason(failures, run_outs, slope):
    lives = Lives.of(*zip(*failures, *run_outs, strict=True), [False] * len(failures) + [True] * len(run_outs))
    try:
        line = fit_sn_line(lives, slope)
        (low, high), *_ = intervals(line)
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert line.design_intercept(0.95, 0.75) <= line.intercept and low <= line.intercept <= high
        assert np.isfinite([low, high, line.sigma, *(linearity(line) or ())]).all()
