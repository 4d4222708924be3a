"""Read the columns that are no declared field. Each is kept, with one type for the whole column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial

from jointlab.errors import InputError
from jointlab.fields import Value
from jointlab.parsing.dates import is_date, is_spelt_date, parse_date, proven_order
from jointlab.parsing.numbers import split_number
from jointlab.parsing.quantities import convert
from jointlab.reading.formats.cells import FormattedNumber
from jointlab.reading.formats.number_formats import format_unit
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_boolean, as_text, cell_quantity, is_missing, with_file_remedy
from jointlab.reading.sheets.decimal_marks import marks_in
from jointlab.reading.sheets.headers import MAX_HEADER_LENGTH, Header, header_words
from jointlab.units import Dimension, find_unit

# Codes that only look like numbers: 007, 1E3, +41…, and more digits than a float holds.
_CODE = re.compile(r"0\d+|\d+[eE]\d+|\+?\d{16,}|\+\d{9,}")
# 2s, 5M and 3h are labels as often as quantities.
_LABEL = re.compile(r"\d+[A-Za-z]")
_MAX_EXACT_INTEGER = 2**53
# Other words of two letters are symbols, such as Fu, and keep their case.
_SHORT_WORDS = ("at", "by", "id", "in", "no", "of", "on", "to")

Extra = tuple[str, list[Value | None], str]


def read_extra(
    header: Header, cells: Sequence[object], decimal: str | None, mark: str | None, dates: str | None
) -> Extra:
    """The column's name, its values, and a warning if there is one.

    `decimal` is the sheet's decimal mark and `mark` the column's; with `dates`, they settle ambiguous cells.
    """
    label = identifier(header.label) or "column"
    as_written = f"{label}_{identifier(header.unit.replace('/', ' per '), keep_case=True)}".rstrip("_")
    given = [cell for cell in cells if not is_missing(cell)]

    def each(read: Callable[[object], Value], is_text: bool = False) -> list[Value | None]:
        return [None if is_missing(cell, is_text) else read(cell) for cell in cells]

    warning = ""
    try:
        if given and all(map(is_date if _names_a_date(header) else is_spelt_date, given)):
            return as_written, each(partial(parse_date, order=dates or proven_order(given))), ""
        dimension = _dimension(header.unit, given, decimal)
        if dimension is not None:
            if dimension is not Dimension.NONE:
                values = each(lambda cell: _quantity(cell, dimension, header.unit, mark))
                return label + dimension.suffix, values, ""
            if all(_is_whole(cell, mark) for cell in given):
                return as_written, each(lambda cell: int(_plain(cell, mark))), ""
            return as_written, each(lambda cell: _plain(cell, mark)), ""
        if all(as_boolean(cell) is not None for cell in given):
            return as_written, each(lambda cell: bool(as_boolean(cell))), ""
    except InputError as error:
        warning = f"the column is kept as text, because {with_file_remedy(error)}"
    numbers = sum(_dimension(header.unit, [cell], decimal) is not None for cell in given)
    has_fractions = bool(marks_in(given)) or any(isinstance(cell, float) and cell % 1 for cell in given)
    if not warning and (find_unit(header.unit) or (has_fractions and len(given) > numbers > len(given) / 2)):
        odd = next((cell for cell in given if _dimension(header.unit, [cell], decimal) is None), given[0])
        warning = f'the column is kept as text, because "{as_text(odd)}" is not a number like the others.'
    return as_written, each(as_text, is_text=True), warning


def _names_a_date(header: Header) -> bool:
    return not vocabulary.keys("channels.date").isdisjoint(header_words(header.label))


def _dimension(column_unit: str, cells: Sequence[object], decimal: str | None) -> Dimension | None:
    """What the cells measure: NONE for plain numbers, and None unless they are all numbers of one kind."""
    stated = find_unit(column_unit)
    dimensions = {stated.dimension} if stated else set()
    for cell in cells:
        unit = stated
        if isinstance(cell, str):
            typed = split_number(cell)
            if typed is None or (not stated and (_CODE.fullmatch(cell) or _LABEL.fullmatch(cell))):
                return None
            unit = find_unit(typed.unit) if typed.unit else stated
            # Among decimal points, 1,2 is a list; and 1.2.3 is never a number.
            is_list = not unit and typed.mark == "," and decimal == "."
            if is_list or (not unit and (typed.unit or typed.fraction)) or not typed.is_well_formed:
                return None
        elif isinstance(cell, bool) or not isinstance(cell, int | float):
            return None
        elif isinstance(cell, FormattedNumber):
            unit = find_unit(format_unit(cell)) or stated
            if not unit and _CODE.fullmatch(cell.shown):
                return None
        dimensions.add(unit.dimension if unit else Dimension.NONE)
    return None if len(dimensions) > 1 else next(iter(dimensions), Dimension.NONE)


def _quantity(cell: object, dimension: Dimension, unit: str, decimal: str | None) -> float:
    if isinstance(cell, int | float):
        return convert(cell, dimension, format_unit(cell) or unit)
    return cell_quantity(str(cell), dimension, unit, decimal)


def _plain(cell: object, decimal: str | None) -> float:
    typed = split_number(f"{cell:.15g}" if isinstance(cell, float) else str(cell))
    if typed is None:
        raise InputError(f'"{cell}" is not a finite number.')
    return typed.value(decimal if isinstance(cell, str) else ".")


def _is_whole(cell: object, decimal: str | None) -> bool:
    """Whether it is written as a whole number: 2.0 in a text is not, but a workbook cannot tell."""
    value = _plain(cell, decimal)
    has_decimals = isinstance(cell, str) and re.search(r"[.,](\d{1,2}|\d{4,})$|[eE]", cell)
    return value.is_integer() and abs(value) < _MAX_EXACT_INTEGER and not has_decimals


def identifier(label: str, keep_case: bool = False) -> str:
    """An extra's name, without its unit. Ordinary words go to lower case; symbols keep theirs.

    >>> [identifier(label) for label in ("Head Shape", "HEAD SHAPE", "ET/EL", "MOE", "비고 2")]
    ['head_shape', 'head_shape', 'ET_over_EL', 'MOE', '비고_2']
    """
    for symbol, meant in (("/", " over "), ("%", " pct "), ("°", " deg"), ("#", " no ")):
        label = label.replace(symbol, meant)
    # Marks are kept too: in many scripts they are the vowels.
    parts = "".join(char if unicodedata.category(char)[0] in "LMN" else " " for char in label).split()
    if keep_case:
        return "_".join(parts)
    is_shouted = label.isupper() and any(len(part) > 3 for part in parts)
    lowered = [
        part.lower()
        if is_shouted or (part.istitle() and len(part) > 1 and (len(part) > 2 or part.lower() in _SHORT_WORDS))
        else part
        for part in parts
    ]
    return "_".join(lowered)[:MAX_HEADER_LENGTH]
