"""Running the queued jobs. Any number of runners may share a store: a job has one at a time."""

import os
import threading
from dataclasses import replace
from datetime import timedelta
from typing import Any

from jointlab.context import Context
from jointlab.errors import JointlabError, StoreError
from jointlab.observer import Observer, log
from jointlab.service.job_queue import CANCELLED, LANES, silent_for
from jointlab.service.tasks import TASKS, tidy_up
from jointlab.store import jobs
from jointlab.store.jobs import StoredJob

#: How often a running job's progress is recorded, which is also its sign of life.
HEARTBEAT_S = 0.5
#: A job that has been silent this long has lost its runner, and is taken up again.
LEASE = timedelta(seconds=15)
#: A job that has killed its runner this often would do so again.
MAX_LOSSES = 3
#: Jobs that another server queued are noticed this soon.
_POLL_INTERVAL_S = 1.0
_WARNINGS_KEPT = 200


class _Interrupted(BaseException):
    """Not an Exception, so that no workflow takes it for one bad file."""


class _JobObserver(Observer):
    """Holds a job's progress for the next beat, and stops the work when told to."""

    def __init__(self, stopping: threading.Event) -> None:
        self.state: dict[str, Any] = {}
        self.messages: list[str] = []
        self.cancelled = False
        self._stopping = stopping

    def progress(self, step: str, done: int, total: int) -> None:
        self.state = {"step": step, "done": done, "total": total}
        if self.cancelled or self._stopping.is_set():
            raise _Interrupted

    def warn(self, message: str) -> None:
        if len(self.messages) < _WARNINGS_KEPT:
            self.messages.append(message)

    def refuse(self, error: JointlabError) -> None:
        self.warn(str(error))


class Runner:
    """Runs queued jobs, with a thread for each lane."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._stopping = threading.Event()
        self._calls = {lane: threading.Event() for lane in LANES}
        self._threads = [threading.Thread(target=self._serve, args=(lane,), daemon=True) for lane in LANES]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        for call in self._calls.values():
            call.set()

    def stop(self, patience_s: float = 10.0) -> None:
        """A running job goes back into the queue after its batch."""
        self._stopping.set()
        self.wake()
        for thread in self._threads:
            thread.join(patience_s)

    def _serve(self, lane: str) -> None:
        while not self._stopping.is_set():
            self._calls[lane].clear()
            try:
                if self.run_next(lane):
                    continue
            except Exception as error:  # the store may come back, and the lease brings the job back with it
                log.error("Jobs cannot be run: %s", error, exc_info=not isinstance(error, StoreError))
            self._calls[lane].wait(_POLL_INTERVAL_S)

    def run_next(self, lane: str) -> bool:
        """Gives whether there was a job to run."""
        if (job := self._claim(lane)) is None:
            return False
        watch, ended = _JobObserver(self._stopping), threading.Event()
        heart = threading.Thread(target=self._beat, args=(job, watch, ended), daemon=True)
        heart.start()
        try:
            ending = self._run(job, watch)
        finally:
            ended.set()
            heart.join()
        if self._record(job, watch.state | ending) and ending["status"] == "done":
            tidy_up(job.request)
        return True

    def _claim(self, lane: str) -> StoredJob | None:
        def is_free(job: StoredJob | None) -> bool:
            return job is not None and (job.status == "queued" or silent_for(job) > LEASE)

        # Looking first keeps an idle server from taking the writers' turn every second.
        with self._context.store.reading() as tx:
            if not is_free(jobs.first_unfinished(tx, lane)):
                return None
        with self._context.store.writing() as tx:
            while (job := jobs.first_unfinished(tx, lane)) and is_free(job):
                losses = job.request.get("losses", 0) + (job.status == "running")
                if job.cancel_requested:
                    jobs.update(tx, job.id, status="failed", error=CANCELLED)
                elif losses >= MAX_LOSSES:
                    error = f"The server died {losses} times while running it. Memory may be short: try fewer at once."
                    jobs.update(tx, job.id, status="failed", error=error)
                else:
                    request = {**job.request, "losses": losses}
                    jobs.update(tx, job.id, status="running", attempt=job.attempt + 1, request=request)
                    return jobs.get(tx, job.id)
        return None

    def _run(self, job: StoredJob, watch: _JobObserver) -> dict[str, Any]:
        """Gives the values that end the job."""

        def discreet(text: str) -> str:
            return (
                text.replace(f"{out}{os.sep}", "").replace(out, "The datasets")
                if (out := job.request.get("out"))
                else text
            )

        context = replace(self._context, author=job.author, observer=watch, job_id=job.id)
        try:
            outcome = TASKS[job.kind](context, job.request)
        except _Interrupted:
            return {"status": "failed", "error": CANCELLED} if watch.cancelled else {"status": "queued"}
        except JointlabError as error:
            place = "" if isinstance(error, StoreError) else error.place
            problem = JointlabError(discreet(error.cause), error.remedy, discreet(place))
            outcome = {"cause": problem.cause, "remedy": problem.remedy, "place": problem.place}
            return {"status": "failed", "error": str(problem), "outcome": outcome}
        except Exception as error:
            log.exception("Job %s failed.", job.id)
            remedy = "What was finished is stored. The server's log has the details: please report them."
            return {"status": "failed", "error": f"jointlab itself failed ({type(error).__name__}). {remedy}"}
        outcome = {"warnings": [discreet(message) for message in watch.messages]} | outcome
        return {"status": "done", "outcome": outcome, "message": outcome["message"]}

    def _beat(self, job: StoredJob, watch: _JobObserver, ended: threading.Event) -> None:
        while not ended.wait(HEARTBEAT_S):
            try:
                now = self._record(job, watch.state)
            except StoreError:
                continue  # the work will meet the same error, and report it
            watch.cancelled = now is None or now.cancel_requested

    def _record(self, job: StoredJob, values: dict[str, Any]) -> StoredJob | None:
        """Gives the job as it stood; None, with nothing written, if it is no longer this runner's."""
        with self._context.store.writing() as tx:
            now = jobs.get(tx, job.id)
            if now is None or (now.status, now.attempt) != ("running", job.attempt):
                return None
            jobs.update(tx, job.id, **values)
            return now
