"""The `fit` operation: reduce the curves whose results are stale, and store the results."""

from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field

from jointlab.context import Context, recorded_job
from jointlab.errors import InputError
from jointlab.fitting.inputs import input_hash, known_results, tasks_for
from jointlab.fitting.request import HAS_CURVE as HAS_CURVE
from jointlab.fitting.request import FitRequest as FitRequest
from jointlab.fitting.request import scope_of
from jointlab.fitting.task import FitOutput, FitTask, fit_all
from jointlab.flags import RECIPE
from jointlab.parallel.cluster import map_on_cluster
from jointlab.parallel.workers import in_batches, map_in_order, worker_count
from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.specimens.recipes import choose_recipe
from jointlab.specimens.scope import Scope
from jointlab.store import jobs, recipes, results, specimens
from jointlab.store.conditions import Condition, Like
from jointlab.store.database import Transaction
from jointlab.store.results import LatestResult, NewResult
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.table import Column, Row, Table
from jointlab.wording import counted

_HELD = Condition("flags", (Like("older_algorithm"),))
#: A batch is one transaction: large enough to be cheap, small enough that an interruption loses little.
_BATCH_CURVES, _BATCH_POINTS = 100, 1_000_000
#: A rough cost, only to decide whether workers are worth starting.
_SECONDS_PER_CURVE, _SECONDS_PER_POINT = 1.5e-3, 2e-7


@dataclass
class FitReport:
    """How many curves were `fitted`, had a stored result `reused`, or were `up_to_date`; and which `failed`."""

    recipe: str
    fitted: int = 0
    reused: int = 0
    up_to_date: int = 0
    failed: list[str] = field(default_factory=list)

    def table(self) -> Table:
        counts = {
            "fitted": self.fitted,
            "reused": self.reused,
            "up_to_date": self.up_to_date,
            "failed": len(self.failed),
        }
        columns = [Column(name, f"Curves {name.replace('_', ' ')}.", type="integer") for name in counts]
        return Table([Column.of(RECIPE), *columns], [{"recipe": self.recipe, **counts}])

    def __str__(self) -> str:
        others = {"reused from earlier fits": self.reused, "up to date": self.up_to_date, "failed": len(self.failed)}
        counts = [f"{self.fitted:,} fitted", *(f"{count:,} {what}" for what, count in others.items() if count)]
        return f"Recipe {self.recipe}: {', '.join(counts)}."


@dataclass(frozen=True)
class Reduced:
    """One specimen under a recipe: either a stored result still holds, or it was fitted just now."""

    specimen: StoredSpecimen
    input_hash: str
    outcome: int | FitOutput


def fit(context: Context, request: FitRequest, *, may_become_current: bool = True) -> FitReport:
    with context.store.reading() as tx:
        scope = scope_of(tx, request)
        with_curve = scope.narrowed(HAS_CURVE)
        wanted = scope.view.rows(with_curve if request.force else scope.stale, ["id", "points", "campaign"])
        up_to_date = scope.view.count(with_curve) - len(wanted)
        held = 0 if request.force else scope.view.count(scope.narrowed(_HELD))
        used = [one.recipe for one in scope.recipes]
    with context.store.writing() as tx:
        kept = {recipe.name: keep_recipe(tx, recipe) for recipe in used}
    report = FitReport(", ".join(recipe.name for _, recipe in kept.values()), up_to_date=up_to_date)
    asked = {"filters": list(request.filters), "recipe": report.recipe, "force": request.force}
    with recorded_job(context, "fit", asked) as job:
        done = 0
        for name, rows in by_recipe(scope, wanted).items():
            recipe_id, recipe = kept[name]
            with closing(reduce_stored(context, rows, recipe, request)) as batches:
                for batch in batches:
                    done += len(batch)
                    with context.store.writing() as tx:
                        _store(tx, batch, recipe_id, job.id)
                        jobs.update(tx, job.id, done=done, total=len(wanted))
                    _count(context, batch, report)
        # Last, so that nobody is shown a half-fitted recipe as the current one.
        if may_become_current and request.sets_recipe:
            ((recipe_id, _),) = kept.values()
            with context.store.writing() as tx:
                if request.campaign is None:
                    recipes.make_current(tx, recipe_id)
                else:
                    recipes.give_campaign(tx, request.campaign, None if request.shared_recipe else recipe_id)
        job.outcome = asdict(report)
    if held:
        context.observer.warn(
            f"Kept {counted(held, 'accepted result')} of an earlier algorithm (flags=older_algorithm). "
            "jointlab fit --dry-run shows the new numbers, and jointlab accept --latest takes them."
        )
    return report


def by_recipe(scope: Scope, rows: Sequence[Row]) -> dict[str, list[Row]]:
    """Rows that have a `campaign`, under the name of its recipe."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(scope.recipe_of(row["campaign"]).name, []).append(row)
    return groups


def _store(tx: Transaction, batch: Sequence[Reduced], recipe_id: int, job_id: int) -> None:
    new = [_new_result(one, one.outcome) for one in batch if isinstance(one.outcome, FitOutput)]
    new_ids = iter(results.keep(tx, new, recipe_id, job_id))
    ids = [one.outcome if isinstance(one.outcome, int) else next(new_ids) for one in batch]
    pairs = zip(batch, ids, strict=True)
    results.point(tx, [LatestResult(one.specimen.id, recipe_id, at, one.specimen.revision) for one, at in pairs])


def keep_recipe(tx: Transaction, recipe: Recipe) -> tuple[int, Recipe]:
    """Store the recipe unless it is there. Gives its id, and the recipe under the name that it has in the store."""
    recipe_id, recipe = choose_recipe(recipe, recipes.every(tx))
    return recipe_id or recipes.add(tx, recipe.name, recipe.to_toml()), recipe


def batches_to_fit(rows: Sequence[Row]) -> list[list[Row]]:
    return list(in_batches(rows, lambda row: row["points"], _BATCH_CURVES, _BATCH_POINTS))


def expected_seconds(rows: Sequence[Row]) -> float:
    return float(sum(_SECONDS_PER_CURVE + _SECONDS_PER_POINT * row["points"] for row in rows))


def reduce_stored(
    context: Context, wanted: Sequence[Row], recipe: Recipe, request: FitRequest
) -> Generator[list[Reduced], None, None]:
    """Batch by batch, for rows of `id` and `points`. It writes nothing, and holds no transaction while it computes."""
    work = batches_to_fit(wanted)
    under_way: deque[list[tuple[StoredSpecimen, str, int | None]]] = deque()

    def load(ids: list[int]) -> tuple[Recipe, list[FitTask]]:
        with context.store.reading() as tx:
            known = {} if request.force else known_results(tx, ids)
            hashed = [(specimen, input_hash(specimen, recipe)) for specimen in specimens.by_ids(tx, ids)]
            under_way.append([(specimen, key, known.get((specimen.id, key))) for specimen, key in hashed])
            return recipe, tasks_for(tx, [specimen for specimen, _, stored in under_way[-1] if stored is None], recipe)

    workers = min(worker_count(request.workers, expected_seconds(wanted)), len(work) or 1)
    loaded = (load([row["id"] for row in batch]) for batch in work)
    done = 0
    context.observer.progress("Fitting", done, len(wanted))
    outcomes = (
        map_on_cluster(fit_all, loaded, request.scheduler)
        if request.scheduler
        else map_in_order(fit_all, loaded, workers)
    )
    with closing(outcomes):
        for fitted in map(iter, outcomes):
            batch = [Reduced(specimen, key, stored or next(fitted)) for specimen, key, stored in under_way.popleft()]
            yield batch
            done += len(batch)
            context.observer.progress("Fitting", done, len(wanted))


def _new_result(reduced: Reduced, fitted: FitOutput) -> NewResult:
    assert reduced.specimen.curve
    return NewResult(
        specimen_id=reduced.specimen.id,
        curve_id=reduced.specimen.curve.id,
        algorithm_version=ALGORITHM_VERSION,
        input_hash=reduced.input_hash,
        **vars(fitted),
    )


def _count(context: Context, batch: list[Reduced], report: FitReport) -> None:
    for one in batch:
        if isinstance(one.outcome, int):
            report.reused += 1
        elif one.outcome.error is None:
            report.fitted += 1
        else:
            report.failed.append(one.specimen.label)
            remedy = "It is flagged fit_failed, and jointlab fit --force flags=fit_failed tries again."
            context.observer.refuse(InputError(f"the fit failed ({one.outcome.error}).", remedy, one.specimen.label))
