"""Plot stored curves: one specimen with its construction, or several overlaid."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fitting.one_specimen import reduce_specimen
from jointlab.fitting.refit import HAS_CURVE
from jointlab.reduction.pooling import pool_semi_rigid
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.store.conditions import Condition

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
        rows = scope.view.rows(counting, ["id", "campaign", "configuration", "specimen"])
    campaigns = sorted({row["campaign"] for row in rows})
    if not rows:
        raise NotFoundError(f"No specimen with a curve matches {asked}.", "jointlab query lists them.")
    if one_campaign and len(campaigns) > 1:
        raise UsageError(f'Several campaigns have a "{asked}".', f"Say which, like {campaigns[0]}/{asked}.")
    if len(rows) > MAX_OVERLAID:
        raise UsageError(f"{len(rows):,} curves are too many for one plot.", f"Filter down to {MAX_OVERLAID}.")
    reductions = {
        f"{row['campaign']}/{row['specimen']}" if len(campaigns) > 1 else row["specimen"]: reduce_specimen(
            context, row["id"], scope.chosen.recipe
        ).reduction
        for row in rows
    }
    pooled = pool_semi_rigid([one.ab_sample for one in reductions.values() if one.ab_sample is not None])
    from jointlab.figures.replicates import draw_replicates

    names = sorted({row["configuration"] for row in rows})
    title = ", ".join(names) if len(names) <= 3 else f"{len(rows)} specimens of {len(names)} configurations"
    return draw_replicates(reductions, pooled, title=title, units=units)
