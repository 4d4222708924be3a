"""Running batches of work in processes, or on Dask."""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.parallel.workers import GC_THRESHOLD as GC_THRESHOLD
    from jointlab.parallel.workers import ONE_THREAD as ONE_THREAD
    from jointlab.parallel.workers import kept_workers as kept_workers
else:
    __getattr__ = lazy_exports(__name__)
