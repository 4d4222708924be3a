import hashlib
import json
import shutil
from pathlib import Path

import duckdb
import frictionless
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from jointlab import Lab, Recipe, StoreError, UsageError
from tests.campaign import KNEES, bilinear, offset_yield, write_log


@pytest.fixture
def out(tmp_path):
    return tmp_path / "datasets"


@pytest.fixture
def published(sqlite_lab, campaign, out):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    sqlite_lab.publish(out)
    return sqlite_lab


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_other_tools_accept_the_datasets(lab, campaign, out):
    lab.ingest(campaign, fields={"tested_on": "2024-03-01", "failure_mode": "bearing", "run_out": False})
    lab.publish(out)
    latest = out / "latest"
    report = frictionless.validate(str(latest / "datapackage.json"))
    assert report.valid, report.flatten(["type", "message"])[:3]
    results = pd.read_parquet(latest / "results.parquet").set_index("specimen")
    assert results.yield_load_N["A-1"] == pytest.approx(offset_yield(10_000, 12.7), rel=1e-3)
    question = """SELECT specimen, max(load_N) = max(peak_load_N)
        FROM read_parquet(?) c JOIN read_parquet(?) r USING (id, specimen) GROUP BY 1"""
    files = [str(latest / f"{name}.parquet") for name in ("curves", "results")]
    assert dict(duckdb.execute(question, files).fetchall()) == dict.fromkeys(KNEES, True)
    assert pd.read_parquet(latest / "configurations.parquet").n.tolist() == [2, 2]


def test_curves_are_raw(published, out):
    curve = pd.read_parquet(out / "latest" / "curves.parquet").query("specimen == 'B-2'")
    disp, load = bilinear(KNEES["B-2"])
    assert curve.disp_mm.tolist() == pytest.approx(disp) and curve.load_N.tolist() == pytest.approx(load)
    assert curve.point.tolist() == list(range(len(disp))) and curve.time_s.isna().all()


def test_the_manifest_has_units_hashes_and_the_recipe(published, campaign, out):
    manifest = json.loads((out / "latest" / "datapackage.json").read_text())
    hashes = {source["title"]: source["hash"] for source in manifest["sources"]}
    assert hashes == {name: "sha256:" + hashlib.sha256(data).hexdigest() for name, data in contents(campaign).items()}
    assert manifest["jointlab"]["recipe"]["offset_fraction"] == 0.05
    units = {field["name"]: field.get("unit") for field in manifest["resources"][0]["schema"]["fields"]}
    assert (units["yield_load_N"], units["B_per_mm"]) == ("N", "1/mm")
    assert pq.read_schema(out / "latest" / "results.parquet").field("diameter_mm").metadata[b"unit"] == b"mm"


def test_schemas_do_not_drift_without_values(published, out, tmp_path):
    (tmp_path / "bare.csv").write_text("specimen,peak_load [kN]\nX,12\n")
    published.ingest(sheet=tmp_path / "bare.csv", campaign="bare")
    published.publish(tmp_path / "bare", "campaign=bare")
    for name in ("results", "configurations", "curves"):
        full, bare = (pq.read_schema(folder / "latest" / f"{name}.parquet") for folder in (out, tmp_path / "bare"))
        assert full.equals(bare, check_metadata=True)


def test_versions_never_change_and_are_never_repeated(published, out):
    first = contents(out / "v0001")
    assert not published.publish(out).new
    published.fit(recipe=Recipe(name="two", offset_fraction=0.02))
    assert published.publish(out).version == "v0002"
    assert contents(out / "latest") == contents(out / "v0002")
    moved = published.diff_versions(out / "v0001", out / "latest")
    assert set(moved.query("result == 'yield_load_N'").specimen) == set(KNEES)
    published.fit(recipe="astm-d5652")
    again = published.publish(out)
    assert (again.version, again.new) == ("v0001", False)
    assert contents(out / "latest") == contents(out / "v0001") == first


def test_stale_results_are_fitted_before_they_are_published(published, out, heard):
    published.edit("A-1", {"diameter": 16})
    row = pd.read_parquet(published.publish(out).path / "results.parquet").iloc[0]
    assert heard.about("stale")
    assert not row.stale and row.yield_load_N == pytest.approx(offset_yield(10_000, 16), rel=1e-3)


def test_a_filtered_publish_needs_its_own_folder(published, out, tmp_path):
    for folder in (None, out):
        with pytest.raises(UsageError, match="--out"):
            published.publish(folder, "configuration=A")
    assert published.publish(tmp_path / "a", "configuration=A").specimens == 2


def test_latest_is_a_copy_where_there_are_no_symlinks(published, out, monkeypatch):
    def refuse(*_, **__):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    for note in ("first", "second"):
        published.edit("A-1", {"notes": note})
        version = published.publish(out).path
        assert not (out / "latest").is_symlink() and contents(out / "latest") == contents(version)


def test_a_damaged_version_is_not_reused(published, out, heard):
    (out / "v0001" / "curves.parquet").write_bytes(b"oops")
    assert published.publish(out).version == "v0002"
    assert heard.about("damaged", "curves.parquet")


def same_curves_file(out, *versions):
    return len({(out / version / "curves.parquet").stat().st_ino for version in versions}) == 1


@pytest.mark.parametrize("has_links", [True, False])
def test_unchanged_curves_are_shared_and_each_version_stands_alone(published, out, tmp_path, monkeypatch, has_links):
    def refuse(*_, **__):
        raise OSError("Operation not permitted")

    monkeypatch.setattr("jointlab.workflows.publish.curves_file._write", refuse)
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    published.edit("A-1", {"notes": "split at the end", "diameter": 16})
    assert published.publish(out).version == "v0002"
    assert same_curves_file(out, "v0001", "v0002") == has_links
    assert contents(out / "v0002")["curves.parquet"] == contents(out / "v0001")["curves.parquet"]
    shutil.rmtree(out / "v0001")
    sent = shutil.copytree(out / "v0002", tmp_path / "sent")
    assert Lab(tmp_path / "none.db").verify(sent).empty and published.verify(sent, refit=True).empty


def test_publishing_nothing_new_neither_links_nor_copies_the_curves(published, out, monkeypatch):
    monkeypatch.setattr("jointlab.workflows.publish.curves_file.link_or_copy", None)
    assert not published.publish(out).new


@pytest.mark.parametrize("change", ["rename", "campaign", "remove", "retest"])
def test_changed_curves_are_written_anew(published, campaign, out, tmp_path, change):
    first = contents(out / "v0001")
    if change == "retest":
        write_log(campaign / "A-1.csv", knee=7_000.0)
        published.ingest(campaign, replace=True)
    elif change == "remove":
        published.remove("A-1")
    else:
        published.edit("A-1", {"specimen" if change == "rename" else "campaign": "other"})
    second, afresh = (contents(published.publish(folder).path)["curves.parquet"] for folder in (out, tmp_path / "new"))
    assert second == afresh != first["curves.parquet"]
    assert contents(out / "v0001") == first


def test_damage_to_shared_curves_is_found_in_each_version_and_not_passed_on(published, out):
    whole = contents(out / "v0001")["curves.parquet"]
    published.edit("A-1", {"notes": "first"})
    published.publish(out)
    (out / "v0001" / "curves.parquet").write_bytes(whole[::-1])
    published.edit("A-1", {"notes": "second"})
    assert contents(published.publish(out).path)["curves.parquet"] == whole
    assert contents(out / "v0002")["curves.parquet"] == whole[::-1]
    assert list(published.verify(out).what) == [str(out / name / "curves.parquet") for name in ("v0001", "v0002")]


def test_curves_are_shared_with_an_older_version_when_the_last_has_lost_them(published, out):
    for note in ("first", "second"):
        published.edit("A-1", {"notes": note})
        (published.publish(out).path / "curves.parquet").rename(out.parent / note)
    assert (out.parent / "second").samefile(out / "v0001" / "curves.parquet")


def test_a_users_own_latest_folder_is_not_overwritten(published, campaign, tmp_path):
    own = shutil.copytree(campaign, tmp_path / "mine" / "latest")
    with pytest.raises(StoreError, match="in the way"):
        published.publish(tmp_path / "mine")
    assert contents(own) == contents(campaign)


def test_a_worker_writes_the_same_curves_and_leaves_nothing_behind(lab, campaign, tmp_path):
    lab.ingest(campaign)
    alone, beside = (lab.publish(tmp_path / str(workers), workers=workers).path for workers in (1, 2))
    assert contents(beside).keys() == contents(alone).keys()
    assert contents(beside)["curves.parquet"] == contents(alone)["curves.parquet"]
    assert not lab.publish(tmp_path / "2", workers=2).new
    assert {path.name for path in beside.parent.iterdir()} - {".lock"} == {"v0001", "latest"}
    assert lab.verify(beside).empty


@pytest.mark.parametrize("name", ["s3:bucket", "2024-06-30T12:00", "caf\udce9"], ids=ascii)
def test_any_folder_name_is_a_local_path(sqlite_lab, campaign, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    sqlite_lab.ingest(campaign)
    version = sqlite_lab.publish(name).path
    assert (tmp_path / name / "latest" / "curves.parquet").is_file()
    assert sqlite_lab.diff_versions(version, version).empty and sqlite_lab.verify(version, refit=True).empty


def make_latest_a_copy(out):
    (out / "latest").unlink()
    return shutil.copytree(out / "v0001", out / "latest")


@pytest.mark.parametrize("left_as", ["latest", ".latest-previous"], ids=["as a copy", "by a killed publish"])
def test_a_users_files_in_a_copied_latest_are_kept(published, out, heard, left_as):
    copy = make_latest_a_copy(out)
    (copy / "plots").mkdir()
    mine = {"analysis.txt": b"mine", "plots/a.svg": b"<svg/>", "results.parquet": b"with a column of my own"}
    for name, data in mine.items():
        (copy / name).write_bytes(data)
    if left_as != "latest":
        copy.rename(out / left_as)
        (out / "latest").symlink_to("v0001")
    published.edit("A-1", {"diameter": 13})
    version = published.publish(out).path
    kept = out / "kept-from-latest-1"
    assert {path.relative_to(kept).as_posix(): path.read_bytes() for path in kept.rglob("*.*")} == mine
    assert heard.about("analysis.txt", str(kept)) and contents(out / "latest") == contents(version)


@pytest.mark.parametrize("refusals", [2, 100], ids=["for a moment", "for good"])
def test_a_file_held_open_in_a_copied_latest(published, out, monkeypatch, refusals):
    """As on Windows, where the folder then cannot be renamed."""
    make_latest_a_copy(out)
    replace, left = Path.replace, iter(range(refusals))

    def replace_unless_open(path, target):
        if path.name == "latest" and next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    monkeypatch.setattr("time.sleep", lambda _: None)
    published.edit("A-1", {"diameter": 13})
    if refusals > 2:
        with pytest.raises(StoreError, match=r"has a file in it open.*v0002 is whole.*Close that program"):
            published.publish(out)
        assert contents(out / "latest") == contents(out / "v0001")
        monkeypatch.undo()
    assert published.publish(out).version == "v0002" and contents(out / "latest") == contents(out / "v0002")
    assert {path.name for path in out.iterdir()} - {".lock"} == {"v0001", "v0002", "latest"}


def test_results_csv_is_the_parquet_file_made_flat(published, out):
    published.edit("A-1", {"notes": "=Käse"})
    version = published.publish(out).path
    flat, typed = (
        pd.read_csv(version / "results.csv"),
        pd.read_parquet(version / "results.parquet"),
    )
    assert list(flat) == list(typed) and flat.yield_load_N.equals(typed.yield_load_N) and flat.notes[0] == "'=Käse"
    assert flat["flags"][0].split() == list(typed["flags"][0])
    assert (version / "results.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_a_cyclic_test_has_signed_envelopes_and_timed_cycles(sqlite_lab, tmp_path, out):
    """Generated: a cycle every 10 s, at 2, 4, 6 and 8 mm, from a gauge that starts at 1 mm; with one spike."""
    time = np.arange(801) / 20
    disp = 2 * (1 + np.minimum(time // 10, 3)) * np.sin(np.pi * time / 5)
    load = np.where(disp > 0, 1000, 800) * np.tanh(disp / 3)
    load[30] = 90_000
    log = pd.DataFrame({"Time (s)": time, "Displacement (mm)": disp + 1, "Load (N)": load})
    log.to_csv(tmp_path / "C-1.csv", index=False, float_format="%.5f")
    sqlite_lab.ingest(tmp_path / "C-1.csv", fields={"diameter": 6})
    version = sqlite_lab.publish(out).path
    cycles, envelopes = (pd.read_parquet(version / f"{name}.parquet") for name in ("cycles", "envelopes"))
    assert cycles.end_time_s.tolist() == pytest.approx([10, 20, 30, 40], abs=0.051)
    assert cycles.start_point[1:].tolist() == cycles.end_point[:-1].tolist()
    tips = envelopes.groupby("direction").last()
    expected = [[37.5, -8, -800 * np.tanh(8 / 3)], [32.5, 8, 1000 * np.tanh(8 / 3)]]
    assert tips[["time_s", "disp_mm", "load_N"]].to_numpy() == pytest.approx(np.array(expected), abs=0.001)
    assert tips.point.tolist() == [750, 650]
