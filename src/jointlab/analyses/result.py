"""The result of an analysis that has rows and no figure."""

from dataclasses import dataclass

from jointlab.tables.table import Table


@dataclass(frozen=True)
class TableResult:
    #: In N and mm.
    computed: Table

    def table(self, units: str = "N") -> Table:
        return self.computed.in_units(units)
