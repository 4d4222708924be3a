"""Every figure in one column of a journal."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from PIL import Image

from jointlab import Lab, UsageError, figure_options
from jointlab.figures import render
from jointlab.figures.stress_paths import TwinPaths, draw_stress_paths
from tests.analyses.design.stores import GFRP, TIMBER
from tests.analyses.fatigue.cases import add_paths, pairs, write_sheet
from tests.campaign import write_campaign

LAW = {"A": -38_000, "B": -0.49}
TWINS = ("open-mid", "open-surface", "bolted-mid", "bolted-surface")
FALLING = np.array([0.0, 5, 60]), np.array([500.0, 250, 170])
FIGURES = {
    "specimen": lambda lab: lab.plot("A-1"),
    "replicates": lambda lab: lab.plot("campaign=timber"),
    "mean curves": lambda lab: lab.plot_mean_curve("campaign=timber", by="load_angle"),
    "predicted": lambda lab: lab.plot_comparison("campaign=timber,gfrp*"),
    "curves": lambda lab: lab.plot_comparison("campaign=timber", figure="curves"),
    "strength": lambda lab: lab.plot_comparison("campaign=gfrp*", figure="strength"),
    "map": lambda lab: lab.plot_comparison("campaign=gfrp*", figure="map"),
    "influence": lambda lab: lab.plot_regression("peak_load", "campaign=gfrp*", on="e_over_d,rows"),
    "scatter": lambda lab: lab.plot_regression("peak_load", "campaign=gfrp*", on="e_over_d,rows", figure="scatter"),
    "S-N": lambda lab: lab.plot_fatigue("campaign=splices"),
    "shift": lambda lab: lab.plot_shift("open", "bolted", nominal=200),
    "stress paths": lambda lab: draw_stress_paths([TwinPaths("A-1", dict.fromkeys(TWINS, FALLING), 0.8, 250.0)]),
    "load-slip": lambda lab: lab.prediction(**LAW, A90=-30_000, B90=-0.3, angle=[0, 30, 90]).figure(),
    "bolts": lambda lab: lab.prediction(**LAW, A90=-30_000, B90=-0.3, bolts=["0,0", "0,120"], shear="9kN").figure(),
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    with Lab(folder / "store.db") as lab:
        lab.ingest(write_campaign(folder / "timber"), fields=TIMBER)
        lab.ingest(GFRP)
        lab.ingest(write_sheet(folder / "splices" / "lives.csv", "stress range [MPa],cycles", pairs()))
        add_paths(lab, folder)
        lab.fit()
        yield lab


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FIGURES)
def test_at_90_mm_all_text_is_7_to_9_pt_inside_the_figure_and_grey(lab, name, monkeypatch):
    with figure_options(width="90mm", dpi=127, grey=True):
        figure = FIGURES[name](lab)
    drawn, draw_text = [], RendererAgg.draw_text

    def watch(renderer, gc, x, y, text, font, *more, **options):
        drawn.append((text, font.get_size_in_points()))
        draw_text(renderer, gc, x, y, text, font, *more, **options)

    monkeypatch.setattr(RendererAgg, "draw_text", watch)
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels, ink = np.asarray(canvas.buffer_rgba())[..., :3], figure.get_tightbbox()
    assert pixels.shape[1] == 450 and pixels.shape[0] < 1200 and np.ptp(pixels, axis=2).max() <= 1
    assert drawn and [text for text, size in drawn if not 7 <= size <= 9] == []
    assert min(ink.x0, ink.y0, figure.get_figwidth() - ink.x1, figure.get_figheight() - ink.y1) >= 0
    assert min(axes.bbox.height for axes in figure.axes) > 75
    assert [text for text, _ in drawn if "campaign=" in text or "_" in text or "ec5" in text] == []


@pytest.mark.parametrize("chosen", ["configuration=A", "campaign=timber"], ids=["two replicates", "two configurations"])
def test_curves_differ_without_their_colours(lab, chosen):
    curves = [line for line in lab.plot(chosen).axes[0].lines if len(line.get_xdata()) > 1]
    assert len({(line._unscaled_dash_pattern[1] and tuple(line._unscaled_dash_pattern[1])) for line in curves}) == 2


def test_ranges_are_in_the_axis_unit_or_their_own_and_spare_the_close_up(lab):
    with figure_options(xlim=(0, 10), ylim="..20000N", title=""):
        figure = lab.plot("A-1", units="kN")
    whole, close = figure.axes
    assert (whole.get_xlim(), whole.get_ylim()[1], figure.get_suptitle()) == ((0, 10), 20, "")
    assert close.get_xlim()[1] < 10 and lab.plot("A-1").get_suptitle() == "timber/A-1"


def test_the_command_writes_text_as_text_at_the_size_asked_for(lab, cli):
    cli(f"plot A --width 90mm --title '$x$ & <y>' --out a.svg --db {lab.location}")
    svg = ElementTree.parse("a.svg").getroot()
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(90 / 25.4 * 72)
    assert {"$x$ & <y>", "Load (N)"} <= {one.text for one in svg.iterfind(".//{*}text")}
    cli(f"mean-curve campaign=timber --width 3in --dpi 100 --plot a.png --db {lab.location}")
    assert Image.open("a.png").width == 300
    assert "--plot" in cli("mean-curve --grey", code=2).stderr


@pytest.mark.parametrize(
    "options",
    [
        {"width": "9"},
        {"width": "wide"},
        {"dpi": 0},
        {"xlim": "5"},
        {"xlim": "9..1"},
        {"xlim": "0.."},
        {"xlim": "1e-300.."},
        {"ylim": "..3mm"},
        {"width": 500, "dpi": 1200},
    ],
)
def test_impossible_options_are_refused(lab, options):
    with pytest.raises(UsageError), figure_options(**options):
        render(lab.plot_fatigue("campaign=splices"), "png")
