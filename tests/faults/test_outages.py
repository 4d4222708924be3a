"""A disk that takes no more, a folder that cannot be written, and a database that hangs up."""

import ctypes
import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from jointlab import Lab, StoreError
from jointlab.store import curves, location
from tests.campaign import KNEES, rows, write_log

PR_CAPBSET_DROP, CAP_DAC_OVERRIDE = 24, 1


def refused(*arguments, before, **options):
    # -B, since under a limit on file size Python 3.11 leaves cut bytecode that breaks every later import.
    command = [sys.executable, "-B", "-m", "jointlab", *map(str, arguments)]
    done = subprocess.run(command, preexec_fn=before, stderr=subprocess.PIPE, text=True, **options)
    assert done.returncode == 1 and "Traceback" not in done.stderr and "itself failed" not in done.stderr, done.stderr
    return done.stderr


def room_for(size):
    """Writes past this size fail in the kernel, as they do on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def bound_by_permissions():
    """Root ignores write permissions, unless the command starts without that privilege."""
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE)


def test_a_full_disk_while_ingesting(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    sqlite_lab.close()
    for number in range(40):
        write_log(tmp_path / "more" / f"{number}.csv", 9_000 + number)
    assert "disk space" in refused("ingest", tmp_path / "more", "--db", sqlite_lab.location, before=room_for(64_000))
    assert sqlite_lab.verify().empty and set(rows(sqlite_lab)) == set(KNEES)
    assert len(sqlite_lab.ingest(tmp_path / "more").outcomes) == 40


def test_a_full_disk_never_leaves_half_a_dataset_or_backup(lab, db, campaign, tmp_path):
    lab.ingest(campaign)
    out = lab.publish(tmp_path / "datasets").path.parent
    lab.edit("A-1", {"notes": "new"})
    assert "space" in refused("publish", "--out", out, "--db", db, before=room_for(40_000))
    assert sorted(path.name for path in out.iterdir() if path.name != ".lock") == ["latest", "v0001"]
    assert lab.verify(out / "latest").empty
    assert "space" in refused("backup", tmp_path / "backups" / "b.db", "--db", db, before=room_for(40_000))
    assert list((tmp_path / "backups").iterdir()) == []


def test_a_full_disk_under_the_output():
    with Path("/dev/full").open("w") as full:
        assert "No space" in refused("flags", before=None, stdout=full)


def test_a_read_only_folder(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    (locked := tmp_path / "locked").mkdir(mode=0o555)
    assert "may write" in refused("ingest", campaign, "--db", locked / "new.db", before=bound_by_permissions)
    assert "--out" in refused("publish", "--out", locked, "--db", sqlite_lab.location, before=bound_by_permissions)
    assert list(locked.iterdir()) == []


def test_a_connection_lost_in_the_middle_of_a_transaction(postgres, campaign, monkeypatch):
    url = postgres.new_database()
    name = url.partition("?")[0].rpartition("/")[2]

    def hang_up():
        postgres.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", name)

    add = curves.add
    with Lab(url) as lab:
        with monkeypatch.context() as patch, pytest.raises(StoreError, match="Check the server"):
            patch.setattr(curves, "add", lambda tx, new: (hang_up(), add(tx, new)))
            lab.ingest(campaign)
        assert rows(lab) == {}
        lab.ingest(campaign)
        hang_up()  # between transactions, it goes unnoticed
        assert lab.fit().fitted == 4


def test_a_password_is_not_published(postgres, campaign, tmp_path):
    with Lab(postgres.new_database().replace("postgres:@", "postgres:s3cret@")) as lab:
        assert lab.context.store.location.url.password == "s3cret"
        lab.ingest(campaign)
        version = lab.publish(tmp_path / "datasets").path
        lab.backup(tmp_path / "backup.db")
    assert not any(b"s3cret" in path.read_bytes() for path in (*version.iterdir(), tmp_path / "backup.db"))


@pytest.mark.parametrize(("file_system", "warned"), [("cifs", True), ("nfs4", True), ("ext4", False)])
def test_sqlite_on_a_network_share_gets_a_warning(file_system, warned, campaign, tmp_path, monkeypatch, caplog):
    share = str(tmp_path / "lab share").replace(" ", "\\040")
    (tmp_path / "mounts").write_text(f"/dev/sda1 / ext4 rw 0 0\n//server/lab {share} {file_system} rw 0 0\n")
    monkeypatch.setattr(location, "_MOUNTS", tmp_path / "mounts")
    with Lab(tmp_path / "lab share" / "store.db") as lab:
        lab.ingest(campaign)
    assert ("network share" in caplog.text) == warned
