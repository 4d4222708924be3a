"""Looking up the detail categories. No store is needed."""

import math
from collections.abc import Sequence

from jointlab.analyses.result import TableResult
from jointlab.arguments import split_names
from jointlab.errors import InputError, UsageError
from jointlab.models.fatigue.categories import CODES, REFERENCE_CYCLES, Category, find_category, find_code
from jointlab.parsing.quantities import parse_quantity
from jointlab.reading.sheets import SheetOptions, parse_assignments
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension

_STRESS = Dimension.STRESS
_ALWAYS = (
    text_column("code", "The standard."),
    text_column("category", "The detail category."),
    Column("intercept", "Of log N = intercept − 3·log S, with S in MPa."),
    Column("strength", "Stress range of that line at two million cycles.", _STRESS),
    Column("threshold", "The constant-amplitude threshold: no failure at or below it.", _STRESS),
    Column("cut_off", "In a spectrum, ranges below this do no damage.", _STRESS),
)
_AT_RANGE = (
    Column("life", "Cycles at the range asked for; empty where the life is infinite."),
    Column("infinite_life", "Whether that range does no damage.", type="boolean"),
)
_AT_LIFE = (Column("stress_range", "The range that lasts the cycles asked for.", _STRESS),)
# Far beyond any test, and far within what a float can cube.
_SENSIBLE = (1e-6, 1e15)


def quantity(value: str | float | None, dimension: Dimension, option: str, may_be_zero: bool = False) -> float | None:
    """An option's value, such as 29.1ksi, in N, mm or MPa."""
    if value is None:
        return None
    try:
        number = parse_quantity(str(value), dimension)
    except InputError as error:
        raise UsageError(error.cause, error.remedy, option) from None
    if not (_SENSIBLE[0] <= number <= _SENSIBLE[1] or (may_be_zero and number == 0)):
        raise UsageError(f"it cannot be {value}.", "Give a number above zero, of a real size.", option)
    return number


def list_categories(
    *names: str, stress_range: str | float | None = None, cycles: str | float | None = None, spectrum: bool = False
) -> TableResult:
    """The named categories or codes, with the life at `stress_range` and the range at `cycles`."""
    stress = quantity(stress_range, _STRESS, "--stress-range")
    life = quantity(_count(cycles), Dimension.NONE, "--cycles")
    chosen = [one for name in split_names(names) or CODES for one in _named(name)]
    rows = [_row(category, stress, life, spectrum) for category in dict.fromkeys(chosen)]
    return TableResult(Table([*_ALWAYS, *(_AT_RANGE if stress else ()), *(_AT_LIFE if life else ())], rows))


def _count(cycles: str | float | None) -> str | None:
    """As a sheet may write it: 2e6, or 2,000,000."""
    try:
        count = parse_assignments({"cycles": cycles}, SheetOptions(decimal="point")).fields["cycles"]
    except UsageError:
        raise UsageError(f"it cannot be {cycles}.", "Give a number above zero, such as 2e6.", "--cycles") from None
    return None if count is None else str(count)


def _named(name: str) -> Sequence[Category]:
    return find_code(name) if name.lower() in CODES else [find_category(name)]


def _row(category: Category, stress: float | None, cycles: float | None, spectrum: bool) -> Row:
    row: Row = {
        "code": category.code,
        "category": category.name,
        "intercept": math.log10(category.constant),
        "strength_MPa": category.finite_range(REFERENCE_CYCLES),
        "threshold_MPa": category.threshold,
        "cut_off_MPa": category.cut_off,
    }
    if stress:
        life = category.life(stress, spectrum)
        row |= {"life": life if math.isfinite(life) else None, "infinite_life": math.isinf(life)}
    if cycles:
        row["stress_range_MPa"] = category.range_at(cycles, spectrum)
    return row
