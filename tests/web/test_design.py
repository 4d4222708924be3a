import html

import pytest

from tests.analyses.design.stores import GFRP
from tests.web.serving import API


@pytest.fixture
def gfrp(sqlite_lab):
    sqlite_lab.ingest(GFRP)


def test_the_api_gives_rows_groups_and_warnings(gfrp, client):
    query = {"filter": "configuration=S20E30", "by": "configuration", "units": "kN"}
    answer = client.get(f"{API}/comparisons", params=query).json()
    assert [round(row["predicted_over_tested"], 2) for row in answer["items"]] == [0.47]
    assert "minimum geometry" in answer["warnings"][0]
    doubled = client.get(f"{API}/comparisons", params=query | {"assume": "main_thickness=0.5in; rows=1"}).json()
    assert doubled["items"][0]["predicted_load_kN"] == pytest.approx(2 * 19.48, abs=0.01)
    assert client.get(f"{API}/comparisons?modes=true").json()["total"] == 15 * 5 + 10 * 3
    assert client.get(f"{API}/comparisons/geometry").json()["total"] == 5 * 6
    assert client.get(f"{API}/comparisons?format=csv").text.startswith("id,campaign,specimen")
    assert client.get(f"{API}/comparisons/figure?format=pdf").content.startswith(b"%PDF")


def test_a_wrong_request_is_refused(gfrp, client):
    for path in ("/compare", f"{API}/comparisons", f"{API}/comparisons/figure"):
        for query in ("model=x", "assume=x", "assume=diameter%3Dwide", "recipe=a.toml", "filter=x%3D1"):
            assert client.get(f"{path}?{query}").status_code == 422, (path, query)


def test_an_empty_store_says_what_to_do(client):
    assert "No joints to compare" in client.get("/compare").text
    assert client.get(f"{API}/comparisons/figure").status_code == 404


def test_the_pages_views(gfrp, client):
    for query, shown in [
        ("view=specimen", "S40E40P50-5"),
        ("view=modes", "shear-out"),
        ("view=agreement", "net-section+shear"),
        ("view=geometry", "Strongwell"),
        ("figure=curves", "No joint with a curve"),
        ("assume=main_material%3D<b>x", "&lt;b&gt;x"),
    ]:
        assert shown in client.get(f"/compare?{query}").text


def test_the_page_spells_out_every_assumption(client, sqlite_lab):
    sqlite_lab.ingest(GFRP.parent / "timber-generated")
    sqlite_lab.fit()
    rows = client.get(f"{API}/comparisons?by=model").json()["items"]
    text = html.unescape(client.get("/compare").text)
    assumed = [one for row in rows for one in row["assumptions"]]
    assert len(assumed) > 4 and all(one in text for one in assumed)
    assert "--columns" not in text


def test_choosing_a_figure_in_the_browser(gfrp, tab):
    tab.goto("/compare")
    assert "0.4722" in tab.inner_text("main")
    for figure, title in (("strength", "Strength against a ratio"), ("map", "Failure-mode map")):
        with tab.expect_navigation():
            tab.select_option("select[name=figure]", figure)
        assert tab.get_by_alt_text(title).evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
