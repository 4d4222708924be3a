import datetime
import statistics

import numpy as np
import pytest

from jointlab import UsageError, analyses
from tests.campaign import KNEES, peak, rows

SHEET = """\
specimen,configuration,diameter_mm,load_angle_deg,end_distance_mm,tested_on,failure_mode,batch,glued,slot [in]
A-1,S40E40,12.7,0,38.1,2024-03-01,"Net-section, then shear",9,yes,1
A-2,S40E30,12.7,45,25.4,2024-04-01,bearing,10,no,2
B-1,S20,19.05,90,76.2,,block shear,10,no,
B-2,S20,19.1,90,,,,,,
"""
MATCHES = {
    "diameter=12.7": "A-1 A-2",
    "diameter=0.75in": "B-1",
    "Diameter_MM>=19.05": "B-1 B-2",
    "diameter_in=0.5": "A-1 A-2",
    "diameter>19.05": "B-2",
    "diameter<3/4in": "A-1 A-2",
    "diameter=0.6..0.75in": "B-1",
    "e_over_d=3..": "A-1 B-1",
    "e_over_d=..3": "A-1 A-2",
    "e_over_d!=3": "A-2 B-1 B-2",
    "e_over_d=null": "B-2",
    "e_over_d=*": "A-1 A-2 B-1",
    "load_angle=0,90": "A-1 B-1 B-2",
    "configuration=s40*": "A-1 A-2",
    "configuration!=S40*": "B-1 B-2",
    "specimen=?-1": "A-1 B-1",
    "specimen=A_1": "",
    "peak_load=16..26kN": "A-2 B-1",
    "peak_load_kN>26": "B-2",
    "tested_on=2024-03-15..": "A-2",
    "failure_mode=shear": "A-1",
    "failure_mode=Net-section, then shear": "A-1",
    "failure_mode=shear-out": "A-1",
    "failure_modes=": "B-2",
    "batch>9": "A-2 B-1",
    "glued=true": "A-1",
    "slot=50.8": "A-2",
    "kind=joint": "A-1 A-2 B-1 B-2",
    "needs_review=true": "",
    "recipe=astm*": "A-1 A-2 B-1 B-2",
    "id=2": "A-2",
    "id!=2..3": "A-1 B-2",
    "id=1.5..3.5": "A-2 B-1",
    "id=2.5": "",
    "id>2": "B-1 B-2",
    "id>2.5": "B-1 B-2",
    "id>=2": "A-2 B-1 B-2",
    "id<2": "A-1",
    "id<2.5": "A-1 A-2",
    "id<=2": "A-1 A-2",
    "id=-1e12..1e12": "A-1 A-2 B-1 B-2",
}


@pytest.fixture
def filled(lab, campaign):
    (campaign / "specimens.csv").write_text(SHEET)
    assert not lab.ingest(campaign).refused
    lab.fit()
    return lab


def test_filters(filled):
    assert {text: " ".join(rows(filled, text)) for text in MATCHES} == MATCHES


def test_bad_filters_name_the_way_out(filled):
    hints = {
        "diamter=12": "Did you mean diameter",
        "diameter": "FIELD=VALUE",
        "diameter=3kN": "not a unit of length",
        "diameter=nan": "not a number",
        "diameter=9..3": "backwards",
        "flags=no_diamter": "no_diameter",
        "notes>3": "Use =",
        "tested_on=1/2/24": "2024-03-31",
    }
    for text, hint in hints.items():
        with pytest.raises(UsageError, match=hint):
            filled.query(text)


def test_columns_sort_paging_and_units(filled):
    table = analyses.list_specimens(
        filled.context, columns="specimen,peak_load,diameter", sort="-batch,peak_load", limit=2, offset=1
    ).table("us")
    assert table.total == 4
    assert table.rows == [
        {"specimen": name, "peak_load_lbf": pytest.approx(peak(KNEES[name]) * 0.2248089), "diameter_in": diameter}
        for name, diameter in (("B-1", 0.75), ("A-1", 0.5))
    ]


def test_frames_are_typed_even_when_empty(filled):
    frame = filled.query()
    assert frame.tested_on[0] == datetime.date(2024, 3, 1)
    assert (frame.batch.dtype, frame.slip_load_N.dtype) == ("Int64", "float64")
    assert filled.query("diameter=1").yield_load_N.dtype == "float64"


def test_summary_statistics(filled):
    (row,) = analyses.summarise(filled.context, "load_angle=90", by="load_angle").table("kN").rows
    peaks = [peak(KNEES[name]) / 1000 for name in ("B-1", "B-2")]
    assert (row["load_angle_deg"], row["n"], row["peak_load_kN_n"]) == (90, 2, 2)
    assert row["peak_load_kN_mean"] == pytest.approx(statistics.mean(peaks))
    assert row["peak_load_kN_sd"] == pytest.approx(statistics.stdev(peaks))
    assert row["peak_load_kN_cov"] == pytest.approx(statistics.stdev(peaks) / statistics.mean(peaks))


def test_pooling_weighs_specimens_not_points(sqlite_lab, tmp_path):
    (folder := tmp_path / "laws").mkdir()
    for name, strength, points in (("few", 8_000, 200), ("many", 12_000, 8_000)):
        disp = np.linspace(0, 6, points)
        table = np.column_stack([disp, -strength * (10 ** (-0.2 * disp) - 1)])
        np.savetxt(folder / f"{name}.csv", table, delimiter=",", header="Displacement (mm),Force (N)", comments="")
    sqlite_lab.ingest(folder)
    sqlite_lab.fit()
    (row,) = analyses.summarise(sqlite_lab.context).table().rows
    assert (row["A_N"], row["B_per_mm"]) == pytest.approx((-10_000, -0.2), rel=0.02)


def test_simulations_stay_out_of_test_statistics_unless_asked(filled, heard):
    filled.edit("B-2", {"kind": "simulated"})
    assert filled.summary("configuration=S20").n.tolist() == [1]
    assert heard.about("1 simulated specimen")
    assert filled.summary("configuration=S20", "kind=joint,simulated").n.tolist() == [2]


def test_words_match_in_any_case_and_a_list_may_be_long(filled):
    filled.edit("B-2", {"failure_mode": "yield mode IIIs"})
    assert list(rows(filled, "failure_modes=mode-IIIs")) == list(rows(filled, "failure_mode=IIIs")) == ["B-2"]
    names = ",".join(["A-2", *map(str, range(1100))])
    assert list(rows(filled, f"specimen={names}")) == ["A-2"]
    assert list(rows(filled, f"specimen!={names}")) == ["A-1", "B-1", "B-2"]


def test_the_remedy_for_stale_results_names_the_recipe(sqlite_lab, campaign, heard):
    sqlite_lab.ingest(campaign)
    sqlite_lab.query()
    assert heard.messages[-1].endswith("Run jointlab fit.")
    sqlite_lab.query(recipe="en-12512")
    assert heard.messages[-1].endswith("with the same --recipe.")
