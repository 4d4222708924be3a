"""Convert the chosen columns to a load in N and a displacement in mm, averaging where there are several."""

import re
from dataclasses import dataclass

import numpy as np

from jointlab.errors import InputError
from jointlab.reading.flags import CHANNELS_DISAGREE, IMPLAUSIBLE_VALUES, UNIT_OVERRULED, WarningsAndFlags
from jointlab.reading.logs.column_names import is_unit
from jointlab.reading.logs.column_ranking import DISP, FORCE_OF_MASS_UNIT, LOAD, SignalKind, spread, without_overflows
from jointlab.reading.logs.numeric_columns import Floats
from jointlab.reading.logs.table import LogTable, label_of
from jointlab.reading.options import ReadOptions, scaled_factor
from jointlab.reading.vocabulary import kinds_of
from jointlab.units import find_unit

#: A transducer that moves less than this share of its fellow's range is showing only noise.
_DEAD_CHANNEL_SHARE = 0.05
#: Transducers across one joint differ by its rotation; by more than this ratio, one has slipped or stuck.
_MIN_AGREEMENT_SHARE = 0.5
_OPPOSITES = {"n": "s", "in": "out"}


@dataclass(frozen=True)
class Signal:
    """The load in N or the displacement in mm, with NaN in its gaps, and where it came from."""

    values: Floats
    columns: list[int]
    label: str
    unit: str


def read_signals(
    table: LogTable, chosen: dict[SignalKind, list[int]], options: ReadOptions, raised: WarningsAndFlags
) -> tuple[Signal, Signal]:
    """The load and the displacement in the `chosen` columns. Without a unit, they are refused."""
    units = {quantity: [_unit(table, at, quantity, options, raised) for at in chosen[quantity]] for quantity in chosen}
    if lacking := [quantity for quantity in (LOAD, DISP) if not all(units[quantity])]:
        raise _no_unit(table, {quantity: chosen[quantity][units[quantity].index("")] for quantity in lacking})
    load, disp = (_signal(table, chosen[quantity], units[quantity], quantity, raised) for quantity in (LOAD, DISP))
    return load, disp


def _no_unit(table: LogTable, lacking: dict[SignalKind, int]) -> InputError:
    causes, examples = [], []
    for quantity, at in lacking.items():
        name, unit = label_of(table, at), table.headings[at].unit
        example = quantity.example_scaled_unit if table.headings[at].is_scaled else quantity.example_unit
        examples.append(f"--{quantity.option}-unit {example}")
        causes.append(
            f'"{name}" is in "{unit}", which is no unit of {quantity.word} known here'
            if unit
            else f'found no unit for "{name}"'
        )
    flags = " and ".join(f"--{quantity.option}-unit" for quantity in lacking)
    remedy = f"Say which with {flags} (for example {' '.join(examples)})."
    return InputError(f"{', and '.join(causes)}.", remedy, table.place)


def _unit(table: LogTable, column: int, quantity: SignalKind, options: ReadOptions, raised: WarningsAndFlags) -> str:
    """The column's unit, or "" if nobody states one that fits."""
    heading, label, option = table.headings[column], label_of(table, column), f"--{quantity.option}-unit"
    given: str | None = getattr(options, f"{quantity.option}_unit")
    beside = "" if heading.unit else _unit_beside(table, column, quantity)
    if given:
        same = heading.dimension is quantity.dimension and find_unit(heading.unit) == find_unit(given)
        if (is_unit(heading.unit) or heading.is_scaled) and not same:
            # An option meant for a folder's other logs would put this one out by a thousand.
            flag = UNIT_OVERRULED.name if heading.dimension is quantity.dimension else ""
            raised.add(f'The file gives "{label}" in {heading.unit}. It was read in {given}, as {option} says.', flag)
        return given.strip()
    if heading.dimension is quantity.dimension:
        if heading.unit_may_be_capacity:
            raised.add(
                f'"{label}" was read in {heading.unit}, which may be only its capacity. Check it, or use {option}.'
            )
        if twin := _opposite_label(table, column):
            raised.add(f'"{label}" was read in {heading.unit}, but stands beside "{twin}". Check it, or use {option}.')
        if heading.unit == "MN" and label.isupper():
            raised.add(f'"{label}" is all in capitals, and was read in MN. If it is in mN, use {option}.')
        return heading.unit
    if quantity is LOAD and (weight := FORCE_OF_MASS_UNIT.get(heading.unit.lower())):
        raised.add(f'"{label}" is in {heading.unit}, a mass, and was read as {weight}. If wrong, use {option}.')
        return weight
    return "" if heading.unit else beside or _preamble_unit(table, quantity)


def _opposite_label(table: LogTable, column: int) -> str:
    """The label that suggests this column's unit is really a position: "Load S" beside "Load N"."""
    heading = table.headings[column]
    if (opposite := _OPPOSITES.get(heading.unit.lower())) is None:
        return ""
    twin = heading.label.lower().removesuffix(heading.unit.lower()) + opposite
    return next((other.label for other in table.headings if other.label.lower() == twin), "")


def _unit_beside(table: LogTable, column: int, quantity: SignalKind) -> str:
    """The unit that the next column repeats on every row, as force gauges write it."""
    if column + 1 == len(table.columns) or (texts := table.columns[column + 1].texts) is None:
        return ""
    words: list[str] = [] if table.columns[column + 1].is_numeric else list(filter(None, texts.unique().to_pylist()))
    units = set(map(find_unit, words))
    if not all(unit and unit.dimension is quantity.dimension for unit in units):
        return ""
    if len(units) > 1:
        cause = f'the unit of "{label_of(table, column)}" changes from row to row ({", ".join(words)}).'
        raise InputError(cause, "Export it in one unit.", table.place)
    return words[0] if words else ""


def _preamble_unit(table: LogTable, quantity: SignalKind) -> str:
    """The unit of a line such as `Load unit: kN` or `Units: lbf, in`."""
    units = set()
    for key, text in table.metadata.items():
        kinds = kinds_of(key)
        if "unit" in kinds and (kinds & quantity.kinds or " " not in key):
            words = text.replace(",", " ").replace(";", " ").split()
            units |= {word for word in words if (unit := find_unit(word)) and unit.dimension is quantity.dimension}
    return units.pop() if len(units) == 1 else ""


def _signal(
    table: LogTable, columns: list[int], units: list[str], quantity: SignalKind, raised: WarningsAndFlags
) -> Signal:
    series = {}
    for at, unit in zip(columns, units, strict=True):
        _check_decimal_marks(table, at, raised)
        series[at] = without_overflows(table.columns[at].numbers) * scaled_factor(unit, quantity.dimension)
    if len(columns) == 1:
        return Signal(series[columns[0]], columns, label_of(table, columns[0]), units[0])
    series = _agreeing(table, series, raised)
    label = ", ".join(label_of(table, at) for at in series)
    unit = ", ".join(dict.fromkeys(units))
    return Signal(np.mean(list(series.values()), axis=0), list(series), label, unit)


def _check_decimal_marks(table: LogTable, column: int, raised: WarningsAndFlags) -> None:
    if table.columns[column].is_half_converted:
        raised.add(
            f'"{label_of(table, column)}" mixes text with whole numbers, as when a spreadsheet takes decimal marks '
            "for thousands marks. Check it, or give the machine's own export.",
            IMPLAUSIBLE_VALUES.name,
        )
    texts, unreadable = table.columns[column].texts, table.columns[column].unreadable
    row = int(unreadable.argmax()) if unreadable is not None and unreadable.any() else None
    if row is not None and re.fullmatch(r"\d{4}-\d\d-\d\d 00:00:00", texts[row].as_py()):
        raised.add(
            f'"{label_of(table, column)}" holds dates, from {table.row_word} {table.lines[row]}, as when a spreadsheet '
            "takes 1.5 for the first of May. Give the machine's own export.",
            IMPLAUSIBLE_VALUES.name,
        )
    if cell := table.columns[column].regrouped:
        cause = (
            f'"{cell}", under "{label_of(table, column)}", stands among numbers like 0.1234: '
            "a spreadsheet seems to have taken their decimal marks for thousands marks, and saved them so."
        )
        remedy = "The true values cannot be told from these. Give the machine's own export."
        if len(re.findall("[.,]", cell)) > 1:
            raise InputError(cause, remedy, table.place)
        raised.add(f"{cause} {remedy}", IMPLAUSIBLE_VALUES.name)
    cell = table.columns[column].undecided
    if "," in cell:
        where = f'"{cell}", under "{label_of(table, column)}"'
        cause = f"nothing says whether the comma in {where}, marks decimals or thousands."
        raise InputError(cause, "Say which with --decimal comma or --decimal point.", table.place)
    if cell:
        raised.add(f'The point in "{cell}" was read as a decimal point. If it marks thousands, use --decimal comma.')


def _agreeing(table: LogTable, series: dict[int, Floats], raised: WarningsAndFlags) -> dict[int, Floats]:
    """The series to average: without those that hardly move, and with signs turned to agree."""
    widest = max(map(spread, series.values()))
    kept: dict[int, Floats] = {}
    for at, values in series.items():
        label = f'"{label_of(table, at)}"'
        if spread(values) < _DEAD_CHANNEL_SHARE * widest:
            raised.add(f"{label} hardly moves, and was left out of the average.", CHANNELS_DISAGREE.name)
            continue
        if spread(values) < _MIN_AGREEMENT_SHARE * widest:
            share = f"{spread(values) / widest:.0%}"
            raised.add(f"{label} moves only {share} as far as another column of the average.", CHANNELS_DISAGREE.name)
        first = next(iter(kept.values()), values)
        both = np.isfinite(first) & np.isfinite(values)
        if both.any() and np.dot(first[both] - first[both].mean(), values[both] - values[both].mean()) < 0:
            raised.add(f"{label} runs the other way, so its sign was turned for the average.", CHANNELS_DISAGREE.name)
            values = -values
        kept[at] = values
    return kept
