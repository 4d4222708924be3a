import re

import pytest

from tests.web.serving import API

PAGES = ("/", "/upload", "/specimens", "/configurations", "/regenerate", "/docs")
HOSTILE = """<b onclick="x">'{{7*7}}</b>"""


@pytest.fixture
def browser(client):
    client.headers["accept"] = "text/html"
    return client


def test_an_empty_store_says_what_to_do_first(browser):
    for path in ("/", "/specimens", "/configurations", "/regenerate"):
        assert 'class="button primary" href="/upload"' in browser.get(path).text


def test_every_link_works_and_every_name_stays_text(browser, sqlite_lab, campaign):
    (campaign / "reported.csv").write_text("specimen,diameter [mm],peak_load [kN],failure_mode\nR-1,12,31,shear-out\n")
    sqlite_lab.ingest(campaign)
    fields = ("specimen", "campaign", "configuration", "notes", "failure_mode", "operator")
    sqlite_lab.edit("A-1", dict.fromkeys(fields, HOSTILE), reason=HOSTILE)
    sqlite_lab.override(1, window="2..8kN", reason=HOSTILE)
    sqlite_lab.remove("B-2")
    own = re.compile(r'href="(/(?:specimen|configuration|api/v1/specimens/1/original)[^"]*)"')
    waiting, seen = [*PAGES, "/specimens?units=us&columns=notes,id"], set()
    while waiting:
        response = browser.get(path := waiting.pop())
        assert response.status_code == 200, path
        if "html" in response.headers["content-type"]:
            assert "<b onclick" not in response.text, path
            links = {link.replace("&amp;", "&") for link in own.findall(response.text)}
            # One link of each kind to each page is enough.
            new = {(link.split("?")[0], "name=" in link and link, "removed" in link): link for link in sorted(links)}
            waiting += [link for kind, link in new.items() if kind not in seen]
            seen |= new.keys()
    assert {f"/specimens/{number}" for number in range(1, 6)} <= {path for path, *_ in seen}


def test_a_wrong_filter_keeps_the_form_and_suggests_the_field(browser):
    response = browser.get("/specimens?filter=diamter=3")
    assert response.status_code == 422
    assert "Remove the filter diamter=3" in response.text and "Did you mean diameter?" in response.text


def test_a_configuration_shows_its_statistics_and_failure_modes(browser, sqlite_lab, campaign):
    sqlite_lab.ingest(campaign, fields={"failure_mode": "splitting"})
    sqlite_lab.fit()
    text = browser.get("/configuration?campaign=timber&name=A&units=kN").text
    # The peaks are 15.5 and 17.4 kN.
    assert re.search(
        r"Peak load.*?>2<.*?>16\.45<.*?>1\.344<.*?>8\.2%<", text[text.index('id="statistics"') :], re.DOTALL
    )
    assert re.search(r"splitting.*2 of 2", text)


def test_configurations_are_paged(browser, sqlite_lab, campaign, monkeypatch):
    sqlite_lab.ingest(campaign)
    monkeypatch.setattr("jointlab.web.pages.configurations.ROWS_PER_PAGE", 1)
    pages = [browser.get(f"/configurations?offset={offset}").text for offset in range(3)]
    assert [re.findall(r"timber&amp;name=(\w)", text) for text in pages] == [["A"], ["B"], []]


def test_the_api_s_page_has_every_route(browser):
    text = browser.get("/docs").text
    assert all(f"<code>{path}</code>" in text for path in browser.get(f"{API}/openapi.json").json()["paths"])
