import json
import math

import pandas as pd
import pytest

from jointlab import NotFoundError, UsageError, analyses
from tests.campaign import KNEES, peak, write_log

SHEET = """specimen,configuration,kind,peak_load [kN],failure_mode
C-1,C,joint,107.677,Net section
C-2,C,joint,108.960,"net-section, then cleavage"
C-3,C,joint,116.123,Cleavage
C-4,C,joint,80.233,Type Q
C-5,C,joint,106.146,net section
C-6,C,joint,104.668,
C-7,C,joint,104.235,
C-model,C,simulated,500,bearing
D-1,D,joint,85,
D-2,D,joint,100,
D-3,D,joint,115,
E-1,E,joint,50,
"""


@pytest.fixture
def plates(sqlite_lab, tmp_path):
    (sheet := tmp_path / "plates.csv").write_text(SHEET)
    sqlite_lab.ingest(sheet=sheet, campaign="plates")
    return sqlite_lab


def by_configuration(lab, units="N", **options):
    return {row["configuration"]: row for row in analyses.summarise(lab.context, **options).table(units).rows}


def test_characteristic_values_in_the_units_asked_or_the_reason(plates):
    _, three, one = by_configuration(plates, units="kN").values()
    assert three["peak_load_kN_en1990"] == pytest.approx(100 - 3.37 * 15)
    assert three["peak_load_kN_d2915"] == pytest.approx(100 - 3.152 * 15, abs=0.01)
    logs = pd.Series([85, 100, 115]).map(math.log)
    assert three["peak_load_kN_en14358"] == pytest.approx(math.exp(logs.mean() - 3.152 * logs.std()), abs=0.01)
    assert three["peak_load_kN_en14358_reason"] is None
    assert (three["peak_load_kN_d7290"], three["peak_load_kN_d7290_reason"]) == (None, "needs n ≥ 10, has 3")
    assert (one["peak_load_kN_en14358"], one["peak_load_kN_en14358_reason"]) == (None, "needs n ≥ 3, has 1")
    assert three["yield_load_kN_en1990_reason"] == "needs n ≥ 3, has 0"


def test_an_outlier_is_named_and_kept(plates, heard):
    row = by_configuration(plates)["C"]
    assert (row["peak_load_N_outliers"], row["n"]) == (["C-4"], 7)
    assert row["peak_load_N_mean"] == pytest.approx(728_042 / 7)
    assert heard.about("Outliers in peak load", "C-4")
    assert by_configuration(plates, by="configuration")["C"]["peak_load_N_outliers"] == ["plates/C-4"]


def test_failure_modes_are_counted_among_the_specimens_in_the_statistics(plates):
    row = by_configuration(plates)["C"]
    assert (row["failure_mode_n"], row["failure_mode_counts"]) == (5, ["net-section:3", "cleavage:2", "type-q:1"])
    plates.override("C-4", exclude=True, reason="damaged")
    assert by_configuration(plates)["C"]["failure_mode_counts"] == ["net-section:3", "cleavage:2"]


def test_they_are_published(plates, tmp_path):
    published = pd.read_parquet(plates.publish(tmp_path / "out").path / "configurations.parquet")
    assert published["peak_load_N_en1990"][1] == pytest.approx(100_000 - 3.37 * 15_000)
    assert list(published["peak_load_N_outliers"][0]) == ["C-4"]
    assert published["peak_load_N_d7290"].dtype == float


def test_three_real_replicates_that_no_test_can_sort_are_still_pointed_at(sqlite_lab, shared_data, heard):
    logs = shared_data / "screws" / "logs"
    sqlite_lab.ingest(sorted(logs.glob("tao-9733-08-M*")), fields={"configuration": "odd", "diameter": 4.2})
    sqlite_lab.fit()
    row = by_configuration(sqlite_lab)["odd"]
    assert (row["n"], row["peak_load_N_outliers"], "peak_load" in row["wide_scatter"]) == (3, [], True)
    assert heard.about("peak load scatters by more than 30% in odd")
    sqlite_lab.predict("odd")
    assert heard.about("more than the tests' mean peak")


def test_the_mean_curve_of_each_configuration(lab, campaign):
    lab.ingest(campaign)
    frame = lab.mean_curve(points=13, units="kN").set_index(["configuration", "disp_mm"])
    for name in "AB":
        low, high = (peak(KNEES[f"{name}-{number}"]) / 1000 for number in (1, 2))
        end = frame.loc[name].iloc[-1]
        assert [end[f"load_kN_{what}"] for what in ("min", "mean", "max", "sd")] == pytest.approx(
            [low, (low + high) / 2, high, (high - low) / 2**0.5], rel=1e-3
        )
    assert frame["load_kN_low"].isna().all()


def test_curves_are_averaged_from_their_origins_without_the_excluded(sqlite_lab, campaign):
    shifted = pd.read_csv(write_log(campaign / "A-2.csv", KNEES["A-1"]))
    shifted["Displacement (mm)"] += 3
    (-shifted).to_csv(campaign / "A-2.csv", index=False)
    sqlite_lab.ingest(campaign)
    assert sqlite_lab.mean_curve("configuration=A")["load_N_sd"].max() < 50
    sqlite_lab.override("B-1", exclude=True, reason="knot")
    assert set(sqlite_lab.mean_curve(by="campaign")["n"]) == {3}


def test_a_short_curve_ends_the_mean_and_is_named(sqlite_lab, campaign, heard):
    pd.read_csv(campaign / "A-1.csv").head(201).to_csv(campaign / "A-1.csv", index=False)
    sqlite_lab.ingest(campaign)
    assert sqlite_lab.mean_curve("configuration=A")["disp_mm"].max() == pytest.approx(4, abs=0.01)
    assert heard.about("ends with timber/A-1")


def test_no_mean_curve_without_curves(plates):
    with pytest.raises(NotFoundError, match="usable curve"):
        plates.mean_curve()
    with pytest.raises(UsageError, match="1 points"):
        plates.mean_curve(points=1)


def test_the_commands(cli, campaign, tmp_path):
    cli("ingest", campaign)
    cli("fit")
    rows = json.loads(cli("mean-curve --by campaign --points 3 --format json --plot mean.svg").stdout)
    assert [row["load_N_low"] < row["load_N_mean"] < row["load_N_high"] for row in rows[1:]] == [True, True]
    assert "95% confidence band" in (tmp_path / "working" / "mean.svg").read_text()
    assert "needs n ≥ 3, has 2" in cli("summary --columns configuration,peak_load_en14358_reason").stdout
    assert max(len(line) for command in ("summary", "mean-curve") for line in cli(command).stdout.splitlines()) <= 100
