"""The rows of a text file or a worksheet, and which stretches of them are numeric data."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import chain

import numpy as np

from jointlab.arrow import arrow_strings
from jointlab.reading.formats.appearance import Appearance, MergedCells
from jointlab.reading.formats.cells import Cell, FormattedNumber, is_error, is_number, is_text, text_of
from jointlab.reading.formats.number_formats import format_unit
from jointlab.reading.logs.column_names import DISP_KINDS, LOAD_KINDS, is_unit, read_heading
from jointlab.reading.logs.numeric_columns import Mask, NumericColumn, to_columns
from jointlab.units import find_unit


class LogPage(ABC):
    """Rows are counted from 0. `runs` are the stretches of data rows, which may have blank rows inside."""

    title = ""
    #: What a row is called in a message.
    row_word = "line"
    #: Empty for a worksheet.
    separator = ""
    #: The row that was left out because the file ends in the middle of it.
    cut_row: int | None = None
    #: Whether any cell may be a spreadsheet's error.
    has_errors = False
    row_count: int
    runs: list[range]
    appearance: Appearance

    @abstractmethod
    def cells(self, row: int) -> Sequence[Cell]:
        """The row's cells."""

    @abstractmethod
    def columns(self, runs: list[range], decimal: str, keep_text: bool) -> list[NumericColumn]:
        """The columns of `runs`, joined. With `keep_text`, text that looks like a number, such as 007, is kept too."""

    def names(self, row: int, count: int) -> Sequence[Cell]:
        """The row's cells, taken as the names of `count` columns."""
        return self.cells(row)

    def cell_units(self, runs: list[range]) -> Mapping[int, str]:
        """The unit that is written after the numbers of each column that has one."""
        return {}

    def with_merged_names(self, row: int, names: tuple[str, ...], numeric: tuple[int, ...]) -> tuple[str, ...]:
        """The row's names, with a channel's name over each of the `numeric` columns that its merged cell spans."""
        return names

    def error_at(self, column: int, line: int) -> str | None:
        """The spreadsheet's error in a column, on a line counted from 1."""
        cells = self.cells(line - 1) if 0 < line <= self.row_count else ()
        cell = cells[column] if column < len(cells) else None
        return cell if isinstance(cell, str) and is_error(cell) else None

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

    def __init__(self, title: str, rows: list[list[Cell]], appearance: Appearance) -> None:
        self.title, self.appearance = title, appearance
        # An error that was pasted as text is not among those of the workbook.
        self.has_errors = True
        self.rows = rows
        self.row_count = len(rows)
        marks = (
            not any(is_text(cell) for cell in cells if cell and type(cell) is str) or self.is_data(row)
            for row, cells in enumerate(rows)
        )
        self.runs = self.find_runs(np.fromiter(marks, np.bool_, len(rows)))

    def cells(self, row: int) -> Sequence[Cell]:
        return self.rows[row]

    def with_merged_names(self, row: int, names: tuple[str, ...], numeric: tuple[int, ...]) -> tuple[str, ...]:
        filled = list(names)
        for rows, columns in self._merged_names:
            # Across every column, it is a title.
            if row in rows and not all(at in columns for at in numeric):
                for at in (at for at in numeric if at in columns and not filled[at]):
                    filled[at] = text_of(self.rows[rows.start][columns.start])
        return tuple(filled)

    @cached_property
    def _merged_names(self) -> list[MergedCells]:
        inside = (it for it in self.appearance.merged if it.rows.start < self.row_count)
        cells = ((it, cell) for it in inside for cell in self.rows[it.rows.start][it.columns.start :][:1])
        return [
            merged
            for merged, cell in cells
            if is_text(cell) and (is_unit(text_of(cell)) or read_heading(text_of(cell)).is_known)
        ]

    def cell_units(self, runs: list[range]) -> Mapping[int, str]:
        by_column = self._by_column(runs) if self.appearance.formats else []
        return {at: unit for at, cells in enumerate(by_column) if (unit := _first_unit(cells))}

    def _by_column(self, runs: list[range]) -> list[tuple[Cell, ...]]:
        return list(zip(*chain.from_iterable(self.rows[run.start : run.stop] for run in runs), strict=True))

    def columns(self, runs: list[range], decimal: str, keep_text: bool) -> list[NumericColumn]:
        by_column = self._by_column(runs)
        if self.appearance.formats:
            by_column = [_plain_numbers(cells, keep_text) for cells in by_column]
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


def _first_unit(cells: Sequence[Cell]) -> str:
    return next((unit for cell in cells if type(cell) is FormattedNumber and (unit := format_unit(cell))), "")


def _plain_numbers(cells: tuple[Cell, ...], keep_text: bool) -> tuple[Cell, ...]:
    """The column with its formatted numbers in the unit of the first. With `keep_text`, one like 007 stays as shown."""
    first = find_unit(_first_unit(cells))

    def plain(cell: FormattedNumber) -> Cell:
        if first and (own := find_unit(format_unit(cell))):
            return cell * (own.factor / first.factor) if own.dimension is first.dimension else cell.shown
        return cell.shown if keep_text and cell.is_integer() and cell.shown.startswith("0") else float(cell)

    return tuple(plain(cell) if isinstance(cell, FormattedNumber) else cell for cell in cells)


def _spelt(cell: Cell) -> str:
    """The cell as text. calamine gives a date and time at midnight as a bare date."""
    return f"{cell} 00:00:00" if type(cell) is date else str(cell)
