"""Convert a column of clock times to elapsed seconds."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from jointlab.reading.logs.numeric_columns import Floats, NumericColumn, floats_of

DAY_S = 86_400
TIME_PATTERN = r"(?P<h>\d+):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+)?)"
#: Only with the year first is there no doubt which number is the day.
_DATE = r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)"
#: A clock that steps back further than this has started again; a smaller step is a fault of the log.
_MIDNIGHT_STEP_S = DAY_S / 4


def is_clock(column: NumericColumn) -> bool:
    """Whether the column opens with a time of day, with or without a date."""
    return column.texts is not None and re.search(TIME_PATTERN, column.texts[0].as_py() or "") is not None


def clock_seconds(column: NumericColumn) -> Floats | None:
    """Seconds since the first row of a column that `is_clock`; None if a row has no time."""
    hours, minutes, seconds = _numbers(column.texts, TIME_PATTERN)
    clock = 3600 * hours + 60 * minutes + seconds
    # Midnight throughout is a column of dates; and a word such as PM would mean a clock that counts to twelve.
    if clock.any() and re.fullmatch(rf"{_DATE}[ T][-+\d:.,Z]+", column.texts[0].as_py() or ""):
        clock += DAY_S * _days(*_numbers(column.texts, _DATE))
    else:
        steps = np.diff(clock, prepend=clock[0])
        clock = np.cumsum(
            np.where(steps < -_MIDNIGHT_STEP_S, steps % (DAY_S if hours.max() > 12 else DAY_S / 2), steps)
        )
    return clock - clock[0] if np.isfinite(clock).all() else None


def _numbers(texts: Any, pattern: str) -> list[Floats]:
    """What each of the pattern's groups holds in each cell, or NaN."""
    import pyarrow.compute as pc

    parts = pc.extract_regex(texts, pattern)
    groups = (pc.struct_field(parts, name) for name in re.compile(pattern).groupindex)
    return [floats_of(pc.replace_substring(group, ",", ".").cast(pa.float64())) for group in groups]


def _days(years: Floats, months: Floats, days: Floats) -> Floats:
    """Days since the first of the dates."""
    since_1970 = np.nan_to_num(12 * (years - 1970) + months - 1).astype("datetime64[M]")
    count: Floats = since_1970.astype("datetime64[D]").astype(float) + days
    return count - float(count[0])
