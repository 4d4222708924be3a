"""Parse a regression term: a column, or a ratio of two. The text is looked up, and never evaluated."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from jointlab.errors import UsageError
from jointlab.reading.sheets.headers import read_header
from jointlab.tables.table import Column, Row, find_column

_NUMERIC = ("number", "integer", "boolean")


@dataclass(frozen=True)
class Expression:
    #: As the user wrote it.
    text: str
    #: In the units to show.
    over: Column
    under: Column | None = None

    @property
    def columns(self) -> list[str]:
        """As the store has them, in N and mm."""
        return [replace(column, system="N").name for column in (self.over, self.under) if column]

    @property
    def label(self) -> str:
        """For a figure."""
        return self.text.replace("_over_", "/").replace("_", " ")

    @property
    def unit(self) -> str:
        return quotient(self.over.unit, self.under.unit if self.under else "")

    def value(self, row: Row) -> float | None:
        """None where a column is empty, or the divisor zero."""
        over, *under = (row[name] for name in self.columns)
        if over is None or not all(under):
            return None
        value = over / self.over.factor / (under[0] / self.under.factor if self.under else 1.0)
        return float(value) if math.isfinite(value) else None


def quotient(over: str, under: str) -> str:
    """
    >>> quotient("N", "mm"), quotient("mm", "mm"), quotient("", "N/mm")
    ('N/mm', '', '1/(N/mm)')
    """
    if over == under or not under:
        return over if over != under else ""
    return f"{over or 1}/({under})" if re.search(r"[/*]", under) else f"{over or 1}/{under}"


def parse_expression(text: str, columns: Sequence[Column], units: str) -> Expression:
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 2 or not all(parts) or re.search(r"[*+^()=]", text):
        raise UsageError(f'"{text}" is not a field or a ratio of two.', "Write one like diameter/main_thickness.")
    if len(parts) == 2:
        # A sheet may give e/d without e and d.
        for whole in ("_over_".join(parts), read_header(text).name):
            with suppress(UsageError):
                return Expression(text.strip(), _column(whole, columns, units))
    return Expression(text.strip(), *(_column(part, columns, units) for part in parts))


def _column(name: str, columns: Sequence[Column], units: str) -> Column:
    try:
        column = find_column(name, columns)
    except UsageError:
        # The symbols of a sheet's header, such as d and t.
        if not (header := read_header(name)).name or header.unit or header.role not in ("field", "reported"):
            raise
        column = find_column(header.name, columns)
    if column.type not in _NUMERIC:
        raise UsageError(f"{column.name} holds no numbers.", "Use it in a filter, and regress on numeric fields.")
    return column if column.system != "N" else replace(column, system=units)
