"""The figures over a joint's proportions: the failure-mode map, and strength against a ratio."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jointlab.analyses.design import panels
from jointlab.analyses.design.comparer import Compared
from jointlab.analyses.design.panels import SHORT_NAMES, DeferredFigure, FigureData, ratio_of
from jointlab.errors import NotFoundError, UsageError
from jointlab.figures.comparison import StrengthSeries, draw_strength
from jointlab.figures.mode_map import MapPoint, ModeMap, draw_mode_maps
from jointlab.models.design import DesignModel
from jointlab.models.design.joint import changed
from jointlab.units import Dimension, shown_unit
from jointlab.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A panel's joints whose size or strength differs by more than this factor are not well served by one prediction.
MAX_SIZE_RATIO = 1.1
_SCALING = ("diameter", "main_thickness", "main_tensile_strength", "main_shear_strength", "main_bearing_strength")
_PROPORTIONS = ("s_over_d", "e_over_d", "p_over_d", "g_over_d")
#: As many series as there are colours, and the points on each one's predicted line.
MAX_SERIES, _LINE_POINTS = 8, 121


def _once_each(compared: Sequence[Compared]) -> list[Compared]:
    """Each specimen under one model: the first that has a map and a prediction, or the nearest to that."""
    best: dict[int, Compared] = {}
    for one in sorted(compared, key=lambda one: (not (one.model and one.model.has_map), not one.outcome.prediction)):
        best.setdefault(one.specimen["id"], one)
    return list(best.values())


def _by_proportions(subject: FigureData, chosen: Sequence[Compared]) -> dict[str, list[Compared]]:
    keys = [*subject.parameters, *(key for key in subject.by if key.name != "rows")]
    models: dict[str, list[Compared]] = defaultdict(list)
    for one in chosen:
        models[one.model.label if one.model else "no model"].append(one)
    return {
        f"{model}, {name}" if len(models) > 1 else name: group
        for model, own in sorted(models.items())
        for name, group in panels.split(own, keys, by_layout=True).items()
    }


def _stand_in(subject: FigureData, group: Sequence[Compared]) -> tuple[DesignModel, dict[str, Any]] | None:
    """The model and the fields that a group's line or regions are worked out from."""
    predicted = [one for one in group if one.outcome.prediction]
    if not predicted or not (model := predicted[0].model):
        return None
    for name in _SCALING:
        values = [value for one in predicted if (value := one.fields.get(name))]
        if values and max(values) > MAX_SIZE_RATIO * min(values):
            subject.context.observer.warn(
                f"A panel's joints differ in {name}, and the model is drawn for the median. Add --by {name}."
            )
    return model, panels.typical(predicted)


def mode_maps(subject: FigureData) -> DeferredFigure:
    placed = [one for one in _once_each(subject.compared) if ratio_of(one, "e_over_d") and ratio_of(one, "s_over_d")]
    if not placed:
        raise NotFoundError("No joint has both e_over_d and s_over_d.", "Give them, or the distances and diameter.")
    groups = _by_proportions(subject, placed)
    panels.require_room(groups)
    maps = {name: _mode_map(subject, group) for name, group in groups.items()}
    return lambda: draw_mode_maps(maps, title="Failure modes")


def _mode_map(subject: FigureData, group: Sequence[Compared]) -> ModeMap:
    points = [
        MapPoint(
            ratio_of(one, "e_over_d") or 0,
            ratio_of(one, "s_over_d") or 0,
            mode,
            one.is_simulated,
            ratio_of(one, "p_over_d") or 0,
        )
        for one in group
        for mode in one.observed_modes or [""]
    ]
    stand_in = _stand_in(subject, group)
    if not (stand_in and stand_in[0].has_map):
        return ModeMap(points, None, "No regions: no model predicts these joints' mode from e/d and s/d.")
    model, fields = stand_in

    def mode_at(e_over_d: float, s_over_d: float) -> str | None:
        prediction = model.evaluate(fields | {"e_over_d": e_over_d, "s_over_d": s_over_d}).prediction
        return prediction.mode if prediction else None

    return ModeMap(points, mode_at, f"Regions by {model.label} for {_describe(fields, subject.units)}")


def _describe(fields: Mapping[str, Any], units: str) -> str:
    unit = shown_unit(Dimension.STRESS, units)
    ratios = [f"{SHORT_NAMES[name]} = {fields[name]:.3g}" for name in ("p_over_d", "g_over_d") if fields.get(name)]
    kinds = [kind for kind in ("tensile", "shear", "bearing") if fields.get(f"main_{kind}_strength")]
    strengths = [f"{kind} {fields[f'main_{kind}_strength'] / unit.factor:.4g}" for kind in kinds]
    return "; ".join([*ratios, f"strengths: {', '.join(strengths)} {unit.label}"])


def strength_against_ratio(subject: FigureData) -> DeferredFigure:
    against = subject.against
    placed = [one for one in _once_each(subject.compared) if ratio_of(one, against) and _strength(one)]
    if not placed:
        raise NotFoundError(f"No joint has both {against} and a tested load.", "Choose another ratio with --against.")
    others = [name for name in _PROPORTIONS if name != against and len(_levels(placed, name) - {None}) > 1]
    groups = _by_proportions(subject, placed)
    # The first other ratio that varies gives the series. Each further one would blur them, so it gives panels.
    for name in others[1:]:
        groups = {
            ", ".join(filter(None, (heading, _label(name, level)))): own
            for heading, group in groups.items()
            for level, own in _by_level(group, name).items()
        }
    panels.require_room(groups)
    series_by = others[0] if others else None
    if series_by and (count := len(_levels(placed, series_by))) > MAX_SERIES:
        raise UsageError(f"{counted(count, 'value')} of {series_by} are too many to tell apart.", "Filter some out.")
    ratios = [ratio_of(one, against) or 0 for one in placed]
    low, high = min(ratios), max(ratios)
    line = np.linspace(
        *((low, high) if high > MAX_SIZE_RATIO * low else (0.75 * low, 1.25 * high)), _LINE_POINTS
    ).tolist()
    loads = " or ".join(sorted({(one.result or "peak_load").replace("_", " ") for one in placed})).capitalize()
    models = ", ".join(sorted({one.model.label for one in placed if one.model and one.outcome.prediction}))
    title = f"Strength against {SHORT_NAMES[against]}"

    def drawing() -> "Figure":
        series = {
            heading: [
                _series(subject, own, _label(series_by, at), line) for at, own in _by_level(group, series_by).items()
            ]
            for heading, group in groups.items()
        }
        return draw_strength(
            series, ratio=SHORT_NAMES[against], load=loads, model=models, title=title, units=subject.units
        )

    return drawing


def _strength(one: Compared) -> float | None:
    load: float | None = one.tested if one.model else one.specimen["peak_load_N"]
    return load


def _by_level(group: Sequence[Compared], ratio: str | None) -> dict[float | None, list[Compared]]:
    """To a tenth, which is as closely as holes are drilled."""
    levels: dict[float | None, list[Compared]] = defaultdict(list)
    for one in group:
        value = ratio_of(one, ratio) if ratio else None
        levels[round(value, 1) if value else None].append(one)
    return dict(sorted(levels.items(), key=lambda pair: pair[0] or 0))


def _levels(group: Sequence[Compared], ratio: str) -> set[float | None]:
    return set(_by_level(group, ratio))


def _label(ratio: str | None, level: float | None) -> str:
    return f"{SHORT_NAMES[ratio]} = {level:g}" if ratio and level else ""


def _series(subject: FigureData, group: Sequence[Compared], label: str, line: Sequence[float]) -> StrengthSeries:
    tested, simulated = (
        [(ratio_of(one, subject.against) or 0, _strength(one) or 0) for one in group if one.is_simulated == kind]
        for kind in (False, True)
    )
    if not (stand_in := _stand_in(subject, group)):
        return StrengthSeries(label, tested, simulated, [])
    model, fields = stand_in
    outcomes = [
        (ratio, model.evaluate(changed(fields, {subject.against: ratio}), group[0].measured_bearing).prediction)
        for ratio in line
    ]
    return StrengthSeries(label, tested, simulated, [(ratio, found.load) for ratio, found in outcomes if found])
