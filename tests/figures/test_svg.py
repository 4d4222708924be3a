"""Charts as SVG, read back as a reader would: against the numbers on their axes."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial import KDTree

from jointlab.figures import palette
from jointlab.figures.charts.mean_curves import mean_chart
from jointlab.figures.charts.parts import Chart, Plot, Trace
from jointlab.figures.charts.specimen import specimen_chart
from jointlab.figures.charts.svg import to_svg
from jointlab.figures.specimen import draw_specimen
from jointlab.reduction import Recipe, builtin_recipes
from jointlab.statistics.mean_curve import mean_curve
from tests.figures.test_drawing import AWKWARD_NAME, DISP, LOAD, reduced

#: Where the line of 10 kN/mm, moved by 0.6 mm, meets the branch from (2, 16 kN) to (4, 19 kN).
YIELD = np.array([19 / 8.5, 10e3 * (19 / 8.5 - 0.6)])


class ReadPlot:
    def __init__(self, group):
        self.box = group.find("{*}svg")
        ticks = group.findall("{*}path")[1].get("d")
        self.axes = []
        for name, pattern in (("across", r"M([\d.]+) [\d.]+v"), ("up", r"M[\d.]+ ([\d.]+)h")):
            texts, places = group.find(f"*[@class='{name}']"), np.array(re.findall(pattern, ticks), float)
            beside = [float(text.get("x" if name == "across" else "y")) for text in texts]
            assert np.abs(places - beside).max() < 4
            values = [float(text.text.replace("−", "-")) for text in texts]
            line = np.polynomial.Polynomial.fit(places, values, 1)
            assert line(places) == pytest.approx(values, abs=1e-3 * np.ptp(values))
            self.axes.append(line)

    def paths(self, **attributes):
        return [path for path in self.box if attributes.items() <= path.attrib.items()]

    def points(self, path):
        """In the axes' units. Of a marker, its centre."""
        numbers = np.array(re.findall(r"-?\d+", re.match(r"[mM][-\d ]+", path.get("d"))[0]), float)
        scale = float(self.box.get("width")) / float(self.box.get("viewBox").split()[2])
        x, y = (numbers.reshape(-1, 2).cumsum(axis=0) * scale + [float(self.box.get(at)) for at in "xy"]).T
        return np.column_stack([self.axes[0](x), self.axes[1](y)])


def read(chart):
    svg = ElementTree.fromstring(to_svg(chart, 360 * len(chart.plots), 170))
    return [ReadPlot(group) for group in svg.findall("*[@class='plot']")], [one.text for one in svg.iter() if one.text]


def read_line(x, y, xlim, ylim):
    ((plot,), _) = read(Chart([Plot([line := Trace(np.array(x), np.array(y), {})], xlim, ylim)], {"A": line}, "N"))
    return plot.points(*plot.paths())


@pytest.mark.parametrize(("units", "factors"), [("N", (1, 1)), ("kN", (1, 1e3)), ("us", (25.4, 4.448222))])
@pytest.mark.parametrize("sign", [1, -1])
def test_marks_stand_where_the_ticks_say(units, factors, sign):
    (whole, close), _ = read(specimen_chart(sign * DISP, sign * LOAD, reduced(sign * DISP, sign * LOAD), units))
    for plot in (whole, close):
        (mark,) = plot.paths(stroke=palette.RED)
        assert plot.points(mark)[0] * factors == pytest.approx(YIELD, rel=3e-3)
    (peak,) = (path for path in whole.paths(fill=palette.INK) if path.get("d").endswith("z"))
    assert whole.points(peak)[0] * factors == pytest.approx((8, 20e3), rel=1e-3)
    (record,) = whole.paths(stroke=palette.FAINT)
    disp, load = (whole.points(record) * factors).T
    assert disp[-1] == pytest.approx(16, abs=0.01)
    assert load == pytest.approx(np.interp(disp, DISP, LOAD), abs=80)


@pytest.mark.parametrize("recipe", [*builtin_recipes().values(), Recipe(laws=("foschi", "richard-abbott", "mclain"))])
def test_the_report_and_the_plot_show_the_same(recipe):
    reduction = reduced(recipe=recipe)
    plots, texts = read(specimen_chart(DISP, LOAD, reduction, "kN"))
    figure = draw_specimen(DISP, LOAD, reduction, title="", units="kN")
    assert {text.get_text() for text in figure.legends[0].get_texts()} <= set(texts)
    for plot, axes in zip(plots, figure.axes, strict=True):
        paths = [path for path in plot.paths() if path.get("stroke")]
        for path, line in zip(paths, sorted(axes.lines, key=lambda line: line.zorder), strict=True):
            assert path.get("stroke") == line.get_color()
            assert bool(path.get("stroke-dasharray")) == (line.get_linestyle() == "--")
            assert plot.points(path)[[0, -1]] == pytest.approx(line.get_xydata()[[0, -1]], abs=0.03, rel=2e-3)


def test_a_long_record_keeps_its_peak_and_a_drop_of_one_sample():
    disp = np.linspace(0, 16, 400_001)
    load = np.interp(disp, DISP, LOAD) + np.random.default_rng(1).normal(0, 30, len(disp))
    load[250_000], load[300_000] = 23e3, 5e3
    (whole, _), _ = read(specimen_chart(disp, load, reduced(disp, load), "N"))
    points = whole.points(*whole.paths(stroke=palette.FAINT))
    late = points[points[:, 0] > 8]
    assert len(points) < 2000
    assert late[[late[:, 1].argmax(), late[:, 1].argmin()]] == pytest.approx(
        np.array([(10, 23e3), (12, 5e3)]), rel=3e-3
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_drawn_line_lies_within_its_width_of_the_samples_and_they_of_it(seed):
    def inked(points):
        """Closely spaced along the line, in about the points that the plot has, and only those inside it."""
        along = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
        dense = np.column_stack([np.interp(np.arange(0, along[-1], 0.1), along, one) for one in points.T])
        return dense, dense[((dense > 0) & (dense < (310, 170))).all(axis=1)]

    # Loops that leave the plot on every side, with noise and leaps.
    random, turn = np.random.default_rng(seed), np.linspace(0, 20, 6000)
    given = np.column_stack([155 + 12 * turn * np.cos(turn), 85 + 9 * turn * np.sin(turn)])
    given += random.normal(0, 0.1 * seed, given.shape) + 30 * (random.random(given.shape) < 0.002)
    drawn = read_line(*given.T, (0, 310), (0, 170))
    for one, other in ((given, drawn), (drawn, given)):
        assert KDTree(inked(one)[0]).query(inked(other)[1])[0].max() < 1


def test_an_overload_leaves_the_plot_straight_up():
    before, spike, after = read_line([4.0, 5, 6], [1.0, 9.9e37, 1], (0, 10), (0, 10))
    assert 1e3 < spike[1] < 1e5
    for foot in (before, after):
        assert np.interp(10, [foot[1], spike[1]], [foot[0], spike[0]]) == pytest.approx(foot[0], abs=0.02)


@pytest.mark.parametrize("ends", [(-3e-7, 8e-7), (1e3, 1e3 + 1e-3), (-4e12, 9e12), (-0.04, 1.04), (-7.0, -2.0)])
def test_any_range_gets_numbers_that_are_true(ends):
    assert pytest.approx(np.array([ends, ends]), abs=2e-3 * np.ptp(ends)) == read_line(ends, ends, ends, ends).T


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("disp", "load"),
    [([], []), ([0, 1], [0, 1]), ([np.nan] * 4, [np.nan] * 4), ([1] * 30, range(30)), (range(30), [0] * 30)],
    ids=["empty", "two points", "missing", "stuck gauge", "no load"],
)
def test_a_curve_without_results_is_still_drawn(disp, load):
    plots, texts = read(specimen_chart(disp, load, reduced(disp, load), "kN"))
    assert len(plots) == 2 and texts[-1].startswith("Needs review: ")


def test_a_mean_lies_in_its_band_under_its_name():
    lines = [(np.array([0.0, 4]), np.array([0.0, top])) for top in (90, 100, 110)]
    (plot,), texts = read(mean_chart({AWKWARD_NAME: mean_curve(lines, 5)}, "N"))
    assert plot.points(*plot.paths(stroke=palette.BLUE))[-1] == pytest.approx((4, 100), rel=2e-3)
    # Student's t is 4.303 for two degrees of freedom, and the standard error 10/√3.
    assert plot.points(*plot.paths(fill=palette.BLUE))[4:6, 1] == pytest.approx((75.16, 124.84), rel=2e-3)
    assert len(plot.paths(stroke=palette.GREY)) == 3
    assert "_$\\frac{$ <b>&  시편 (n = 3)" in texts
