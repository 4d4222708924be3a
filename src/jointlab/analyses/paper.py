"""The summary as a paper prints it: means with their CoV, rounded to what the scatter justifies, and its notes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from jointlab.analyses.ratios import RATIO_TAILS, path_of
from jointlab.analyses.short_names import with_short_names
from jointlab.analyses.summary import Summary, naming_columns
from jointlab.arguments import Names, split_names
from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.tables.catalogue import method_title
from jointlab.tables.display import Rounded, justified, significant, title_of
from jointlab.tables.table import Column, Row, Table, find_column, text_column
from jointlab.wording import counted

_USUAL = ("stiffness", "yield_load", "peak_load", "A", "B", "failure_modes")
#: Ratios take the room of the stiffness and the law.
_USUAL_WITH_RATIOS = ("yield_load", "peak_load", "failure_modes")
_POOLED = ("A", "B")
_MODES = text_column("failure_modes", "Each failure mode, with the specimens that show it.")
#: A column of the paper's table, with what gives its value from a row of the summary.
Cells = dict[Column, Callable[[Row], Any]]


def paper_table(context: Context, summary: Summary, results: Names = None, units: str = "N") -> Table:
    """A row for each group. `results` names results, and any of A, B and failure_modes; empty columns are left out."""
    table, usual = with_short_names(context, summary.computed)
    table = table.in_units(units)
    keys, by_name = naming_columns(table), {column.name: column for column in table.columns}
    chosen = _chosen(table, split_names(results), _USUAL if summary.reference is None else _USUAL_WITH_RATIOS)
    cells: Cells = {replace(by_name[key], title=title_of(by_name[key].stem)): _value_of(key) for key in keys}
    cells[replace(by_name["n"], title="n")] = _value_of("n")
    for column in chosen:
        if column == _MODES:
            cells[replace(column, title="Failure modes")] = _failure_modes
        elif column.stem in _POOLED:
            cells |= _pooled(column)
        else:
            cells |= _mean_and_cov(column) | (_ratio(column) if f"{column.name}_ratio" in by_name else {})
    rows = [{column.name: value(row) for column, value in cells.items()} for row in table.rows]
    notes = [
        *_method_notes(summary, chosen, [path_of(row, keys) for row in table.rows]),
        *([f"Unless a name says otherwise: {', '.join(usual)}."] if usual else []),
        *_count_notes(table, keys, chosen),
    ]
    return Table(list(cells), rows, notes=notes)


def _chosen(table: Table, names: Sequence[str], usual: Sequence[str]) -> list[Column]:
    offered = [replace(column, tail="") for column in table.columns if column.tail == "_mean"]

    def has_values(column: Column) -> bool:
        name = "failure_mode_n" if column == _MODES else "ab_n" if column.stem in _POOLED else f"{column.name}_n"
        return any(row[name] for row in table.rows)

    filled = [column for column in (*offered, _MODES) if has_values(column)]
    if list(names) == ["all"]:
        return filled
    chosen = []
    for name in names or usual:
        found = find_column(name, [*table.columns, *offered, replace(_MODES, stem="failure_mode"), _MODES])
        stem = "failure_modes" if found.stem.startswith("failure_mode") else found.stem
        if stem not in {column.stem for column in (*offered, _MODES)} | {"n", *naming_columns(table)}:
            raise UsageError(f"{name} is not a result.", "A paper's table takes results, A, B and failure_modes.")
        chosen += [column for column in filled if column.stem == stem]
    return list(dict.fromkeys(chosen))


def _value_of(name: str) -> Callable[[Row], Any]:
    return lambda row: row[name]


def _mean_and_cov(result: Column) -> Cells:
    name, title = result.name, title_of(result.stem)

    def mean(row: Row) -> Rounded | None:
        value, sd = row[f"{name}_mean"], row[f"{name}_sd"]
        return None if value is None else justified(value, None if sd is None else sd / math.sqrt(row[f"{name}_n"]))

    def cov(row: Row) -> Rounded | None:
        value = row[f"{name}_cov"]
        return None if value is None else Rounded(100 * value, 1 if value < 0.0995 else 0)

    scatter = replace(result, tail="_cov_pct", title=f"{title} CoV", has_unit=False, in_brackets=True)
    return {replace(result, tail="_mean", title=title): mean, scatter: cov}


def _pooled(parameter: Column) -> Cells:
    def value(row: Row) -> Rounded | None:
        from scipy.special import stdtrit

        estimate = row[parameter.name]
        low, high = (row[replace(parameter, stem=f"{parameter.stem}_{end}").name] for end in ("low", "high"))
        if low is None or high is None:
            return None if estimate is None else significant(estimate, 3)
        return justified(estimate, (high - low) / 2 / float(stdtrit(row["ab_n"] - 1, 0.975)))

    return {replace(parameter, title=parameter.stem): value}


def _ratio(result: Column) -> Cells:
    def rounded(name: str) -> Callable[[Row], Rounded | None]:
        def value(row: Row) -> Rounded | None:
            decimals = max(2, significant(row[f"{result.name}_ratio"] or 1, 2).decimals)
            return None if row[name] is None else Rounded(row[name], decimals)

        return value

    titles = (f"{title_of(result.stem)} ratio{end}" for end in ("", ", 95% from", ", 95% to"))
    return {
        replace(result, tail=tail, title=title, has_unit=False, in_brackets=tail != "_ratio"): rounded(
            result.name + tail
        )
        for tail, title in zip(RATIO_TAILS, titles, strict=True)
    }


def _failure_modes(row: Row) -> str:
    counts = (one.rpartition(":") for one in row["failure_mode_counts"])
    return ", ".join(mode if int(count) == row["n"] else f"{mode} ({count})" for mode, _, count in counts)


def _method_notes(summary: Summary, chosen: Sequence[Column], names: Sequence[str]) -> Iterator[str]:
    stems = {column.stem for column in chosen}
    if stems - {*_POOLED, _MODES.stem}:
        yield "Means, with the coefficient of variation in % in brackets."
    if "yield_load" in stems:
        recipes = " or ".join(f"{recipe.name} ({method_title(recipe)})" for recipe in summary.recipes)
        yield f"Yield load of logged tests by the recipe {recipes}."
    if stems & set(_POOLED):
        yield "A and B are those of the semi-rigid law, fitted to all of a group's curves."
    if summary.reference is not None:
        yield f"Ratios are to {names[summary.reference]}, with Fieller's 95% interval in brackets."
    if summary.simulated:
        yield f"Simulated, wholly or in part: {', '.join(names[at] for at in sorted(summary.simulated))}."


def _count_notes(table: Table, keys: Sequence[str], chosen: Sequence[Column]) -> Iterator[str]:
    """Whatever makes a row's numbers rest on other specimens than its n suggests."""
    fewer: dict[str, list[str]] = {}
    for column in (one for one in chosen if one != _MODES):
        count = "ab_n" if column.stem in _POOLED else f"{column.name}_n"
        groups = [f"{path_of(row, keys)} ({row[count]})" for row in table.rows if 0 < (row[count] or 0) < row["n"]]
        if groups:
            fewer.setdefault(", ".join(groups), []).append(title_of(column.stem))
    for groups_named, titles in fewer.items():
        yield f"{', '.join(titles)}: from fewer than n specimens in {groups_named}."
    for name, what in (
        ("n_excluded", "Excluded, and not in n"),
        ("n_needs_review", "Still flagged for review"),
        ("n_stale", "With results that wait for a fit"),
    ):
        if total := sum(row[name] for row in table.rows):
            yield f"{what}: {counted(total, 'specimen')}."
