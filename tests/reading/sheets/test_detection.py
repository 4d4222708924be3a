import pytest

from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import is_sheet
from tests.reading.sheets.helpers import workbook


def detect(data, name="x.csv"):
    return is_sheet(data.encode() if isinstance(data, str) else data, name, ReadOptions(), Limits())


def rows(form, count):
    return "".join(form.format(n=n + 1, load=n * 1.5, disp=n / 8) + "\n" for n in range(count))


def test_among_the_real_files_just_the_tables_of_specimens(shared_data):
    files = (path for path in shared_data.rglob("*") if path.is_file())
    assert {path.name for path in files if detect(path.read_bytes(), path.name)} == {
        *("specimens.csv", "published-peaks.csv", "tests.csv", "finite-element.csv"),
        *("LaminatePanel.csv", "fatigue-data-fractures.csv", "index.csv", "modes.csv", "validation.csv"),
    }


@pytest.mark.parametrize("name", ["specimens.csv", "Specimens.XLSX", "lab.zip/specimens.txt"])
def test_the_conventional_name_is_enough(name):
    assert detect(b"", name)


@pytest.mark.parametrize("count", [3, 40])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Specimen,Load [kN],Slip [mm]", "A{n},{load},{disp}"),
        ("No.,d,t,Fmax [kN]", "{n},12,55,{load}"),
        ("Specimen,d [mm]", "{n},12"),
        ("rows,e/d,peak_load [kN]", "1,{disp},{load}"),
        ("file,load column", "a{n}.csv,2"),
        ("Specimen,diameter [mm],width [mm],Load [kN],Slip [mm]", "{n},12,90,{load},{disp}"),
    ],
)
def test_sheets_by_any_name(header, form, count):
    assert detect(f"{header}\n{rows(form, count)}")


@pytest.mark.parametrize("count", [5, 400])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Specimen,Load [kN],Slip [mm]", "A,{load},{disp}"),
        ("Specimen,diameter [mm],width [mm],Load [kN],Slip [mm]", "A,12,90,{load},{disp}"),
        ("diameter [mm],width [mm],Load [kN],Slip [mm]", "12,90,{load},{disp}"),
        ("Sample,Force,Stroke", "{n},{load},{disp}"),
        ("No.,t,d,F", "{n},{n},{disp},{load}"),
        ("d [mm],P [kN]", "{disp},{load}"),
        ("Date,Angle,Time,Load", "2024-03-25,{disp},{n},{load}"),
        ("Specimen,Max load [kN]\nA,12\nB,13\n\nLoad,Extension\nkN,mm", "{load},{disp}"),
        ("Specimen ID,A1\nDiameter,12,mm\nWidth,90,mm\nCH1,CH2\nkN,mm", "{load},{disp}"),
        ("Specimen name,Diameter [mm]\nA1,12\nCH1,CH2\nkN,mm", "{load},{disp}"),
    ],
)
def test_logs_that_look_like_sheets(header, form, count):
    assert not detect(f"{header}\n{rows(form, count)}")


def test_constant_fields_beside_unknown_channels_make_no_sheet():
    assert not detect("Specimen,diameter [mm],width [mm],CH1,CH2\n" + rows("A,12,90,{load},{disp}", 100))


def test_a_name_typed_twice_does_not_make_a_log():
    assert detect("Specimen,Load [kN],Slip [mm]\nA1,9,9\n" + rows("A{n},{load},{disp}", 5))


def test_a_fatigue_log_counts_its_cycles_up():
    assert not detect("Cycles,Peak load [kN],Stiffness [kN/mm]\n" + rows("{n},{load},{disp}", 100))


def test_a_workbook_with_a_curve_is_a_log():
    results = [["Specimen", "Fmax [kN]"], ["A", 12], ["B", 13]]
    assert detect(workbook(Results=results), "x.xlsx")
    assert not detect(workbook(Results=results, A=[["mm", "kN"], *([n / 8, n] for n in range(40))]), "x.xlsx")


@pytest.mark.parametrize("data", [b"", b"\0\1\2" * 50, b"PK\3\4cut off", b"PAR1\0", b'specimen,"d\nA,1\n', b"[1,"])
def test_what_cannot_be_read_is_left_to_the_log_reader(data):
    assert detect(data) in (False, data.startswith(b"specimen"))


def results(count, form="{n},{load},{slip}"):
    """Generated: failure loads and slips that scatter as replicates do."""
    return "".join(form.format(n=n + 1, load=24 + n * 7 % 5, slip=7 + n * 3 % 7 / 2) + "\n" for n in range(count))


@pytest.mark.parametrize("count", [4, 40])
@pytest.mark.parametrize("first", ["Specimen", "Test no.", "No.", "Sample", "ID"])
def test_numbered_results_are_no_curve(first, count):
    table = f"{first},Load [kN],Slip [mm]\n{results(count)}"
    assert detect(table)
    assert detect(table.replace(",", ";").replace(".5", ",5"))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("No.,Load [kN],Slip [mm]", "{n},{load},{n}"),  # begun under load
        ("No.,Time [s],Load [kN],Slip [mm]", "{n},{n},{load},{slip}"),  # held, with a noisy gauge
        ("No.,Load [kN],Slip [mm]", "{n},{n},{slip}"),  # a stuck gauge
    ],
)
def test_numbered_samples_stay_a_curve(header, form):
    assert not detect(f"{header}\n{results(40, form)}")
