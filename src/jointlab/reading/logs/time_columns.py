"""Find a table's columns of time, and convert them to seconds."""

import re

import numpy as np

from jointlab.reading.logs.numeric_columns import Floats, Mask
from jointlab.reading.logs.table import LogTable
from jointlab.reading.logs.time_of_day import TIME_PATTERN, clock_seconds, is_clock
from jointlab.units import Dimension, unit_factor


def time_columns(table: LogTable, columns: list[int], rows: slice | Mask) -> dict[int, Floats]:
    """The columns of elapsed time that are filled in `rows`, in s; failing those, the times of day, from zero."""
    headings = table.headings
    clocks = [at for at in columns if is_clock(table.columns[at])]
    # Loggers write the milliseconds of a time of day in the next column.
    fractions = {at - 1: at for at in columns if headings[at].label == "ms" and at - 1 in clocks}
    timed = [at for at in columns if headings[at].dimension is Dimension.TIME and at not in fractions.values()]
    times = {at: table.columns[at].numbers[rows] * unit_factor(headings[at].unit, Dimension.TIME) for at in timed}
    times = {at: time for at, time in times.items() if np.isfinite(time).all()}
    if not times:
        for at in clocks:
            clock = clock_seconds(table.columns[at].take(rows if isinstance(rows, slice) else np.flatnonzero(rows)))
            if clock is not None and at in fractions:
                milliseconds = np.nan_to_num(table.columns[fractions[at]].numbers[rows])
                clock += (milliseconds - milliseconds[0]) / 1000
            if clock is not None and clock[-1]:
                times[at] = clock
    return times


def start_of_day(table: LogTable) -> float | None:
    """The first row's time of day in seconds since midnight, if a column gives it."""
    for column in filter(is_clock, table.columns):
        text = column.texts[0].as_py()
        if match := re.search(rf"{TIME_PATTERN} ?(?P<half>[AP]M)?", text, re.IGNORECASE):
            hours = int(match["h"]) % 12 + 12 * (match["half"][0] in "Pp") if match["half"] else int(match["h"])
            # A stopwatch starts at 0:00, and has no date before it.
            if hours or match.start() or match["half"]:
                return 3600 * hours + 60 * int(match["m"]) + float(match["s"].replace(",", "."))
    return None
