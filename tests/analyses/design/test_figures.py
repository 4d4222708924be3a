import numpy as np
import pytest

from jointlab.errors import NotFoundError, UsageError
from jointlab.figures.mode_map import regions
from jointlab.figures.output import render
from jointlab.units import PSI
from jointlab.workflows.report.design import design_section
from tests.analyses.design.stores import GFRP, SIMULATED, TIMBER, ingest_sheet


def headings(figure):
    return [axes.get_title("left").split("\n")[0] for axes in figure.axes]


def points(axes):
    return [tuple(xy) for line in axes.lines if line.get_marker() != "None" for xy in line.get_xydata()]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_finite_element_study_has_a_map_for_each_material_and_number_of_rows(sqlite_lab, shared_data, heard):
    sqlite_lab.ingest(sheet=shared_data / "gfrp-tajeuna" / "finite-element.csv", campaign="fe", fields=SIMULATED)
    figure = sqlite_lab.plot_comparison(figure="map")
    assert headings(figure) == [f"rows = {rows}, ET_over_EL = {ratio}" for rows in (1, 2) for ratio in (0.2, 0.8)]
    assert [len(set(points(axes))) for axes in figure.axes] == [30, 30, 100, 100]
    # The authors find all four modes among the Pre-Standard's regions for one bolt.
    assert sum(label.startswith("Predicted") for label in legend(figure)) == 4
    assert heard.about("one set of strengths for every ET_over_EL")

    strength = sqlite_lab.plot_comparison("ET_over_EL=0.2", "rows=1", figure="strength", against="s/d", units="kN")
    assert (2, pytest.approx(40.2)) in points(strength.axes[0]) and "e/d = 3" in legend(strength)


def test_a_map_without_materials_still_has_its_points(sqlite_lab, tmp_path):
    ingest_sheet(sqlite_lab, tmp_path, "e_over_d,s_over_d,peak_load [kN],failure_mode\n2,3,9,splitting\n4,3,12,\n")
    figure = sqlite_lab.plot_comparison(figure="map")
    assert sorted(points(figure.axes[0])) == [(2, 3), (4, 3)] and not figure.axes[0].images


def test_regions_are_found_from_few_samples():
    asked = []

    def mode_at(x, y):
        asked.append(1)
        return "inside" if x**2 + y**2 < 1 else None

    modes, grid = regions(mode_at, (0, 2), (0, 1))
    assert np.mean(grid == modes.index("inside")) == pytest.approx(np.pi / 8, abs=0.003)
    assert modes[grid[0, -1]] is None and len(asked) < grid.size / 20


def test_the_predicted_line_passes_through_the_predictions(sqlite_lab):
    sqlite_lab.ingest(GFRP)
    (axes,) = sqlite_lab.plot_comparison("rows=2", figure="strength", against="p_over_d", units="kN").axes
    (line,) = [line for line in axes.lines if line.get_linestyle() == "--"]
    assert line.get_xydata()[[0, -1]] == pytest.approx(np.array([[3, 48.2], [5, 64.3]]), abs=0.05)


def test_predicted_against_tested_leaves_out_the_excluded(sqlite_lab):
    sqlite_lab.ingest(GFRP)
    sqlite_lab.override("DS20E30-1", exclude=True, reason="test")
    (axes,) = sqlite_lab.plot_comparison("shear_planes=2", units="kN").axes
    assert np.array(points(axes)) == pytest.approx(np.array([[42.24, 19.48], [44.39, 19.48]]), abs=0.01)


def test_curves_with_the_law_and_the_yield_model(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign, fields=TIMBER)
    sqlite_lab.fit()
    figure = sqlite_lab.plot_comparison(figure="curves", model="nds")
    assert headings(figure) == ["A", "B"] and legend(figure) == ["Test", "Its yield", "Semi-rigid law, pooled", "NDS"]
    assert figure.axes[0].lines[-1].get_ydata() == pytest.approx([127 * 5600 * PSI] * 2)


def test_a_users_words_stay_text(sqlite_lab):
    sqlite_lab.ingest(GFRP, fields={"batch": r"$\nonsense{$"})
    figure = sqlite_lab.plot_comparison(r"batch=$\nonsense{$", by="batch")
    assert headings(figure) == [r"batch = $\nonsense{$"] and render(figure, "png").startswith(b"\x89PNG")


def test_a_figure_that_cannot_be_drawn_says_why(sqlite_lab):
    sqlite_lab.ingest(GFRP)
    with pytest.raises(NotFoundError, match="with a curve"):
        sqlite_lab.plot_comparison(figure="curves")
    for options in (
        {"by": "specimen"},
        {"figure": "pie"},
        {"against": "e_over_d"},
        {"figure": "strength", "against": "x"},
    ):
        with pytest.raises(UsageError):
            sqlite_lab.plot_comparison(**options)


def test_the_reports_section(sqlite_lab, campaign, heard):
    sqlite_lab.ingest(campaign)
    assert design_section(sqlite_lab.context, [], None, "N") is None
    sqlite_lab.ingest(GFRP)
    section = design_section(sqlite_lab.context, [], None, "kN")
    assert "not for design" in section.paragraphs[0] and "minimum geometry" in section.paragraphs[1]
    by_model, by_configuration = (table.only(table.headline).rows for _, table in section.tables)
    assert by_model[0]["n"] == 25 and round(by_configuration[0]["predicted_load_kN"], 1) == 19.5
    assert len(section.figures) == 2
