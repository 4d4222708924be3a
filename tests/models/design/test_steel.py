import pytest

from jointlab.errors import InputError
from jointlab.models.design import MODELS, aisc
from jointlab.models.design.aisi import SteelSheet, screw_shear_strength
from jointlab.units import INCH, LBF, PSI

KIP = 1000 * LBF
BOLTED = {
    "main_material": "S235",
    "fastener": "bolt",
    "diameter": 20,
    "hole_diameter": 22,
    "main_thickness": 8,
    "main_tensile_strength": 360,
    "end_distance": 26.4,
    "side_distance": 26.4,
    "shear_planes": 2,
    "fasteners": 1,
}


def predict(model, **changes):
    return MODELS[model].evaluate(BOLTED | changes).prediction


def test_aisi_d110_16_page_1_31():
    side = {"side_thickness": 0.0566 * INCH, "side_tensile_strength": 65e3 * PSI}
    main = {"main_thickness": 0.0451 * INCH, "main_tensile_strength": 45e3 * PSI}
    found = predict("aisi", diameter=0.190 * INCH, shear_planes=1, **side, **main)
    assert [round(one.load / LBF) for one in found.strengths] == [789, 1887, 1041]
    assert (found.mode, round(found.load / LBF)) == ("tilting", 789)


def test_aisi_interpolates_between_the_two_minima():
    tilting, bearing = 4.2 * (1.75**3 * 16) ** 0.5 * 100, 2.7 * 16 * 100
    found = screw_shear_strength(16, SteelSheet(1, 100), SteelSheet(1.75, 100), screws=3)
    assert (found.mode, found.load) == ("tilting+bearing", pytest.approx(3 * (tilting + bearing) / 2))
    held = screw_shear_strength(16, SteelSheet(1, 1000), SteelSheet(2.5, 100))
    assert (held.mode, held.load) == ("bearing", pytest.approx(2.5 * bearing))


def test_aisc_design_example_j_4a():
    assert round(predict("aisc-slip", pretension=28 * KIP).load / KIP, 1) == 19.0
    by_grade = predict("aisc-slip", fastener="A325 bolt", diameter=19.05, surface_class="Class A", fasteners=4)
    assert round(by_grade.load / 4 / KIP, 1) == 19.0
    assert predict("aisc-slip", pretension=100, friction_coefficient=0.4).load == pytest.approx(0.4 * 1.13 * 200)


def test_aisc_tables_j3_1():
    assert [aisc.minimum_pretension("A490", size) for size in (15.9, 16, 38.1)] == pytest.approx(
        [24 * KIP, 114e3, 148 * KIP]
    )
    with pytest.raises(InputError, match="of 18 mm"):
        aisc.minimum_pretension("A325", 18)


@pytest.mark.parametrize(("model", "factor"), [("aisc", 1.2), ("aisc-ultimate", 1.5)])
def test_aisc_gives_each_bolt_the_lesser_of_bearing_and_tear_out(model, factor):
    tear_out, bearing = factor * 15.4 * 8 * 360, 2 * factor * 20 * 8 * 360
    for changes, mode, load in (
        ({}, "tear-out", tear_out),
        ({"end_distance": 80}, "bearing", bearing),
        ({"fasteners": 6, "rows": 3, "pitch": 70}, "tear-out+bearing", 2 * tear_out + 4 * bearing),
        ({"side_thickness": 3}, "tear-out", tear_out * 6 / 8),
    ):
        found = predict(model, **changes)
        assert (found.mode, found.load) == (mode, pytest.approx(load))


def test_ec3_end_bolt_at_the_least_distances():
    """In closed form: αb = 0.4 and k1 = 1.66 give a design value of 30.60 kN."""
    assert round(predict("ec3", fastener_tensile_strength=400).load / 1.25, -1) == 30_600


def test_ec3_sums_a_group_and_heeds_its_limits():
    plate, roomy = 360 * 20 * 8, {"end_distance": 100, "side_distance": 100}
    assert predict("ec3", **roomy).load == pytest.approx(2.5 * plate)
    assert predict("ec3", **roomy, shear_planes=1).load == pytest.approx(1.5 * plate)
    assert predict("ec3", **roomy, fastener_tensile_strength=180).load == pytest.approx(1.25 * plate)
    group = predict("ec3", fasteners=6, rows=2, pitch=66, gauge=66)
    assert group.load == pytest.approx((2 * 1.66 + 2.5) * (0.4 + 0.75) * plate)


@pytest.mark.parametrize(
    ("model", "changes", "doubt"),
    [
        ("ec3", {"fasteners": 4, "rows": 2, "pitch": 48.4, "gauge": 52.8}, None),
        ("ec3", {"fasteners": 2, "pitch": 48}, "least distances"),
        ("ec3", {"hole_diameter": 24, "end_distance": 60, "side_distance": 60}, "oversized"),
        ("aisc", {"hole_diameter": 14}, "less than the bolt's"),
        ("aisc", {"hole_diameter": 19.95}, None),
        ("aisc", {"fasteners": 2, "gauge": 60, "stagger": 30}, "stagger"),
    ],
)
def test_a_joint_that_the_formula_is_not_for_gets_a_warning(model, changes, doubt):
    warnings = MODELS[model].evaluate(BOLTED | changes).warnings
    assert [doubt in text for text in warnings] == [True] * bool(doubt)


@pytest.mark.parametrize("model", ["aisc", "ec3"])
def test_one_plate_does_not_stand_for_a_joint_of_four_shear_planes(model):
    outcome = MODELS[model].evaluate(BOLTED | {"shear_planes": 4, "fasteners": 2, "pitch": 70})
    assert outcome.prediction is None and "4 shear planes" in outcome.out_of_scope
