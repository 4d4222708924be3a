"""Store operations used by the web service."""

from pathlib import Path

from jointlab.context import Context
from jointlab.reading import Limits
from jointlab.service import uploading
from jointlab.service.browsing import Browsing
from jointlab.service.curves import BrowserCurves
from jointlab.service.drafts import Draft
from jointlab.service.job_queue import JobQueue
from jointlab.service.review import Review
from jointlab.service.runner import Runner
from jointlab.service.runner_process import RunnerProcess
from jointlab.service.tokens import Tokens
from jointlab.tables.table import Row


class Backend:
    def __init__(self, context: Context) -> None:
        self._context = context

    def open(self) -> None:
        """Create the store if there is none."""
        self._context.store.open(create=True)

    @property
    def tokens(self) -> Tokens:
        return Tokens(self._context)

    @property
    def browsing(self) -> Browsing:
        return Browsing(self._context)

    @property
    def review(self) -> Review:
        return Review(self._context)

    @property
    def curves(self) -> BrowserCurves:
        return BrowserCurves(self._context)

    @property
    def jobs(self) -> JobQueue:
        return JobQueue(self._context)

    def runner(self, *, own_process: bool) -> Runner | RunnerProcess:
        return RunnerProcess(self._context) if own_process else Runner(self._context)

    def drafts_folder(self, out: Path) -> Path:
        """Beside a SQLite store, else among the datasets: a temporary folder may be small, or gone after a restart."""
        path = self._context.store.location.path
        return path.with_name(f".{path.name}-uploads") if path else out.absolute() / ".uploads"

    def preview(self, draft: Draft, options: uploading.UploadOptions, limits: Limits) -> Row:
        return uploading.preview(self._context, options.request(draft.files, limits))
