"""Several processes on one store at the same moment."""

import pytest

from jointlab import Lab
from tests.campaign import KNEES, offset_yield, rows, write_campaign
from tests.faults.kills import PROCESSES
from tests.faults.together import act


def at_once(db, *calls):
    barrier = PROCESSES.Barrier(len(calls))
    processes = [PROCESSES.Process(target=act, args=(barrier, db, *call)) for call in calls]
    for process in processes:
        process.start()
    for process in processes:
        process.join(120)
    assert [process.exitcode for process in processes] == [0] * len(calls)


def test_four_writers_create_and_fill_one_store(db, campaign, tmp_path):
    others = [write_campaign(tmp_path / name) for name in ("second", "third")]
    at_once(db, *(("ingest", folder) for folder in (campaign, campaign, *others)))
    with Lab(db) as lab:
        assert lab.query().campaign.value_counts().to_dict() == {"timber": 4, "second": 4, "third": 4}
        assert lab.verify().empty


def test_two_fits_neither_duplicate_nor_corrupt(lab, db, campaign):
    lab.ingest(campaign)
    at_once(db, ("fit",), ("fit",))
    for name, row in rows(lab, "stale=false").items():
        assert row["yield_load_N"] == pytest.approx(offset_yield(KNEES[name], row["diameter_mm"]), rel=1e-3)
    assert [[event.action for event in lab.show(name).history] for name in KNEES] == [["ingested", "fitted"]] * 4


def test_two_publishers_make_one_version(lab, db, campaign, tmp_path):
    lab.ingest(campaign)
    lab.fit()
    at_once(db, ("publish", tmp_path / "out"), ("publish", tmp_path / "out"))
    assert sorted(path.name for path in (tmp_path / "out").glob("[!.]*")) == ["latest", "v0001"]
    assert lab.verify().empty


def test_a_backup_beside_a_writer_is_whole(lab, db, campaign, tmp_path):
    lab.ingest(campaign)
    at_once(db, ("ingest", write_campaign(tmp_path / "second")), ("fit",), ("backup", tmp_path / "backup.db"))
    with Lab(tmp_path / "backup.db") as copy:
        assert copy.verify().empty and len(copy.query()) in (4, 8)
