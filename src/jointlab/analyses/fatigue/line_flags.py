"""Flags of a group's S–N line, each with its warning."""

from collections.abc import Iterator

import numpy as np

from jointlab.analyses.fatigue.grouping import Group
from jointlab.errors import InputError
from jointlab.models.design.materials import is_steel
from jointlab.models.fatigue.sn_line import SAME_LEVEL_RATIO, Linearity, Lives, SNLine, fit_sn_line
from jointlab.wording import counted

LineFlag = tuple[str, str]

# ASTM E739 asks for 6 to 12 specimens even in exploratory work.
_FEW_FAILURES = 6
# Run-outs that move the life by less than 2% anywhere in the span have bent nothing.
_BENT_LOG_LIFE = float(np.log10(1.02))
# Run-outs among the failures do belong in the fit, but if they turn it this much, there is a fatigue limit near.
_TURNED_SLOPE = 0.10
_ROUND_LIFE = 1e5


def of_tests(group: Group) -> Iterator[LineFlag]:
    tests = [test for test in group.tests if test.counts]
    rows = [test.row for test in tests]
    if group.joins_levels:
        yield "levels_joined", "Each configuration is one stress level, so they are taken as one detail."
    if group.is_one_sheet:
        yield "sheets_apart", "Nothing says that the campaign's sheets are of one detail. --by campaign pools them."
    if len(sections := sorted({str(test.section) for test in tests})) > 1:
        yield "mixed_sections", f"The stresses are of different kinds ({', '.join(sections)}). Choose with --section."
    netted = [test.row for test in tests if test.section == "net"]
    if any(not row["hole_diameter_mm"] for row in netted):
        yield "hole_assumed", "With no hole_diameter, the net section is that of a standard hole."
    if any(not (row["columns"] or row["fasteners"]) for row in netted):
        yield "one_hole_assumed", "With no number of columns, the net section is that of one hole."
    if others := sorted({name for row in rows if (name := row["main_material"]) and not is_steel(name)}):
        yield "not_steel", f"The categories are for steel, and {others[0]} is not known as one."
    unmarked = [row["cycles"] for row in rows if row["run_out"] is None]
    longest = max((row["cycles"] for row in rows), default=0)
    if unmarked and any(row["run_out"] is False for row in rows):
        yield "outcome_assumed", f"{counted(len(unmarked), 'test')} with no run_out: taken as failed."
    elif unmarked.count(longest) > 1 and longest % _ROUND_LIFE == 0:
        count = unmarked.count(longest)
        yield "outcome_assumed", f"{count} tests end at {longest:,.0f} cycles, and count as failed. Are they run-outs?"


def of_line(line: SNLine, slope_high: float | None, test: Linearity | None) -> Iterator[LineFlag]:
    lives = line.lives
    if (failures := len(lives.failures.stress)) < _FEW_FAILURES:
        yield "few_failures", f"There are only {failures} failures; ASTM E739 asks for {_FEW_FAILURES} or more."
    if slope_high is not None and slope_high >= 0:
        yield "slope_uncertain", "The slope's interval includes zero. Test a wider span, or use --slope 3."
    if test and test.f > test.critical:
        yield "not_linear", f"The linearity test rejects this line (F {test.f:.3g} > {test.critical:.3g})."
    if line.by_likelihood:
        yield from _of_run_outs(line)


def _of_run_outs(line: SNLine) -> Iterator[LineFlag]:
    lives = line.lives
    low = lives.run_out & (lives.stress * SAME_LEVEL_RATIO < line.span[0])
    if low.any():
        without = _refitted(line, lives.where(~low))
        if not without or np.abs(without.log_life(line.span) - line.log_life(line.span)).max() > _BENT_LOG_LIFE:
            cause = f"The line is bent by {counted(int(low.sum()), 'run-out')} below every failure"
            yield "low_run_outs", f"{cause}, perhaps under a fatigue limit. The other tests give {_equation(without)}."
            return
    alone = _refitted(line, lives.failures)
    if not alone or abs(line.slope / alone.slope - 1) > _TURNED_SLOPE:
        cause = "The run-outs turn the line, as they do near a fatigue limit."
        yield "run_outs_turn_line", f"{cause} The failures alone give {_equation(alone)}."


def _refitted(line: SNLine, lives: Lives) -> SNLine | None:
    try:
        return fit_sn_line(lives, line.slope if line.is_slope_fixed else None)
    except InputError:
        return None


def _equation(line: SNLine | None) -> str:
    return f"log N = {line.intercept:.3f} − {-line.slope:.3f} log S" if line else "no line"
