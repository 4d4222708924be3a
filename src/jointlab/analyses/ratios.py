"""Each group's means as ratios to those of one group: the columns that `summary --against` adds."""

from collections.abc import Sequence
from dataclasses import replace

from jointlab.analyses.short_names import with_short_names
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.statistics.descriptive import Scatter
from jointlab.statistics.ratio import MeanRatio, ratio_of_means
from jointlab.tables.table import Column, Row, Table
from jointlab.wording import listed

RATIO_TAILS = ("_ratio", "_ratio_low", "_ratio_high")
_MEANINGS = (
    "Mean of {} over that of the reference group.",
    "Lower end of the 95% interval of that ratio, by Fieller's theorem.",
    "Upper end of that interval.",
)


def find_group(context: Context, table: Table, keys: Sequence[str], name: str) -> int:
    """The place of the row that a user names by its keys' values, like "WS-16-0", "timber/WS-16-0" or "steel/90"."""
    short, _ = with_short_names(context, table)
    spellings = [
        {path_of(row, keys[start:]) for row in both for start in range(len(keys))}
        for both in zip(table.rows, short.rows, strict=True)
    ]
    found = [at for at, own in enumerate(spellings) if name in own] or [
        at for at, own in enumerate(spellings) if name.casefold() in map(str.casefold, own)
    ]
    names = listed([path_of(table.rows[at], keys) for at in found or range(len(table.rows))])
    if not found:
        raise NotFoundError(f'No chosen group is called "{name}".', f"The groups are: {names or 'none'}.")
    if len(found) > 1:
        raise UsageError(f'Several groups are called "{name}".', f"Say which: {names}.")
    if not table.rows[found[0]]["n"]:
        raise UsageError(f'"{name}" has no specimen in the statistics.', "Compare against another group.")
    return found[0]


def path_of(row: Row, keys: Sequence[str]) -> str:
    values = (row[key] for key in keys)
    return "/".join(
        f"{value:g}" if isinstance(value, float) else ",".join(value) if isinstance(value, list) else str(value)
        for value in (value if value not in (None, []) else "null" for value in values)
    )


def with_ratios(table: Table, reference: int) -> Table:
    """A summary with a ratio and its interval for each result that the reference group has."""
    base = table.rows[reference]
    results = [replace(one, tail="") for one in table.columns if one.tail == "_mean" and base[one.name]]

    def ratios(row: Row, result: Column) -> MeanRatio:
        if row is base:
            return MeanRatio(1.0)
        own, other = (Scatter(*(one[f"{result.name}_{part}"] for part in Scatter._fields)) for one in (row, base))
        return ratio_of_means(own, other)

    added = {
        result: [
            replace(result, tail=tail, meaning=meaning.format(result.name), has_unit=False)
            for tail, meaning in zip(RATIO_TAILS, _MEANINGS, strict=True)
        ]
        for result in results
    }
    rows = [
        row
        | {one.name: value for result in results for one, value in zip(added[result], ratios(row, result), strict=True)}
        for row in table.rows
    ]
    strengths = [one.name for result in results if result.stem in ("yield_load", "peak_load") for one in added[result]]
    headline = [*table.headline[: table.headline.index("n") + 1], *strengths]
    return Table([*table.columns, *(one for own in added.values() for one in own)], rows, headline=headline)
