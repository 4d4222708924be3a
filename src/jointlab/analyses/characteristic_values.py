"""A group's characteristic values, outliers and failure modes, as columns of the summary."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from jointlab.results import RESULTS
from jointlab.statistics import characteristic
from jointlab.statistics.descriptive import scatter
from jointlab.statistics.outliers import outliers
from jointlab.tables.table import Column, Row
from jointlab.wording import counted, listed

#: Sound replicates of a joint scatter by 5 to 20%. The outlier test misses much in a small group, so this backs it up.
WIDE_COV = 0.3
_GROUPS_SHOWN = 5


class Standard(NamedTuple):
    key: str
    title: str
    estimate: Callable[[Sequence[float]], characteristic.Characteristic]


STANDARDS = (
    Standard("en14358", "EN 14358, lognormal", characteristic.en_14358),
    Standard("en1990", "EN 1990 annex D, normal", characteristic.en_1990),
    Standard("en1990_lognormal", "EN 1990 annex D, lognormal", partial(characteristic.en_1990, lognormal=True)),
    Standard("d2915", "ASTM D2915, normal", characteristic.astm_d2915),
    Standard("d2915_nonparametric", "ASTM D2915, nonparametric", characteristic.astm_d2915_nonparametric),
    Standard("d7290", "ASTM D7290, Weibull", characteristic.astm_d7290),
)
STRENGTHS = tuple(Column.of(result) for result in RESULTS if result.name in ("yield_load", "peak_load"))
#: What `strength_statistics` reads from each specimen, besides the strengths.
NEEDED = ("campaign", "specimen", "failure_mode", "failure_modes")


def _columns_of(strength: Column) -> Iterator[Column]:
    name, unitless = strength.name, partial(replace, strength, has_unit=False)
    for key, title, _ in STANDARDS:
        yield replace(strength, tail=f"_{key}", meaning=f"Characteristic value (5th percentile) of {name}: {title}.")
        yield unitless(tail=f"_{key}_reason", meaning=f"Why {name}_{key} is null.", type="text")
    meaning = f"Specimens whose {name} is an outlier by the maximum normed residual. They stay in the statistics."
    yield unitless(tail="_outliers", meaning=meaning, type="words")


COLUMNS = (
    *(column for strength in STRENGTHS for column in _columns_of(strength)),
    Column(
        "wide_scatter",
        f"Which of yield_load and peak_load have a coefficient of variation over {WIDE_COV}.",
        type="words",
    ),
    Column("failure_mode_n", "Specimens in the statistics that have a failure mode.", type="integer"),
    Column(
        "failure_mode_counts",
        "Each failure mode with the specimens that show it, commonest first, like net-section:3.",
        type="words",
    ),
)


def strength_statistics(members: Sequence[Row], with_campaign: bool) -> Row:
    """The values of `COLUMNS`. An outlier's name has its campaign in front `with_campaign`."""
    row: Row = {"wide_scatter": []}
    for strength in STRENGTHS:
        name = strength.name
        having = [member for member in members if name in member]
        values = [member[name] for member in having]
        for key, _, estimate in STANDARDS:
            row[f"{name}_{key}"], row[f"{name}_{key}_reason"] = estimate(values)
        row[f"{name}_outliers"] = [specimen_name(having[at], with_campaign) for at in outliers(values)]
        if (scatter(values).cov or 0) > WIDE_COV:
            row["wide_scatter"].append(strength.stem)
    modes = [found for found in map(_failure_modes, members) if found]
    counts = Counter(sorted(mode for found in modes for mode in found)).most_common()
    return row | {"failure_mode_n": len(modes), "failure_mode_counts": [f"{mode}:{count}" for mode, count in counts]}


def specimen_name(member: Row, with_campaign: bool) -> str:
    return f"{member['campaign']}/{member['specimen']}" if with_campaign else str(member["specimen"])


def _failure_modes(member: Row) -> list[str]:
    """The standard terms; where there are none, the lab's own words as one."""
    own = "-".join(member.get("failure_mode", "").casefold().split())
    return member.get("failure_modes") or ([own] if own else [])


def outlier_warnings(rows: Sequence[Row]) -> Iterator[str]:
    marked = _by_strength(lambda strength: [name for row in rows for name in row[f"{strength.name}_outliers"]])
    if marked:
        where = "; ".join(f"in {words}: {listed(names)}" for words, names in marked.items())
        yield f"Outliers {where}. They are marked, and kept in the statistics."


def scatter_warnings(rows: Sequence[Row], name_of: Callable[[Row], str]) -> Iterator[str]:
    """One warning for the groups that scatter widely, and one for those whose mean lacks some specimens."""

    def is_partial(row: Row, strength: Column) -> bool:
        return bool(0 < row[f"{strength.name}_n"] < row["n"])

    if count := sum(bool(row["wide_scatter"]) for row in rows):
        wide = _by_strength(lambda strength: [name_of(row) for row in rows if strength.stem in row["wide_scatter"]])
        yield f"{counted(count, 'group')} to look at: {_sentence(f'scatters by more than {WIDE_COV:.0%}', wide)}."
    if count := sum(any(is_partial(row, strength) for strength in STRENGTHS) for row in rows):
        fewer = _by_strength(
            lambda one: [
                f"{name_of(row)} ({row[f'{one.name}_n']} of {row['n']})" for row in rows if is_partial(row, one)
            ]
        )
        yield f"{counted(count, 'group')} with missing values: {_sentence('rests on fewer specimens than n', fewer)}."


def _by_strength(names: Callable[[Column], list[str]]) -> dict[str, list[str]]:
    """The names for the peak load and for the yield load, where there are any."""
    return {strength.stem.replace("_", " "): found for strength in reversed(STRENGTHS) if (found := names(strength))}


def _sentence(predicate: str, found: dict[str, list[str]]) -> str:
    (words, names), *others = found.items()
    clauses = [f"{words} {predicate} in {listed(names, _GROUPS_SHOWN)}"]
    clauses += [f"{other} in {'the same' if own == names else listed(own, _GROUPS_SHOWN)}" for other, own in others]
    return "; ".join(f"the {clause}" for clause in clauses)
