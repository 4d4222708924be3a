"""Measure the reduction, print the tables, and put them into the manual.

Run from the repository's root: python -m benchmarks.validation
"""

import argparse
import re
from pathlib import Path

from benchmarks.validation import known_truth, rounded, screws
from benchmarks.validation.generated import CREEP_KINDS, HARDER_KINDS, TARGET_KINDS

ROOT = Path(__file__).resolve().parents[2]
PAGES = ROOT / "docs" / "validation.md", ROOT / "docs" / "performance.md"
#: The constants were chosen on seeds 1 to 12, and the tests use seed 1.
SEED, COUNT = 2025, 500


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.validation", description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=SEED, help="with another seed, the page is left as it is")
    parser.add_argument("--count", type=int, default=COUNT, help="records of each kind; likewise")
    parser.add_argument(
        "--screws", type=Path, default=ROOT.parent / "shared" / "data" / "screws", help="beside osb-screws"
    )
    options = parser.parse_args()

    tables = {
        "rounded": lambda: rounded.table(options.count // 10, options.seed),
        "target": lambda: known_truth.table(TARGET_KINDS, options.count, options.seed),
        "harder": lambda: known_truth.table(HARDER_KINDS, options.count, options.seed),
        "creep": lambda: known_truth.table(CREEP_KINDS, options.count, options.seed),
        "sizes": lambda: known_truth.size_table(options.seed),
        "times": lambda: known_truth.time_table(options.seed),
    }
    if options.screws.is_dir():
        folders = options.screws, options.screws.with_name("osb-screws")
        tables |= {"screws": lambda: screws.table(*folders), "review": lambda: screws.review_table(*folders)}
    else:
        print(f"{options.screws} is missing, so the figures of the real tests stay as they are.\n")

    measured = {}
    for name, measure in tables.items():
        measured[name] = measure()
        print(measured[name], end="\n\n", flush=True)
    for path in PAGES if (options.seed, options.count) == (SEED, COUNT) else ():
        page = path.read_text(encoding="utf-8")
        for name, table in measured.items():
            page = re.sub(rf"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{table}\n\g<2>", page, flags=re.DOTALL)
        path.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
