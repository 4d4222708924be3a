"""Rank a log's columns as candidates for the load or the displacement."""

import math
import sys
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from jointlab.reading.logs.column_names import DISP_KINDS, LOAD_KINDS, Heading
from jointlab.reading.logs.numeric_columns import Floats
from jointlab.reading.logs.table import MIN_POINTS, LogTable
from jointlab.reading.options import ReadOptions
from jointlab.reading.vocabulary import Machine, plain_words, vocabulary
from jointlab.units import Dimension

#: A position that starts further from zero than this share of its travel was not zeroed on the specimen.
_MAX_ZERO_OFFSET_SHARE = 0.25
#: An overflow value counts as one only if it lies this many times beyond every other value.
_OVERFLOW_GAP = 3.0
#: Two columns that differ by less than this share of their range differ only by rounding.
_ROUNDING = 1e-3
#: Beside a curve, fewer rows than this hold a calculation, such as the points of a line.
MIN_CHANNEL_ROWS = 10
#: Load cells that are calibrated with weights are labelled with the mass.
FORCE_OF_MASS_UNIT = {"kg": "kgf", "g": "gf", "t": "tf"}


@dataclass(frozen=True)
class SignalKind:
    """The load or the displacement, as the options and the messages name it."""

    word: str
    option: str
    dimension: Dimension
    kinds: frozenset[str]
    symbol_kind: str
    example_unit: str
    example_scaled_unit: str


LOAD = SignalKind("load", "load", Dimension.FORCE, LOAD_KINDS, "load_symbol", "kN", "1000N")
DISP = SignalKind("displacement", "disp", Dimension.LENGTH, DISP_KINDS, "displacement_symbol", "mm", "0.01mm")


class NameGrade(IntEnum):
    """How well a column's name fits the load or the displacement, best first."""

    PREFERRED = 0
    MACHINE = 1
    NAMED = 2
    ZEROED_POSITION = 3
    TRANSDUCER = 4
    SYMBOL = 5
    SECONDARY = 6
    UNNAMED = 7
    ABSOLUTE = 8
    LENGTH = 9


class Candidate(NamedTuple):
    """A column that could be the load or the displacement. The least is the best."""

    is_dead: bool
    #: It has no unit, while a well-named column has one.
    lacks_unit: bool
    grade: NameGrade
    is_secondary: bool
    #: "Extension" is the measurement, and "Tensile extension" is derived from it.
    word_count: int
    column: int


def ranked(table: LogTable, columns: range, quantity: SignalKind, options: ReadOptions) -> list[Candidate]:
    """The columns that can be `quantity`, best first."""
    headings = table.headings
    grades = {
        at: _grade(headings[at], table.columns[at].numbers, quantity, table.machine)
        for at in columns
        if can_be(headings[at], quantity) and table.columns[at].is_numeric
    }
    # A lone letter without a unit, as in "S/No", counts only when no name does.
    if any(grade is not NameGrade.SYMBOL or headings[at].dimension for at, grade in grades.items()):
        grades = {at: grade for at, grade in grades.items() if grade is not NameGrade.SYMBOL or headings[at].dimension}
    # A name without its unit is refused, rather than passed over for a column that has only a unit.
    needs_unit = any(headings[at].dimension and grade <= NameGrade.SYMBOL for at, grade in grades.items())
    needs_unit = needs_unit and getattr(options, f"{quantity.option}_unit") is None
    dead = _dead_columns(table, list(grades)) if len(grades) > 1 else set()
    return sorted(
        Candidate(
            is_dead=at in dead,
            lacks_unit=needs_unit and not _has_unit(headings[at]),
            grade=grade,
            is_secondary="secondary" in headings[at].kinds,
            word_count=len(plain_words(headings[at].name).split()),
            column=at,
        )
        for at, grade in grades.items()
    )


def _has_unit(heading: Heading) -> bool:
    return heading.dimension is not None or heading.is_scaled or heading.unit.lower() in FORCE_OF_MASS_UNIT


def _dead_columns(table: LogTable, columns: list[int]) -> set[int]:
    """The columns that are constant, or hold only a few numbers beside a full column."""
    values = {at: without_overflows(table.columns[at].numbers) for at in columns}
    counts = {at: int(np.isfinite(values[at]).sum()) for at in columns if spread(values[at])}
    fewest = min(MIN_CHANNEL_ROWS, max(counts.values(), default=0) / 2)
    return {at for at in columns if at not in counts or counts[at] < fewest}


def can_be(heading: Heading, quantity: SignalKind) -> bool:
    """Whether the column can be this quantity: by its unit, or without a known unit, by its name."""
    if heading.kinds & {"decoy", "result"}:
        return False
    if heading.dimension is not None:
        return heading.dimension is quantity.dimension
    if heading.kinds & {"other", "time"} or ("/" in heading.unit and not heading.is_scaled):
        return False
    if heading.kinds & (LOAD_KINDS | DISP_KINDS):
        # "Load point deflection" is a deflection.
        return bool(heading.kinds & DISP_KINDS) == (quantity is DISP)
    return quantity.symbol_kind in heading.kinds


def curve_likeness(table: LogTable) -> int:
    """How many of load and displacement the table has a column for; 0 if it is too short for a curve."""
    has = sum(any(can_be(heading, quantity) for heading in table.headings) for quantity in (LOAD, DISP))
    return has if len(table.lines) >= MIN_POINTS else 0


def _grade(heading: Heading, values: Floats, quantity: SignalKind, machine: Machine) -> NameGrade:
    """How good a candidate the column is."""
    kinds = heading.kinds
    if plain_words(heading.name) in machine.prefer:
        return NameGrade.PREFERRED
    if quantity is LOAD:
        if "secondary" in kinds:
            return NameGrade.SECONDARY
        if kinds & {"machine", "total"}:
            return NameGrade.MACHINE
        if kinds & LOAD_KINDS:
            return NameGrade.TRANSDUCER if "load_cell" in kinds else NameGrade.NAMED
    elif "length" in kinds and not kinds & {"displacement", "travel", "transducer"}:
        return NameGrade.LENGTH
    elif "absolute" in kinds or ("position" in kinds and not _starts_at_zero(values)):
        return NameGrade.ABSOLUTE
    elif "secondary" in kinds and "transducer" not in kinds:
        return NameGrade.SECONDARY
    elif kinds & {"transducer", "other"}:
        return NameGrade.TRANSDUCER
    elif kinds & {"travel", "machine"}:
        return NameGrade.MACHINE
    elif kinds & {"displacement", "position"}:
        return NameGrade.NAMED if "displacement" in kinds else NameGrade.ZEROED_POSITION
    return NameGrade.SYMBOL if quantity.symbol_kind in kinds else NameGrade.UNNAMED


def _starts_at_zero(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return len(finite) == 0 or bool(abs(finite[0]) <= _MAX_ZERO_OFFSET_SHARE * np.ptp(finite))


def spread(values: Floats) -> float:
    """The range of the numbers; zero for a dead channel."""
    span = float(np.fmax.reduce(values) - np.fmin.reduce(values)) if len(values) else 0.0
    return 0.0 if math.isnan(span) else min(span, sys.float_info.max)


def without_overflows(values: Floats) -> Floats:
    """The values, with NaN for what a logger writes when a channel is unconnected or overloaded."""
    marks = vocabulary().overflow_values
    if np.fmax.reduce(values) not in marks and np.fmin.reduce(values) not in marks:
        return values
    marked = np.isin(values, marks)
    largest = np.fmax.reduce(np.abs(values[~marked]), initial=0.0)
    return np.where(marked & (np.abs(values) > _OVERFLOW_GAP * largest), np.nan, values)


def are_copies(first: Floats, second: Floats) -> bool:
    """Whether one column is the other but for its zero, sign or unit: the same signal, however it was rounded."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if not spread(first) or not spread(second):
        return False
    first, second = ((values - values[0]) / spread(values) for values in (first, second))
    return bool(min(np.abs(first - second).max(), np.abs(first + second).max()) < _ROUNDING)
