"""Warnings about a sheet's column whose cells are valid but may not be what was meant."""

import re
from collections.abc import Sequence
from datetime import date

from jointlab.fields import CONFIGURATION, Field
from jointlab.parsing.dates import is_date
from jointlab.parsing.numbers import ACCOUNTING, split_number
from jointlab.reading.formats.cells import is_date_or_time
from jointlab.reading.formats.number_formats import format_unit
from jointlab.reading.sheets.cells import as_text, is_missing
from jointlab.reading.sheets.decimal_marks import marks_in
from jointlab.reading.sheets.field_checks import implausible
from jointlab.reading.sheets.headers import Header
from jointlab.reading.sheets.names import name_key
from jointlab.reading.sheets.typos import misspelt_words, out_of_scale
from jointlab.units import Dimension, find_unit

#: A sentence, after the row that it is about.
RowWarnings = list[tuple[int, str]]


def first_with_count(warnings: RowWarnings, remedy: str = "") -> RowWarnings:
    """The first of several warnings of one kind, with a count of the others."""
    more = len(warnings) - 1
    likewise = f" The same goes for {more} more row{'s' * (more > 1)}." if more else ""
    return [(row, f"{warning}{likewise} {remedy}".strip()) for row, warning in warnings[:1]]


def number_warnings(declared: Field, cells: Sequence[object], entries: Sequence[object]) -> RowWarnings:
    """Numbers that are unusual for their field, or for their column."""
    numbers = {row: entry for row, entry in enumerate(entries) if isinstance(entry, int | float)}
    said = {value: implausible(declared, value) for value in set(numbers.values())}
    unusual = {row: warning for row, value in numbers.items() if (warning := said[value])}
    # Lives and counts do differ tenfold, and an angle has no scale.
    has_scale = declared.dimension not in (Dimension.NONE, Dimension.ANGLE)
    lone = [
        (row, f'"{as_text(cells[row])}" is about {numbers[row] / meant:g} times the values of the other rows.')
        for row, meant in (out_of_scale(numbers) if has_scale else ())
        if row not in unusual
    ]
    return first_with_count(list(unusual.items())) + first_with_count(lone, "Check its decimal mark and its unit.")


def accounting_warnings(cells: Sequence[object], entries: Sequence[object]) -> RowWarnings:
    """Numbers read as negative from their brackets, which in a table may as well mark an estimate."""
    negative = [
        (row, f'"{cell}" is read as negative, as accountants write it.')
        for row, (cell, entry) in enumerate(zip(cells, entries, strict=True))
        if isinstance(cell, str) and isinstance(entry, int | float) and re.fullmatch(ACCOUNTING, cell)
    ]
    return first_with_count(negative, "If it is not, write the bare number.")


def format_warnings(header: Header, cells: Sequence[object]) -> RowWarnings:
    """Cells that a spreadsheet has turned into dates, or whose format shows another unit than the header."""
    stated = find_unit(header.unit)
    units = [
        (row, f'the cell\'s format shows "{as_text(cell)}", and it is read so, though the header says {header.unit}.')
        for row, cell in enumerate(cells)
        if stated and format_unit(cell) and find_unit(format_unit(cell)) != stated
    ]
    dates = [(row, f"the cell holds the date {as_text(it)}.") for row, it in enumerate(cells) if isinstance(it, date)]
    if header.field:
        expects_dates = header.field.type != "text" or header.name in ("notes", "specimen")
    else:
        expects_dates = all(is_missing(cell) or is_date(cell) for cell in cells)
    times = [(row, f"the cell holds the time {it}.") for row, it in enumerate(cells) if _is_short_time(it)]
    # A column of one's own that is all times is meant so.
    if header.field or not all(is_missing(cell) or is_date_or_time(as_text(cell)) for cell in cells):
        dates += times
    remedy = (
        "Spreadsheets turn 1-2 or 3/4 into a date, and 1:2 into a time. "
        "If that was typed, format the column as text and retype it."
    )
    return first_with_count(units, "Make the two agree.") + first_with_count([] if expects_dates else dates, remedy)


def _is_short_time(cell: object) -> bool:
    """Whether a cell is a time of day in whole minutes, as a workbook gives it."""
    return isinstance(cell, str) and re.fullmatch(r"\d\d:\d\d:00", cell) is not None


def word_warnings(declared: Field, entries: Sequence[object]) -> RowWarnings:
    """Spellings that would part a specimen from its replicates."""
    if declared is not CONFIGURATION and not declared.defines_configuration:
        return []
    texts = {row: entry for row, entry in enumerate(entries) if isinstance(entry, str)}
    if declared is CONFIGURATION:
        first: dict[str, str] = {}
        typos = [(row, one) for row, text in texts.items() if (one := first.setdefault(name_key(text), text)) != text]
    else:
        typos = list(misspelt_words(texts))
    warnings = [(row, f'"{texts[row]}" is nearly "{other}", in another row.') for row, other in typos]
    return first_with_count(warnings, "If they are the same, spell them alike.")


def thousands_warnings(
    declared: Field | None,
    cells: Sequence[object],
    entries: Sequence[object],
    mark: str | None,
    option: str | None,
    sheet_mark: str | None,
) -> RowWarnings:
    """Warn of a number like 1,234 or 1.234, unless the column or --decimal settles its mark."""
    if not any(isinstance(cell, str) and (typed := split_number(cell)) and typed.is_ambiguous for cell in set(cells)):
        return []
    proven = marks_in(cells)
    if (mark and proven == {mark}) or (option and (proven == {option} if proven else sheet_mark in (option, None))):
        return []
    for row, (cell, value) in enumerate(zip(cells, entries, strict=True)):
        typed = split_number(cell) if isinstance(cell, str) else None
        if not (typed and typed.is_ambiguous and isinstance(value, int | float)):
            continue
        if typed.is_grouped(mark) or (mark is None and declared and 1000 * value in declared.usual):
            read = "thousands" if typed.is_grouped(mark) else "a decimal"
            remedy = "Settle it with --decimal point or --decimal comma."
            if option:
                remedy = f"--decimal holds for the sheet too. If it is a decimal, write {typed.digits}0."
            return [(row, f'"{cell}" is read as {read}, though its mark may mean either. {remedy}')]
    return []
