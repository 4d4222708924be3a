"""Each specimen's curve with its construction, drawn in worker processes when there are many."""

from collections.abc import Sequence
from typing import NamedTuple

from jointlab.analyses.mean_curves import reduced
from jointlab.context import Context
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.task import FitTask
from jointlab.parallel.workers import map_in_order, worker_count
from jointlab.reduction import Recipe
from jointlab.specimens.scope import Scope
from jointlab.store import specimens
from jointlab.tables.table import Row
from jointlab.workflows.report.document import Chapter, Picture

#: What a figure takes to draw, for choosing the number of workers.
_DRAWING_S = 0.3
_PARAGRAPHS = {
    "all": "Each record as it was logged, with the prepared curve and all that was constructed on it.",
    "review": "Only the curves that need review are drawn, each with all that was constructed on it.",
}


class CurveToDraw(NamedTuple):
    title: str
    caption: str
    task: FitTask
    recipe: Recipe


def gather(scope: Scope, rows: Sequence[Row]) -> list[CurveToDraw]:
    """All that drawing these specimens needs from the store."""
    stored = {one.id: one for one in specimens.by_ids(scope.tx, [row["id"] for row in rows])} if rows else {}
    drawings = []
    for row in rows:
        specimen, recipe = stored[row["id"]], scope.recipe_of(row["campaign"])
        (task,) = tasks_for(scope.tx, [specimen], recipe)
        drawings.append(CurveToDraw(specimen.label, _caption(row, task), task, recipe))
    return drawings


def _caption(row: Row, task: FitTask) -> str:
    remarks = [f"{row['specimen']}, of {row['campaign']}/{row['configuration']}."]
    if row["stale"]:
        remarks.append("It is reduced afresh here; its results in the tables are stale or missing.")
    if "older_algorithm" in row["flags"]:
        remarks.append("It is reduced afresh here; the tables hold an earlier algorithm's accepted result.")
    if row["accepted"]:
        remarks.append(f"Accepted by {row['accepted_by']}.")
    if row["overrides"]:
        remarks.append(f"Overrides: {row['overrides']}.")
    return " ".join([*remarks, *task.curve.facts.warnings])


def chapter(context: Context, drawings: Sequence[CurveToDraw], which: str, units: str, workers: int | None) -> Chapter:
    work = ((drawing, units) for drawing in drawings)
    images = map_in_order(_draw, work, worker_count(workers, _DRAWING_S * len(drawings)))
    paragraphs, pictures = [_PARAGRAPHS[which]], []
    for done, (drawing, png) in enumerate(zip(drawings, images, strict=True), 1):
        if png is None:
            paragraphs.append(f"{drawing.title} could not be reduced, and is not drawn.")
        else:
            pictures.append(Picture(drawing.caption, png))
        context.observer.progress("Drawing the curves", done, len(drawings))
    return Chapter("Curves", paragraphs, (), pictures)


def _draw(work: tuple[CurveToDraw, str]) -> bytes | None:
    from jointlab.figures.compact_png import compact_png
    from jointlab.figures.specimen import draw_specimen

    (_, _, task, recipe), units = work
    if (reduction := reduced(task, recipe)) is None:
        return None
    record = task.curve.record()
    return compact_png(draw_specimen(record.disp, record.load, reduction, title="", units=units))
