"""`Table` and `Column`: rows with declared columns and units."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from jointlab.errors import UsageError
from jointlab.fields import Field, ValueType
from jointlab.units import UNIT_SYSTEMS, Dimension, shown_unit

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    """A column named stem + unit + tail, such as peak_load + _N + _mean."""

    stem: str
    meaning: str
    dimension: Dimension = Dimension.NONE
    type: ValueType = "number"
    tail: str = ""
    #: A count or a ratio carries its quantity's unit in its name, but has none itself.
    has_unit: bool = True
    system: str = "N"
    synonyms: tuple[str, ...] = ()
    #: Its heading in print, where the name would not do.
    title: str = ""
    #: In print, its value stands in brackets after the column before it: a mean's CoV, or the ends of an interval.
    in_brackets: bool = False

    @classmethod
    def of(cls, declared: Field) -> "Column":
        return cls(declared.name, declared.meaning, declared.dimension, declared.type, synonyms=declared.synonyms)

    @property
    def name(self) -> str:
        return self.stem + shown_unit(self.dimension, self.system).suffix + self.tail

    @property
    def unit(self) -> str:
        return shown_unit(self.dimension, self.system).label if self.has_unit else ""

    @property
    def factor(self) -> float:
        """A value here, times this, is in N and mm."""
        return shown_unit(self.dimension, self.system).factor if self.has_unit else 1.0


def text_column(name: str, meaning: str) -> Column:
    return Column(name, meaning, type="text")


def find_column(name: str, columns: Sequence[Column]) -> Column:
    """The column that a user means: in any letter case, with or without its unit, or with another system's."""
    wanted = name.strip().lower().replace(" ", "_").replace("-", "_")
    spellings: dict[str, Column] = {column.name.lower(): column for column in columns}
    if wanted not in spellings:
        for column in columns:
            spellings.setdefault((column.stem + column.tail).lower(), column)
    if wanted not in spellings:
        for column in columns:
            for system in UNIT_SYSTEMS:
                converted = replace(column, system=system)
                spellings.setdefault(converted.name.lower(), converted)
    if wanted in spellings:
        return spellings[wanted]
    hints = {word.lower().replace(" ", "_"): column for column in columns for word in column.synonyms} | spellings
    nearest = (
        [known for known in spellings if known == f"{wanted}_load"]
        or difflib.get_close_matches(wanted, hints, n=1)
        or [known for known in spellings if wanted and wanted in known]
    )
    guess = f"Did you mean {hints[nearest[0]].stem + hints[nearest[0]].tail}? " if nearest else ""
    raise UsageError(f'There is no field "{name}".', f"{guess}jointlab fields lists them all.")


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: list[Row]
    #: How many rows there are in all, where `rows` is one page of them.
    total: int | None = None
    #: The columns worth showing where there is little room.
    headline: Sequence[str] = field(default=())
    #: Sentences that go under the table in print.
    notes: Sequence[str] = ()

    @property
    def is_for_print(self) -> bool:
        """Whether it has its own headings and digits, as a paper's table has."""
        return all(column.title for column in self.columns)

    def main_columns(self) -> "Table":
        return self.only(self.headline) if self.headline else self

    def only(self, names: Iterable[str]) -> "Table":
        """Just the columns that a user named, each in the unit that its name asks for."""
        chosen = dict.fromkeys(find_column(name, self.columns) for name in names)
        return replace(self._as(list(chosen)), headline=())

    def in_units(self, system: str) -> "Table":
        shown_unit(Dimension.NONE, system)
        if system == "N":
            return self
        converted = [replace(column, system=system) if column.system == "N" else column for column in self.columns]
        renamed = {old.name: new.name for old, new in zip(self.columns, converted, strict=True)}
        return replace(self._as(converted), headline=[renamed[name] for name in self.headline if name in renamed])

    def without_empty(self, optional: Iterable[str]) -> "Table":
        """Without those of the `optional` columns that have no value in any row."""
        return self.without(name for name in optional if all(row[name] is None for row in self.rows))

    def without(self, names: Iterable[str]) -> "Table":
        unwanted = set(names)
        return self._as([column for column in self.columns if column.name not in unwanted]) if unwanted else self

    def _as(self, columns: list[Column]) -> "Table":
        present = {(column.stem, column.dimension, column.tail): column for column in self.columns}
        sources = [present[new.stem, new.dimension, new.tail] for new in columns]
        names = [(new.name, old.name) for new, old in zip(columns, sources, strict=True)]
        rows = [{new: row[old] for new, old in names} for row in self.rows]
        for new, old in zip(columns, sources, strict=True):
            if (divisor := new.factor / old.factor) != 1:
                name = new.name
                for row in rows:
                    row[name] = row[name] and float(f"{row[name] / divisor:.15g}")
        types = [replace(new, type="number") if new.factor != 1 else new for new in columns]
        return replace(self, columns=types, rows=rows)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        def series(column: Column) -> "pd.Series[Any]":
            name = column.name
            values = [row[name] for row in self.rows]
            plain, nullable = _PANDAS_TYPES.get(column.type, ("object", "object"))
            return pd.Series(values, dtype=nullable if None in values else plain)

        return pd.DataFrame({column.name: series(column) for column in self.columns})


_PANDAS_TYPES = {"number": ("float64", "float64"), "integer": ("int64", "Int64"), "boolean": ("bool", "boolean")}
