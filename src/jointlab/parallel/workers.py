"""Spreading batches of work over the machine's cores."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from jointlab.errors import JointlabError, UsageError

Item = TypeVar("Item")
Done = TypeVar("Done")

#: Starting the workers takes up to a second, so less work than this is done on the spot.
MIN_POOL_WORK_S = 2.0
#: Python looks for reference cycles after 700 new objects. Imports and rows make millions, and hardly a cycle.
GC_THRESHOLD = 50_000
#: Batches handed out for each worker: enough that none waits, few enough that memory stays flat.
_BATCHES_AHEAD = 3
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
#: glibc would give each batch's arrays back to the system, and have their pages cleared again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}

#: Inside `kept_workers`, the idle pools by their number of workers.
_idle: ContextVar[dict[int, Any] | None] = ContextVar("idle_pools", default=None)


def worker_count(asked: int | None, expected_s: float) -> int:
    """As many as were asked for; else every core, or 1 (no pool) for a small job."""
    if asked is not None:
        if asked < 1:
            raise UsageError(f"{asked} is not a number of workers.", "Give 1 or more.")
        return asked
    if expected_s < MIN_POOL_WORK_S:
        return 1
    from loky import cpu_count

    return min(int(cpu_count()), 1 + int(expected_s))


def in_batches(items: Iterable[Item], weight: Callable[[Item], int], most: int, heaviest: int) -> Iterator[list[Item]]:
    """Batches of at most `most` items, closed early when their weights add up to `heaviest`.

    >>> list(in_batches([1, 1, 1, 9, 1], weight=int, most=3, heaviest=5))
    [[1, 1, 1], [9], [1]]
    """
    batch: list[Item] = []
    total = 0
    for item in items:
        batch.append(item)
        total += weight(item)
        if len(batch) >= most or total >= heaviest:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch


def map_in_order(
    function: Callable[[Item], Done], batches: Iterable[Item], workers: int
) -> Generator[Done, None, None]:
    """`map`, in worker processes when `workers` is above 1."""
    if workers == 1:
        yield from map(function, batches)
        return
    with _pool(workers) as pool:
        for future in submit_in_order(lambda batch: pool.submit(function, batch), batches, workers):
            yield future.result()


@contextmanager
def kept_workers() -> Iterator[None]:
    """In this block, the workers of one step stay for the next, which spares starting them again."""
    if _idle.get() is not None:
        yield
        return
    idle: dict[int, Any] = {}
    token = _idle.set(idle)
    try:
        yield
    finally:
        _idle.reset(token)
        for pool in idle.values():
            pool.shutdown(kill_workers=True)


def start_workers(workers: int, warm_up: Callable[[], object]) -> None:
    """Inside `kept_workers`: let them start and load their modules while the caller gets their work ready."""
    if workers > 1:
        with _pool(workers) as pool:
            for _ in range(workers):
                pool.submit(_warmed_up, warm_up)


def _warmed_up(warm_up: Callable[[], object]) -> None:
    warm_up()
    # loky looks for cycles every second, and need not look through the modules.
    gc.freeze()


@contextmanager
def in_a_worker(work: Callable[[], Done]) -> Iterator[Future[Done]]:
    """Have the work done while the block runs. If the block ends first, the worker is stopped."""
    with _pool(1, keep=False) as pool:
        yield pool.submit(work)


@contextmanager
def _pool(workers: int, *, keep: bool = True) -> Iterator[Any]:
    # Unlike multiprocessing's spawn, loky does not run the caller's script again in each worker.
    from loky import ProcessPoolExecutor

    idle = _idle.get()
    if idle and max(idle) >= workers:
        workers = max(idle)
        pool = idle.pop(workers)
    else:
        settings = ONE_THREAD | _KEEP_MEMORY
        pool = ProcessPoolExecutor(workers, env=settings, initializer=_serve_parent_only, initargs=(os.getpid(),))
    is_kept = False
    try:
        yield pool
        is_kept = keep and idle is not None and idle.setdefault(workers, pool) is pool
    except BrokenExecutor:
        remedy = "What was finished is stored. Run the command again, with --workers 1 if memory is short."
        raise JointlabError("A worker process was killed.", remedy) from None
    finally:
        if not is_kept:
            pool.shutdown(kill_workers=True)


def submit_in_order(submit: Callable[[Item], Done], batches: Iterable[Item], workers: int) -> Iterator[Done]:
    """Each batch's future, in order, with the next few batches handed out already."""
    pending: deque[Done] = deque()
    for batch in batches:
        pending.append(submit(batch))
        if len(pending) >= _BATCHES_AHEAD * workers:
            yield pending.popleft()
    while pending:
        yield pending.popleft()


def _serve_parent_only(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it. It sends its id, since it may be dead already."""

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    gc.set_threshold(GC_THRESHOLD)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # on Windows an orphan keeps its parent's id
        threading.Thread(target=leave_with_parent, daemon=True).start()
