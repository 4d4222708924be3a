"""A real Dask scheduler and worker processes, on loopback."""

import os
import signal

import pytest
from distributed import Client, LocalCluster

from jointlab import JointlabError, Lab
from jointlab.fitting import refit
from jointlab.observer import Observer
from jointlab.parallel import cluster as cluster_module
from tests.campaign import rows, write_log


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield local.scheduler_address, client


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(cluster, new_postgres_url, tmp_path, monkeypatch):
    address, client = cluster
    for number in range(40):
        write_log(tmp_path / "logs" / f"{number}.csv", 10_000 + 200 * number)
    monkeypatch.setattr(refit, "_BATCH_CURVES", 2)
    workers = list(client.run(os.getpid).values())

    class Killer(Observer):
        def progress(self, step, done, total):
            if (step, done) == ("Fitting", 6):
                os.kill(workers.pop(), signal.SIGKILL)

    with Lab(tmp_path / "local.db") as local, Lab(new_postgres_url(), observer=Killer()) as shared:
        for lab in (local, shared):
            lab.ingest(tmp_path / "logs", fields={"diameter": 12})
        local.fit(workers=1)
        assert shared.fit(scheduler=address).fitted == 40
        assert len(workers) == 1 and rows(shared) == rows(local)


def test_a_worker_on_another_version_is_refused(cluster, sqlite_lab, campaign):
    address, client = cluster
    sqlite_lab.ingest(campaign)
    older = next(iter(client.nthreads()))
    client.run(lambda: setattr(__import__("jointlab"), "__version__", "0.0.1"), workers=[older])
    with pytest.raises(JointlabError, match=rf"{older}.*jointlab 0\.0\.1"):
        sqlite_lab.fit(scheduler=address)
    assert not rows(sqlite_lab, "stale=false")


def test_a_scheduler_without_workers_or_gone(sqlite_lab, campaign, monkeypatch):
    sqlite_lab.ingest(campaign)
    monkeypatch.setattr(cluster_module, "_WAIT_FOR_WORKERS_S", 0)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        address = empty.scheduler_address
        with pytest.raises(JointlabError, match="no workers"):
            sqlite_lab.fit(scheduler=address)
    monkeypatch.setattr(cluster_module, "_CONNECT_S", 1)
    with pytest.raises(JointlabError, match="no Dask scheduler answers"):
        sqlite_lab.fit(scheduler=address)
