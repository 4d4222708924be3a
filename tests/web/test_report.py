from jointlab.figures.charts.mean_curves import mean_chart
from jointlab.figures.charts.specimen import specimen_chart
from jointlab.figures.charts.svg import to_svg
from jointlab.reduction import Recipe
from jointlab.statistics.mean_curve import mean_curve
from tests.figures.test_drawing import DISP, LOAD, reduced
from tests.web.serving import API

#: For each chart, the texts that leave it or run into another, in the font that the browser chose.
TEXT_FAULTS = """[...document.querySelectorAll(".chart")].map(chart => {
  const edge = chart.getBoundingClientRect(), texts = [...chart.querySelectorAll("text")];
  const boxes = texts.map(text => text.getBoundingClientRect());
  const leaves = a => !a.width
    || a.left < edge.left || a.right > edge.right || a.top < edge.top || a.bottom > edge.bottom;
  const meet = (a, b) => a !== b
    && a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  return texts.filter((_, at) => leaves(boxes[at]) || boxes.some(b => meet(boxes[at], b)))
    .map(text => text.textContent);
})"""


def test_the_report_can_be_saved(client, sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    answer = client.get(f"{API}/report", params={"curves": "none", "title": "a/b", "download": True})
    assert "<h1>a/b</h1>" in answer.text
    assert answer.headers["content-disposition"].startswith('attachment; filename="a_b.html"')
    assert client.get(f"{API}/report", params={"filter": "diameter=3"}).status_code == 404


def test_the_report_opens_from_its_page_and_fits_a_sheet_of_a4(tab, sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.edit("A-1", {"notes": "w" * 300, "configuration": "long_" * 14, "main_material": "larch " * 40})
    sqlite_lab.edit("A-1", {"specimen": "A-1" + "_of_a_long_series" * 4})
    sqlite_lab.fit()
    tab.goto("/report?filter=diameter=12.7&units=kN")
    tab.fill("[name=title]", "Glulam")
    tab.get_by_role("button", name="Open").click(timeout=90_000)
    tab.get_by_role("heading", name="Glulam").wait_for()
    tab.wait_for_load_state()
    assert tab.evaluate(TEXT_FAULTS) == [[], []]
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 688, "height": 1000})  # 182 mm
    assert tab.evaluate("document.documentElement.scrollWidth") <= 688


def test_no_text_of_a_chart_collides_with_long_names_large_numbers_or_many_lines(tab):
    recipe = Recipe(method="yasumura-kawai", laws=("foschi", "richard-abbott", "mclain"))
    charts = []
    for disp, load in ((DISP, LOAD), (DISP + 123_456, LOAD * 900), (DISP * 1e-5, LOAD * 1e9)):
        chart = specimen_chart(disp, load, reduced(disp, load, recipe=recipe), "N")
        charts.append(to_svg(chart._replace(note="Flags: " + "wide_yield_range, " * 20), 720, 168))
        for name in ("W" * 200, "시편 " * 40):
            charts.append(to_svg(mean_chart({name: mean_curve([(disp, load)] * 3, 50)}, "N"), 270, 142))
    tab.set_content("".join(f'<div class="chart" style="width: 900px">{chart}</div>' for chart in charts))
    assert tab.evaluate(TEXT_FAULTS) == [[]] * 9
