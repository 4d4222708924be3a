"""Plot stored curves: one specimen with its construction, or several overlaid."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fitting.one_specimen import reduce_specimen
from jointlab.fitting.refit import HAS_CURVE
from jointlab.reduction import Reduction
from jointlab.reduction.pooling import PooledFit, pool_semi_rigid
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store.conditions import Condition
from jointlab.tables.table import Row
from jointlab.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: More curves than this on one plot cannot be told apart.
MAX_OVERLAID = 200


def plot_curves(context: Context, targets: Sequence[SpecimenRef], recipe: RecipeChoice, units: str) -> "Figure":
    """One specimen, by name; or overlaid, a configuration by name or whatever some filters choose."""
    filters = [target for target in targets if isinstance(target, str) and set(target) & set("=<>")]
    names = [target for target in targets if target not in filters]
    if len(names) > 1 or bool(names) == bool(filters):
        raise UsageError("What to plot is not clear.", "Name one specimen or one configuration, or give filters.")
    if filters:
        return _overlay(context, filters, recipe, " ".join(filters), units)
    try:
        return _specimen(context, names[0], recipe, units)
    except NotFoundError as no_specimen:
        campaign, _, configuration = str(names[0]).partition("/")
        for tried in ([f"configuration={names[0]}"], [f"campaign={campaign}", f"configuration={configuration}"]):
            with suppress(NotFoundError):
                return _overlay(context, tried, recipe, str(names[0]), units, one_campaign=True)
        raise NotFoundError(f'No specimen or configuration "{names[0]}" has a curve.', no_specimen.remedy) from None


def _specimen(context: Context, reference: SpecimenRef, recipe: RecipeChoice, units: str) -> "Figure":
    specimen, record, reduction = reduce_specimen(context, reference, recipe)
    with context.store.reading() as tx:
        _warn_of_held(context, open_scope(tx, recipe=recipe).view.of_ids([specimen.id], ["specimen", "flags"]))
    from jointlab.figures.specimen import draw_specimen

    return draw_specimen(record.disp, record.load, reduction, title=specimen.label, units=units)


def _overlay(
    context: Context, filters: Sequence[str], recipe: RecipeChoice, asked: str, units: str, one_campaign: bool = False
) -> "Figure":
    with context.store.reading() as tx:
        scope = open_scope(tx, filters, recipe)
        counting = scope.narrowed(
            HAS_CURVE, *([] if scope.filters_on("excluded") else [Condition("excluded", (False,))])
        )
        rows = scope.view.rows(counting, ["id", "campaign", "configuration", "specimen", "flags"])
    campaigns = sorted({row["campaign"] for row in rows})
    if not rows:
        raise NotFoundError(f"No specimen with a curve matches {asked}.", "jointlab query lists them.")
    if one_campaign and len(campaigns) > 1:
        raise UsageError(f'Several campaigns have a "{asked}".', f"Say which, like {campaigns[0]}/{asked}.")
    if len(rows) > MAX_OVERLAID:
        raise UsageError(f"{len(rows):,} curves are too many for one plot.", f"Filter down to {MAX_OVERLAID}.")
    _warn_of_held(context, rows)
    groups: dict[str, dict[str, Reduction]] = {}
    for row in rows:
        prefix = f"{row['campaign']}/" if len(campaigns) > 1 else ""
        reduction = reduce_specimen(context, row["id"], scope.asked).reduction
        groups.setdefault(prefix + row["configuration"], {})[prefix + row["specimen"]] = reduction
    from jointlab.figures.replicates import draw_configurations, draw_replicates

    names = sorted({row["configuration"] for row in rows})
    title = ", ".join(names) if len(names) <= 3 else f"{len(rows)} specimens of {len(names)} configurations"
    if len(groups) == 1:
        (reductions,) = groups.values()
        return draw_replicates(reductions, _pooled(reductions), title=title, units=units)
    apart = {name: (list(own.values()), _pooled(own)) for name, own in groups.items()}
    return draw_configurations(apart, title=title, units=units)


def _pooled(reductions: Mapping[str, Reduction]) -> PooledFit | None:
    return pool_semi_rigid([one.ab_sample for one in reductions.values() if one.ab_sample is not None])


def _warn_of_held(context: Context, rows: Sequence[Row]) -> None:
    if held := [row["specimen"] for row in rows if "older_algorithm" in row["flags"]]:
        context.observer.warn(f"{listed(held)}: drawn afresh. The tables hold an earlier algorithm's result.")
