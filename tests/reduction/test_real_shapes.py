"""Shapes that real tests have: second rises, friction grip, failing gauges, closing zeros and untared cells."""

import numpy as np
import pytest
from pytest import approx

from jointlab.reduction import Override, reduce_curve
from jointlab.units import INCH, LBF
from tests.reduction.shapes import evenly, reduced

#: 5 kN/mm to 10 kN, then 0.3 kN/mm. With a 12 mm bolt: 5000·(d − 0.6) = 10000 + 300·(d − 2).
DUCTILE, YIELD_DISP = [(0, 0), (2, 10e3), (10, 12_400)], 12.4 / 4.7
YIELD_LOAD = 5_000 * (YIELD_DISP - 0.6)
LOGGERS = pytest.mark.parametrize(("step", "noise"), [(0.1, 0), (0.005, 0), (0.005, 1)], ids=["few", "dense", "noisy"])


def logged(disp, load, noise):
    random = np.random.default_rng(0)
    return disp + noise * random.normal(0, 0.003, len(disp)), load + noise * random.normal(0, 15, len(load))


@LOGGERS
@pytest.mark.parametrize(
    ("rest", "first_peak"),
    [
        ([(5, 10_900), (5.1, 3e3), (7.3, 14e3), (10, 15e3)], 10_900),
        ([(5, 10_900), (5.1, 8e3), (6.3, 14e3), (10, 15e3)], 10_900),
        ([(10, 12_400), (16, 9e3), (20, 8e3), (21, 24e3)], 12_400),
        ([(10, 12_400), (20, 8e3), (22, 60e3)], 12_400),
        ([(14, 13_600), (16, 26e3)], None),
    ],
    ids=["deep fall", "shallow fall", "gap closes", "far stronger", "no fall"],
)
def test_a_second_rise_is_neither_slip_nor_the_end_of_a_toe(rest, first_peak, step, noise):
    r = reduced(logged(*evenly([*DUCTILE[:2], *rest], step), noise))
    assert (r.stiffness_N_per_mm, r.yield_load_N) == approx((5_000, YIELD_LOAD), rel=0.005)
    assert r.first_peak_load_N == (first_peak and approx(first_peak, rel=0.005))
    assert r.slip_load_N is None and "second_rise" in r.flags and r.needs_review


@pytest.mark.parametrize(("hole", "slip"), [(13, None), (14, 4), (None, 4)])
def test_a_plateau_longer_than_the_holes_allow_is_no_slip(hole, slip):
    curve = evenly([(0, 0), (2, 10e3), (6, 10e3), (8, 20e3), (12, 21e3)])
    r = reduce_curve(*curve, fields={"diameter": 12, "hole_diameter": hole})
    assert r.slip_length_mm == approx(slip) and ("second_rise" in r.flags) == (slip is None)


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("stick", [1e-6, 0.04, 0.3])
@pytest.mark.parametrize("slip_load", [20e3, 48e3, 90e3])
def test_a_friction_grip_joint_slips_and_yields_in_bearing(slip_load, stick, noise):
    """It bears at 25 kN/mm up to 160 kN, and then at 2.5 kN/mm. The offset of a 20 mm bolt is 1 mm."""
    knee = stick + 2 + (160e3 - slip_load) / 25e3
    disp, load = evenly([(0, 0), (stick, slip_load), (stick + 2, slip_load), (knee, 160e3), (knee + 6, 175e3)], 0.002)
    curve = logged(
        np.append(np.linspace(0, stick, 30), disp[disp > stick]),
        np.append(np.linspace(0, slip_load, 30), load[disp > stick]),
        noise,
    )
    for r in reduced(curve, 20), reduced(curve, 20, override=Override(slip_mm=(stick + 0.01, stick + 2))):
        assert (r.slip_load_N, r.slip_length_mm, r.stiffness_N_per_mm) == approx((slip_load, 2, 25e3), rel=0.02)
        assert (r.yield_load_N, r.yield_disp_mm) == approx((160e3 + 2_500 / 0.9, knee + 1 / 0.9), rel=0.01)
        assert not r.needs_review
        line = r.construction.line("window")
        assert line.load == approx(np.interp(line.disp, disp, load), rel=0.01)


@pytest.mark.parametrize("name", ["H1_4", "H3_4", "H33_1"])
def test_the_bolted_angles_slip_as_their_authors_say(shared_data, name):
    """Ma and others: 1.97 kip, in a hole 1/16 in larger than the 5/8 in bolt. H1_4's plateau is at 2.4 kip."""
    inches, kips = np.loadtxt(shared_data / "bolted-angles" / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)
    r = reduced((inches * INCH, kips * 1e3 * LBF), diameter=5 / 8 * INCH)
    assert r.cycle_count == 7 and r.slip_length_mm == approx(INCH / 16, rel=0.05)
    assert r.slip_load_N == approx(1_970 * LBF, rel=0.25 if name == "H1_4" else 0.02)
    assert min(r.yield_load_N, -r.negative_yield_load_N) > 2 * r.slip_load_N and r.window_low_N > r.slip_load_N


@LOGGERS
@pytest.mark.parametrize("lost", [[50] * 10, [-5] * 10, [25, 50, 50, 50], [-80], [200] * 300])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_gauge_that_is_lost_at_rupture_ends_the_curve_there(lost, sign, step, noise):
    disp, load = evenly(DUCTILE, step)
    r = reduced(logged(sign * np.append(disp, lost), np.append(load, np.zeros(len(lost))), noise))
    assert (r.ultimate_disp_mm, r.ductility, r.energy_N_mm) == approx((10, 10 / YIELD_DISP, 99_600), rel=0.005)
    assert not {"ends_rising", "no_failure"} & set(r.flags) and not r.needs_review


@LOGGERS
def test_a_gauge_that_leaps_under_load_asks_for_review(step, noise):
    disp, load = evenly(DUCTILE, step)
    assert "gauge_jump" in reduced(logged(disp + 5 * (disp > 6), load, noise)).flags


@LOGGERS
@pytest.mark.parametrize("rest", [[(20, 12_900), (20.1, 0)], [(11, 12_500), (20, 4e3)]], ids=["rising", "falling"])
def test_a_gauge_that_runs_out_of_travel_late_asks_for_review(rest, step, noise):
    disp, load = evenly([*DUCTILE, *rest], step)
    r = reduced(logged(np.minimum(disp, 12), load, noise))
    assert "stuck_gauge" in r.flags and r.needs_review


@LOGGERS
def test_a_machine_that_stops_and_holds_is_no_stuck_gauge(step, noise):
    disp, load = evenly(DUCTILE, step)
    relaxing = 12_400 * np.linspace(1, 0.85, len(load))
    assert not reduced(logged(np.append(disp, 0 * disp + 10), np.append(load, relaxing), noise)).needs_review


@LOGGERS
@pytest.mark.parametrize("rows", [1, 3, 40])
@pytest.mark.parametrize(("start", "sign"), [(0, 1), (40, -1), (-30, 1)])
def test_closing_rows_of_zeros_change_nothing(start, sign, rows, step, noise):
    disp, load = logged(*evenly(DUCTILE, step), noise)
    disp = start + sign * disp
    r, without = reduced((np.pad(disp, (0, rows)), np.pad(load, (0, rows)))), reduced((disp, load))
    assert r.values == without.values and set(r.flags) - set(without.flags) == {"closing_zeros"}


@LOGGERS
@pytest.mark.parametrize("zero", [-2_000, 1_500])
@pytest.mark.parametrize(
    "corners", [[(-1, 0), *DUCTILE], [*DUCTILE, (10.1, 0), (11, 0)]], ids=["over slack", "once broken"]
)
def test_a_cell_that_was_not_tared_asks_for_review_until_it_is(corners, zero, step, noise):
    disp, load = evenly(corners, step)
    curve = logged(disp, load + zero, noise)
    assert "untared" in reduced(curve).flags and reduced(curve).needs_review
    tared = reduced(curve, override=Override(tare_N=zero))
    assert tared.yield_load_N == approx(YIELD_LOAD, rel=0.005) and not tared.needs_review


@pytest.mark.parametrize(("regained", "queued"), [(2.9, True), (6, False)])
def test_a_yield_on_a_drop_is_queued_if_the_curve_soon_makes_it_good(regained, queued):
    r = reduced(evenly([(0, 0), (2, 10e3), (2.05, 7e3), (2.7, 8e3), (regained, 10e3), (14, 18e3)]))
    assert r.yield_load_N == approx(10e3) and ("yield_on_blip" in r.flags) == r.needs_review == queued
