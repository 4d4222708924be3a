"""A load log and a gauge log of one test. The gauge moves at 0.25 mm/s, so interpolation is exact."""

import hashlib

import numpy as np
import pytest

from jointlab.reading import Limits, read_curves
from jointlab.reading.formats.joined import pack_logs
from jointlab.reading.sources import find_sources
from tests.reading.logs.helpers import DISP, LOAD, TIME, cells, check, read, refusal, rows, workbook
from tests.reading.sheets import helpers as sheets

MACHINE = ("Time (s),Crosshead (mm),Force (N)\n" + rows(TIME, 3 * DISP, LOAD)).encode()
GAUGE_TIME = np.linspace(0, TIME[-1], 27)


def gauge(time=GAUGE_TIME, delay=0.0, header="Time (s),LVDT (mm)"):
    return (f"{header}\n" + rows(time, (time + delay) / 4)).encode()


def clock(seconds):
    return [f"{int(it // 3600) % 24:02}:{int(it % 3600 // 60):02}:{it % 60:06.3f}" for it in seconds]


@pytest.mark.parametrize("order", [1, -1])
def test_the_gauge_is_interpolated_at_the_times_of_the_load(order):
    curve = check(read(pack_logs(*(MACHINE, gauge())[::order], None)), warns="as if their clocks started together")
    assert (curve.disp_column, curve.time.tolist(), curve.flags) == ("LVDT (mm)", TIME.tolist(), ())
    assert [channel.name for channel in curve.channels] == ["Crosshead"]


def test_the_files_may_differ_in_format_and_units():
    gauges = workbook(
        Data=[["Zeit [ms]", "Weg 1 [cm]", "Weg 2 [cm]"], *cells(1e3 * GAUGE_TIME, GAUGE_TIME / 50, GAUGE_TIME * 0.03)]
    )
    log = pack_logs(MACHINE, gauges, 0)
    assert check(read(log), 0.8 * DISP, warns="passed over").flags == ("transducer_passed_over",)
    check(read(log, disp="Weg 1,Weg 2"))
    check(read(log, disp="Crosshead"), 3 * DISP)


def test_a_logger_that_started_later_is_flagged_until_its_delay_is_given():
    late = gauge(np.linspace(0, 17.5, 30), delay=2)
    assert "clocks_unmatched" in read(pack_logs(MACHINE, late, None)).flags
    assert check(read(pack_logs(MACHINE, late, 2)), DISP[4:], LOAD[4:], warns="Left out 4 rows").flags == ()


@pytest.mark.parametrize("start", [10 * 3600, 86_400 - 1])
def test_times_of_day_give_the_delay(start):
    machine = "Time,Force (N)\n" + rows(clock(start + TIME), LOAD)
    time = np.arange(-3, 25)
    gauges = "Time,LVDT (mm)\n" + rows(clock(start + time), time / 4)
    check(read(pack_logs(machine.encode(), gauges.encode(), None)), warns="starts -3 s after")


def test_readings_that_share_a_time_stamp_are_spread_over_it():
    gauges = "Time (s),LVDT (mm)\n" + rows(np.floor(TIME), DISP)
    check(read(pack_logs(MACHINE, gauges.encode(), 0)))


def test_a_gauge_is_never_extrapolated_or_bridged():
    assert "log_cut_off" in read(pack_logs(MACHINE, gauge(TIME[:20]), 0)).flags
    kept = [*range(10), *range(30, 40)]
    check(read(pack_logs(MACHINE, gauge(TIME[kept]), 0)), DISP[kept], LOAD[kept], warns="Left out 20 rows")


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (gauge(header="Sample,LVDT (mm)"), "no column of times"),
        (gauge(GAUGE_TIME + 100), "do not overlap"),
        (gauge(GAUGE_TIME[::-1]), "does not run forwards"),
        (gauge(header="Time (s),Voltage (V)"), "found no displacement"),
        (gauge(header="Time (s),LVDT"), "--disp-unit"),
        (b"Notes\n", "no table of numbers"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_logs_that_cannot_be_joined_say_why(second, cause):
    assert cause in refusal(pack_logs(MACHINE, second, None))


def test_a_sheet_names_the_second_file_and_the_sources_join(tmp_path):
    sheet = sheets.read("ID,file,Gauge file,Gauge file delay [ms]\nA,a.csv,daq\\g.csv,0\nB,b.csv,,\nC,,c.csv,1500\n")
    seconds = [(row.second_file, row.second_file_delay) for row in sheet.rows]
    assert (seconds, sheet.warnings) == ([("daq/g.csv", 0), (None, None), ("c.csv", 1.5)], [])
    for name, data in (("a.csv", MACHINE), ("g.csv", gauge()), ("a.tdms_index", b"TDSh")):
        (tmp_path / name).write_bytes(data)
    first, second = find_sources([tmp_path], Limits()).sources
    check(*read_curves(first.joined_with(second, 0).read(), "a.csv"))


def test_the_packed_bytes_never_change_since_a_store_hashes_them():
    assert hashlib.sha256(pack_logs(b"a", b"b", 1.5)).hexdigest()[:16] == "91c224b53a4dcf14"
