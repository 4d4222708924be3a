import io

import pyarrow.parquet as pq
import pytest

from tests.campaign import KNEES, offset_yield, rows
from tests.web.serving import API, files_of, finished

TWO_PERCENT = {"recipe_toml": 'name = "two"\noffset_fraction = 0.02'}


@pytest.fixture
def uploaded(client, campaign):
    client.post(f"{API}/uploads", files=files_of(*campaign.iterdir())).raise_for_status()


def published(client, version="latest"):
    table = pq.read_table(io.BytesIO(client.get(f"{API}/datasets/{version}/results.parquet").content))
    return {row["specimen"]: row["yield_load_N"] for row in table.to_pylist()}


def test_preview_regenerate_publish_and_download(client, uploaded, sqlite_lab, tmp_path):
    first = finished(client, client.post(f"{API}/datasets"))
    preview = finished(client, client.post(f"{API}/fits", json=TWO_PERCENT | {"dry_run": True}))["outcome"]
    (change,) = (one for one in preview["changes"] if (one["specimen"], one["result"]) == ("A-1", "yield_load_N"))
    five, two = (pytest.approx(offset_yield(KNEES["A-1"], 12.7, share), rel=1e-3) for share in (0.05, 0.02))
    assert (change["before"], change["after"], rows(sqlite_lab)["A-1"]["yield_load_N"]) == (five, two, five)

    fit = finished(client, client.post(f"{API}/fits", json=TWO_PERCENT))
    assert (fit["status"], fit["done"], fit["total"], sqlite_lab.recipe().name) == ("done", 4, 4, "two")
    assert finished(client, client.post(f"{API}/datasets", json={}))["outcome"]["version"] == "v0002"
    assert finished(client, client.post(f"{API}/datasets", json={}))["outcome"]["new"] is False
    assert (published(client)["A-1"], published(client, "v0001")["A-1"]) == (two, five)
    listed = client.get(f"{API}/datasets").json()["items"]
    assert [(one["version"], one["latest"], one["specimens"]) for one in listed] == [
        ("v0002", True, 4),
        ("v0001", False, 4),
    ]
    assert tmp_path.name not in str([first, listed, client.get(f"{API}/jobs").json()])


def test_only_published_files_are_given_out(client, uploaded, settings):
    finished(client, client.post(f"{API}/datasets"))
    (settings.out / "v0001" / "private.txt").write_text("x")
    for path in (
        "v0001/private.txt",
        "%2e%2e/store.db",
        "latest/..%2f..%2fstore.db",
        "v0002/results.parquet",
        "%00/%00",
    ):
        assert client.get(f"{API}/datasets/{path}").status_code == 404


def test_a_wrong_request_is_refused_before_it_is_a_job(client):
    for body in [
        {"filters": ["diamter=3"]},
        {"recipe": "none"},
        {"recipe_toml": "offset_fraction = 5"},
        {"recipe_toml": "a = " + "[" * 5000},
        {"recipe_toml": "offset_fraction = " + "9" * 5000},
        {"recipe_toml": "offset_fraction = " + "9" * 400},
        {"recipe_toml": "method = []"},
        {"forse": True},
    ]:
        assert client.post(f"{API}/fits", json=body).status_code == 422
        assert client.get(f"{API}/jobs").json()["items"] == []


def test_an_option_in_the_url_is_refused_and_not_ignored(client):
    for path in ("/fits?dry_run=true", "/fits?filter=diameter=12.7", "/datasets?recipe=en-12512"):
        assert client.post(API + path).status_code == 422
    assert client.get(f"{API}/jobs").json()["items"] == []


def test_a_job_that_fails_says_why_without_naming_the_server_s_folders(client, campaign, settings, tmp_path):
    assert "no specimen" in finished(client, client.post(f"{API}/datasets"))["error"]
    client.post(f"{API}/uploads", files=files_of(campaign / "A-1.csv"))
    (settings.out / "latest").mkdir()
    job = finished(client, client.post(f"{API}/datasets"))
    assert (job["status"], "in the way" in job["error"], tmp_path.name in str(job)) == ("failed", True, False)
