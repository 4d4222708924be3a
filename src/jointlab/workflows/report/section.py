"""`Section`: one part of the report, before it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jointlab.figures.options import FigureOptions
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
    #: In small print, after the tables.
    notes: Sequence[str] = ()


#: For figures of one panel, which then stand two abreast. At 200 dpi the page shows them at their own size.
HALF_WIDTH = FigureOptions(width=3.4, dpi=200, title="")
