import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import frictionless
import pandas as pd
import pytest
import yaml
from markdown_it import MarkdownIt
from PIL import Image

from jointlab import Lab, Recipe, UsageError
from tests.analyses.fatigue.cases import add_paths
from tests.campaign import offset_yield, rows, statuses, write_campaign

CITED = {
    "title": 'Joints: "A" & <b>B</b> #1\nlicense: MIT',
    "creators": ["Family, Given; A lab; 0000-0002-1825-0097", "- Timber [lab]"],
    "license": "cc by 4.0",
}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A store with one of everything that a deposit carries, and its deposit."""
    folder = tmp_path_factory.mktemp("source")
    logs = write_campaign(folder / "timber")
    lines = "".join(f"{at / 10},{at / 9},{min(at, 30) * 500 + at * 9}\n" for at in range(120))
    (folder / "two.csv").write_text("LVDT 1 (mm),LVDT 2 (mm),Load (N)\n" + lines)
    (folder / "told.csv").write_text("specimen,peak load [kN],cast on\nR-1,12,2024-03-01\n")
    Image.new("RGB", (4, 4)).save(folder / "crack.png")
    with Lab(folder / "store.db", author="first") as lab:
        lab.ingest(logs, fields={"tested_on": "2024-03-01", "notes": "=1+1 | Käse"})
        lab.ingest(folder / "two.csv", campaign="steel", disp="LVDT 1", fields={"diameter": 12})
        lab.ingest(sheet=folder / "told.csv", campaign="told")
        add_paths(lab, folder)
        lab.fit(recipe=Recipe(name="two", offset_fraction=0.02))
        lab.fit(recipe="en-12512", campaign="steel")
        lab.edit("A-2", {"diameter": 13})
        lab.override("A-1", window="2kN..9kN", reason="a *toe*; really")
        lab.override("B-2", exclude=True, reason="split")
        lab.override("two", disp="LVDT 2", reason="the first slipped")
        lab.fit()
        for name in ("A-1", "R-1"):
            lab.accept(name, reason="looked at")
        lab.attach("B-1", folder / "crack.png")
        lab.export(folder / "joints.zip", **CITED)
        yield lab, folder / "joints.zip"


def results(lab, *without):
    return lab.query().drop(columns=list(without))


def altered(deposit, target, name, change, rehash=True):
    with zipfile.ZipFile(deposit) as archive:
        files = {one: archive.read(one) for one in archive.namelist()}
    old, files[name] = files[name], change(files[name])
    assert old != files[name]
    if rehash:
        hashes = (hashlib.sha256(data).hexdigest().encode() for data in (old, files[name]))
        files["datapackage.json"] = files["datapackage.json"].replace(*hashes)
    with zipfile.ZipFile(target, "w") as archive:
        for one, data in files.items():
            archive.writestr(one, data)
    return target


def with_record(deposit, target, change, name="A-1"):
    def rewrite(data):
        records = json.loads(data)
        change(next(one for one in records if one["name"] == name))
        return json.dumps(records).encode()

    return altered(deposit, target, "specimens.json", rewrite)


def test_another_store_gets_it_whole_and_exports_the_same_bytes(source, lab, tmp_path, heard):
    first, deposit = source
    assert set(statuses(lab.ingest(deposit)).values()) == {"added"} and heard.messages == []
    lab.fit()
    pd.testing.assert_frame_equal(results(lab), results(first), check_exact=True)
    found = rows(lab)
    assert found["A-1"]["yield_load_N"] == pytest.approx(offset_yield(10_000, 12.7, 0.02), rel=1e-3)
    assert (found["A-1"]["accepted_by"], found["open"]["kind"], found["two"]["recipe"]) == (
        "first",
        "simulated",
        "en-12512",
    )
    lab.export(tmp_path / "again.zip", **CITED)
    assert (tmp_path / "again.zip").read_bytes() == deposit.read_bytes()
    assert set(statuses(lab.ingest(deposit)).values()) == {"unchanged"} and lab.fit().fitted == 0
    lab.undo_override("two")
    assert rows(lab)["two"]["disp_column"].startswith("LVDT 1") and lab.verify().empty


def test_the_screw_tests_give_identical_results_in_a_second_store(shared_data, sqlite_lab, tmp_path):
    sqlite_lab.ingest(shared_data / "screws" / "logs", workers=1)
    sqlite_lab.export(tmp_path / "screws.zip", **CITED)
    with Lab(tmp_path / "second.db") as second:
        report = second.ingest(tmp_path / "screws.zip")
        assert (len(report.outcomes), report.refused, report.warnings) == (115, [], [])
        second.fit(workers=1)
        pd.testing.assert_frame_equal(results(second), results(sqlite_lab), check_exact=True)


def test_what_a_repository_wants_is_in_it(source, tmp_path):
    shutil.unpack_archive(source[1], tmp_path)
    report = frictionless.validate(str(tmp_path / "datapackage.json"), name="results-csv")
    assert report.valid, report.flatten(["type", "message"])[:3]
    manifest = json.loads((tmp_path / "datapackage.json").read_text())
    assert manifest["licenses"][0]["name"] == "CC-BY-4.0" and manifest["contributors"][0]["organization"] == "A lab"
    cited = yaml.safe_load((tmp_path / "CITATION.cff").read_text("utf-8"))
    assert (cited["title"], cited["license"]) == (CITED["title"].replace("\n", " "), "CC-BY-4.0")
    assert [one.get("family-names", one.get("name")) for one in cited["authors"]] == ["Family", "- Timber [lab]"]
    assert (tmp_path / "logs/timber/A-1.csv").read_bytes() == source[0].original("A-1").data
    assert (tmp_path / "photos/timber/B-1/crack.png").exists() and len(pd.read_csv(tmp_path / "configurations.csv"))
    html = MarkdownIt("commonmark").enable("table").render((tmp_path / "README.md").read_text("utf-8"))
    for words in ("offset by 2% of", "<td>a *toe*; really</td>", "<td>looked at</td>", "2 simulated", "&lt;b&gt;B"):
        assert words in html
    columns = {name for path in tmp_path.glob("*.parquet") for name in pd.read_parquet(path)}
    assert {name for name in columns if f"<td>{name}</td>" not in html} == set()


def test_the_rest_of_the_store_leaves_no_trace(source, sqlite_lab, tmp_path):
    source[0].export(tmp_path / "told.zip", "campaign=told", **CITED)
    sqlite_lab.ingest(tmp_path / "told.zip")
    sqlite_lab.export(tmp_path / "again.zip", **CITED)
    assert (tmp_path / "again.zip").read_bytes() == (tmp_path / "told.zip").read_bytes()


def test_a_deposit_of_the_first_format_loads_whole(sqlite_lab):
    """The file is what `source` exported with jointlab 0.2.0, and is never written anew."""
    report = sqlite_lab.ingest(Path(__file__).with_name("deposit-format-1.zip"))
    found = rows(sqlite_lab)
    assert (len(found), report.refused, sqlite_lab.recipe().offset_fraction) == (8, [], 0.02)
    assert found["A-1"]["accepted"] and found["B-2"]["excluded"] and found["A-2"]["diameter_mm"] == 13
    assert sqlite_lab.show("B-1").photos and len(sqlite_lab.stress_paths()) == 2


def test_a_sheet_that_describes_other_specimens_stays_out(source, tmp_path):
    source[0].export(tmp_path / "a.zip", "configuration=A")
    names = zipfile.ZipFile(tmp_path / "a.zip").namelist()
    assert [name for name in names if "/" in name] == ["logs/timber/A-1.csv", "logs/timber/A-2.csv"]


def test_an_export_replaces_only_a_deposit(source, campaign, tmp_path):
    logs = shutil.make_archive(tmp_path / "logs", "zip", campaign)
    for file, options in ((logs, {}), ("a.db", {}), (tmp_path / "a.zip", {"license": "mine"})):
        with pytest.raises(UsageError):
            source[0].export(file, **options)


def test_clashes_are_refused_by_name_and_another_campaign_keeps_both(source, sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    before = results(sqlite_lab)
    report = sqlite_lab.ingest(source[1])
    assert [one.specimen for one in report.refused] == ["A-1", "A-2", "B-1", "B-2"]
    assert "diameter_mm" in report.refused[1].detail and "--campaign" in report.refused[1].detail
    assert sqlite_lab.query("campaign=timber").diameter_mm.equals(before.diameter_mm)
    assert not sqlite_lab.ingest(source[1], campaign="theirs").refused
    sqlite_lab.fit()
    assert (
        set(sqlite_lab.query("campaign=theirs-timber").recipe) == {"two"} and sqlite_lab.recipe().name == "astm-d5652"
    )


def test_new_specimens_do_not_join_a_campaign_under_another_recipe(source, sqlite_lab, campaign):
    sqlite_lab.ingest(campaign / "A-1.csv", campaign="steel")
    (refused,) = sqlite_lab.ingest(source[1]).refused
    assert "steel/two" in refused.detail and "en-12512" in refused.detail


def test_a_published_version_loads_as_far_as_it_goes(source, sqlite_lab, tmp_path):
    version = source[0].publish(tmp_path / "datasets").path
    assert not sqlite_lab.ingest(version, dry_run=True).refused and not (tmp_path / "store.db").exists()
    assert not sqlite_lab.ingest(version).refused
    sqlite_lab.fit()
    lost = ("file", "source_sha256", "overrides")
    pd.testing.assert_frame_equal(results(sqlite_lab, *lost), results(source[0], *lost), check_exact=True)
    assert rows(sqlite_lab)["A-1"]["overrides"] == rows(source[0])["A-1"]["overrides"]
    for store in (sqlite_lab, source[0]):
        assert set(statuses(store.ingest(version)).values()) == {"unchanged"}


def test_a_deposit_among_logs_is_passed_over_and_an_unpacked_one_loads(source, sqlite_lab, campaign, tmp_path):
    shutil.copy(source[1], campaign)
    assert len(sqlite_lab.ingest(campaign, campaign="own").outcomes) == 4
    shutil.unpack_archive(source[1], tmp_path / "top" / "joints")
    assert set(statuses(sqlite_lab.ingest(tmp_path / "top" / "joints")).values()) == {"added"}
    zipped = shutil.make_archive(tmp_path / "rezipped", "zip", tmp_path / "top")
    assert set(statuses(sqlite_lab.ingest(zipped)).values()) == {"unchanged"}


def test_a_name_is_not_put_on_other_numbers(source, sqlite_lab, tmp_path, heard):
    sqlite_lab.ingest(
        with_record(source[1], tmp_path / "a.zip", lambda one: one["acceptance"]["values"].update(peak_load_N=1.0))
    )
    assert not rows(sqlite_lab)["A-1"]["accepted"] and heard.about("1 acceptance", "A-1")


def test_an_accepted_result_of_an_earlier_algorithm_stays(source, sqlite_lab, tmp_path):
    def earlier(one):
        one["acceptance"] |= {"algorithm_version": 2, "values": {"yield_load_N": 9876.0}}

    sqlite_lab.ingest(with_record(source[1], tmp_path / "a.zip", earlier))
    sqlite_lab.fit()
    row = rows(sqlite_lab)["A-1"]
    assert row["accepted"] and row["yield_load_N"] == 9876 and "older_algorithm" in row["flags"]
    assert sqlite_lab.verify().empty


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda one: one["fields"].update(diameter=-1.0), "diameter cannot be"),
        (lambda one: one["fields"].update(diameter="wide"), "cannot be wide"),
        (lambda one: one["fields"].update(colour="red"), "colour"),
        (lambda one: one["fields"].update(diameter=float("nan")), "specimens.json, entry 1"),
        (lambda one: one.update(name=""), "name is empty"),
        (lambda one: one.update(id=2), "one id"),
        (lambda one: one["overrides"][0].update(value={"window_N": [9.0, 1.0]}), "runs from 9 to 1"),
        (lambda one: one["overrides"][0].update(at="0001-01-01T00:00:00+05:00"), "specimens.json, entry 1"),
        (lambda one: one["curve"].update(digest="0" * 64), "does not match its hash"),
        (lambda one: one["curve"].update(options={"colour": "red"}), "reading options"),
        (lambda one: one.update(photos=[{"name": "a.png", "sha256": one["curve"]["source_sha256"]}]), "not a photo"),
    ],
)
def test_an_impossible_record_is_refused(source, sqlite_lab, tmp_path, change, words):
    (refused,) = sqlite_lab.ingest(with_record(source[1], tmp_path / "a.zip", change), dry_run=True).refused
    assert words in refused.detail


@pytest.mark.parametrize(
    ("name", "change", "rehash", "words"),
    [
        ("logs/timber/A-1.csv", lambda data: data + b"1,1\n", False, "changed or damaged"),
        ("curves.parquet", lambda data: data[:999], True, "damaged or cut off"),
        ("specimens.json", lambda data: b"[" * 100_000, True, "invalid json"),
        ("datapackage.json", lambda data: data[:99], False, "invalid json"),
        (
            "datapackage.json",
            lambda data: data.replace(b'"deposit_format": 1', b'"deposit_format": 9'),
            False,
            "Upgrade",
        ),
    ],
)
def test_a_damaged_deposit_is_refused(source, sqlite_lab, tmp_path, name, change, rehash, words):
    (refused,) = sqlite_lab.ingest(altered(source[1], tmp_path / "a.zip", name, change, rehash), dry_run=True).refused
    assert words in refused.detail


@pytest.mark.parametrize("limit", ["ROWS", "FILE_BYTES", "UNPACKED_BYTES", "MEMBERS", "COLUMNS"])
def test_the_readers_limits_hold(source, sqlite_lab, monkeypatch, limit):
    monkeypatch.setenv(f"JOINTLAB_MAX_{limit}", "100" if limit == "ROWS" else "5")
    report = sqlite_lab.ingest(source[1])
    assert f"JOINTLAB_MAX_{limit}" in report.refused[0].detail and not statuses(report)


def test_an_unpacked_deposit_cannot_lead_outside_its_folder(source, sqlite_lab, tmp_path):
    shutil.unpack_archive(source[1], folder := tmp_path / "joints")
    (folder / "logs/timber/A-1.csv").rename(tmp_path / "outside.csv")
    manifest = folder / "datapackage.json"
    manifest.write_text(manifest.read_text().replace("logs/timber/A-1.csv", "../outside.csv"))
    (refused,) = sqlite_lab.ingest(folder, dry_run=True).refused
    assert "missing" in refused.detail
