"""Convert one cell of a sheet to the value of a declared field."""

import re
from datetime import date, datetime, time
from typing import NamedTuple

from jointlab.errors import InputError
from jointlab.fields import RATIOS, Field, Value
from jointlab.parsing.dates import AmbiguousDateError
from jointlab.parsing.numbers import AmbiguousNumberError, not_a_number, split_number
from jointlab.parsing.quantities import convert, parse_quantity
from jointlab.reading.formats.cells import ErrorCell, FormattedNumber
from jointlab.reading.formats.number_formats import is_unit_suffix
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.headers import unit_for
from jointlab.units import INCH, Dimension, find_unit, unit_factor

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]")
_AS_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_METRIC_SIZE = re.compile(r"^(?:[Øø⌀∅Φφ]|M(?=\s*\d+(?:[.,]\d)?$))\s*")
_SCREW_NUMBER = re.compile(r"(?:#|[Nn]o\.? ?)(\d|1[0-4])")
_DIAMETERS = re.compile(r"[x×*·]?\s*[dD]")
_RATIO_OF = {length: ratio for ratio, length in RATIOS.items()}
_IN_WORDS = {"shear_planes": "single, double or a count", "load_angle": "parallel, perpendicular or an angle"}
# The store's integers are 32 bits wide.
_MAX_COUNT = 2**31 - 1


class DiameterMultiple(NamedTuple):
    """A length given in diameters, such as 7d."""

    ratio: Field
    value: float


def tidy(cell: object) -> object:
    """The cell without its padding, and "" if it is empty."""
    if isinstance(cell, str) and not isinstance(cell, ErrorCell):
        text = _INVISIBLE.sub("", cell).replace("\xa0", " ").strip()
        if formula := _AS_TEXT_FORMULA.fullmatch(text):
            return formula[1].strip()
        # A spreadsheet user's way to keep 007 as text.
        return text[1:] if re.fullmatch(r"'\d[^']*", text) else text
    return "" if cell is None or cell != cell else cell


def is_missing(cell: object, is_text: bool = False) -> bool:
    """Whether a tidy cell is empty, or says so."""
    if not isinstance(cell, str):
        return False
    return (
        not cell.strip("-–—?/.")
        or cell.lower() in vocabulary.spellings("missing")
        or (not is_text and cell.lower() == "none")
    )


def as_text(cell: object) -> str:
    """A cell as it was most likely shown: a workbook holds the name 7 as 7.0."""
    if isinstance(cell, FormattedNumber):
        return cell.shown
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell).replace("\r\n", "\n")


def as_boolean(cell: object) -> bool | None:
    """True or False for a yes or a no, in the usual languages."""
    word = vocabulary.meanings("values.boolean").get(vocabulary.key(str(cell)))
    return None if word is None else word == "true"


def field_value(field: Field, cell: object, unit: str, decimal: str | None) -> Value | DiameterMultiple:
    """The value of a cell that is not missing, for any field but a date. `unit` is the column's."""
    if isinstance(cell, bool) and field.type == "boolean":
        return cell
    text = as_text(cell)
    word = None if text[:1] == "-" else vocabulary.meanings(f"values.{field.name}").get(vocabulary.key(text))
    if field.type == "text":
        if field.choices and word is None:
            raise InputError(f'{field.name} cannot be "{text}".', f"Choose one of {', '.join(field.choices)}.")
        return word or text
    if field.type == "boolean":
        truth = word == "true" if word else as_boolean(text)
        if truth is None:
            raise InputError(f'"{text}" is neither yes nor no.', "Write yes or no, or leave it empty.")
        return truth
    # The words are listed under their numbers, and a number is no word: 9.0 is not 90.
    is_word = word is not None and not vocabulary.key(text).isdigit()
    if not is_word and field.name in _IN_WORDS and not any(map(str.isdigit, text)):
        raise InputError(f'{field.name} cannot be "{text}".', f"Write {_IN_WORDS[field.name]}, or leave it empty.")
    number = float(word) if word and is_word else _number(field, cell, unit, decimal)
    if field.type != "integer" or isinstance(number, DiameterMultiple):
        return number
    if not number.is_integer() or abs(number) > _MAX_COUNT:
        raise InputError(f'"{text}" is not a count.', "Write a whole number, or leave it empty.")
    return int(number)


def _number(field: Field, cell: object, unit: str, decimal: str | None) -> float | DiameterMultiple:
    if isinstance(cell, date):
        raise InputError(
            f"the cell holds the date {as_text(cell)}, where a number belongs.",
            'Spreadsheets turn 1/2 or 12.7 into a date. Format the column as text and retype it, as 1/2" or 12.7.',
        )
    if isinstance(cell, FormattedNumber):
        cell, decimal = _as_typed(field, cell), "."
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return convert(cell, field.dimension, unit_for(field, unit))
    if not isinstance(cell, str):
        raise not_a_number(cell)
    if field.name in ("diameter", "hole_diameter"):
        if gauge := _SCREW_NUMBER.fullmatch(cell):
            # ASME B18.6: a numbered screw is 0.060 in, and 0.013 in more for each number.
            return convert((0.060 + 0.013 * int(gauge[1])) * INCH, Dimension.LENGTH, "")
        cell, unit = _METRIC_SIZE.sub("", cell), "mm" if cell.startswith("M") else unit
    typed = split_number(cell)
    if typed and _DIAMETERS.fullmatch(typed.unit) and (field.name in _RATIO_OF or field in RATIOS):
        multiple = cell_quantity(cell.rstrip("dDx×*· "), Dimension.NONE, "", decimal)
        return multiple if field in RATIOS else DiameterMultiple(_RATIO_OF[field.name], multiple)
    if typed and typed.unit:
        cell = cell.replace(typed.unit, unit_for(field, typed.unit))
    return cell_quantity(cell, field.dimension, unit_for(field, unit), decimal)


def _as_typed(field: Field, cell: FormattedNumber) -> str | float:
    """A formatted number as the text that says the same: 20 kN, 7d or #10. Other words of its format are dropped."""
    if cell.suffix == "%" and field.dimension is Dimension.NONE:
        return cell / 100
    if is_unit_suffix(unit_for(field, cell.suffix)) or _DIAMETERS.fullmatch(cell.suffix):
        return f"{cell:.15g} {cell.suffix}"
    is_size = _SCREW_NUMBER.fullmatch(cell.shown) or _METRIC_SIZE.match(cell.shown)
    return cell.shown if is_size and field.name in ("diameter", "hole_diameter") else float(cell)


def cell_quantity(text: str, dimension: Dimension, unit: str, decimal: str | None) -> float:
    """`parse_quantity` for a cell, where 50/55 or 0/90 is two values unless it is in inches."""
    number = split_number(text)
    if number and number.unit and not find_unit(number.unit):
        try:
            unit_factor(number.unit, dimension)
        except InputError:
            raise not_a_number(text) from None
    if number and number.fraction:
        unit = number.unit or unit
        if not (dimension is Dimension.LENGTH and unit and unit_factor(unit, dimension) == INCH):
            raise InputError(f'"{text}" is a fraction, but not of an inch.', 'Write one number, or add the unit: 1/2".')
    return parse_quantity(text, dimension, unit, decimal)


def with_file_remedy(error: InputError) -> InputError:
    """The error, naming the option that settles it for a whole file if it is an ambiguous number or date."""
    remedies = {
        AmbiguousNumberError: "Say which mark is the decimal one with --decimal comma or --decimal point.",
        AmbiguousDateError: "Say which with --dates day-first or --dates month-first.",
    }
    return type(error)(error.cause, remedies.get(type(error), error.remedy), error.place)


def is_bare_number(cell: object) -> bool:
    """Whether the cell is a number with no unit of its own."""
    if isinstance(cell, str):
        typed = split_number(cell)
        return typed is not None and not typed.unit
    return isinstance(cell, int | float) and not isinstance(cell, bool)
