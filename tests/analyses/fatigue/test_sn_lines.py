import json

import numpy as np
import pyarrow.parquet as pq
import pytest
from matplotlib.legend import Legend

from jointlab import analyses
from jointlab.errors import NotFoundError, UsageError
from jointlab.figures.output import render
from jointlab.workflows.report.fatigue import fatigue_section
from tests.analyses.fatigue.cases import E739, KSI, pairs, write_sheet

LIVES = "stress range [MPa],cycles"


@pytest.fixture
def fitted(sqlite_lab, tmp_path):
    def fit(header, rows, *filters, specimens=False, **options):
        report = sqlite_lab.ingest(write_sheet(tmp_path / "steel" / "lives.csv", header, rows))
        assert not report.refused
        return analyses.fit_sn_lines(sqlite_lab.context, *filters, **options).table(specimens=specimens).rows

    return fit


def test_the_laminate_panel(cli, shared_data):
    panel = shared_data / "fatigue/LaminatePanel.csv"
    assert "--stress range" in cli("ingest", panel, code=1).stderr
    cli("ingest --stress range", panel)
    (row,) = json.loads(cli("fatigue --format json").stdout)
    assert (row["n"], row["n_run_outs"], row["method"]) == (125, 10, "likelihood")
    assert (row["intercept"], row["slope"]) == pytest.approx((46.151, -16.051), abs=5e-4)
    assert row["sigma"] == pytest.approx(0.2269, abs=5e-5)
    assert max(map(len, cli("fatigue").stdout.splitlines())) <= 100


def test_the_fractures(sqlite_lab, shared_data, heard):
    sqlite_lab.ingest(shared_data / "fatigue/fatigue-data-fractures.csv", stress="amplitude")
    (row,) = analyses.fit_sn_lines(sqlite_lab.context).table().rows
    assert (row["n"], row["n_run_outs"], row["stress_low_MPa"]) == (30, 8, 2 * 284.39285)
    assert row["doubts"] == ["run_outs_turn_line"]
    assert heard.about("twice this amplitude")
    failed = sqlite_lab.query("run_out=false")
    slope, _ = np.polyfit(np.log10(failed.stress_range_MPa), np.log10(failed.cycles), 1)
    assert f"{-slope:.3f} log S" in row["warnings"]


def test_two_undescribed_sheets_in_one_folder_are_not_pooled(sqlite_lab, shared_data):
    sqlite_lab.ingest(shared_data / "fatigue", stress="range")
    lines = sqlite_lab.fatigue()
    assert dict(zip(lines.configuration, lines.n, strict=True)) == {
        "LaminatePanel.csv": 125,
        "fatigue-data-fractures.csv": 30,
    }
    assert sqlite_lab.fatigue(by="campaign").n.tolist() == [155]


def test_a_sheet_that_has_grown_is_still_one(fitted):
    fitted(LIVES, pairs()[:3])
    assert [row["n"] for row in fitted(LIVES, pairs())] == [6]


def test_the_e739_example_through_each_store(lab, tmp_path):
    lab.ingest(write_sheet(tmp_path / "e739" / "lives.csv", LIVES, E739))
    (row,) = analyses.fit_sn_lines(lab.context).table().rows
    assert [row[name] for name in ("intercept", "slope", "sigma", "linearity_f")] == pytest.approx(
        [-0.24474, -1.45144, 0.1058, 3.62], rel=1e-3
    )
    published = pq.read_table(lab.publish(tmp_path / "out").path / "fatigue.parquet")
    assert published.to_pylist() == [row]


def test_without_fatigue_tests_the_dataset_keeps_its_schema(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    empty = pq.read_table(sqlite_lab.publish(tmp_path / "out").path / "fatigue.parquet")
    assert (empty.num_rows, len(sqlite_lab.fatigue())) == (0, 0)
    assert fatigue_section(sqlite_lab.context, [], None, "N") is None
    with pytest.raises(NotFoundError):
        sqlite_lab.plot_fatigue()
    sqlite_lab.ingest(write_sheet(tmp_path / "steel" / "lives.csv", LIVES, [(100, 5000)]))
    thin = pq.read_table(sqlite_lab.publish(tmp_path / "out").path / "fatigue.parquet")
    assert (thin.schema, thin["slope"].to_pylist()) == (empty.schema, [None])
    assert "at least 3" in thin["reason"][0].as_py()


def test_a_fixed_slope_and_the_categories(fitted):
    # The failures lie at 10^12 / 1.26, above D (7.2·10^11) and EN 71 (7.2·10^11); the design line lies below both.
    (row,) = fitted(LIVES, pairs(), slope=3)
    assert (row["slope"], row["intercept"], row["slope_low"]) == (-3, pytest.approx(12), None)
    assert row["strength_MPa"] == pytest.approx((1e12 / 2e6) ** (1 / 3))
    names = ("aashto_category", "en_category", "aashto_design_category", "en_design_category")
    assert [row[name] for name in names] == ["D", "71", "E", "63"]


def test_what_parts_a_group_and_what_does_not(fitted, sqlite_lab):
    details = [("a", 12, 0.1), ("a", 20, 0.1), ("a", 12, 0.5), ("b", 12, 0.1)]
    rows = [
        (*life, campaign, thickness + 0.05 * at, ratio + 0.002 * at)
        for campaign, thickness, ratio in details
        for at, life in enumerate(pairs())
    ]
    assert [row["n"] for row in fitted(f"{LIVES},campaign,thickness [mm],R", rows)] == [6] * 4
    assert sqlite_lab.fatigue(by="campaign").n.tolist() == [18, 6]


def test_named_details_stay_apart(fitted):
    rows = fitted(f"{LIVES},configuration", [(*life, name) for name in ("drilled", "punched") for life in pairs()])
    assert [(row["configuration"], row["n"]) for row in rows] == [("drilled", 6), ("punched", 6)]


def test_configurations_that_are_stress_levels_are_joined(fitted):
    (row,) = fitted(f"{LIVES},configuration", [(*life, f"S{life[0]}") for life in pairs()])
    assert (row["slope"], row["doubts"]) == (pytest.approx(-3), ["levels_joined"])


def test_a_run_out_far_below_bends_the_line_with_a_warning(fitted, heard):
    (row,) = fitted(LIVES, [*pairs(), (50, ">1e8")])
    assert row["slope"] < -3.5
    assert "low_run_outs" in row["doubts"]
    assert heard.about("bent by 1 run-out", "12.000 − 3.000 log S")


def test_a_run_out_that_bends_nothing_needs_none(fitted):
    (row,) = fitted(LIVES, [*pairs(), (30, ">2e6")])
    assert (row["slope"], row["doubts"]) == (pytest.approx(-3), [])


def test_unmarked_run_outs_are_suspected(fitted):
    assert "outcome_assumed" in fitted(LIVES, [*pairs(), (80, 2e6), (70, 2e6)])[0]["doubts"]


def test_excluded_simulated_and_incomplete_tests_stay_out(fitted, sqlite_lab, heard):
    rows = [*((*life, "") for life in pairs()), (100, 10, ""), (100, 20, "simulated"), (100, "", "fatigue")]
    fitted(f"{LIVES},kind", rows)
    sqlite_lab.override("T7", exclude=True, reason="failed in the grip")
    (row,) = analyses.fit_sn_lines(sqlite_lab.context, by="campaign").table().rows
    assert (row["n"], row["n_left_out"], row["slope"]) == (6, 2, pytest.approx(-3))
    assert heard.about("1 simulated") and heard.about("no cycles: T9")
    assert sqlite_lab.fatigue().n.tolist() == [6, 1]


def test_chens_net_sections_from_a_load_range(fitted):
    geometries = [(0.625, 3, 3), (1, 3, 3), (0.625, 2, 3), (1, 2, 2)]
    rows = [(25 * (2 * e + 3 * s) * 0.5, 1e5, 0.5, d, e, s, 4) for d, e, s in geometries]
    header = "load range [kip],cycles,thickness [in],diameter [in],edge distance [in],gauge [in],columns"
    tests = sorted(fitted(header, rows, specimens=True), key=lambda row: row["specimen"])
    assert [row["stress_range_MPa"] / KSI for row in tests] == pytest.approx([30.61, 34.88, 31.71, 43.48], abs=0.005)
    assert [row["gross_stress_range_MPa"] / KSI for row in tests] == pytest.approx([25] * 4)


def test_sections(fitted, sqlite_lab):
    header = (
        "load range [kN],cycles,thickness [mm],width [mm],hole [mm],columns,gauge [mm],stagger [mm],pretension [kN]"
    )
    rows = [(200, 1e5, 10, 200, 22, 3, 60, 30, ""), (200, 1e5, 10, 200, 22, 3, 60, 30, 142)]
    fitted(header, [*rows, (200, 1e5, "", 200, 22, 3, 60, 30, "")])

    def stresses(**options):
        tests = sorted(
            analyses.fit_sn_lines(sqlite_lab.context, **options).table(specimens=True).rows,
            key=lambda row: row["specimen"],
        )
        return [row["stress_range_MPa"] or row["left_out"] for row in tests]

    net = pytest.approx(200e3 / 10 / (200 - 3 * 22 + 2 * 30**2 / 240))
    assert stresses() == [net, 100, "a load range, but no main_thickness"]
    assert (stresses(section="gross")[:2], stresses(section="net")[:2]) == ([100, 100], [net, net])
    assert "mixed_sections" in sqlite_lab.fatigue(by="campaign").doubts[0]


def test_a_section_that_cannot_be_had_is_not_passed_over_in_silence(fitted, heard):
    (row,) = fitted(LIVES, pairs(), section="net")
    assert row["section"] == "given" and heard.about("6 tests is used as given", "net section")


@pytest.mark.parametrize(
    "options", [{"slope": 0}, {"slope": float("nan")}, {"survival": 95}, {"section": "x"}, {"by": "colour"}]
)
def test_wrong_options(fitted, options):
    with pytest.raises(UsageError):
        fitted(LIVES, pairs(), **options)


def test_the_report_and_its_diagram(fitted, sqlite_lab):
    fitted(f"{LIVES},configuration", [*((*life, "$\\bad$") for life in pairs()), (100, ">2e6", "thin")])
    section = fatigue_section(sqlite_lab.context, [], None, "us")
    assert any("thin: A line needs" in paragraph for paragraph in section.paragraphs)
    assert "design_strength_psi" in section.tables[1][1].headline
    ((_, figure),) = section.figures
    assert "$\\bad$" in figure.findobj(Legend)[0].get_texts()[0].get_text()
    assert render(figure, "png").startswith(b"\x89PNG")


def test_looking_up_categories_needs_no_store(cli):
    rows = json.loads(cli("categories D Ep 112 --stress-range 29.1ksi --cycles 2,000,000 --format json").stdout)
    assert [row["category"] for row in rows] == ["D", "E'", "112"]
    assert (round(rows[0]["life"]), rows[2]["stress_range_MPa"]) == (89_278, pytest.approx(112))
    (row,) = json.loads(cli("categories B --stress-range 100 --format json").stdout)
    assert (row["life"], row["infinite_life"]) == (None, True)
    cli("categories --stress-range 3kN", code=2)
    assert "--cycles: it cannot be 0" in cli("categories --cycles 0", code=2).stderr
