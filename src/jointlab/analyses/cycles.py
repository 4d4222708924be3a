"""The cycles of one cyclic test."""

from jointlab.analyses.result import TableResult
from jointlab.context import Context
from jointlab.errors import NotFoundError
from jointlab.fitting.one_specimen import reduce_specimen
from jointlab.reduction.cyclic import CYCLE_COLUMNS
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Column, Table


def list_cycles(context: Context, reference: SpecimenRef, *, recipe: RecipeChoice = None) -> TableResult:
    specimen, _, reduction = reduce_specimen(context, reference, recipe)
    if reduction.cyclic is None:
        raise NotFoundError(
            "its record has no cycles.", "jointlab query flags=cyclic lists those that do.", specimen.label
        )
    columns = [Column.of(field) for field in CYCLE_COLUMNS]
    headline = [column.name for column in columns if "negative" not in column.name or column.stem == "negative_load"]
    return TableResult(Table(columns, [cycle.as_dict() for cycle in reduction.cyclic.cycles], headline=headline))
