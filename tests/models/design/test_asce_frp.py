import pytest

from jointlab.models.design import MODELS
from jointlab.models.design.asce_frp import NetSection, net_section_strength
from jointlab.models.design.frp_geometry import MANUALS, Spacings, minimum_geometry, too_small

PLATE = {
    "main_material": "GFRP",
    "side_material": "steel",
    "diameter": 12.7,
    "hole_diameter": 14.0,
    "main_thickness": 6.35,
    "main_tensile_strength": 340,
    "main_shear_strength": 104.2,
    "rows": 1,
    "columns": 1,
    "s_over_d": 4,
    "e_over_d": 4,
}


def evaluate(**changes):
    return MODELS["asce-frp"].evaluate(PLATE | changes)


def kilonewtons(prediction):
    return {int(one.equation): one.load / 1000 for one in prediction.strengths}


@pytest.mark.parametrize(
    ("changes", "printed", "mode"),
    [
        ({"s_over_d": 2, "e_over_d": 3}, {2: 35.5, 3: 28.8, 6: 19.5, 7: 44.3, 5: 49.4}, "cleavage"),
        ({}, {2: 50.7, 3: 40.5, 6: 38.4, 7: 48.2, 5: 49.4}, "shear-out"),
        ({"rows": 2, "p_over_d": 3}, {1: 48.2, 4: 75.7, 5: 74.0}, "net-section"),
        ({"rows": 2, "p_over_d": 5}, {1: 64.3, 4: 99.2, 5: 98.7}, "net-section"),
    ],
)
def test_tajeuna_table_4(changes, printed, mode):
    """Every printed digit follows with a shear strength of 104 MPa. Table 2's 104.2 moves four by up to 0.2 kN."""
    rounded, as_measured = (evaluate(**changes, main_shear_strength=shear).prediction for shear in (104, 104.2))
    assert {equation: round(load, 1) for equation, load in kilonewtons(rounded).items()} == printed
    assert kilonewtons(as_measured) == pytest.approx(printed, abs=0.21)
    assert as_measured.mode == mode


def test_the_printed_theta_does_not_reproduce_table_4():
    theta = 1.5 - 0.5 * 38.1 / 50.8
    assert round(net_section_strength(NetSection(50.8, 6.35, 12.7, 14.0), 340, theta) / 1000, 1) == 36.2


def test_cleavage_is_given_but_not_counted_from_four_diameters():
    assert [one.counted for one in evaluate().prediction.strengths if one.mode == "cleavage"] == [False, False]
    assert evaluate(e_over_d=3.9).prediction.mode == "cleavage"


def test_a_row_of_two_bolts():
    found = kilonewtons(evaluate(columns=2, g_over_d=4, s_over_d=2, e_over_d=3).prediction)
    # Cut down the middle it is two of S20E30, apart from the cleavage equation.
    assert [found[equation] for equation in (2, 3, 5)] == pytest.approx([2 * 35.47, 2 * 28.81, 2 * 49.35], abs=0.02)
    assert found[8] == pytest.approx(2 * 0.15 * ((50.8 + 25.4 - 14) * 340 + 76.2 * 104.2) * 6.35 / 1000)


def test_side_plates_of_frp_are_checked_together():
    sides = {"side_material": "GFRP", "side_thickness": 2.0}
    single, double = (evaluate(**sides, shear_planes=planes).prediction for planes in (1, 2))
    assert (single.load, double.load) == pytest.approx((40_574 * 2 / 6.35, 40_574 * 4 / 6.35), rel=1e-4)
    assert single.governing[0].equation == "3, side member"


def test_the_layout_follows_from_whichever_counts_are_given():
    expected = evaluate(rows=2, p_over_d=5).prediction
    for counts in ({"fasteners": 2, "columns": 1}, {"fasteners": 2}, {"rows": 2}):
        assert evaluate(**{"rows": None, "columns": None, "p_over_d": 5} | counts).prediction == expected
    assert evaluate(rows=None, columns=None, fasteners=2).missing == ["rows"]
    assert evaluate(rows=2).missing == ["pitch"]


def test_ratios_need_only_the_diameter_and_a_width_gives_the_side_distance():
    assert evaluate(diameter=None).missing == ["diameter"]
    assert evaluate(s_over_d=None, width=101.6).prediction == evaluate().prediction


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"rows": 3, "p_over_d": 4}, "not 3 of 1"),
        ({"e_over_d": 0.5}, "clear end distance"),
        ({"s_over_d": 0.5}, "net width"),
        ({"fasteners": 3}, "3 fasteners do not fill"),
        ({"shear_planes": 4}, "4 shear planes"),
    ],
)
def test_a_joint_beyond_the_equations_has_no_prediction(changes, why):
    outcome = evaluate(**changes)
    assert outcome.prediction is None and why in outcome.out_of_scope


def test_screws_get_a_warning():
    assert [len(evaluate(fastener=name).warnings) for name in ("A325 bolt", "self-tapping screw")] == [0, 1]


def test_tajeuna_table_1():
    assert {manual: tuple(minimum_geometry(manual, 10, 11)) for manual in MANUALS} == {
        "ASCE": (40, 15, 40, 40),
        "EUROCOMP": (33, 22, 44, 44),
        "CNR-DT 205": (40, 20, 40, 40),
        "Strongwell": (30, 20, 50, 50),
        "Creative Pultrusions": (30, 20, 30, 30),
        "Fiberline": (35, 20, 40, 40),
    }
    assert minimum_geometry("CNR-DT 205", 10, 11, gauge=60).side_distance == 30
    assert too_small(Spacings(20, 14, 39.9, None), minimum_geometry("ASCE", 10, 11, rows=2)) == ["side_distance"]
