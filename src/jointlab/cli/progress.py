"""Progress, warnings and refusals, as the command line shows them."""

import sys
import time
from typing import TYPE_CHECKING

from jointlab.cli.terminal import say
from jointlab.errors import JointlabError
from jointlab.observer import Observer

if TYPE_CHECKING:
    from rich.progress import Progress

#: Quick work shows no progress. Where stderr is a file, a line now and then stands in for the bar.
_BAR_AFTER_S, _LINE_EVERY_S = 0.3, 5.0


class TerminalObserver(Observer):
    def __init__(self) -> None:
        self.refusals = 0
        self._warned: set[str] = set()
        self._bar: Progress | None = None
        self._last_shown = time.monotonic()

    def progress(self, step: str, done: int, total: int) -> None:
        waited = time.monotonic() - self._last_shown
        if done >= total:
            self.clear()
        elif self._bar:
            self._bar.update(self._bar.task_ids[0], description=step, completed=done, total=total)
        elif sys.stderr.isatty() and waited > _BAR_AFTER_S:
            from rich import console, progress

            columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
            self._bar = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._bar.add_task(step, completed=done, total=total)
            self._bar.start()
        elif waited > _LINE_EVERY_S:
            say(f"{step}: {done:,} of {total:,}")
            self._last_shown = time.monotonic()

    def clear(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def warn(self, message: str) -> None:
        # A table and its figure meet the same warnings.
        if message not in self._warned:
            self._warned.add(message)
            self.clear()
            say(f"Warning: {message}")

    def refuse(self, error: JointlabError) -> None:
        self.refusals += 1
        self.clear()
        say(f"Refused: {error}")
