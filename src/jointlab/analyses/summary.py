"""The summary table: each group's counts, means, scatter and pooled A/B fit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from jointlab.analyses import characteristic_values
from jointlab.analyses.ratios import find_group, with_ratios
from jointlab.analyses.result import TableResult
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Context
from jointlab.errors import UsageError
from jointlab.fields import CAMPAIGN, CONFIGURATION, Field
from jointlab.fitting.task import unpack_sample
from jointlab.flags import RECIPE
from jointlab.reduction import Recipe, all_results
from jointlab.reduction.pooling import PooledFit, pool_semi_rigid
from jointlab.results import RESULTS, WINDOW_RESULTS
from jointlab.specimens.groups import group_value, in_order, key_values
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope, warn_of_stale
from jointlab.statistics.descriptive import scatter
from jointlab.store import results
from jointlab.store.conditions import Condition, Like
from jointlab.tables.table import Column, Row, Table
from jointlab.units import Dimension
from jointlab.wording import counted

BY_CONFIGURATION = ("campaign", "configuration")
_HEADLINE = ("n", "yield_load_N_mean", "yield_load_N_cov", "peak_load_N_mean", "peak_load_N_cov", "A_N", "B_per_mm")
_IDS_AT_ONCE = 1000

_COUNTS = (
    Column(
        "n", "Specimens in the statistics: those with a curve or reported values, and not excluded.", type="integer"
    ),
    Column("n_excluded", "Specimens that an engineer left out of the statistics.", type="integer"),
    Column("n_needs_review", "Specimens in the statistics with a flag that asks for review.", type="integer"),
    Column("n_stale", "Specimens in the statistics whose results wait for a fit.", type="integer"),
)
#: Each column of the pooled fit, with its attribute of PooledFit.
_POOLED = {
    Column("A", "A of one semi-rigid curve through all the specimens, each weighing the same.", Dimension.FORCE): "A",
    Column("B", "B of that curve.", Dimension.PER_LENGTH): "B",
    Column("A_low", "Lower end of A's 95% interval, from the scatter between specimens.", Dimension.FORCE): "A_low",
    Column("A_high", "Upper end of that interval.", Dimension.FORCE): "A_high",
    Column("B_low", "Lower end of B's 95% interval.", Dimension.PER_LENGTH): "B_low",
    Column("B_high", "Upper end of that interval.", Dimension.PER_LENGTH): "B_high",
    Column("ab_r2", "Coefficient of determination of the pooled fit."): "r2",
    Column(
        "ab_max_disp", "Displacement up to which any specimen supports the pooled fit.", Dimension.LENGTH
    ): "max_disp",
    Column("ab_n", "Specimens in the pooled fit.", type="integer"): "n",
}
_NOT_GROUPED_BY = {field.column for field in RESULTS} | {
    column.name for column in (*_COUNTS, *characteristic_values.COLUMNS)
}


def _statistics_of(result: Column) -> list[Column]:
    """In the order of `Scatter`."""
    name = result.name
    return [
        replace(result, tail="_n", meaning=f"Specimens that have a {name}.", type="integer", has_unit=False),
        replace(result, tail="_mean", meaning=f"Mean of {name}.", type="number"),
        replace(result, tail="_sd", meaning=f"Standard deviation of {name}, with n − 1.", type="number"),
        replace(
            result, tail="_cov", meaning=f"Standard deviation of {name} over its mean.", type="number", has_unit=False
        ),
    ]


@dataclass(frozen=True)
class Summary(TableResult):
    recipes: Sequence[Recipe]
    #: The place of the row that the ratios are to.
    reference: int | None
    #: The places of the rows whose statistics hold simulated specimens.
    simulated: frozenset[int]


def summarise(
    context: Context, *filters: Filters, by: Names = None, against: str | None = None, recipe: RecipeChoice = None
) -> Summary:
    """Each result's mean and scatter, and the pooled A and B, by configuration or `by` any fields.

    With `against`, a group's name, also each mean's ratio to that group's.
    """
    with context.store.reading() as tx:
        scope = open_scope(tx, flatten(filters), recipe)
        table = summary_table(context, scope, split_names(by) or BY_CONFIGURATION)
        simulated = _simulated_rows(scope, table)
        warn_of_stale(context, scope)
    for warning in summary_warnings(table):
        context.observer.warn(warning)
    unused = [
        column.name
        for result in scope.view.method_results
        if not any(row.get(f"{result.column}_n") for row in table.rows)
        for column in _statistics_of(Column.of(result))
    ]
    table = table.without(unused)
    reference = find_group(context, table, _key_names(table), against) if against else None
    if reference is not None:
        table = with_ratios(table, reference)
    return Summary(table, [one.recipe for one in scope.recipes], reference, simulated)


def _key_names(table: Table) -> list[str]:
    names = [column.name for column in table.columns]
    return names[: names.index("n")]


def _simulated_rows(scope: Scope, table: Table) -> frozenset[int]:
    keys = _key_names(table)

    def key_of(row: Row) -> tuple[Any, ...]:
        return tuple(group_value(row[name]) for name in keys)

    def having(*conditions: Condition) -> set[tuple[Any, ...]]:
        return set(map(key_of, scope.view.rows(scope.narrowed(*conditions), keys)))

    simulation = Condition("kind", (Like("simulated"),))
    found = having(simulation)
    if found and not scope.filters_on("kind"):
        found -= having(replace(simulation, negated=True), Condition("flags", (Like("no_curve"),), negated=True))
    return frozenset(at for at, row in enumerate(table.rows) if key_of(row) in found)


def summary_warnings(table: Table, *, outliers: bool = True) -> Iterator[str]:
    """Warnings of outliers, wide scatter and means that rest on fewer specimens than n."""
    if outliers:
        yield from characteristic_values.outlier_warnings(table.rows)
    yield from characteristic_values.scatter_warnings(table.rows, partial(group_name, naming_columns(table)))


def naming_columns(table: Table) -> list[str]:
    """The columns that tell the groups of a summary apart."""
    return list(table.headline[: table.headline.index("n")])


def group_name(names: Sequence[str], row: Row) -> str:
    """A group as messages and captions call it, from the columns that tell the groups apart."""
    if set(names) <= set(BY_CONFIGURATION):
        return "/".join(row[name] for name in names)
    return " ".join(f"{name}={_as_in_a_filter(row[name])}" for name in names)


def _as_in_a_filter(value: Any) -> str:
    if value is None or value == []:
        return "null"
    return ",".join(value) if isinstance(value, list) else f"{value:g}" if isinstance(value, float) else str(value)


def group_keys(scope: Scope, by: Sequence[str]) -> list[Column]:
    keys = list(dict.fromkeys(map(scope.column, by)))
    if clash := next((key for key in keys if key.name in _NOT_GROUPED_BY), None):
        raise UsageError(f"{clash.name} cannot be grouped by.", "Group by specimen fields, such as diameter.")
    return keys


def shown_keys(keys: Sequence[Column], rows: Sequence[Row]) -> list[str]:
    """Without the campaign, where there is only one."""
    one_campaign = len({row.get("campaign") for row in rows}) == 1 and len(keys) > 1
    return [key.name for key in keys if not (one_campaign and key.name == "campaign")]


def summary_table(context: Context, scope: Scope, by: Sequence[str]) -> Table:
    """A row for each group, with every result's statistics whether or not it has values."""
    keys = group_keys(scope, by)
    summarised = [field for field in scope.view.result_fields if field not in WINDOW_RESULTS]
    statistics = {field.column: _statistics_of(Column.of(field)) for field in summarised}
    names = {result: [column.name for column in columns] for result, columns in statistics.items()}
    recipe = [] if Column.of(RECIPE) in keys else [Column.of(RECIPE)]
    rows = []
    for key, (members, excluded) in groups(
        context, scope, keys, [*statistics, *characteristic_values.NEEDED, "recipe"]
    ).items():
        row = key_values([column.name for column in keys], key)
        counts = (
            len(members),
            excluded,
            *(sum(member[name] for member in members) for name in ("needs_review", "stale")),
        )
        row |= {column.name: count for column, count in zip(_COUNTS, counts, strict=True)}
        fit = pooled_fit(scope, members)
        row |= {column.name: getattr(fit, attribute) if fit else None for column, attribute in _POOLED.items()}
        for result, own in names.items():
            row.update(zip(own, scatter([member[result] for member in members if result in member]), strict=True))
        row |= characteristic_values.strength_statistics(members, with_campaign="campaign" not in row)
        if len(used := sorted({member["recipe"] for member in members})) > 1:
            context.observer.warn(f"A group mixes results of the recipes {' and '.join(used)}. Give one with --recipe.")
        rows.append(row | {"recipe": ", ".join(used) or scope.chosen.recipe.name})
    return Table([*keys, *_result_columns(summarised), *recipe], rows, headline=[*shown_keys(keys, rows), *_HEADLINE])


def _result_columns(summarised: Sequence[Field]) -> list[Column]:
    of_results = (column for field in summarised for column in _statistics_of(Column.of(field)))
    return [*_COUNTS, *_POOLED, *of_results, *characteristic_values.COLUMNS]


def configuration_columns() -> list[Column]:
    """The columns of a summary by configuration, whatever the store holds."""
    summarised = [field for field in all_results() if field not in WINDOW_RESULTS]
    return [Column.of(CAMPAIGN), Column.of(CONFIGURATION), *_result_columns(summarised), Column.of(RECIPE)]


def groups(
    context: Context, scope: Scope, keys: Sequence[Column], columns: Sequence[str]
) -> dict[tuple[Any, ...], tuple[list[Row], int]]:
    """For each group in order, the specimens that count (without their empty columns), and how many are excluded."""
    names = [key.name for key in keys]
    wanted = list(dict.fromkeys([*names, *columns, "result_id", "kind", "flags", "needs_review", "stale", "excluded"]))
    found: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for batch in scope.view.batches(scope.selection, wanted):
        for row in batch:
            key = tuple(group_value(row[name]) for name in names)
            found[key].append({name: value for name, value in row.items() if value is not None})
    grouped = {}
    left_out, mixed = 0, set[str]()
    for key in sorted(found, key=in_order):
        measured = [row for row in found[key] if "no_curve" not in row["flags"]]
        tests = [row for row in measured if row["kind"] != "simulated"]
        if tests and not scope.filters_on("kind"):
            left_out += len(measured) - len(tests)
            measured = tests
        members = [row for row in measured if not row["excluded"]]
        if len(kinds := {row["kind"] for row in members} - {"simulated"}) > 1:
            mixed |= kinds
        grouped[key] = members, len(measured) - len(members)
    if left_out:
        context.observer.warn(
            f"Left {counted(left_out, 'simulated specimen')} out of groups that hold tests. "
            "Add kind=joint,simulated to mix them, or group by kind."
        )
    if mixed and not scope.filters_on("kind"):
        context.observer.warn(f"A group mixes {' and '.join(sorted(mixed))} tests. Filter on kind, or group by it.")
    return grouped


def pooled_fit(scope: Scope, members: Sequence[Row]) -> PooledFit | None:
    ids = [member["result_id"] for member in members if "result_id" in member]
    samples: dict[int, bytes] = {}
    for start in range(0, len(ids), _IDS_AT_ONCE):
        samples |= results.ab_samples(scope.tx, ids[start : start + _IDS_AT_ONCE])
    return pool_semi_rigid([unpack_sample(samples[result_id]) for result_id in ids if result_id in samples])
