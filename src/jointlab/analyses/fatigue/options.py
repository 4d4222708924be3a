"""Options of the S–N fit, with their defaults and limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from jointlab.errors import UsageError

#: EN 1993-1-9:2005, 7.1: its categories are for 95% survival at 75% confidence.
SURVIVAL, CONFIDENCE = 0.95, 0.75
#: More groups than this cannot be told apart on one diagram.
MAX_SN_GROUPS = 12
# Welds have 3, plain metal about 10 and laminates up to 20.
_SLOPES = (0.1, 100.0)
_MAX_PROBABILITY = 0.9999


@dataclass(frozen=True)
class FatigueRequest:
    by: Sequence[str] = ()
    #: m of N·Sᵐ = constant, with either sign; None leaves it free.
    slope: float | None = None
    #: For load ranges: "gross" or "net". None takes gross for pretensioned joints, and net for others.
    section: str | None = None
    survival: float = SURVIVAL
    confidence: float = CONFIDENCE

    def __post_init__(self) -> None:
        if self.slope is not None and not _SLOPES[0] <= abs(self.slope) <= _SLOPES[1]:
            raise UsageError(f"The slope cannot be {self.slope:g}.", "Give one such as 3 or 5.")
        if self.section not in (None, "gross", "net"):
            raise UsageError(f'There is no section "{self.section}".', "Choose gross or net.")
        for name, share in (("survival", self.survival), ("confidence", self.confidence)):
            if not 0.5 <= share <= _MAX_PROBABILITY:
                raise UsageError(f"The {name} cannot be {share:g}.", f"Give 0.5 to {_MAX_PROBABILITY}, such as 0.95.")

    @property
    def fixed_slope(self) -> float | None:
        return None if self.slope is None else -abs(float(self.slope))
