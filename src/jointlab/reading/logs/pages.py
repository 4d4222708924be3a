"""The rows of a text file or a worksheet, and which stretches of them are numeric data."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from types import MappingProxyType

import numpy as np

from jointlab.arrow import arrow_strings
from jointlab.reading.formats.cells import Cell, is_number, is_text, text_of
from jointlab.reading.logs.column_names import DISP_KINDS, LOAD_KINDS, read_heading
from jointlab.reading.logs.numeric_columns import Mask, NumericColumn, to_columns


class LogPage(ABC):
    """Rows are counted from 0. `runs` are the stretches of data rows, which may have blank rows inside."""

    title = ""
    #: What a row is called in a message.
    row_word = "line"
    #: Empty for a worksheet.
    separator = ""
    #: The row that was left out because the file ends in the middle of it.
    cut_row: int | None = None
    #: The unit that was written after each number of a column, and has been taken off.
    cell_units: Mapping[int, str] = MappingProxyType({})
    row_count: int
    runs: list[range]

    @abstractmethod
    def cells(self, row: int) -> Sequence[Cell]:
        """The row's cells."""

    @abstractmethod
    def columns(self, runs: list[range], decimal: str, keep_text: bool) -> list[NumericColumn]:
        """The columns of `runs`, joined. With `keep_text`, text that looks like a number, such as 007, is kept too."""

    def names(self, row: int, count: int) -> Sequence[Cell]:
        """The row's cells, taken as the names of `count` columns."""
        return self.cells(row)

    def is_data(self, row: int) -> bool:
        """Whether the row is numbers, perhaps with some words beside them."""
        cells = self.cells(row)
        numbers = list(map(is_number, cells))
        if not any(numbers):
            return False
        words = [text_of(cell) for cell in cells if is_text(cell)]
        if not words:
            return True
        headings = map(read_heading, words)
        named = sum(bool(it.kinds & (LOAD_KINDS | DISP_KINDS) or (it.name and it.dimension)) for it in headings)
        if sum(numbers) < 2 or (named >= 2 and not self._has_twin(row, numbers, words)):
            return False
        return sum(numbers) >= len(words) or self._has_twin(row, numbers)

    def _has_twin(self, row: int, numbers: list[bool], words: list[str] | None = None) -> bool:
        """Whether an adjacent row has numbers in the same columns, and if given, the same words."""
        return any(
            list(map(is_number, cells)) == numbers and words in (None, [text_of(it) for it in cells if is_text(it)])
            for cells in (self.cells(other) for other in (row + 1, row - 1) if 0 <= other < self.row_count)
        )

    def find_runs(self, wordless_or_data: Mask) -> list[range]:
        """The stretches of marked rows, without the blank rows, dates and rules at their ends."""
        padded = np.concatenate(([False], wordless_or_data, [False]))
        edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
        runs = []
        for start, stop in zip(edges[::2], edges[1::2], strict=True):
            while start < stop and not any(map(is_number, self.cells(start))):
                start += 1
            while start < stop and not any(map(is_number, self.cells(stop - 1))):
                stop -= 1
            if start < stop:
                runs.append(range(start, stop))
        return runs


class WorksheetPage(LogPage):
    """A page of native cells."""

    row_word = "row"

    def __init__(self, title: str, rows: list[list[Cell]]) -> None:
        self.title = title
        self.rows = rows
        self.row_count = len(rows)
        marks = (
            not any(is_text(cell) for cell in cells if cell and type(cell) is str) or self.is_data(row)
            for row, cells in enumerate(rows)
        )
        self.runs = self.find_runs(np.fromiter(marks, np.bool_, len(rows)))

    def cells(self, row: int) -> Sequence[Cell]:
        return self.rows[row]

    def columns(self, runs: list[range], decimal: str, keep_text: bool) -> list[NumericColumn]:
        by_column = list(zip(*chain.from_iterable(self.rows[run.start : run.stop] for run in runs), strict=True))
        natives = [
            np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], float) for cells in by_column
        ]
        typed = {
            index: ["" if type(cell) in (float, int) else _spelt(cell) for cell in cells]
            for index, cells in enumerate(by_column)
            if np.isnan(natives[index]).sum() > cells.count("")
        }
        columns = [NumericColumn(numbers) for numbers in natives]
        parsed = to_columns([arrow_strings(texts) for texts in typed.values()], decimal) if typed else []
        for index, column in zip(typed, parsed, strict=True):
            native = natives[index]
            is_mixed = bool(
                (column.numbers % 1 > 0).any() and (abs(native) >= 1000).any() and not (native % 1 > 0).any()
            )
            numbers = np.where(np.isnan(native), column.numbers, native)
            columns[index] = replace(column, numbers=numbers, is_half_converted=is_mixed)
        return columns


def _spelt(cell: Cell) -> str:
    """The cell as text. calamine gives a moment at midnight as a bare date."""
    return f"{cell} 00:00:00" if type(cell) is date else str(cell)
