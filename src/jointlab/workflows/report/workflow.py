"""`write_report`: choose the report's sections, and put them in order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.observer import DeduplicatingObserver
from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope, warn_of_stale
from jointlab.tables.table import Row, Table
from jointlab.units import Dimension, shown_unit
from jointlab.version import __version__
from jointlab.wording import counted, listed
from jointlab.workflows.report import curves, records, review
from jointlab.workflows.report.document import Chapter, chapter_of, to_html
from jointlab.workflows.report.statistics import replicates_to_average, statistics_section

CURVES = ("all", "review", "none")
_CURVES_DRAWN = {"review": "only those that need review are drawn", "none": "left out of this report"}
#: A drawn curve takes a third of a page and 20 to 80 kB; a browser still opens and prints this many.
MAX_CURVES, MAX_SPECIMENS = 500, 5000


@dataclass(frozen=True)
class ReportRequest:
    filters: Sequence[str]
    title: str | None
    curves: str
    recipe: RecipeChoice
    units: str
    workers: int | None


def write_report(context: Context, request: ReportRequest) -> str:
    units = request.units
    shown_unit(Dimension.NONE, units)
    if request.curves not in CURVES:
        raise UsageError(f'A report cannot draw the curves "{request.curves}".', f"Choose one of {', '.join(CURVES)}.")
    heard = DeduplicatingObserver(context.observer)
    context = replace(context, observer=heard)
    with context.store.reading() as tx:
        scope = open_scope(tx, request.filters, request.recipe)
        recipes = [one.recipe for one in scope.recipes]
        specimens = _specimens(context, scope)
        drawings = curves.gather(scope, _to_draw(specimens.rows, request.curves))
        results, statistics = records.results_section(scope, specimens), statistics_section(context, scope)
        averaged = replicates_to_average(context, scope) if statistics and request.curves == "all" else []
        photos = review.photos_chapter(scope, specimens)
        last = [
            records.specimens_section(scope, specimens),
            *(records.method_section(recipe, specimens, is_alone=len(recipes) == 1) for recipe in recipes),
            records.overrides_section(scope, specimens),
            records.sources_section(scope, specimens),
            review.signatures_section(scope, specimens),
        ]
    drawn, means = (
        curves.draw(context, drawings, averaged, request.curves, units, request.workers) if drawings else (None, [])
    )
    chapters = [chapter_of(results, units, heard)] if results else []
    chapters += [chapter_of(statistics, units, heard)._replace(pictures=means)] if statistics else []
    chapters += _analyses(context, request, scope.asked)
    chapters += filter(None, (drawn, photos))
    chapters += [chapter_of(section, units, heard) for section in last if section]
    campaigns = sorted({row["campaign"] for row in specimens.rows})
    title = (request.title or "").strip() or f"Test report: {listed(campaigns, most=3)}"
    return to_html(title, _facts(context, request, recipes, specimens.rows), heard.messages, chapters)


def _specimens(context: Context, scope: Scope) -> Table:
    """In the order of their configurations, and inside one as they were ingested."""
    count = scope.view.count(scope.selection)
    if not count:
        raise NotFoundError("No specimen matches, so there is nothing to report.", "Check the filters, or ingest some.")
    if count > MAX_SPECIMENS:
        raise UsageError(f"{count:,} specimens are too many for one report.", f"Filter down to {MAX_SPECIMENS:,}.")
    warn_of_stale(context, scope)
    rows = scope.view.rows(scope.selection, [*(column.name for column in scope.columns), "sheet_sha256"])
    rows.sort(key=lambda row: (row["campaign"], row["configuration"]))
    if to_review := [row["specimen"] for row in rows if row["needs_review"]]:
        context.observer.warn(f"{counted(len(to_review), 'specimen')} to review: {listed(to_review)}.")
    return Table(scope.columns, rows)


def _to_draw(rows: Sequence[Row], which: str) -> list[Row]:
    chosen = [row for row in rows if row["points"] and (which == "all" or (which == "review" and row["needs_review"]))]
    if len(chosen) > MAX_CURVES:
        remedy = f"Filter down to {MAX_CURVES}, or draw fewer with --curves review or --curves none."
        raise UsageError(f"{len(chosen):,} curves are too many for one report.", remedy)
    return chosen


def _analyses(context: Context, request: ReportRequest, recipe: Recipe | None) -> list[Chapter]:
    from jointlab.workflows.report.design import design_section
    from jointlab.workflows.report.fatigue import fatigue_section

    sections = (write(context, request.filters, recipe, request.units) for write in (design_section, fatigue_section))
    return [chapter_of(section, request.units, context.observer) for section in sections if section]


def _facts(context: Context, request: ReportRequest, recipes: Sequence[Recipe], rows: Sequence[Row]) -> dict[str, str]:
    configurations = {(row["campaign"], row["configuration"]) for row in rows}
    counts = {
        "with a curve": sum(bool(row["points"]) for row in rows),
        "simulated": sum(row["kind"] == "simulated" for row in rows),
        "accepted": sum(row["accepted"] for row in rows),
        "excluded": sum(row["excluded"] for row in rows),
    }
    overridden = sum(bool(row["overrides"]) for row in rows)
    among = "".join(f"; {count:,} {what}" for what, count in counts.items() if count)
    return {
        "Specimens": f"{len(rows):,} in {counted(len(configurations), 'configuration')}{among}",
        "Chosen by": " ".join(request.filters) or "no filter: the whole store",
        "Recipe": ", ".join(recipe.name for recipe in recipes),
        "Overrides": f"on {counted(overridden, 'specimen')}" if overridden else "none",
        **({"Curves": _CURVES_DRAWN[request.curves]} if counts["with a curve"] and request.curves != "all" else {}),
        "Written": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC" + (f" by {context.author}" if context.author else ""),
        "Software": f"jointlab {__version__}, reduction algorithm {ALGORITHM_VERSION}",
    }
