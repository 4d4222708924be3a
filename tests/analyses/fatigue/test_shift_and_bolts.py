import json
from pathlib import Path

import pytest

from jointlab import analyses
from jointlab.errors import NotFoundError, UsageError
from tests.analyses.fatigue.cases import KSI, add_paths, write_paths, write_sheet


def test_chens_example_from_the_command_line(cli, tmp_path):
    open_hole, bolted = write_paths(tmp_path)
    cli("stress-path --campaign models open", open_hole)
    assert "--campaign" in cli("stress-path bolted", bolted, code=1).stderr
    cli("stress-path --campaign models bolted", bolted)
    result = cli("shift open bolted --nominal 29.1ksi --units us --format json --plot shift.svg")
    (row,) = json.loads(result.stdout)
    assert (row["distance_in"], row["delta_stress_psi"], row["shifted_stress_psi"]) == pytest.approx(
        (0.3, 19700, 48800)
    )
    assert (round(row["cycles"]), row["category"], row["next_category"]) == (89_278, "B'", "B")
    assert "finite life only" in result.stderr
    assert Path("shift.svg").stat().st_size
    cli("stress-path open --out back.csv")
    assert Path("back.csv").read_bytes() == open_hole.read_bytes()
    assert "bolted.csv" in cli("stress-path").stdout
    assert max(map(len, cli("shift open bolted --nominal 29.1ksi").stdout.splitlines())) <= 100


def test_a_path_is_replaced_with_a_history_and_never_twice(lab, tmp_path):
    add_paths(lab, tmp_path)
    assert "already" in lab.add_stress_path("open", tmp_path / "open.csv")
    lab.add_stress_path("open", ("new.csv", b"x [mm],stress [MPa]\n0,500\n10,100\n"))
    actions = [event.action for event in lab.show("open").history]
    assert actions == ["added", "stress path added", "stress path replaced"]
    assert lab.shift("open", "bolted", nominal=200).distance_mm[0] == pytest.approx(7.5)
    assert lab.stress_paths().points.tolist() == [2, 17]


@pytest.mark.parametrize("name", ["a\0b", "a\udcfc"], ids=["NUL", "undecodable"])
def test_a_name_that_no_database_takes_is_found_again(lab, campaign, tmp_path, name):
    path = write_paths(tmp_path)[0]
    lab.add_stress_path(name, path, campaign=name)
    assert "already" in lab.add_stress_path(name, path, campaign=name)
    lab.ingest(campaign, campaign=name)
    assert {outcome.status for outcome in lab.ingest(campaign, campaign=name).outcomes} == {"unchanged"}


def test_the_nominal_stress_comes_from_the_specimen(sqlite_lab, tmp_path, heard):
    add_paths(sqlite_lab, tmp_path)
    with pytest.raises(UsageError, match="--nominal"):
        sqlite_lab.shift("open", "bolted")
    sqlite_lab.edit("open", {"load_range": "58.2 kip", "width": "5in", "hole": "1in", "main_thickness": "0.5in"})
    row = analyses.shift_category(sqlite_lab.context, "open", "bolted", at=0).table().rows[0]
    assert (row["nominal_MPa"] / KSI, row["delta_stress_MPa"] / KSI) == pytest.approx((29.1, 75 - 7))
    sqlite_lab.edit("bolted", {"main_thickness": "1in"})
    sqlite_lab.shift("bolted", "open", at="1/16 in")
    assert heard.about("differ in main_thickness") and heard.about("named first")


def test_only_a_simulated_specimen_takes_a_path(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    with pytest.raises(UsageError, match="kind=simulated"):
        sqlite_lab.add_stress_path("A-1", write_paths(tmp_path)[0])
    with pytest.raises(NotFoundError, match="no stress path"):
        sqlite_lab.shift("A-1", "A-2")


def test_bolt_checks(sqlite_lab, tmp_path, heard):
    header = "material,fastener,diameter,pretension,hole_diameter,end_distance,side_distance"
    rows = [
        ("A709 Gr 50", "A325 bolt", "3/4 in", "28 kip", "13/16 in", "1 in", "1.25 in"),
        # Enough by the thesis's table, which has the 56 kips of older editions.
        ("steel", "A325 bolt", "1 1/8 in", "56 kip", "1 3/16 in", "2 in", "2 in"),
        ("S355", "bolt", "M20", "150 kN", "24 mm", "40 mm", "25 mm"),
        ("S355", "bolt", "M20", "180 kN", "27 mm", "40 mm", "40 mm"),
        ("S355", "bolt", "M20", "", "22 mm", "40 mm", "40 mm"),
        ("S355", "bolt", "M10", "", "", "", ""),
        ("GFRP", "bolt", "M20", "", "", "", ""),
        ("steel", "screw", "4.8 mm", "", "", "", ""),
        ("", "bolt", "M20", "", "", "", ""),
    ]
    sqlite_lab.ingest(write_sheet(tmp_path / "steel" / "specimens.csv", header, rows))

    def verdicts(**options):
        found = analyses.check_bolts(sqlite_lab.context, **options).table().rows
        return [tuple(row[name] for name in ("pretension_ok", "hole", "edges_ok", "ok")) for row in found]

    assert verdicts() == [
        (True, "standard", True, True),
        (False, "standard", True, False),
        (None, "oversized", False, False),
        (True, "too_large", True, False),
        (None, "standard", True, None),
        (None, None, None, None),
    ]
    assert heard.about("1 specimen with no main_material")
    stricter = verdicts(grade="A490", edge="sheared")
    assert (stricter[0], stricter[2][0], len(stricter)) == ((True, "standard", False, False), False, 7)
    with pytest.raises(UsageError, match="A325 or A490"):
        verdicts(grade="8.8")


def test_an_oversized_hole_near_the_least_edge_distance_is_left_open(cli, tmp_path):
    header = "material,fastener,diameter,pretension,hole_diameter,end_distance,side_distance"
    rows = [("S355", "A325 bolt", "M20", "150 kN", "24 mm", "40 mm", side) for side in ("25 mm", "27 mm", "30 mm")]
    cli("ingest --campaign steel", write_sheet(tmp_path / "specimens.csv", header, rows))
    assert [row["edges_ok"] for row in json.loads(cli("check-bolts --format json").stdout)] == [False, None, True]
    cli("edit T1 specimen=splice-long-name-01")
    assert max(map(len, cli("check-bolts").stdout.splitlines())) <= 100
