"""What Windows does differently, as far as it can be acted out elsewhere. None of this has been run on Windows."""

import errno
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from jointlab import JointlabError, filesystem
from jointlab.reading import Limits
from jointlab.reading.sources import find_sources
from jointlab.web import server
from tests.campaign import write_log


def python(program, **options):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60, **options)


def test_the_job_runner_and_its_workers_have_no_pipe_on_stdin():
    program = """
import os, subprocess, sys
from jointlab.service.runner_process import _take_pipe_off_stdin
pipe = _take_pipe_off_stdin()
worker = subprocess.run([sys.executable, "-c", "import sys; print(len(sys.stdin.read()))"], stdout=subprocess.PIPE)
print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), int(worker.stdout), pipe.read())
"""
    assert python(program, input=b"address").stdout.split() == [b"True", b"0", b"b'address'"]


def test_a_port_in_use_is_named(monkeypatch):
    def in_use(*_, **__):
        raise OSError(10048, "Only one usage of each socket address is normally permitted")

    monkeypatch.setattr(socket, "create_server", in_use)
    with pytest.raises(JointlabError, match="already in use"):
        server._listen("127.0.0.1", 8000)


def test_a_closed_pipe_ends_a_command_quietly():
    program = """
from jointlab import cli, filesystem
filesystem.ON_WINDOWS = True
@cli.main.command()
def write():
    raise OSError(22, "Invalid argument")
cli.main(["write"])
"""
    done = python(program)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(errno.ENOENT, "No such file or directory", "/lab" * 70), "too long"),
        (OSError(errno.ENOENT, "No such file or directory", "/lab"), "Check the path"),
        (OSError(errno.EACCES, "Permission denied", "results.xlsx"), "Close the program"),
        (OSError(errno.ENOSPC, "No space left on device"), "Free some space"),
    ],
)
def test_a_file_error_gets_its_own_remedy(monkeypatch, error, words):
    monkeypatch.setattr(filesystem, "ON_WINDOWS", True)
    assert words in filesystem.remedy_for(error)


def test_a_log_at_too_long_a_path_is_not_called_missing(monkeypatch, tmp_path):
    monkeypatch.setattr(filesystem, "ON_WINDOWS", True)
    (refusal,) = find_sources([tmp_path / ("deep" * 40) / ("er" * 60) / "A-1.csv"], Limits()).refused
    assert "too long" in str(refusal)


def test_a_specimen_named_like_a_device_gets_an_ordinary_file(cli, tmp_path):
    cli("ingest", write_log(tmp_path / "logs" / "CON.csv"))
    cli("original CON --out .")
    assert Path("_CON.csv").is_file()
