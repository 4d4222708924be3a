"""SIGKILL at random moments of ingest, fit, publish and upgrade.

Each trial forks a process that does one step, kills it after a random share of the time that the step takes, checks
what is left, and does the step again. The end must be that of an undisturbed run.
"""

import logging
import multiprocessing
import random
import shutil
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from jointlab import Lab, analyses, workflows
from jointlab.fitting import refit
from jointlab.observer import Observer
from jointlab.store.database import Store
from jointlab.workflows.ingest import read_task
from jointlab.workflows.publish.folder import Version
from tests.campaign import write_log
from tests.store.next_format import REBUILD, add_next_migration

STEPS = ("ingest", "fit", "publish", "upgrade")
SPECIMENS = 24
#: Forks of a fresh process, which has the imports but none of the caller's threads or connections.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    ["tests.faults.kills", "jointlab.store.upgrade", "scipy.optimize", "pandas", "psycopg"]
)


def write_logs(folder):
    for number in range(SPECIMENS):
        write_log(folder / f"S{number:02d}.csv", 10_000 + 300 * number)
    lines = [f"S{number:02d},C{number // 4},12.7" for number in range(SPECIMENS)]
    (folder / "specimens.csv").write_text("\n".join(["specimen,configuration,diameter [mm]", *lines]))
    return folder


class Acknowledger(Observer):
    """Keeps the progress that was reported, where the parent can read it."""

    def __init__(self, acknowledged):
        self.acknowledged = acknowledged

    def progress(self, step, done, total):
        if step in ("Reading", "Fitting"):
            self.acknowledged.value = done


def do(step, db, logs, folder, observer=None):
    with Lab(db, observer=observer) as lab:
        if step == "ingest":
            assert not lab.ingest(logs, workers=1).refused
        elif step == "fit":
            lab.fit(workers=1)
        elif step == "publish":
            lab.publish(folder / "datasets")
        else:
            lab.recipes()


def child(step, db, logs, folder, started, acknowledged):
    logging.disable(logging.WARNING)
    patch = pytest.MonkeyPatch()
    # Several transactions even in a small campaign.
    patch.setattr(read_task, "BATCH_FILES", 4)
    patch.setattr(refit, "_BATCH_CURVES", 4)
    if step == "upgrade":
        add_next_migration(folder / "child", patch, REBUILD)
    started.set()
    do(step, db, logs, folder, Acknowledger(acknowledged))


def prepare(step, db, logs, folder):
    for earlier in STEPS[: min(STEPS.index(step), 2)]:
        do(earlier, db, logs, folder)
    if step == "publish":
        do(step, db, logs, folder)
        with Lab(db) as lab:
            lab.edit("S00", {"notes": "for a second version"})


def state(db, folder):
    """All that a user can see. A rolled-back insert uses up an id on PostgreSQL, so those are left out."""
    with Lab(db, observer=Quiet()) as lab:
        assert workflows.verify_store(lab.context).damaged.rows == []
        rows = [row | {"id": None} for row in analyses.list_specimens(lab.context).table().rows]
        events = [[event.action for event in lab.show(row["specimen"]).history] for row in rows]
    datasets = folder / "datasets"
    published = sorted(path.name for path in datasets.glob("[!.]*"))
    return rows, events, published, published and pq.read_table(datasets / "latest" / "results.parquet").to_pylist()


def trial(step, db, logs, folder, kill_after_s):
    """Gives the final state, how long the step ran, and whether the kill came in time. None does not kill."""
    prepare(step, db, logs, folder)
    started, acknowledged = PROCESSES.Event(), PROCESSES.RawValue("i", 0)
    process = PROCESSES.Process(target=child, args=(step, db, logs, folder, started, acknowledged))
    process.start()
    assert started.wait(120)
    start = time.monotonic()
    process.join(kill_after_s)
    took = time.monotonic() - start
    process.kill()
    process.join()
    assert process.exitcode in (0, -9)
    with pytest.MonkeyPatch.context() as patch:
        if step == "upgrade":
            add_next_migration(folder / "parent", patch, REBUILD)
        check_remains(step, db, folder, acknowledged.value)
        do(step, db, logs, folder)
        return state(db, folder), took, process.exitcode != 0


def check_remains(step, db, folder, acknowledged):
    store = Store(db)
    exists = store.exists()
    store.close()
    assert exists or (step, acknowledged) == ("ingest", 0)
    if exists:
        with Lab(db, observer=Quiet()) as lab:
            assert workflows.verify_store(lab.context).damaged.rows == []
            stored = analyses.list_specimens(
                lab.context, "points=601", "diameter=12.7", *(["stale=false"] if step == "fit" else [])
            ).table()
            assert stored.total >= acknowledged
            assert step != "ingest" or stored.total == analyses.list_specimens(lab.context).table().total
    if step == "publish":
        assert Version.at(folder / "datasets" / "latest").damaged_files() == []


class Quiet(Observer):
    def warn(self, message):
        pass


def trials(step, new_db, scratch, seed):
    """Endless trials of one step; each gives whether its kill came before the step had ended."""
    logs, draw = write_logs(scratch / "logs"), random.Random(f"{seed} {step}")

    def attempt(kill_after_s):
        folder = Path(tempfile.mkdtemp(dir=scratch))
        outcome = trial(step, new_db(folder), logs, folder, kill_after_s)
        shutil.rmtree(folder)
        return outcome

    undisturbed, took, _ = attempt(None)
    while True:
        end, ran, killed = attempt(draw.uniform(0, took))
        took = took if killed else ran  # the first run may have been a slow one
        assert end == undisturbed
        yield killed
