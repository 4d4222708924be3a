"""Each specimen's curve with its construction, and the mean curves. One reduction of a curve serves both."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jointlab.analyses.mean_curves import DRAWN_POINTS, OriginCurve, from_origin, reduced, usable_curves
from jointlab.context import Context
from jointlab.figures.charts.mean_curves import mean_chart
from jointlab.figures.charts.specimen import specimen_chart
from jointlab.figures.charts.svg import to_svg
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.refit import expected_seconds
from jointlab.fitting.task import FitTask
from jointlab.parallel.workers import map_in_order, worker_count
from jointlab.reduction import Recipe
from jointlab.specimens.scope import Scope
from jointlab.statistics.mean_curve import mean_curve
from jointlab.store import specimens
from jointlab.tables.table import Row
from jointlab.workflows.report.document import Chapter, Picture

#: What a figure takes to draw once its curve is reduced, for choosing the number of workers.
_DRAWING_S = 0.004
#: In points: the width of a figure, and the height of its plots.
_SPECIMEN_SIZE, _MEAN_SIZE = (720, 168), (270, 142)
#: In CSS pixels. Two mean curves stand abreast.
_SPECIMEN_WIDTH, _MEAN_WIDTH = 720, 326
_PARAGRAPHS = {
    "all": "Each record as it was logged, with the prepared curve and all that was constructed on it.",
    "review": "Only the curves that need review are drawn, each with all that was constructed on it.",
}


class CurveToDraw(NamedTuple):
    id: int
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
        drawings.append(CurveToDraw(specimen.id, specimen.label, _caption(row, task), task, recipe))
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


def draw(
    context: Context,
    drawings: Sequence[CurveToDraw],
    averaged: Sequence[tuple[str, Sequence[int]]],
    which: str,
    units: str,
    workers: int | None,
) -> tuple[Chapter, list[Picture]]:
    """The chapter of curves, and the mean curve of each group of ids that is `averaged`."""
    group_of = {member: at for at, (_, members) in enumerate(averaged) for member in members}
    work = ((drawing, units, drawing.id in group_of) for drawing in drawings)
    expected = expected_seconds([{"points": drawing.task.curve.facts.points} for drawing in drawings])
    drawn = map_in_order(_draw, work, worker_count(workers, expected + _DRAWING_S * len(drawings)))
    paragraphs, pictures, means = [_PARAGRAPHS[which]], [], {}
    # A group's curves are let go as soon as it is whole.
    waiting: dict[int, dict[str, OriginCurve | None]] = {}
    for done, (drawing, (svg, curve)) in enumerate(zip(drawings, drawn, strict=True), 1):
        if svg is None:
            paragraphs.append(f"{drawing.title} could not be reduced, and is not drawn.")
        else:
            pictures.append(Picture(drawing.caption, svg, _SPECIMEN_WIDTH))
        if (at := group_of.get(drawing.id)) is not None:
            name, members = averaged[at]
            waiting.setdefault(at, {})[drawing.title] = curve
            if len(waiting[at]) == len(members):
                means[at] = _mean_picture(name, waiting.pop(at), units)
        context.observer.progress("Drawing the curves", done, len(drawings))
    return Chapter("Curves", paragraphs, (), pictures), [picture for at in sorted(means) if (picture := means[at])]


def _draw(work: tuple[CurveToDraw, str, bool]) -> tuple[str | None, OriginCurve | None]:
    drawing, units, is_averaged = work
    if (reduction := reduced(drawing.task, drawing.recipe)) is None:
        return None, None
    record = drawing.task.curve.record()
    svg = to_svg(specimen_chart(record.disp, record.load, reduction, units), *_SPECIMEN_SIZE)
    return svg, from_origin(reduction) if is_averaged else None


def _mean_picture(name: str, found: Mapping[str, OriginCurve | None], units: str) -> Picture | None:
    remarks = [f"Mean curve of {name}."]
    if not (curves := usable_curves(found, remarks.append)):
        return None
    chart = mean_chart({name: mean_curve(curves, DRAWN_POINTS)}, units)
    return Picture(" ".join(remarks), to_svg(chart, *_MEAN_SIZE), _MEAN_WIDTH)
