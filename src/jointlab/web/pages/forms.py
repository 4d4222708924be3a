"""Form inputs for the specimen fields."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from jointlab.fields import SETTABLE, topic_of
from jointlab.tables import Column


@dataclass(frozen=True)
class FieldInput:
    column: Column
    value: str = ""
    choices: tuple[str, ...] = ()

    @property
    def topic(self) -> str:
        return (
            topic_of(self.column.stem)
            if self.column.stem in (*SETTABLE, "campaign", "specimen")
            else "Your own columns"
        )

    @property
    def name(self) -> str:
        """As a sheet would head it, so that a bare number is read in the unit that is shown."""
        return f"{self.column.stem} [{self.column.unit}]" if self.column.unit else self.column.stem


def field_input(column: Column, value: Any, units: str, choices: tuple[str, ...] = ()) -> FieldInput:
    """`value` is in N and mm."""
    column = replace(column, system=units)
    if column.type == "boolean":
        return FieldInput(column, {True: "yes", False: "no", None: ""}[value], ("yes", "no"))
    if isinstance(value, int | float):
        value = f"{value / column.factor:.10g}"
    return FieldInput(column, "" if value is None else str(value), choices)


def field_inputs(names: Iterable[str], units: str, values: Mapping[str, Any] | None = None) -> list[FieldInput]:
    return [
        field_input(Column.of(SETTABLE[name]), (values or {}).get(name), units, SETTABLE[name].choices)
        for name in names
    ]
