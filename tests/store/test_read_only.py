"""A store in a folder that its reader really cannot write to."""

import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from jointlab import Lab, StoreError
from jointlab.store import sqlite_files
from tests.campaign import rows
from tests.needs import skip_unless_in_ci
from tests.store.test_formats import KEPT

READER = """
import os, sys
from jointlab import Lab, StoreError, analyses
store, backup = sys.argv[1:]
assert not os.access(store, os.W_OK) or not os.access(os.path.dirname(store), os.W_OK)
with Lab(store) as lab:
    print(*(row["notes"] for row in analyses.list_specimens(lab.context, "specimen=A-1").table().rows))
    lab.backup(backup)
    try:
        lab.edit("A-1", {"notes": "changed"})
    except StoreError as error:
        print(error.cause)
"""


def as_a_reader(*command):
    """Root obeys permissions only once it has lost the right to override them."""
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            skip_unless_in_ci("root needs setpriv to obey permissions")
        command = ("setpriv", "--bounding-set=-dac_override", *command)
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("state", ["closed", "file alone is locked", "in use", "copied in use", "format 0001"])
def test_it_can_be_queried_and_backed_up(tmp_path, campaign, state):
    (archive := tmp_path / "archive #1?").mkdir()
    store, notes = archive / "jointlab.db", "the last change"
    with Lab(tmp_path / "live.db" if state == "copied in use" else store) as owner:
        if state == "format 0001":
            store.write_bytes(gzip.decompress((KEPT / "0001.db.gz").read_bytes()))
            notes = None
        else:
            owner.ingest(campaign)
            owner.edit("A-1", {"notes": notes})
        if state == "copied in use":
            for ending in ("", "-wal"):
                shutil.copy(f"{tmp_path / 'live.db'}{ending}", f"{store}{ending}")
        if state != "in use":
            owner.close()
        before = {path: path.stat().st_mtime_ns for path in archive.iterdir()}
        for path in [*before, *([] if state == "file alone is locked" else [archive])]:
            path.chmod(0o555)
        try:
            said = as_a_reader(sys.executable, "-c", READER, store, tmp_path / "backup.db")
        finally:
            archive.chmod(0o755)
        assert said == [str(notes), "you may not write to this store, or to its folder."]
        assert {path: path.stat().st_mtime_ns for path in archive.iterdir()} == before
    with Lab(tmp_path / "backup.db") as copy:
        assert rows(copy)["A-1"]["notes"] == notes


def test_a_change_by_its_owner_during_a_read_is_noticed(tmp_path, campaign, monkeypatch):
    with Lab(store := tmp_path / "jointlab.db") as owner:
        owner.ingest(campaign)
    monkeypatch.setattr(sqlite_files, "may_write", lambda _: False)
    with Lab(store) as reader:
        with (
            pytest.raises(StoreError, match="changed the store"),
            reader.context.store.reading(),
            closing(sqlite3.connect(store)) as other,
            other,
        ):
            other.execute("UPDATE specimens SET notes = 'late'")
        assert rows(reader)["A-1"]["notes"] == "late"
