"""Time whole processes, and print the rows of a table."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

JOINTLAB = [sys.executable, "-m", "jointlab"]


class Cost(NamedTuple):
    seconds: float
    #: The most memory that any one of its processes held.
    megabytes: float


def measure(command, folder):
    environment = {name: value for name, value in os.environ.items() if name != "JOINTLAB_DB"}
    start = time.perf_counter()
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            messages.seek(0)
            sys.exit(f"{command} failed:\n{messages.read().decode()}")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def medians(rounds, **measurements):
    """Each measurement in turn, round after round, so that a busy moment hits them alike."""
    seconds = [[take().seconds for take in measurements.values()] for _ in range(rounds)]
    return dict(zip(measurements, map(statistics.median, zip(*seconds, strict=True)), strict=True))


def row(what, measured, target):
    print(f"| {what} | {measured} | {target} |", flush=True)
