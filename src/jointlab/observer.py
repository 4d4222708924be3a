"""How a workflow tells its caller what is going on."""

import logging
from collections.abc import Sequence

from jointlab.errors import JointlabError

log = logging.getLogger("jointlab")

#: More names than this in one message are counted instead.
_NAMES_SHOWN = 8


class Observer:
    """Sends doubts and refusals to the `jointlab` logger. Subclass it to show them elsewhere."""

    def progress(self, step: str, done: int, total: int) -> None:
        """Called between transactions, so raising here stops the work cleanly."""

    def warn(self, message: str) -> None:
        log.warning("%s", message)

    def refuse(self, error: JointlabError) -> None:
        log.error("%s", error)


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "log"), counted(1200, "log")
    ('1 log', '1,200 logs')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = _NAMES_SHOWN) -> str:
    """
    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
