"""Build one specimen's `Curve` from its columns, with warnings for dropped rows and implausible values."""

import math
from collections.abc import Collection
from functools import partial
from itertools import count, takewhile

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import InputError
from jointlab.reading.curve import Channel, Curve
from jointlab.reading.flags import IMPLAUSIBLE_VALUES, LOG_CUT_OFF, WarningsAndFlags
from jointlab.reading.formats.cells import describe_error
from jointlab.reading.logs.column_choice import choose_columns
from jointlab.reading.logs.column_ranking import spread, without_overflows
from jointlab.reading.logs.numeric_columns import Floats, Mask
from jointlab.reading.logs.preamble import specimen_fields
from jointlab.reading.logs.signals import Signal, read_signals
from jointlab.reading.logs.table import MIN_POINTS, LogTable, label_of
from jointlab.reading.logs.time_columns import time_columns
from jointlab.reading.options import ReadOptions
from jointlab.units import Dimension

#: Few frames pull more than 2 MN and no joint carries under 1 N: outside these, N and kN were probably confused.
_PLAUSIBLE_LOAD_N = (1.0, 2e6)
#: No frame travels a metre, and no joint fails within 20 µm: outside these, mm was confused with m or µm.
_PLAUSIBLE_TRAVEL_MM = (0.02, 1e3)
#: Two clocks whose spans differ by less than this share differ by jitter or rounding, not by their rates.
_RATE_TOLERANCE = 0.02
#: A row left out changes the peak if its load is this many times the curve's highest.
_PEAK_TOLERANCE = 1.01
#: Errors that only this many blank rows part from the curve are rows of it.
_MAX_ROWS_BEFORE_ERRORS = 2
_MAX_LINES_LISTED = 5
#: A column this full of numbers is a channel, and not a margin with scratch notes.
_MIN_FULL_COLUMN_SHARE = 0.8


def assemble(table: LogTable, columns: range, options: ReadOptions) -> Curve:
    """The curve in `columns` of the table."""
    raised = WarningsAndFlags(list(table.warnings), list(table.flags))
    load, disp = read_signals(table, choose_columns(table, columns, options, raised), options, raised)
    kept = np.isfinite(load.values) & np.isfinite(disp.values)
    opening = table.columns[columns[0]]
    is_reading = np.ones_like(kept)
    # A word where the other rows open with a number marks a remark or a summary, whatever numbers follow it.
    if opening.unreadable is not None and np.isfinite(opening.numbers).mean() > _MIN_FULL_COLUMN_SHARE:
        is_reading = ~opening.unreadable
        kept &= is_reading
    if _ends_in_totals(load.values, disp.values, kept, table.lines):
        kept[-1] = is_reading[-1] = False
    _check_equal_lengths(table, load, disp)
    errors = _error_rows(table, (load, disp), kept, raised)
    _account_for_rows(table, columns, (load, disp), kept, errors, raised)
    rows = slice(None) if kept.all() else kept
    if not kept.all():
        _check_one_clock(table, columns, load, disp, kept)
        _check_peak_kept(load, disp, kept, is_reading, raised)
    others = [at for at in columns if at not in (*load.columns, *disp.columns)]
    time_column, time = _time(table, others, rows, raised)
    # The columns of an average are kept too, so that each can be looked at.
    channels = others + [at for signal in (load, disp) if len(signal.columns) > 1 for at in signal.columns]
    _check_plausible(load, float(np.abs(load.values[rows]).max()), disp, spread(disp.values[rows]), raised)
    return Curve(
        disp=disp.values[rows],
        load=load.values[rows],
        load_column=load.label,
        load_unit=load.unit,
        disp_column=disp.label,
        disp_unit=disp.unit,
        time=time,
        channels=_channels(table, sorted(set(channels) - {time_column}), rows),
        metadata=dict(table.metadata),
        fields=specimen_fields(table.metadata),
        warnings=tuple(dict.fromkeys(raised.warnings)),
        flags=tuple(raised.flags),
    )


def _ends_in_totals(load: Floats, disp: Floats, kept: Mask, lines: NDArray[np.intp]) -> bool:
    """Whether the last row stands apart, and holds the maximum, sum or mean of the rest, as in a spreadsheet."""
    if len(kept) <= MIN_POINTS + 1 or not kept[-1] or (kept[-2] and lines[-1] - lines[-2] == 1):
        return False
    above = [values[:-1][kept[:-1]] for values in (load, disp)]
    return len(above[0]) > 0 and any(
        np.allclose([total(values) for values in above], [load[-1], disp[-1]], rtol=1e-4, atol=0)
        for total in (np.max, np.min, np.sum, np.mean)
    )


def _account_for_rows(
    table: LogTable,
    columns: range,
    signals: tuple[Signal, Signal],
    kept: Mask,
    errors: Collection[int],
    raised: WarningsAndFlags,
) -> None:
    """Report the rows that are left out; refuse if too few are left. Blank rows do not count."""
    lost: list[int] = []
    if not kept.all():
        unreadable = np.zeros_like(kept)
        occupied = np.zeros_like(kept)
        for at in columns:
            column = table.columns[at]
            is_used = any(at in signal.columns for signal in signals)
            if is_used or table.headings[at].dimension is Dimension.TIME:
                occupied |= np.isfinite(column.numbers)
            if is_used and column.unreadable is not None:
                unreadable |= column.unreadable
        if unreadable.sum() > kept.sum():
            raise _mostly_unreadable(table, signals, int(unreadable.argmax()))
        lost = table.lines[~kept & (occupied | unreadable)].tolist()
    if kept.sum() < MIN_POINTS:
        cause = f'too few rows ({kept.sum()}) have numbers for both "{signals[0].label}" and "{signals[1].label}".'
        raise InputError(cause, "Export the whole test, or choose other columns with --load and --disp.", table.place)
    if lost := sorted(line for line in (*lost, *table.skipped) if line not in errors):
        raised.add(_left_out(table, lost, "that gave no point of the curve"))


def _left_out(table: LogTable, lines: list[int], reason: str) -> str:
    listed = ", ".join(map(str, lines[:_MAX_LINES_LISTED])) + (", …" if len(lines) > _MAX_LINES_LISTED else "")
    many = "s" * (len(lines) > 1)
    return f"Left out {len(lines):,} row{many} {reason} ({table.row_word}{many} {listed})."


def _error_rows(
    table: LogTable, signals: tuple[Signal, Signal], kept: Mask, raised: WarningsAndFlags
) -> dict[int, str]:
    """Warn of the rows in or next to the curve where a spreadsheet shows an error, and give each one's by its line."""
    lookups = [lookup for signal in signals for at in signal.columns if (lookup := table.columns[at].error_at)]

    def error_on(line: int) -> str | None:
        return next(filter(None, (lookup(line) for lookup in lookups)), None)

    if not lookups:
        return {}
    first, last = int(table.lines[0]), int(table.lines[-1])
    is_dropped = np.ones(last + 1 - first, np.bool_)
    is_dropped[table.lines[kept] - first] = False
    dropped = (np.flatnonzero(is_dropped) + first).tolist()

    def is_near_error(step: int, line: int) -> bool:
        return any(error_on(line + step * ahead) for ahead in range(_MAX_ROWS_BEFORE_ERRORS + 1))

    before, after = (
        takewhile(partial(is_near_error, step), count(end + step, step)) for end, step in ((first, -1), (last, 1))
    )
    lines = [*before, *dropped, *after]
    errors = {line: error for line in sorted(lines) if (error := error_on(line))}
    if not errors:
        return {}
    cause, remedy = describe_error(next(iter(errors.values())))
    if kept.sum() < MIN_POINTS:
        raise InputError(cause, remedy, f"{table.source}, {table.row_word} {next(iter(errors))}")
    # People pad the end of a chart's data with #N/A on purpose.
    is_padding = set(errors.values()) == {"#N/A"} and min(errors) > table.lines[kept][-1]
    flag = LOG_CUT_OFF.name if len(errors) >= MIN_POINTS and not is_padding else ""
    raised.add(f"{_left_out(table, list(errors), 'for want of a value')} In the first, {cause} {remedy}", flag)
    return errors


def _check_equal_lengths(table: LogTable, load: Signal, disp: Signal) -> None:
    """Refuse channels without times whose counts differ so much that pairing them by position would be a guess."""
    first, second = (table.columns[signal.columns[0]].length for signal in (load, disp))
    if first and second and not math.isclose(first, second, rel_tol=_RATE_TOLERANCE, abs_tol=1):
        cause = (
            f'"{load.label}" has {first:,} values and "{disp.label}" {second:,}, '
            "so they may have been sampled at different rates."
        )
        raise InputError(cause, "Export them on one time base.", table.place)


def _mostly_unreadable(table: LogTable, signals: tuple[Signal, Signal], row: int) -> InputError:
    used = [at for signal in signals for at in signal.columns]
    at = next(at for at in used if (marks := table.columns[at].unreadable) is not None and marks[row])
    cell = str(table.columns[at].texts[row].as_py())[:40]
    cause = f'"{cell}", under "{label_of(table, at)}", is not a number, like most of that column.'
    remedy = "Check --decimal, or choose other columns with --load and --disp."
    return InputError(cause, remedy, f"{table.source}, {table.row_word} {table.lines[row]}")


def _check_one_clock(table: LogTable, columns: range, load: Signal, disp: Signal, kept: Mask) -> None:
    """Refuse a load and a displacement that each have a time column, if those differ in rate."""
    times = [table.columns[at].numbers for at in columns if table.headings[at].dimension is Dimension.TIME]
    first, second = (
        next((spread(time[kept]) for time in times if (np.isnan(time) == np.isnan(signal.values)).all()), 0.0)
        for signal in (load, disp)
    )
    if first and second and not math.isclose(first, second, rel_tol=_RATE_TOLERANCE):
        cause = f'"{load.label}" and "{disp.label}" were sampled at different rates.'
        raise InputError(cause, "Export them on one time base.", table.place)


def _check_peak_kept(load: Signal, disp: Signal, kept: Mask, is_reading: Mask, raised: WarningsAndFlags) -> None:
    """Flag a peak that lies in the dropped rows, as when a transducer was removed or the load was over range."""
    sizes = np.abs(load.values)
    top = int(np.where(kept, sizes, -1).argmax())
    highest = np.fmax.reduce(sizes[is_reading])
    lacks_load = (is_reading & np.isnan(sizes) & np.isfinite(disp.values))[top + 1 :]
    if highest > _PEAK_TOLERANCE * sizes[top]:
        raised.add(
            f'The load reaches {highest:,.0f} N where "{disp.label}" has no numbers, but the curve only '
            f"{sizes[top]:,.0f} N. For the peak, choose another column with --disp.",
            LOG_CUT_OFF.name,
        )
    elif lacks_load[:MIN_POINTS].sum() == MIN_POINTS:
        raised.add(
            f'"{load.label}" has no numbers just after its highest, as when it is over range. The peak may be higher.',
            LOG_CUT_OFF.name,
        )


def _time(
    table: LogTable, columns: list[int], rows: slice | Mask, raised: WarningsAndFlags
) -> tuple[int | None, Floats | None]:
    """The first time column that never runs backwards, in s, and which it is; failing those, a time of day."""
    times = time_columns(table, columns, rows)
    for at, time in times.items():
        if not (time[1:] < time[:-1]).any():
            return at, time
    for at, time in times.items():
        line = table.lines[rows][1 + np.argmax(np.diff(time) < 0)]
        raised.add(
            f'"{label_of(table, at)}" runs backwards at {table.row_word} {line}. '
            "The rows were kept in the file's order; check that they are one test, from first to last."
        )
        return at, time
    for at in columns:
        column = table.columns[at]
        if table.headings[at].dimension is Dimension.TIME and column.error_at:
            gaps = table.lines[rows][~np.isfinite(column.numbers[rows])]
            if len(gaps) and (error := column.error_at(int(gaps[0]))):
                cause, remedy = describe_error(error)
                raised.add(f'"{label_of(table, at)}" is not used as the time: {cause} {remedy}')
    return None, None


def _channels(table: LogTable, columns: list[int], rows: slice | Mask) -> tuple[Channel, ...]:
    channels = []
    for at in columns:
        heading, column = table.headings[at], table.columns[at]
        if column.is_numeric and not column.undecided.count(","):
            values = without_overflows(column.numbers[rows])
            if not np.isnan(values).all():
                channels.append(Channel(heading.name or label_of(table, at), heading.unit, values))
    return tuple(channels)


def _check_plausible(load: Signal, peak: float, disp: Signal, travel: float, raised: WarningsAndFlags) -> None:
    for signal, size, (least, most), says, option in (
        (load, peak, _PLAUSIBLE_LOAD_N, f"The load reaches {peak:.3g} N", "--load"),
        (disp, travel, _PLAUSIBLE_TRAVEL_MM, f"The displacement spans {travel:.3g} mm", "--disp"),
    ):
        if not least <= size <= most:
            remedy = f"If {signal.unit} is not its unit, use {option}-unit." if size else f"Check {option}."
            raised.add(f'{says} in "{signal.label}", which is unlikely for a joint. {remedy}', IMPLAUSIBLE_VALUES.name)
