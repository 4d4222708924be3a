"""The report beside a refit of the same tests, and a page of the review grid: python -m benchmarks.report_speed."""

import argparse
import compileall
import os
import tempfile
import time
from functools import partial
from pathlib import Path

import jointlab
from benchmarks.generated_logs import write_campaign
from benchmarks.speed import JOINTLAB, Cost, measure, medians, row

SPECIMENS = 115


def cpu_of(command, folder):
    """As `measure`, but in seconds of CPU."""
    before = os.times()
    cost = measure(command, folder)
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(seconds, cost.megabytes)


def report_against_refit(scratch, logs=None, rounds=3):
    """Print the table's rows for a folder of logs, or without one for generated logs."""
    work = scratch / "report"
    work.mkdir()
    measure([*JOINTLAB, "run", str(logs.resolve() if logs else write_campaign(work / "logs", SPECIMENS))], work)
    for what, timed, options in (("wall time", measure, []), ("CPU with `--workers 1`", cpu_of, ["--workers", "1"])):
        took = medians(
            rounds,
            fit=partial(timed, [*JOINTLAB, "fit", "--force", *options], work),
            report=partial(timed, [*JOINTLAB, "report", *options], work),
        )
        ratio = f"{took['report'] / took['fit']:.1f} times the {took['fit']:.2f} s of `fit --force`"
        row(f"`report`, {what}", f"{took['report']:.1f} s, {ratio}", "8")
    row("the report's size", f"{(work / 'report.html').stat().st_size / 1e6:.1f} MB", "")
    with jointlab.Lab(work / "jointlab.db") as lab:
        # An empty page loads the modules, as a running service has.
        lab.service.review.grid(["points=0"], 0)
        for when in ("at first", "again"):
            start = time.perf_counter()
            groups, _ = lab.service.review.grid([], 0)
            seconds, count = time.perf_counter() - start, sum(len(group.thumbnails) for group in groups)
            row(f"the review grid's {count} thumbnails, {when}", f"{seconds:.2f} s", "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, nargs="?", help=f"a folder of logs; without it, {SPECIMENS} are generated")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    compileall.compile_dir(Path(jointlab.__file__).parent, quiet=1)
    row("what", "measured", "target")
    row("---", "---", "---")
    with tempfile.TemporaryDirectory() as scratch:
        report_against_refit(Path(scratch), arguments.logs, arguments.rounds)


if __name__ == "__main__":
    main()
