"""The analyses' files in a published version: comparisons.parquet and fatigue.parquet."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jointlab.analyses.fatigue import columns
from jointlab.analyses.fatigue.options import FatigueRequest
from jointlab.context import Context
from jointlab.specimens.scope import Scope
from jointlab.store.conditions import Between, Condition, Like
from jointlab.tables.table import Column, Row


class DatasetRows(NamedTuple):
    """A further Parquet file of a published version."""

    name: str
    description: str
    columns: Sequence[Column]
    batches: Iterable[list[Row]]


def design_dataset(context: Context, scope: Scope) -> DatasetRows:
    from jointlab.analyses.design.comparer import Comparer
    from jointlab.analyses.design.rows import COLUMNS, comparison_row

    batches = ([comparison_row(one) for one in batch] for batch in Comparer(scope).batches())
    return DatasetRows(
        "comparisons", "A row a joint and design model: nominal strength beside the test.", COLUMNS, batches
    )


def fatigue_dataset(context: Context, scope: Scope) -> DatasetRows:
    """The rows of `fatigue` with no options."""
    rows = []
    signs = Condition("cycles", (Between(),)), Condition("kind", (Like("fatigue"),))
    if any(scope.view.count(scope.narrowed(sign)) for sign in signs):
        from jointlab.analyses.fatigue.sn_lines import sn_lines_of

        rows = [one.row for one in sn_lines_of(scope, FatigueRequest()).groups]
    return DatasetRows("fatigue", "A row a group of fatigue tests.", [*columns.DETAIL, *columns.LINE], [rows])
