"""Read a sheet of fatigue lives: cycles, stress or load levels, and run-outs."""

import re
from collections.abc import Sequence
from dataclasses import replace

from jointlab.errors import InputError
from jointlab.parsing.numbers import split_number
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_text, is_missing
from jointlab.reading.sheets.column_roles import read_columns
from jointlab.reading.sheets.columns import Entry, Omitted, SheetColumn, read_column, times
from jointlab.reading.sheets.decimal_marks import only_mark
from jointlab.reading.sheets.fatigue.ranges import CycleMeasure, as_field, derive_range, derived, level_of
from jointlab.reading.sheets.fatigue.run_outs import Cells, outcome_heading, read_outcomes, split_life
from jointlab.reading.sheets.headers import Header, header_key
from jointlab.reading.sheets.model import SheetOptions
from jointlab.reading.sheets.multipliers import split_multiplier

# Cyclic protocols have tens of cycles.
_MIN_FATIGUE_CYCLES = 1000
_STRESS_REMEDY = "Say which with --stress range, --stress amplitude or --stress max."


def counts_cycles(header: Header) -> bool:
    """Whether the header means cycles, given that a stress or a load stands beside it."""
    if header.role != "extra" or header.misfit:
        return header.name == "cycles"
    words = split_multiplier(header.text)[0]
    # A small n is a number of bolts or of replicates.
    return header_key(words) in vocabulary.keys("fatigue.cycles") and not re.match(r"n\b", words)


def heads_lives(headers: Sequence[Header]) -> bool:
    """Whether these are the headers of cycles and of the stress or load range that they were run at."""
    levels = [level for header in headers if (level := level_of(header))]
    # A static test has a load too, and its sheet may well have an N.
    is_cyclic = any(level.quantity == "stress" or level.measure not in ("bare", "max") for level in levels)
    return is_cyclic and any(map(counts_cycles, headers))


def read_lives(headers: Sequence[Header], cells: Sequence[Cells], options: SheetOptions) -> list[SheetColumn] | None:
    """The table's columns and those that they imply; None unless it has cycles."""
    filled = [at for at, own in enumerate(cells) if not all(map(is_missing, own))]
    counting = [at for at in filled if headers[at].name == "cycles"]
    if not counting and heads_lives([headers[at] for at in filled]):
        counting = [at for at in filled if counts_cycles(headers[at])]
    if not counting:
        return None
    life = min(counting, key=lambda at: headers[at].rank)
    mark = options.decimal_mark or only_mark(cell for own in cells for cell in own)
    named = _named(headers, life, filled)
    levels = _levels(named, filled, options)
    for (quantity, measure), at in levels.items():
        if measure == "range" and not named[at].name.endswith("_range"):
            named[at] = as_field(named[at], f"{quantity}_range")
        elif measure != "range":
            named[at] = named[at].as_extra()

    lives, life_marks = zip(*map(split_life, cells[life]), strict=True)
    counts, factors = zip(*(_count(cell, named[life].scale, mark) for cell in lives), strict=True)
    # A cyclic test's sheet has cycles too, and its "stopped" is no run-out.
    are_long = [
        _is_long(count, named[life].scale * factor, mark) for count, factor in zip(counts, factors, strict=True)
    ]
    is_fatigue = any(are_long) or any(life_marks) or any(level.measure != "bare" for level in levels)
    outcomes = read_outcomes(named, cells, life_marks) if is_fatigue else None
    kept = [at for at in range(len(named)) if not (outcomes and outcome_heading(named[at], cells[at]))]
    read = read_columns([named[at] for at in kept], [counts if at == life else cells[at] for at in kept], options)
    columns = dict(zip(kept, read, strict=True))
    columns[life].entries = list(map(times, columns[life].entries, factors))

    measured = {}
    for level, at in levels.items():
        header = as_field(named[at], f"{level.quantity}_range", is_signed=True)
        measured[level] = read_column(header, cells[at], options, mark)
        if level.measure == "bare":
            columns[at].warnings = [
                (None, f"it may be a range, an amplitude or a maximum, so is not used. {_STRESS_REMEDY}")
            ]
        elif level.measure != "range":
            columns[at].warnings = []
    _fill(read, "stress_ratio", [None if options.stress_ratio is None else float(options.stress_ratio)] * len(lives))
    _add_ranges(read, measured)
    if outcomes:
        read.append(derived("run_out", outcomes[1], outcomes[0]))
    ranges = [column.entries for column in read if column.name in ("stress_range", "load_range")]
    rows = zip(are_long, *ranges, strict=True)
    _fill(read, "kind", ["fatigue" if ranges and any(signs) else None for signs in rows])
    return read


def _named(headers: Sequence[Header], life: int, filled: Sequence[int]) -> list[Header]:
    named = list(headers)
    if named[life].name != "cycles":
        named[life] = replace(as_field(named[life], "cycles"), unit="", scale=split_multiplier(named[life].text)[1])
    if not any(named[at].name == "stress_ratio" for at in filled):
        for at in filled:
            if named[at].role == "extra" and named[at].label == "R" and not named[at].unit:
                named[at] = as_field(named[at], "stress_ratio")
    return named


def _levels(headers: Sequence[Header], filled: Sequence[int], options: SheetOptions) -> dict[CycleMeasure, int]:
    """The column of each measure of the cycle, with a bare one settled by the option."""
    levels: dict[CycleMeasure, int] = {}
    for at in sorted(filled, key=lambda at: headers[at].field is None):
        if level := level_of(headers[at]):
            levels.setdefault(level, at)
    has_ratio = options.stress_ratio is not None or any(headers[at].name == "stress_ratio" for at in filled)

    def gives_range(quantity: str) -> bool:
        own = {level.measure for level in levels if level.quantity == quantity}
        return bool(own & {"range", "amplitude"}) or ("max" in own and (has_ratio or "min" in own))

    for quantity in ("stress", "load"):
        bare = CycleMeasure(quantity, "bare")
        if bare in levels and (gives_range(quantity) or gives_range("stress")):
            del levels[bare]
        elif bare in levels and options.stress:
            levels[CycleMeasure(quantity, options.stress)] = levels.pop(bare)
        elif bare in levels and quantity == "stress":
            cause = "this stress may be a range, an amplitude or a maximum."
            raise InputError(cause, f'{_STRESS_REMEDY} Or head it "stress range".', headers[levels[bare]].text)
    if not (gives_range("stress") or gives_range("load")):
        for level, at in levels.items():
            if level.measure == "max" and (level.quantity == "stress" or options.stress):
                remedy = "Give the ratio with --stress-ratio (such as 0.1 or -1), or in a column R."
                raise InputError("a maximum gives no range without the stress ratio.", remedy, headers[at].text)
    # Without a range to give, a greatest load is the peak of a static test.
    return {level: at for level, at in levels.items() if gives_range(level.quantity) or level.measure == "bare"}


def _count(cell: object, scale: float, decimal: str | None) -> tuple[object, float]:
    """A cell of cycles as a plain number, and what to multiply that by beyond the header's `scale`."""
    typed = split_number(re.sub(r"(?i)\s*cycles?$", "", cell)) if isinstance(cell, str) else None
    if typed is None or typed.fraction:
        return cell, 1.0
    rest, factor = split_multiplier(typed.unit)
    if rest:
        return cell, 1.0
    digits = typed.digits
    # Cycles are whole, so the mark in 411,000 parts the thousands unless it is known to be the decimal one.
    if typed.is_ambiguous and scale == factor == 1 and decimal != ("," if "," in digits else "."):
        digits = re.sub(r"\D", "", digits)
    number = typed.sign + digits + (f"e{typed.exponent}" if typed.exponent else "")
    return number, 1.0 if factor == 1 else factor / scale


def _is_long(count: object, factor: float, decimal: str | None) -> bool:
    typed = split_number(as_text(count))
    try:
        return typed is not None and typed.value(decimal) * factor >= _MIN_FATIGUE_CYCLES
    except InputError:
        return False


def _add_ranges(columns: list[SheetColumn], measured: dict[CycleMeasure, SheetColumn]) -> None:
    for quantity in ("stress", "load"):
        own = {level.measure: column for level, column in measured.items() if level.quantity == quantity}
        ratios = next((one.entries for one in columns if one.name == "stress_ratio" and _has_values(one)), None)
        columns.extend(derive_range(quantity, own, ratios))


def _has_values(column: SheetColumn) -> bool:
    return any(entry is not None for entry in column.entries)


def _fill(columns: list[SheetColumn], name: str, entries: Sequence[Entry]) -> None:
    """Give the field these values where the sheet has none."""
    if own := next((column for column in columns if column.header.name == name), None):
        own.entries = [new if old is None else old for old, new in zip(own.entries, entries, strict=True)]
    elif any(entry is not None for entry in entries):
        columns.append(derived(name, [Omitted.OMITTED if entry is None else entry for entry in entries]))
