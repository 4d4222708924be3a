"""Figures of the design models beside the tests."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from jointlab.analyses.curve_plots import MAX_OVERLAID
from jointlab.analyses.design import panels
from jointlab.analyses.design.comparer import Compared
from jointlab.analyses.design.panels import DeferredFigure, FigureData
from jointlab.analyses.design.ratio_figures import mode_maps, strength_against_ratio
from jointlab.errors import NotFoundError, UsageError
from jointlab.figures.comparison import CurvePanel, LoadPairs, ModelLoad, draw_curves, draw_predicted
from jointlab.fitting.one_specimen import reduce_specimen
from jointlab.reduction.pooling import pool_semi_rigid
from jointlab.statistics.descriptive import scatter
from jointlab.tables.table import Column

if TYPE_CHECKING:
    pass


def predicted_against_tested(subject: FigureData) -> DeferredFigure:
    paired = [one for one in subject.compared if one.tested and one.outcome.prediction]
    if not paired:
        raise NotFoundError("No specimen has both a predicted and a tested load.", "jointlab compare says what lacks.")
    groups = panels.split(paired, subject.by)
    panels.require_room(groups)
    pairs = {name: _pairs(group) for name, group in groups.items()}
    return lambda: draw_predicted(pairs, title="Predicted against tested", units=subject.units)


def _pairs(group: Sequence[Compared]) -> list[LoadPairs]:
    loads: dict[tuple[str, bool], list[tuple[float, float]]] = defaultdict(list)
    for one in group:
        if one.model and one.tested and one.outcome.prediction:
            loads[one.model.label, one.is_simulated].append((one.tested, one.outcome.prediction.load))
    found = []
    for (model, simulated), both in sorted(loads.items()):
        ratios = scatter([tested / predicted for tested, predicted in both])
        tested, predicted = zip(*both, strict=True)
        found.append(LoadPairs(model, simulated, tested, predicted, ratios.mean, ratios.cov))
    return found


def curves_with_models(subject: FigureData) -> DeferredFigure:
    logged = [one for one in subject.compared if one.specimen["points"]]
    if not logged:
        raise NotFoundError("No joint with a curve matches.", "jointlab query lists the specimens.")
    apart = [name for name in ("campaign", "kind") if len({one.specimen[name] for one in logged}) > 1]
    keys = [Column(name, "") for name in (*apart, *([] if subject.by else ["configuration"]))]
    groups = panels.split(logged, [*keys, *(key for key in subject.by if key.name not in apart)])
    panels.require_room(groups)
    if (count := len({one.specimen["id"] for one in logged})) > MAX_OVERLAID:
        raise UsageError(f"{count:,} curves are too many for one figure.", f"Filter down to {MAX_OVERLAID}.")
    return lambda: draw_curves(
        {name: _curves(subject, group) for name, group in groups.items()},
        title="Tests and models",
        units=subject.units,
    )


def _curves(subject: FigureData, group: Sequence[Compared]) -> CurvePanel:
    ids = dict.fromkeys(one.specimen["id"] for one in group)
    tests = [reduce_specimen(subject.context, specimen, subject.recipe).reduction for specimen in ids]
    predictions = defaultdict(list)
    for one in group:
        if one.model and one.outcome.prediction:
            predictions[one.model.label].append(one.outcome.prediction)
    levels = [
        ModelLoad(model, Counter(one.mode for one in own).most_common(1)[0][0], fmean(one.load for one in own))
        for model, own in predictions.items()
    ]
    return CurvePanel(tests, pool_semi_rigid([test.ab_sample for test in tests if test.ab_sample is not None]), levels)


FIGURES: dict[str, Callable[[FigureData], DeferredFigure]] = {
    "predicted": predicted_against_tested,
    "curves": curves_with_models,
    "strength": strength_against_ratio,
    "map": mode_maps,
}
