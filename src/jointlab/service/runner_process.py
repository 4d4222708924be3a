"""A `Runner` in a process of its own: Python runs one thread at a time, so a fit beside the pages would slow them.

The server writes the store's address to the process, then a line for each new job. The process ends when that
pipe does, however the server ended.
"""

import gc
import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from jointlab.context import Context
from jointlab.observer import log
from jointlab.parallel import GC_THRESHOLD
from jointlab.service.runner import Runner
from jointlab.store.database import Store

#: A process that cannot start is not tried in a tight loop.
_RESTART_AFTER_S = 1.0
_STOP_WITHIN_S = 8.0


class RunnerProcess:
    def __init__(self, context: Context) -> None:
        # Through the pipe, since anyone on the machine can read a command line, and the URL may hold a password.
        location = context.store.location
        self._address = str(location.path or location.url.render_as_string(hide_password=False))
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping = threading.Event()
        self._changing = threading.Lock()

    def start(self) -> None:
        threading.Thread(target=self._keep_running, daemon=True).start()

    def wake(self) -> None:
        with self._changing, suppress(OSError, ValueError):
            if self._process and self._process.stdin:
                self._process.stdin.write(b"\n")

    def stop(self) -> None:
        with self._changing:
            self._stopping.set()
        if (process := self._process) and process.stdin:
            with suppress(OSError):
                process.stdin.close()
            try:
                process.wait(_STOP_WITHIN_S)
            except subprocess.TimeoutExpired:
                process.kill()

    def _keep_running(self) -> None:
        while True:
            with self._changing:
                if self._stopping.is_set():
                    return
                # -P keeps the working folder, which may hold anyone's files, off the import path.
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, bufsize=0
                )
                assert self._process.stdin
                with suppress(OSError):
                    self._process.stdin.write(f"{json.dumps(self._address)}\n".encode())
            code = self._process.wait()
            if not self._stopping.wait(_RESTART_AFTER_S):
                log.error("The process that runs the jobs ended (%s), and is started again.", code)


def _take_pipe_off_stdin() -> BinaryIO:
    """The server's pipe, on a descriptor that no worker inherits. Standard input becomes the null device.

    On Windows, a thread that waits on stdin hangs any other that loads SciPy's libraries or starts a process
    (numpy/numpy#24290, python/cpython#78961).
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _main() -> None:
    pipe = _take_pipe_off_stdin()
    # Ctrl-C and a service manager signal the server too, which then closes the pipe.
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: None)
    if not (address := pipe.readline()):
        return
    gc.set_threshold(GC_THRESHOLD)
    store = Store(json.loads(address))
    runner = Runner(Context(store, "server"))
    runner.start()
    for _ in pipe:
        runner.wake()
    runner.stop()
    store.close()


if __name__ == "__main__":
    _main()
