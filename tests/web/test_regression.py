import pytest

from tests.analyses.fatigue.cases import write_sheet


@pytest.fixture
def stored(sqlite_lab, tmp_path):
    """A full factorial whose interaction is the only residual, so the coefficients are 2 and 3 kN."""
    rows = [(2 * e + 3 * s + (e - 3) * (s - 3), e, s, 1) for e in (2, 4) for s in (2, 3, 4)]
    sqlite_lab.ingest(write_sheet(tmp_path / "study" / "specimens.csv", "peak_load [kN],e/d,s/d,rows", rows))


def test_the_api(client, stored):
    query = "result=peak_load&on=e_over_d&on=s_over_d&units=kN"
    rows = client.get(f"/api/v1/regression?{query}").json()["items"]
    assert [row["coefficient"] for row in rows] == pytest.approx([0, 2, 3], abs=1e-9)
    assert client.get(f"/api/v1/regression/figure?{query}&figure=scatter&format=svg").text.startswith("<?xml")
    refused = client.get(f"/api/v1/regression?{query}&on=rows")
    assert (refused.status_code, refused.json()["cause"][:8]) == (422, "rows (1)")


def test_the_page_keeps_its_form_when_it_refuses(client, stored):
    text = client.get("/regression?on=<i>").raise_for_status().text
    assert ("no field" in text, "<i>" in text, 'value="e_over_d"' in text) == (True, False, True)


def test_the_page_of_an_empty_store(client):
    assert "No number varies" in client.get("/regression").text


def test_ticking_a_predictor_in_the_browser(tab, stored):
    tab.goto("/regression")
    tab.click("[value=e_over_d][type=checkbox]")
    tab.wait_for_selector("text=Relative influence")
    assert "n 6, 0 left out" in tab.inner_text("main")
