"""Run a program until it ends or our standard input closes, as it does when the caller dies in any way.

Run by its path, with a scratch folder and then the command as its arguments. An abandoned folder is deleted.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading


def main(folder: str, *command: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's
    try:
        program = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL)
    except OSError as error:
        sys.exit(f"*ERROR: it cannot be started: {error.strerror}")
    abandoned = threading.Event()

    def end_with_caller() -> None:
        os.read(sys.stdin.fileno(), 1)
        abandoned.set()
        program.kill()

    threading.Thread(target=end_with_caller, daemon=True).start()
    status = program.wait()
    if abandoned.is_set():
        shutil.rmtree(folder, ignore_errors=True)
    sys.exit(status if status >= 0 else 128 - status)


if __name__ == "__main__":
    main(*sys.argv[1:])
