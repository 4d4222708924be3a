"""Running the solver, with small scripts in its place."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from jointlab import NotFoundError
from jointlab.errors import ConvergenceError
from jointlab.simulation.splice import calculix


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    def install(script):
        (program := tmp_path / "my ccx").write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setenv("JOINTLAB_CCX", str(program))

    return install


@pytest.fixture
def endless(stand_in, tmp_path):
    """A function that waits for the solve to start, and gives one that says if it and its folder are gone."""
    stand_in(f'echo "$$ $PWD" > "{tmp_path}/new"; mv "{tmp_path}/new" "{tmp_path}/started"; exec sleep 120')

    def started():
        wait_for((tmp_path / "started").exists)
        pid, folder = (tmp_path / "started").read_text().strip().split(" ", 1)
        return lambda: not is_running(int(pid)) and not Path(folder).exists()

    return started


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("named", ["", "no-such-ccx"])
def test_a_missing_solver_says_how_to_get_it(named, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("JOINTLAB_CCX", named)
    with pytest.raises(NotFoundError, match=f"{named or 'PATH'}.*calculix-ccx.*conda-forge"):
        calculix.run_ccx("")


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo ' *ERROR: too many cutbacks'; echo; echo Job finished", "failed: too many cutbacks."),
        ("kill -9 $$", "exit status 137"),
        ("true", "did not finish"),
    ],
)
def test_a_failure_is_reported_whatever_the_exit_status(stand_in, script, words):
    stand_in(script)
    with pytest.raises(ConvergenceError, match=words):
        calculix.run_ccx("")


def test_a_solve_ends_at_its_time_limit(endless, monkeypatch):
    monkeypatch.setattr(calculix, "TIME_LIMIT_S", 2)
    with pytest.raises(ConvergenceError, match="stopped after 2 s"):
        calculix.run_ccx("")
    assert endless()()


def test_a_solve_ends_when_its_caller_is_killed(endless):
    with subprocess.Popen([sys.executable, "-c", f"from {calculix.__name__} import run_ccx; run_ccx('')"]) as caller:
        is_gone = endless()
        assert not is_gone()
        caller.kill()
    wait_for(is_gone)
