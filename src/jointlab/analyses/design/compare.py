"""The tables that set the design models beside the tests."""

from collections.abc import Sequence
from dataclasses import replace

from jointlab.analyses.design import bias, rows, warnings
from jointlab.analyses.design.comparer import Comparer, Request
from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.specimens.scope import open_scope
from jointlab.tables.table import Table
from jointlab.wording import counted


def compare(context: Context, request: Request, by: Sequence[str], modes: bool) -> Table:
    if by and modes:
        raise UsageError("Each mode's strength is given by specimen, not by group.", "Leave out --by or --modes.")
    with context.store.reading() as tx:
        comparer = Comparer(open_scope(tx, request.filters, request.recipe), request)
        keys = bias.group_keys(comparer.scope, by) if by else []
        compared = comparer.every(bias.stored_names(keys))
        warnings.tell(context, comparer, compared)
    if by:
        return bias.grouped_table(compared, keys)
    return rows.mode_table(compared) if modes else rows.specimen_table(compared)


def minimum_geometry(context: Context, request: Request) -> Table:
    with context.store.reading() as tx:
        compared = Comparer(open_scope(tx, request.filters), replace(request, models=["asce-frp"])).every()
    if count := sum(bool(one.model and not one.fields.get("hole_diameter")) for one in compared):
        context.observer.warn(
            f"{counted(count, 'specimen')} without hole_diameter: taken as the diameter + 1.6 mm, for EUROCOMP."
        )
    table = rows.geometry_table(compared)
    if missing := sorted({name for row in table.rows for name in row["missing"]}):
        context.observer.warn(
            f"Some joints cannot be checked without {', '.join(missing)}. Give it in the sheet, or with --assume."
        )
    return table
