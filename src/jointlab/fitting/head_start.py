"""Start a fit's workers before the store is open, so that they load their modules while the command loads its own."""

from importlib import import_module
from pathlib import Path

from jointlab.arguments import store_target
from jointlab.parallel.workers import start_workers, worker_count

#: A rough cost of fitting all that a SQLite file holds, only to decide whether workers are worth starting.
_SECONDS_PER_BYTE = 3e-8


def start_fit_workers(db: str | None, asked: int | None) -> None:
    """Inside `kept_workers`, for a fit of the whole store. A wrong guess costs only time."""
    try:
        expected_s = _SECONDS_PER_BYTE * Path(store_target(db)).stat().st_size
    except (OSError, ValueError):  # a URL, or a mistake that opening the store will explain
        return
    start_workers(min(worker_count(asked, expected_s), 1 + int(expected_s)), _load_reducer)


def _load_reducer() -> None:
    import_module("jointlab.fitting.task")
