"""A model's bias and scatter over groups of specimens."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from jointlab.analyses.design import rows as declared
from jointlab.analyses.design.comparer import Compared
from jointlab.errors import UsageError
from jointlab.specimens.groups import group_value, in_order, key_values
from jointlab.statistics.descriptive import scatter
from jointlab.tables.table import Column, Row, Table, find_column

_OWN_KEYS = (declared.MODEL, declared.PREDICTED_MODE, declared.OBSERVED_MODE)
_STATISTICS = (
    Column("n", "Specimens that have both loads, and are not excluded.", type="integer"),
    replace(declared.PREDICTED, meaning="Their mean predicted load; with n = 0, that of the untested specimens."),
    replace(declared.PREDICTED_MODE, meaning="The mode most often predicted."),
    replace(declared.TESTED, meaning="Their mean tested load."),
    declared.TESTED_RESULT,
    Column("predicted_over_tested", "The mean predicted load over the mean tested load."),
    Column("bias", "Mean of each specimen's tested over predicted load. Above 1, the model is on the safe side."),
    Column("scatter", "Coefficient of variation of that ratio, with n − 1."),
    Column("predicted_over_tested_mean", "Mean of each specimen's predicted over tested load."),
    Column("predicted_over_tested_cov", "Its coefficient of variation."),
    Column("predicted_over_tested_min", "Its least value."),
    Column("predicted_over_tested_max", "Its greatest value."),
    replace(declared.OBSERVED_MODE, meaning="The mode most often observed; several joined by + in a tie."),
    Column("n_modes_observed", "Specimens with a predicted and an observed mode.", type="integer"),
    Column("mode_agreement", "The share of those in which the two agree."),
    *(replace(column, meaning=f"The mean of {column.name}.") for column in declared.STIFFNESSES),
    Column("n_uncompared", "Specimens that lack the predicted or the tested load.", type="integer"),
    Column("n_excluded", "Specimens that an engineer left out of the statistics.", type="integer"),
    Column("n_needs_review", "Specimens among the n with a flag that asks for review.", type="integer"),
    declared.MISSING,
    declared.ASSUMPTIONS,
)
_TAKEN = {column.name for column in _STATISTICS} - {column.name for column in _OWN_KEYS}


def group_keys(columns: Sequence[Column], by: Sequence[str]) -> list[Column]:
    """Models never share a group, nor do simulations and tests. A configuration belongs to its campaign."""
    named = [replace(find_column(name, [*columns, *_OWN_KEYS]), system="N") for name in by]
    if clash := next((key for key in named if key.name in _TAKEN), None):
        raise UsageError(f"{clash.name} cannot be grouped by.", "Group by specimen fields, such as diameter.")
    campaign = [find_column("campaign", columns)] if {"configuration", "specimen"} & {key.name for key in named} else []
    keys = {key.name: key for key in (*campaign, *named, find_column("kind", columns))}
    return list((keys | {"model": declared.MODEL} | {key.name: key for key in _OWN_KEYS if key.name in keys}).values())


def stored_names(keys: Iterable[Column]) -> list[str]:
    return [key.name for key in keys if key not in _OWN_KEYS]


def grouped_table(compared: Sequence[Compared], keys: Sequence[Column]) -> Table:
    names, stored = [key.name for key in keys], stored_names(keys)
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    # Specimens without a model have nothing to average. They get a row only where it is all that there is to say.
    for one in [one for one in compared if one.model] or compared:
        row = declared.comparison_row(one)
        groups[tuple(group_value((one.specimen if name in stored else row)[name]) for name in names)].append(row)
    columns = [*keys, *(column for column in _STATISTICS if column.name not in names)]
    rows = []
    for key in sorted(groups, key=in_order):
        values = _statistics(groups[key]) | key_values(names, key)
        rows.append({column.name: values[column.name] for column in columns})
    shown = [name for name in names if name not in ("campaign", "kind") or len({row[name] for row in rows}) > 1]
    if "configuration" in names or "specimen" in names:
        figures = ["predicted_load_N", "predicted_over_tested", "predicted_mode", "observed_mode"]
        shown = [name for name in shown if name != "campaign" or _share_a_name(rows)]
    else:
        figures = ["predicted_over_tested", "bias", "scatter", "mode_agreement"]
    return Table(columns, rows, headline=list(dict.fromkeys([*shown, "n", *figures])))


def _share_a_name(rows: Sequence[Row]) -> bool:
    """Whether it takes the campaign to tell the rows apart."""
    named = {(row["campaign"], row.get("configuration"), row.get("specimen")) for row in rows}
    return len({name[1:] for name in named}) < len(named)


def _statistics(rows: Sequence[Row]) -> Row:
    counting = [row for row in rows if not row["excluded"]]
    paired = [row for row in counting if row["predicted_over_tested"]]
    ratios = [row["predicted_over_tested"] for row in paired]
    predicted, tested = (_mean(paired or counting, name) for name in ("predicted_load_N", "tested_load_N"))
    direct, inverse = scatter(ratios), scatter([1 / ratio for ratio in ratios])
    judged = [row["modes_agree"] for row in counting if row["modes_agree"] is not None]
    stiff = [row for row in counting if row["tested_stiffness_N_per_mm"]] or counting
    observed = Counter(term for row in counting for term in (row["observed_mode"] or "").split("+") if term)
    return {
        "n": len(paired),
        "predicted_load_N": predicted,
        "predicted_mode": _commonest(counting, "predicted_mode"),
        "tested_load_N": tested,
        "tested_result": _commonest(paired or rows, "tested_result"),
        "predicted_over_tested": predicted / tested if paired and predicted and tested else None,
        "bias": inverse.mean,
        "scatter": inverse.cov,
        "predicted_over_tested_mean": direct.mean,
        "predicted_over_tested_cov": direct.cov,
        "predicted_over_tested_min": min(ratios, default=None),
        "predicted_over_tested_max": max(ratios, default=None),
        "observed_mode": "+".join(sorted(term for term in observed if observed[term] == max(observed.values())))
        or None,
        "n_modes_observed": len(judged),
        "mode_agreement": sum(judged) / len(judged) if judged else None,
        **{column.name: _mean(stiff, column.name) for column in declared.STIFFNESSES},
        "n_uncompared": len(counting) - len(paired),
        "n_excluded": len(rows) - len(counting),
        "n_needs_review": sum(row["needs_review"] for row in paired),
        "missing": sorted({name for row in counting for name in row["missing"]}),
        "assumptions": list(dict.fromkeys(text for row in counting for text in row["assumptions"])),
    }


def _mean(rows: Iterable[Row], name: str) -> float | None:
    return scatter([row[name] for row in rows if row[name] is not None]).mean


def _commonest(rows: Iterable[Row], name: str) -> Any:
    return next((value for value, _ in Counter(row[name] for row in rows if row[name]).most_common(1)), None)
