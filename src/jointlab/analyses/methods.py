"""One specimen's results under every yield method."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jointlab.analyses.result import TableResult
from jointlab.context import Context
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.task import fit_all
from jointlab.flags import FLAGS
from jointlab.reduction import Recipe, builtin_recipes
from jointlab.reduction.methods import METHODS
from jointlab.results import RESULTS
from jointlab.specimens.lookup import SpecimenRef, find_specimen, log_of
from jointlab.specimens.recipes import recipe_for
from jointlab.tables.catalogue import method_results
from jointlab.tables.table import Column, Table, text_column


def compare_methods(context: Context, reference: SpecimenRef) -> TableResult:
    """The specimen under every method, with its overrides and the current recipe's view of the machine."""
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        log_of(specimen)
        current = recipe_for(tx, specimen.description.campaign).recipe
        work = [(recipe, tasks_for(tx, [specimen], recipe)) for recipe in _each_method(current)]
    declared = [Column.of(field) for field in (*RESULTS, *method_results())]
    rows = []
    for recipe, tasks in work:
        (fitted,) = fit_all((recipe, tasks))
        values = {column.name: fitted.values.get(column.name) for column in declared}
        yield_by = "own rule" if METHODS[recipe.method].defines_yield else "offset"
        rows.append({"method": recipe.method, "yield_by": yield_by, **values, "flags": list(fitted.flags)})
    columns = [
        text_column("method", "The method, which is also a built-in recipe."),
        text_column("yield_by", "Whether the yield is by the method's own rule, or is the diameter offset's."),
        *declared,
        Column.of(FLAGS),
    ]
    headline = ("method", "yield_by", "yield_load_N", "yield_disp_mm", "ultimate_disp_mm", "ductility", "flags")
    table = Table(columns, rows, headline=headline)
    return TableResult(table.without_empty(field.column for field in method_results()))


def _each_method(current: Recipe) -> Sequence[Recipe]:
    machine: dict[str, Any] = {"tare": current.tare, "compliance_mm_per_N": current.compliance_mm_per_N}
    return [current if name == current.method else replace(builtin_recipes()[name], **machine) for name in METHODS]
