import gc
import os

# Before NumPy loads: several test processes with a BLAS pool each only get in one another's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings
from sqlalchemy import Dialect, Engine, event

from jointlab import Lab
from jointlab.cli import main
from jointlab.parallel import GC_THRESHOLD
from tests.campaign import Listener, write_campaign
from tests.needs import skip_unless_in_ci

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent
#: These take longest, and go first, so that no worker is left with one at the end.
SLOW_FILES = ("test_review_in_browser.py", "test_schema.py", "test_simulate_splice.py")

gc.set_threshold(GC_THRESHOLD)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name not in SLOW_FILES)
    # The modules and tests stay to the end, and need not be searched for cycles.
    gc.collect()
    gc.freeze()


class CompiledStatements(dict):
    """SQLAlchemy compiles a statement once for each engine, and each test has its own. Here, once for each database."""

    def get(self, key):
        return super().get(self._shared(key))

    def __setitem__(self, key, compiled):
        super().__setitem__(self._shared(key), compiled)

    def _shared(self, key):
        return tuple(part.name if isinstance(part, Dialect) else part for part in key)


COMPILED = CompiledStatements()
event.listen(Engine, "engine_connect", lambda connection: connection.execution_options(compiled_cache=COMPILED))


@pytest.fixture(scope="session")
def shared_data():
    """The real lab files, read in place. They are not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        skip_unless_in_ci(f"the real lab files are not in {folder}")
    return folder


@pytest.fixture(autouse=True)
def _no_store_of_the_user(monkeypatch):
    monkeypatch.delenv("JOINTLAB_DB", raising=False)


@pytest.fixture(scope="session")
def postgres():
    """A real PostgreSQL server, for this test process alone."""
    from tests.store.postgres import NOT_INSTALLED, running_server, server_programs

    if (programs := server_programs()) is None:
        skip_unless_in_ci(NOT_INSTALLED)
    with running_server(programs) as server:
        yield server


@pytest.fixture
def new_postgres_url(postgres):
    """Gives the URL of a new, empty database at each call."""
    yield postgres.new_database
    postgres.drop_databases()


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """Where a store can be made: once on each database."""
    return str(tmp_path / "store.db") if request.param == "sqlite" else request.getfixturevalue("new_postgres_url")()


@pytest.fixture
def heard():
    return Listener()


@pytest.fixture
def lab(db, heard):
    """An empty lab on each database, whose warnings and refusals go to `heard`."""
    with Lab(db, author="tester", observer=heard) as opened:
        yield opened


@pytest.fixture
def sqlite_lab(tmp_path, heard):
    """For what does not depend on the database."""
    with Lab(tmp_path / "store.db", author="tester", observer=heard) as opened:
        yield opened


@pytest.fixture
def campaign(tmp_path):
    """A folder, "timber", of four generated logs and their sheet."""
    return write_campaign(tmp_path / "timber")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and holds it to its exit code."""
    (folder := tmp_path / "working").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("JOINTLAB_DEBUG", "1")
    monkeypatch.setenv("COLUMNS", "100")

    def run(line, *paths, code=0):
        result = CliRunner().invoke(main, [*shlex.split(line), *map(str, paths)], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run
