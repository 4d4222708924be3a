"""Flags: stable words that say what was done to a record, or why a value is missing or doubtful."""

from dataclasses import dataclass

from jointlab.fields import Field

#: The columns that go with every set of results.
FLAGS = Field("flags", "What was done to the record, and why a value is missing or doubtful.", type="words")
NEEDS_REVIEW = Field("needs_review", "Whether a flag asks an engineer to look at the curve.", type="boolean")
RECIPE = Field("recipe", "The recipe that the results come from.", type="text")


@dataclass(frozen=True)
class Flag:
    """One flag. With `review`, an engineer should look at the curve; without, it is information."""

    name: str
    meaning: str
    review: bool = False


#: Flags that do not come from the reduction, which declares its own.
RECORD_FLAGS: tuple[Flag, ...] = (
    Flag("reported", "There is no curve: the results are the values that the sheet reports."),
    Flag("no_curve", "There is neither a curve nor a reported value."),
    Flag("not_fitted", "The curve has not been fitted with this recipe yet. Run jointlab fit."),
    Flag("stale", "The specimen or the algorithm has changed since these results were fitted. Run jointlab fit."),
    Flag("fit_failed", "The reduction stopped on an error, which jointlab show gives.", review=True),
    Flag("unusual_diameter", "The diameter, which sets the offset, is outside the usual range. Check it.", review=True),
    Flag("odd_replicate", "The yield, as a share of the peak, is over 30% from its replicates' median.", review=True),
    Flag("excluded", "An engineer left this specimen out of the statistics."),
    Flag("acceptance_lapsed", "It was accepted, but its curve, recipe, a field or an override changed.", review=True),
    Flag("older_algorithm", "The accepted result is an earlier algorithm's. jointlab fit --dry-run shows the new one."),
)

UNCALIBRATED = Flag("uncalibrated", "The simulation's constant comes from no test of this material.")
EXTRAPOLATED = Flag(
    "extrapolated", "The simulated joint lies outside the range of its calibration tests, or of the model's materials."
)
SIMULATION_FLAGS: tuple[Flag, ...] = (UNCALIBRATED, EXTRAPOLATED)
