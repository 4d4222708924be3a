"""An observer for work that goes over the same specimens several times."""

from jointlab.errors import JointlabError
from jointlab.observer import Observer


class Once(Observer):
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
