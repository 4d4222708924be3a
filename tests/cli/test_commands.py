import csv
import dataclasses
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from jointlab.cli import main
from jointlab.cli.output import print_table
from jointlab.reading import ReadOptions
from jointlab.tables.table import Column, Table
from jointlab.units import Dimension
from tests.campaign import offset_yield, peak, write_log


def test_run_ends_with_a_table_and_the_places(cli, campaign):
    result = cli("run", campaign)
    assert [line.split()[0] for line in result.stdout.splitlines()[-2:]] == ["A", "B"]
    assert max(map(len, result.stdout.splitlines())) <= 100
    assert "jointlab.db" in result.stderr and str(Path("datasets", "latest")) in result.stderr
    again = cli("run", campaign).stderr
    assert "0 fitted" in again and "No new version" in again


def test_exit_codes(cli, campaign):
    assert "jointlab run" in cli("query", code=1).stderr
    assert list(Path().iterdir()) == []
    (campaign / "empty.csv").touch()
    assert "empty.csv" in cli("run", campaign, code=1).stderr
    assert Path("datasets/latest/results.parquet").exists()
    assert "diameter" in cli("query diamter=3", code=2).stderr
    assert "FIELD=VALUE" in cli("ingest --set diameter", campaign, code=2).stderr
    cli("show nobody", code=1)


def test_formats_hold_the_same_rows(cli, campaign):
    cli("run", campaign)
    as_json = json.loads(cli("query diameter=0.5in --units kN --format json").stdout)
    as_csv = list(csv.DictReader(io.StringIO(cli("query diameter=0.5in --units kN --format csv").stdout)))
    assert [row["peak_load_kN"] for row in as_json] == [float(row["peak_load_kN"]) for row in as_csv] == [15.5, 17.4]
    assert (as_json[0]["slip_load_kN"], as_csv[0]["slip_load_kN"]) == (None, "")
    assert json.loads(cli("query diameter=1 --format json").stdout) == []
    table = cli("query --columns specimen,peak_load_kN --sort -peak_load --limit 1").stdout
    assert table.split()[-2:] == ["B-2", "28.8"]


def test_the_store_comes_from_the_option_or_the_environment(cli, campaign, monkeypatch):
    cli("ingest --db elsewhere/one.db", campaign)
    monkeypatch.setenv("JOINTLAB_DB", "elsewhere/one.db")
    assert len(json.loads(cli("query --format json").stdout)) == 4
    assert not Path("jointlab.db").exists()


def test_inspect_and_reduce_need_no_store(cli, campaign):
    (seen,) = json.loads(cli("inspect --format json", campaign / "A-1.csv").stdout)
    assert seen == {
        "file": str(campaign / "A-1.csv"),
        "specimen": "A-1",
        "points": 601,
        "load_column": "Force (N)",
        "load_unit": "N",
        "disp_column": "Displacement (mm)",
        "disp_unit": "mm",
        "max_abs_load_N": peak(10_000),
        "max_abs_disp_mm": 12,
        "warnings": [],
    }
    reduced = json.loads(cli("reduce --diameter 1/2in --format json", campaign).stdout)
    assert len(reduced) == 4 and reduced[0]["yield_load_N"] == pytest.approx(offset_yield(10_000, 12.7), rel=1e-3)
    assert "sheet" in cli("inspect", campaign / "specimens.csv", code=1).stderr
    assert list(Path().iterdir()) == []


def test_correcting_a_specimen(cli, campaign):
    cli("run", campaign)
    assert "jointlab fit" in cli("edit A-1 diameter=16 --reason remeasured --author lab-2").stderr
    assert "yield_load_N" in cli("fit --dry-run").stdout
    assert "1 fitted" in cli("fit").stderr
    assert "peak_load_N" in cli("override A-1 --trim 0..5 --reason contact").stdout
    cli("override A-1 --undo trim")
    shown = cli("show A-1").stdout
    assert "edited by lab-2: diameter_mm 12.7 → 16 (remeasured)" in shown and "override undone" in shown
    cli("remove A-1 A-2")
    cli("publish")
    assert "removed" in cli("diff v0001 v0002").stdout


def test_a_printed_recipe_can_be_edited_and_used(cli, campaign):
    cli("ingest", campaign)
    Path("two.toml").write_text(
        cli("recipe astm-d5652").stdout.replace("offset_fraction = 0.05", "offset_fraction = 0.02")
    )
    cli("fit --recipe two.toml")
    row = json.loads(cli("query --format json").stdout)[0]
    assert (row["recipe"], row["yield_load_N"]) == ("two", pytest.approx(offset_yield(10_000, 12.7, 0.02), rel=1e-3))


def test_the_original_comes_back_and_overwrites_nothing(cli, campaign):
    cli("ingest", campaign)
    cli("original A-1")
    assert Path("A-1.csv").read_bytes() == (campaign / "A-1.csv").read_bytes()
    cli("original A-2 --out A-1.csv", code=2)
    assert cli("original A-2 --out -").stdout_bytes == (campaign / "A-2.csv").read_bytes()


def test_plots(cli, campaign):
    cli("ingest", campaign)
    cli("edit A-1 'specimen=../$\\frac$'")
    cli("plot '../$\\frac$'")
    assert [path.read_bytes()[:4] for path in Path().glob("*.png")] == [b"\x89PNG"]
    cli("plot B --out b.svg")
    assert "<svg" in Path("b.svg").read_text()
    cli("plot diameter=99", code=1)


def test_a_files_text_cannot_steer_the_terminal(cli, tmp_path):
    cli("ingest --set 'notes=\x1b[2Jgone'", write_log(tmp_path / "a" / "1.csv"))
    assert "\x1b" not in cli("query --columns notes").stdout + cli("show 1").stdout


def test_the_template_is_a_sheet_to_fill_in(cli):
    cli("template")
    assert Path("specimens.csv").read_text(encoding="utf-8-sig").startswith("specimen,")


def test_every_reading_option_has_a_flag():
    for command in ("run", "ingest", "inspect", "reduce", "reread"):
        flags = {parameter.name for parameter in main.commands[command].params}
        assert {field.name for field in dataclasses.fields(ReadOptions)} <= flags


@pytest.mark.parametrize("name", main.commands)
def test_every_command_has_an_example(cli, name):
    assert f"jointlab {name}" in cli(f"{name} --help").stdout


def test_help_imports_nothing_heavy():
    script = "import sys, jointlab.cli; print(*{'numpy', 'sqlalchemy', 'pandas', 'pyarrow', 'rich'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "jointlab", "flags"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_sample_never_overwrites_a_changed_file(cli):
    cli("sample")
    assert len(list(Path("sample_data/timber-generated").glob("W*.csv"))) == 36
    cli("sample")
    (sheet := Path("sample_data/timber-generated/specimens.csv")).write_text("mine")
    assert "specimens.csv" in cli("sample", code=2).stderr and sheet.read_text() == "mine"


def test_what_matches_nothing_or_has_no_yield_is_explained(cli, campaign):
    write_log(campaign / "C-1.csv")
    assert "1 with no diameter" in cli("run", campaign).stderr
    assert "Did you mean specimen=A-1?" in cli("query specimen=a1").stderr
    assert "12.7" in cli("summary diameter=12,7").stderr
    assert "(4 of 5)" in cli("summary --by campaign").stderr
    assert "yield_load_lbf" in cli("query --units LBF --format csv").stdout
    Path("two.toml").write_text("offset_fraction = 0.02")
    assert "two.toml" in cli("fit --recipe two", code=2).stderr
    cli("fit --recipe two.toml")
    assert json.loads(cli("recipe --format json").stdout)[-1]["changes"] == "offset_fraction = 0.02"


def test_long_names_of_columns_are_folded_to_fit(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    columns = [Column(f"{side}_strength_loss", "", Dimension.PERCENT) for side in ("positive", "negative")]
    print_table(Table(columns, [{column.name: 1.5 for column in columns}]), "table")
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 40
    assert [line.split()[0] for line in lines[:3]] == ["positive_", "strength_loss", "pct"]


def test_run_refuses_a_column_of_specimens_before_it_stores_anything(cli, campaign):
    assert "a row a configuration" in cli("run --columns specimen,yield_load", campaign, code=2).output
    assert list(Path().iterdir()) == []
    assert "yield_load_N_mean" in cli("run --format csv --columns configuration,yield_load_mean", campaign).output
