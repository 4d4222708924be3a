"""`Section`: one part of the report, before it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jointlab.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Section:
    """Plain text, then tables, then figures, each after its caption. A table shows its `headline` columns."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[tuple[str, Table]] = ()
    figures: Sequence[tuple[str, "Figure"]] = ()
