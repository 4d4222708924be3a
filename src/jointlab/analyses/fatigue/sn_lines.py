"""The S–N line of each group of fatigue tests, and the categories that it meets."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from jointlab.analyses.fatigue import columns, line_flags
from jointlab.analyses.fatigue.grouping import Group, by_detail, by_fields
from jointlab.analyses.fatigue.options import CONFIDENCE, MAX_SN_GROUPS, SURVIVAL, FatigueRequest
from jointlab.analyses.fatigue.stress_ranges import FatigueTest, find_tests
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.models.fatigue import sn_line
from jointlab.models.fatigue.categories import CODES, REFERENCE_CYCLES, best_category, find_code
from jointlab.models.fatigue.sn_line import Lives
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope
from jointlab.tables.table import Column, Row, Table
from jointlab.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A float ends at 10³⁰⁸; a nearly flat line gets there.
_MAX_POWER = 300


@dataclass(frozen=True)
class GroupLine:
    group: Group
    lives: Lives
    line: sn_line.SNLine | None
    row: Row


@dataclass(frozen=True)
class SNLines:
    """The S–N line of each group of fatigue tests."""

    keys: Sequence[Column]
    request: FatigueRequest
    groups: list[GroupLine]
    warnings: list[str] = field(default_factory=list)

    def table(self, units: str = "N", *, specimens: bool = False) -> Table:
        """A row for each group, or with `specimens` for each test."""
        return (_specimen_table if specimens else _line_table)(self).in_units(units)

    def figure(self, units: str = "N", *, code: str | None = "aashto") -> "Figure":
        """The S–N diagram, over the categories of `code`."""
        categories = find_code(code) if code and code != "none" else ()
        drawn = [one for one in self.groups if one.row["n"]]
        if not drawn:
            raise NotFoundError(
                "No fatigue test has both a stress range and cycles.", "Check the filters, or ingest some."
            )
        if len(drawn) > MAX_SN_GROUPS:
            raise UsageError(f"{len(drawn)} groups are too many for one diagram.", f"Filter down to {MAX_SN_GROUPS}.")
        from jointlab.figures.fatigue import SNSeries, draw_sn_diagram

        series = [SNSeries(one.group.label, one.lives, one.line, one.row["design_intercept"]) for one in drawn]
        bound = f"{100 * self.request.survival:g}% survival at {100 * self.request.confidence:g}% confidence"
        return draw_sn_diagram(series, categories, bound, units)


def fit_sn_lines(
    context: Context,
    *filters: Filters,
    by: Names = None,
    slope: float | None = None,
    section: str | None = None,
    survival: float = SURVIVAL,
    confidence: float = CONFIDENCE,
    recipe: RecipeChoice = None,
) -> SNLines:
    """The S–N line and categories of each group of fatigue tests. `FatigueRequest` describes the options."""
    request = FatigueRequest(split_names(by), slope, section, survival, confidence)
    with context.store.reading() as tx:
        analysis = sn_lines_of(open_scope(tx, flatten(filters), recipe), request)
    for warning in analysis.warnings:
        context.observer.warn(warning)
    return analysis


def sn_lines_of(scope: Scope, request: FatigueRequest) -> SNLines:
    keys = list(dict.fromkeys(map(scope.column, request.by)))
    names = [key.name for key in keys]
    if clash := next((name for name in names if name in {column.name for column in columns.LINE}), None):
        raise UsageError(f"{clash} is also a column of the answer, so cannot be grouped by.", "Rename it in the sheet.")
    tests, warnings = find_tests(scope, request.section, names), []
    measured = [test for test in tests if test.row["kind"] != "simulated"]
    if keys and "kind" not in names and 0 < len(measured) < len(tests) and not scope.filters_on("kind"):
        warnings.append(f"Left {counted(len(tests) - len(measured), 'simulated specimen')} out. Group by kind too.")
        tests = measured
    lacking = defaultdict(list)
    for test in tests:
        if test.lacks:
            lacking[test.lacks].append(test.row["specimen"])
    warnings += [f"Left out, with {lacks}: {listed(specimens)}." for lacks, specimens in lacking.items()]
    if request.section and (given := sum(test.counts and test.section == "given" for test in tests)):
        warnings.append(
            f"The stress_range of {counted(given, 'test')} is used as given, not put on the {request.section} section. "
            "That needs a load_range and the geometry."
        )
    groups = [_fit(group, request) for group in (by_fields(tests, names) if keys else by_detail(tests))]
    for one in groups:
        if said := " ".join(one.row[name] for name in ("reason", "warnings") if one.row[name]):
            warnings.append(f"{one.group.label}: {said}")
    return SNLines(keys or columns.DETAIL, request, groups, warnings)


def _fit(group: Group, request: FatigueRequest) -> GroupLine:
    tests = [test for test in group.tests if test.counts]
    stress, cycles = [test.stress or 0.0 for test in tests], [test.row["cycles"] for test in tests]
    lives = Lives.of(stress, cycles, [bool(test.row["run_out"]) for test in tests])
    row: Row = group.key | dict.fromkeys(column.name for column in columns.LINE)
    row |= {
        "n": len(tests),
        "n_run_outs": int(lives.run_out.sum()),
        "n_left_out": len(group.tests) - len(tests),
        "section": ", ".join(sorted({str(test.section) for test in tests})) or None,
    }
    failures = list(zip(lives.failures.stress.tolist(), lives.failures.cycles.tolist(), strict=True))
    if failures:
        row |= {"stress_low_MPa": min(failures)[0], "stress_high_MPa": max(failures)[0]}
        row |= _categories("category", failures)
    found = list(line_flags.of_tests(group))
    try:
        line = sn_line.fit_sn_line(lives, request.fixed_slope)
        test = sn_line.linearity(line)
        row |= _line_columns(line, request, failures)
        row["linearity_f"], row["linearity_f_critical"], row["linearity_p"] = test or (None, None, None)
        found += line_flags.of_line(line, row["slope_high"], test)
    except InputError as error:
        line, row["reason"] = None, str(error)
    row |= {"doubts": [flag for flag, _ in found], "warnings": " ".join(sentence for _, sentence in found) or None}
    return GroupLine(group, lives, line, row)


def _power(exponent: float) -> float | None:
    return math.pow(10, exponent) if abs(exponent) < _MAX_POWER else None


def _line_columns(line: sn_line.SNLine, request: FatigueRequest, failures: Sequence[tuple[float, float]]) -> Row:
    reference, design = math.log10(REFERENCE_CYCLES), line.design_intercept(request.survival, request.confidence)
    ends = [(end, _power(design + line.slope * math.log10(end)) or 0.0) for end in line.span.tolist()]
    row: Row = {
        "method": "likelihood" if line.by_likelihood else "e739",
        "intercept": line.intercept,
        "slope": line.slope,
        "sigma": line.sigma,
        "slope_fixed": line.is_slope_fixed,
        "design_intercept": design,
        "survival": request.survival,
        "confidence": request.confidence,
        "strength_MPa": _power((reference - line.intercept) / line.slope),
        "design_strength_MPa": _power((reference - design) / line.slope),
    }
    for name, (low, high) in zip(("intercept", "slope"), sn_line.intervals(line), strict=False):
        row |= {f"{name}_low": low, f"{name}_high": high}
    return row | _categories("design_category", failures, ends)


def _categories(name: str, failures: Sequence[tuple[float, float]], finite: Sequence[tuple[float, float]] = ()) -> Row:
    best = {code: best_category(categories.values(), failures, finite) for code, categories in CODES.items()}
    return {f"{code}_{name}": category.name if category else "none" for code, category in best.items()}


def _line_table(analysis: SNLines) -> Table:
    rows = [one.row for one in analysis.groups]
    keys = [key.name for key in analysis.keys]
    telling = [name for name in keys if len({repr(row[name]) for row in rows}) > 1] or keys[:1]
    headline = [*telling, "n", "n_run_outs", "intercept", "slope", "sigma", "aashto_category", "en_category"]
    return Table([*analysis.keys, *columns.LINE], rows, headline=headline)


def _specimen_table(analysis: SNLines) -> Table:
    rows = [_specimen_row(test, one) for one in analysis.groups for test in one.group.tests]
    headline = ["specimen", "stress_range_MPa", "section", "cycles", "run_out", "residual", "aashto_category"]
    return Table(columns.TEST, rows, headline=[*headline, *["left_out"] * any(row["left_out"] for row in rows)])


def _specimen_row(test: FatigueTest, fitted: GroupLine) -> Row:
    row: Row = {column.name: test.row.get(column.name) for column in columns.TEST}
    row |= {
        "group": fitted.group.label,
        "stress_range_MPa": test.stress,
        "section": test.section,
        "gross_stress_range_MPa": test.gross,
        "net_stress_range_MPa": test.net,
        "left_out": "excluded" if test.row["excluded"] else test.lacks,
    }
    if test.stress and row["cycles"]:
        if not row["run_out"]:
            row |= _categories("category", [(test.stress, row["cycles"])])
        if line := fitted.line:
            median = float(line.log_life(test.stress))
            row["median_cycles"] = _power(median)
            row["residual"] = (math.log10(row["cycles"]) - median) / line.sigma if line.sigma else None
    return row
