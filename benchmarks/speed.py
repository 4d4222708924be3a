"""jointlab beside the script that a researcher would write, as whole processes: python -m benchmarks.speed."""

import argparse
import compileall
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path

import jointlab
from benchmarks.generated_logs import write_campaign
from benchmarks.report_speed import report_against_refit
from benchmarks.timing import JOINTLAB, measure, medians, row

SCRIPT = [sys.executable, str(Path(__file__).with_name("researcher_script.py"))]
IMPORT = [sys.executable, "-c", "import pandas, sqlalchemy"]
SCREWS = Path(__file__).resolve().parents[2] / "shared" / "data" / "screws" / "logs"
QUERY = [*JOINTLAB, "query", "diameter=12.7", "load_angle=90"]


def run_from_nothing(logs, folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return measure([*JOINTLAB, "run", str(logs)], folder)


def size(paths):
    return sum(path.stat().st_size for path in paths)


def against_the_script(scratch, specimens, rounds):
    logs, work = write_campaign(scratch / "logs", specimens), scratch / "work"
    took = medians(
        rounds,
        script=lambda: measure([*SCRIPT, str(logs), "script.parquet"], scratch),
        run=lambda: run_from_nothing(logs, work),
        fit=lambda: measure([*JOINTLAB, "fit", "--force"], work),
    )
    row(f"the script, {specimens:,} logs", f"{took['script']:.1f} s", "")
    for name, what, target in (("run", "`run` from nothing", "2.5; aim 5"), ("fit", "`fit --force`", "7; aim 15")):
        row(what, f"{took[name]:.1f} s, {took['script'] / took[name]:.2f} times as fast", target)
    row("the store's size", f"{size(work.glob('jointlab.db*')) / size(logs.iterdir()):.2f} times the logs'", "1.2")
    new_version(work)
    shutil.rmtree(logs)
    return took["run"]


def new_version(work):
    measure([*JOINTLAB, "edit", "J00000", "--set", "notes=changed"], work)
    took = measure([*JOINTLAB, "publish"], work)
    first, second = (list((work / "datasets" / name).iterdir()) for name in ("v0001", "v0002"))
    own = size(path for path in second if path.stat().st_nlink == 1)
    written = f"{own / 1e6:.1f} MB more beside {size(first) / 1e6:.0f} MB"
    row("`publish` after changing one note", f"{took.seconds:.1f} s, {written}", "")


def at_ten_times(scratch, specimens, small_run_s):
    logs, work = write_campaign(scratch / "logs", specimens), scratch / "work"
    run = run_from_nothing(logs, work)
    row(f"`run`, {specimens:,} logs", f"{run.seconds:.0f} s, {run.seconds / small_run_s:.1f} times the time", "10")
    row("its largest process", f"{run.megabytes:.0f} MB", "1 GB")
    took = medians(
        7,
        imports=lambda: measure(IMPORT, work),
        fit=lambda: measure([*JOINTLAB, "fit"], work),
        query=lambda: measure(QUERY, work),
        help=lambda: measure([*JOINTLAB, "--help"], work),
    )
    row("`import pandas, sqlalchemy`", f"{took['imports']:.2f} s", "")
    for name, what, target in (
        ("fit", "`fit` with nothing stale", "2"),
        ("query", "`query` for an eighth of them", "2"),
        ("help", "`--help`", "0.33"),
    ):
        row(what, f"{took[name]:.2f} s, {took[name] / took['imports']:.2f} times the import", target)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--specimens", type=int, default=2000, help="in the small campaign; the large has ten times")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--screws", type=Path, default=SCREWS, help="logs to report; generated ones if it is missing")
    arguments = parser.parse_args()
    # As an install does; PYTHONDONTWRITEBYTECODE would leave an editable one to compile at every start.
    compileall.compile_dir(Path(jointlab.__file__).parent, quiet=1)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    row("what", "measured", "target")
    row("---", "---", "---")
    with tempfile.TemporaryDirectory() as scratch:
        small_run_s = against_the_script(Path(scratch), arguments.specimens, arguments.rounds)
        at_ten_times(Path(scratch), 10 * arguments.specimens, small_run_s)
        report_against_refit(Path(scratch), arguments.screws, arguments.rounds)


if __name__ == "__main__":
    main()
