"""Curves as numbers for a browser to draw, thinned without losing their extremes. All are in N and mm."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jointlab.context import Context
from jointlab.errors import InputError, JointlabError
from jointlab.figures.thinning import thin
from jointlab.fitting.inputs import override_of
from jointlab.fitting.one_specimen import ReducedSpecimen, reduce_specimen
from jointlab.fitting.refit import HAS_CURVE
from jointlab.reduction import Reduction
from jointlab.specimens.lookup import find_specimen
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope
from jointlab.tables.table import Row
from jointlab.workflows.override import parse_overrides

Array = NDArray[np.float64]
Span = tuple[float, float]

#: About three to a pixel of a wide plot.
POINTS = 4000
#: Each is reduced afresh while the page waits, so these are fewer than a figure for print takes.
MAX_OVERLAID = 60
_OVERLAID_POINTS = 1200
#: The settings of the reduction that each kind of override decides.
_SETTINGS = {"window": ("window_N", "window_mm"), "slip": ("slip_mm", "no_slip")}


def thinned(disp: Array, load: Array, points: int, span: Span | None = None) -> dict[str, list[float]]:
    """With a `span` of displacement, `points` more are spent on the samples inside it."""
    kept = thin(disp, load, points)
    if span and len(kept) < len(load):
        inside = (disp >= span[0]) & (disp <= span[1])
        # With the neighbours outside, a line leaves the plot in the right direction.
        crossings = np.flatnonzero(inside[1:] != inside[:-1])[:points]
        within = np.flatnonzero(inside)
        close = within[thin(disp[within], load[within], points)]
        kept = np.unique(np.concatenate([kept, close, crossings, crossings + 1]))
    return {"disp_mm": disp[kept].tolist(), "load_N": load[kept].tolist()}


def _finite(values: Mapping[str, float | None]) -> Row:
    return {name: value if value is not None and np.isfinite(value) else None for name, value in values.items()}


def _marks(reduction: Reduction, origin: float = 0.0) -> list[Row]:
    return [
        {"name": point.name, "label": point.label, **_finite({"disp_mm": point.disp - origin, "load_N": point.load})}
        for point in reduction.construction.points
    ]


def _window_mm(reduction: Reduction) -> list[float] | None:
    """Where the curve first reaches the two loads that the line was fitted between."""
    window, prepared = reduction.construction.line("window"), reduction.prepared
    if window is None:
        return None
    start, end = (float(prepared.disp[np.argmax(prepared.load >= load)]) for load in window.load[[0, -1]])
    # On a ragged curve, those may lie the wrong way round.
    return [start, end] if start < end else window.disp[[0, -1]].tolist()


class BrowserCurves:
    def __init__(self, context: Context) -> None:
        self._context = context

    def construction(
        self, specimen_id: int, recipe: RecipeChoice, trial: Mapping[str, Any], span: Span | None, points: int
    ) -> Row:
        """The raw and prepared curves, signs turned, and all that is constructed on them.

        `trial` holds overrides as `Lab.override` takes them. They are tried over the saved ones, and not stored.
        """
        overrides = None
        if tried := parse_overrides(trial):
            with self._context.store.reading() as tx:
                overrides = override_of(find_specimen(tx, specimen_id))
            for kind, value in tried.items():
                overrides = {k: v for k, v in overrides.items() if k not in _SETTINGS.get(kind, ())} | value
        specimen, record, reduction = self._draw(specimen_id, recipe, overrides)
        prepared, cyclic = reduction.prepared, reduction.cyclic
        negative = cyclic.negative if cyclic else None
        return {
            "id": specimen.id,
            "revision": specimen.revision,
            "points": len(record.load),
            "signs_turned": not prepared.disp_sign == prepared.load_sign == 1,
            "raw": thinned(record.disp * prepared.disp_sign, record.load * prepared.load_sign, points, span),
            "prepared": thinned(prepared.disp, prepared.load, points, span),
            "negative_envelope": thinned(negative.disp, negative.load, points) if negative else None,
            "lines": [
                {"name": line.name, "label": line.label, **thinned(line.disp, line.load, points)}
                for line in reduction.construction.lines
            ],
            "marks": _marks(reduction),
            "window_mm": (overrides or override_of(specimen)).get("window_mm") or _window_mm(reduction),
            "results": _finite(reduction.values),
            "flags": list(reduction.flags),
        }

    def _draw(
        self, specimen_id: int, recipe: RecipeChoice, overrides: Mapping[str, Any] | None = None
    ) -> ReducedSpecimen:
        try:
            return reduce_specimen(self._context, specimen_id, recipe, overrides)
        except JointlabError:
            raise
        except Exception as error:  # as in a fit, where it is the flag fit_failed
            cause = f"The curve cannot be reduced ({type(error).__name__}: {error})."
            raise InputError(cause, "Check how its log was read, and its overrides.") from error

    def overlay(self, filters: Sequence[str], recipe: RecipeChoice) -> Row:
        """The prepared curves of the first specimens chosen, each from its origin, and how many there are in all."""
        with self._context.store.reading() as tx:
            scope = open_scope(tx, filters, recipe)
            rows = scope.view.rows(scope.narrowed(HAS_CURVE), ["id", "campaign", "specimen", "excluded"])
        items = []
        for row in rows[:MAX_OVERLAID]:
            try:
                reduction = self._draw(row["id"], scope.asked).reduction
            except InputError as error:
                self._context.observer.warn(f"{row['specimen']}: {error}")
                continue
            prepared, origin = reduction.prepared, reduction.values.get("origin_mm")
            if origin is None:
                origin = 0.0 if prepared.is_empty else float(prepared.disp[0])
            curve = thinned(prepared.disp - origin, prepared.load, _OVERLAID_POINTS)
            items.append(row | curve | {"marks": _marks(reduction, origin)})
        return {"items": items, "total": len(rows)}
