"""The reduction of generated records, against their truth."""

import time
import timeit
from functools import partial

import numpy as np

from benchmarks.validation.generated import disp_noise, load_noise, records, sample, softening_after_peak, toe
from benchmarks.validation.script import lab_script
from jointlab.reduction import reduce_curve

#: The error allowed in each result, as a share of its true value. The slip length's is in mm.
TOLERANCES = {"yield_load_N": 0.01, "stiffness_N_per_mm": 0.03, "proportional_limit_N": 0.05, "peak_load_N": 0.02}
SLIP_TOLERANCE = 0.1


def reduce_record(record):
    return reduce_curve(record.disp, record.load, fields={"diameter": record.joint.diameter}, time=record.time)


def within(values, truth):
    """Whether each result that `values` holds is close enough to the truth. A null never is, but for no slip."""
    close = {
        column: values[column] is not None and abs(values[column] / truth[column] - 1) <= tolerance
        for column, tolerance in TOLERANCES.items()
        if column in values
    }
    if "slip_length_mm" in values:
        close["slip_length_mm"] = (
            abs((values["slip_length_mm"] or 0) - (truth["slip_length_mm"] or 0)) <= SLIP_TOLERANCE
        )
    return close


def table(kinds, count, seed):
    lines = [
        "| kind | yield | stiffness | prop. limit | peak | slip | for review | script's yield | script's stiffness |",
        "|---|" + "--:|" * 8,
    ]
    for kind in kinds:
        rows = []
        for record in records(kind, count, seed):
            ours = reduce_record(record)
            script = within(lab_script(record.disp, record.load, record.joint.diameter), record.truth)
            right = within(ours.values, record.truth).values()
            rows.append([*right, ours.needs_review, script["yield_load_N"], script["stiffness_N_per_mm"]])
        lines.append(
            f"| {kind} | " + " | ".join(f"{100 * np.mean(column):.1f}" for column in zip(*rows, strict=True)) + " |"
        )
    return "\n".join(lines)


def _of_each_size(seed):
    """One noisy joint with a toe, logged with ever more points."""
    for points in (500, 5_000, 500_000, 5_000_000):
        rng = np.random.default_rng(seed)
        yield points, disp_noise(load_noise(toe(sample(softening_after_peak(rng), points), rng), rng), rng)


def size_table(seed):
    lines = ["| points | error of yield | error of stiffness |", "|--:|--:|--:|"]
    for points, record in _of_each_size(seed):
        ours = reduce_record(record)
        errors = (f"{ours[c] / record.truth[c] - 1:+.2%}" for c in ("yield_load_N", "stiffness_N_per_mm"))
        lines.append(f"| {points:,} | {' | '.join(errors)} |")
    return "\n".join(lines)


def time_table(seed):
    """The processor time of the whole reduction, A/B included."""
    lines = ["| points | time |", "|--:|--:|"]
    for points, record in _of_each_size(seed):
        repeats = max(2, 100_000 // points)
        times = timeit.repeat(partial(reduce_record, record), timer=time.process_time, number=1, repeat=repeats)
        lines.append(f"| {points:,} | {1000 * min(times):,.1f} ms |")
    return "\n".join(lines)
