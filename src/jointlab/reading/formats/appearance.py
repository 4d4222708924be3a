"""What a worksheet shows beyond its values: merged, hidden and struck-out cells, errors and number formats."""

from dataclasses import dataclass, field
from typing import NamedTuple

from jointlab.reading.formats.cells import Cell, ErrorCell
from jointlab.reading.formats.number_formats import NumberFormat

#: A cell's row and column, counted from 0.
Position = tuple[int, int]


class MergedCells(NamedTuple):
    """A rectangle that shows its top left cell's value. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass
class Appearance:
    """One worksheet's. A text file has the default."""

    is_hidden: bool = False
    merged: list[MergedCells] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck_out: set[Position] = field(default_factory=set)
    #: An error's text, such as #REF!, or `UNSAVED_FORMULA`.
    errors: dict[Position, str] = field(default_factory=dict)
    #: Only the formats that change what a number means.
    formats: dict[Position, NumberFormat] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def apply(self, rows: list[list[Cell]], max_rows: int | None) -> None:
        """Put the errors and the formatted numbers in `rows`, in place of the bare values."""
        for (row, column), number_format in self.formats.items():
            if row < len(rows) and column < len(rows[row]):
                value = rows[row][column]
                if isinstance(value, int | float) and not isinstance(value, bool):
                    rows[row][column] = number_format.apply(value)
        errors = {at: text for at, text in self.errors.items() if max_rows is None or at[0] < max_rows}
        if not errors:
            return
        # Cells with no value may lie outside the rectangle of those with one.
        width = max(len(rows[0]) if rows else 0, *(column + 1 for _, column in errors))
        rows += [[] for _ in range(len(rows), max(row for row, _ in errors) + 1)]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), text in errors.items():
            rows[row][column] = ErrorCell(text, cell_address(row, column))


def column_letters(column: int) -> str:
    """A column's letters, from its number counted from 0.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_address(row: int, column: int) -> str:
    """A cell's address, such as B7."""
    return f"{column_letters(column)}{row + 1}"
