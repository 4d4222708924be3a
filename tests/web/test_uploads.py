import io
import json
import zipfile
from dataclasses import replace

import pytest
from starlette.testclient import TestClient

from jointlab.reading import Limits
from jointlab.web.app import create_app
from tests.campaign import KNEES, offset_yield, peak, rows, write_log
from tests.web.serving import API, files_of, finished

NO_UNITS = b"Weg,Kraft,Kraft 2\n0,0,0\n1,5,50\n2,8,80\n3,9,90\n"


def upload(client, files, status=200, **options):
    response = client.post(f"{API}/uploads", files=files, data=options)
    assert response.status_code == status, response.text
    return response.json()


def named(name, path):
    return [("files", (name, path.read_bytes() if hasattr(path, "read_bytes") else path))]


def waiting(tmp_path):
    return list(tmp_path.glob(".store.db-uploads/*"))


def test_an_upload_is_stored_and_fitted_with_no_further_step(client, campaign, sqlite_lab, tmp_path):
    report = upload(client, files_of(*campaign.iterdir()))
    items = {item["specimen"]: item for item in report["items"]}
    assert items.keys() == KNEES.keys()
    assert items["A-1"]["yield_load_N"] == pytest.approx(offset_yield(KNEES["A-1"], 12.7), rel=1e-3)
    assert (items["A-1"]["file"], items["A-1"]["campaign"], items["A-1"]["status"]) == ("A-1.csv", "uploads", "added")
    assert not any(row["stale"] for row in rows(sqlite_lab).values())
    assert {item["status"] for item in upload(client, files_of(*campaign.iterdir()))["items"]} == {"unchanged"}
    assert waiting(tmp_path) == []


def test_a_zip_with_fields_typed_once(client, campaign, sqlite_lab):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.write(campaign / "A-1.csv", "day 1/A-1.csv")
    report = upload(client, named("tests.zip", packed.getvalue()), campaign="glulam", set="diameter=0.5in")
    assert report["items"][0]["file"] == "tests.zip/day 1/A-1.csv"
    assert rows(sqlite_lab, "campaign=glulam")["A-1"]["diameter_mm"] == 12.7


@pytest.mark.parametrize("how", [{"data": {"dry_run": "true"}}, {"params": {"dry_run": "true"}}])
def test_a_dry_run_shows_the_reading_and_stores_nothing(client, campaign, sqlite_lab, tmp_path, how):
    files = files_of(campaign / "A-1.csv") + named("raw.csv", NO_UNITS)
    report = client.post(f"{API}/uploads", files=files, **how).json()
    (curve,) = report["logs"]["A-1.csv"]["curves"]
    assert (curve["load_unit"], max(curve["load_N"])) == ("N", pytest.approx(peak(KNEES["A-1"])))
    assert [column["name"] for column in report["logs"]["raw.csv"]["columns"]] == ["Weg", "Kraft", "Kraft 2"]
    assert (report["refused"], rows(sqlite_lab), waiting(tmp_path)) == (1, {}, [])


def test_a_draft_is_corrected_file_by_file(client, campaign, sqlite_lab, tmp_path):
    draft = client.post(f"{API}/drafts", files=files_of(campaign / "A-1.csv", campaign / "A-2.csv")).json()["id"]
    added = client.post(f"{API}/drafts/{draft}/files", files=named("day 2/raw.csv", NO_UNITS)).json()
    assert list(added["files"]) == ["A-1.csv", "A-2.csv", "day 2/raw.csv"]
    assert client.post(f"{API}/drafts/{draft}/preview").json()["refused"] == 1
    options = {
        "per_file": {"day 2/raw.csv": {"load": "3", "load_unit": "kN", "disp_unit": "mm"}},
        "leave_out": ["A-2.csv"],
    }
    assert finished(client, client.post(f"{API}/drafts/{draft}/store", json=options))["outcome"]["refused"] == 0
    peaks = {name: row["peak_load_N"] for name, row in rows(sqlite_lab).items()}
    assert peaks == pytest.approx({"A-1": peak(KNEES["A-1"]), "raw": 90_000})


def test_a_bad_file_does_not_stop_the_others_and_no_message_names_the_server_s_folders(client, campaign, tmp_path):
    bad = named("raw.csv", NO_UNITS) + named("broken.zip", b"PK no") + named("photo.jpg", b"x")
    report = upload(client, files_of(campaign / "A-1.csv") + bad)
    assert {item["file"]: item["status"] for item in report["items"]} == {
        "A-1.csv": "added",
        "raw.csv": "refused",
        "broken.zip": "refused",
    }
    nothing = upload(client, bad, 422), upload(client, named("photo.jpg", b"x"), 422)
    assert all(one["cause"] and one["remedy"] for one in nothing)
    assert tmp_path.name not in json.dumps([report, nothing, client.get(f"{API}/jobs/1").json()])


def test_a_name_never_leads_out_of_the_draft(client, campaign, tmp_path):
    for name in ["../../x.csv", "/x.csv", "..\\..\\x.csv", "C:\\logs\\x.csv", "a/../../../x.csv"]:
        draft = client.post(f"{API}/drafts", files=named(name, campaign / "A-1.csv")).json()["id"]
        (kept,) = tmp_path.rglob("x.csv")
        assert kept.is_relative_to(tmp_path / ".store.db-uploads" / draft / "files")
        assert client.delete(f"{API}/drafts/{draft}").status_code == 204
        assert waiting(tmp_path) == []


def test_two_different_files_of_one_name_are_refused_and_not_merged(client, campaign, sqlite_lab):
    clash = named("1.csv", campaign / "A-1.csv") + named("1.csv", campaign / "A-2.csv")
    assert upload(client, clash, 422)["place"] == "1.csv"
    upload(client, named("a/1.csv", campaign / "A-1.csv") + named("b/1.csv", campaign / "A-2.csv"))
    assert rows(sqlite_lab).keys() == {"a-1", "b-1"}


def test_more_than_a_thousand_files_go_in_one_request(client):
    files = [("files", (f"{number}.csv", b"x")) for number in range(1100)]
    assert len(client.post(f"{API}/drafts", files=files).json()["files"]) == 1100


@pytest.mark.parametrize(
    "limits", [Limits(max_file_bytes=2000), Limits(max_unpacked_bytes=15_000), Limits(max_members=2)]
)
def test_past_the_reader_s_limits_is_413_and_leaves_nothing(sqlite_lab, settings, campaign, tmp_path, limits):
    with TestClient(create_app(sqlite_lab, replace(settings, limits=limits)), base_url="http://localhost") as client:
        assert "JOINTLAB_MAX" in upload(client, files_of(*campaign.iterdir()), 413)["remedy"]
    assert (rows(sqlite_lab), waiting(tmp_path)) == ({}, [])


def test_a_wrong_option_stores_nothing(client, campaign, sqlite_lab, tmp_path):
    for options in [
        {"diamter": "12"},
        {"load_unit": "mm"},
        {"fields": "{"},
        {"set": "diameter"},
        {"dry_run": "perhaps"},
    ]:
        assert upload(client, files_of(campaign / "A-1.csv"), 422, **options)["remedy"]
        assert (rows(sqlite_lab), waiting(tmp_path)) == ({}, [])


def test_a_body_that_breaks_off_stores_nothing(client, campaign, sqlite_lab):
    part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="A-1.csv"\r\n\r\n'
    for body in (part + (campaign / "A-1.csv").read_bytes()[:3000], b"no multipart", b""):
        headers = {"content-type": "multipart/form-data; boundary=b"}
        assert client.post(f"{API}/uploads", content=body, headers=headers).status_code == 422
    assert rows(sqlite_lab) == {}


def test_an_earlier_sheet_gives_its_reading_options_but_does_not_undo_an_edit(client, sqlite_lab):
    upload(
        client, named("specimens.csv", b"specimen,diameter [mm],load_unit,disp_unit\nraw,12,kN,mm\n"), campaign="oak"
    )
    sqlite_lab.edit("raw", {"diameter": 16})
    assert "oak" in " ".join(upload(client, named("raw.csv", NO_UNITS))["warnings"])
    (row,) = rows(sqlite_lab).values()
    assert (row["campaign"], row["diameter_mm"], row["peak_load_N"]) == ("oak", 16, 9000)


def test_a_finished_campaign_s_sheet_is_not_lent_to_a_log_of_the_same_name(client, campaign, sqlite_lab, tmp_path):
    upload(client, files_of(*campaign.iterdir()), campaign="oak")
    upload(client, files_of(write_log(tmp_path / "A-1.csv", 7000.0)))
    assert rows(sqlite_lab, "campaign=uploads")["A-1"]["diameter_mm"] is None


def test_a_sheet_for_logs_in_another_campaign_asks_which(client, campaign):
    upload(client, files_of(campaign / "A-1.csv"), campaign="oak")
    assert '"oak"' in upload(client, files_of(campaign / "specimens.csv"), 422)["remedy"]
