import pytest
from hypothesis import given
from hypothesis import strategies as st

from jointlab.errors import InputError
from jointlab.models.design import MODELS
from jointlab.models.design.nds import dowel_bearing_strength, yield_loads
from jointlab.models.design.timber import Bearing
from jointlab.units import INCH, KGF, LBF, PSI

KGF_PER_CM2 = KGF / 100
BOLT = 45_000 * PSI


def reduction_term(mode, angle):
    """Rd of NDS Table 12.3.1B from 1/4 in up. The examples print the yield load over it."""
    return {"Im": 4.0, "Is": 4.0, "II": 3.6}.get(mode, 3.2) * (1 + 0.25 * angle / 90)


def design_values(diameter, main, side, angle, planes=1):
    """Z in lb of each mode, from inches and psi."""
    members = (Bearing(length * INCH, strength * PSI) for length, strength in (main, side))
    loads = yield_loads(diameter * INCH, BOLT, *members, planes)
    return {mode: load / LBF / reduction_term(mode, angle) for mode, load in loads.items()}


@pytest.mark.parametrize(
    ("main", "side", "angle", "printed"),
    [
        (4800, 4800, 0, (900, 900, 414, 550, 550, 663)),
        (4800, 2550, 90, (720, 383, 250, 380, 324, 442)),
        (2550, 2550, 90, (383, 383, 176, 289, 289, 387)),
    ],
)
def test_awc_technical_report_12_example_3_1(main, side, angle, printed):
    found = design_values(0.5, (1.5, main), (1.5, side), angle)
    assert list(found) == ["Im", "Is", "II", "IIIm", "IIIs", "IV"]
    # The report rounds halves up: its 383 is 382.5.
    assert list(found.values()) == pytest.approx(printed, abs=0.6)


ALONG, ACROSS, A36 = 5600, 3150, 87_000


@pytest.mark.parametrize(
    ("planes", "main", "side", "angle", "printed"),
    [
        (1, (1.5, ALONG), (1.5, ALONG), 0, 480),
        (1, (1.5, ALONG), (1.5, ACROSS), 90, 300),
        (1, (1.5, ACROSS), (1.5, ACROSS), 90, 220),
        (1, (3.5, ALONG), (1.5, ALONG), 0, 610),
        (1, (3.5, ALONG), (1.5, ACROSS), 90, 370),
        (1, (3.5, ACROSS), (1.5, ACROSS), 90, 330),
        (1, (3.5, ALONG), (3.5, ALONG), 0, 720),
        (1, (3.5, ALONG), (3.5, ACROSS), 90, 490),
        (1, (3.5, ACROSS), (3.5, ACROSS), 90, 430),
        (1, (1.5, ALONG), (0.25, A36), 0, 580),
        (1, (1.5, ACROSS), (0.25, A36), 90, 310),
        (2, (1.5, ALONG), (0.25, A36), 0, 1050),
        (2, (1.5, ACROSS), (0.25, A36), 90, 470),
        (2, (1.5, ALONG), (1.5, ALONG), 0, 1050),
        (2, (1.5, ALONG), (1.5, ACROSS), 90, 730),
    ],
)
def test_nds_tables_12a_12b_12g_and_12f(planes, main, side, angle, printed):
    assert round(min(design_values(0.5, main, side, angle, planes).values()), -1) == printed


def test_caltrans_falsework_manual_example_d_13():
    along, inclined = (dowel_bearing_strength(0.5, 0.625 * INCH, angle) / PSI for angle in (0, 50))
    assert inclined == pytest.approx(3551, abs=1)
    found = design_values(0.625, (12, 3551), (1.5, along), 50, planes=2)
    assert found.pop("Im") == pytest.approx(5846, abs=1)
    assert [round(load) for load in found.values()] == [2305, 1389, 1731]


CASES = ((12.7, 0), (12.7, 90), (15.9, 90), (19.1, 90))
INCH_CASES = ((12.7, 0), (12.7, 90), (15.875, 90), (19.05, 90))


def test_kim_and_lee_table_4():
    """In kgf/cm², at their 0.07 to the psi; the true 0.0703 gives about 0.4% more."""
    found = [dowel_bearing_strength(0.45, diameter, angle) for diameter, angle in CASES]
    assert [round(0.07 * strength / PSI) for strength in found] == [353, 190, 170, 155]
    assert [round(strength / KGF_PER_CM2, 1) for strength in found] == [354.3, 190.5, 170.3, 155.4]


def test_kim_and_lee_table_3():
    """Likewise, but from the NDS table, which is rounded to 50 psi."""
    tabled = [50 * round(dowel_bearing_strength(0.5, diameter, angle) / PSI / 50) for diameter, angle in INCH_CASES]
    assert [(7 * psi + 50) // 100 for psi in tabled] == [392, 221, 196, 182]


def test_a_small_dowel_bears_alike_in_every_direction():
    assert dowel_bearing_strength(0.5, 4, 90) == dowel_bearing_strength(0.5, 4) == pytest.approx(4650 * PSI, rel=0.005)


@given(*[st.floats(5, 200)] * 4, st.floats(3, 30))
def test_single_shear_does_not_care_which_member_is_the_main(t1, f1, t2, f2, diameter):
    one = yield_loads(diameter, BOLT, Bearing(t1, f1), Bearing(t2, f2))
    swapped = yield_loads(diameter, BOLT, Bearing(t2, f2), Bearing(t1, f1))
    assert [swapped[mode] for mode in ("Is", "Im", "II", "IIIs", "IIIm", "IV")] == pytest.approx(list(one.values()))


TABLE_12A = {
    "diameter": 12.7,
    "fastener_yield_strength": BOLT,
    "shear_planes": 1,
    "fasteners": 1,
    "load_angle": 0,
    **{f"{member}_material": "Douglas fir" for member in ("main", "side")},
    **{f"{member}_thickness": 1.5 * INCH for member in ("main", "side")},
    **{f"{member}_specific_gravity": 0.5 for member in ("main", "side")},
}
STEEL_SIDES = {"side_material": "steel", "side_thickness": 6.35, "side_specific_gravity": None}


@pytest.mark.parametrize(
    ("changes", "mode", "z_times_rd"),
    [
        ({}, "II", 483.2 * 3.6),
        ({"fasteners": 3}, "II", 3 * 483.2 * 3.6),
        # Im has the least Z, 1050 lb, but IIIs yields first: it is reduced by less.
        ({"shear_planes": 2}, "IIIs", 1230 * 3.2),
        (STEEL_SIDES, "II", 582.9 * 3.6),
        (STEEL_SIDES | {"side_tensile_strength": 58_000 * PSI}, "II", 582.9 * 3.6),
        (STEEL_SIDES | {"shear_planes": 2}, "Im", 1050 * 4),
    ],
)
def test_a_specimen_gets_the_unreduced_load_of_its_whole_joint(changes, mode, z_times_rd):
    prediction = MODELS["nds"].evaluate(TABLE_12A | changes).prediction
    assert (prediction.mode, prediction.load) == (mode, pytest.approx(z_times_rd * LBF, rel=3e-4))


def test_round_a_steel_core_the_load_angle_is_that_of_the_wooden_sides():
    core = {"main_material": "S355", "main_thickness": 10, "shear_planes": 2, "load_angle": 90, "side_thickness": 10}
    prediction = MODELS["nds"].evaluate(TABLE_12A | core).prediction
    assert (prediction.mode, prediction.load) == ("Is", pytest.approx(2 * 12.7 * 10 * 3158 * PSI, rel=1e-3))


def test_wooden_sides_are_along_their_grain_unless_the_sheet_says_otherwise():
    across = TABLE_12A | {"load_angle": 90}
    assumed, told = (MODELS["nds"].evaluate(across | own) for own in ({}, {"side_load_angle": 90}))
    assert "side_load_angle" in assumed.assumptions[0] and not told.assumptions
    assert assumed.prediction.load == pytest.approx(298.4 * 4.5 * LBF, rel=0.003)
    assert told.prediction.load == pytest.approx(217.5 * 4.5 * LBF, rel=0.003)


def test_every_missing_field_is_named_at_once():
    lacking = dict.fromkeys(("fastener_yield_strength", "main_specific_gravity", "side_thickness", "shear_planes"))
    outcome = MODELS["nds"].evaluate(TABLE_12A | lacking)
    assert outcome.prediction is None and set(outcome.missing) == set(lacking)


def test_input_out_of_range_is_refused_with_its_value():
    with pytest.raises(InputError, match=r"specific gravity .* -0\.4"):
        dowel_bearing_strength(-0.4, 12.7)
    assert "3 shear planes" in MODELS["nds"].evaluate(TABLE_12A | {"shear_planes": 3}).out_of_scope


def test_a_screw_yields_on_its_root_diameter():
    """The American Wood Council's example E2.4: a No. 10 wood screw in double shear, 561 lbf before reduction."""
    pine = {
        f"{member}_{name}": value
        for member in ("main", "side")
        for name, value in (("material", "pine"), ("specific_gravity", 0.55))
    }
    sizes = {"diameter": 0.19, "root_diameter": 0.152, "main_thickness": 3, "side_thickness": 1.31}
    screw = pine | {name: inches * INCH for name, inches in sizes.items()}
    screw |= {"fastener": "wood screw", "shear_planes": 2, "fastener_yield_strength": 80_000 * PSI}
    assert MODELS["nds"].evaluate(screw).prediction.load == pytest.approx(561 * LBF, rel=0.002)
    assert "root_diameter" in MODELS["nds"].evaluate(screw | {"root_diameter": 6}).out_of_scope
