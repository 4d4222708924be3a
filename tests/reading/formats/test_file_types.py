"""Workbooks, Parquet, TDMS and JSON; files that are no table; and the limits."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from nptdms import ChannelObject, TdmsWriter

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
