"""Reviewing in Chromium, from upload to an empty queue."""

import gzip
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from jointlab import Lab
from tests.campaign import KNEES, offset_yield, rows, write_log
from tests.store.test_formats import KEPT
from tests.web.test_browser import YIELD, downloaded
from tests.web.test_review import image

YIELD_DISP = "[data-result=yield_disp_mm] span:last-child"
STIFFNESS = "[data-result=stiffness_N_per_mm] span:last-child"


@pytest.fixture
def fitted(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    return sqlite_lab


def test_the_screw_tests_go_from_upload_to_an_empty_queue_with_a_key_each(tab, sqlite_lab, shared_data):
    tab.goto("/upload")
    tab.set_input_files("#folder", shared_data / "screws" / "logs")
    expect(tab.locator("#state")).to_contain_text("115 specimens ready")
    expect(tab.get_by_label("Campaign")).to_have_value("logs")
    tab.get_by_role("button", name="Store and fit").click()
    expect(start := tab.get_by_role("link", name=re.compile(r"Review \d+ specimens"))).to_be_visible()
    queued = rows(sqlite_lab, "needs_review=true")
    start.click()
    seen = []
    for place in range(1, len(queued) + 1):
        expect(tab.locator("#place")).to_have_text(f"{place} of {len(queued)}")
        expect(tab.locator("#accept")).to_be_enabled()
        seen.append(tab.title().split()[0])
        tab.keyboard.press("a")
    expect(tab.locator("#tally")).to_contain_text(f"{len(queued)} accepted · the queue is empty")
    assert sorted(seen) == sorted(queued) == sorted(rows(sqlite_lab, "accepted_by=tester"))
    has_yield = [queued[name]["yield_load_N"] is not None for name in seen]
    assert has_yield == sorted(has_yield)

    # A step and a step back is no change, and a step alone is a small one.
    tab.goto("/specimen?name=tao-4343-08-M3")
    expect(tab.locator(".legendtext").filter(has_text="Replicates")).to_be_visible()
    expect(tab.locator("#origin")).to_contain_text(f"is {tab.locator(YIELD_DISP).inner_text()} mm from it")
    saved = rows(sqlite_lab, "specimen=tao-4343-08-M3")["tao-4343-08-M3"]["stiffness_N_per_mm"]
    for handle in tab.get_by_role("slider").all():
        handle.press("ArrowRight")
        expect(tab.locator("#unsaved")).to_be_visible()
        assert float(tab.locator(STIFFNESS).inner_text()) == pytest.approx(saved, rel=0.05)
        handle.press("ArrowLeft")
        expect(tab.locator("#unsaved")).to_be_hidden()
        expect(tab.locator(STIFFNESS)).to_have_text(f"{saved:.0f}")


def test_a_trial_is_kept_until_saved_and_then_shows_in_the_table(tab, fitted):
    fitted.edit_many("A-1", "B-1", fields={"diameter": 0.3})
    fitted.fit()
    tab.goto("/review/start")
    first = tab.title().split()[0]
    tab.get_by_role("slider", name="End of the linear window").press("ArrowLeft")
    for key in "nra":
        tab.keyboard.press(key)
        expect(tab.get_by_role("alert")).to_contain_text("The trial is not saved")
    tab.get_by_label("Reason", exact=True).fill("a toe")
    tab.get_by_role("button", name="Save and accept").click()
    expect(tab.locator("#place")).to_have_text("2 of 2")

    expect(tab.locator("#accept")).to_be_enabled()
    tab.set_input_files("#photo-files", {"name": "split.jpg", "mimeType": "image/jpeg", "buffer": image()})
    expect(tab.get_by_alt_text("split.jpg")).to_have_js_property("naturalWidth", 40)
    expect(tab.locator("#accept")).to_be_enabled()
    tab.keyboard.press("x")
    tab.keyboard.type("a split\n")
    expect(tab.locator("#tally")).to_contain_text("1 accepted · 1 left out · the queue is empty")

    tab.goto(f"/specimens?filter=specimen={first}")
    expect(tab.locator("td.flags")).to_contain_text(re.compile("accepted.*manual window", re.DOTALL))


def test_a_configuration_is_accepted_from_its_thumbnails_and_regenerate_says_so(tab, fitted):
    tab.goto("/review")
    expect(tab.locator(".thumbnail circle")).to_have_count(4)
    tab.get_by_role("checkbox", name="A-2").uncheck()
    for name, count in (("A", 1), ("B", 2)):
        tab.get_by_role("region", name=name, exact=True).get_by_role("button", name=f"Accept {count}").click()
    expect(tab.locator("#tally")).to_contain_text("3 accepted")
    assert list(rows(fitted, "accepted=true")) == ["A-1", "B-1", "B-2"]

    tab.goto("/regenerate")
    expect(tab.locator("#offset")).to_have_value("5")
    tab.locator("#campaign").select_option("timber")
    tab.locator("#offset").fill("2")
    asked = []
    tab.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
    with tab.expect_navigation():
        tab.get_by_role("button", name="Regenerate").click()
    assert "touches 4 results and 3 acceptances" in asked[0] and fitted.recipe().offset_fraction == 0.05
    tab.goto("/specimens/1")
    expect(tab.locator("#acceptance")).to_contain_text("has lapsed: the recipe changed")
    expect(tab.locator("#method")).to_contain_text("2% diameter offset")
    expect(tab.locator(YIELD)).to_have_text(f"{offset_yield(KNEES['A-1'], 12.7, 0.02):.0f}")


def test_twenty_specimens_get_a_field_in_one_action(tab, sqlite_lab, tmp_path):
    sqlite_lab.ingest([write_log(tmp_path / "logs" / f"C-{number}.csv", 9000 + number) for number in range(21)])
    sqlite_lab.fit()
    tab.goto("/review")
    expect(tab.locator("#no-diameter")).to_contain_text("21 logs have no diameter")
    with tab.expect_navigation():
        tab.get_by_role("link", name="tick them in the table").click()
    tab.get_by_label("Overlay all").check()
    tab.get_by_label("Overlay C-0", exact=True).uncheck()
    tab.get_by_label("Set it to").fill("0.5 in")
    tab.get_by_role("button", name="Set", exact=True).click()
    expect(tab.locator("#messages")).to_contain_text("20 specimens edited")
    assert len(rows(sqlite_lab, "diameter=12.7", "yield_load=*", "stale=false")) == 20

    tab.goto("/specimens?filter=specimen=C-1")
    tab.get_by_label("Field", exact=True).select_option("specimen")
    with tab.expect_navigation():
        tab.get_by_label("Value").press_sequentially("C-2\n")
    expect(tab.locator("#rows tbody tr")).to_have_count(2)


def test_an_export_goes_through_excel_and_back(tab, fitted, tmp_path):
    before = rows(fitted)
    tab.goto("/specimens?units=us")
    (path := tmp_path / "specimens (1).xlsx").write_bytes(downloaded(tab, "Excel").read_bytes())
    sheet = (book := openpyxl.load_workbook(path)).active
    sheet.cell(3, [cell.value for cell in sheet[1]].index("failure_mode") + 1, "bearing")
    book.save(path)

    tab.goto("/upload")
    tab.set_input_files("#files", path)
    expect(tab.locator("#state")).to_contain_text("1 specimen ready")
    expect(tab.locator("#logs")).to_contain_text("A-2: failure_mode empty → bearing")
    tab.get_by_role("button", name="Store and fit").click()
    expect(tab.locator("#after")).to_contain_text("1 updated")
    assert rows(fitted) == before | {"A-2": before["A-2"] | {"failure_mode": "bearing", "failure_modes": ["bearing"]}}


def test_columns_without_a_header_are_offered_by_their_values(tab):
    text = "".join(f"{step / 10},{100 * step}\n" for step in range(30))
    tab.goto("/upload")
    tab.set_input_files("#files", {"name": "bare.csv", "mimeType": "text/csv", "buffer": text.encode()})
    expect(tab.get_by_label("Load column of bare.csv")).to_contain_text("2: 0, 100, 200 … (0 to 2900)")


class TestFormat0001:
    @pytest.fixture
    def sqlite_lab(self, tmp_path):
        (old := tmp_path / "old.db").write_bytes(gzip.decompress((KEPT / "0001.db.gz").read_bytes()))
        with Lab(old, author="tester") as lab:
            yield lab

    def test_it_opens_whole_and_can_be_signed_off(self, tab, sqlite_lab):
        recorded = json.loads((KEPT / "0001.json").read_text())
        assert [(row["name"], row["access"]) for row in sqlite_lab.service.tokens.table().rows] == [("bench", "write")]
        tab.goto("/specimens")
        expect(tab.locator("#rows tbody tr")).to_have_count(len(recorded) - 1)  # one is removed
        tab.goto("/specimen?name=A-2")
        expect(tab.locator(YIELD)).to_have_text(f"{recorded['A-2']['yield_load_N']:.0f}")
        expect(tab.locator("#history tr")).to_have_count(len(recorded["A-2"]["history"]))
        # Its results are an earlier algorithm's, and the plot is not.
        expect(tab.locator("#accept")).to_have_count(0)
        sqlite_lab.fit()
        tab.reload()
        tab.locator("#accept").click()
        expect(tab.locator("#acceptance")).to_contain_text("Accepted by tester")
