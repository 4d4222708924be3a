"""Workbooks, Parquet, TDMS and JSON; files that are no table; and the limits."""

import io
import json
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from jointlab.errors import InputError
from jointlab.reading import Limits, read_curves
from tests.reading.logs.helpers import DISP, HEADER, LOAD, TIME, cells, check, read, read_all, refusal, rows, workbook

CLEAN = (HEADER + rows(DISP, LOAD)).encode()
SHEET = [["Joint 7", ""], ["", ""], ["Slip (mm)", "Load (N)"], *cells(DISP, LOAD)]
D, F = DISP.tolist(), LOAD.tolist()


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, values in enumerate(SHEET):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    return written(book.save)


def ods():
    return written(lambda stream: pd.DataFrame(SHEET).to_excel(stream, engine="odf", header=False, index=False))


def parquet():
    schema = pa.schema([pa.field("slip", pa.float32(), metadata={"unit": "mm"}), pa.field("load_N", pa.float64())])
    return written(lambda stream: pq.write_table(pa.table([DISP.astype("f4"), LOAD], schema=schema), stream))


def tdms(**channels):
    channels = channels or {"Slip": (DISP, {"unit_string": "mm"}), "Load": (LOAD, {"unit_string": "N"})}

    def write(stream):
        with TdmsWriter(stream) as writer:
            writer.write_segment([ChannelObject("Numeric", name, *channel) for name, channel in channels.items()])

    return written(write)


BINARY_FORMATS = [lambda: workbook(Data=SHEET), xls, ods, parquet, tdms]


@pytest.mark.parametrize("make", BINARY_FORMATS)
def test_each_format_is_known_by_its_content(make):
    check(read(make()))


@pytest.mark.parametrize("make", BINARY_FORMATS)
def test_each_format_is_refused_when_cut_off(make):
    data = make()
    assert "cut off" in refusal(data[: len(data) * 2 // 3])


@pytest.mark.parametrize("make", [*BINARY_FORMATS, lambda: CLEAN, lambda: json.dumps({"d_mm": D, "F_N": F}).encode()])
@pytest.mark.parametrize("limit", [{"max_file_bytes": 100}, {"max_rows": 30}, {"max_columns": 1}])
def test_a_refusal_at_a_limit_names_its_variable(make, limit):
    with pytest.raises(InputError, match=f"JOINTLAB_{next(iter(limit)).upper()}"):
        read_curves(make(), "log", limits=Limits(**limit))


@pytest.mark.parametrize("limit", [{"max_unpacked_bytes": 1000}, {"max_members": 3}])
def test_a_workbook_is_measured_before_it_is_unpacked(limit):
    with pytest.raises(InputError, match=f"JOINTLAB_{next(iter(limit)).upper()}"):
        read_curves(workbook(Data=SHEET), "log", limits=Limits(**limit))


@pytest.mark.parametrize(("cell", "cause"), [("XFD1048576", "JOINTLAB_MAX_COLUMNS"), ("ZZ1000000", "stray cells")])
def test_a_stray_cell_far_away_cannot_exhaust_memory(cell, cause):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Data=SHEET)))
    book.active[cell] = 1
    assert cause in refusal(written(book.save))


def test_repeated_cells_of_an_ods_count_in_full():
    def write(stream):
        with zipfile.ZipFile(stream, "w") as package:
            cell = '<table:table-cell table:number-columns-repeated="1000" office:value="1"/>'
            package.writestr("content.xml", f'<table:table><table:table-row table:number-rows-repeated="900000">{cell}')

    assert "stray cells" in refusal(written(write))


def test_numbers_stored_as_text_in_a_workbook():
    check(read(workbook(Data=[SHEET[2], *([str(value).replace(".", ",") for value in row] for row in SHEET[3:])])))


def test_numbers_that_excel_half_converted_are_warned_of():
    curve = read(workbook(Data=[SHEET[2], ["0.125", 10], ["0.875", 20], [1125, 30], [1250, 40]]))
    assert "thousands marks" in curve.warnings[0]


def test_units_typed_in_the_cells_of_a_workbook():
    check(read(workbook(Data=[["Slip", "Load"], *([f"{disp} mm", f"{load} N"] for disp, load in SHEET[3:])])))


def test_a_csv_that_excel_left_in_one_column():
    check(read(workbook(Data=[[line] for line in CLEAN.decode().splitlines()])))


def test_a_worksheet_by_name_or_number():
    log = workbook(A=SHEET, B=[SHEET[2], *cells(DISP, 2 * LOAD)])
    check(read(log, worksheet="b"), load=2 * LOAD)
    check(read(log, worksheet="1"))
    assert '"A", "B"' in refusal(log, worksheet="C")


def test_tdms_without_units():
    log = tdms(Displacement=(TIME,), LVDT=(-DISP,), Load=(LOAD,), Counter=(np.arange(3),))
    assert "--load-unit and --disp-unit" in refusal(log)
    check(read(log, disp="LVDT", load_unit="N", disp_unit="mm"), -DISP)


def test_tdms_waveforms_give_the_time_and_must_share_it():
    def wave(values, unit, step):
        return values, {"unit_string": unit, "wf_increment": step, "wf_start_offset": 0.0}

    assert check(read(tdms(Slip=wave(DISP, "mm", 0.5), Load=wave(LOAD, "N", 0.5)))).time.tolist() == TIME.tolist()
    assert "different rates" in refusal(tdms(Slip=wave(DISP, "mm", 0.5), Load=wave(LOAD, "N", 0.1)))


@pytest.mark.parametrize(
    "document",
    [
        {"displacement (mm)": D, "load_N": F},
        {"displacement": D, "load": F, "units": {"displacement": "mm", "load": "N"}},
        {"displacement": D, "load": F, "load_unit": "N", "displacement_unit": "mm"},
        {"source": {"units": ["mm", "N"]}, "test": {"force": F, "displacement": D}},
        {"slip": {"unit": "mm", "values": D}, "load": {"unit": "N", "values": F}},
        {"channels": [{"name": "slip", "unit": "mm", "data": D}, {"name": "load", "unit": "N", "data": F}]},
        [{"slip_mm": disp, "load_N": load} for disp, load in zip(D, F, strict=True)],
        {"columns": ["slip_mm", "load_N"], "data": cells(DISP, LOAD)},
        [["slip_mm", "load_N"], *cells(DISP, LOAD)],
        {"slip_mm": dict(enumerate(D)), "load_N": dict(enumerate(F))},
    ],
)
def test_json(document):
    check(read(json.dumps(document, indent=1)))


def test_json_with_several_specimens():
    curves = read_all(json.dumps([{"specimen": name, "slip_mm": D, "load_N": F} for name in ("A", "B")]))
    assert [check(curve).title for curve in curves] == ["A", "B"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"\xff\xfe", "empty"),
        (bytes(5000), "empty"),
        (HEADER.encode(), "no table of numbers"),
        (HEADER.encode() + b"0,0\n", "too few rows"),
        (b"Notes on the tests.\nAll went well.\n", "no table of numbers"),
        (np.random.default_rng(1).bytes(5000), "binary"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"<html><table>", "HTML"),
        (b'{"load": [1, 2', "line 1"),
        (b"[" * 100_000, "JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_without_a_curve_gets_a_clear_error(data, cause):
    assert cause in refusal(data)


@pytest.mark.parametrize(
    ("name", "data", "vendor"), [("a.zs2", b"\x1f\x8b\x08", "Zwick"), ("a.IS_TENS", b"<?xml", "Instron")]
)
def test_a_project_file_gets_advice_on_what_to_export(name, data, vendor):
    with pytest.raises(InputError, match=f"{vendor}.*Export"):
        read_curves(data, name)


def test_channels_of_different_lengths_are_paired_only_if_they_share_a_rate():
    assert '"Load" has 20 values and "Slip" 40' in refusal(
        tdms(Slip=(DISP, {"unit_string": "mm"}), Load=(LOAD[::2], {"unit_string": "N"}))
    )
    assert "different rates" in refusal(json.dumps({"slip_mm": D, "load_N": F[::2]}))
    timed = {"wf_increment": 0.5, "wf_start_offset": 0.0}
    log = tdms(Slip=(DISP, {"unit_string": "mm", **timed}), Load=(LOAD[:30], {"unit_string": "N", **timed}))
    check(read(log), DISP[:30], LOAD[:30], warns="Left out 10 rows")


def matlab(variables, **options):
    return written(lambda stream: savemat(stream, variables, **options))


@pytest.mark.parametrize("options", [{}, {"do_compression": True, "oned_as": "column"}])
@pytest.mark.parametrize(
    "variables",
    [
        {"slip_mm": DISP, "load_kN": LOAD / 1000, "operator": "x", "gain": 2.0},
        {"test": {"displacement": DISP, "force": LOAD, "units": {"displacement": "mm", "force": "N"}}},
        {"slip": {"data": DISP, "unit": "mm"}, "load": {"data": LOAD, "unit": "N"}},
        {"data": np.column_stack([DISP, LOAD]), "colheaders": np.array(["Slip (mm)", "Load (N)"], object)},
        {"raw": np.array([DISP, LOAD]), "names": ["Slip", "Load"], "units": ["mm", "N"]},
    ],
)
def test_matlab(variables, options):
    check(read(matlab(variables, **options)))


def test_matlab_with_several_specimens_or_a_bare_matrix():
    curves = read_all(matlab({name: {"slip_mm": DISP, "load_N": n * LOAD} for n, name in enumerate(("A", "B"), 1)}))
    assert [check(curve, load=n * LOAD).title for n, curve in enumerate(curves, 1)] == ["A", "B"]
    log = matlab({"M": np.column_stack([TIME, LOAD, DISP])})
    assert "--load" in refusal(log)
    check(read(log, load="2", disp="3", load_unit="N", disp_unit="mm"))


def test_matlab_files_that_cannot_be_read_say_why():
    log = matlab({"slip_mm": DISP, "load_N": LOAD, "spare": np.zeros(10**5)}, do_compression=True)
    assert "cut off" in refusal(log[:-50])
    assert "-v7" in refusal(b"MATLAB 7.3 MAT-file" + bytes(500))
    with pytest.raises(InputError, match="JOINTLAB_MAX_UNPACKED_BYTES"):
        read_curves(log, "a.mat", limits=Limits(max_unpacked_bytes=10**5))


def test_a_matlab_file_with_a_damaged_type_is_refused_before_scipy_crashes_on_it():
    doubles = struct.pack("<II", 9, 8 * len(LOAD))
    log = matlab({"slip_mm": DISP, "load_N": LOAD})
    assert doubles in log
    assert "damaged" in refusal(log.replace(doubles, struct.pack("<II", 200, 8 * len(LOAD))))


def test_a_catman_binary_gets_advice_on_what_to_export():
    with pytest.raises(InputError, match=r"catman.*Export the channels"):
        read_curves(b"\x94\x13" + bytes(range(32)) * 20, "a.BIN")
