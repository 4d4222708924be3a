"""The reduction of measured tests of screwed joints, which are read in place."""

import csv
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.validation.rounded import CUSTOMARY
from benchmarks.validation.script import lab_script
from jointlab import Lab
from jointlab.reduction import DEFAULT_RECIPE, reduce_curve
from jointlab.tables import known_flags
from jointlab.units import INCH, LBF

#: The published peaks are in kN to two decimals.
ROUNDING_N = 5.0


@dataclass(frozen=True)
class ScrewTest:
    name: str
    diameter: float
    monotonic: bool
    disp: np.ndarray
    load: np.ndarray

    def reduce(self, recipe=DEFAULT_RECIPE):
        return reduce_curve(self.disp, self.load, fields={"diameter": self.diameter}, recipe=recipe)


def _rows(path: Path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _logs(folder: Path) -> Path:
    return folder / "logs" if (folder / "logs").is_dir() else folder


def read_tests(folder: Path) -> list[ScrewTest]:
    tests = []
    for row in _rows(_logs(folder) / "specimens.csv"):
        header, *lines = (_logs(folder) / f"{row['specimen']}.csv").read_text(encoding="utf-8").splitlines()
        disp, load = (np.loadtxt(lines, delimiter=",") * ((INCH, LBF) if "lbf" in header else 1)).T
        diameter = float(row.get("diameter [mm]") or INCH * float(row["diameter [in]"]))
        tests.append(ScrewTest(row["specimen"], diameter, row.get("loading") != "cyclic", disp, load))
    return tests


def review_queue(folder: Path) -> dict[str, list[str]]:
    """The flags of each specimen that a store of these tests queues, odd replicates included."""
    with tempfile.TemporaryDirectory() as scratch, Lab(Path(scratch, "store.db")) as lab:
        lab.ingest(_logs(folder), workers=1)
        lab.fit(workers=1)
        queue = lab.query("needs_review=true")
    return dict(zip(queue["specimen"], map(list, queue["flags"]), strict=True))


def our_yield(test):
    return test.reduce().yield_load_N


def customary_yield(test):
    return test.reduce(CUSTOMARY).yield_load_N


def script_yield(test):
    return lab_script(test.disp, test.load, test.diameter)["yield_load_N"]


def peak_agreement(tests, folder: Path) -> dict[str, list[str]]:
    """The specimens whose published peak is our highest peak, our first peak, or neither, to 1% or its rounding."""
    published = {row["specimen"]: 1000 * float(row["peak_load [kN]"]) for row in _rows(folder / "published-peaks.csv")}
    groups = {"peak_load_N": [], "first_peak_load_N": [], "neither": []}
    for test in (test for test in tests if test.name in published):
        ours, theirs = test.reduce(), published[test.name]
        matches = (c for c in list(groups)[:2] if ours[c] and abs(ours[c] - theirs) <= max(theirs / 100, ROUNDING_N))
        groups[next(matches, "neither")].append(test.name)
    return groups


def largest_change(test) -> float:
    """The largest relative change of a load result on converting units, turning signs or adding an offset."""
    disp, load = test.disp, test.load
    variants = [(disp / INCH * INCH, load / LBF * LBF), (-disp, load), (disp, -load), (-disp, -load), (disp + 37, load)]
    loads = {column: value for column, value in test.reduce().values.items() if column.endswith("_N")}
    changes = [0.0]
    for changed in (replace(test, disp=d, load=p).reduce() for d, p in variants):
        changes += [_change(value, changed[column]) for column, value in loads.items()]
    return max(changes)


def steady_share(tests, yield_of, first_kept: int) -> float:
    """The share of tests whose yield moves by under 5% on dropping every second sample; of those that have one."""
    halves = (replace(test, disp=test.disp[first_kept::2], load=test.load[first_kept::2]) for test in tests)
    pairs = [(yield_of(test), yield_of(half)) for test, half in zip(tests, halves, strict=True)]
    return float(np.mean([_change(*pair) < 0.05 for pair in pairs if pair != (None, None)]))


def thinning_spread(test, yield_of) -> float:
    """(highest − lowest)/median of the yield from all rows, the odd ones, the even ones and each set of every tenth."""
    rows = (slice(first, None, step) for step in (1, 2, 10) for first in range(step))
    yields = [yield_of(replace(test, disp=test.disp[kept], load=test.load[kept])) for kept in rows]
    return float(np.ptp(yields) / np.median(yields))


def replicate_scatter(tests, yield_of) -> float:
    """The median coefficient of variation of the yield in Tao's groups of three, named alike but for the last digit."""
    groups = defaultdict(list)
    for test in tests:
        if test.name.startswith("tao") and (value := yield_of(test)):
            groups[test.name[:-1]].append(value)
    return float(np.median([np.std(group, ddof=1) / np.mean(group) for group in groups.values() if len(group) > 1]))


def _change(before, after) -> float:
    if before is None or after is None:
        return 0.0 if before is after else np.inf
    return abs(after / before - 1)


def table(folder: Path, osb_folder: Path) -> str:
    tests, osb = read_tests(folder), read_tests(osb_folder)
    monotonic = [test for test in tests if test.monotonic]
    peaks = peak_agreement(tests, folder)
    change = max(map(largest_change, monotonic))

    def each(measure):
        return " | ".join(f"{measure(yield_of):.1%}" for yield_of in (our_yield, customary_yield, script_yield))

    return f"""| check | jointlab | 10–40% | script |
|---|--:|--:|--:|
| Tests with a yield, of {len(tests)} | {sum(our_yield(test) is not None for test in tests)} | | |
| Published peaks that are `peak_load_N`, of {sum(map(len, peaks.values()))} | {len(peaks["peak_load_N"])} | | |
| … that are an earlier peak, and our `first_peak_load_N` | {len(peaks["first_peak_load_N"])} | | |
| … that are neither | {", ".join(f"`{name}`" for name in peaks["neither"]) or "none"} | | |
| Largest relative change of a load result with units, signs or offset | {change:.0e} | | |
| Yield moves under 5% on keeping samples 1, 3, 5, … | {each(lambda f: steady_share(monotonic, f, 0))} |
| Yield moves under 5% on keeping samples 2, 4, 6, … | {each(lambda f: steady_share(monotonic, f, 1))} |
| Median coefficient of variation of the yield within replicates | {each(lambda f: replicate_scatter(monotonic, f))} |
| Median yield over the 10–40% window's | {each(lambda f: _median_ratio(monotonic, f))} |
| OSB: widest spread of a yield under thinning | {each(lambda f: max(thinning_spread(test, f) for test in osb))} |
| OSB: median yield over the 10–40% window's | {each(lambda f: _median_ratio(osb, f))} |"""


def _median_ratio(tests, yield_of) -> float:
    pairs = [(yield_of(test), customary_yield(test)) for test in tests]
    return float(np.median([ours / customary for ours, customary in pairs if ours and customary]))


def review_table(folder: Path, osb_folder: Path) -> str:
    queues = review_queue(folder), review_queue(osb_folder)
    counts = [Counter(flag for flags in queue.values() for flag in flags) for queue in queues]
    flags = [name for name, flag in known_flags().items() if flag.review and any(name in count for count in counts)]
    rows = [f"| `{name}` | {counts[0][name]} | {counts[1][name]} |" for name in flags]
    total = f"| any | {len(queues[0])} | {len(queues[1])} |"
    return "\n".join(["| review flag | screws | OSB |", "|---|--:|--:|", *rows, total])
