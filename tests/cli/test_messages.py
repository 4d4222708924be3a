import json

import pytest

from jointlab.analyses.short_names import short_names
from tests.campaign import write_log

LONG = "bolt_d{}_2plane_90deg_glulam-gl24h-130+steel-10"


@pytest.fixture
def two_diameters(tmp_path):
    rows = [
        "specimen,fastener,diameter,shear_planes,load_angle,main_material,main_thickness,side_material,side_thickness"
    ]
    for name, diameter in (("A", 12), ("B", 16)):
        write_log(tmp_path / "joints" / f"{name}.csv", 1000 * diameter)
        rows.append(f"{name},bolt,{diameter},2,90,glulam GL24h,130,steel,10")
    (tmp_path / "joints" / "specimens.csv").write_text("\n".join(rows))
    return tmp_path / "joints"


def test_groups_are_shown_by_what_tells_them_apart_and_keep_their_stored_names(cli, two_diameters):
    for shown in (cli("run", two_diameters), cli("summary")):
        assert [line.split()[0] for line in shown.stdout.splitlines()[-2:]] == ["d12", "d16"]
        assert "bolt, 2plane, 90deg, glulam-gl24h-130+steel-10" in shown.stdout
    stored = [LONG.format(12), LONG.format(16)]
    assert [row["configuration"] for row in json.loads(cli("summary --format json").stdout)] == stored
    assert cli("summary --columns configuration").stdout.split()[-2:] == stored


def test_a_name_that_a_user_gave_is_never_shortened(cli, two_diameters):
    cli("run", two_diameters)
    for name in "AB":
        cli(f"edit {name} configuration=long_series_of_glulam_joints_2024_{name}")
    assert "long_series_of_glulam_joints_2024_" in cli("summary").stdout


def test_a_part_that_some_name_lacks_is_never_left_out():
    parts = {name: {"fastener": "bolt", "members": name * 40, "loading": "cyclic"} for name in "abc"}
    del parts["c"]["loading"]
    short, usual = short_names(parts)
    assert usual == ["bolt"] and [name.endswith("cyclic") for name in short.values()] == [True, True, False]


def test_each_kind_of_warning_is_said_once_with_a_count(sqlite_lab, heard, tmp_path):
    (tmp_path / "logs").mkdir()
    for number in range(1, 8):
        points = "".join(f"{at},{at * number / 10_000}\n" for at in range(20))
        (tmp_path / "logs" / f"{number}.csv").write_text("Displacement (mm),Force (N)\n" + points)
    report = sqlite_lab.ingest(tmp_path / "logs", fields={"diameter": 12})
    assert sum("unlikely for a joint" in warning for warning in report.warnings) == 7
    (said,) = heard.about("unlikely for a joint")
    assert said.startswith("7 times, in 1.csv, 2.csv, 3.csv, 4.csv, 5.csv and 2 more. In 1.csv: ")


def test_an_override_prints_the_main_results_and_counts_the_rest(cli, campaign):
    cli("run", campaign)
    shown = cli("override A-1 --trim 0..5 --reason test")
    results = {line.split()[0] for line in shown.stdout.splitlines()[2:]}
    assert {"peak_load_N", "A_N"} <= results and "A_stderr_N" not in results
    assert "other results moved too" in shown.stderr


def test_the_clear_spellings_mean_what_the_old_ones_do(cli, campaign):
    law, log = "predict --A -38kN --B -0.49", campaign / "A-1.csv"
    assert cli(f"{law} --at-load 5kN --at-slip 2").stdout == cli(f"{law} --load 5kN --slip 2").stdout != cli(law).stdout
    for spelling in ("--load-column", "--load"):
        assert "nonsense" in cli(f"inspect {spelling} nonsense", log, code=1).stderr
