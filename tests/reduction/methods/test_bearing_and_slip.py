import numpy as np
import pytest

from jointlab.reduction import builtin_recipes, reduce_curve
from jointlab.reduction.gaps import Slip
from jointlab.reduction.methods import Point
from jointlab.units import INCH, LBF, PSI
from tests.reduction.methods.cases import WORKED, run

#: Seconds, mm and N of EN 26891's procedure with Fest = 10 kN, with slack and with creep in both holds.
PROCEDURE = np.array(
    [
        (0, 0.0, 0),
        (10, 0.2, 0),
        (40, 0.4, 1000),
        (130, 1.0, 4000),
        (160, 1.1, 4000),
        (250, 0.7, 1000),
        (280, 0.66, 1000),
        (370, 1.14, 4000),
        (430, 1.6, 6000),
        (490, 3.0, 8000),
        (700, 9.0, 10000),
        (720, 10.0, 7000),
    ]
).T
SLIPS = {
    "estimated_load_N": 10000,
    "initial_slip_mm": 1.0,
    "modified_initial_slip_mm": 0.8,
    "initial_slip_modulus_N_per_mm": 4000,
    "slip_modulus_N_per_mm": 5000,
    "joint_settlement_mm": 0.2,
    "elastic_slip_mm": 2 / 3 * (1.1 + 1.14 - 0.7 - 0.66),
    "modified_slip_06_mm": 1.6 - 1.14 + 0.8,
    "modified_slip_08_mm": 3.0 - 1.14 + 0.8,
}


def en_26891(disp, load, **settings):
    curve = [0, 0.8, 1.4, 2.8, 8.8], [0, 4000, 6000, 8000, 10000]
    return run("en-26891", *curve, settings, stiffness=5000.0, origin=7.2, record_disp=disp + 7, record_load=load)


def logged(rate, noise=0.0, seed=0):
    time = np.linspace(0, 720, round(720 * rate) + 1)
    random = np.random.default_rng(seed)
    return [
        np.interp(time, PROCEDURE[0], PROCEDURE[i]) + random.normal(0, noise * s, len(time))
        for i, s in ((1, 1), (2, 1e4))
    ]


@pytest.mark.parametrize("record", [PROCEDURE[1:], logged(0.1), logged(1), logged(20)], ids=lambda r: str(len(r[0])))
def test_en_26891_slips(record):
    output = en_26891(*record)
    assert output.values == pytest.approx(SLIPS, rel=1e-6)
    assert output.flags == ()


@pytest.mark.parametrize("seed", range(8))
def test_en_26891_slips_under_noise(seed):
    assert en_26891(*logged(10, 0.002, seed)).values == pytest.approx(SLIPS, rel=0.015, abs=0.01)


def test_en_26891_through_its_recipe():
    reduction = reduce_curve(*logged(5), recipe=builtin_recipes()["en-26891"])
    assert {column: reduction[column] for column in SLIPS} == pytest.approx(SLIPS, rel=0.005)


def test_en_26891_reads_the_first_loading_when_the_hold_is_a_little_low():
    values = en_26891(*logged(5), estimated_load_N=10100).values
    assert values["slip_modulus_N_per_mm"] == pytest.approx(5000, rel=1e-3)


def test_en_26891_without_a_loop():
    output = run("en-26891", *WORKED, {"estimated_load_N": 25.0})
    assert output.values["slip_modulus_N_per_mm"] == pytest.approx(10)
    assert output.values["elastic_slip_mm"] is None
    assert output.flags == ("no_preload_loop",)
    assert "estimate_off" in run("en-26891", *WORKED, {"estimated_load_N": 15.0}).flags


def test_en_26891_counts_a_slip_plateau_and_says_so():
    record = {"record_disp": np.array([0, 0.5, 1.5, 2, 9]), "record_load": np.array([0, 5, 5, 10, 20.0])}
    output = run("en-26891", [0, 1, 8], [0, 10, 20], slips=(Slip(0.5, 1.0, 5.0),), **record)
    assert output.values["slip_modulus_N_per_mm"] == pytest.approx(6 / 1.6)
    assert "slip_in_modulus" in output.flags


def test_a_fracture_is_not_a_preload_loop():
    assert "no_preload_loop" in run("en-26891", [0, 1, 1.1, 3, 5], [0, 10, 3, 16, 20]).flags


def test_d5764_published_example():
    # 2190 lb on a 0.372 in dowel in 1.5 in of wood, printed as 3920 psi (studylib.net/doc/18135353).
    specimen = {"diameter": 0.372 * INCH, "main_thickness": 1.5 * INCH}
    values = run("astm-d5764", *WORKED, offset_yield=Point(1, 2190 * LBF), specimen=specimen).values
    assert values["dowel_bearing_strength_MPa"] / PSI == pytest.approx(3920, abs=5)


@pytest.mark.parametrize("name", ["astm-d5764", "en-383", "astm-d5961"])
def test_a_bearing_stress_needs_a_thickness(name):
    output = run(name, *WORKED, specimen={"diameter": 12.0, "shear_planes": 2})
    assert "no_bearing_area" in output.flags
    assert all(value is None for column, value in output.values.items() if column.endswith("_MPa"))


def test_d5961_single_shear_doubles_the_offset():
    specimen = {"diameter": 9.0, "hole_diameter": 10.0, "main_thickness": 2.0, "shear_planes": 1, "fasteners": 2}
    output = run("astm-d5961", *WORKED, specimen=specimen)
    assert output.values["offset_bearing_strength_MPa"] == pytest.approx(16 / 40)
    assert output.values["bearing_chord_stiffness_MPa"] == pytest.approx((10 / 40) / (1 / 20))
    assert output.flags == ()
    against_a_fixture = run("astm-d5961", *WORKED, {"deforming_members": 1}, specimen=specimen)
    assert against_a_fixture.values["yield_load_N"] == pytest.approx(13)


def test_d5961_does_not_guess_the_shear_planes():
    output = run("astm-d5961", *WORKED, specimen={"diameter": 10.0, "main_thickness": 2.0})
    assert (output.values["yield_load_N"], output.values["ultimate_bearing_strength_MPa"]) == (None, 1)
    assert output.flags == ("no_bearing_strain", "hole_taken_as_diameter")


@pytest.mark.parametrize("curve", [([0, 1, 1.05, 3], [0, 10, 4, 15]), ([0, 1], [0, 10])], ids=["drop", "never meets"])
def test_d5961_takes_a_peak_that_comes_before_the_offset(curve):
    output = run("astm-d5961", *curve)
    assert (output.values["yield_load_N"], output.values["yield_disp_mm"]) == (10, 1)
    assert "peak_before_offset" in output.flags


@pytest.mark.parametrize(
    ("load", "expected"),
    [([0, 120, 90, 400], 120), ([0, 100, 100, 400], 100), ([0, 50, 140, 150], 50 + 90 * 0.408 / 0.9)],
    ids=["peak", "plateau", "gradual"],
)
def test_rcsc_three_kinds_of_curve(load, expected):
    output = run("rcsc", [0, 0.1, 1, 2], load, specimen={"pretension": 200.0})
    assert output.values == pytest.approx({"rcsc_slip_load_N": expected, "slip_coefficient": expected / 400})
    assert output.flags == ("two_planes_assumed",)


def test_rcsc_says_when_the_record_is_too_short():
    assert run("rcsc", [0, 0.3], [0, 3], specimen={}).flags == ("slip_limit_not_reached", "no_pretension")
