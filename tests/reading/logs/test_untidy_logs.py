"""Generated logs with the habits of people and of small loggers, where a misreading would look plausible."""

import io
import json
import struct
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlwt

from jointlab.errors import InputError
from jointlab.reading import Limits, ReadOptions, read_curves
from jointlab.reading.formats.xls import xls_extents
from jointlab.reading.sheets import is_sheet, read_sheet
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

RAMP = np.arange(POINTS) * 7.0


@pytest.mark.parametrize(
    "header",
    [
        "Load,Load,Position,Position\nCommand,Feedback,Command,Feedback\nN,N,mm,mm\n",
        "Command,Feedback,Command,Feedback\nLoad,Load,Position,Position\nN,N,mm,mm\n",
        "Load (N),,Position (mm),\nCommand,Feedback,Command,Feedback\n",
    ],
)
def test_a_second_row_of_names_tells_the_set_point_from_the_reading(header):
    check(read(header + rows(RAMP, LOAD, RAMP, DISP)))


def test_the_total_load_wins_over_its_parts():
    log = "Slip (mm),Load 1 (N),Load 2 (N),Total load (N)\n" + rows(DISP, LOAD / 2, LOAD / 2, LOAD)
    assert check(read(log), warns="passed over").flags == ()


@pytest.mark.parametrize(("name", "scale", "flags"), [("Force (N)", 0.5, ("load_ambiguous",)), ("Load (kN)", 1e-3, ())])
def test_a_copy_of_the_load_is_a_rival_only_if_its_size_differs(name, scale, flags):
    assert read(f"Slip (mm),Load (N),{name}\n" + rows(DISP, LOAD, LOAD * scale)).flags == flags


def test_the_troughs_of_cycles_are_no_curve():
    header = "Cycle,Max Load (N),Min Load (N),Max Position (mm),Min Position (mm)\n"
    assert "--load" in refusal(header + rows(RAMP, LOAD, LOAD / 10, DISP, DISP / 3))


def test_keys_in_the_margin_are_no_specimens():
    margin = [["Width", 30], ["Operator", "AB"], ["Thickness", 5], *[[None, None]] * POINTS]
    body = [[*note, None, *point] for note, point in zip(margin, cells(DISP, LOAD), strict=False)]
    check(read(workbook(Test=[["Specimen", "A1", None, "Slip (mm)", "Load (N)"], *body])))


def test_workings_beside_the_curve_are_no_specimen():
    body = cells(DISP, LOAD)
    body[5] += [None, "Load (N)", "Slip (mm)"]
    for row in (6, 7, 8):
        body[row] += [None, 500 * row, row / 10]
    check(read(workbook(Test=[["Slip (mm)", "Load (N)"], *body])), warns="second table of 3 rows")


def test_a_column_of_workings_is_not_the_load():
    log = "Load (N),Slip (mm),Force (N)\n" + rows(["400", "1600", "4000", *[""] * POINTS], DISP, LOAD)
    assert check(read(log), warns="passed over").flags == ()


def test_a_specimen_of_too_few_rows_is_reported():
    check(read(f"Specimen,{HEADER}{rows('A', DISP, LOAD)}B,0,0\nB,1,5\n"), warns="2 rows were not read")


@pytest.mark.parametrize("separator", ["\t", ";", ","])
@pytest.mark.parametrize(("before_names", "before_rows"), [("", ","), (",", "")])
def test_a_separator_that_opens_only_the_names_or_only_the_rows_shifts_nothing(separator, before_names, before_rows):
    body = "".join(before_rows + line for line in rows(LOAD, DISP, TIME).splitlines(keepends=True))
    log = f"{before_names}Load [N],Stroke [mm],Time [s]\n{body}"
    check(read(log.replace(",", separator)), warns="matched in their order")


def test_an_unnamed_index_and_a_comment_that_no_row_has_shift_nothing():
    check(read(",Load [N],Stroke [mm],Comment\n" + rows(RAMP, LOAD, DISP)))


def test_row_numbers_without_a_name_are_not_the_clock():
    curve = check(read("Time [s],Load [N],Stroke [mm]\n" + rows(np.arange(POINTS), TIME, LOAD, DISP)))
    assert curve.time.tolist() == TIME.tolist()


def test_names_may_have_another_separator_than_the_numbers():
    check(read("Weg [mm];Kraft [N]\n" + rows(DISP, LOAD, separator="\t", decimal=",", end="\t\n")))


def test_a_point_that_may_mark_thousands_gets_a_warning_between_tabs_too():
    log = "Weg [µm]\tKraft [N]\n0\t0\n500\t900\n1.000\t1.750\n1.500\t2.125\n"
    assert "--decimal comma" in " ".join(read(log).warnings)
    check(read(log, decimal="comma"), [0, 0.5, 1, 1.5], [0, 900, 1750, 2125])


def test_a_sign_may_stand_apart_from_its_digits():
    body = "".join(f"{at},+  {disp},- {load}\n" for at, (disp, load) in enumerate(cells(DISP, LOAD)))
    check(read(f"No.,{HEADER}{body}"), load=-LOAD)


def test_a_unit_may_have_a_column_of_its_own():
    header = "Load,Unit,Travel,Unit\n"
    check(read(header + rows(LOAD / 1000, "kN", DISP, "mm")))
    assert "row to row" in refusal(header + rows(LOAD, ["N", "kN"] * POINTS, DISP, "mm"), load_unit="N")


@pytest.mark.parametrize(("spelling", "last"), [("{:.3f}", "12.500"), ("{:.10g}", "12.5"), ("{:.10g}", "0")])
def test_a_fracture_on_a_last_line_without_an_end_is_kept(spelling, last):
    log = f"{HEADER}{rows(DISP, LOAD, spelling=spelling)}5.000,{last}"
    check(read(log), [*DISP, 5], [*LOAD, float(last)])


def test_a_long_log_with_a_word_on_every_row_still_shows_its_odd_line():
    lines = [f"{row / 1000},{row},run\n" for row in range(40_000)]
    lines[20_000] = "paused by the operator\n"
    curve = read("Slip (mm),Load (N),State\n" + "".join(lines))
    assert len(curve.load) == 39_999
    assert "line 20002" in curve.warnings[0]


@pytest.mark.parametrize(
    ("opening", "row"),
    [
        (
            "<html><style>td {top: 0}</style><table><tr><th colspan=2>Test 1<th>Slip (mm)<th><b>Load</b><br>(N)",
            "<tr>\n<td></td><td>&nbsp;</td><td class='x'>{}</td> <td>{}</td></tr>",
        ),
        (
            '<?xml version="1.0"?><Workbook><Table><Row><Cell ss:MergeAcross="1"><Data>Test 1</Data></Cell>'
            "<Cell><Data>Slip (mm)</Data></Cell><Cell><Data>Load (N)</Data></Cell></Row>",
            '<Row><Cell ss:Index="3"><Data ss:Type="Number">{}</Data></Cell><Cell><Data>{}</Data></Cell></Row>',
        ),
    ],
    ids=["html", "xml"],
)
def test_markup_is_read_if_it_calls_itself_a_workbook(opening, row):
    data = (opening + "".join(row.format(*point) for point in cells(DISP, LOAD))).encode()
    check(*read_curves(data, "log.XLS"))
    assert "HTML or XML" in refusal(data)


def test_a_sheet_in_html_keeps_its_merged_cells():
    data = b"<table><tr><th>Specimen<th>d [mm]<th>Notes<tr><td>A<td rowspan=2>12<td>a<tr><td>B<td>&quot;b&quot;</table>"
    assert is_sheet(data, "list.xls", ReadOptions(), Limits())
    assert read_sheet(data, "list.xls").rows[1].values.fields == {"diameter": 12, "notes": '"b"'}


def xls(content):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Test")
    for row, values in enumerate(content):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_an_xls_is_measured_from_its_records():
    assert max(xls_extents(xls([["a", "b"], *[[1, 2, 0.123456789]] * 3000]))) == (3001, 3, 9002)


def test_an_xls_with_a_damaged_cell_address_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    number = struct.pack("<HH", 0x203, 14)
    data = xls([["a"], [0.123456789]]).replace(number + b"\1\0\0\0", number + struct.pack("<HH", 60_000, 1500))
    assert "row 60,001 and column 1,501" in refusal(data)


@pytest.mark.parametrize("document", [{"load_N": [1] * 5000}, [{"load_N": 1}] * 5000, [[1, 2]] * 5000])
def test_json_of_too_many_rows_is_refused_before_it_is_parsed(document):
    cut_off = json.dumps(document).encode()[:-3]
    with pytest.raises(InputError, match="JOINTLAB_MAX_ROWS"):
        read_curves(cut_off, "log.json", limits=Limits(max_rows=3000))


@pytest.mark.parametrize(
    "document",
    [
        lambda keys: {"name": "A", **{key: [1, 2] for key in keys}},
        lambda keys: [dict.fromkeys(keys, 1.5)] * 2,
        lambda keys: [[1.5] * len(keys)] * 2,
    ],
)
@pytest.mark.parametrize(("count", "cause"), [(31, "JOINTLAB_MAX_COLUMNS"), (30, "cut off")])
def test_json_of_too_many_columns_is_refused_before_it_is_parsed(document, count, cause):
    cut_off = json.dumps(document([f"ch{at}" for at in range(count)]), indent=1).encode()[:-1]
    with pytest.raises(InputError, match=cause):
        read_curves(cut_off, "log.json", limits=Limits(max_columns=30))


def test_a_transducer_taken_off_before_the_peak_is_flagged():
    curve = read(HEADER + rows([*DISP[:25], *[""] * 15], LOAD))
    assert check(curve, DISP[:25], LOAD[:25], "reaches 3,845 N").flags == ("log_cut_off",)
    assert read(HEADER + rows([*DISP, "", "", ""], [*LOAD, 3000, 2000, 1000])).flags == ()


def test_a_load_cell_over_its_range_is_flagged():
    curve = read("Time (s)," + HEADER + rows(TIME, DISP, [*LOAD[:30], *["OVER"] * 5, *LOAD[:5]]))
    assert curve.flags == ("log_cut_off",)
    assert "over range" in curve.warnings[1]


@pytest.mark.parametrize("footer", ["Sum,97.5,114000\n", "\n" + rows([TIME.sum()], [DISP.sum()], [LOAD.sum()])])
def test_a_total_is_no_lost_peak(footer):
    assert read("Time (s)," + HEADER + rows(TIME, DISP, LOAD) + footer).flags == ()


def test_channels_with_clocks_of_their_own_must_share_a_rate():
    def log(slow):
        short = ([*column[slow], *[""] * 30] for column in (TIME, DISP))
        return "Time 1 (s),Load (N),Time 2 (s),Slip (mm)\n" + rows(TIME, LOAD, *short)

    assert "different rates" in refusal(log(slice(None, None, 4)))
    check(read(log(slice(10))), DISP[:10], LOAD[:10], "Left out 30 rows")


@pytest.mark.parametrize("stamp", ["2024-05-07,10:00:{0:02},", "2024-05-07 10:00:{0:02},{1:03},"])
def test_a_comma_inside_the_time_stamp_shifts_nothing(stamp):
    lines = rows(DISP, LOAD).splitlines(keepends=True)
    body = "".join(stamp.format(at, at * 137 % 1000) + line for at, line in enumerate(lines))
    check(read("Timestamp," + HEADER + body), warns="span two")


def test_a_date_and_a_time_with_a_name_each_are_not_one_stamp():
    body = rows("2024-05-07", [f"10:00:{second:02}" for second in range(POINTS)], DISP, LOAD, TIME)
    check(read("Date,Time," + HEADER + body), warns="matched from the left")


def test_a_log_with_its_newest_row_first_is_pointed_out():
    clock = [f"10:00:{second:02}" for second in range(POINTS)]
    check(read("Time," + HEADER + rows(clock[::-1], DISP[::-1], LOAD[::-1])), DISP[::-1], LOAD[::-1], "backwards")


def test_parts_of_a_test_joined_with_their_byte_order_marks():
    check(read(f"\ufeff{HEADER}{rows(DISP[:20], LOAD)}\ufeff{HEADER}{rows(DISP[20:], LOAD[20:])}"))


def test_a_later_row_of_units_holds_for_the_rows_below_it():
    above = "Slip,Load\nmm,N\n" + rows(DISP[:20], LOAD)
    check(read(f"{above}mm,N\n{rows(DISP[20:], LOAD[20:])}"))
    _, second = read_all(f"{above}mm,kN\n{rows(DISP, LOAD / 1000)}")
    check(second)


def test_cells_padded_with_zero_bytes():
    check(read("Slip\0,Load\nmm\0\0,N\0\n" + rows(DISP, LOAD)))


@pytest.mark.parametrize(
    ("spelling", "step"),
    [("%Y-%m-%d %H:%M:%S", 30), ("%Y/%m/%dT%H:%M:%SZ", 24), ("%d.%m.%Y %H:%M:%S", 16), ("%Y-%m-%d %I:%M:%S %p", 1)],
)
def test_the_clock_of_a_test_that_lasts_for_days(spelling, step):
    clock = [f"{datetime(2023, 12, 30, 9) + timedelta(hours=step * row):{spelling}}" for row in range(POINTS)]
    assert check(read("Time," + HEADER + rows(clock, DISP, LOAD))).time.tolist() == (TIME * 7200 * step).tolist()


def test_elapsed_hours_may_pass_a_hundred():
    curve = read("Time," + HEADER + rows([f"{4 * row}:00:00" for row in range(POINTS)], DISP, LOAD))
    assert curve.time[-1] == 156 * 3600


def test_a_worksheets_clock_may_strike_midnight():
    moments = [datetime(2024, 5, 7, 23, 59, 50) + timedelta(seconds=row) for row in range(POINTS)]
    body = [[moment.date(), moment, *point] for moment, point in zip(moments, cells(DISP, LOAD), strict=True)]
    curve = read(workbook(Test=[["Date", "Time", "Slip (mm)", "Load (N)"], *body]))
    assert curve.time.tolist() == list(range(POINTS))


def test_json_whose_row_numbers_were_sorted_as_text():
    columns = {"slip_mm": DISP, "load_N": LOAD}
    document = {name: {str(row): value for row, value in enumerate(values)} for name, values in columns.items()}
    check(read(json.dumps(document, sort_keys=True)))


@pytest.mark.parametrize("names", ["Position_0_1__Position__mm_,Load_0_1__Load__kN_", "Slip..mm.,Load..kN."])
def test_units_in_names_that_matlab_or_r_has_mangled(names):
    check(read(f"{names}\n" + rows(DISP, LOAD / 1000)))


def test_decimal_commas_between_a_comma_and_a_space():
    check(read('"Time", "Load", "Extension"\n"s", "N", "mm"\n' + rows(TIME, LOAD, DISP, separator=", ", decimal=",")))


@pytest.mark.parametrize(("separator", "padding"), [(",", ";;"), ("\t", ";"), (";", ",,")])
def test_lines_that_another_countrys_spreadsheet_has_padded(separator, padding):
    end = f"{padding}\r\n"
    check(read(f"Displacement (mm){separator}Force (N){end}" + rows(DISP, LOAD, separator=separator, end=end)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_log_that_ends_in_zero_bytes_is_flagged(encoding):
    curve = check(read((HEADER + rows(DISP, LOAD)).encode(encoding) + bytes(4096)), warns="ends in zero bytes")
    assert curve.flags == ("log_cut_off",)


def test_zero_bytes_in_the_middle_of_a_log_are_flagged_and_make_no_number():
    log = (HEADER + rows(DISP[:20], LOAD[:20]) + "2.5,3").encode() + bytes(512) + b"7\n"
    curve = read(log + rows(DISP[30:], LOAD[30:]).encode())
    kept = [*range(20), *range(30, 40)]
    assert check(curve, DISP[kept], LOAD[kept], warns="zero bytes at line 22").flags == ("log_cut_off",)


def test_the_next_specimens_header_is_no_lost_row():
    tables = (f"{n},Time,Displacement,Force\n,(s),(mm),(N)\n" + rows("", TIME, DISP, n * LOAD) for n in (1, 2))
    for n, curve in enumerate(read_all("".join(tables)), 1):
        check(curve, load=n * LOAD)


def test_labview_channels_have_their_own_names():
    head = "LabVIEW Measurement\t\nY_Unit_Label\tN\tmm\nX_Dimension\tTime\tTime\nX_Value\tDev1/ai0\tDev1/ai1\tComment\n"
    assert check(read(head + rows("", LOAD, DISP, separator="\t"), load="Dev1/ai0")).disp_column == "Dev1/ai1"


@pytest.mark.parametrize("mark", [",", "."])
def test_decimals_that_a_spreadsheet_regrouped_as_thousands(mark):
    def log(step):
        def regrouped(value):
            digits = f"{value:.4f}".rstrip("0")
            whole, decimals = digits.split(".")
            return (
                (f"{int(whole + decimals):,}" if value >= 1 and len(decimals) > 2 else digits + "0" * (not decimals))
                .replace(".", ",")
                .replace(",", mark)
            )

        return "Slip (mm);Load (N)\n" + "".join(f"{regrouped(step * n)};{n * 50}\n" for n in range(1, 40))

    assert "taken their decimal marks for thousands marks" in refusal(log(0.8123) + f"1{mark}236{mark}963;9\n")
    curve = read(log(0.2137))
    assert "taken their decimal marks for thousands marks" in curve.warnings[0]
    assert curve.flags == ("implausible_values",)


def test_four_significant_digits_are_not_taken_for_regrouped_decimals():
    check(
        read(HEADER + rows(DISP * 1.1371, LOAD, spelling="{:.4g}")),
        *([float(f"{x:.4g}") for x in it] for it in (DISP * 1.1371, LOAD)),
    )
