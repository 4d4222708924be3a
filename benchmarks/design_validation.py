"""Set AISI S100 against the real steel-to-steel screw tests, print the table, and put it into docs/validation.md.

Run from the repository's root: python -m benchmarks.design_validation
"""

import argparse
import re
import tempfile
from pathlib import Path

from jointlab import Lab, analyses
from jointlab.observer import Observer

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "validation.md"
#: They peak at a tenth and a third of their replicate, M3.
OUTLIERS = "specimen!=tao-9733-08-M1,tao-9733-08-M2"


class Quiet(Observer):
    def warn(self, message):
        pass


def line(lab, name, *filters, by="model"):
    return [
        f"| {name.format(**row)} | {row['n']} | {row['bias']:.2f} | {row['scatter']:.0%} "
        f"| {row['predicted_over_tested_mean']:.2f} "
        f"| {row['predicted_over_tested_min']:.2f} to {row['predicted_over_tested_max']:.2f} |"
        for row in analyses.compare_models(lab.context, *filters, model="aisi", by=by).table().rows
        if row["model"] and row["n"] > 1
    ]


def table(lab):
    return "\n".join(
        [
            "| tests | n | bias | scatter | predicted/tested, mean | its range |",
            "|---|--:|--:|--:|--:|--:|",
            *line(lab, "all"),
            *line(lab, "without the two outliers", OUTLIERS),
            *line(lab, "… {loading}", OUTLIERS, by="loading"),
            *line(lab, "… predicted mode {predicted_mode}", OUTLIERS, by="predicted_mode"),
            *line(lab, "… main sheet up to 0.5 mm", OUTLIERS, "main_thickness<=0.5"),
            *line(lab, "… 0.5 to 1.5 mm", OUTLIERS, "main_thickness>0.5", "main_thickness<=1.5"),
            *line(lab, "… thicker", OUTLIERS, "main_thickness>1.5"),
        ]
    )


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.design_validation", description=__doc__.splitlines()[0])
    parser.add_argument("--screws", type=Path, default=ROOT.parent / "shared" / "data" / "screws", help="their folder")
    logs = parser.parse_args().screws / "logs"
    if not logs.is_dir():
        parser.error(f"{logs} is missing. Say where the tests are with --screws.")
    with tempfile.TemporaryDirectory() as folder, Lab(Path(folder) / "screws.db", observer=Quiet()) as lab:
        lab.ingest(logs)
        lab.fit()
        measured = table(lab)
    print(measured)
    page = PAGE.read_text(encoding="utf-8")
    page = re.sub(r"(<!-- aisi -->\n).*?(<!-- end -->)", rf"\g<1>{measured}\n\g<2>", page, count=1, flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
