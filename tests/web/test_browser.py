"""The pages in Chromium. The `tab` fixture fails a test on a console error, or a request to anywhere else.

A page shows its controls before its scripts listen to them, so a step that loads one waits in `expect_navigation`.
"""

import csv
import re
from dataclasses import replace

import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from jointlab.web.app import create_app
from tests.campaign import KNEES, offset_yield, rows, write_log

expect.set_options(timeout=30_000)
YIELD = "[data-result=yield_load_N] span:last-child"


def downloaded(tab, name):
    with tab.expect_download() as download:
        tab.get_by_role("link", name=name).first.click()
    return download.value.path()


def test_upload_filter_override_regenerate_and_download(tab, campaign, sqlite_lab):
    write_log(campaign / "B-2.csv", KNEES["B-2"], header="Displacement (mm),Force")
    sheet = (campaign / "specimens.csv").read_text()
    (campaign / "specimens.csv").write_text(sheet.replace("12.7", "l2.7", 1))
    tab.goto("/")
    with tab.expect_navigation():
        tab.get_by_role("link", name="Upload tests").click()
    tab.get_by_label("Campaign").fill("glulam")
    tab.set_input_files("#folder", campaign)
    expect(tab.locator("#logs")).to_contain_text('"l2.7" is not a number')
    tab.set_input_files("#files", {"name": "specimens.csv", "mimeType": "text/csv", "buffer": sheet.encode()})
    expect(tab.locator("#state")).to_contain_text("3 specimens ready, 1 refused")
    expect(tab.locator("#logs")).to_contain_text("with “Load unit”")
    tab.get_by_label("Load unit of timber/B-2.csv").select_option("N")
    expect(tab.locator("#state")).to_contain_text("4 specimens ready.")
    expect(tab.locator(".log polyline")).to_have_count(4)
    assert rows(sqlite_lab) == {}
    tab.get_by_role("button", name="Store and fit").click()
    expect(tab.locator("#after")).to_contain_text(f"{offset_yield(KNEES['A-1'], 12.7):.0f}")

    with tab.expect_navigation():
        tab.get_by_role("link", name="See the specimens").click()
    tab.get_by_label("Field", exact=True).select_option("diameter_mm")
    expect(tab.locator("#filter-values option").first).to_have_attribute("value", "12.7")
    with tab.expect_navigation():
        tab.get_by_label("Value").press_sequentially("0.5in\n")
    expect(tab).to_have_url(re.compile("filter=diameter_mm%3D0.5in"))
    tab.get_by_label("Overlay all").check()
    expect(tab.locator(".legendtext")).to_have_text(["A-1", "A-2"])
    with downloaded(tab, "CSV").open() as file:
        assert [row["specimen"] for row in csv.DictReader(file)] == ["A-1", "A-2"]

    with tab.expect_navigation():
        tab.get_by_role("link", name="A-1").click()
    handle, before = tab.get_by_role("slider", name="End of the linear window"), tab.locator(YIELD).inner_text()
    handle.hover()
    tab.mouse.down()
    tab.mouse.move(handle.bounding_box()["x"] + 150, 300, steps=3)
    tab.mouse.up()
    handle.press("Shift+ArrowRight")
    expect(tab.locator(YIELD)).not_to_have_text(before)
    assert rows(sqlite_lab)["A-1"]["overrides"] is None
    tab.get_by_label("Reason", exact=True).fill("the gauge stuck")
    tab.get_by_role("button", name="Save", exact=True).click()
    expect(tab.locator("#history")).to_contain_text("the gauge stuck")
    expect(tab.locator(YIELD)).to_have_text(f"{rows(sqlite_lab)['A-1']['yield_load_N']:.0f}")

    tab.get_by_role("link", name="A", exact=True).click()
    expect(tab.locator(".legendtext")).to_have_text(["Pooled A/B curve", "A-1", "A-2", "Mean curve"])

    with tab.expect_navigation():
        tab.get_by_role("link", name="Regenerate").click()
    tab.get_by_text("All settings").click()
    tab.once("dialog", lambda dialog: dialog.accept())
    tab.locator("#toml").fill('name = "two"\noffset_fraction = 0.02')
    tab.get_by_role("button", name="Preview changes").click()
    expect(tab.locator("#changes")).to_contain_text("4 specimens would change")
    with tab.expect_navigation():
        tab.get_by_role("button", name="Regenerate").click()
    expect(tab.locator("h1")).to_contain_text("current recipe two")
    tab.get_by_role("button", name="Publish").click()
    published = {row["specimen"]: row for row in pq.read_table(downloaded(tab, "results")).to_pylist()}
    assert published["B-2"]["yield_load_N"] == pytest.approx(offset_yield(KNEES["B-2"], 19.05, 0.02), rel=1e-3)
    assert "the gauge stuck" in published["A-1"]["overrides"]


def test_names_stay_text_in_a_plot_and_a_second_editor_is_told(tab, campaign, sqlite_lab):
    name = "<b>$x$</b>&lt;%{y}"
    sqlite_lab.ingest(campaign)
    sqlite_lab.edit("A-1", {"specimen": name})
    sqlite_lab.fit()
    tab.goto("/specimens?overlay=1")
    expect(tab.locator(".legendtext")).to_have_text([name])

    tab.set_viewport_size({"width": 390, "height": 844})
    tab.goto("/specimens/2?units=us")
    assert tab.locator(".nsewdrag").bounding_box()["width"] > 250
    tab.get_by_label(re.compile("^Diameter")).fill("0.625")
    with tab.expect_navigation():
        tab.get_by_role("button", name="Save fields").click()
    expect(tab.locator("#history")).to_contain_text("diameter_mm 12.7 → 15.875")
    tab.get_by_label("Trim to (in)").fill("0..0.25")
    tab.get_by_label("Reason", exact=True).fill("in inches")
    with tab.expect_navigation():
        tab.get_by_role("button", name="Save", exact=True).click()
    expect(tab.locator("#history")).to_contain_text("0..6.35")
    sqlite_lab.edit("A-2", {"diameter": 20})
    tab.get_by_label(re.compile("^Diameter")).fill("1")
    tab.get_by_role("button", name="Save fields").click()
    expect(tab.get_by_role("alert")).to_contain_text("tester changed this specimen")
    assert rows(sqlite_lab)["A-2"]["diameter_mm"] == 20
    assert "409" in tab.errors.pop()


class TestWithLogin:
    @pytest.fixture
    def app(self, sqlite_lab, settings):
        return create_app(sqlite_lab, replace(settings, login=True))

    def test_signing_in_and_out(self, tab, sqlite_lab):
        tab.goto("/upload")
        tab.get_by_label("Token").fill(sqlite_lab.service.tokens.create("visitor", may_write=False))
        with tab.expect_navigation():
            tab.keyboard.press("Enter")
        expect(tab.get_by_role("button", name="Choose files")).to_be_disabled()
        assert tab.evaluate("document.cookie") == ""
        tab.get_by_role("button", name="Sign out").click()
        expect(tab.get_by_label("Token")).to_be_visible()
        tab.errors[:] = [error for error in tab.errors if "401" not in error]
