"""Rows and numbers: nothing is misread, and nothing is left out, without a word."""

import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from tests.reading.logs.helpers import DISP, HEADER, LOAD, POINTS, TIME, check, read, read_all, refusal, rows

CLEAN = HEADER + rows(DISP, LOAD)
TIMED = "Time (s)," + HEADER


def with_line(text, number, line):
    lines = text.splitlines(keepends=True)
    lines[number - 1] = line + "\n"
    return "".join(lines)


def test_a_clean_log_has_nothing_to_say():
    curve = check(read(CLEAN))
    assert (curve.load_column, curve.load_unit, curve.disp_unit) == ("Force (N)", "N", "mm")
    assert (curve.title, curve.time, curve.channels, curve.flags, curve.metadata) == ("", None, (), (), {})


def test_a_clean_log_needs_no_heavy_library():
    heavy = "{'pandas', 'pint', 'charset_normalizer', 'python_calamine', 'nptdms', 'scipy'}"
    script = f"""
import sys, jointlab.reading
assert 'pyarrow' not in sys.modules
jointlab.reading.read_curves({CLEAN.encode()!r}, 'log')
assert not {heavy} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("line", ["1.125,", "1.125,NaN", "1.125,oops", "oops,21", "1.125", "1.125,inf", "1.125,1e999"])
@pytest.mark.parametrize("number", [2, 11, POINTS + 1])
def test_a_bad_row_is_left_out_and_named(line, number):
    disp, load = np.delete([DISP, LOAD], number - 2, axis=1)
    check(read(with_line(CLEAN, number, line)), disp, load, f"1 row that gave no point of the curve (line {number})")


@pytest.mark.parametrize("line", ["ERR,ERR", "paused,resumed", "paused"])
def test_words_among_the_rows_do_not_end_the_table(line):
    check(read(with_line(CLEAN, 11, line)), np.delete(DISP, 9), np.delete(LOAD, 9), "line 11")


def test_a_stray_quotation_mark_swallows_no_rows():
    check(read(with_line(CLEAN, 11, f'{DISP[9]},"{LOAD[9]}')))


@pytest.mark.parametrize(("header", "first"), [(TIMED, TIME), ("," + HEADER, "")])
def test_a_summary_under_the_header_is_not_a_point(header, first):
    check(read(header + "Max,4.875,3845\n" + rows(first, DISP, LOAD)), warns="line 2")


def test_blank_rows_and_a_footer_of_words_are_no_loss():
    check(read("\n\n" + CLEAN.replace("\n", "\n\n,\n") + "End of test\n"))


@pytest.mark.parametrize(
    "footer", ["Max,4.875,3845\n", "\nMean,2.4,2800\nMax,4.875,3845\n", "Summary\n19.5,4.875,3845\n"]
)
def test_a_footer_of_numbers_is_not_a_point(footer):
    check(read(TIMED + rows(TIME, DISP, LOAD) + footer), warns="Left out")


def test_a_marker_with_numbers_among_the_rows_is_not_a_point():
    curve = read(TIMED + rows(TIME[:20], DISP, LOAD) + "Counts,200,3\n" + rows(TIME[20:], DISP[20:], LOAD[20:]))
    assert check(curve, warns="line 22").time.tolist() == TIME.tolist()


def test_a_last_row_of_totals_is_not_a_point():
    for summary in (np.max, np.sum, np.mean):
        check(read(CLEAN + "\n" + rows([summary(DISP)], [summary(LOAD)])), warns="Left out 1 row")


def test_a_column_of_mostly_words_is_refused_with_its_line():
    message = refusal(HEADER + rows(DISP, [*LOAD[:5], *["1.2.3"] * 35]), load="2")
    assert "line 7" in message


@pytest.mark.parametrize("spelling", ["{:.10g}", "{:.3f}", "{:.5e}"])
@pytest.mark.parametrize("quote", ["", '"'])
def test_a_file_cut_anywhere_in_its_last_line_gives_no_wrong_point(spelling, quote):
    text = TIMED + rows(TIME, DISP, LOAD, spelling=spelling, quote=quote)
    check(read(text[:-1]))
    for end in range(text.rindex("\n", 0, -1) + 2, len(text) - 1):
        curve = read(text[:end])
        if len(curve.load) == POINTS:  # only digits too small to matter were lost
            assert curve.load[-1] == pytest.approx(LOAD[-1], abs=1)
        else:
            assert check(curve, DISP[:-1], LOAD[:-1], "cut off").flags == ("log_cut_off",)


def test_a_comma_that_could_be_either_mark_is_refused():
    text = "Weg [mm];Kraft [N]\n1,125;1,500\n2,250;2,750\n3,375;3,125\n"
    assert "--decimal" in refusal(text)
    check(read(text, decimal="comma"), [1.125, 2.25, 3.375], [1.5, 2.75, 3.125])
    assert read(text, decimal="point").load.tolist() == [1500, 2750, 3125]


def test_a_point_that_could_be_either_mark_is_warned_of_among_semicolons():
    text = "Weg [mm];Kraft [N]\n1;1.500\n2;2.750\n3;3.125\n"
    check(read(text), [1, 2, 3], [1.5, 2.75, 3.125], "--decimal comma")
    check(read(text, decimal="comma"), [1, 2, 3], [1500, 2750, 3125])
    check(read(text.replace(";", ",")), [1, 2, 3], [1.5, 2.75, 3.125])


@pytest.mark.parametrize(("half", "thousand"), [("0,5", "1.500"), ("0.5", "1,500"), ("0,5", "1 500"), ("0.5", "1'500")])
def test_another_column_settles_the_mark(half, thousand):
    check(read(f"Weg [mm];Kraft [N]\n0;0\n{half};900\n1;{thousand}\n"), [0, 0.5, 1], [0, 900, 1500])


def test_the_mark_may_first_appear_far_down():
    load = np.append(np.arange(5000.0), 0.5)
    check(read("Weg [mm]\tKraft [N]\n" + rows(load / 1000 // 1, load, separator="\t", decimal=",")), load // 1000, load)


@pytest.mark.parametrize("body", [rows(DISP, LOAD, decimal=","), rows(DISP, LOAD, spelling="{:,.3f}")])
def test_commas_both_between_and_inside_numbers_are_refused(body):
    assert "more cells than the header" in refusal(HEADER + body)
    assert "more cells than the header" in refusal("a,b\n" + body, load="2", disp="1", load_unit="N", disp_unit="mm")


def test_row_numbers_without_a_name_do_not_shift_the_names():
    check(read(HEADER + rows(range(1, POINTS + 1), DISP, LOAD)))


def test_a_row_short_of_a_cell_between_spaces_is_left_out():
    text = with_line(
        "Time(s) Disp(mm) Load(N) T(°C)\n" + rows(TIME, DISP, LOAD, "20", separator="  "), 5, "1.5 884.8 20"
    )
    check(read(text), np.delete(DISP, 3), np.delete(LOAD, 3), "line 5")


def test_typographic_minus_signs():
    check(read(HEADER + rows(-DISP, -LOAD).replace("-", "−")), -DISP, -LOAD)


@pytest.mark.parametrize("spelling", ["({:,.3f})", "{:.3f}-"])
def test_negative_numbers_as_accountants_write_them(spelling):
    check(read(HEADER + rows(DISP, LOAD, spelling=spelling, quote='"')), -DISP, -LOAD)


def test_spare_tabs_do_not_shift_the_names():
    body = rows(TIME, DISP, LOAD, TIME, separator="\t")
    check(read("Time (s)\t\tSlip (mm)\tLoad (N)\tTemp (°C)\n" + body), warns="in their order")


def test_quotes_after_a_space_or_round_whole_lines():
    check(read(HEADER + rows(DISP, LOAD, quote='"', separator=", ")))
    check(read("".join(f'"{line}"\n' for line in CLEAN.splitlines())))


def test_a_unit_in_the_preamble_is_not_a_row_of_units():
    assert "--disp-unit" in refusal("Speed,mm,\nTime,Slip,Load (N)\n" + rows(TIME, DISP, LOAD))


def test_channels_along_the_rows_are_refused():
    assert "Transpose" in refusal("Slip (mm),0,1,2,3\nLoad (N),0,10,15,17\n")


def test_names_wrapped_inside_their_quotes():
    check(read('"Displacement\n(mm)","Force\n(N)"\n' + rows(DISP, LOAD)))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_units_written_after_each_number(separator):
    body = rows([f"{it} mm" for it in DISP], [f"{it / 1000:.8g}kN" for it in LOAD], separator=separator)
    check(read(f"Travel{separator}Load\n{body}"))
    assert '"N or kN"' in refusal(f"Travel{separator}Load (N)\n{body}")


def test_a_row_in_another_unit_is_left_out():
    text = with_line("Travel,Load\n" + rows([f"{it} mm" for it in DISP], [f"{it} N" for it in LOAD]), 5, "1 mm,2 kN")
    check(read(text), np.delete(DISP, 3), np.delete(LOAD, 3), "line 5")


def test_full_width_digits():
    check(read(HEADER + rows(DISP, LOAD).translate(str.maketrans("0123456789.", "０１２３４５６７８９．"))))


def test_a_stray_byte_does_not_spoil_a_utf8_header():
    curve = check(read(b"caf\xe9\n" + ("変位 mm,荷重 N\n" + rows(DISP, LOAD)).encode()), warns="--encoding")
    assert curve.load_column == "荷重 N"


def test_an_empty_load_column_is_named():
    assert '"Force" holds few numbers' in refusal(HEADER + rows(DISP, ""))


def test_a_title_among_the_rows_opens_a_new_specimen_if_the_test_starts_again():
    first, second = read_all(f"{CLEAN}Joint B\n{rows(DISP, 2 * LOAD)}")
    check(first, warns="line 42")
    check(second, load=2 * LOAD)


def test_pairs_under_one_clock_may_be_one_specimen():
    text = "Time (s),Load 1 (N),LVDT 1 (mm),Load 2 (N),LVDT 2 (mm)\n" + rows(TIME, LOAD, DISP, 3 * LOAD, 3 * DISP)
    check(read_all(text)[0], warns="read as 2 specimens")
    check(read(text, load="2,4", disp="3,5"), 2 * DISP, 2 * LOAD, warns="")


@pytest.mark.parametrize("value", ["-1000000", "-32768", "9.91E+37"])
def test_an_overflow_value_is_a_gap(value):
    check(read(with_line(CLEAN, 5, f"0.375,{value}")), np.delete(DISP, 3), np.delete(LOAD, 3), "line 5")


@pytest.mark.parametrize(("header", "option"), [("d (mm),F (kN)", "--load-unit"), ("d (m),F (N)", "--disp-unit")])
def test_values_absurd_for_their_unit(header, option):
    curve = read(f"{header}\n{rows(DISP, LOAD)}")
    assert curve.flags == ("implausible_values",)
    assert option in curve.warnings[0]


def test_time_that_runs_backwards_is_pointed_out():
    check(read(TIMED + rows(TIME, DISP, LOAD) * 2), np.tile(DISP, 2), np.tile(LOAD, 2), "backwards at line 42")


def test_other_channels_are_kept_in_their_own_units():
    curve = read("Time (min),Temp (°C),Note," + HEADER + rows(TIME, TIME + 20, "ok", DISP, LOAD))
    assert curve.time.tolist() == (TIME * 60).tolist()
    assert [(it.name, it.unit, it.values.tolist()) for it in curve.channels] == [("Temp", "°C", (TIME + 20).tolist())]


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("Bolt diameter,0.5,in", {"diameter": 12.7}),
        ("# Hole diameter [mm]: 14", {"hole_diameter": 14}),
        ("Diameter,6.97,mm", {}),
        ("Bolt diameter,12", {}),
        ("Date,10/8/2015", {}),
        ("Date,10/19/2015", {"tested_on": date(2015, 10, 19)}),
        ("Datum: 10.08.2015", {"tested_on": date(2015, 8, 10)}),
        ("Date,2015-02-30", {}),
    ],
)
def test_the_preamble_gives_fields_only_when_unambiguous(line, fields):
    curve = check(read(f"{line}\n{CLEAN}"))
    assert curve.fields == fields
    assert len(curve.metadata) == 1


@pytest.mark.parametrize("spoil", ["{},", "{}," + " " * 200])
def test_rows_of_another_width_keep_their_places_in_a_file_of_many_blocks(monkeypatch, spoil):
    monkeypatch.setattr("jointlab.reading.logs.text_page._CHUNK_BYTES", 64)
    check(read(CLEAN))
    lines = CLEAN.splitlines()
    for number in (2, 3, 17, 18, 19, 20, 21, 22, 23, 24, POINTS):
        lines[number] = spoil.format(lines[number])
    lines[30] = "3.625"
    check(read("\n".join(lines) + "\n"), np.delete(DISP, 29), np.delete(LOAD, 29), "(line 31)")
