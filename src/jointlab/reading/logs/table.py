"""A log's table of numbers, and the alignment of its headings with its columns."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import InputError
from jointlab.reading.logs.column_names import Heading
from jointlab.reading.logs.numeric_columns import NumericColumn
from jointlab.reading.logs.time_of_day import is_clock
from jointlab.reading.vocabulary import Machine
from jointlab.units import Dimension

#: The fewest points that make a curve.
MIN_POINTS = 3
#: The share of rows that makes an extra number a whole column, rather than the spill of some.
_MIN_FULL_COLUMN_SHARE = 0.99
_MAX_LISTED = 12


@dataclass(frozen=True, eq=False)
class LogTable:
    """Columns of equal length with a heading each, and the table's place and metadata in the file."""

    #: The file, with its worksheet or group.
    source: str
    headings: tuple[Heading, ...]
    columns: list[NumericColumn]
    #: Each row's 1-based number in the source, where it is called a `row_word`.
    lines: NDArray[np.intp]
    row_word: str = "row"
    header_line: int | None = None
    title: str = ""
    #: The rows that follow a repeated header or other words, each with the title that stood above it.
    blocks: dict[int, str] = field(default_factory=dict)
    #: Rows near the header that may hold the titles of specimens side by side.
    title_rows: tuple[tuple[str, ...], ...] = ()
    #: How many columns apart like blocks stand. A column's number in the first then means that column of each.
    block_period: int = 0
    #: The lines among the data that were not data.
    skipped: tuple[int, ...] = ()
    machine: Machine = field(default_factory=Machine)
    metadata: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        """Where the header is, or failing that, the first row."""
        return f"{self.source}, {self.row_word} {self.header_line}" if self.header_line else self.source


def label_of(table: LogTable, column: int) -> str:
    """The column's name as written, or its number."""
    return table.headings[column].label or f"column {column + 1}"


def listing(table: LogTable, columns: list[int] | range, numbered: bool = False) -> str:
    """The columns' names in quotes, for a message."""
    names = [
        f"{column + 1} " * numbered + f'"{label[:60]}"'
        if (label := table.headings[column].label)
        else f"{column + 1} (unnamed)"
        for column in columns[:_MAX_LISTED]
    ]
    return ", ".join(names) + (f" and {len(columns) - _MAX_LISTED} more" if len(columns) > _MAX_LISTED else "")


def aligned(table: LogTable, separator: str) -> LogTable:
    """The table with one heading for each column. Where the counts differ, the cause is found or reported."""
    if sum(heading.is_name for heading in table.headings) > 1:
        table = _without_spare_separators(table, separator)
        table = _with_extra_cells_settled(table, separator)
    width = len(table.columns)
    if len(table.headings) == width:
        return table
    return replace(table, headings=(table.headings + (Heading(),) * width)[:width])


def _without_spare_separators(table: LogTable, separator: str) -> LogTable:
    """Realign names that padding tabs or a leading separator have put over the wrong columns."""
    named = [at for at, heading in enumerate(table.headings) if heading.label or heading.unit]
    filled = [at for at, column in enumerate(table.columns) if column.is_numeric]
    if len(filled) != len(named) or filled == named or not separator:
        return table
    is_lined_up = separator == "\t" and filled[0] == named[0]
    rows_open_empty = filled[0] > named[0] and filled[-1] >= len(table.headings) and table.headings[named[0]].is_known
    names_open_empty = filled[0] < named[0] and named[-1] >= len(table.columns) and table.headings[named[-1]].is_known
    bare = (table.columns[at] for at in set(named) - set(filled) if at < len(table.columns))
    has_words = any(column.unreadable is not None and column.unreadable.any() for column in bare)
    if has_words or not (is_lined_up or rows_open_empty or names_open_empty):
        return table
    moved = dict(zip(filled, (table.headings[at] for at in named), strict=True))
    warning = "The names do not stand over the columns of numbers, and were matched in their order."
    headings = tuple(moved.get(at, Heading()) for at in range(len(table.columns)))
    return replace(table, headings=headings, warnings=(*table.warnings, warning))


def _opens_with_row_numbers(table: LogTable) -> bool:
    """Whether the first column is an unnamed row number, as R writes, and not a time in seconds."""
    first = table.headings[0]
    counter, following = (np.diff(column.numbers) for column in table.columns[:2])
    if len(counter) < 2 or not first.dimension or not (counter == 1).all():
        return False
    # Travel at a steady rate rises like a clock, but a load never does.
    is_load_next = table.headings[1].dimension is Dimension.FORCE
    return "time" not in first.kinds or (is_load_next and following[0] > 0 and np.allclose(following, following[0]))


def _opens_with_split_stamp(table: LogTable) -> bool:
    """Whether a time stamp spans the first two columns: date and time, or time and milliseconds."""
    first, second = table.columns[:2]
    following = table.headings[1]
    if not following.is_known or "time" in following.kinds or following.dimension is Dimension.TIME:
        return False
    if is_clock(first):
        return bool(np.isin(second.numbers, np.arange(1000)).all() and (np.diff(second.numbers) < 0).any())
    return not first.is_numeric and is_clock(second)


def _with_extra_cells_settled(table: LogTable, separator: str) -> LogTable:
    width = max([len(table.headings), *(len(row) for row in table.title_rows if separator != " ")])
    if len(table.columns) <= width or len(table.lines) < MIN_POINTS:
        return table
    beyond = np.any([np.isfinite(column.numbers) for column in table.columns[width:]], axis=0)
    if not beyond.any():
        return table
    if len(table.columns) == width + 1 and separator == "," and _opens_with_split_stamp(table):
        warning = f'The rows have a cell more than the header, and "{label_of(table, 0)}" was taken to span two.'
        headings = (table.headings[0], Heading(), *table.headings[1:])
        return replace(table, headings=headings, warnings=(*table.warnings, warning))
    if len(table.columns) == width + 1 and _opens_with_row_numbers(table):
        return replace(table, headings=(Heading(), *table.headings))
    line = int(table.lines[beyond.argmax()])
    has_points = any(bool((column.numbers % 1 > 0).any()) for column in table.columns)
    if separator == "," and not (has_points and beyond.mean() > _MIN_FULL_COLUMN_SHARE):
        cause = f"this row has more cells than the header's {width}, as when commas stand inside numbers too."
        remedy = "Correct the line, or export with semicolons or tabs between the columns, or the numbers in quotes."
        raise InputError(cause, remedy, f"{table.source}, line {line}")
    warning = f"Line {line} has more numbers than the header has names. The names were matched from the left."
    return replace(table, warnings=(*table.warnings, warning))
