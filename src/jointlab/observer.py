"""Observers, which receive the progress, warnings and refusals of a piece of work."""

import logging

from jointlab.errors import JointlabError

log = logging.getLogger("jointlab")


class Observer:
    """Sends warnings and refusals to the `jointlab` logger. Subclass it to show them elsewhere."""

    def progress(self, step: str, done: int, total: int) -> None:
        """Called between transactions, so raising here stops the work cleanly."""

    def warn(self, message: str) -> None:
        log.warning("%s", message)

    def refuse(self, error: JointlabError) -> None:
        log.error("%s", error)


class DeduplicatingObserver(Observer):
    """Passes each warning on the first time only, and keeps them as `messages`."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self.messages: list[str] = []

    def progress(self, step: str, done: int, total: int) -> None:
        self._observer.progress(step, done, total)

    def warn(self, message: str) -> None:
        if message not in self.messages:
            self.messages.append(message)
            self._observer.warn(message)

    def refuse(self, error: JointlabError) -> None:
        self._observer.refuse(error)


class SilentObserver(Observer):
    """Drops the warnings, for a caller that takes them from the result."""

    def warn(self, message: str) -> None:
        pass
