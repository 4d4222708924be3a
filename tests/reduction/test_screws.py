"""The measured tests of screwed joints."""

from dataclasses import replace

import pytest

from benchmarks.validation import screws


@pytest.fixture(scope="module")
def tests(shared_data):
    return screws.read_tests(shared_data / "screws")


@pytest.fixture(scope="module")
def monotonic(tests):
    return [test for test in tests if test.monotonic]


def test_every_test_has_a_peak_and_a_yield_unless_its_gauge_stuck(tests):
    reductions = {test.name: test.reduce() for test in tests}
    stuck = {name for name, r in reductions.items() if "stuck_gauge" in r.flags}
    assert {"zhang-32", "zhang-84"} <= stuck and all(name.startswith("zhang") for name in stuck)
    for test in tests:
        r = reductions[test.name]
        assert r.peak_load_N == pytest.approx(abs(test.load).max())
        assert ("cyclic" not in r.flags) == test.monotonic
        assert (r.yield_load_N is None) == (r.A_N is None) == (test.name in stuck)


def test_the_queue_is_short_and_holds_the_worst(tests, shared_data):
    """Model-labelled from the plots: two early blips, a chord across a knee, and a line along a second branch."""
    queue = screws.review_queue(shared_data / "screws")
    assert {"tao-4343-12-M3", "tao-4333-12-M1", "tao-4343-08-M3", "tao-9797-12-M3"} <= set(queue)
    assert len(queue) <= len(tests) / 4


def test_a_blip_is_not_the_yield_of_a_joint_whose_replicates_pass_it(tests):
    one, two, three = (test.reduce().yield_load_N for test in tests if test.name.startswith("tao-4343-12"))
    assert three == pytest.approx((one + two) / 2, rel=0.15)


@pytest.mark.parametrize("scale", [0.25, 4])
def test_scaling_a_joint_with_its_diameter_moves_no_yield(tests, scale):
    for test in tests:
        scaled = replace(test, disp=scale * test.disp, diameter=scale * test.diameter)
        assert (screws.our_yield(scaled) or 0) == pytest.approx(screws.our_yield(test) or 0, rel=1e-6), test.name


def test_every_smooth_osb_test_has_one_yield_however_it_is_thinned(shared_data):
    tests = screws.read_tests(shared_data / "osb-screws")
    assert len(tests) == 8 and max(screws.thinning_spread(test, screws.our_yield) for test in tests) < 0.03
    assert len(screws.review_queue(shared_data / "osb-screws")) <= 2


def test_the_peaks_are_the_published_ones_wherever_the_authors_list_the_highest(tests, shared_data):
    groups = screws.peak_agreement(tests, shared_data / "screws")
    # For this one they list a local peak that is neither the first nor the highest.
    assert groups["neither"] == ["tao-4397-12-M3"]
    assert len(groups["peak_load_N"]) >= 48


def test_units_signs_and_offsets_change_no_load(monotonic):
    assert max(map(screws.largest_change, monotonic)) < 1e-5


@pytest.mark.parametrize("first_kept", [0, 1])
def test_dropping_every_second_sample_seldom_moves_the_yield(monotonic, first_kept):
    assert screws.steady_share(monotonic, screws.our_yield, first_kept) >= 0.95


def test_replicates_scatter_no_more_than_with_the_usual_script(monotonic):
    ours, script = (screws.replicate_scatter(monotonic, f) for f in (screws.our_yield, screws.script_yield))
    assert ours <= script
