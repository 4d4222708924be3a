import statistics

import pyarrow.parquet as pq
import pytest

from jointlab import analyses
from jointlab.errors import UsageError
from jointlab.units import LBF, PSI
from tests.analyses.design.stores import GFRP, SIMULATED, TIMBER, ingest_sheet
from tests.campaign import KNEES, offset_yield

TABLE_4 = {
    "S20E30": (41.3, 19.5, "cleavage", 0.47),
    "DS20E30": (43.4, 19.5, "cleavage", 0.45),
    "S40E40": (47.9, 40.6, "shear-out", 0.85),  # printed as 40.5
    "S40E40P30": (75.5, 48.2, "net-section", 0.64),
    "S40E40P50": (78.1, 64.3, "net-section", 0.82),
}


@pytest.fixture
def gfrp(sqlite_lab):
    sqlite_lab.ingest(GFRP)
    return sqlite_lab


def test_the_sample_campaign_gives_tajeunas_table_4(lab):
    lab.ingest(GFRP)
    found = {
        row.configuration: (
            round(row.tested_load_kN, 1),
            round(row.predicted_load_kN, 1),
            row.predicted_mode,
            round(row.predicted_over_tested, 2),
        )
        for row in lab.compare(by="configuration", units="kN").itertuples()
    }
    assert found == TABLE_4


def test_a_row_holds_both_loads_both_modes_and_each_modes_strength(gfrp):
    (row,) = analyses.compare_models(gfrp.context, "specimen=S20E30-3").table().rows
    assert (row["campaign"], row["configuration"], row["model"]) == ("gfrp-tajeuna", "S20E30", "asce-frp")
    assert (row["tested_load_N"], row["tested_result"]) == (39_350, "peak_load")
    assert (row["predicted_mode"], row["observed_mode"], row["modes_agree"]) == ("cleavage", "net-section", False)
    assert row["predicted_over_tested"] == pytest.approx(19.48 / 39.35, abs=1e-3)
    modes = {name: round(value, -2) for name, value in row.items() if name.startswith("mode_")}
    assert modes == {
        "mode_net_section_N": 35_500,
        "mode_shear_out_N": 28_800,
        "mode_cleavage_N": 19_500,
        "mode_bearing_N": 49_400,
    }


def test_the_rows_of_modes_say_which_count_and_which_governs(gfrp):
    rows = analyses.compare_models(gfrp.context, "specimen=S40E40-1", modes=True).table().rows
    assert [row["equation"] for row in rows if not row["counted"]] == ["6", "7"]
    assert [(row["mode"], round(row["strength_N"], -2)) for row in rows if row["governs"]] == [("shear-out", 40_600)]


def test_bias_and_scatter_leave_out_excluded_specimens(gfrp):
    gfrp.override("S40E40-4", exclude=True, reason="test")
    ratios = [load / 40.574 for load in (50.48, 48.96, 48.56, 50.05)]
    (row,) = analyses.compare_models(gfrp.context, "configuration=S40E40", by="model").table().rows
    assert (row["n"], row["n_excluded"], row["mode_agreement"]) == (4, 1, 1)
    assert row["bias"] == pytest.approx(statistics.mean(ratios), rel=1e-4)
    assert row["scatter"] == pytest.approx(statistics.stdev(ratios) / statistics.mean(ratios))


def test_predicted_against_observed_modes(gfrp):
    rows = analyses.compare_models(gfrp.context, "configuration=S20E30", by="predicted_mode,observed_mode").table().rows
    assert {row["observed_mode"]: row["n"] for row in rows} == {"cleavage": 4, "net-section": 2, "shear-out": 1}


def test_simulations_are_counted_apart(gfrp, tmp_path):
    ingest_sheet(gfrp, tmp_path, "rows,s_over_d,e_over_d,peak_load [kN]\n1,2,3,40.2\n1,4,4,49.7\n", **SIMULATED)
    assert {row["kind"]: row["n"] for row in analyses.compare_models(gfrp.context, by="model").table().rows} == {
        "joint": 25,
        "simulated": 2,
    }
    first, _ = analyses.compare_models(gfrp.context, "kind=simulated").table().rows
    assert first["predicted_load_N"] == pytest.approx(19_480, rel=0.01)
    assert any("hole_diameter" in text for text in first["assumptions"])


def test_minimum_geometry(gfrp):
    rows = analyses.check_geometry(gfrp.context, "configuration=S40E40P30").table().rows
    assert [row["manual"] for row in rows if row["meets"]] == ["Creative Pultrusions"]
    assert (rows[0]["too_small"], rows[0]["min_pitch_mm"], rows[0]["min_gauge_mm"]) == (["pitch"], 50.8, None)


def test_timber_is_set_against_the_offset_yield(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign, fields=TIMBER)
    sqlite_lab.fit()
    ec5, nds = analyses.compare_models(sqlite_lab.context, "specimen=A-1").table().rows
    assert (nds["predicted_mode"], nds["predicted_load_N"]) == ("Im", pytest.approx(12.7 * 10 * 5600 * PSI))
    assert (nds["tested_result"], nds["tested_load_N"]) == (
        "yield_load",
        pytest.approx(offset_yield(KNEES["A-1"], 12.7), rel=0.01),
    )
    assert ec5["predicted_stiffness_N_per_mm"] == pytest.approx(2 * 560**1.5 * 12.7 / 23)
    assert ec5["tested_stiffness_N_per_mm"] == pytest.approx(10_000, rel=0.01)


def test_another_yield_than_the_offset_or_none_yet_is_said(sqlite_lab, campaign, heard):
    sqlite_lab.ingest(campaign, fields=TIMBER)
    row = analyses.compare_models(sqlite_lab.context, model="nds", recipe="en-12512").table().rows[0]
    assert row["stale"] and row["predicted_load_N"] and row["predicted_over_tested"] is None
    assert heard.about("stale") and heard.about("No yield_load") and heard.about("not the 5% offset")


def test_a_missing_field_is_named_in_each_row_and_once_aloud(sqlite_lab, campaign, heard):
    sqlite_lab.ingest(campaign, fields={name: TIMBER[name] for name in TIMBER if name != "fastener_yield_strength"})
    rows = analyses.compare_models(sqlite_lab.context).table().rows
    assert [(row["predicted_load_N"], row["missing"]) for row in rows] == [(None, ["fastener_yield_strength"])] * 8
    assert len(heard.about("fastener_yield_strength")) == 1

    assumed = (
        analyses.compare_models(sqlite_lab.context, model="nds", assume={"fastener_yield_strength": "45 ksi"})
        .table()
        .rows[0]
    )
    assert assumed["mode_IV_N"] == pytest.approx(2 * 0.25 * (5600 * 45_000 / 3) ** 0.5 * LBF)
    assert assumed["assumptions"] == ["fastener_yield_strength is assumed to be 310.264 MPa."]
    assert sqlite_lab.query().fastener_yield_strength_MPa.isna().all()


def test_a_length_that_is_assumed_unknown_does_not_come_back_through_its_ratio(gfrp):
    (row,) = analyses.compare_models(gfrp.context, "specimen=S20E30-1", assume={"end_distance": ""}).table().rows
    assert (row["predicted_load_N"], row["missing"]) == (None, ["end_distance"])


def test_a_specimen_without_a_model_says_why(sqlite_lab, tmp_path):
    sheet = (
        "specimen,kind,main_material,peak_load [N]\na,,,900\nb,,kryptonite,900\nc,,concrete,900\nd,embedment,oak,900\n"
    )
    ingest_sheet(sqlite_lab, tmp_path, sheet)
    a, b, c = analyses.compare_models(sqlite_lab.context).table().rows
    assert (a["model"], a["missing"]) == (None, ["main_material"])
    assert "kryptonite" in b["out_of_scope"] and "concrete" in c["out_of_scope"]


EMBEDMENT = """specimen,kind,main_material,diameter [mm],main_thickness [mm],load_angle [deg],yield_load [N]
e1,embedment,Larch,10,20,0,5800
e2,embedment,Larch,10,20,0,6200
e3,embedment,Larch,10,20,90,2000
e4,embedment,Larch,16,20,0,99000
e5,embedment,oak,10,20,0,99000
e6,embedment,Larch,10,20,0,99000
"""


def test_embedment_tests_give_the_bearing_strength(lab, tmp_path):
    ingest_sheet(lab, tmp_path, EMBEDMENT, "embedment")
    lab.override("e6", exclude=True, reason="test")
    joints = (
        "specimen,diameter [mm],load_angle [deg],main_bearing_strength [MPa]\na,10,0,\nb,10,45,\nc,10,0,50\nd,12.7,0,\n"
    )
    ingest_sheet(lab, tmp_path, joints, **TIMBER)
    rows = analyses.compare_models(lab.context, "campaign=own", model="nds").table().rows
    assert [row["mode_Im_N"] for row in rows] == pytest.approx([3000, 1500, 5000, 127 * 5600 * PSI])
    assert "main_bearing_strength is the mean of 2 embedment tests in embedment." in rows[0]["assumptions"]

    ingest_sheet(lab, tmp_path, EMBEDMENT.splitlines()[0] + "\nown,embedment,larch,10,20,0,8000\n")
    assert analyses.compare_models(lab.context, "specimen=a", model="nds").table().rows[0][
        "mode_Im_N"
    ] == pytest.approx(4000)


def test_a_sheets_own_columns_reach_the_models(sqlite_lab, tmp_path, heard):
    header = "specimen,diameter [mm],load_angle [deg],side_load_angle [deg],"
    header += "fastener_tensile_strength [ksi],predrilled,withdrawal_capacity"
    ingest_sheet(sqlite_lab, tmp_path, f"{header}\na,12.7,0,90,60,yes,3\n", **TIMBER)
    ec5, nds = analyses.compare_models(sqlite_lab.context).table().rows
    assert nds["mode_Is_N"] == pytest.approx(2 * 1270 * 3158 * PSI, rel=1e-3)
    assert not any("fastener_tensile_strength" in text for text in ec5["assumptions"])
    assert heard.about("withdrawal_capacity is not used", "[N]")


@pytest.mark.parametrize(
    "options",
    [
        {"model": "nsd"},
        {"by": "nothing"},
        {"by": "model", "modes": True},
        {"assume": {"peak_load": 5}},
        {"assume": {"colour": "red"}},
        {"assume": {"friction_coefficient": "high"}},
        {"assume": {"diameter": -1}},
    ],
)
def test_a_wrong_request_is_refused(gfrp, options):
    with pytest.raises(UsageError):
        gfrp.compare(**options)


def test_the_published_comparisons_keep_their_schema(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    empty = pq.read_table(sqlite_lab.publish(tmp_path / "out").path / "comparisons.parquet")
    sqlite_lab.ingest(GFRP)
    full = pq.read_table(sqlite_lab.publish(tmp_path / "out").path / "comparisons.parquet")
    assert full.schema.equals(empty.schema, check_metadata=True)
    assert full.schema.field("predicted_load_N").metadata[b"unit"] == b"N"
    assert full["predicted_over_tested"].to_pylist() == [
        row["predicted_over_tested"] for row in analyses.compare_models(sqlite_lab.context).table().rows
    ]


def test_aisi_on_the_real_screws(sqlite_lab, shared_data):
    logs = shared_data / "screws" / "logs"
    sqlite_lab.ingest(sorted(logs.glob("tao-3333-08-M*")), sheet=logs / "specimens.csv", campaign="screws")
    sqlite_lab.fit()
    rows = analyses.compare_models(sqlite_lab.context, model="aisi").table().rows
    assert [row["predicted_load_N"] for row in rows] == pytest.approx([4.2 * (0.9**3 * 4.2) ** 0.5 * 376] * 3)
    assert [row["tested_load_N"] for row in rows] == list(sqlite_lab.query().peak_load_N)


@pytest.mark.parametrize(
    ("filters", "assume", "is_warned"),
    [
        ([], {}, True),
        (["ET_over_EL=0.8"], {}, True),
        ([], {"main_tensile_strength": 166}, True),
        (["ET_over_EL=0.8"], {"main_tensile_strength": 166}, False),
    ],
)
def test_plates_of_two_materials_that_share_their_strengths(sqlite_lab, tmp_path, heard, filters, assume, is_warned):
    rows = "".join(f"{ratio},1,2,{end},40\n" for ratio in (0.2, 0.8) for end in (3, 4))
    ingest_sheet(sqlite_lab, tmp_path, "ET_over_EL,rows,s_over_d,e_over_d,peak_load [kN]\n" + rows, **SIMULATED)
    analyses.compare_models(sqlite_lab.context, filters, assume=assume).table()
    assert bool(heard.about("one set of strengths for every ET_over_EL")) == is_warned


def test_embedment_tests_among_joints_are_not_averaged_in_silence(sqlite_lab, tmp_path, heard):
    rows = "a,joint,10,900\nb,embedment,10,400\nc,joint,12,1100\nd,embedment,12,600\n"
    ingest_sheet(sqlite_lab, tmp_path, "specimen,kind,diameter [mm],peak_load [N]\n" + rows)
    analyses.summarise(sqlite_lab.context, by="diameter").table()
    analyses.regress(sqlite_lab.context, "peak_load", on="diameter").table()
    assert len(heard.about("mixes embedment and joint tests")) == 2
