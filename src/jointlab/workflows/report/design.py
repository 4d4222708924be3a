"""The report's section on the design models."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from jointlab.analyses.design import bias
from jointlab.analyses.design.compare import compare_models
from jointlab.analyses.design.comparer import Compared
from jointlab.analyses.design.rows import MODEL
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fields import CAMPAIGN, CONFIGURATION, SETTABLE
from jointlab.figures.options import FigureOptions
from jointlab.observer import SilentObserver
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Column
from jointlab.workflows.report.section import HALF_WIDTH, Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jointlab.analyses.design.panels import FigureData

_CAUTION = (
    "These are nominal strengths of the whole joint, from each specimen's own dimensions and materials and with no "
    "safety factor. They are for research, not for design. Bias is the mean of tested over predicted load, and scatter "
    "its coefficient of variation. Excluded specimens are left out, and simulated ones are counted apart."
)
_BY_CONFIGURATION = (
    "n",
    "predicted_load_N",
    "tested_load_N",
    "predicted_over_tested",
    "predicted_mode",
    "observed_mode",
)


def design_section(context: Context, filters: Sequence[str], recipe: RecipeChoice, units: str) -> Section | None:
    """None where no model predicts any of the specimens."""
    # The section itself says what is missing and assumed.
    subject = compare_models(replace(context, observer=SilentObserver()), filters, recipe=recipe).figure_data(units)
    compared = [one for one in subject.compared if one.model]
    if not any(one.outcome.prediction for one in compared):
        return None
    campaign, configuration, kind = map(Column.of, (CAMPAIGN, CONFIGURATION, SETTABLE["kind"]))
    tables = [("Each model's bias and scatter", bias.grouped_table(compared, [kind, MODEL]))]
    if tests := [one for one in compared if not one.is_simulated and one.outcome.prediction]:
        table = bias.grouped_table(tests, [campaign, configuration, MODEL])
        names = [name for name in table.headline if name in ("campaign", "configuration", "model")]
        tables.append(("The tests by configuration", replace(table, headline=[*names, *_BY_CONFIGURATION])))
    return Section(
        "Design models",
        [_CAUTION, *_about_models(compared)],
        [(caption, table.in_units(units)) for caption, table in tables],
        list(_figures(subject)),
    )


def _about_models(compared: Sequence[Compared]) -> Iterator[str]:
    by_model: dict[tuple[str, str], list[Compared]] = defaultdict(list)
    for one in compared:
        if one.model:
            by_model[one.model.name, one.model.title].append(one)
    for (name, title), own in by_model.items():
        results = sorted({(one.result or "").replace("_", " ") for one in own})
        assumed = dict.fromkeys(text for one in own if one.outcome.prediction for text in one.outcome.assumptions)
        missing = sorted({field for one in own for field in one.outcome.missing})
        limits = dict.fromkeys(one.outcome.out_of_scope for one in own if one.outcome.out_of_scope)
        lacking = [f"Some specimens have no prediction, for want of {', '.join(missing)}."] if missing else []
        stated = ["For some or all of the specimens:", *assumed] if assumed else []
        yield " ".join([f"{name}: {title}; set against the {' or '.join(results)}.", *lacking, *limits, *stated])


def _figures(subject: "FigureData") -> Iterator[tuple[str, "Figure"]]:
    """Those that these specimens give, and that fit a page."""
    from jointlab.analyses.design import figures, ratio_figures

    predicted = [one for one in subject.compared if one.outcome.prediction]
    timber = [one for one in predicted if one.result == "yield_load"]
    plates = [one for one in predicted if one.model and one.model.has_map]
    wanted = (
        ("Predicted against tested loads", figures.predicted_against_tested, predicted),
        ("The tests, their semi-rigid law and the yield models", figures.curves_with_models, timber),
        ("Observed failure modes on the code's regions", ratio_figures.mode_maps, plates),
    )
    for caption, draw, compared in wanted:
        with suppress(NotFoundError, UsageError):
            drawing = draw(replace(subject, compared=compared))
            is_small = len({(one.specimen["campaign"], one.specimen["configuration"]) for one in compared}) == 1
            with (HALF_WIDTH if is_small else FigureOptions()).applied():
                figure = drawing()
            yield caption, figure
