"""Join a load log and a gauge log of one test on their times.

The gauges are interpolated linearly at the times of the load, so the load itself, and its peak, stay as logged.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jointlab.errors import InputError
from jointlab.reading.curve import Curve
from jointlab.reading.flags import CLOCKS_UNMATCHED, WarningsAndFlags
from jointlab.reading.formats.joined import unpack_logs
from jointlab.reading.limits import Limits
from jointlab.reading.logs.column_choice import best_column, named_columns
from jointlab.reading.logs.column_ranking import DISP, LOAD, ranked, spread, without_overflows
from jointlab.reading.logs.curve_assembly import assemble
from jointlab.reading.logs.file_tables import read_contents
from jointlab.reading.logs.numeric_columns import Floats, NumericColumn
from jointlab.reading.logs.table import MIN_POINTS, LogTable, listing
from jointlab.reading.logs.time_columns import start_of_day, time_columns
from jointlab.reading.logs.time_of_day import DAY_S
from jointlab.reading.options import ReadOptions

#: Logs whose lengths differ by less than this share were started and stopped together.
_DURATION_TOLERANCE = 0.02
#: A gauge is not interpolated across a pause of more than this many of its usual steps.
_MAX_GAP_STEPS = 10
#: Beside the longest table, one with less than this share of its rows holds results or settings.
_MIN_TEST_SHARE = 0.1


class _TimedLog(NamedTuple):
    table: LogTable
    #: In s, NaN in the rows that have none.
    time: Floats
    time_column: int


def read_joined(data: bytes, name: str, options: ReadOptions, limits: Limits) -> Curve:
    """The curve of a pair of logs from `pack_logs`."""
    files, delay = unpack_logs(data, name)
    first, second = (_timed_log(content, label, options, limits) for label, content in files)
    raised = WarningsAndFlags()
    second = second._replace(time=second.time + _offset(first, second, delay, raised))
    loads, gauges = (second, first) if _has_load(second, options) and not _has_load(first, options) else (first, second)
    covered = (loads.time >= np.nanmin(gauges.time)) & (loads.time <= np.nanmax(gauges.time))
    if covered.sum() < MIN_POINTS:
        spans = " and ".join(f"{np.nanmin(log.time):g} to {np.nanmax(log.time):g} s" for log in (first, second))
        remedy = "Check that they are of one test, and give the second one's later start as second_file_delay."
        raise InputError(f"its times and its second file's do not overlap: {spans}.", remedy, name)

    added = [at for at, it in enumerate(gauges.table.columns) if it.is_numeric and at != gauges.time_column]
    table = replace(
        loads.table,
        headings=(*loads.table.headings, *(gauges.table.headings[at] for at in added)),
        columns=[*loads.table.columns, *(_resampled(gauges, at, loads.time) for at in added)],
        metadata=gauges.table.metadata | loads.table.metadata,
    )
    whole, width = range(len(table.columns)), len(loads.table.columns)
    # The user named the gauges' file to have its displacement, though the machine logs its own travel too.
    for kind, columns in ((LOAD, whole[:width]), (DISP, whole[width:])):
        if getattr(options, kind.option) is None and (at := best_column(table, columns, kind, options, raised)):
            options = replace(options, **{kind.option: str(at[0] + 1)})
    if options.disp is None:
        cause = f"found no displacement among the columns {listing(gauges.table, range(len(gauges.table.columns)))}."
        raise InputError(cause, "Name the column with --disp, and its unit with --disp-unit.", gauges.table.place)
    warnings = (*table.warnings, *(f"{gauges.table.source}: {it}" for it in gauges.table.warnings), *raised.warnings)
    flags = tuple(dict.fromkeys((*table.flags, *gauges.table.flags, *raised.flags)))
    return assemble(replace(table, warnings=warnings, flags=flags), whole, options)


def _timed_log(data: bytes, name: str, options: ReadOptions, limits: Limits) -> _TimedLog:
    tables = sorted(read_contents(data, name, options, limits).tables, key=lambda table: -len(table.lines))
    if not tables or len(tables[0].lines) < MIN_POINTS:
        raise InputError("found no table of numbers.", "Check the sheet's file and second_file columns.", name)
    table, *others = tables
    if others and len(others[0].lines) > _MIN_TEST_SHARE * len(table.lines) and not table.machine.one_test:
        raise InputError("it holds several tables, so it cannot be joined.", "Export the one test alone.", name)
    rows = np.any([np.isfinite(column.numbers) for column in table.columns], axis=0)
    times = time_columns(table, list(range(len(table.columns))), rows)
    if not times:
        remedy = 'Export it with a time on every row, under a header such as "Time (s)".'
        raise InputError("it has no column of times with a unit, so it cannot be joined.", remedy, table.place)
    at = next((at for at, time in times.items() if time[-1] > time[0] and (np.diff(time) >= 0).all()), None)
    if at is None:
        raise InputError("its time does not run forwards, so it cannot be joined.", "Export one test.", table.place)
    time = np.full(len(rows), np.nan)
    time[rows] = _without_repeats(times[at])
    return _TimedLog(table, time, at)


def _without_repeats(time: Floats) -> Floats:
    """Spread the readings that share a time, as in a fast log stamped to the second, evenly up to the next one."""
    firsts = np.flatnonzero(np.diff(time, prepend=-np.inf))
    if len(firsts) == len(time):
        return time
    stamps = [*time[firsts], time[-1] + np.median(np.diff(time[firsts]))]
    return np.asarray(np.interp(np.arange(len(time)), [*firsts, len(time)], stamps))


def _offset(first: _TimedLog, second: _TimedLog, delay: float | None, raised: WarningsAndFlags) -> float:
    """What to add to the second log's times to put them on the first's clock."""
    if delay is not None:
        return delay
    remedy = "If that is wrong, give the seconds by which the second started later as second_file_delay."
    starts = [start for log in (first, second) if (start := start_of_day(log.table)) is not None]
    if len(starts) == 2:
        later = (starts[1] - starts[0] + DAY_S / 2) % DAY_S - DAY_S / 2
        raised.add(f"By their times of day, the second file starts {later:g} s after the first. {remedy}")
        return later + float(np.nanmin(first.time) - np.nanmin(second.time))
    lengths = spread(first.time), spread(second.time)
    if math.isclose(*lengths, rel_tol=_DURATION_TOLERANCE):
        raised.add(f"The two files were joined as if their clocks started together. {remedy}")
    else:
        cause = f"The two files last {lengths[0]:g} and {lengths[1]:g} s, but were joined as if they started together."
        raised.add(
            f"{cause} Give the seconds by which the second started later, even 0, as second_file_delay.",
            CLOCKS_UNMATCHED.name,
        )
    return 0.0


def _has_load(log: _TimedLog, options: ReadOptions) -> bool:
    whole = range(len(log.table.columns))
    return bool(
        named_columns(log.table, whole, options.load) if options.load else ranked(log.table, whole, LOAD, options)
    )


def _resampled(log: _TimedLog, at: int, times: Floats) -> NumericColumn:
    """The column at `times`: NaN before its first reading, after its last, and in its pauses."""
    column = log.table.columns[at]
    values = without_overflows(column.numbers)
    known = np.isfinite(values) & np.isfinite(log.time)
    numbers = np.full(len(times), np.nan)
    if known.sum() > 1:
        own = log.time[known]
        numbers = np.interp(times, own, values[known], left=np.nan, right=np.nan)
        steps, after = np.diff(own, prepend=own[0]), np.searchsorted(own, times).clip(max=len(own) - 1)
        numbers[(steps[after] > _MAX_GAP_STEPS * np.median(steps[1:])) & (own[after] != times)] = np.nan
    return replace(column, numbers=numbers, texts=None, unreadable=None, error_at=None, length=None)
