"""Fitting a published version again, from its manifest and the store, however the specimens have changed since."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import closing

from jointlab.context import Context
from jointlab.fields import SETTABLE
from jointlab.fitting.refit import batches_to_fit, expected_seconds
from jointlab.fitting.task import FitTask, fit_all
from jointlab.parallel.workers import map_in_order, worker_count
from jointlab.reduction import ALGORITHM_VERSION, Recipe, parse_recipe
from jointlab.store import curves
from jointlab.store.maintenance.checking import Damage
from jointlab.store.packed_curve import PackedCurve
from jointlab.tables.published import published_results
from jointlab.tables.table import Row
from jointlab.workflows.publish.folder import Version

#: Another processor or NumPy may round the last digits of a fit differently.
_RELATIVE_TOLERANCE = 1e-6


def why_not_refitted(version: Version) -> str | None:
    """Why this release cannot check a version's numbers, if it cannot."""
    made = version.manifest["jointlab"]
    if made["algorithm_version"] == ALGORITHM_VERSION:
        return None
    return (
        f"Refit not checked: {version.path} was made by jointlab {made['version']} with algorithm "
        f"{made['algorithm_version']}, and this is algorithm {ALGORITHM_VERSION}. "
        f"Run verify --refit with jointlab {made['version']}."
    )


def reproduce(context: Context, version: Version, workers: int | None) -> list[Damage]:
    made = version.manifest["jointlab"]
    own, groups = made.get("campaign_recipes_toml", {}), defaultdict(list)
    for row in published_results(version.path):
        if "older_algorithm" in row.get("flags", ()):
            context.observer.warn(f"Refit not checked: {row['specimen']} keeps an earlier algorithm's accepted result.")
        elif "points" in row:
            groups[own.get(row["campaign"], made["recipe_toml"])].append(row)
    return [
        damage
        for toml, rows in groups.items()
        for damage in _refit(context, version, parse_recipe(toml, str(version.path)), rows, workers)
    ]


def _refit(context: Context, version: Version, recipe: Recipe, rows: list[Row], workers: int | None) -> list[Damage]:
    made = version.manifest["jointlab"]
    found: list[Damage] = []
    under_way: deque[list[Row]] = deque()

    def task(curve: PackedCurve, row: Row) -> FitTask:
        fields = {name: row.get(SETTABLE[name].column) for name in recipe.fields_used}
        return FitTask(curve, fields, made["overrides"].get(str(row["id"]), {}))

    def work() -> Iterator[tuple[Recipe, list[FitTask]]]:
        for batch in batches_to_fit(rows):
            with context.store.reading() as tx:
                stored = curves.by_digest(tx, [row["curve_sha256"] for row in batch])
                present = [row for row in batch if row["curve_sha256"] in stored]
                packed = curves.packed(tx, [stored[row["curve_sha256"]] for row in present])
            found.extend(_damage(version, row, "its curve is not in this store") for row in batch if row not in present)
            under_way.append(present)
            yield recipe, list(map(task, packed, present))

    done = 0
    with closing(map_in_order(fit_all, work(), worker_count(workers, expected_seconds(rows)))) as outcomes:
        for fitted in outcomes:
            for row, again in zip(under_way.popleft(), fitted, strict=True):
                moved = [name for name, value in again.values.items() if not _same(row.get(name), value)]
                if problem := again.error or ", ".join(moved):
                    found.append(_damage(version, row, f"a refit differs: {problem}"))
            done += len(fitted)
            context.observer.progress("Refitting", done, len(rows))
    return found


def _same(published: float | None, refitted: float | None) -> bool:
    if published is None or refitted is None:
        return published is refitted
    return math.isclose(published, refitted, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_RELATIVE_TOLERANCE**2)


def _damage(version: Version, row: Row, problem: str) -> Damage:
    return Damage(f"{row['campaign']}/{row['specimen']} in {version.path}", problem)
