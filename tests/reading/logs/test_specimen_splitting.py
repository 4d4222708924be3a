"""Several specimens in one file, and tables of specimens that are no curve."""

import pytest

from tests.reading.logs.helpers import (
    DISP,
    HEADER,
    LOAD,
    POINTS,
    TIME,
    cells,
    check,
    read,
    read_all,
    refusal,
    rows,
    workbook,
)

TIMED = "Time (s)," + HEADER


@pytest.mark.parametrize(
    "header", ["specimen,peak_load [kN],peak_disp [mm]", "Specimen ID,Load [kN],Slip [mm]", "name,Load [kN],Slip [mm]"]
)
def test_a_row_for_each_specimen_is_never_a_curve(header):
    assert "--sheet" in refusal(f"{header}\n" + rows([f"A-{row}" for row in range(POINTS)], LOAD, DISP))


def test_results_with_a_time_and_names_further_right_are_no_curve():
    names = [f"A-{row}" for row in range(POINTS)]
    assert "--sheet" in refusal("No,Name,Load [N],Slip [mm],Time [s]\n" + rows(TIME, names, LOAD, DISP, TIME % 7))


def test_a_sample_is_a_specimen_if_named_and_a_reading_if_numbered():
    curves = read_all("Sample," + HEADER + rows("A", DISP, LOAD) + rows("B", DISP, LOAD))
    assert [check(curve).title for curve in curves] == ["A", "B"]
    check(read("Sample," + HEADER + rows(range(POINTS), DISP, LOAD)))


def test_numbered_specimens_are_no_curve_either():
    assert "--sheet" in refusal("Specimen,Load [kN],Slip [mm]\n" + rows(range(POINTS), LOAD, DISP))


def test_a_column_of_names_tells_specimens_apart():
    first, second = read_all("specimen,disp_mm,load_N\n" + rows("007", DISP, LOAD) + rows("1E3", DISP, 2 * LOAD))
    assert (check(first).title, check(second, load=2 * LOAD).title) == ("007", "1E3")


@pytest.mark.parametrize("header", [HEADER, TIMED])
def test_a_repeated_header_opens_a_new_specimen_only_if_the_test_starts_again(header):
    columns = (TIME, DISP, LOAD)[-header.count("(") :]
    first, second = read_all(f"Joint A\n{header}{rows(*columns)}\nJoint B\n{header}{rows(*columns)}")
    assert (check(first).title, check(second).title) == ("Joint A", "Joint B")
    check(read(header + rows(*(it[:20] for it in columns)) + header + rows(*(it[20:] for it in columns))))


@pytest.mark.parametrize(
    ("header", "titles"),
    [
        ("Load 1 (N),Disp 1 (mm),Load 2 (N),Disp 2 (mm)", ["1", "2"]),
        ("S1 Force (N),S1 Slip (mm),S2 Force (N),S2 Slip (mm)", ["S1", "S2"]),
        ("A_F [N],A_D [mm],B_F [N],B_D [mm]", ["A", "B"]),
        ("Load (N),Disp (mm),Load (N),Disp (mm)", ["1", "2"]),
        ("5,,7,\nLoad (N),Disp (mm),Load (N),Disp (mm)", ["5", "7"]),
        ("B1,B1,B2,B2\nN,mm,N,mm", ["B1", "B2"]),
    ],
)
def test_side_by_side(header, titles):
    first, second = read_all(f"{header}\n" + rows(LOAD, DISP, LOAD**1.1, 2 * DISP))
    assert [check(first).title, check(second, 2 * DISP, LOAD**1.1).title] == titles


def test_all_loads_and_then_all_displacements():
    first, second = read_all("F1 (N),F2 (N),D1 (mm),D2 (mm)\n" + rows(LOAD, LOAD**1.1, DISP, 2 * DISP))
    check(first)
    check(second, 2 * DISP, LOAD**1.1)


def test_a_copy_in_other_units_is_not_a_second_specimen():
    curve = read("Load (N),Disp (mm),Load (kN),Disp (in)\n" + rows(LOAD, DISP, LOAD / 1000, DISP / 25.4))
    assert check(curve, warns="passed over").flags == ()


def test_a_second_specimen_pasted_lower_down():
    right = [["", ""]] * 4 + [["Slip (mm)", "Load (N)"], *cells(DISP, 2 * LOAD)]
    left = [["Slip (mm)", "Load (N)"], *cells(DISP, LOAD)] + [["", ""]] * 4
    first, second = read_all(workbook(Data=[[*a, "", *b] for a, b in zip(left, right, strict=True)]))
    check(first)
    check(second, load=2 * LOAD, warns="")


def test_a_worksheet_that_cannot_be_read_is_mentioned():
    log = workbook(A=[["Slip (mm)", "Load (N)"], *cells(DISP, LOAD)], B=[["Slip", "Load"], *cells(DISP, LOAD)])
    check(read(log), warns='worksheet "B", row 1: found no unit')


@pytest.mark.parametrize("header", [HEADER, TIMED])
def test_a_blank_row_opens_a_new_specimen_only_if_the_travel_starts_again(header):
    columns = (TIME, DISP, LOAD)[-header.count("(") :]
    first, second = read_all(f"{header}{rows(*columns)}\n\n{rows(*columns)}")
    assert (check(first).title, check(second).title) == ("1", "2")
    check(read(header + rows(*(it[:20] for it in columns)) + "\n" + rows(*(it[20:] for it in columns))))


def test_the_noise_of_a_gauge_at_rest_opens_no_specimen():
    idle = [0, 0.001, 0.002]
    log = HEADER + rows(idle, [0, 0, 0]) + HEADER + rows(DISP, LOAD)
    check(read(log), [*idle, *DISP], [0, 0, 0, *LOAD])


def test_names_under_one_clock_are_specimens_only_if_the_travel_starts_again():
    check(read("Name," + TIMED + rows(["preload"] * 10 + ["ramp"] * 30, TIME, DISP, LOAD)))
    curves = read_all("Name," + TIMED + rows("A", TIME, DISP, LOAD) + rows("B", TIME + 100, DISP, LOAD))
    assert [check(curve).title for curve in curves] == ["A", "B"]


def test_a_specimens_temperature_is_not_its_name():
    check(read("Specimen temp," + HEADER + rows(TIME // 10 + 20, DISP, LOAD)))
