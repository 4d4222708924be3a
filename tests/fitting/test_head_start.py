import subprocess
import sys

import pytest

from jointlab.fitting import head_start
from jointlab.parallel import workers


@pytest.fixture
def pools(monkeypatch):
    """The size of each pool that is started."""
    import loky

    sizes, executor = [], loky.ProcessPoolExecutor
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda size, **rest: sizes.append(size) or executor(size, **rest))
    return sizes


def test_the_workers_that_start_early_do_the_fit(cli, campaign, pools, monkeypatch):
    cli("run", campaign)
    before = cli("query --columns all --format csv").stdout
    monkeypatch.setattr(head_start, "_SECONDS_PER_BYTE", 1.0)
    monkeypatch.setattr("jointlab.fitting.refit._BATCH_CURVES", 1)
    assert "4 fitted" in cli("fit --force --workers 2").stderr
    assert pools == [2]
    assert cli("query --columns all --format csv").stdout == before


def test_none_start_for_a_small_store_or_a_part_of_a_large_one(cli, campaign, pools, monkeypatch):
    cli("run", campaign)
    cli("fit --force --workers 8")
    monkeypatch.setattr(head_start, "_SECONDS_PER_BYTE", 1.0)
    cli("fit")
    cli("fit --force specimen=A-1")
    assert pools == []


@pytest.mark.parametrize("db", ["missing.db", "postgresql://localhost/" + "x" * 300, "nul\0.db"])
def test_none_start_where_there_is_no_file(db, pools):
    with workers.kept_workers():
        head_start.start_fit_workers(db, 2)
    assert pools == []


def test_they_start_before_the_slow_imports():
    script = "import sys, jointlab.fitting.head_start; print(*{'numpy', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
