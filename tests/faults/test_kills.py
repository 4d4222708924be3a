import itertools
import os
import signal
import subprocess
import sys

import pytest

from tests.campaign import rows
from tests.faults import kills


@pytest.mark.parametrize("step", kills.STEPS)
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_killed_step_leaves_a_sound_store_and_can_be_run_again(step, database, tmp_path, request):
    def new_db(folder):
        return str(folder / "store.db") if database == "sqlite" else request.getfixturevalue("new_postgres_url")()

    # Each trial makes its own checks. A kill can come too late on a busy machine, so try until one does not.
    assert any(itertools.islice(kills.trials(step, new_db, tmp_path, seed=1), 10))


SLOW_FIT = """
import sys, time
from jointlab.cli import main, progress
from jointlab.fitting import refit

def wait(self, step, done, total):
    if done:
        print("under way", flush=True)
        time.sleep(600)

refit._BATCH_CURVES = 1
progress.TerminalObserver.progress = wait
main(sys.argv[1:])
"""


def test_ctrl_c_stops_the_command_and_its_workers(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    command = [sys.executable, "-c", SLOW_FIT, "fit", "--workers", "2", "--db", sqlite_lab.location]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "under way\n"
        os.killpg(process.pid, signal.SIGINT)
        # The pipes close only when the workers have gone too.
        _, messages = process.communicate(timeout=60)
    assert (process.returncode, messages) == (
        130,
        "Stopped. What was finished is stored; run the command again to go on.\n",
    )
    assert list(rows(sqlite_lab, "stale=false")) == ["A-1"]
    assert sqlite_lab.fit().fitted == 3
