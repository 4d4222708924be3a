"""Parse a delimited text log. Python looks only at lines with words in them; Arrow parses the rest."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from jointlab.arrow import arrow_numbers, arrow_strings
from jointlab.parsing.numbers import proven_marks
from jointlab.reading.formats.appearance import Appearance
from jointlab.reading.formats.cells import Cell, is_missing, is_number
from jointlab.reading.formats.separators import SPACES, find_separator, split_line, strip_padding
from jointlab.reading.limits import Limits
from jointlab.reading.logs.column_names import split_names
from jointlab.reading.logs.numeric_columns import NumericColumn, floats_of, leaps_past_one, to_columns
from jointlab.reading.logs.pages import LogPage
from jointlab.reading.logs.text_repairs import (
    close_signs,
    separate_decimal_commas,
    single_spaced,
    strip_units,
    unquote_lines,
    unwrap_names,
)

_NUMERALS = b"0123456789.+-eE"
_NON_WORD_BYTES = _NUMERALS + b",;|\t \":/'\xc2\xa0"
#: The separators of countries that write decimal commas, where "1.234" may be a thousand and more.
_DECIMAL_COMMA_SEPARATORS = ";\t"
_NEWLINE = ord("\n")
#: Rows spread over a table, from which the types of its columns are guessed. A wrong guess costs only time.
_SAMPLED_ROWS = 6
#: The rows before the last, which show what a whole last row would look like.
_RECENT_ROWS = 20
#: A last value that moves this many times further than any recent step, and is short, was cut.
_CUT_STEP_RATIO = 3.0
#: No reading has more digits before its decimal mark.
_MAX_DIGITS = 10
_CHUNK_BYTES = 2**22
#: Lines with words are looked at this many at a time, to spare memory.
_CHUNK_LINES = 2**14
#: No row of a log is longer than this for each column allowed.
_BYTES_PER_CELL = 1000


class TextPage(LogPage):
    """A page of UTF-8 text whose lines end in a line feed."""

    def __init__(self, text: bytes, name: str, limits: Limits, title: str = "") -> None:
        self.title = title
        self.name, self.limits = name, limits
        ended = text.endswith(b"\n")
        text = unwrap_names(unquote_lines(strip_padding(text if ended else text + b"\n")))
        text = close_signs(separate_decimal_commas(text))
        self.appearance = Appearance()
        self.has_errors = b"#" in text or (b":" in text and b"Err:" in text)  # one byte is far quicker to seek
        self.separator = find_separator(text, is_log=True)
        self.text, self._units = strip_units(text, self.separator)
        self.starts = self._line_starts(self.text)
        self.row_count = len(self.starts) - 1
        self._cells: dict[int, list[str]] = {}
        marks = self._wordless_or_data()
        if not ended and self._last_row_is_cut():
            self.cut_row = self.row_count - 1
            marks[-1] = False
        self.runs = self.find_runs(marks)

    def _line_starts(self, text: bytes) -> Any:
        codes = np.frombuffer(text, np.uint8)
        starts, count = [np.zeros(1, np.intp)], 0
        for offset in range(0, len(codes), _CHUNK_BYTES):
            starts.append(np.flatnonzero(codes[offset : offset + _CHUNK_BYTES] == _NEWLINE) + (offset + 1))
            count += len(starts[-1])
            if count > self.limits.max_rows:
                self.limits.check("max_rows", count - _header_allowance(self.limits), self.name)
        return np.concatenate(starts)

    def _line(self, row: int) -> bytes:
        return self.text[self.starts[row] : self.starts[row + 1] - 1]

    def cells(self, row: int) -> list[str]:
        if row not in self._cells:
            if len(self._cells) > _RECENT_ROWS**2:
                self._cells.clear()
            line = self._line(row)
            if len(line) > self.limits.max_columns and self.separator != SPACES:
                self._check_width(line.count(self.separator.encode()) // 2, row)
            cells = split_line(
                line[: self.limits.max_columns * _BYTES_PER_CELL].decode(errors="ignore"), self.separator
            )
            self._check_width(len(cells) - (not cells or not cells[-1]), row)
            self._cells[row] = cells
        return self._cells[row]

    def cell_units(self, runs: list[range]) -> Mapping[int, str]:
        return self._units

    def _check_width(self, width: int, row: int) -> None:
        if width > self.limits.max_columns:
            self.limits.check("max_columns", width, f"{self.name}, line {row + 1}")

    def names(self, row: int, count: int) -> Sequence[Cell]:
        cells = self.cells(row)
        if self.separator == SPACES:
            line = self._line(row).decode()
            return cells if '"' in line else split_names(line, count) if len(cells) >= count else []
        if _filled(cells) == 1 < count:  # names may have another separator than their numbers
            others = (split_line(cells[0], separator) for separator in "\t;,")
            cells = next((names for names in others if _filled(names) == count), cells)
        return [cells[0].lstrip("#"), *cells[1:]] if cells else []

    def _wordless_or_data(self) -> Any:
        marks = np.ones(self.row_count, np.bool_)
        # Most logs have no word below their header, so the empty lines that this leaves at the end are cut.
        words = np.frombuffer(self.text.translate(None, _NON_WORD_BYTES).rstrip(b"\n") + b"\n", np.uint8)
        # The text ends in a line feed, which also stands in for one before its first line.
        worded = (words[(words == _NEWLINE).nonzero()[0] - 1] != _NEWLINE).nonzero()[0]
        # A line's shape is what is left without its digits. One line of data vouches for all of its shape.
        data_shapes: set[bytes] = set()
        for first in range(0, len(worded), _CHUNK_LINES):
            chunk = worded[first : first + _CHUNK_LINES]
            if len(chunk) == _CHUNK_LINES and chunk[-1] - chunk[0] < _CHUNK_LINES:
                lines = self.text[self.starts[chunk[0]] : self.starts[chunk[-1] + 1] - 1]
                if data_shapes.issuperset(lines.translate(None, _NUMERALS).split(b"\n")):
                    continue
            for row, start, stop in zip(
                chunk.tolist(), self.starts[chunk].tolist(), self.starts[chunk + 1].tolist(), strict=True
            ):
                shape = self.text[start : stop - 1].translate(None, _NUMERALS)
                if shape in data_shapes:
                    continue
                if self.is_data(row):
                    data_shapes.add(shape)
                else:
                    marks[row] = False
        return marks

    def _last_row_is_cut(self) -> bool:
        """Whether a last row without a line feed is truncated, judged against the rows before it."""
        last = self.row_count - 1
        cells = self.cells(last)
        recent = [self.cells(row) for row in range(max(last - _RECENT_ROWS, 0), last) if self.is_data(row)]
        opening = next((cell for cell in cells if cell.strip()), "")
        if not recent or not re.match(r"\s*[-+.,]?(\d|$)", opening) or not self._line(last).strip():
            return False
        if self._line(last).count(b'"') % 2 or _filled(cells) < min(map(_filled, recent)):
            return True
        at = len(cells) - 1
        above = [row[at].strip() for row in recent if at < len(row) and is_number(row[at])]
        if not above or not cells[-1].strip() or self._line(last).endswith((b'"', b" ")):
            return False
        return _is_cut_number(cells[-1].strip(), above)

    def columns(self, runs: list[range], decimal: str, keep_text: bool) -> list[NumericColumn]:
        whole = memoryview(self.text)
        parts = [whole[self.starts[run.start] : self.starts[run.stop]] for run in runs]
        body = pa.py_buffer(parts[0] if len(parts) == 1 else b"".join(parts))
        if self.separator == SPACES:
            body = pa.py_buffer(single_spaced(body))
        count = sum(map(len, runs))
        self.limits.check("max_rows", count, self.name)
        longest = max(runs, key=len)
        sample = [self.cells(row) for row in longest[:: len(longest) // _SAMPLED_ROWS + 1]]
        widths = [len(cells) for cells in sample if any(cells)]
        width = max(widths, key=widths.count)
        sample = [cells for cells in sample if len(cells) == width]
        columns = None if keep_text else self._plain_columns(body, count, sample, decimal)
        # Only the text, which the fast path does not keep, shows whether decimals were regrouped as thousands.
        if columns is None or any(leaps_past_one(column.numbers) for column in columns):
            columns = to_columns(
                self._string_arrays(body, count, width), decimal, self.separator in _DECIMAL_COMMA_SEPARATORS
            )
        return columns

    def _parse(self, body: Any, types: list[Any], mark: str = ".", on_odd_row: Any = None) -> Any:
        names = [str(index) for index in range(len(types))]
        # Arrow is a third quicker when it need not look out for quotes.
        quote = '"' if self.text.find(b'"', self.starts[self.runs[0].start]) >= 0 else False
        options = (
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_CHUNK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=self.separator, quote_char=quote, ignore_empty_lines=False, invalid_row_handler=on_odd_row
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)),
                decimal_point=mark,
                null_values=["", "NaN", "nan", "NA", "N/A", "n/a", "#N/A"],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
        if on_odd_row or len(body) > _CHUNK_BYTES:
            return pyarrow.csv.read_csv(pa.BufferReader(body), *options)
        # open_csv spares a small file the start of a thread. But Arrow's shared threads may be the last to let go of
        # what it is given, and abort the process if that is a Python object and Python is exiting. So it gets a copy.
        copy = pa.allocate_buffer(len(body))
        pa.FixedSizeBufferWriter(copy).write(body)
        return pyarrow.csv.open_csv(pa.BufferReader(copy), *options).read_all()

    def _plain_columns(
        self, body: Any, count: int, sample: list[list[str]], decimal: str
    ) -> list[NumericColumn] | None:
        """The fast path, for a table of one width and one decimal mark; None for any other."""
        numeric = [all(is_number(cell) or is_missing(cell) for cell in cells) for cells in zip(*sample, strict=True)]
        marks = {decimal} if decimal else proven_marks([cell for cells in sample for cell in cells])
        if len(marks) > 1 or (not marks and self.separator in _DECIMAL_COMMA_SEPARATORS):
            return None
        mark = next(iter(marks), ".")
        if any(cell.count(".") + cell.count(",") > 1 and is_number(cell) for cells in sample for cell in cells):
            return None  # thousands marks
        try:
            table = self._parse(body, [pa.float64() if it else pa.string() for it in numeric], mark)
        except pa.ArrowInvalid:
            return None
        if table.num_rows != count:
            return None
        worded = [array for array, it in zip(table.columns, numeric, strict=True) if not it]
        parsed = iter(to_columns(worded, mark if marks else "") if worded else [])
        return [
            NumericColumn(floats_of(array)) if it else next(parsed)
            for array, it in zip(table.columns, numeric, strict=True)
        ]

    def _string_arrays(self, body: Any, count: int, width: int) -> list[Any]:
        """The columns as text. Rows of another width, which Arrow will not take, are split here and put back."""
        odd: dict[int, str] = {}

        def set_aside(row: Any) -> str:
            odd[row.number - 1] = row.text
            return "skip"

        try:
            table = self._parse(body, [pa.string()] * width, on_odd_row=set_aside)
            arrays = table.columns if table.num_rows + len(odd) == count else None
        except pa.ArrowInvalid:
            arrays = None
        if arrays is None:  # a stray quotation mark has swallowed rows
            arrays, odd = [], dict(enumerate(body.to_pybytes().decode().split("\n")[:count]))
        if not odd:
            return list(arrays)
        rows = [split_line(line, self.separator) for line in odd.values()]
        if self.separator == SPACES:
            # With spaces for separators, there is no telling which cell is the missing or the extra one.
            rows = [cells if len(cells) == width or not cells else [" ".join(cells) + " …"] * width for cells in rows]
        widest = max(width, *map(len, rows))
        self.limits.check("max_columns", widest - 1, self.name)
        self.limits.check("max_unpacked_bytes", widest * count * np.float64().itemsize, self.name)
        is_odd = np.zeros(count, np.bool_)
        is_odd[list(odd)] = True
        order = arrow_numbers(np.argsort(np.argsort(is_odd, kind="stable")))
        merged = []
        for index in range(widest):
            usual = arrays[index].chunks if index < len(arrays) else [pa.nulls(count - len(odd), pa.string())]
            others = arrow_strings([cells[index] if index < len(cells) else "" for cells in rows])
            merged.append(pa.chunked_array([*usual, others]).take(order))
        return merged


def _header_allowance(limits: Limits) -> int:
    """Lines that are not rows of data: a preamble, and the headers of blocks."""
    return 100 + limits.max_rows // 100


def _filled(cells: list[str]) -> int:
    """How many cells there are, up to the last that holds something."""
    return max((index for index, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _is_cut_number(cell: str, above: list[str]) -> bool:
    """Whether `cell` looks truncated: it has fewer decimals than the cells above, or lacks digits to match them.

    A fracture is out of line too, but no further digits would bring it back.

    >>> [_is_cut_number(cell, ["4990.25", "4995.5", "4998.75"]) for cell in ("50", "12.5", "0", "5001")]
    [True, False, False, False]
    """
    if not is_number(cell):
        return re.fullmatch(r"[-+]?[\d.,]*[eE]?[-+]?", cell) is not None
    tail, *tails = (len(re.sub(r"^[^.,]*", "", text)) for text in (cell, *above))
    if len(tails) == _RECENT_ROWS and min(tails) == max(tails) > 0:
        return tail < tails[0]
    if len(cell) >= median(map(len, above)):
        return False
    try:
        *values, last = (float(text.replace(",", ".")) for text in (*above, cell))
    except ValueError:
        return True  # short beside numbers with thousands marks
    reach = _CUT_STEP_RATIO * max((abs(b - a) for a, b in pairwise(values)), default=np.inf)
    if abs(last - values[-1]) <= reach:
        return False
    if "e" in above[-1].lower():
        return True  # with its exponent gone, it may have been any number
    # Further digits add less than one in the last place, and before the decimal mark they also multiply by ten.
    last_place = 10.0 ** -max(tail - 1, 0)
    scales = [10.0**digits for digits in range(1, _MAX_DIGITS)] if last and not tail else []
    return any(-reach <= abs(values[-1]) - abs(last) * scale <= last_place * scale + reach for scale in (1, *scales))
