import threading
from datetime import timedelta

import pytest

from jointlab import Lab
from jointlab.errors import ConflictError
from jointlab.fitting.request import FitRequest
from jointlab.service import job_queue, runner, tasks
from jointlab.service.job_queue import WORK
from jointlab.store import jobs
from jointlab.store.database import Store
from tests.web.serving import until


@pytest.fixture
def queue(lab, campaign):
    lab.ingest(campaign)
    return lab.service.jobs


def add_fit(queue):
    return queue.fit(FitRequest(), dry_run=False)["id"]


def new_runner(lab):
    return lab.service.runner(own_process=False)


def abandon(db, job_id):
    """As a killed runner leaves it."""
    store = Store(db)
    with store.writing() as tx:
        jobs.update(tx, job_id, status="running")
    store.close()


@pytest.fixture
def endless(monkeypatch):
    """Makes a fit go on until it is stopped."""

    def task(context, request):
        while True:
            context.observer.progress("Fitting", 1, 2)
            threading.Event().wait(0.01)

    monkeypatch.setattr(runner, "HEARTBEAT_S", 0.02)
    monkeypatch.setitem(tasks.TASKS, "fit", task)
    return monkeypatch


def test_two_servers_run_each_job_once_and_in_order(lab, queue, db, monkeypatch):
    ran = []
    monkeypatch.setitem(tasks.TASKS, "fit", lambda context, _: ran.append(context.job_id) or {"message": ""})
    ids = [add_fit(queue) for _ in range(12)]
    with Lab(db) as other:
        runners = [new_runner(lab), new_runner(other)]
        for one in runners:
            one.start()
        until(lambda: queue.get(ids[-1])["status"] == "done")
        for one in runners:
            one.stop()
    assert ran == ids


def test_a_job_is_taken_up_only_once_its_runner_has_gone_silent(lab, queue, db, monkeypatch):
    abandon(db, job := add_fit(queue))
    assert not new_runner(lab).run_next(WORK)
    monkeypatch.setattr(runner, "LEASE", timedelta(0))
    assert new_runner(lab).run_next(WORK)
    assert (queue.get(job)["status"], queue.get(job)["outcome"]["fitted"]) == ("done", 4)


def test_a_job_that_keeps_killing_its_runner_is_given_up(lab, queue, monkeypatch):
    def die(*_):
        raise SystemExit

    monkeypatch.setitem(tasks.TASKS, "fit", die)
    monkeypatch.setattr(runner, "LEASE", timedelta(0))
    job = add_fit(queue)
    for _ in range(runner.MAX_LOSSES):
        with pytest.raises(SystemExit):
            new_runner(lab).run_next(WORK)
    assert not new_runner(lab).run_next(WORK)
    assert "died" in queue.get(job)["error"]


def test_cancelling_a_running_and_a_waiting_job(lab, queue, endless):
    running, waiting = add_fit(queue), add_fit(queue)
    (one := new_runner(lab)).start()
    until(lambda: queue.get(running)["done"] == 1)
    assert queue.cancel(waiting)["cancelled"]
    queue.cancel(running)
    until(lambda: queue.get(running)["status"] == "failed")
    one.stop()
    assert queue.get(running)["cancelled"]


def test_stopping_the_server_puts_its_job_back_for_the_next(lab, queue, endless):
    job = add_fit(queue)
    (one := new_runner(lab)).start()
    until(lambda: queue.get(job)["status"] == "running")
    one.stop()
    assert queue.get(job)["status"] == "queued"
    endless.undo()
    new_runner(lab).run_next(WORK)
    assert queue.get(job)["status"] == "done"


def test_a_killed_command_is_shown_as_interrupted_and_never_run_again(lab, queue, db, monkeypatch):
    lab.fit()
    abandon(db, job := queue.newest(1)[0]["id"])
    with pytest.raises(ConflictError):
        queue.cancel(job)
    monkeypatch.setattr(runner, "LEASE", timedelta(0))
    monkeypatch.setattr(job_queue, "_COMMAND_SILENT_FOR", timedelta(0))
    assert not new_runner(lab).run_next(WORK)
    assert (queue.get(job)["status"], "interrupted" in queue.get(job)["error"]) == ("failed", True)
