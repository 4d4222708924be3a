"""The report beside a refit of the same tests, and a page of the review grid."""

import time
from functools import partial

import jointlab
from benchmarks.generated_logs import write_campaign
from benchmarks.timing import JOINTLAB, measure, medians, row

SPECIMENS = 115


def report_against_refit(scratch, logs, rounds):
    (work := scratch / "report").mkdir()
    kind = "real" if logs.is_dir() else "generated"
    logs = logs.resolve() if logs.is_dir() else write_campaign(work / "logs", SPECIMENS)
    measure([*JOINTLAB, "run", str(logs)], work)
    took = medians(
        rounds,
        fit=partial(measure, [*JOINTLAB, "fit", "--force"], work),
        report=partial(measure, [*JOINTLAB, "report"], work),
    )
    with jointlab.Lab(work / "jointlab.db") as lab:
        row(f"`fit --force`, {len(lab.query())} {kind} tests", f"{took['fit']:.2f} s", "")
        row("their `report`", f"{took['report']:.1f} s, {took['report'] / took['fit']:.1f} times the refit", "8")
        row("its size", f"{(work / 'report.html').stat().st_size / 1e6:.1f} MB", "")
        # An empty page loads the modules, as a running service has.
        lab.service.review.grid(["points=0"], 0)
        for when in ("at first", "again"):
            start = time.perf_counter()
            groups, _ = lab.service.review.grid([], 0)
            seconds, count = time.perf_counter() - start, sum(len(group.thumbnails) for group in groups)
            row(f"the review grid's {count} thumbnails, {when}", f"{seconds:.2f} s", "")
