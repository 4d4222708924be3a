"""The sheet reader's options and results."""

import math
from dataclasses import dataclass, field

from jointlab.errors import InputError, UsageError
from jointlab.fields import Value
from jointlab.parsing.numbers import DECIMAL_MARKS
from jointlab.reading.options import ReadOptions


@dataclass(frozen=True)
class SheetOptions:
    """The options that resolve a sheet's ambiguities."""

    #: "point" or "comma".
    decimal: str | None = None
    encoding: str | None = None
    #: "day-first" or "month-first".
    dates: str | None = None
    #: What a column called just "stress" or "load" holds beside the cycles: "range", "amplitude" or "max".
    stress: str | None = None
    #: For fatigue tests whose rows give none.
    stress_ratio: float | None = None

    def __post_init__(self) -> None:
        # The logs share this option, and take "," and "Comma" as well.
        mark = ReadOptions(decimal=self.decimal).decimal_mark
        object.__setattr__(self, "decimal", next((name for name, it in DECIMAL_MARKS.items() if it == mark), None))
        for flag, value, choices in (
            ("--dates", self.dates, ("day-first", "month-first")),
            ("--stress", self.stress, ("range", "amplitude", "max")),
        ):
            if value is not None and value not in choices:
                raise UsageError(f'{flag} cannot be "{value}".', f"Choose {' or '.join(choices)}.")
        ratio = self.stress_ratio
        if ratio is not None and not (isinstance(ratio, int | float) and math.isfinite(ratio) and ratio != 1):
            raise UsageError(f"--stress-ratio cannot be {ratio!r}.", "Give the least stress over the greatest, as 0.1.")

    @property
    def decimal_mark(self) -> str | None:
        """The character that `decimal` names."""
        return DECIMAL_MARKS.get(self.decimal or "")


@dataclass(frozen=True)
class Values:
    """A specimen's values, in N, mm, MPa and degrees. None clears a value; an absent key leaves it."""

    #: By the names in `jointlab.fields.SETTABLE`.
    fields: dict[str, Value | None] = field(default_factory=dict)
    #: The other columns, by an identifier that ends in its unit.
    extras: dict[str, Value | None] = field(default_factory=dict)
    #: Results worked out elsewhere, by the names in `jointlab.results.RESULTS`.
    reported: dict[str, float | None] = field(default_factory=dict)

    def over(self, base: "Values") -> "Values":
        """Both together, with this one's values where both have one."""
        return Values(base.fields | self.fields, base.extras | self.extras, base.reported | self.reported)


@dataclass(frozen=True)
class SheetRow:
    """One specimen of a sheet."""

    place: str
    specimen: str
    campaign: str | None = None
    #: The log that the row names, with forward slashes.
    file: str | None = None
    values: Values = field(default_factory=Values)
    read_options: ReadOptions = field(default_factory=ReadOptions)
    #: Another log of the same test, such as the gauges', to be joined to the first on their times.
    second_file: str | None = None
    #: Seconds by which the second logger started after the first.
    second_file_delay: float | None = None


@dataclass(frozen=True)
class RefusedRow:
    """A row that cannot be used, with its specimen and file where they are known."""

    specimen: str | None
    file: str | None
    error: InputError
    second_file: str | None = None


@dataclass(frozen=True)
class SpecimenSheet:
    """A specimen sheet as it was read. Each warning is a whole sentence that begins with its place."""

    rows: list[SheetRow] = field(default_factory=list)
    refused: list[RefusedRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What each header was read as: `diameter_mm`, `reported_peak_load_N`, `head_shape`.
    columns: dict[str, str] = field(default_factory=dict)
