import json
from contextlib import closing

import pytest
from sqlalchemy import select, text

from jointlab import InputError, Lab, Recipe, StoreError, UsageError
from jointlab.store import schema
from jointlab.store.database import Store
from tests.campaign import change_loads, rows, write_campaign, write_log
from tests.store.next_format import REBUILD, add_next_migration


@pytest.fixture
def used(lab, campaign, tmp_path):
    """A store with some of everything."""
    lab.ingest(campaign, fields={"tested_on": "2024-03-01", "peak_load": "15kN"})
    lab.ingest(write_log(campaign / "A-1.csv", 11_000), replace=True)
    lab.override("A-2", trim=(0, 8), reason="contact")
    lab.remove("B-2")
    lab.fit(recipe=Recipe(name="two", offset_fraction=0.02))
    lab.publish(tmp_path / "datasets")
    return lab


def every_row(db):
    with closing(Store(db)) as store, store.reading() as tx:
        return {
            one.name: tx.execute(select(one).order_by(*one.primary_key)).all() for one in schema.metadata.sorted_tables
        }


def spoil(db, statement, **values):
    with closing(Store(db)) as store, store.writing() as tx:
        tx.execute(text(statement), values)


def test_a_backup_restores_whole_into_either_database(used, db, tmp_path, new_postgres_url):
    used.backup(tmp_path / "backup.db")
    saved = (tmp_path / "backup.db").read_bytes()
    for number, target in enumerate((str(tmp_path / "restored.db"), new_postgres_url())):
        with Lab(target) as restored:
            restored.restore(tmp_path / "backup.db")
            assert every_row(target) == every_row(db)
            assert restored.verify().empty
            # New rows must get ids past the restored ones.
            assert not restored.ingest(write_campaign(tmp_path / f"next-{number}")).refused
            assert restored.fit().fitted == 4
    assert (tmp_path / "backup.db").read_bytes() == saved


def test_nothing_is_overwritten(used, campaign, tmp_path):
    used.backup(tmp_path / "backup.db")
    for action in (used.backup, used.restore):
        with pytest.raises(UsageError, match="never overwrites"):
            action(tmp_path / "backup.db")
    (tmp_path / "cut.db").write_bytes((tmp_path / "backup.db").read_bytes()[:100_000])
    for bad in (campaign / "A-1.csv", tmp_path / "cut.db", tmp_path / "missing.db"):
        with pytest.raises((InputError, StoreError)), Lab(tmp_path / "new.db") as new:
            new.restore(bad)
    assert not (tmp_path / "new.db").exists()


def test_an_older_backup_is_restored_and_left_as_it_was(sqlite_lab, campaign, tmp_path, monkeypatch):
    sqlite_lab.ingest(campaign)
    sqlite_lab.backup(tmp_path / "backup.db")
    before, saved = rows(sqlite_lab), (tmp_path / "backup.db").read_bytes()
    add_next_migration(tmp_path, monkeypatch, REBUILD)
    with Lab(tmp_path / "new.db") as new:
        new.restore(tmp_path / "backup.db")
        assert rows(new) == before
    assert (tmp_path / "backup.db").read_bytes() == saved


def test_verify_names_what_is_damaged(used, db, tmp_path):
    assert used.verify().empty
    found = rows(used)
    spoil(
        db, "UPDATE source_parts SET zstd = :junk WHERE sha256 = :sha", junk=b"junk", sha=found["B-1"]["source_sha256"]
    )
    spoil(db, "UPDATE channels SET data = :junk WHERE curve_id = 1 AND role = 'load'", junk=b"junk")
    spoil(db, "UPDATE results SET yield_load_n = 1 WHERE specimen_id = :id", id=found["B-1"]["id"])
    version = tmp_path / "datasets" / "v0001"
    (version / "curves.parquet").write_bytes(b"junk")
    manifest = json.loads((version / "datapackage.json").read_text())
    (version / "datapackage.json").write_text(json.dumps(manifest | {"title": "Ours"}))
    named = "\n".join(used.verify().what)
    for what in ("original B-1.csv", "replaced curve of timber/A-1", "of timber/B-1", "curves.parquet", "datapackage"):
        assert what in named
    assert len(named.splitlines()) == 5
    with pytest.raises(StoreError, match="damaged"):
        used.original("B-1")


def test_a_version_can_be_verified_without_its_store(used, tmp_path):
    with Lab(tmp_path / "none.db") as elsewhere:
        assert elsewhere.verify(tmp_path / "datasets").empty
        (tmp_path / "datasets" / "v0001" / "results.parquet").unlink()
        assert len(elsewhere.verify(tmp_path / "datasets")) == 1


def test_a_version_is_reproduced_whatever_has_changed_since(used, campaign, tmp_path, monkeypatch):
    version = tmp_path / "datasets" / "v0001"
    used.edit("A-1", {"diameter": 20, "specimen": "renamed"})
    used.undo_override("A-2")
    used.ingest(write_log(campaign / "B-1.csv", 30_000), replace=True)
    used.fit(recipe="en-12512")
    for workers in (1, 2):
        assert used.verify(version, refit=True, workers=workers).empty
    assert used.recipe(version / "datapackage.json").offset_fraction == 0.02
    change_loads(monkeypatch, lambda load: load * 1.0001)
    assert used.verify(version, refit=True, workers=1).problem.str.contains("yield_load_N").tolist() == [True] * 3


def test_the_commands(cli, campaign):
    cli("run", campaign)
    cli("backup saved.db")
    cli("restore saved.db --db moved.db")
    assert "Nothing is damaged" in cli("verify datasets/latest --refit --db moved.db").stderr
    spoil("moved.db", "UPDATE results SET peak_load_n = 1")
    assert "timber/A-1" in cli("verify --db moved.db", code=1).stdout
