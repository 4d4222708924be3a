"""From the pages into a paper and a repository."""

import io

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from jointlab import Lab
from jointlab.web.settings import API
from tests.campaign import statuses, write_log
from tests.web.test_browser import downloaded


@pytest.fixture
def fitted(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    sqlite_lab.ingest(write_log(tmp_path / "S-1.csv"), campaign="../st*el, 2", fields={"configuration": "=<b>"})
    sqlite_lab.fit()
    return sqlite_lab


def test_a_table_is_copied_and_a_figure_saved_for_print(tab, fitted):
    tab.context.grant_permissions(["clipboard-read"])
    tab.goto("/configurations?units=kN")
    with tab.expect_navigation():
        tab.get_by_role("link", name="For a paper").click()
    with tab.expect_navigation():
        tab.get_by_label("Ratios to").fill("A")
        tab.get_by_label("Ratios to").blur()
    tab.get_by_role("button", name="Copy").click()
    html = tab.evaluate("async () => (await (await navigator.clipboard.read())[0].getType('text/html')).text()")
    assert all(words in html for words in ("<table", ">Peak load (kN)<", ">'=&lt;b&gt;<", "Ratios are to timber/A"))
    assert r"\toprule" in downloaded(tab, "LaTeX").read_text("utf-8")

    tab.goto("/configuration?campaign=timber&name=A")
    tab.get_by_role("button", name="For print").click()
    tab.get_by_label("Resolution").fill("254")
    tab.get_by_label("Grey").check()
    saved = Image.open(downloaded(tab, "↓ PNG"))
    assert saved.width == 900 and saved.convert("HSV").getextrema()[1][1] < 16
    tab.get_by_label("x range").fill("9..1")
    tab.get_by_label("x range").press("Enter")
    expect(tab.locator("#print")).to_contain_text("runs backwards")
    tab.errors[:] = [error for error in tab.errors if "422" not in error]


def test_one_campaign_is_published_and_deposited(tab, fitted, settings, tmp_path):
    tab.goto("/regenerate?filter=campaign=timber")
    tab.get_by_label("Versions of").select_option("../st*el, 2")
    tab.get_by_role("button", name="Publish").click()
    expect(tab.locator("#messages")).to_contain_text("Published 1 specimen")
    assert pd.read_csv(downloaded(tab, "results.csv")).specimen.tolist() == ["S-1"]
    assert [path.name for path in settings.out.iterdir() if path.name[0] != "."] == ["campaigns"]
    for label, text in {"Title": "Glulam", "Licence": "CC0-1.0", "Creators": "A lab\nAnother"}.items():
        tab.get_by_label(label).fill(text)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download a deposit").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    with Lab(tmp_path / "second.db") as second:
        assert set(statuses(second.ingest(tmp_path / "Glulam.zip"))) == {"A-1", "A-2", "B-1", "B-2"}


def test_the_routes_refuse_with_the_way_out(client, fitted):
    assert client.post(f"{API}/datasets", json={"campaign": "tim*"}).status_code == 404
    assert "SPDX" in client.get(f"{API}/deposit?license=mine").json()["remedy"]
    assert "No chosen group" in client.get("/configurations/paper?against=nothing").text
    fitted.edit("A-1", {"diameter": 16})
    assert "stale" in client.get(f"{API}/deposit").json()["cause"] and fitted.query("stale=true").shape[0] == 1


def test_a_downloaded_workbook_still_opens_on_its_data(client, fitted):
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{API}/summary?format=xlsx").content))
    assert book.sheetnames == ["Data", "Table"] and "peak_load_N_mean" in next(book.active.values)
