"""The columns of the fatigue tables."""

from jointlab.fields import CAMPAIGN, CONFIGURATION, SETTABLE, SPECIMEN
from jointlab.tables.table import Column, text_column
from jointlab.units import Dimension

_STRESS = Dimension.STRESS

DETAIL = tuple(map(Column.of, (CAMPAIGN, CONFIGURATION, SETTABLE["stress_ratio"])))
LINE = (
    Column("n", "Tests in the fit, failures and run-outs together.", type="integer"),
    Column("n_run_outs", "Tests in the fit that were stopped unbroken.", type="integer"),
    Column("n_left_out", "Tests that are excluded, or lack a stress range or cycles.", type="integer"),
    text_column("section", "Where the stress is from: given, or the load range over the gross or net section."),
    text_column("method", "e739 (least squares), or likelihood where there are run-outs."),
    Column("intercept", "Of the median line, log N = intercept + slope·log S, with S the stress range in MPa."),
    Column("slope", "Of that line."),
    Column("sigma", "Standard deviation of log N about the line: E739's s, or the likelihood's σ."),
    Column("slope_fixed", "Whether the slope was given rather than fitted.", type="boolean"),
    Column("intercept_low", "Lower end of the intercept's 95% interval."),
    Column("intercept_high", "Upper end of that interval."),
    Column("slope_low", "Lower end of the slope's 95% interval."),
    Column("slope_high", "Upper end of that interval."),
    Column("linearity_f", "F of the test of the line against a mean for each stress level."),
    Column("linearity_f_critical", "The F above which the line is rejected at 5%."),
    Column("linearity_p", "The p of that test."),
    Column("stress_low", "The lowest stress range at which a test failed.", _STRESS),
    Column("stress_high", "The highest.", _STRESS),
    Column("design_intercept", "Of the parallel lower-bound line, which holds from stress_low to stress_high."),
    Column("survival", "The share of specimens that outlive the lower-bound line."),
    Column("confidence", "The confidence that they do."),
    Column("strength", "Stress range of the median line at two million cycles.", _STRESS),
    Column("design_strength", "Stress range of the lower-bound line at two million cycles.", _STRESS),
    text_column("aashto_category", "The best AASHTO category whose curve every failure reaches, or none."),
    text_column("aashto_design_category", "The best that the lower-bound line reaches too, or none."),
    text_column("en_category", "The best EN 1993-1-9 category whose curve every failure reaches, or none."),
    text_column("en_design_category", "The best that the lower-bound line reaches too, or none."),
    text_column("reason", "Why there is no line."),
    Column("doubts", "The line's flags, a word each.", type="words"),
    text_column("warnings", "The same in sentences."),
)
TEST = (
    *map(Column.of, (CAMPAIGN, SPECIMEN)),
    text_column("group", "The group whose line the test belongs to."),
    Column("stress_range", "The stress range that the test is judged by.", _STRESS),
    text_column("section", "Where that is from: given, or the load range over the gross or net section."),
    Column("gross_stress_range", "Load range over the main member's gross section.", _STRESS),
    Column("net_stress_range", "Load range over its net section.", _STRESS),
    *(Column.of(SETTABLE[name]) for name in ("load_range", "stress_ratio", "cycles", "run_out")),
    Column("median_cycles", "The life that the group's line gives at this range."),
    Column("residual", "How many σ the test's log N lies above the line."),
    text_column("aashto_category", "The best AASHTO category whose curve this failure reaches, or none."),
    text_column("en_category", "The best of EN 1993-1-9, or none."),
    text_column("left_out", "Why the test is not in the fit."),
)
