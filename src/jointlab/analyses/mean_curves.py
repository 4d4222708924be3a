"""The mean curve of each group of stored specimens."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointlab.analyses.summary import BY_CONFIGURATION, group_keys, groups, shown_keys
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import NotFoundError, StoreError, UsageError
from jointlab.fitting.inputs import tasks_for
from jointlab.fitting.task import FitTask
from jointlab.reduction import Recipe, Reduction
from jointlab.specimens.groups import key_values
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope, warn_of_stale
from jointlab.statistics.mean_curve import MeanCurve, mean_curve
from jointlab.store import specimens
from jointlab.tables.printed import key_text
from jointlab.tables.table import Column, Row, Table
from jointlab.units import Dimension
from jointlab.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Array = NDArray[np.float64]
MAX_POINTS = 10_000
#: Enough that the drawn line follows the knee.
DRAWN_POINTS = 401
#: Each curve is reduced afresh, and a group's are held together.
MAX_CURVES = 2000
#: What `curves_from_origin` reads from each specimen.
NEEDED = ("id", "specimen", "points")

_COLUMNS = (
    Column("n", "Curves in the mean.", type="integer"),
    Column("disp", "Displacement from each curve's origin, slip included.", Dimension.LENGTH),
    *(
        Column("load", meaning, Dimension.FORCE, tail=tail)
        for tail, meaning in {
            "_mean": "Mean load at this displacement.",
            "_sd": "Its standard deviation, with n − 1.",
            "_low": "Lower end of the mean's 95% confidence interval, from three curves on.",
            "_high": "Upper end of that interval.",
            "_min": "Lowest of the loads.",
            "_max": "Highest of the loads.",
        }.items()
    ),
)


@dataclass(frozen=True)
class MeanCurves:
    """Each group's key and mean curve."""

    keys: Sequence[Column]
    curves: Sequence[tuple[Row, MeanCurve]]
    #: The same curves at `DRAWN_POINTS`.
    drawn: Sequence[tuple[Row, MeanCurve]]

    @property
    def naming(self) -> list[str]:
        return shown_keys(self.keys, [key for key, _ in self.curves])

    def table(self, units: str = "N") -> Table:
        rows = [key | row for key, curve in self.curves for row in _rows(curve)]
        naming = self.naming if len(self.curves) > 1 else []
        return Table([*self.keys, *_COLUMNS], rows, headline=[*naming, *(column.name for column in _COLUMNS)]).in_units(
            units
        )

    def figure(self, units: str = "N") -> "Figure":
        from jointlab.figures.mean_curves import MAX_GROUPS, draw_mean_curves

        if len(self.curves) > MAX_GROUPS:
            raise UsageError(f"{len(self.curves)} mean curves are too many for one plot.", f"Filter to {MAX_GROUPS}.")
        keys = [key for key in self.keys if key.name in self.naming]
        named = {", ".join(key_text(key, row[key.name]) for key in keys): curve for row, curve in self.drawn}
        return draw_mean_curves(named, title="Mean curve" + "s" * (len(named) > 1), units=units)


def _rows(curve: MeanCurve) -> Iterator[Row]:
    count = np.full(len(curve.disp), len(curve.loads))
    arrays = (count, curve.disp, curve.mean, curve.sd, curve.low, curve.high, curve.loads.min(0), curve.loads.max(0))
    lists = [[None] * len(count) if array is None else array.tolist() for array in arrays]
    names = [column.name for column in _COLUMNS]
    return (dict(zip(names, values, strict=True)) for values in zip(*lists, strict=True))


def average_curves(
    context: Context, *filters: Filters, by: Names = None, points: int = 101, recipe: RecipeChoice = None
) -> MeanCurves:
    """The mean curve of each configuration, or of the groups `by` any fields, at `points` displacements."""
    if not 2 <= points <= MAX_POINTS:
        raise UsageError(f"A mean curve cannot have {points} points.", f"Give from 2 to {MAX_POINTS:,}.")
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        keys = group_keys(scope, split_names(by) or BY_CONFIGURATION)
        found = groups(context, scope, keys, NEEDED)
        if (count := sum("points" in one for members, _ in found.values() for one in members)) > MAX_CURVES:
            raise UsageError(f"{count:,} curves are too many to average at once.", f"Filter to {MAX_CURVES:,}.")
        curves, drawn = [], []
        for done, (key, (members, _)) in enumerate(found.items(), 1):
            if own := curves_from_origin(scope, members, context.observer.warn):
                named = key_values([column.name for column in keys], key)
                curves.append((named, mean_curve(own, points)))
                drawn.append((named, mean_curve(own, DRAWN_POINTS)))
            context.observer.progress("Averaging", done, len(found))
        if scope.filters != scope.filters_on_fields:  # the curves are reduced afresh, but these filters are not
            warn_of_stale(context, scope)
    if not curves:
        raise NotFoundError("No specimen with a usable curve matches.", "jointlab query lists the specimens.")
    return MeanCurves(keys, curves, drawn)


class OriginCurve(NamedTuple):
    """A prepared curve, with displacements from its origin, or without one from where loading starts."""

    disp: Array
    load: Array
    has_origin: bool


def curves_from_origin(scope: Scope, members: Sequence[Row], warn: Callable[[str], None]) -> list[tuple[Array, Array]]:
    """The members' prepared curves as (displacement from the origin, load), reduced again now."""
    found = {}
    for specimen in specimens.by_ids(scope.tx, [member["id"] for member in members if "points" in member]):
        recipe = scope.recipe_of(specimen.description.campaign)
        (task,) = tasks_for(scope.tx, [specimen], recipe)
        found[specimen.label] = from_origin(reduced(task, recipe))
    return usable_curves(found, warn)


def usable_curves(found: Mapping[str, OriginCurve | None], warn: Callable[[str], None]) -> list[tuple[Array, Array]]:
    """Of these specimens' curves, those to average. It warns of what bears on their mean."""
    curves = {name: (curve.disp, curve.load) for name, curve in found.items() if curve}
    unusable = [name for name, curve in found.items() if not curve]
    without_origin = [name for name, curve in found.items() if curve and not curve.has_origin]
    if unusable:
        warn(f"Left out of the mean curve, for want of a usable curve: {listed(unusable)}.")
    if without_origin:
        warn(f"No origin was found for {listed(without_origin)}, so the mean curve counts from where loading starts.")
    if curves:
        _warn_of_early_end(curves, warn)
    return list(curves.values())


def reduced(task: FitTask, recipe: Recipe) -> Reduction | None:
    """None for a curve that `fit` flags as fit_failed."""
    try:
        return task.reduce(recipe)
    except StoreError:
        raise
    except Exception:  # one bad curve never stops the others
        return None


def from_origin(reduction: Reduction | None) -> OriginCurve | None:
    """None where there is no curve to average."""
    if reduction is None or reduction.prepared.is_empty:
        return None
    prepared, origin = reduction.prepared, reduction.values.get("origin_mm")
    disp = prepared.disp - (prepared.disp[0] if origin is None else origin)
    return OriginCurve(disp, prepared.load, origin is not None) if disp.max() > 0 else None


def _warn_of_early_end(curves: Mapping[str, tuple[Array, Array]], warn: Callable[[str], None]) -> None:
    ends = {name: float(disp.max()) for name, (disp, _) in curves.items()}
    shortest = min(ends, key=ends.__getitem__)
    # Curves that all stop at about the same displacement, still rising, lose nothing worth a warning.
    if later := sum(0.9 * disp[load.argmax()] > ends[shortest] for disp, load in curves.values()):
        warn(
            f"The mean curve ends with {shortest} at {ends[shortest]:.3g} mm, before the peak of "
            f"{counted(int(later), 'other curve')}."
        )
