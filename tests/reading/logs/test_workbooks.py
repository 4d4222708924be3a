"""A log in a workbook is read as its user sees it."""

from datetime import date

import numpy as np
import pytest

from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import is_sheet
from tests.reading.logs.helpers import DISP, HEADER, LOAD, cells, check, read, read_all, refusal, rows
from tests.reading.workbooks import Error, Page, Shown, Unsaved, each_format, write

NAMES = ["Displacement (mm)", "Load (N)"]
POINTS = cells(DISP, LOAD)
TWO_GAUGES = cells(LOAD, 0.8 * DISP, 1.2 * DISP)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "csv"])
@pytest.mark.parametrize("lost", [range(10), range(15, 25), range(30, 40)])
@pytest.mark.parametrize("whole_rows", [True, False])
def test_rows_of_errors_are_counted_and_flagged(kind, lost, whole_rows):
    body = [
        [Error() if whole_rows else disp, Error()] if at in lost else [disp, load]
        for at, (disp, load) in enumerate(POINTS)
    ]
    text = HEADER + "".join(",".join(str(getattr(cell, "text", cell)) for cell in row) + "\n" for row in body)
    curve = read(text if kind == "csv" else write(kind, [NAMES, *body]))
    check(curve, np.delete(DISP, lost), np.delete(LOAD, lost), warns="Left out 10 rows")
    assert "#REF!" in curve.warnings[0] and (kind == "csv" or f"cell B{lost[0] + 2}" in curve.warnings[0])
    assert curve.flags == ("log_cut_off",)


@each_format
def test_errors_in_a_column_that_is_not_used_cost_nothing(kind):
    check(read(write(kind, [[*NAMES, "Ratio"], *([*point, Error("#DIV/0!")] for point in POINTS)])))


@each_format
def test_padding_with_na_is_no_cut(kind):
    curve = read(write(kind, [NAMES, *POINTS, *[[Error("#N/A")] * 2] * 5]))
    assert check(curve, warns="Left out 5 rows").flags == ()


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_formulas_with_no_saved_values_are_named(kind):
    for row in ([1, Unsaved()], [Unsaved(), Unsaved()]):
        assert "holds a formula with no saved value" in refusal(write(kind, [NAMES, *[row] * 20]))
    beside = write(kind, [[*NAMES, "Net load (N)"], *([*point, Unsaved()] for point in POINTS)])
    check(read(beside), warns='"Net load (N)" was passed over: cell C41 holds a formula')


@each_format
@pytest.mark.parametrize(
    ("header", "merged", "both"),
    [
        ([["Load (N)", "Displacement (mm)", None], [None, "Left", "Right"]], ["A1:A2", "B1:C1"], "2,3"),
        ([["Load N", "Slip mm", None], [None, "Left", "Right"]], [], "Slip Left,Slip Right"),
        ([["Load", "Displacement", None], [None, "A", "B"], ["N", "mm", None]], ["A1:A2", "B1:C1", "B3:C3"], "2,3"),
        ([["Load (N)", "Displacement (mm)", None]], ["B1:C1"], "2,3"),
        ([["Load (N)", "Gauges", None], [None, "LVDT 1 (mm)", "LVDT 2 (mm)"]], ["A1:A2", "B1:C1"], "LVDT 1,LVDT 2"),
    ],
)
def test_a_name_merged_over_two_gauges_names_both(kind, header, merged, both):
    log = write(kind, [*header, *TWO_GAUGES], merged=merged)
    assert check(read(log), 0.8 * DISP, warns="passed over").flags == ("transducer_passed_over",)
    check(read(log, disp=both))


@each_format
def test_merged_titles_are_not_names(kind):
    check(read(write(kind, [["Load test 7", None], NAMES, *POINTS], merged=["A1:B1"])))
    body = [["Load test A", None, "Load test B", None], NAMES * 2, *cells(DISP, LOAD, DISP, 2 * LOAD)]
    first, second = read_all(write(kind, body, merged=["A1:B1", "C1:D1"]))
    assert (check(first).title, check(second, load=2 * LOAD).title) == ("Load test A", "Load test B")


@each_format
def test_a_hidden_worksheet_is_read_only_if_asked_for_or_alone(kind):
    scratch = Page([NAMES, *cells(DISP, LOAD / 2)], hidden=True)
    log = write(kind, Data=Page([NAMES, *POINTS]), Scratch=scratch)
    check(read(log), warns='"Scratch" is hidden, and was passed over')
    check(read(log, worksheet="Scratch"), load=LOAD / 2)
    check(read(write(kind, Report=Page([["Operator", "x"]]), Raw=scratch)), load=LOAD / 2, warns="hidden, but was read")
    assert "--load-unit" in refusal(write(kind, Data=Page([["Slip (mm)", "Load"], *POINTS]), Scratch=scratch))


@each_format
def test_what_is_hidden_or_struck_out_is_read_with_a_warning(kind):
    check(read(write(kind, [NAMES, *POINTS], hidden_rows=[5, 6])), warns="2 rows are hidden, from row 5")
    check(read(write(kind, [NAMES, *POINTS], hidden_columns=[2])), warns='"Load (N)" is a hidden column')
    struck = [*POINTS[:-1], [DISP[-1], Shown(LOAD[-1], struck=True)]]
    check(read(write(kind, [NAMES, *struck])), warns="1 row is struck out, from row 41")


@each_format
def test_a_unit_in_the_cells_format(kind):
    def log(names, load_cell):
        return write(kind, [names, *([Shown(disp, " mm"), load_cell(load)] for disp, load in POINTS)])

    check(read(log(["Slip", "Load"], lambda load: Shown(load / 1000, " kN"))))
    check(read(log(["Slip", "Load"], lambda load: Shown(load / 1000, " kN") if load > 1000 else Shown(load, " N"))))
    check(read(log(["Slip", "Load (kN)"], lambda load: Shown(load, thousands=True))))
    assert '"N or kN"' in refusal(log(NAMES, lambda load: Shown(load, " kN")))


@each_format
def test_specimens_numbered_by_a_format(kind):
    body = [[Shown(n, digits=3), disp, n * load] for n in (1, 2) for disp, load in POINTS]
    assert [curve.title for curve in read_all(write(kind, [["Specimen", *NAMES], *body]))] == ["001", "002"]


def test_a_workbook_whose_styles_cannot_be_read_says_so(monkeypatch):
    log = write("xls", [NAMES, *POINTS])
    monkeypatch.setattr("xlrd.open_workbook", None)
    check(read(log), warns="Only the workbook's values could be read")


@pytest.mark.parametrize(("disp", "load", "start"), [(DISP + 0.37, LOAD, 0), (-DISP - 5, 12 - LOAD, 3)])
def test_a_raw_record_beside_its_zeroed_copy_is_one_test(disp, load, start):
    raw, zeroed = Page([NAMES, *cells(disp, load)]), Page([NAMES, *POINTS[start:]])
    curve = check(read(write("xlsx", Raw=raw, Zeroed=zeroed)), DISP[start:], LOAD[start:], warns='"Raw" is the same')
    assert curve.title == ""


def test_the_same_loads_with_a_corrected_travel_are_warned_of():
    disp, load = np.linspace(0, 5, 80), np.sqrt(np.arange(80)) * 400
    log = "Slip A (mm),Load A (N),Slip B (mm),Load B (N)\n" + "".join(
        f"{d},{f},{d - f / 9e4},{f}\n" for d, f in zip(disp, load, strict=True)
    )
    assert '"B" has the same loads, row for row, as "A"' in read_all(log)[1].warnings[0]


def test_hand_readings_at_the_same_steps_of_load_are_separate_tests():
    first, second = read_all("Slip A (mm),Load A (N),Slip B (mm),Load B (N)\n" + rows(DISP, LOAD, DISP**1.1, LOAD))
    check(first), check(second, DISP**1.1)


@pytest.mark.parametrize(
    ("gauge", "options"), [("Slip (mm)", {}), ("Reading", {"load": "3", "disp": "2", "disp_unit": "mm"})]
)
def test_blocks_typed_each_under_its_specimens_name(gauge, options):
    def band(*names):
        header = [cell for _ in names for cell in ("Specimen", gauge, "Load (N)", "Maximum load", None)]
        body = [
            [
                cell
                for name in names
                for cell in (None if at else name, disp, load * len(name), None if at else "4 kN", None)
            ]
            for at, (disp, load) in enumerate(POINTS[:13])
        ]
        return [header, *body, [None], [None]]

    names = ["A", "AA", "AAA", "BBBB", "BBBBB", "C" * 6][: 5 if options else 6]
    log = write("xlsx", band(*names[:3]) + band(*names[3:5]) + band(*names[5:]))
    assert not is_sheet(log, "dowels.xlsx", ReadOptions(), Limits())
    curves = sorted(read_all(log, **options), key=lambda curve: len(curve.title))
    assert [check(curve, DISP[:13], LOAD[:13] * len(curve.title)).title for curve in curves] == names


def test_readings_that_a_spreadsheet_made_dates_are_flagged():
    curve = read(write("xlsx", [NAMES, *POINTS[:12], [date(2024, 5, 1), LOAD[12]], *POINTS[13:]]))
    assert '"Displacement (mm)" holds dates, from row 14' in curve.warnings[0]
    assert curve.flags == ("implausible_values",)


@each_format
def test_errors_after_a_blank_row_are_still_rows_of_the_curve(kind):
    curve = read(write(kind, [NAMES, *POINTS, [], *[[Error(), Error()]] * 5]))
    assert check(curve, warns="Left out 5 rows").flags == ("log_cut_off",)


@each_format
def test_an_error_in_the_time_is_named(kind):
    body = [[Error() if at == 7 else at, *point] for at, point in enumerate(POINTS)]
    assert check(read(write(kind, [["Time (s)", *NAMES], *body])), warns="not used as the time: cell A9").time is None
