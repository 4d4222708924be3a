"""Check the plate models against closed forms and Tajeuna et al., and put the tables into docs/plate-models.md.

Run from the repository's root: python -m benchmarks.plate_validation [PART ...]
All parts take about seven minutes of one core.
"""

import argparse
import csv
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

from jointlab import Lab
from jointlab.models.design.joint import Joint
from jointlab.observer import SilentObserver
from jointlab.simulation.models import hill, pin_plate
from jointlab.simulation.plate.inputs import read_plate
from tests.simulation import closed_forms, tajeuna

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "plate-models.md"
EVERY_CASE = ROOT / "docs" / "plate-models.csv"


class Timer(SilentObserver):
    """The processor time of each case, from meshing to storing."""

    def __init__(self):
        self.times = []

    def progress(self, step, done, total):
        if step == "Simulating":
            self.times.append(time.process_time())


@contextmanager
def store(data, cases=()):
    """With Table 5's tests, and other cases in a campaign of their own."""
    with tempfile.TemporaryDirectory() as folder, Lab(Path(folder, "plates.db"), observer=Timer()) as lab:
        for campaign, joints in (("table5", tajeuna.table_5(data)), ("cases", cases)):
            if joints:
                lab.ingest(sheet=tajeuna.write_sheet(Path(folder, f"{campaign}.csv"), joints), campaign=campaign)
        yield lab


def simulated(lab, campaign, model="pin-plate"):
    calibrate = ["campaign=table5", f"specimen={','.join(tajeuna.CALIBRATION)}"] if model == "pin-plate" else ()
    rows = lab.simulate(f"campaign={campaign}", model=model, calibrate=calibrate, workers=1)
    assert rows.problem.isna().all(), rows.problem.dropna().tolist()
    return list(rows.itertuples())


def markdown(header, rows):
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def spread(ratios):
    return f"{min(ratios):.2f} to {max(ratios):.2f}", f"{statistics.fmean(abs(one - 1) for one in ratios):.1%}"


def closed(_):
    rows = []
    for name, check in closed_forms.CHECKS.items():
        (exact, coarse), (_, fine) = check(1), check(2)
        rows.append([name, f"{exact:.4g}", *(f"{one:.4g} ({one / exact - 1:+.2%})" for one in (coarse, fine))])
    return markdown(["check", "closed form", "model", "elements halved"], rows)


def table5(data):
    tests = tajeuna.table_5(data)
    with store(data) as lab:
        ours, written = simulated(lab, "table5"), simulated(lab, "table5", "hill")
    with store(data) as lab, patch.multiple(pin_plate, CLEAVAGE=1e9, BEARING=1e9):
        flank_only = simulated(lab, "table5")
    rows = [
        [
            test["specimen"] + " \\*" * one.used_for_calibration,
            f"{test['peak_load'] / 1000:.1f} {test['printed_mode']}",
            f"{test['paper_load'] / test['peak_load']:.2f} {test['paper_mode']}",
            *(f"{row.simulated_over_tested:.2f} {row.simulated_mode[0].upper()}" for row in (one, other)),
            f"{one.constant:.2f}",
            f"{flank.simulated_over_tested:.2f}",
        ]
        for test, one, other, flank in zip(tests, ours, written, flank_only, strict=True)
    ]
    others = [one.simulated_over_tested for one in ours if not one.used_for_calibration]
    agree = sum(tajeuna.agrees(one.simulated_mode, test) for test, one in zip(tests, ours, strict=True))
    of_paper = [one.simulated_load_N / test["paper_load"] for test, one in zip(tests, written, strict=True)]
    return (
        markdown(
            [
                "joint",
                "test, kN",
                "paper / test",
                "`pin-plate` / test",
                "`hill` / test",
                "c",
                "net-section limit alone",
            ],
            rows,
        )
        + "\n\nThe other {} are at {} of their tests, with a mean error of {}.".format(len(others), *spread(others))
        + f" {agree} of {len(tests)} modes agree.\n`hill` gives {spread(of_paper)[0]} of the paper's own loads."
    )


def mesh(data):
    tests = {test["specimen"]: test for test in tajeuna.table_5(data)}
    inputs = {name: read_plate(Joint(test)) for name, test in tests.items()}
    constants = {
        inputs[name].material: pin_plate.constant_for(inputs[name], tests[name]["peak_load"])
        for name in tajeuna.CALIBRATION
    }
    joints, rows = list(dict.fromkeys(inputs.values())), []
    for name, solve, chosen in (
        ("`pin-plate`", lambda one: pin_plate.solve(one, constants[one.material]), joints),
        ("`hill`", hill.solve, [one for one in joints if one.plate.rows * one.plate.columns == 1]),
    ):
        pairs = [(solve(one), solve(replace(one, refinement=2))) for one in chosen]
        moved = max(abs(fine.load / coarse.load - 1) for coarse, fine in pairs)
        rows.append([name, len(pairs), f"{moved:.1%}", sum(fine.mode != coarse.mode for coarse, fine in pairs)])
    return markdown(["model", "joints of Table 5", "most that a load moves", "modes that change"], rows)


def tables67(data):
    six, seven = tajeuna.table_6(data), tajeuna.table_7(data)
    with store(data, six + seven) as lab:
        pairs = list(zip(six + seven, simulated(lab, "cases"), strict=True))
        marks = lab.context.observer.times
    with EVERY_CASE.open("w", newline="", encoding="utf-8") as file:
        about = ["table", "ET_over_EL", "rows", "s_over_d", "e_over_d", "p_over_d", "paper_load", "printed_mode"]
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*about[:-2], "paper_load_N", "paper_mode", "simulated_load_N", "simulated_mode"])
        for case, one in pairs:
            cells = [f"{value:g}" if isinstance(value := case.get(name), float) else value for name in about]
            writer.writerow([*cells, round(one.simulated_load_N), one.simulated_mode])
    groups = defaultdict(list)
    for case, one in pairs:
        plate = f"ET/EL {case['ET_over_EL']}"
        bolts = "one bolt" if case["rows"] == 1 else "two, p/d 2" if case["p_over_d"] == 2 else "two, p/d 3 to 5"
        own = [f"… {plate}, {bolts}", *["… e/d 1"] * (case["e_over_d"] == 1)] if case["table"] == 6 else [f"… {plate}"]
        for name in ("all", *own):
            groups[case["table"], name].append((case, one))
    rows = []
    for (table, name), group in sorted(groups.items()):
        ratios = [one.simulated_load_N / case["paper_load"] for case, one in group if "paper_load" in case]
        loads = [f"{statistics.median(ratios):.2f}", *spread(ratios)] if ratios else [""] * 3
        agree = sum(tajeuna.agrees(one.simulated_mode, case) for case, one in group)
        rows.append([f"Table {table}" if name == "all" else name, len(group), *loads, agree])
    missed = Counter(
        f"{case['printed_mode']} as {one.simulated_mode[0].upper()}"
        for case, one in groups[7, "all"]
        if not tajeuna.agrees(one.simulated_mode, case)
    )
    seconds = [after - before for before, after in pairwise(marks)]
    return (
        markdown(["cases", "n", "ours / paper, median", "range", "mean difference", "modes that agree"], rows)
        + f"\n\nTable 7's misses: {', '.join(f'{count} {what}' for what, count in missed.most_common())}.\n"
        + f"A case takes a median of {statistics.median(seconds):.1f} s of processor time,"
        + f" and at most {max(seconds):.1f} s."
    )


PARTS = {part.__name__: part for part in (closed, mesh, table5, tables67)}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plate_validation", description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    default = ROOT.parent / "shared" / "data" / "gfrp-tajeuna"
    parser.add_argument("--data", type=Path, default=default, help="the folder of the paper's tables")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}.")
    if not asked.data.is_dir():
        parser.error(f"{asked.data} is missing. Say where the tables are with --data.")
    for name in asked.parts or PARTS:
        measured = PARTS[name](asked.data)
        print(measured, end="\n\n", flush=True)
        before, marker, rest = PAGE.read_text("utf-8").partition(f"<!-- {name} -->\n")
        PAGE.write_text(f"{before}{marker}{measured}\n{rest[rest.index('<!-- end -->') :]}", encoding="utf-8")


if __name__ == "__main__":
    main()
