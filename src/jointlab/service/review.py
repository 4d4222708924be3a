"""The review queue, and the curves of a grid of thumbnails."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from jointlab.analyses.mean_curves import reduced
from jointlab.context import Context
from jointlab.fitting.inputs import input_hash, tasks_for
from jointlab.fitting.request import HAS_CURVE
from jointlab.reduction import Recipe
from jointlab.service.thumbnails import Sketch, SketchCache, Thumbnail, draw_thumbnails
from jointlab.specimens.scope import open_scope
from jointlab.store import specimens
from jointlab.store.conditions import Condition
from jointlab.store.database import Transaction
from jointlab.tables.catalogue import needs_review
from jointlab.tables.table import Row

#: A curve that was not seen lately is reduced afresh while the page waits.
THUMBNAILS_PER_PAGE = 60
#: About 4 kB each.
_SKETCHES = SketchCache(most=3000)
NEEDS_REVIEW = Condition("needs_review", (True,))
_RANKED_BY = ("id", "flags", "yield_load_N", "yield_low_N", "yield_high_N")
_SHOWN = (*_RANKED_BY, "campaign", "configuration", "specimen", "peak_load_N", "stiffness_N_per_mm", "result_id")
_STANDING = ("needs_review", "accepted", "accepted_by", "excluded", "stale")


def _badness(row: Row) -> tuple[bool, int, float]:
    """No yield at all; then the number of flags that ask for review; then how far the yield may be off."""
    load, low, high = row["yield_load_N"], row["yield_low_N"], row["yield_high_N"]
    spread = (high - low) / abs(load) if load and low is not None and high is not None else 0.0
    return load is None, sum(needs_review([flag]) for flag in row["flags"]), spread


@dataclass(frozen=True)
class ThumbnailGroup:
    """One configuration's specimens. `thumbnails` has none for a curve that cannot be reduced."""

    campaign: str
    configuration: str
    rows: list[Row]
    thumbnails: dict[int, Thumbnail]


class Review:
    def __init__(self, context: Context) -> None:
        self._context = context

    def queue(self, filters: Sequence[str]) -> list[int]:
        """The ids of the chosen specimens that need review, worst first."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters)
            rows = scope.view.rows(scope.narrowed(NEEDS_REVIEW), _RANKED_BY)
        return [row["id"] for row in sorted(rows, key=_badness, reverse=True)]

    def result_ids(self, ids: Sequence[int]) -> dict[int, int | None]:
        """The result that each specimen shows now, to send back with an acceptance."""
        with self._context.store.reading() as tx:
            return {row["id"]: row["result_id"] for row in open_scope(tx).view.of_ids(ids, ["id", "result_id"])}

    def grid(self, filters: Sequence[str], offset: int) -> tuple[list[ThumbnailGroup], list[int]]:
        """A page of configurations, and the offsets at which all pages start, with the total last.

        Configurations come in the order of their names, so that accepting one moves no other.
        """
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters)
            every = scope.view.rows(scope.narrowed(HAS_CURVE), ["id", "campaign", "configuration"])
            every.sort(key=_configuration)
            starts = _page_starts([len(list(members)) for _, members in groupby(every, _configuration)])
            end = next((start for start in starts if start > offset), offset)
            ids = [row["id"] for row in every[offset:end]]
            rows = scope.view.of_ids(ids, (*_SHOWN, *_STANDING))
            stored = {one.id: one for one in specimens.by_ids(tx, ids)}
            groups = []
            for (campaign, configuration), members in groupby(rows, _configuration):
                own, recipe = list(members), scope.recipe_of(campaign)
                sketches = {row["id"]: _sketch_of(tx, stored[row["id"]], recipe) for row in own}
                drawn = draw_thumbnails({at: sketch for at, sketch in sketches.items() if sketch})
                groups.append(ThumbnailGroup(campaign, configuration, own, drawn))
        return groups, starts


def _sketch_of(tx: Transaction, specimen: specimens.StoredSpecimen, recipe: Recipe) -> Sketch | None:
    return _SKETCHES.sketch(input_hash(specimen, recipe), lambda: reduced(tasks_for(tx, [specimen], recipe)[0], recipe))


def _configuration(row: Row) -> tuple[str, str]:
    return row["campaign"], row["configuration"]


def _page_starts(sizes: Sequence[int]) -> list[int]:
    """A configuration is split only where it is larger than a page.

    >>> _page_starts([30, 20, 20, 130]), _page_starts([])
    ([0, 50, 70, 130, 190, 200], [0])
    """
    starts, filled = [0], 0
    for size in sizes:
        if filled + size - starts[-1] > THUMBNAILS_PER_PAGE and filled > starts[-1]:
            starts.append(filled)
        filled += size
        starts += range(starts[-1] + THUMBNAILS_PER_PAGE, filled, THUMBNAILS_PER_PAGE)
    return [*starts, filled] if filled else starts
