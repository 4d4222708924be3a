"""The report's statistics: means, characteristic values, outliers and failure modes."""

from collections.abc import Sequence
from dataclasses import replace

from jointlab.analyses import characteristic_values
from jointlab.analyses.summary import (
    BY_CONFIGURATION,
    group_keys,
    group_name,
    groups,
    naming_columns,
    shown_keys,
    summary_table,
    summary_warnings,
)
from jointlab.context import Context
from jointlab.specimens.scope import Scope
from jointlab.tables.table import Column, Row, Table
from jointlab.workflows.report.section import Section

_NOTES = (
    "Excluded specimens are left out, and so are simulated ones from a configuration that holds tests, unless a filter "
    "asks for them. Standard deviations (SD) use n − 1; CoV is SD over the mean.",
    "A characteristic value estimates the 5th percentile, with no partial factor. EN 14358 and ASTM D2915 hold 75% "
    "confidence and ASTM D7290 80%; EN 1990 predicts it with the CoV unknown. The CoV is taken as at least 0.05 for "
    "EN 14358 and 0.10 for EN 1990. ASTM D7290's confidence factor is computed from its definition, not read from the "
    "standard's table. The procedures of ASTM D2915 and D7290, and EN 1990's least CoV, have not been checked against "
    "the standards' own text.",
    "Outliers are marked by the maximum normed residual at 5% significance, and stay in every figure here. Among three "
    "specimens the test is nearly powerless: it marks one only when the other two almost coincide.",
)
_MEANS = ("stiffness_N_per_mm", "yield_load_N", "peak_load_N")
_POOLED = ("ab_n", "A_N", "A_low_N", "A_high_N", "B_per_mm", "B_low_per_mm", "B_high_per_mm", "ab_r2", "ab_max_disp_mm")


def statistics_section(context: Context, scope: Scope) -> Section | None:
    summary = summary_table(context, scope, BY_CONFIGURATION)
    names = naming_columns(summary)
    if not any(row[f"{result}_n"] for row in summary.rows for result in _MEANS):
        return None
    for warning in summary_warnings(summary):
        context.observer.warn(warning)

    def where(needed: Sequence[str], *shown: str) -> Table:
        """The rows that have one of the `needed` values, without the columns that none of them has."""
        rows = [row for row in summary.rows if any(row[name] for name in needed)]
        return Table(
            summary.columns, rows, headline=[*names, *(name for name in shown if any(row[name] for row in rows))]
        )

    means = [f"{result}_{statistic}" for result in _MEANS for statistic in ("n", "mean", "cov")]
    marks = [*(f"{strength.name}_outliers" for strength in characteristic_values.STRENGTHS), "wide_scatter"]
    tables = [
        ("Means and scatter", where(["n"], "n_excluded", *means)),
        *(_characteristic(summary, names, strength) for strength in characteristic_values.STRENGTHS),
        (f"Outliers, and scatter of more than {characteristic_values.WIDE_COV:.0%}", where(marks, *marks)),
        (
            "Failure modes; a specimen may show several",
            where(["failure_mode_n"], "failure_mode_n", "failure_mode_counts"),
        ),
        ("The pooled law N = A(10^(B·d) − 1), with 95% intervals", where(["ab_n"], *_POOLED)),
    ]
    return Section("Statistics", (), tables, notes=_NOTES)


def _characteristic(summary: Table, names: Sequence[str], strength: Column) -> tuple[str, Table]:
    """A column for each standard that gives any value. The caption says why the others give none."""
    name = strength.name
    having = [row for row in summary.rows if row[f"{name}_n"]]
    giving = [one for one in characteristic_values.STANDARDS if any(row[f"{name}_{one.key}"] for row in having)]
    titled = {
        Column("n", "", type="integer"): f"{name}_n",
        replace(strength, stem="mean"): f"{name}_mean",
        replace(strength, stem="sd"): f"{name}_sd",
    } | {replace(strength, stem=one.title): f"{name}_{one.key}" for one in giving}
    why = Column("why_empty", "", type="text")

    def shown(row: Row) -> Row:
        reasons = dict.fromkeys(row[f"{name}_{one.key}_reason"] for one in giving)
        values = {column.name: row[source] for column, source in titled.items()}
        return {key: row[key] for key in names} | values | {why.name: "; ".join(filter(None, reasons)) or None}

    caption = f"Characteristic values of the {strength.stem.replace('_', ' ')}"
    if having:
        largest = max(having, key=lambda row: row[f"{name}_n"])
        missing = [one for one in characteristic_values.STANDARDS if one not in giving]
        caption += "".join(f". None by {one.title}: {largest[f'{name}_{one.key}_reason']}" for one in missing)
    keys = [column for column in summary.columns if column.name in names]
    return caption, Table([*keys, *titled, why], list(map(shown, having))).without_empty([why.name])


def replicates_to_average(context: Context, scope: Scope) -> list[tuple[str, list[int]]]:
    """Each configuration that has a mean curve: its name, and the ids of the curves that count."""
    keys = group_keys(scope, BY_CONFIGURATION)
    found = groups(context, scope, keys, ("id", "points"))
    rows = [dict(zip(BY_CONFIGURATION, key, strict=True)) for key in found]
    names = shown_keys(keys, rows)
    logged = ([member["id"] for member in members if "points" in member] for members, _ in found.values())
    return [(group_name(names, row), ids) for row, ids in zip(rows, logged, strict=True) if len(ids) > 1]
