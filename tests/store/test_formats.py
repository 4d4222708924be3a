"""A small store of each format must open whole in every later jointlab.

After adding a migration, write the new format's: python -m tests.store.test_formats.
"""

import gzip
import hashlib
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from alembic.script import ScriptDirectory

from jointlab import Lab, Recipe
from jointlab.store import schema, upgrade
from tests.campaign import KNEES, offset_yield, peak, rows, write_campaign, write_log

KEPT = Path(__file__).with_name("formats")
REVISIONS = [script.revision for script in ScriptDirectory.from_config(upgrade.alembic_config()).walk_revisions()]
#: These may differ in a later version, whose algorithm may make the results stale.
STANDING = ("flags", "stale", "needs_review")


def fill(lab, folder):
    """Generated logs, and something in every table."""
    campaign = write_campaign(folder / "timber")
    lab.ingest(campaign, fields={"tested_on": "2024-03-01", "peak_load": "15kN", "failure_mode": "bearing"})
    lab.ingest(write_log(campaign / "A-1.csv", 11_000), replace=True)
    lab.fit()
    lab.override("A-2", trim=(0, 8), reason="contact")
    lab.remove("B-2")
    lab.fit(recipe=Recipe(name="two", offset_fraction=0.02))
    (folder / "path.csv").write_text("Distance (mm),Stress (MPa)\n0,300\n5,200\n10,150\n20,120\n")
    lab.add_stress_path("plate", folder / "path.csv", campaign="models")
    lab.service.tokens.create("bench", may_write=True)
    lab.accept("A-1", reason="seen")
    lab.attach("A-1", ("failure.pdf", b"%PDF-1.4 generated"))
    lab.fit(campaign="timber", recipe="two")
    lab.publish(folder / "datasets")


def everything(lab):
    found = {}
    for name, row in (rows(lab) | rows(lab, removed=True)).items():
        details = lab.show(name)
        hashes = [curve.facts.source_sha256 for curve in details.stored.curves]
        found[name] = {column: value for column, value in row.items() if value is not None and column not in STANDING}
        found[name]["history"] = [event.summary for event in details.history]
        found[name]["originals"] = [hashlib.sha256(lab.original(name, sha256=one).data).hexdigest() for one in hashes]
    return json.loads(json.dumps(found, default=str))


@pytest.mark.parametrize("revision", REVISIONS)
@pytest.mark.parametrize("way", ["opened", "restored"])
def test_a_store_of_each_format_opens_whole(revision, way, tmp_path, request):
    (kept := tmp_path / "kept.db").write_bytes(gzip.decompress((KEPT / f"{revision}.db.gz").read_bytes()))
    with Lab(kept if way == "opened" else request.getfixturevalue("new_postgres_url")()) as lab:
        if way == "restored":
            lab.restore(kept)
        present = everything(lab)
        for name, recorded in json.loads((KEPT / f"{revision}.json").read_text()).items():
            assert {column: present[name].get(column) for column in recorded} == recorded
        assert lab.verify().empty and len(lab.stress_paths()) == 1
        lab.fit(force=True)
        row = rows(lab)["B-1"]
        assert row["peak_load_N"] == peak(KNEES["B-1"])
        assert row["yield_load_N"] == pytest.approx(offset_yield(KNEES["B-1"], 19.05, 0.02), rel=1e-3)


@pytest.mark.parametrize("way", ["opened", "restored"])
def test_a_sheets_own_friction_coefficient_becomes_the_field(way, tmp_path, request):
    (kept := tmp_path / "kept.db").write_bytes(gzip.decompress((KEPT / "0001.db.gz").read_bytes()))
    with closing(sqlite3.connect(kept)) as old, old:
        old.executemany(
            "INSERT INTO extras SELECT id, 'friction_coefficient', 'Friction_Coefficient', ?, ?, ? "
            "FROM specimens WHERE name = ?",
            [("number", "0.35", 0.35, "A-1"), ("text", "blasted", None, "A-2")],
        )
    with Lab(kept if way == "opened" else request.getfixturevalue("new_postgres_url")()) as lab:
        if way == "restored":
            lab.restore(kept)
        found = rows(lab)
    assert [found[name]["friction_coefficient"] for name in ("A-1", "A-2")] == [0.35, None]
    assert [found[name]["sheet_Friction_Coefficient"] for name in ("A-1", "A-2")] == [None, "blasted"]


def keep_this_format():
    with tempfile.TemporaryDirectory() as scratch, Lab(Path(scratch, "store.db"), author="tester") as lab:
        fill(lab, Path(scratch))
        lab.backup(Path(scratch, "backup.db"))
        with closing(sqlite3.connect(Path(scratch, "backup.db"))) as copy:
            # No path of the machine that wrote it.
            copy.executescript("UPDATE campaigns SET folders = '[]'; UPDATE publications SET folder = 'gone'; VACUUM")
        KEPT.mkdir(exist_ok=True)
        with (KEPT / f"{schema.REVISION}.db.gz").open("xb") as file:  # never over a released format's
            file.write(gzip.compress(Path(scratch, "backup.db").read_bytes(), mtime=0))
        (KEPT / f"{schema.REVISION}.json").write_text(json.dumps(everything(lab), indent=1) + "\n")


if __name__ == "__main__":
    keep_this_format()
