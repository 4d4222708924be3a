"""The report's section on fatigue tests."""

from collections.abc import Sequence
from dataclasses import replace

from jointlab.analyses.fatigue.options import MAX_SN_GROUPS
from jointlab.analyses.fatigue.sn_lines import fit_sn_lines
from jointlab.context import Context
from jointlab.observer import SilentObserver
from jointlab.specimens.recipes import RecipeChoice
from jointlab.workflows.report.section import Section

_METHOD = (
    "Each group's median line is log N = intercept + slope·log S, with S the stress range in MPa: by ASTM E739, or by "
    "maximum likelihood where there are run-outs. Sigma is the scatter of log N. The design line is a lower bound for "
    "{survival:.0%} survival at {confidence:.0%} confidence. A group's category is the best whose curve every failure "
    "reaches; its design category, the best that the design line reaches too. The categories are for steel."
)
_DESIGN = (
    *("method", "design_intercept", "strength_MPa", "design_strength_MPa"),
    *("aashto_design_category", "en_design_category"),
)


def fatigue_section(context: Context, filters: Sequence[str], recipe: RecipeChoice, units: str) -> Section | None:
    """None where the filters choose no fatigue test."""
    analysis = fit_sn_lines(replace(context, observer=SilentObserver()), filters, recipe=recipe)
    if not analysis.groups:
        return None
    lines, request = analysis.table(), analysis.request
    design = replace(lines, headline=[*lines.headline[: lines.headline.index("n")], *_DESIGN])
    drawn = [one for one in analysis.groups if one.row["n"]]
    parts = [replace(analysis, groups=drawn[at : at + MAX_SN_GROUPS]) for at in range(0, len(drawn), MAX_SN_GROUPS)]
    return Section(
        "Fatigue",
        [_METHOD.format(survival=request.survival, confidence=request.confidence), *analysis.warnings],
        [("S–N lines", lines.in_units(units)), ("Design lines, and strengths at 2×10⁶ cycles", design.in_units(units))],
        [("S–N diagram, with the AASHTO categories", part.figure(units)) for part in parts],
    )
