import pytest

from jointlab.errors import InputError, UsageError
from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import SheetOptions, is_sheet, parse_assignments, read_sheet
from tests.reading.sheets.helpers import column, read, refusal, workbook


def lives(header, *cells, **options):
    rows = "".join(f"A{at};100;{cell}\n" for at, cell in enumerate(cells))
    return read(f"specimen;stress range [MPa];{header}\n{rows}", **options)


def outcomes(header, *cells):
    return lives(f"cycles;{header}", *(f"5000;{cell}" for cell in cells))


@pytest.mark.parametrize(
    ("header", "cell", "cycles"),
    [
        *[
            (header, "34.2", 34_200)
            for header in (
                *("Thousands of Cycles", "Cycles (x1000)", "kcycles", "Life (kCycles)", "N [×10³]", "N x 10^-3"),
                *("Cycles in thousands", "cycles/1000", "Cycles ('000)", "kilocycles", "Nf (1e3)", "cycles_k"),
                "Cycles to failure (thousands)",
            )
        ],
        *[(header, "1,5", 1.5e6) for header in ("Millions of cycles", "Mcycles", "N [10^6]", "Lastspiele (Mio.)")],
        *[(header, "5000", 5000) for header in ("N", "Nf", "Life", "N [cycles]", "Fatigue life (cycles)", "N [-]")],
        ("Reversals to failure", "5000", 2500),
        *[("cycles", cell, 411_000) for cell in ("411,000", "411.000", "411k", "0.411 million", "411000 cycles")],
        ("kcycles", "2M", 2e6),
    ],
)
def test_cycles_are_counted_in_ones(header, cell, cycles):
    sheet = lives(header, cell)
    assert (column(sheet, "cycles"), column(sheet, "kind"), sheet.warnings) == ([cycles], ["fatigue"], [])


def test_a_scaled_header_scales_an_assignment_too():
    assert parse_assignments({"kcycles": "12"}).fields == {"cycles": 12_000}


@pytest.mark.parametrize(
    "cell", [">2e6", "> 2,000,000", "≥2×10⁶", "2e6+", "2000000 (run-out)", "2e6 RO", ">2M", ">2 million", "2e6→"]
)
def test_a_marked_life_is_a_run_out(cell):
    sheet = lives("cycles", "81000", cell)
    assert (column(sheet, "cycles"), column(sheet, "run_out")) == ([81_000, 2e6], [False, True])


@pytest.mark.parametrize("cell", ["2e6*", "<2e6", "2e6 (grip)", "2-3e6", ">2e6 failed"])
def test_any_other_mark_is_refused(cell):
    assert "line 2" in refusal(lives("cycles", cell))


@pytest.mark.parametrize(
    ("header", "failure", "run_out"),
    [
        ("Comment", "Failure", "RunOut"),
        ("Comment", "", "run-out at 2e6"),
        ("Remarks", "cracked at the first hole", "No failure, test stopped"),
        ("Censoring Indicator", "Failed", "Censored"),
        ("Status", "broken", "did not fail"),
        ("Run-out?", "no", "yes"),
        ("Runout", "", "x"),
        ("censored", "0", "1"),
        ("censored", "0.0", "1.0"),
        ("Failed", "yes", "no"),
        ("Failure", "1", "0"),
        ("Failure", "net section", "runout"),
        ("fracture", "True", "False"),
        ("Failed", "x", ""),
        ("Failure mode", "type B", "none"),
        ("runout_flag", "0", "1"),
        ("Runout (1=yes)", "0", "1"),
        ("Status (1 = failed, 0 = run-out)", "1", "0"),
        ("Censored (0=runout)", "1", "0"),
        ("Specimen failed?", "Y", "N"),
        ("Test status", "F", "S"),
        ("F/RO", "F", "RO"),
        ("Failure location", "hole 1", "runout"),
        ("Anything", "Bruch", "Durchläufer"),
    ],
)
def test_outcomes_however_they_are_written(header, failure, run_out):
    assert column(outcomes(header, failure, run_out), "run_out") == [False, True]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Comment", "Aborted"),
        ("Comment", "retest of a run-out"),
        ("Comment", "never failed"),
        ("Comment", "run-out, then failed"),
        ("Status", "OK"),
        ("Censoring indicator", "1"),
        ("run_out", "maybe"),
    ],
)
def test_an_unclear_outcome_is_never_a_failure(header, cell):
    sheet = outcomes(header, "Failure", cell)
    assert column(sheet, "run_out") == [False]
    assert f'line 3, column "{header}": "{cell}"' in refusal(sheet)


def test_remarks_are_free_beside_a_column_of_outcomes_but_may_not_contradict_it():
    sheet = outcomes("run_out;Comment", "no;retest of a run-out", "yes;grips changed", "no;RunOut")
    assert (column(sheet, "run_out"), column(sheet, "notes")[1]) == ([False, True], "grips changed")
    assert "both" in refusal(sheet)


@pytest.mark.parametrize("header", ["Stress (MPa)", "Stress S [Mpa]", "S", "Nominal stress", "σ [MPa]", "Stress level"])
def test_a_bare_stress_needs_the_option(header):
    text = f"{header},Cycles\n100,5000\n"
    with pytest.raises(InputError, match=r"line 1, column .*--stress range"):
        read(text)
    assert column(read(text, stress="range"), "stress_range") == [100]
    assert column(read(text, stress="amplitude"), "stress_range") == [200]
    assert column(read(text, stress="max", stress_ratio=0.1), "stress_range") == [90]
    with pytest.raises(InputError, match="--stress-ratio"):
        read(text, stress="max")


@pytest.mark.parametrize(
    ("headers", "cells", "expected", "said"),
    [
        ("Stress amplitude [ksi]", "10", {"stress_range": 137.895146}, "twice"),
        ("Sa (MPa),R", "50,-1", {"stress_range": 100, "stress_ratio": -1}, "twice"),
        ("Smax [MPa],Smin [MPa]", "200,-50", {"stress_range": 250, "stress_ratio": -0.25}, "less"),
        ("Max. stress [MPa],R", "200,0", {"stress_range": 200, "stress_ratio": 0}, "1 − stress_ratio"),
        ("Pmax [kN],Pmin [kN]", "100,10", {"load_range": 90e3, "stress_ratio": 0.1}, "less"),
        ("Amplitude [kN]", "40", {"load_range": 80e3}, "twice"),
    ],
)
def test_a_range_is_worked_out_and_says_so(headers, cells, expected, said):
    sheet = read(f"specimen,{headers},N\nA,{cells},5000\n", stress="range")
    values = sheet.rows[0].values
    assert values.fields == pytest.approx({"cycles": 5000, "kind": "fatigue", **expected})
    assert values.reported == {}
    assert [said in warning for warning in sheet.warnings] == [True]


def test_a_stated_range_needs_no_option_and_ignores_it():
    sheet = read("specimen,Δσ [MPa],stress [MPa],cycles\nA,90,100,5000\n", stress="amplitude")
    assert (column(sheet, "stress_range"), column(sheet, "stress_MPa")) == ([90], [100])


def test_extremes_that_give_no_range_are_refused():
    sheet = read("specimen,Smax [MPa],Smin [MPa],cycles\nA,10,100,5000\nB,100,,5000\n")
    assert ["above 0" in str(sheet.refused[0].error), "no least" in str(sheet.refused[1].error)] == [True, True]


def test_a_static_sheet_is_left_alone():
    sheet = read("specimen,Pmax [kN],cycles,N\nA,30,12,4\n")
    assert (sheet.rows[0].values.reported, "kind" in sheet.rows[0].values.fields) == ({"peak_load": 30e3}, False)
    assert column(read("specimen,Stress [MPa],n\nA,30,4\n"), "stress_MPa") == [30]


def test_a_cyclic_test_that_was_stopped_is_no_run_out():
    sheet = read("specimen,cycles,Result,notes\nA,30,pass,stopped at 30 mm\n")
    assert sheet.rows[0].values.fields == {"cycles": 30, "notes": "stopped at 30 mm"}


def test_a_column_on_one_kind_of_failure_is_no_outcome():
    assert "run_out" not in outcomes("Grip failure", "no", "yes").rows[0].values.fields


def test_an_unknown_label_is_refused_even_where_it_is_the_commonest():
    assert len(outcomes("Comment", "Failure", "Failure", "Halt", "Halt", "Halt").refused) == 3


def test_a_row_that_lacks_its_life_or_its_range_is_still_a_fatigue_test():
    sheet = read("specimen,stress range [MPa],cycles,kind\nA,100,,\nB,,5000,\nC,,,\n")
    assert column(sheet, "kind") == ["fatigue", "fatigue", None]


def test_a_log_with_a_status_is_no_sheet():
    text = "Cycles,Stress [MPa],Status\n" + "".join(f"{at},{at % 7},Stopped\n" for at in range(50))
    assert not is_sheet(text.encode(), "x.csv", ReadOptions(), Limits())


def test_a_stated_kind_stays():
    assert column(lives("cycles;kind", "5000;FE", "5000;"), "kind") == ["simulated", "fatigue"]


def test_a_workbook_of_lives():
    rows = [["Sa [MPa]", "N", "Failed"], [100, 5000, True], [80, ">2e6", False]]
    sheet = read_sheet(workbook(Lives=rows), "lives.xlsx")
    assert (column(sheet, "stress_range"), column(sheet, "run_out")) == ([200, 160], [False, True])


@pytest.mark.parametrize("header", ["S,N,Status", "Sa [MPa],Nf,Result", "Stress,Cycles,Comment"])
def test_lives_in_rising_order_are_still_a_sheet(header):
    text = header + "\n" + "".join(f"{300 - at},{1000 * (at + 1)},Failed\n" for at in range(50))
    assert is_sheet(text.encode(), "x.csv", ReadOptions(), Limits())


@pytest.mark.parametrize("options", [{"stress": "mean"}, {"stress_ratio": 1}, {"stress_ratio": float("nan")}])
def test_wrong_options(options):
    with pytest.raises(UsageError, match="--stress"):
        SheetOptions(**options)
