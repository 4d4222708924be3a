"""What the figure of groups' mean curves shows."""

from collections.abc import Mapping

import numpy as np

from jointlab.figures import palette
from jointlab.figures.charts.parts import Band, Chart, Part, Plot, limits, shown, trace
from jointlab.figures.labels import plain
from jointlab.statistics.mean_curve import MeanCurve

__all__ = ["mean_chart"]


def mean_chart(groups: Mapping[str, MeanCurve], units: str) -> Chart:
    """Each mean in its 95% band. A group on its own is drawn with its specimens."""
    parts: list[Part] = []
    legend: dict[str, Part] = {}
    band = None
    for number, ((name, curve), style) in enumerate(zip(groups.items(), palette.line_styles(), strict=False)):
        label = f"{plain(name, 70)} (n = {len(curve.loads)})"
        parts.append(trace(curve.disp, curve.mean, units, linewidth=1.4, zorder=3, **style))
        legend[label + " " * number * (label in legend)] = parts[-1]
        if curve.low is not None and curve.high is not None:
            disp, (low, high) = shown(curve.disp, (curve.low, curve.high), units)
            parts.append(band := Band(disp, low, high, style["color"], 0.15))
        if len(groups) == 1:
            parts += [trace(curve.disp, load, units, color=palette.GREY, linewidth=0.5) for load in curve.loads]
            legend["Specimens"] = parts[-1]
    if band:
        legend["95% confidence band of the mean"] = band if len(groups) == 1 else band._replace(colour=palette.GREY)
    # A wide band dips below zero, where no load is.
    least = float(shown(0, min(0.0, *(curve.loads.min() for curve in groups.values())), units)[1])
    _, right = limits(np.concatenate([part.x for part in parts]))
    _, top = limits(np.concatenate([[least], *(part.high if isinstance(part, Band) else part.y for part in parts)]))
    return Chart([Plot(parts, (0.0, right), (least, top))], legend, units, "Displacement from the origin")
