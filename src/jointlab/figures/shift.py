"""Chen's procedure: the two stress paths, and the point that their difference moves."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jointlab.figures import panels
from jointlab.figures.canvas import small_size
from jointlab.figures.fatigue import draw_categories, log_axes
from jointlab.figures.finishing import OWN_RANGES, finished
from jointlab.figures.labels import quantity
from jointlab.figures.palette import BLUE, GREY, INK, RED
from jointlab.figures.plain_axes import style
from jointlab.models.fatigue.categories import AASHTO
from jointlab.models.fatigue.shift import Shift, StressPath
from jointlab.units import Dimension, shown_unit


@finished
def draw_shift(open_hole: StressPath, bolted: StressPath, shift: Shift, title: str, units: str) -> Figure:
    figure, (paths, diagram) = panels.panel_grid(title, 2, 4.5, 3.7)
    length, stress = (shown_unit(dimension, units) for dimension in (Dimension.LENGTH, Dimension.STRESS))
    heading = f"Read {quantity(shift.distance, Dimension.LENGTH, units)} from the hole"
    style(paths, f"Distance from the hole's edge ({length.label})", f"Stress ({stress.label})", heading)
    entries = {}
    for path, colour, dashes, label in (
        (open_hole, RED, "--", "Open holes"),
        (bolted, BLUE, "-", "Pretensioned bolts"),
    ):
        x, y = path.distance / length.factor, path.stress / stress.factor
        (entries[label],) = paths.plot(x, y, color=colour, lw=1.3, ls=dashes)
    entries["Nominal, on the net section"] = paths.axhline(shift.nominal / stress.factor, color=GREY, lw=0.8, ls=":")
    panels.add_legend(figure, entries)
    delta = f"Δσ {quantity(shift.delta, Dimension.STRESS, units)}"
    _step(paths, shift.distance / length.factor, shift.open_stress, shift.bolted_stress, stress.factor, delta)

    low, high = sorted((shift.nominal, max(shift.shifted, shift.nominal / 4)))
    diagram.set_label(OWN_RANGES)
    log_axes(diagram, (shift.cycles / 12, shift.cycles * 12), (low / 2, high * 1.5), units)
    draw_categories(diagram, list(AASHTO.values()), stress.factor)
    reached = f"Reaches category {shift.category.name}" if shift.category else "Reaches no category"
    heading = f"{reached}: Chen's proposal, for finite life only"
    panels.heading(diagram, heading, colour=GREY)
    if shift.shifted > 0:
        _step(diagram, shift.cycles, shift.nominal, shift.shifted, stress.factor, delta)
    return figure


def _step(axes: Axes, x: float, open_hole: float, bolted: float, factor: float, label: str) -> None:
    """An arrow from the open-hole plate's point to the bolted one's."""
    start, end = open_hole / factor, bolted / factor
    for y, colour in ((start, RED), (end, BLUE)):
        axes.plot(x, y, "o", color=colour, ms=5, zorder=4)
    axes.annotate("", (x, end), (x, start), arrowprops={"arrowstyle": "->", "color": INK, "lw": 0.9, "shrinkB": 4})
    axes.annotate(label, (x, (start + end) / 2), (5, 0), textcoords="offset points", va="center", size=small_size())
