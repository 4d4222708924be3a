import json
from pathlib import Path

import pytest

from tests.analyses.design.stores import GFRP


@pytest.fixture
def gfrp(cli):
    cli("ingest", GFRP)
    return cli


def test_rows_go_to_stdout_and_assumptions_to_stderr(gfrp):
    result = gfrp("compare configuration=S40E40 --assume hole_diameter= --format json")
    assert {(row["model"], row["predicted_mode"]) for row in json.loads(result.stdout)} == {("asce-frp", "shear-out")}
    assert result.stderr.count("hole_diameter is not given") == 1


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("", "0.4859"),
        ("--by configuration --units kN", "19.48"),
        ("--by model", "bias"),
        ("--modes", "governs"),
        ("--geometry", "Strongwell"),
        ("--assume main_shear_strength=", "main_shear_strength"),
    ],
)
def test_each_table_fits_the_terminal(gfrp, options, shown):
    table = gfrp(f"compare {options}").stdout
    assert shown in table and max(map(len, table.splitlines())) <= 100


def test_a_narrow_table_keeps_what_it_is_grouped_by(gfrp):
    header = gfrp("compare --by predicted_mode,observed_mode,main_material").stdout.splitlines()[0]
    assert header.split()[:4] == ["predicted_mode", "observed_mode", "main_material", "model"] and len(header) <= 100


def test_a_figure_is_written(gfrp):
    gfrp("compare --plot loads.svg")
    assert Path("loads.svg").read_text().startswith("<?xml")


@pytest.mark.parametrize("options", ["--modes --geometry", "--figure map", "--model none", "--figure map --plot a.txt"])
def test_wrong_usage(gfrp, options):
    assert "Error" in gfrp(f"compare {options}", code=2).stderr


def test_nothing_matches(gfrp):
    result = gfrp("compare --model aisi --format json")
    assert json.loads(result.stdout) == [] and "No joint matches" in result.stderr


TIMBER = """\
specimen,shear_planes,main_material,side_material,main_thickness [in],side_thickness [in],load_angle,failure_mode
single,1,Douglas fir,Douglas fir,1.5,1.5,0,II
double,2,Douglas fir,Douglas fir,3.5,1.5,0,IIIs
plate,1,Douglas fir,steel,1.5,0.25,90,mode II
plates,2,Douglas fir,steel,1.5,0.25,90,Im
core,2,steel,Douglas fir,0.25,1.5,0,IIIs
"""


@pytest.fixture
def timber(cli):
    Path("specimens.csv").write_text(TIMBER)
    fields = "diameter=0.5in fastener_yield_strength=45ksi main_specific_gravity=0.5 side_specific_gravity=0.5"
    cli("ingest --sheet specimens.csv --campaign t " + " ".join(f"--set {field}" for field in fields.split()))
    return cli


def test_the_five_timber_joints_from_a_bare_sheet(timber):
    rows = json.loads(timber("compare --model nds --units us --format json").stdout)
    # Z of NDS Tables 12A, 12F, 12B and 12G times Rd. A steel core is two single-shear halves in mode IIIs.
    k3 = -1 + (2 * (1 + 87 / 5.6) / (87 / 5.6) + 2 * 45 * (2 + 87 / 5.6) * 0.25 / (3 * 87 * 1.5**2)) ** 0.5
    core = 2 * k3 * 0.5 * 1.5 * 87_000 / (2 + 87 / 5.6)
    expected = [480 * 3.6, 1230 * 3.2, 310 * 4.5, 470 * 5, core]
    assert [row["predicted_load_lbf"] for row in rows] == pytest.approx(expected, rel=0.016)
    assert [row["predicted_mode"] for row in rows] == [row["observed_mode"] for row in rows]


def test_long_names_and_many_assumptions_stay_readable(timber):
    result = timber("compare --by configuration")
    assert "predicted_load" in result.stdout and max(map(len, result.stdout.splitlines())) <= 100
    (told,) = (line for line in result.stderr.splitlines() if "assumptions" in line)
    assert "fastener_tensile_strength" in told and len(result.stderr.splitlines()) == 2
    assert "rope effect" in timber("compare --by model --columns model,assumptions --format csv").stdout


def test_a_steel_bolt_without_a_hole_has_the_standard_one(cli):
    Path("specimens.csv").write_text("specimen,diameter,main_material,t,fu,end_distance\nb,20,A709 Gr. 50,8,450,30\n")
    cli("ingest --sheet specimens.csv --campaign s")
    (row,) = json.loads(cli("compare --model aisc --format json").stdout)
    assert row["predicted_load_N"] == pytest.approx(1.2 * (30 - 22 / 2) * 8 * 450)


def test_a_run_of_fatigue_tests_points_to_their_command(cli):
    Path("lives").mkdir()
    Path("lives/specimens.csv").write_text("specimen,stress_range [MPa],cycles\na,200,1e5\nb,150,3e5\n")
    result = cli("run lives")
    assert result.stdout == "" and "jointlab fatigue" in result.stderr
