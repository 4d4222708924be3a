import pytest

from tests.analyses.fatigue.cases import add_paths, pairs, write_paths, write_sheet
from tests.web.serving import API

PAGES = ["/fatigue", "/fatigue/categories", "/fatigue/shift", "/fatigue/bolt-checks"]
SHIFT = "open_hole=open&bolted=bolted&nominal=29.1ksi"


@pytest.fixture
def stored(sqlite_lab, tmp_path):
    rows = [(*life, "<b>splice</b>", "S355", 20) for life in pairs()]
    header = "stress range [MPa],cycles,configuration,material,diameter [mm]"
    sqlite_lab.ingest(write_sheet(tmp_path / "steel" / "lives.csv", header, rows))
    add_paths(sqlite_lab, tmp_path)


def items(client, path):
    return client.get(API + path).raise_for_status().json()["items"]


def test_the_api(client, stored):
    assert items(client, "/fatigue?slope=3")[0]["intercept"] == pytest.approx(12)
    assert items(client, "/fatigue?slope=3,0") == items(client, "/fatigue?slope=3")
    assert len(items(client, "/fatigue/specimens?filter=stress_range=100")) == 2
    assert round(items(client, "/fatigue/categories?names=D&stress_range=29.1ksi")[0]["life"]) == 89_278
    assert items(client, f"/fatigue/shift?{SHIFT}&units=us")[0]["shifted_stress_psi"] == pytest.approx(48_800)
    assert items(client, "/fatigue/bolt-checks?grade=A325")[0]["min_pretension_N"] == 142_000
    for figure in ("/fatigue/figure?code=en", f"/fatigue/shift/figure?{SHIFT}"):
        assert client.get(API + figure).content.startswith(b"\x89PNG")


def test_a_wrong_request_gets_a_remedy(client, stored):
    for path in (
        *(f"/fatigue?{query}" for query in ("slope=nan", "slope=0", "survival=2", "by=nothing", "filter=x")),
        "/fatigue/figure?filter=cycles=1",
        *(f"/fatigue/categories?{query}" for query in ("names=Z", "cycles=x", "cycles=0", "stress_range=1e300")),
        *(f"/fatigue/shift?{SHIFT}&{query}" for query in ("at=-1", "at=1m", "bolted=open", "bolted=nobody")),
        "/stress-paths/1/original",
    ):
        answer = client.get(API + path)
        assert answer.status_code in (404, 422), path
        assert answer.json()["remedy"], path


def test_a_path_goes_in_and_comes_back(client, tmp_path):
    data = write_paths(tmp_path)[0].read_bytes()
    address = f"{API}/stress-paths?specimen=open&campaign=models"
    assert client.post(address, files={"file": ("a.csv", b"0,1\n1,2\n")}).status_code == 422
    assert client.post(address, files={"file": ("a.csv", data)}, data={"stress_unit": "MPa"}).status_code == 422
    assert "17 points" in client.post(address, files={"file": ("a.csv", data)}).json()["message"]
    (row,) = items(client, "/stress-paths")
    assert client.get(f"{API}/stress-paths/{row['id']}/original").content == data


def test_pages_of_an_empty_store(client):
    for path in PAGES:
        assert "S–N lines" in client.get(path).raise_for_status().text


def test_pages_keep_text_as_text(client, stored):
    for path in (*PAGES, "/fatigue?by=configuration,diameter", f"/fatigue/shift?{SHIFT}"):
        assert "<b>" not in client.get(path + ("&" if "?" in path else "?") + "units=us").raise_for_status().text


def test_storing_paths_and_shifting_in_the_browser(tab, tmp_path):
    tab.goto("/fatigue/shift")
    for path in write_paths(tmp_path):
        tab.fill("[name=specimen]", path.stem)
        tab.set_input_files("[name=file]", path)
        tab.click("text=Store")
        tab.wait_for_selector(f"text={path.stem}: stress path added")
    tab.select_option("[name=open_hole]", "models/open")
    tab.select_option("[name=bolted]", "models/bolted")
    tab.fill("[name=nominal]", "29.1 ksi")
    tab.click("button.primary")
    tab.wait_for_selector("text=Category B'")
    assert "finite life only" in tab.inner_text("main")


def test_a_group_of_several_configurations_links_to_none(client, sqlite_lab, tmp_path):
    rows = "".join(
        f"{name}{load},{name}-{load},{load},{2e12 / load**3:.0f},{ratio}\n"
        for name, ratio in (("a", 0), ("b", 0.5))
        for load in (100, 150, 200)
    )
    sheet = tmp_path / "levels.csv"
    sheet.write_text("specimen,configuration,stress_range [MPa],cycles,stress_ratio\n" + rows)
    sqlite_lab.ingest([], sheet=[sheet], campaign="levels")
    page = client.get("/fatigue?filter=campaign=levels").text
    assert "a-100, a-150, a-200" in page and "/configuration?" not in page
