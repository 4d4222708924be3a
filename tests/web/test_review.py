"""Photos, upload-only tokens and the review routes, over HTTP."""

import io
from dataclasses import replace

import pytest
from PIL import Image
from starlette.testclient import TestClient

from jointlab import InputError, Lab
from jointlab.web.app import create_app
from jointlab.workflows.review import photos
from tests.campaign import rows, write_log

API = "/api/v1"


def image(format="JPEG", size=(40, 30)):
    Image.new("RGB", size, "brown").save(buffer := io.BytesIO(), format)
    return buffer.getvalue()


@pytest.fixture
def fitted(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    return sqlite_lab


def test_a_photo_is_kept_byte_for_byte_through_a_backup(lab, campaign, tmp_path):
    lab.ingest(campaign)
    (path := tmp_path / "failure.jpg").write_bytes(image())
    assert lab.attach("A-1", path, ("../notes.pdf", b"%PDF-1.4 generated")) == ["failure.jpg", "notes.pdf"]
    assert lab.attach("A-1", path) == []
    lab.backup(tmp_path / "backup.db")
    with Lab(tmp_path / "restored.db") as restored:
        restored.restore(tmp_path / "backup.db")
        assert restored.photo("A-1", "failure.jpg").data == path.read_bytes()
        restored.detach("A-1", "failure.jpg")
        assert [photo.name for photo in restored.show("A-1").photos] == ["notes.pdf"]


def test_the_report_shows_photos_and_names_the_rest(fitted):
    fitted.attach("A-1", ("scan.tif", image("TIFF")), ("cut.jpg", image()[:30]), ("notes.pdf", b"%PDF-1.4"))
    html = fitted.report(curves="none")
    assert html.count("data:image/jpeg") == 1 and "not shown here: cut.jpg (A-1), notes.pdf (A-1)" in html


def test_what_is_no_photo_or_too_large_is_refused_with_the_rest(fitted, monkeypatch):
    with pytest.raises(InputError, match=r"drawing\.jpg: this is not a photo"):
        fitted.attach("A-1", ("good.jpg", image()), ("drawing.jpg", b"<svg><script/></svg>"))
    monkeypatch.setattr(photos, "MAX_PHOTO_BYTES", 100)
    with pytest.raises(InputError, match="at most"):
        fitted.attach("A-1", ("large.jpg", image()))
    assert fitted.show("A-1").photos == []


def test_a_photo_is_never_served_as_active_content(client, fitted):
    sent = {
        "page.html": image("GIF") + b"<script></script>",
        "notes.pdf": b"%PDF-1.4",
        "wide.png": image("PNG", (2400, 60)),
    }
    answer = client.post(f"{API}/specimens/1/photos", files=[("files", item) for item in sent.items()])
    assert sorted(photo["name"] for photo in answer.json()["photos"]) == sorted(sent)
    served = {name: client.get(f"{API}/specimens/1/photos/{name}") for name in sent}
    assert {name: one.content for name, one in served.items()} == sent
    assert [one.headers["content-type"] for one in served.values()] == [
        "image/gif",
        "application/octet-stream",
        "image/png",
    ]
    assert served["notes.pdf"].headers["content-disposition"].startswith("attachment")
    assert all("sandbox" in one.headers["content-security-policy"] for one in served.values())
    assert Image.open(io.BytesIO(client.get(f"{API}/specimens/1/photos/wide.png?preview=true").content)).size == (
        1200,
        30,
    )
    assert client.get(f"{API}/specimens/2/photos/wide.png").status_code == 404


def test_a_result_that_changed_meanwhile_is_not_accepted(client, fitted):
    seen = client.get(f"{API}/specimens/1").json()["result_id"]
    fitted.fit(recipe="en-12512")
    assert client.post(f"{API}/specimens/1/acceptance", json={"result_id": seen}).status_code == 409
    assert client.post(f"{API}/batch/accept", json={"ids": [2, 1], "result_ids": {1: seen}}).status_code == 409
    assert rows(fitted, "accepted=true") == {}
    assert client.post(f"{API}/specimens/1/acceptance").json()["row"]["accepted"]
    impact = client.post(f"{API}/fits/impact", json={"recipe": "astm-d5652"}).json()
    assert (impact["results"], impact["acceptances"]) == (4, 1)
    assert not client.delete(f"{API}/specimens/1/acceptance").json()["row"]["accepted"]


def test_the_queue_has_the_worst_first(client, fitted):
    client.post(f"{API}/batch/edit", json={"ids": [1], "fields": {"diameter": 0.3}})  # unusual
    client.post(f"{API}/batch/edit", json={"filters": ["specimen=B-1"], "fields": {"diameter": 0.3}})
    fitted.override("B-1", window="21kN..24kN", reason="on the second branch, which no offset line meets")
    assert client.get(f"{API}/review-queue").json()["ids"] == [3, 1]
    assert "1 of 2" in client.get("/review/start").text


def test_an_upload_token_adds_tests_and_changes_nothing(fitted, settings, campaign):
    secret = fitted.service.tokens.create("bench", may_write=False, may_upload=True)
    app = create_app(fitted, replace(settings, login=True))
    before = rows(fitted)

    def upload(name, data, **options):
        return client.post(f"{API}/uploads", files={"files": (name, data)}, data={"campaign": "timber", **options})

    with TestClient(app, base_url="http://localhost", headers={"authorization": f"Bearer {secret}"}) as client:
        log = write_log(campaign / "new.csv", 15_000).read_bytes()
        assert upload("C-1.csv", log, set="diameter=12").json()["items"][0]["status"] == "added"
        assert client.post(f"{API}/specimens/1/photos", files={"files": ("a.jpg", image())}).status_code == 200
        assert upload("A-1.csv", log, replace="true").status_code == 403
        assert "may only add" in upload("specimens.csv", b"specimen,diameter [mm]\nA-1,20\n").json()["cause"]
        for path in ("fits", "datasets", "batch/edit", "specimens/1/acceptance", "specimens/1/overrides"):
            assert client.post(f"{API}/{path}").status_code == 403
        assert client.delete(f"{API}/specimens/1/photos/a.jpg").status_code == 403
    assert rows(fitted, "specimen!=C-1") == before
