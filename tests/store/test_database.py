import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import NullPool, create_engine, inspect, make_url, text

from jointlab import Lab, StoreError, UsageError
from jointlab.store import schema, upgrade
from jointlab.store.database import Store
from jointlab.store.location import Location
from jointlab.store.specimens import extra_columns
from tests.campaign import KNEES, rows
from tests.store.next_format import REBUILD, add_next_migration


@pytest.fixture
def store(db):
    opened = Store(db)
    opened.open(create=True)
    yield opened
    opened.close()


def layout(tx):
    """Every column, key, constraint and index, by name."""
    seen = inspect(tx)
    kinds = (seen.get_columns, seen.get_foreign_keys, seen.get_unique_constraints, seen.get_indexes)
    return {
        table: [
            seen.get_pk_constraint(table),
            *({one["name"]: json.dumps(one, default=str) for one in of(table)} for of in kinds),
        ]
        for table in seen.get_table_names()
    }


def test_migrations_build_the_tables_of_a_new_store(store, db, tmp_path, request):
    other = tmp_path / "other.db" if db.endswith(".db") else request.getfixturevalue("new_postgres_url")()
    location = Location.parse(other)
    with create_engine(location.url, poolclass=NullPool).begin() as migrated, store.reading() as new:
        upgrade.migrate(migrated, None, location)
        assert compare_metadata(MigrationContext.configure(migrated), schema.metadata) == []
        assert layout(migrated) == layout(new)
        assert MigrationContext.configure(new).get_current_revision() == schema.REVISION


def test_revision_names_the_newest_migration():
    assert ScriptDirectory.from_config(upgrade.alembic_config()).get_heads() == [schema.REVISION]


def test_foreign_keys_are_enforced(store):
    with pytest.raises(StoreError, match=r"(?i)foreign key"), store.writing() as tx:
        tx.execute(text("INSERT INTO configurations (campaign_id, name) VALUES (99, 'orphan')"))


def test_sqlite_uses_a_write_ahead_log_and_waits(tmp_path):
    store = Store(tmp_path / "new" / "store.db")
    store.open(create=True)
    with store.reading() as tx:
        assert tx.scalar(text("PRAGMA journal_mode")) == "wal"
        assert tx.scalar(text("PRAGMA busy_timeout")) >= 30_000
    store.close()


def test_a_failed_transaction_leaves_nothing(store):
    with pytest.raises(ZeroDivisionError), store.writing() as tx:
        tx.execute(text("INSERT INTO campaigns (name, folders, created_at) VALUES ('x', '[]', '2020-01-01')"))
        _ = 1 / 0
    with store.reading() as tx:
        assert tx.scalar(text("SELECT count(*) FROM campaigns")) == 0


def test_reading_creates_no_store(lab, db, tmp_path):
    for action in (lab.query, lab.summary, lab.fit, lambda: lab.publish(tmp_path / "out"), lambda: lab.show("A")):
        with pytest.raises(StoreError, match="no store here"):
            action()
    assert not Store(db).exists()
    assert list(tmp_path.iterdir()) == []


def test_a_newer_store_is_refused_by_name(store, db, campaign):
    with store.writing() as tx:
        tx.execute(text("UPDATE alembic_version SET version_num = 'from-the-future'"))
    with pytest.raises(StoreError, match=r"from-the-future.*Upgrade jointlab"), Lab(db) as lab:
        lab.ingest(campaign)


def test_another_programs_file_is_left_alone(tmp_path, campaign):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE invoices (id)")
    (tmp_path / "notes.db").write_text("not a database at all, but long enough to be read as one " * 20)
    for name, cause in (("other.db", "not a jointlab store"), ("notes.db", "not a database")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(StoreError, match=cause), Lab(tmp_path / name) as lab:
            lab.ingest(campaign)
        assert (tmp_path / name).read_bytes() == before


def test_an_older_store_is_upgraded_after_a_backup(lab, db, campaign, tmp_path, monkeypatch):
    lab.ingest(campaign)
    lab.fit()
    before = rows(lab)
    add_next_migration(tmp_path, monkeypatch, REBUILD)
    with Lab(db) as later:
        assert rows(later) == before
    if db.endswith(".db"):
        (backup,) = tmp_path.glob("store.before-next.*.db")
        with closing(sqlite3.connect(backup)) as copy:
            assert copy.execute("SELECT * FROM alembic_version").fetchall() == [(schema.REVISION,)]
            assert copy.execute("SELECT count(*) FROM results").fetchone() == (len(KNEES),)


def test_a_failed_upgrade_changes_nothing(store, db, tmp_path, monkeypatch):
    add_next_migration(tmp_path, monkeypatch, REBUILD + "    op.execute('SELECT * FROM missing')\n")
    with pytest.raises(StoreError):
        Store(db).open()
    with store.reading() as tx:
        assert "colour" not in [column["name"] for column in inspect(tx).get_columns("specimens")]


def test_plain_sql_answers_questions(lab, campaign, store):
    lab.ingest(campaign)
    lab.fit()
    question = """SELECT s.name FROM specimens s JOIN latest_results l ON l.specimen_id = s.id
        JOIN results r ON r.id = l.result_id WHERE s.diameter_mm > 15 AND r.yield_load_N > 22000"""
    with store.reading() as tx:
        assert tx.scalars(text(question)).all() == ["B-2"]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://lab:s3cret@/tests?host={folder}",
        "postgresql://lab@/tests?host={folder}&password=s3cret",
        "postgresql://lab:s3cret@host:port/tests",
        "postgresql://lab:one@s3cret@host/tests",
        "mysql://lab:s3cret@host/tests",
    ],
)
def test_a_password_is_never_shown(url, tmp_path):
    with pytest.raises((StoreError, UsageError)) as caught:
        lab = Lab(url.format(folder=tmp_path))
        assert "s3cret" not in repr(lab)
        lab.query()
    assert "s3cret" not in str(caught.value)


def test_a_writer_sees_what_it_waited_for_whatever_the_servers_default(postgres, new_postgres_url):
    url = new_postgres_url()
    name = make_url(url).database
    postgres.execute(f"ALTER DATABASE {name} SET default_transaction_isolation = 'serializable'")
    with closing(Store(url)) as store:
        store.open(create=True)
        with store.writing() as tx:
            assert tx.scalar(text("SHOW transaction_isolation")) == "read committed"
        with store.reading() as tx:
            assert tx.scalar(text("SHOW transaction_isolation")) == "repeatable read"


def test_an_old_sqlite_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(StoreError, match=r"3\.35"):
        Store(tmp_path / "store.db").open(create=True)
    assert list(tmp_path.iterdir()) == []


def test_postgresql_plans_with_the_size_of_a_table_that_has_just_grown(new_postgres_url):
    with closing(Store(new_postgres_url())) as store:
        store.open(create=True)
        with store.writing() as tx:
            tx.execute(
                text("INSERT INTO campaigns (name, folders, created_at) SELECT generate_series(1, 900), '[]', now()")
            )
        with store.reading() as tx:
            assert tx.scalar(text("SELECT reltuples FROM pg_class WHERE relname = 'campaigns'")) == 900


def test_each_extra_column_is_found_once_with_each_of_its_types(lab, campaign, store):
    lab.ingest(campaign)
    for name, batch in (("A-1", 7), ("A-2", 8), ("B-1", "seven")):
        lab.edit(name, {"batch": batch})
    with store.reading() as tx:
        assert extra_columns(tx) == sorted(set(map(tuple, tx.execute(text("SELECT key, type, name FROM extras")))))
        assert len(extra_columns(tx)) == 3


def test_a_new_sqlite_store_loads_neither_alembic_nor_the_other_dialect(tmp_path):
    script = (
        "import sys; from jointlab.store.database import Store; Store('new.db').open(create=True); "
        "print(*{'alembic', 'sqlalchemy.dialects.postgresql'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "\n"
