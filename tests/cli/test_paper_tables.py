import csv
import json
from pathlib import Path

import openpyxl
import pytest

SHEET = """specimen,configuration,kind,peak load [kN],yield load [kN],failure mode
a1,Käse,joint,8,5,shear
a2,Käse,joint,10,,shear
a3,Käse,joint,12,6,cleavage
b1,tight,joint,20.01,,bearing
b2,tight,joint,20.03,,bearing
b3,tight,joint,20.05,,bearing
b4,tight,simulated,99,,
c1,model,simulated,15.126,,
"""


@pytest.fixture
def stored(cli):
    Path("tests.csv").write_text(SHEET, "utf-8")
    cli("ingest tests.csv --campaign plates")
    return cli


def test_the_paper_table_has_the_digits_that_the_scatter_justifies_and_says_what_n_hides(stored):
    lines = stored("summary --paper --units kN --format markdown").stdout.splitlines()
    assert lines[0] == "| Configuration | n | Yield load (kN) | Peak load (kN) | Failure modes |"
    assert lines[2:5] == [
        "| Käse | 3 | 5.5 (13) | 10.0 (20) | shear (2), cleavage (1) |",
        "| model | 1 |  | 15.1 |  |",
        "| tight | 3 |  | 20.03 (0.1) | bearing |",
    ]
    assert "Simulated, wholly or in part: model." in lines[-1]
    assert "Yield load: from fewer than n specimens in Käse (2)." in lines[-1]


def test_ratios_to_one_group(stored):
    rows = {row["configuration"]: row for row in json.loads(stored("summary --against TIGHT --format json").stdout)}
    # The reference hardly scatters, so the interval is Student's: 10 ± 4.303 · 2/√3, over 20.03.
    found = [rows["Käse"][f"peak_load_N_ratio{end}"] for end in ("", "_low", "_high")]
    assert found == pytest.approx([0.4993, 0.2512, 0.7473], abs=1e-4)
    assert "0.50 (0.25–0.75)" in stored("summary --paper --against plates/tight --columns peak_load").stdout
    assert "plates/Käse, plates/model" in stored("summary --against other", code=1).stderr


def test_a_file_takes_its_format_from_its_ending(stored):
    for name in ("t.xlsx", "t.csv", "t.tex"):
        assert stored(f"summary --paper --columns peak_load --units kN --out {name}").stdout == ""
    expected = ["Configuration", "n", "Peak load (kN)", "Peak load CoV (%)"]
    header, first, *_ = openpyxl.load_workbook("t.xlsx").active.values
    assert (list(header), first) == (expected, ("Käse", 3, 10, 20))
    assert list(csv.reader(Path("t.csv").read_text("utf-8-sig").splitlines()))[:2] == [
        expected,
        ["Käse", "3", "10.0", "20"],
    ]
    assert r"Käse & 3 & 10.0 (20) \\" in Path("t.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("query --format xlsx", "--out table.xlsx"),
        ("query --format csv --out jointlab.db", "ends in .csv"),
        ("query --out nowhere/t.csv", "folder does not exist"),
        ("summary --paper --columns n_stale", "is not a result"),
    ],
)
def test_mistakes_are_refused_with_the_way_out(stored, line, words):
    assert words in stored(line, code=2).stderr
