"""Warnings of a comparison: missing fields, formulas used out of range, and assumptions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from jointlab.analyses.design.comparer import Compared, Comparer
from jointlab.context import Context
from jointlab.models.design.joint import NOT_GIVEN
from jointlab.specimens.scope import warn_of_stale
from jointlab.store.conditions import Condition, Like
from jointlab.store.view import Selection
from jointlab.tables.table import Row
from jointlab.wording import counted, listed

#: Further kinds of warning are left to the rows.
_MAX_WARNINGS = 8
#: Up to this many assumptions are spelt out.
_MAX_SPELT_OUT = 2
#: A column of a simulation's sheet with up to this many values is one of the study's parameters.
_MAX_LEVELS = 6
_STRENGTHS = ("main_tensile_strength", "main_shear_strength", "main_bearing_strength")


def warn_of_gaps(context: Context, comparer: Comparer, compared: Sequence[Compared]) -> None:
    """Send the comparison's warnings to the observer."""
    warn_of_stale(context, comparer.scope)
    predicted = [one for one in compared if one.outcome.prediction]
    warnings = (
        *_unused_input(comparer, compared),
        *_each_once(compared, _gaps, "missing,out_of_scope"),
        *_each_once(predicted, _prediction_warnings, "assumptions"),
        *_shared_strengths(comparer, predicted),
        *_assumptions(predicted),
    )
    for warning in warnings:
        context.observer.warn(warning)


def parameters(simulated: Sequence[Row], columns: Iterable[str]) -> list[str]:
    """Those of a sheet's own columns that a finite-element study varies, such as ET_over_EL."""
    most = min(_MAX_LEVELS, len(simulated) / 2)
    return [name for name in columns if 1 < len({row[name] for row in simulated} - {None}) <= most]


def _unused_input(comparer: Comparer, compared: Sequence[Compared]) -> Iterator[str]:
    for own in comparer.unusable:
        heading = f"{own.name} [{own.dimension.unit}]" if own.dimension.unit else own.name
        yield f'The sheet\'s {own.name} is not used: head it "{heading}", over {own.type} values only.'
    if any(one.result == "yield_load" for one in compared) and (count := comparer.embedments.count_stale()):
        yield f"Left out of the bearing strengths: {counted(count, 'stale embedment test')}. Run jointlab fit."


def _gaps(one: Compared) -> Iterator[str]:
    for missing in one.outcome.missing:
        yield f"No prediction without {missing}. Give it in the sheet, or with --assume."
    if one.outcome.out_of_scope:
        yield f"No prediction. {one.outcome.out_of_scope}"
    if one.outcome.prediction and one.tested is None:
        yield f"No {one.result} to set the prediction against. Ingest and fit a log, or give it in the sheet."


def _prediction_warnings(one: Compared) -> Iterator[str]:
    yield from one.outcome.warnings
    if one.tested and one.specimen["needs_review"] and not one.specimen["excluded"]:
        yield "The tested load is from a curve that needs review: jointlab query needs_review=true."


def _each_once(compared: Sequence[Compared], texts: Callable[[Compared], Iterable[str]], columns: str) -> Iterator[str]:
    """Each text with the models and the number of specimens that it touches, the commonest first."""
    touched: dict[str, list[Compared]] = defaultdict(list)
    for one in compared:
        for text in texts(one):
            touched[text].append(one)
    for text, own in sorted(touched.items(), key=lambda pair: -len(pair[1]))[:_MAX_WARNINGS]:
        models = dict.fromkeys(one.model.name for one in own if one.model)
        yield f"{', '.join([*models, counted(len({one.specimen['id'] for one in own}), 'specimen')])}: {text}"
    if len(touched) > _MAX_WARNINGS:
        yield f"{len(touched) - _MAX_WARNINGS:,} more like these are in the rows: --columns specimen,{columns}."


def _assumptions(predicted: Sequence[Compared]) -> Iterator[str]:
    def plain(one: Compared) -> list[str]:
        return [text for text in one.outcome.assumptions if text not in one.outcome.warnings]

    every = dict.fromkeys(text for one in predicted for text in plain(one))
    if len(every) <= _MAX_SPELT_OUT:
        yield from _each_once(predicted, plain, "assumptions")
        return
    fields = dict.fromkeys(text.partition(NOT_GIVEN)[0] for text in every if NOT_GIVEN in text)
    among = f", among them values for {', '.join(fields)}" if fields else ""
    yield (
        f"The predictions rest on {len(every)} assumptions{among}. "
        "Read them with --by model --columns model,assumptions."
    )


def _shared_strengths(comparer: Comparer, predicted: Sequence[Compared]) -> Iterator[str]:
    """`--set` gives one material to a whole study, also to the part of it that a filter picks."""
    view = comparer.scope.view
    chosen = {one.specimen["id"] for one in predicted if one.is_simulated}
    if not chosen or not view.extras:
        return
    extras, strengths = [extra.column for extra in view.extras], [f"{name}_MPa" for name in _STRENGTHS]
    simulated = Selection([Condition("kind", (Like("simulated"),))])
    studies: dict[str, list[Row]] = defaultdict(list)
    for row in view.rows(simulated, ["id", "campaign", *strengths, *extras]):
        studies[row["campaign"]].append(row)
    is_assumed = not comparer.assumed.keys().isdisjoint(_STRENGTHS)
    for campaign, rows in studies.items():
        own, varied = [row for row in rows if row["id"] in chosen], parameters(rows, extras)
        materials = {tuple(row[name] for name in strengths) for row in rows}
        if is_assumed:
            varied = [name for name in varied if len({row[name] for row in own}) > 1]
        if own and varied and (is_assumed or (len(materials) == 1 and any(*materials))):
            yield (
                f"{campaign} has one set of strengths for every {listed(varied)}. If the material differs, "
                "filter on one value and give its strengths with --assume."
            )
