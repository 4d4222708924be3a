"""Convert a log's columns to numbers with Arrow. The decimal mark is decided from whole columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jointlab.arrow import arrow_numbers, arrow_strings
from jointlab.parsing.numbers import (
    ACCOUNTING,
    GROUPING,
    POWER_OF_TEN,
    decimal_pattern,
    proven_marks,
    split_number,
)
from jointlab.reading.formats.cells import ERROR_PATTERN
from jointlab.reading.vocabulary import vocabulary

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

#: Arrow leaves the quotes on a cell that has a space before them.
_PADDING = ' \t\n"\xa0\u3000'
_SMALL, _GROUPED = re.compile(r"-?0[.,]\d{4,}"), re.compile(r"-?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+)")
_REGROUPING_ROWS = 20_000
_TYPOGRAPHIC = dict(zip("−–－．０１２３４５６７８９", "---.0123456789", strict=True))


@dataclass(frozen=True, eq=False)
class NumericColumn:
    """One column: NaN where a cell holds no number."""

    numbers: Floats
    #: The cells as Arrow strings, where they are not all plain numbers.
    texts: Any = None
    #: The cells that hold something, but not a number.
    unreadable: Mask | None = None
    #: A cell such as "1,234", if nothing in the table says which mark is the decimal one.
    undecided: str = ""
    #: A worksheet holds fractions as text beside thousands as numbers, as when Excel read "1.234" as 1234.
    is_half_converted: bool = False
    #: A cell such as "1,236,963", if a spreadsheet has taken the column's decimals for thousands.
    regrouped: str = ""
    #: Gives the spreadsheet's error in this column on a line of the file, if the file has errors at all.
    error_at: Callable[[int], str | None] | None = None
    is_hidden: bool = False
    #: How many values a channel had that was stored without times, before it was padded to its table's length.
    length: int | None = None

    @cached_property
    def is_numeric(self) -> bool:
        """Whether numbers outnumber the other cells."""
        others = 0 if self.unreadable is None else int(self.unreadable.sum())
        return len(self.numbers) - int(np.count_nonzero(np.isnan(self.numbers))) > others

    def take(self, rows: slice | NDArray[np.intp]) -> "NumericColumn":
        """The column in some of its rows."""
        texts = self.texts
        if texts is not None:
            texts = texts[rows] if isinstance(rows, slice) else texts.take(arrow_numbers(rows))
        unreadable = None if self.unreadable is None else self.unreadable[rows]
        return replace(self, numbers=self.numbers[rows], texts=texts, unreadable=unreadable)


def floats_of(array: Any) -> Floats:
    """An Arrow array of float64 in NumPy, with NaN for null and infinity. Arrow's own way imports pandas."""
    parts = [np.empty(0)]
    for chunk in filter(len, getattr(array, "chunks", [array])):
        validity, buffer = chunk.buffers()
        window = slice(chunk.offset, chunk.offset + len(chunk))
        values = np.frombuffer(buffer, np.float64, window.stop)[window]
        if chunk.null_count:
            values = np.where(
                np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[window], values, np.nan
            )
        parts.append(values)
    numbers = np.concatenate(parts)
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def _mask_of(array: Any) -> Mask:
    return np.asarray(floats_of(array.cast(pa.float64())) == 1)


def to_columns(arrays: Sequence[Any], decimal: str, points_may_group: bool = False) -> list[NumericColumn]:
    """Columns from Arrow arrays of any type. `decimal` is the mark that the user gave, or "".

    A column's own cells decide its mark; if they cannot, the other columns do. If those cannot either, a point is
    a decimal point, unless `points_may_group`.
    """
    import pyarrow.compute as pc

    strings = {
        index: pc.utf8_trim(array.cast(pa.string()), _PADDING)
        for index, array in enumerate(arrays)
        if not _is_quantity(array.type)
    }
    spellings = {index: _NumberFormat(texts, decimal) for index, texts in strings.items()}
    proved = {spelling.mark for spelling in spellings.values()} - {""}
    columns = []
    for index, array in enumerate(arrays):
        if index not in strings:
            columns.append(NumericColumn(floats_of(array.cast(pa.float64(), safe=False))))
            continue
        spelling = spellings[index]
        mark = spelling.mark or (next(iter(proved)) if len(proved) == 1 else "")
        undecided = "" if mark else spelling.either_way("[.,]" if points_may_group else ",")
        numbers = spelling.numbers(mark or ("," if "," in undecided else "."))
        unreadable = np.isnan(numbers)
        if unreadable.any():
            unreadable[unreadable] = ~_are_missing(strings[index].take(arrow_numbers(np.flatnonzero(unreadable))))
        regrouped = _regrouped_cell(strings[index], numbers)
        columns.append(NumericColumn(numbers, strings[index], unreadable, undecided, regrouped=regrouped))
    return columns


def leaps_past_one(numbers: Floats) -> bool:
    """Whether the column's first step to 1 or more goes from just under 1 to 10 or more, as regrouped decimals do."""
    row = _first_large(numbers)
    return bool(row and abs(numbers[row - 1]) > 0.5 and abs(numbers[row]) >= 10)


def _first_large(numbers: Floats) -> int:
    return int((np.abs(numbers[:_REGROUPING_ROWS]) >= 1).argmax()) if len(numbers) else 0


def _regrouped_cell(texts: Any, numbers: Floats) -> str:
    """A cell that shows the column's decimals to have been taken for thousands: it has two marks, or leaps past 1.

    A spreadsheet that expects the other decimal mark leaves 0,8274 alone, but makes 12,411 of 1,2411.
    """
    row = _first_large(numbers)
    if not row or not _SMALL.fullmatch(before := texts[row - 1].as_py() or ""):
        return ""
    sample = [texts[at].as_py() or "" for at in (row, *range(len(texts) - 1, row, -(len(texts) // 20 + 1)))]
    large = [cell for cell in sample if re.match(r"-?[1-9]\d*[.,]", cell)]
    # A number that had only one or two decimals is left alone too.
    others = [cell for cell in large if not _GROUPED.fullmatch(cell)]
    if 2 * len(others) >= len(large) or not all(re.fullmatch(r"-?\d+[.,]\d\d?", cell) for cell in others):
        return ""
    if twice := [cell for cell in large if len(re.findall("[.,]", cell)) > 1]:
        return twice[0]
    is_leap = _GROUPED.fullmatch(sample[0]) and leaps_past_one(
        np.array([float(it.replace(",", ".")) for it in (before, sample[0])])
    )
    return sample[0] if is_leap else ""


def _is_quantity(arrow_type: Any) -> bool:
    kinds = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    return any(is_kind(arrow_type) for is_kind in kinds)


def _are_missing(texts: Any) -> Mask:
    import pyarrow.compute as pc

    words = "|".join(map(re.escape, sorted(vocabulary().missing))).replace("\\ ", " ")
    return ~_mask_of(
        pc.invert(pc.match_substring_regex(texts, f"^([-–—?*]*|{words}|{ERROR_PATTERN})$", ignore_case=True))
    )


class _NumberFormat:
    """The number format of one column of text. `mark` is the decimal mark that it proves, or ""."""

    #: Most columns show their mark at once, so this many cells are tried before all of them.
    SAMPLE = 200

    def __init__(self, texts: Any, decimal: str) -> None:
        self.texts = texts
        self._fits: dict[str, Any] = {}
        sample = [cell or "" for cell in texts[len(texts) // 2 :][: self.SAMPLE].to_pylist()]
        proved = {decimal} if decimal else proven_marks(sample)
        likely = proved.pop() if len(proved) == 1 else ""
        # Arrow is slow to fail on many cells, so it first sees the sample.
        is_plain = likely and _cast(arrow_strings(list(filter(None, sample))), likely) is not None
        self.plain = _cast(texts, likely) if is_plain else None
        self.mark = likely if self.plain is not None else self._vote(decimal, likely)

    def fits(self, mark: str) -> Any:
        """Which cells are numbers when read with `mark`."""
        import pyarrow.compute as pc

        if mark not in self._fits:
            self._fits[mark] = pc.match_substring_regex(self.texts, decimal_pattern(mark))
        return self._fits[mark]

    def _vote(self, decimal: str, likely: str) -> str:
        """The decimal mark that reads more of the cells; "" for a tie."""
        import pyarrow.compute as pc

        if pc.any(pc.match_substring_regex(self.texts, f"{POWER_OF_TEN}$")).as_py():
            self.texts = arrow_strings([_with_exponent(text or "") for text in self.texts.to_pylist()])
        if not pc.all(pc.string_is_ascii(self.texts)).as_py():
            for typed, plain in _TYPOGRAPHIC.items():
                if pc.any(pc.match_substring(self.texts, typed)).as_py():
                    self.texts = pc.replace_substring(self.texts, typed, plain)
        if any(pc.any(pc.ends_with(self.texts, ending)).as_py() for ending in ")-"):
            self.texts = pc.replace_substring_regex(self.texts, f"^(?:{ACCOUNTING})$", r"-\1\2")
        if decimal or (likely and pc.all(self.fits(likely)).as_py()):
            return likely
        points, commas = (pc.sum(self.fits(mark)).as_py() or 0 for mark in ".,")
        return "." if points > commas else "," if commas > points else ""

    def either_way(self, marks: str) -> str:
        """The first number that contains one of `marks`, a regular expression."""
        import pyarrow.compute as pc

        numbers = self.texts.filter(pc.or_(self.fits("."), self.fits(",")))
        marked = numbers.filter(pc.match_substring_regex(numbers, marks))
        return str(marked[0].as_py()) if len(marked) else ""

    def numbers(self, mark: str) -> Floats:
        """The numbers as read with `mark`."""
        import pyarrow.compute as pc

        if self.plain is not None:
            return self.plain
        texts = pc.replace_substring(self.texts.filter(self.fits(mark)), "," if mark == "." else ".", "")
        numbers = _cast(texts, mark)
        if numbers is None:
            numbers = _cast(pc.replace_substring_regex(texts, f"[{GROUPING}]", ""), mark)
        result = np.full(len(self.texts), np.nan)
        if numbers is not None:
            result[_mask_of(self.fits(mark))] = numbers
        return result


def _with_exponent(text: str) -> str:
    """1.2×10³ as 1.2e3, which Arrow reads."""
    number = split_number(text)
    return f"{number.sign}{number.digits}e{number.exponent}" if number and number.exponent and not number.unit else text


def _cast(texts: Any, mark: str) -> Floats | None:
    """The numbers, if every cell is one and has no thousands mark."""
    import pyarrow.compute as pc

    if mark == ",":
        if pc.any(pc.match_substring(texts, ".")).as_py():
            return None
        texts = pc.replace_substring(texts, ",", ".")
    try:
        return floats_of(texts.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
