import json
import math
from types import SimpleNamespace

import numpy as np
import pytest

from jointlab import InputError, NotFoundError, UsageError, analyses
from jointlab.figures.output import render
from jointlab.models.design.timber import hankinson
from tests.analyses.joints import load, write_joints

TYPED = {"A": -1000, "B": -0.5}
TWO_BOLTS = [(0, 0), (0, 100)]
#: The origin that the reduction finds on a curve without a straight part is a little off zero.
FITTED = {"rel": 0.03}


def stocked(lab, tmp_path):
    lab.ingest(write_joints(tmp_path / "glulam"))
    lab.fit()
    return lab


@pytest.fixture
def tested(sqlite_lab, tmp_path):
    return stocked(sqlite_lab, tmp_path)


def test_a_configuration_predicts_with_its_pooled_law(lab, tmp_path):
    lab = stocked(lab, tmp_path)
    (pooled,) = analyses.summarise(lab.context, "configuration=along").table().rows
    for target in ("along", "GLULAM/Along", "load_angle=0"):
        (row,) = analyses.predict(lab.context, target, slip=3).table.rows
        assert row["load_N"] == pytest.approx(pooled["A_N"] * (10 ** (3 * pooled["B_per_mm"]) - 1))
    assert row["load_N"] == pytest.approx(load("along", 3), **FITTED)
    assert (row["load_angle_deg"], row["secant_stiffness_N_per_mm"]) == (0, pytest.approx(row["load_N"] / 3))


def test_any_angle_from_two_configurations_in_either_order(tested):
    for targets in (["across", "along"], ["a*"], ["diameter=16"]):
        frame = tested.predict(targets, angle="0,30,90", slip=3)
        expected = [hankinson(load("along", 3), load("across", 3), angle) for angle in (0, 30, 90)]
        assert list(frame["load_N"]) == pytest.approx(expected, **FITTED)


def test_beyond_the_fitted_range_there_is_one_warning(tested, heard):
    assert list(tested.predict("along", "across", angle=[0, 45, 90], slip=10)["extrapolated"]) == [False, True, True]
    assert len(heard.about("10 mm is beyond the fitted range")) == 1


def test_the_range_sets_the_capacity_and_may_be_stretched(tested, heard):
    with pytest.raises(InputError, match="above the capacity"):
        tested.predict("across", load="22kN")
    assert tested.predict("across", load="22kN", max_slip=20)["extrapolated"].all()
    assert tested.predict("across", bolts="0,0", axial="22kN", max_slip=20)["extrapolated"].all()
    heard.messages.clear()
    tested.predict("across", show="spring", max_slip=20)
    assert heard.about("20 mm is beyond")


def test_what_is_not_one_joint_is_refused(tested, heard):
    with pytest.raises(UsageError, match="tested at 0° only"):
        tested.predict("along", angle=30)
    with pytest.raises(NotFoundError, match='no configuration "nope"'):
        tested.predict("nope")
    with pytest.raises(UsageError, match="Did you mean diameter"):
        tested.predict("diamter=16")
    tested.edit("across-1", {"diameter": 20})
    with pytest.raises(UsageError, match="specimens differ in diameter"):
        tested.predict("across")
    with pytest.raises(UsageError, match=r"differ in diameter_mm \(20.0 and 16.0\)"):
        tested.predict("across", "along", "specimen=*-1")
    tested.edit("along-1", {"configuration": "e/d=3"})
    with pytest.raises(UsageError, match="3 configurations match"):
        tested.predict("campaign=glulam")
    with pytest.raises(UsageError, match="load_angle 0° and 0°"):
        tested.predict("along", "e/d=3")


def test_excluded_specimens_stay_out_and_stale_ones_are_named(tested, heard):
    tested.override("along-1", exclude=True, reason="knot")
    assert tested.predict("along", slip=3)["load_N"][0] == pytest.approx(1.05 * load("along", 3), **FITTED)
    tested.edit("along-2", {"diameter": 12})
    tested.predict("along")
    assert heard.about("stale results")
    tested.override("along-2", exclude=True, reason="knot")
    with pytest.raises(NotFoundError, match="no pooled A and B"):
        tested.predict("along")


def test_a_law_that_misses_the_tests_stiffness_says_so(tested, campaign, heard):
    tested.predict("along")
    assert not heard.about("small slips")
    slip = np.linspace(0, 12, 1201)
    points = np.c_[slip, np.minimum(20_000 * slip, 2000 + 1000 * slip)]
    np.savetxt(campaign / "kinked.csv", points, "%.4f", ",", header="Slip (mm),Load (N)", comments="")
    tested.ingest(campaign / "kinked.csv", fields={"configuration": "kinked"})
    tested.fit()
    tested.predict("kinked")
    assert heard.about("small slips")


def test_a_bolt_takes_its_share_of_a_tested_group(tested, heard):
    whole = tested.predict("along", load=30_000)["slip_mm"][0]
    for name in ("along-1", "along-2"):
        tested.edit(name, {"fasteners": 2})
    assert tested.predict("along", bolts=TWO_BOLTS, axial=30_000)["axial_disp_mm"][0] == pytest.approx(whole)
    assert heard.about("each bolt is given 1/2")


def test_fasteners_given_as_a_grid_must_agree_too(tested):
    for name in ("along-1", "along-2", "across-1", "across-2"):
        tested.edit(name, {"fasteners": None, "rows": 2 if "along" in name else 1})
    with pytest.raises(UsageError, match=r"differ in fasteners \(2 and 1\)"):
        tested.predict("along", "across")
    tested.edit("along-1", {"rows": 3})
    with pytest.raises(UsageError, match="specimens differ in fasteners"):
        tested.predict("along")


def test_a_range_that_only_one_specimen_reaches_says_so(sqlite_lab, tmp_path, heard):
    folder = write_joints(tmp_path / "glulam")
    lines = (folder / "along-1.csv").read_text().splitlines()
    (folder / "along-1.csv").write_text("\n".join(lines[:402]))  # to 4 mm of the other's 12
    sqlite_lab.ingest(folder)
    sqlite_lab.fit()
    sqlite_lab.predict("along")
    (warning,) = heard.about("1 of its 2 curves peaked or ended by")
    shorter = warning.split()[-4]
    assert float(shorter.removesuffix("mm")) == pytest.approx(4, abs=0.1)
    heard.messages.clear()
    assert "(fitted up to 1" in sqlite_lab.prediction("along", max_slip=shorter).law
    assert not heard.about("peaked or ended")


def test_a_name_that_is_nearly_a_configuration(tested):
    with pytest.raises(NotFoundError, match="Did you mean along"):
        tested.predict("alonk")
    with pytest.raises(NotFoundError, match="write specimen=along-1"):
        tested.predict("along-1")
    tested.edit("along-1", {"configuration": "Along"})
    assert tested.predict("Along", slip=3)["load_N"][0] == pytest.approx(0.95 * load("along", 3), **FITTED)


def test_a_capacity_is_told_in_the_units_asked_and_can_be_typed_back(sqlite_lab):
    law = {"A": -1000, "B": -0.5, "max_slip": 3, "units": "kN"}  # 1 − 10^−1.5 = 0.96838 kN
    with pytest.raises(InputError, match=r"1 kN is above the capacity of 0\.9683 kN"):
        sqlite_lab.predict(**law, load="1kN")
    with pytest.raises(InputError, match=r"it carries M = 96\.83 kN\*mm\."):
        sqlite_lab.predict(**law, bolts=TWO_BOLTS, moment="1kNm")
    assert sqlite_lab.predict(**law, bolts=TWO_BOLTS, moment="96.83 kN*mm")["capacity_used"][0] > 0.999


def test_a_typed_law_needs_no_store(sqlite_lab, tmp_path):
    frame = sqlite_lab.predict(A="-1kN", B="-5/cm", slip=np.array([0, 2]), load="0.5kN,0.99kN", units="kN")
    assert list(frame["load_kN"]) == pytest.approx([0, 0.9, 0.5, 0.99])
    assert list(frame["slip_mm"]) == pytest.approx([0, 2, 2 * math.log10(2), 4])
    assert not (tmp_path / "store.db").exists()


def test_table_5_needs_units_and_range_and_says_that_they_are_assumed(sqlite_lab, heard):
    for given in ({}, {"table_units": "kgf,cm"}, {"max_slip": 15}):
        with pytest.raises(UsageError, match=r"neither its units nor.*no capacity"):
            sqlite_lab.predict(kim_lee="wood-to-steel", **given)
    frame = sqlite_lab.predict(kim_lee="wood-to-steel", table_units="kgf,cm", max_slip=15, slip="1cm", units="kgf")
    assert list(frame["load_kgf"]) == pytest.approx([4658 * (10**0.623 - 1), -4125 * (10**-0.807 - 1)])
    assert heard.about("Both are assumptions")


def test_the_joint_under_a_couple_and_the_warning_past_two_bolts(sqlite_lab, heard):
    frame = sqlite_lab.predict(**TYPED, bolts=TWO_BOLTS, moment="90 Nm")
    assert list(frame["force_x_N"]) == pytest.approx([900, -900])
    assert list(frame["rotation_rad"]) == pytest.approx([2 / 50] * 2)
    assert list(frame["force_y_N"]) == [0, 0]
    assert not heard.about("up to two bolts")
    frame = sqlite_lab.predict(**TYPED, bolts="0,0 0,50 0,100", moment=90_000)
    assert (frame["force_N"][1], math.isnan(frame["load_angle_deg"][1])) == (0, True)
    assert heard.about("up to two bolts")


def test_moment_rotation_to_the_end_of_the_range(sqlite_lab):
    frame = sqlite_lab.predict(**TYPED, bolts=TWO_BOLTS, show="moment-rotation", max_slip=4, units="kN")
    assert list(frame["moment_kN_mm"]) == pytest.approx(list(100 * (1 - 10 ** (-25 * frame["rotation_rad"]))))
    last = frame.iloc[-1]
    assert (last["rotation_rad"], last["secant_stiffness_kN_mm_per_rad"]) == pytest.approx((4 / 50, 99 / 0.08))


def test_a_spring_stays_within_its_stated_error(sqlite_lab):
    frame = sqlite_lab.predict(**TYPED, show="spring")
    slips = np.linspace(0, 15, 5000)
    gap = np.abs(np.interp(slips, frame["slip_mm"], frame["load_N"]) - 1000 * (1 - 10 ** (-0.5 * slips))).max()
    assert len(frame) == 9
    assert frame["error_pct"][0] == pytest.approx(gap / 10, rel=0.02)
    assert gap < 10


def test_opensees_lines_hold_the_springs_both_ways_in_the_units_asked(sqlite_lab):
    prediction = sqlite_lab.prediction(**TYPED, max_slip=2, bolts=TWO_BOLTS, segments=1, units="kN")
    assert [line for line in prediction.opensees(7).splitlines() if line[0] != "#"] == [
        "uniaxialMaterial ElasticMultiLinear 7 0.0 -strain -2 0 2 -stress -1.8 0 1.8",
        "uniaxialMaterial ElasticMultiLinear 8 0.0 -strain -2 0 2 -stress -1.8 0 1.8",
        "uniaxialMaterial ElasticMultiLinear 9 0.0 -strain -0.04 0 0.04 -stress -90 0 90",
    ]
    calls = []
    exec(prediction.opensees(python=True), {"ops": SimpleNamespace(uniaxialMaterial=lambda *all: calls.append(all))})
    assert calls[2] == ("ElasticMultiLinear", 3, 0, "-strain", -0.04, 0, 0.04, "-stress", -90, 0, 90)


@pytest.mark.parametrize(
    "question",
    [{"slip": 20}, {"bolts": "0,0", "shear": 5}, {"bolts": TWO_BOLTS, "show": "moment-rotation"}, {"segments": 3}],
)
def test_each_answer_is_drawn(sqlite_lab, question):
    assert b"Typed law" in render(sqlite_lab.prediction(**TYPED, **question).figure(), "svg")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "one source"),
        ({**TYPED, "kim_lee": "wood-to-wood"}, "one source"),
        ({"A": -1000}, "incomplete"),
        ({"A": 1000, "B": -0.5}, "no positive load"),
        ({"A": 1000, "B": 0.1}, "no capacity"),
        ({"A": 1000, "B": 0.1, "max_slip": 5, "slip": 1e6}, "beyond all meaning"),
        ({"A": math.nan, "B": -1}, "not a number"),
        ({"kim_lee": "glue"}, "no .glue. joint"),
        ({"kim_lee": "wood-to-wood", "table_units": "cm,kgf", "max_slip": 15}, "not a unit of force"),
        ({"kim_lee": "wood-to-wood", "table_units": "kgf,mm", "max_slip": 15}, "no real joint"),
        ({**TYPED, "table_units": "kgf,cm"}, "is for Kim and Lee"),
        ({**TYPED, "angle": 30}, "no direction"),
        ({**TYPED, "slip": -1}, "negative"),
        ({**TYPED, "slip": "2kN"}, "not a unit of length"),
        ({**TYPED, "max_slip": 0}, "range of 0"),
        ({**TYPED, "moment": 5}, "no bolts"),
        ({**TYPED, "bolts": TWO_BOLTS}, "no load"),
        ({**TYPED, "bolts": TWO_BOLTS, "moment": "2kN"}, "not a unit of moment"),
        ({**TYPED, "bolts": TWO_BOLTS, "load": 5}, "--load plays no part"),
        ({**TYPED, "bolts": "1,2,3", "axial": 5}, "not a position"),
        ({**TYPED, "bolts": "1,2 1,2", "axial": 5}, "same place"),
        ({**TYPED, "segments": 0}, "0 segments"),
        ({**TYPED, "show": "all"}, "Choose one of"),
        ({**TYPED, "angel": 3}, "no option"),
    ],
)
def test_a_wrong_request_is_explained(sqlite_lab, options, said):
    with pytest.raises(UsageError, match=said):
        sqlite_lab.predict(**options)


def test_the_command(cli):
    typed = "predict --A -1kN --B -0.5"
    assert json.loads(cli(f"{typed} --slip 2 --units us --format json").stdout)[0]["load_lbf"] == pytest.approx(202.328)
    joint = f"{typed} --bolt 0,0 --bolt 0,100"
    assert "capacity_used" in cli(f"{joint} --moment 90Nm --plot joint.svg").stdout
    assert "times the joint's capacity" in cli(f"{joint} --moment 1kNm", code=1).stderr
    assert "ElasticMultiLinear 4 " in cli(f"{typed} --show opensees --tag 4").stdout
    cli(f"{typed} --show opensees --format json", code=2)
    for segments, is_said in ((31, False), (40, True)):
        printed = cli(f"predict --A -38kN --B -0.49 --show openseespy --segments {segments}").stdout
        assert ("3.6 aborts" in printed) is is_said
    for line in (typed, f"{joint} --show moment-rotation", f"{joint} --show spring", f"{joint} --axial 1 --moment 9"):
        assert max(map(len, cli(line).stdout.splitlines())) <= 100


@pytest.mark.parametrize("asked", [{"load": "500,0.9kN"}, {"bolts": ["0,0", "50,2in"], "shear": 100}])
def test_a_bare_number_beside_another_unit_is_refused(sqlite_lab, asked):
    with pytest.raises(UsageError, match="Give every value its unit"):
        sqlite_lab.predict(A="-1kN", B=-0.5, **asked)
