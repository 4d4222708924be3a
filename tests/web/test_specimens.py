import csv
import io
import json
from itertools import product

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from jointlab.fields import SETTABLE
from jointlab.reading.sheets import parse_assignments
from jointlab.tables.table import Column
from jointlab.units import UNIT_SYSTEMS
from jointlab.web.pages.forms import field_input
from tests.campaign import HARDENING, KNEES, STIFFNESS, offset_yield
from tests.web.serving import API, files_of

SPECIMENS = f"{API}/specimens"


@pytest.fixture(autouse=True)
def _fitted(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()


def test_items_are_the_rows_of_the_command_line(client, cli, sqlite_lab):
    sqlite_lab.edit("A-1", {"tested_on": "2024-03-25"})
    answer = client.get(SPECIMENS, params={"filter": ["diameter=0.5in", "e_over_d=3.."]}).json()
    printed = cli("query diameter=0.5in e_over_d=3.. --format json --db", sqlite_lab.location).stdout
    assert (answer["items"], answer["total"]) == (json.loads(printed), 2)


def test_sorting_paging_columns_and_units(client):
    answer = client.get(f"{SPECIMENS}?sort=-peak_load&limit=1&offset=1&columns=specimen,diameter&units=us").json()
    assert (answer["items"], answer["total"]) == ([{"specimen": "B-1", "diameter_in": 0.75}], 4)


def test_the_values_that_exist_are_offered(client):
    items = client.get(f"{API}/values?field=operator&filter=configuration=A").json()["items"]
    assert items == [{"value": "day shift", "specimens": 1}, {"value": "night shift", "specimens": 1}]
    for item in client.get(f"{API}/values?field=diameter_in&units=us").json()["items"]:
        assert client.get(SPECIMENS, params={"filter": f"diameter_in={item['value']}"}).json()["total"] == 2


def test_a_refusal_has_a_cause_and_a_remedy(client):
    for path, status in (
        ("/specimens?filter=diamter=3", 422),
        ("/specimens?limit=-1", 422),
        ("/specimens?filter=id=" + "1," * 2000, 422),
        ("/specimens/99", 404),
        ("/specimens/" + "9" * 30, 422),
        ("/specimens/1/curve?window=9kN..2kN", 422),
        ("/jobs/99", 404),
        ("/datasets/latest/results.parquet", 404),
        ("/nowhere", 404),
        ("/uploads", 405),
    ):
        response = client.get(API + path)
        assert response.status_code == status, path
        assert response.json()["cause"] and response.json()["remedy"]


def test_a_filter_in_the_wrong_place_is_refused_on_every_route_that_filters(client):
    paths = client.get(f"{API}/openapi.json").json()["paths"]
    taken = {
        path: {one["name"] for one in methods.get("get", {}).get("parameters", ())} for path, methods in paths.items()
    }
    filtering = [path.replace("{id}", "1") for path, names in taken.items() if "filter" in names]
    assert {SPECIMENS, f"{API}/summary", f"{API}/report"} <= set(filtering)
    for path in filtering:
        assert client.get(f"{path}?diameter=12.7").json()["place"] == "diameter", path
    assert client.get(f"{SPECIMENS}?operator=night").status_code == 422
    assert "recipie is not a parameter" in client.get(f"{SPECIMENS}?recipie=en-12512").json()["warnings"][0]


def test_a_recipe_is_never_a_path(client, tmp_path):
    (recipe := tmp_path / "own.toml").write_text("offset_fraction = 0.02")
    for path in ("/specimens", "/specimens/1", "/specimens/1/curve", "/specimens/1/figure", "/summary", "/curves"):
        assert client.get(API + path, params={"recipe": str(recipe)}).status_code == 422
    for path in ("/fits", "/datasets"):
        assert client.post(API + path, json={"recipe": str(recipe)}).status_code == 422
    assert client.post(f"{API}/datasets", json={"out": str(tmp_path)}).status_code == 422


def test_text_stays_text_in_downloads(client, sqlite_lab):
    sqlite_lab.edit("A-1", {"notes": "=SUM(A1)", "specimen": '../"ü"\r\nSet-Cookie: x'})

    def download(format):
        return client.get(f"{SPECIMENS}?format={format}&columns=notes&filter=id=1").content

    assert list(csv.reader(io.StringIO(download("csv").decode())))[1] == ["'=SUM(A1)"]
    cell = openpyxl.load_workbook(io.BytesIO(download("xlsx"))).active["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")
    assert pq.read_table(io.BytesIO(download("parquet"))).to_pylist() == [{"notes": "=SUM(A1)"}]
    figure = client.get(f"{SPECIMENS}/1/figure")
    assert figure.content.startswith(b"\x89PNG")
    assert not set(figure.headers["content-disposition"]) & set("/\r\n")


def test_a_trial_moves_the_yield_and_stores_nothing_until_it_is_saved(client):
    before = client.get(f"{SPECIMENS}/1").json()
    curve = client.get(f"{SPECIMENS}/1/curve").json()
    assert curve["results"]["yield_load_N"] == pytest.approx(offset_yield(KNEES["A-1"], 12.7), rel=1e-3)
    tried = client.get(f"{SPECIMENS}/1/curve?window=0.5..2mm").json()
    assert HARDENING < tried["results"]["stiffness_N_per_mm"] < 0.9 * STIFFNESS
    assert client.get(f"{SPECIMENS}/1").json() == before
    assert client.post(f"{SPECIMENS}/1/overrides", json={"window": "0.5..2mm", "reason": " "}).status_code == 422
    saved = client.post(f"{SPECIMENS}/1/overrides", json={"window": "0.5..2mm", "reason": "a toe"}).json()
    assert saved["row"]["yield_load_N"] == tried["results"]["yield_load_N"]
    by_load = client.get(f"{SPECIMENS}/1/curve?window=2..8kN").json()
    assert by_load["results"]["stiffness_N_per_mm"] == pytest.approx(STIFFNESS)
    assert client.delete(f"{SPECIMENS}/1/overrides/window").json()["row"] == before["row"]


def test_the_second_of_two_editors_is_told(client):
    seen = {"revision": client.get(f"{SPECIMENS}/1").json()["revision"]}
    first = client.patch(f"{SPECIMENS}/1", json={"fields": {"diameter": "16mm"}, **seen}).json()
    assert first["row"]["yield_load_N"] == pytest.approx(offset_yield(KNEES["A-1"], 16), rel=1e-3)
    assert client.patch(f"{SPECIMENS}/1", json={"fields": {"diameter": 20}, **seen}).status_code == 409
    assert client.post(f"{SPECIMENS}/1/overrides", json={"exclude": True, "reason": "x", **seen}).status_code == 409
    assert client.get(f"{SPECIMENS}/1").json()["row"] == first["row"]


def test_each_input_of_the_form_is_read_back_in_the_unit_that_it_shows():
    for field, units in product(SETTABLE.values(), UNIT_SYSTEMS):
        if field.type == "number" and field.dimension.unit:
            shown = field_input(Column.of(field), 50.0, units)
            assert parse_assignments({shown.name: shown.value}).fields == {field.name: pytest.approx(50.0)}


def test_the_original_comes_back_and_can_be_read_another_way(client, campaign):
    assert client.get(f"{SPECIMENS}/1/original").content == (campaign / "A-1.csv").read_bytes()
    assert client.get(f"{SPECIMENS}/1/original?sheet=true").content == (campaign / "specimens.csv").read_bytes()
    row = client.post(f"{SPECIMENS}/1/reread", json={"load_unit": "kN"}).json()["row"]
    assert row["stiffness_N_per_mm"] == pytest.approx(1000 * STIFFNESS)


def test_a_removed_specimen_comes_back(client):
    client.delete(f"{SPECIMENS}/2")
    assert [item["id"] for item in client.get(f"{SPECIMENS}?removed=true").json()["items"]] == [2]
    assert client.get(f"{SPECIMENS}/1/neighbours").json()["next"] == 3
    assert client.post(f"{SPECIMENS}/2/restore").json()["row"]["stale"] is False


def test_a_long_curve_is_thinned_with_its_peak_and_zooming_adds_detail(client, sqlite_lab, tmp_path):
    disp = np.linspace(0, 20, 200_001)
    load = 10_000 * np.tanh(disp) + 100 * np.sin(300 * disp)
    load[123_457] = 50_000
    pq.write_table(pa.table({"Displacement (mm)": disp, "Force (N)": load}), tmp_path / "long.parquet")
    sqlite_lab.ingest(tmp_path / "long.parquet", campaign="long")
    raw = client.get(f"{SPECIMENS}/5/curve").json()["raw"]
    assert (len(raw["load_N"]) <= 4000, max(raw["load_N"])) == (True, 50_000)
    close = np.array(client.get(f"{SPECIMENS}/5/curve?from_mm=5&to_mm=5.1").json()["raw"]["disp_mm"])
    assert ((close >= 5) & (close <= 5.1)).sum() == ((disp >= 5) & (disp <= 5.1)).sum()


def test_a_curve_that_cannot_be_reduced_is_explained_and_does_not_stop_an_overlay(client, monkeypatch):
    monkeypatch.setattr("jointlab.fitting.task.FitTask.reduce", lambda *_: 1 / 0)
    assert "cannot be reduced" in client.get(f"{SPECIMENS}/1/curve").json()["cause"]
    assert len(client.get(f"{API}/curves").json()["warnings"]) == 4


AWKWARD = ("\0", "\ud800", "1e999..1e9999mm", "1e-320..1e300mm", "9" * 5000, "{a}{a}", "nan")


def test_awkward_text_in_any_field_of_a_change_is_no_server_error(client, campaign):
    draft = client.post(f"{API}/drafts", files=files_of(campaign / "A-1.csv")).json()["id"]
    slots = {
        "POST /specimens/1/overrides": ("window", "trim", "slip", "tare", "load"),
        "POST /specimens/2/reread": ("load", "load_unit", "encoding"),
        f"POST /drafts/{draft}/preview": ("campaign", "pattern", "worksheet"),
    }
    for text in AWKWARD:
        bodies = [(route, {name: text}) for route, names in slots.items() for name in names]
        bodies += [("PATCH /specimens/3", {"fields": {name: text}}) for name in (text, "specimen", "diameter", "own")]
        for route, body in bodies:
            method, path = route.split()
            content = json.dumps(body | ({"reason": "x"} if "overrides" in path else {}))
            response = client.request(method, API + path, content=content, headers={"content-type": "application/json"})
            assert response.status_code in (200, 422), (route, str(body)[:80])
    for number in (1, 2, 3):
        assert (
            client.get(f"/specimens/{number}").status_code
            == client.get(f"{SPECIMENS}/{number}/curve").status_code
            == 200
        )
