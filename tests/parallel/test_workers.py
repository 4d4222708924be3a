import os
import signal
import subprocess
import sys

import pytest

from jointlab.errors import JointlabError
from jointlab.parallel.workers import kept_workers, map_in_order, start_workers, worker_count


def processes(workers=2):
    return set(map_in_order(lambda _: os.getpid(), range(8), workers))


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_a_small_job_starts_no_pool():
    assert worker_count(None, expected_s=0.5) == 1
    assert processes(workers=1) == {os.getpid()}


def test_kept_workers_serve_every_step_and_end_with_the_block():
    with kept_workers():
        start_workers(2, os.getpid)
        with kept_workers():
            seen = processes()
        assert all(map(is_alive, seen))
        seen |= processes() | processes()
    assert len(seen) <= 2 and os.getpid() not in seen
    assert not any(map(is_alive, seen))


def test_a_killed_worker_is_an_error_and_is_not_kept():
    with kept_workers():
        with pytest.raises(JointlabError, match="worker process was killed"):
            list(map_in_order(lambda _: os.kill(os.getpid(), signal.SIGKILL), range(2), 2))
        assert list(map_in_order(abs, [-1, -2, -3], 2)) == [1, 2, 3]


def test_a_worker_whose_parent_died_while_it_was_starting_leaves():
    orphan = "import time; from jointlab.parallel.workers import _serve_parent_only as serve; serve(-1); time.sleep(20)"
    left = subprocess.run([sys.executable, "-c", orphan], capture_output=True)
    assert (left.returncode, left.stderr) == (1, b"")
