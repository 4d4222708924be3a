"""Choose a curve's load and displacement columns, and warn of the candidates passed over."""

import csv
import math
from collections.abc import Sequence

from jointlab.errors import InputError
from jointlab.reading.flags import LOAD_AMBIGUOUS, TRANSDUCER_PASSED_OVER, WarningsAndFlags
from jointlab.reading.formats.cells import describe_error
from jointlab.reading.logs.column_ranking import (
    DISP,
    LOAD,
    Candidate,
    NameGrade,
    SignalKind,
    are_copies,
    can_be,
    ranked,
    spread,
)
from jointlab.reading.logs.table import LogTable, label_of, listing
from jointlab.reading.options import ReadOptions
from jointlab.units import find_unit

#: A column converted with a rounded factor, such as 10 N to the kgf, differs by less than this share.
_SIZE_TOLERANCE = 0.03
_TRANSDUCERS = (NameGrade.TRANSDUCER, NameGrade.SYMBOL, NameGrade.UNNAMED)
#: These count as transducers unless they are copies of the column that was taken.
_MAYBE_TRANSDUCERS = (NameGrade.NAMED, NameGrade.SECONDARY)
_POOR_NAME_REASONS = {
    NameGrade.SECONDARY: "may not be the whole joint's {}",
    NameGrade.ABSOLUTE: "is an absolute position, not a {}",
    NameGrade.LENGTH: "is a length, not a {}",
}


def named_columns(table: LogTable, columns: range, wanted: str) -> list[int] | None:
    """The columns among `columns` that an option names; None if one is not there."""
    try:
        parts = next(csv.reader([wanted], skipinitialspace=True))
    except csv.Error:
        parts = [wanted]
    for names in ([wanted], [part for part in parts if part.strip()]):
        found = [_named_column(table, columns, name) for name in names]
        if found and None not in found:
            return list(dict.fromkeys(column for column in found if column is not None))
    return None


def _named_column(table: LogTable, columns: range, wanted: str) -> int | None:
    def squeezed(text: str) -> str:
        return "".join(text.casefold().replace("[", "(").replace("]", ")").split())

    headings = {at: table.headings[at] for at in columns if table.headings[at].label}
    for spelling in ("{0.label}", "{0.name}", "{0.name}({0.unit})"):
        matches = [at for at, heading in headings.items() if squeezed(spelling.format(heading)) == squeezed(wanted)]
        if len(matches) > 1:
            cause = f'several columns are called "{wanted}": {listing(table, matches, numbered=True)}.'
            raise InputError(cause, "Give the column's number instead.", table.place)
        if matches:
            return matches[0]
    number = squeezed(wanted).removeprefix("column")
    period = table.block_period or len(table.columns)
    return next((at for at in columns if number in (str(at + 1), str(at % period + 1))), None)


def choose_columns(
    table: LogTable, columns: range, options: ReadOptions, raised: WarningsAndFlags
) -> dict[SignalKind, list[int]]:
    """The columns of the load and of the displacement among `columns`: one each, or several to average."""
    chosen = {quantity: _given_columns(table, columns, quantity, options) for quantity in (LOAD, DISP)}
    taken = chosen[LOAD] + chosen[DISP]
    if len(set(taken)) < len(taken):
        raise InputError("--load and --disp name the same column.", "Name two different ones.", table.place)
    for quantity in (LOAD, DISP):
        if not chosen[quantity]:
            chosen[quantity] = best_column(table, columns, quantity, options, raised, taken)
            taken += chosen[quantity]
    if lacking := [quantity for quantity in (LOAD, DISP) if not chosen[quantity]]:
        raise _no_column(table, columns, lacking, options)
    return chosen


def best_column(
    table: LogTable,
    columns: range,
    quantity: SignalKind,
    options: ReadOptions,
    raised: WarningsAndFlags,
    taken: Sequence[int] = (),
) -> list[int]:
    """The best of `columns` for the quantity, or none, with warnings of those passed over."""
    candidates = [it for it in ranked(table, columns, quantity, options) if it.column not in taken]
    if not candidates:
        return []
    _explain(table, candidates, quantity, raised)
    for at in columns:
        if can_be(table.headings[at], quantity) and (error := _column_error(table, at)):
            raised.add(f'"{label_of(table, at)}" was passed over: {error[0]} {error[1]}')
    if table.columns[best := candidates[0].column].is_hidden:
        raised.add(f'"{label_of(table, best)}" is a hidden column. To use another, name it with --{quantity.option}.')
    return [best]


def _column_error(table: LogTable, at: int) -> tuple[str, str] | None:
    """The cause and the remedy, if the column holds a spreadsheet's errors in place of numbers."""
    column = table.columns[at]
    error = column.error_at(int(table.lines[-1])) if column.error_at and not column.is_numeric else None
    return describe_error(error) if error else None


def _given_columns(table: LogTable, columns: range, quantity: SignalKind, options: ReadOptions) -> list[int]:
    wanted = getattr(options, quantity.option)
    if wanted is None:
        return []
    found = named_columns(table, columns, wanted)
    if found is None:
        cause = (
            f'--{quantity.option} asks for "{wanted}", but the columns are {listing(table, columns, numbered=True)}.'
        )
        raise InputError(cause, "Give one of their names or numbers.", table.place)
    return found


def _explain(table: LogTable, candidates: list[Candidate], quantity: SignalKind, raised: WarningsAndFlags) -> None:
    """Warn which column was taken, if there were other candidates or its name fits poorly."""
    best, *rest = candidates
    taken = f'"{label_of(table, best.column)}"'
    if fault := _POOR_NAME_REASONS.get(best.grade):
        raised.add(f"{taken} {fault.format(quantity.word)}, and was used for want of a better column.")
    if not rest:
        return
    warning = f"Took {taken} as the {quantity.word}, and passed over {listing(table, [it.column for it in rest])}."
    live = [it for it in rest if not it.is_dead and not it.lacks_unit]
    rivals = [it for it in live if not _is_same_signal(table, best.column, it.column)]
    flag = ""
    if quantity is LOAD and any(it.grade is best.grade for it in rivals):
        warning, flag = f"{warning} The names do not say which is the right one.", LOAD_AMBIGUOUS.name
    if quantity is DISP and (
        any(it.grade in _TRANSDUCERS for it in live) or any(it.grade in _MAYBE_TRANSDUCERS for it in rivals)
    ):
        flag = TRANSDUCER_PASSED_OVER.name
        if best.grade < NameGrade.TRANSDUCER and any(it.grade is not best.grade for it in live):
            warning += " The machine's travel includes the frame's give; a transducer across the joint does not."
    raised.add(f"{warning} Choose with --{quantity.option}, which also takes several columns to average.", flag)


def _is_same_signal(table: LogTable, first: int, second: int) -> bool:
    """Whether the columns hold one signal at one size. The load per bolt is a scaled copy, and so differs."""
    columns = [table.columns[at].numbers for at in (first, second)]
    units = [find_unit(table.headings[at].unit) for at in (first, second)]
    sizes = [spread(values) * unit.factor for values, unit in zip(columns, units, strict=True) if unit]
    return are_copies(*columns) and (len(sizes) < 2 or math.isclose(*sizes, rel_tol=_SIZE_TOLERANCE))


def _no_column(table: LogTable, columns: range, lacking: list[SignalKind], options: ReadOptions) -> InputError:
    words = " and no ".join(quantity.word for quantity in lacking)
    flags = " and ".join(f"--{quantity.option}" for quantity in lacking)
    remedy = f"Name the column with {flags}"
    unitless = [it for it in lacking if not any(table.headings[at].dimension is it.dimension for at in columns)]
    if units := [f"--{it.option}-unit" for it in unitless if getattr(options, f"{it.option}_unit") is None]:
        remedy += f", and its unit with {' and '.join(units)}"
    if not any(table.headings[at].label for at in columns):
        return InputError(
            f"the {len(columns)} columns have no names, so there is no {words}.",
            f"{remedy}. Columns count from 1.",
            table.place,
        )
    for at in columns:
        if any(can_be(table.headings[at], it) for it in lacking) and (error := _column_error(table, at)):
            return InputError(f'"{label_of(table, at)}" has no numbers: {error[0]}', error[1], table.source)
    cause = f"found no {words} among the columns {listing(table, columns, numbered=True)}."
    for at in columns:
        heading = table.headings[at]
        if heading.dimension and any(
            heading.kinds & it.kinds and heading.dimension is not it.dimension for it in lacking
        ):
            cause += f' "{heading.name}" is in {heading.unit}.'
        elif any(can_be(heading, it) for it in lacking) and not table.columns[at].is_numeric:
            cause += f' "{heading.name}" holds few numbers or none.'
            remedy = remedy.replace("Name", "Check --decimal, or name") if options.decimal else remedy
    return InputError(cause, f"{remedy}.", table.place)
