import pytest

from jointlab.errors import InputError, UsageError
from jointlab.reading import Limits
from jointlab.reading.stress_paths import PathOptions, read_stress_path
from tests.reading.sheets.helpers import workbook

UNITS = {"distance_unit": "mm", "stress_unit": "MPa"}


def read(text, name="path.txt", **options):
    return read_stress_path(text.encode() if isinstance(text, str) else text, name, PathOptions(**options), Limits())


# Generated, in the manner of each program.
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("\n      X         S:Max Principal\n\n   0.    300.\n   1.5   200.5\n   3.    100.E+00\n\n", UNITS),
        ("\tLength [mm]\tValue [MPa]\n1\t0.\t300\n2\t1.5\t200.5\n3\t3.\t100\n", {}),
        (" PATH VARIABLE SUMMARY\n  S    S1\n 0.0  300\n 1.5  200.5\n\n  S    S1\n 3.0  0.1E+03\n", UNITS),
        ("% Model: a.mph\n% Nodes: 3\n% Arc length (m)   Stress (Pa)\n0 3E8\n0.0015 2.005E8\n0.003 1E8\n", {}),
        ('"Mises","S1","arc_length","Points:0"\n1,300,0,7\n1,200.5,1.5,8\n1,100,3,9\n', UNITS),
        ("Spannung;Abstand\nN/mm²;mm\n300;0\n200,5;1,5\n100;3\n", {}),
        ("%\n0 300\n1.5 200.5\n3 100\n", UNITS),
        ("3,100\n1.5,200.5\n0,300\n", UNITS),
        ("x_mm,stress_MPa\n0,300\n1.5,200\n1.5,201\n3,100\n", {}),
        ("d [mm],top [MPa],middle [MPa]\n0,1,300\n1.5,1,200.5\n3,1,100\n", {"stress": "middle"}),
        ("a,b,c\n9,300,0\n9,200.5,1.5\n9,100,3\n", {"stress": "2", "distance": "3", **UNITS}),
        ("node,x [mm],stress [MPa]\nN1,0,300\nN2,1.5,200.5\nN3,3,100\n", {}),
    ],
)
def test_exports(text, options):
    path = read(text, **options)
    assert (path.distance.tolist(), path.stress.tolist(), path.warnings) == ([0, 1.5, 3], [300, 200.5, 100], ())


def test_a_workbook():
    path = read(workbook(Path=[["Distance [in]", "Stress [MPa]"], [0, 300], [0.5, 100]]), "path.xlsx")
    assert (path.distance.tolist(), path.stress.tolist()) == ([0, 12.7], [300, 100])


HEADER = "x [mm],stress [MPa]\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "path.txt"),
        ("no numbers\nhere\n", "no table"),
        ("x [mm],stress\n0,300\n1,200\n", "--stress-unit"),
        ("x,stress [MPa]\n0,300\n1,200\n", "--distance-unit"),
        ("x [mm],top [MPa],middle [MPa]\n0,1,2\n1,1,2\n", "which column is the stress"),
        (HEADER + "0,300\n1,200\n0,100\n1,50\n", "line 4: the distance does not run one way"),
        (HEADER + "0,NoValue\n1,200\n2,100\n", "line 2.*not a number"),
        (HEADER + "n/a,300\n1,200\n2,100\n", "line 2.*not a number"),
        (HEADER + "0,300\n1,\n2,100\n", "line 3"),
        (HEADER + "0,300\n1,200\nnan,150\n2,100\n", "line 4"),
        (HEADER + "0,300\n1,200\n2,1e999\n", "line 4"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_warnings():
    first, second = read(HEADER + "11,3e8\n12,2e8\n").warnings
    assert ("Check its unit" in first, "starts at 11 mm" in second) == (True, True)


def test_a_wrong_unit():
    with pytest.raises(UsageError, match="--stress-unit"):
        PathOptions(stress_unit="kN")
