"""Batches of work on a Dask cluster. Workers get arrays and give numbers: they need no store and no files."""

import time
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, Any

from jointlab.errors import JointlabError, UsageError
from jointlab.parallel.workers import Done, Item, submit_in_order

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_S = 10
#: Long enough for a killed worker to be restarted.
_WAIT_FOR_WORKERS_S = 60
_RESUME_REMEDY = "What was finished is stored: run the command again to go on."


def _version_probe() -> Callable[[], str]:
    # Nested, so that it is sent whole: a worker with another jointlab, or none, could not import it.
    def version() -> str:
        try:
            import jointlab
            from jointlab.reduction import ALGORITHM_VERSION
        except ImportError:
            return "no jointlab"
        return f"jointlab {jointlab.__version__} (algorithm {ALGORITHM_VERSION})"

    return version


def map_on_cluster(
    function: Callable[[Item], Done], batches: Iterable[Item], address: str
) -> Generator[Done, None, None]:
    """`map`, on the workers of the scheduler at `address`. Dask gives a killed worker's batches to another."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask, which is not installed.", "Run pip install distributed.") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = "Give the address that dask scheduler prints, like tcp://host:8786."
        raise JointlabError(f"no Dask scheduler answers ({error}).", remedy, address) from None
    version = _version_probe()

    def stamped(batch: Item) -> tuple[str, Done]:
        return version(), function(batch)

    with client:
        try:
            threads = _wait_for_workers(client, address)
            for worker, theirs in client.run(version, on_error="ignore").items():
                _require_same(version(), theirs, worker)
            futures = submit_in_order(lambda batch: client.submit(stamped, batch, pure=False), batches, threads)
            for future in futures:
                theirs, done = _result(client, future, address)
                # A worker may have joined since the first check.
                _require_same(version(), theirs, address)
                yield done
        except JointlabError:
            raise
        except Exception as error:  # Dask has many error types, and a worker's own come through as they are
            raise JointlabError(
                f"the cluster failed ({type(error).__name__}: {error}).", _RESUME_REMEDY, address
            ) from None


def _require_same(ours: str, theirs: str, place: str) -> None:
    if theirs != ours:
        remedy = "Install the same version on every worker, so that all results come from one algorithm."
        raise JointlabError(f"a worker has {theirs}, and this is {ours}.", remedy, place)


def _wait_for_workers(client: "Client", address: str) -> int:
    """How many threads the cluster has, once it has any."""
    deadline = time.monotonic() + _WAIT_FOR_WORKERS_S
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise JointlabError(
                "the scheduler has no workers.", f"Start some with dask worker. {_RESUME_REMEDY}", address
            )
        time.sleep(0.2)
    return int(threads)


def _result(client: "Client", future: Any, address: str) -> Any:
    while True:
        try:
            return future.result(timeout=_CONNECT_S)
        except TimeoutError:
            _wait_for_workers(client, address)
