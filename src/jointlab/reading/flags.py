"""The flags that reading a log can raise. They are stored, and appear on the specimen's results."""

from dataclasses import dataclass, field

from jointlab.flags import Flag

TRANSDUCER_PASSED_OVER = Flag(
    "transducer_passed_over",
    "The log has a displacement transducer that was not used. The machine's travel includes the frame's give, "
    "which lowers the stiffness. Choose with --disp.",
)
LOAD_AMBIGUOUS = Flag(
    "load_ambiguous", "The log has two equally good load columns, and the first was used. Choose with --load.", True
)
CHANNELS_DISAGREE = Flag(
    "channels_disagree", "Of the columns to average, one was dead, ran the other way or moved far less.", True
)
IMPLAUSIBLE_VALUES = Flag(
    "implausible_values", "The load or the displacement is absurd for its unit. Check the unit.", True
)
UNIT_OVERRULED = Flag(
    "unit_overruled", "The log states one unit, and an option had it read in another. Check which is right.", True
)
LOG_CUT_OFF = Flag(
    "log_cut_off",
    "Part of the test may be missing: the log ends in the middle of a line, has rows of errors or zero bytes, "
    "or a channel has no numbers at the peak.",
    True,
)
CLOCKS_UNMATCHED = Flag(
    "clocks_unmatched",
    "Two logs of different lengths were joined as if they started together. Give the sheet's second_file_delay.",
    True,
)

READING_FLAGS: tuple[Flag, ...] = (
    TRANSDUCER_PASSED_OVER,
    LOAD_AMBIGUOUS,
    CHANNELS_DISAGREE,
    IMPLAUSIBLE_VALUES,
    UNIT_OVERRULED,
    LOG_CUT_OFF,
    CLOCKS_UNMATCHED,
)


@dataclass
class WarningsAndFlags:
    """Collects the warnings and flags of one curve while it is read."""

    warnings: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    def add(self, warning: str, flag: str = "") -> None:
        """Add a whole sentence, and the name of its flag if it has one."""
        self.warnings.append(warning)
        if flag and flag not in self.flags:
            self.flags.append(flag)
