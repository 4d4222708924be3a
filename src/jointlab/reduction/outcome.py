"""What the reduction of one curve gives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from jointlab.reduction.construction import Construction
from jointlab.reduction.cyclic import CyclicRecord
from jointlab.reduction.preparation.prepare import Prepared
from jointlab.reduction.series import Array

_HEADLINE = ("stiffness_N_per_mm", "yield_load_N", "peak_load_N")


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """The results of one curve. Read one as `r.yield_load_N` or `r["yield_load_N"]`, or all with `r.as_dict()`."""

    #: By column name, in N and mm. None where a value cannot be had; a flag says why.
    values: dict[str, float | None]
    flags: tuple[str, ...]
    #: Whether any flag asks an engineer to look at the curve.
    needs_review: bool
    prepared: Prepared
    draw: Callable[[], Construction] = Construction
    #: The evenly spaced displacements (from the origin, slip closed) and loads that A and B were fitted on.
    ab_sample: tuple[Array, Array] | None = None
    cyclic: CyclicRecord | None = None

    @cached_property
    def construction(self) -> Construction:
        """Drawn at first sight, since bulk fits never look."""
        return self.draw()

    def as_dict(self) -> dict[str, Any]:
        """Every result by its column name, then `flags` and `needs_review`."""
        return {**self.values, "flags": list(self.flags), "needs_review": self.needs_review}

    def __getitem__(self, column: str) -> Any:
        return self.as_dict()[column]

    def __contains__(self, column: object) -> bool:
        return column in self.as_dict()

    def __getattr__(self, column: str) -> float | None:
        # Through __dict__, because unpickling asks for attributes before `values` exists.
        values: dict[str, float | None] = self.__dict__.get("values", {})
        if column not in values:
            raise AttributeError(f"There is no result {column!r}. The results are: {', '.join(values)}.")
        return values[column]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.values]

    def __repr__(self) -> str:
        shown = (f"{name}={'None' if (v := self.values[name]) is None else format(v, '.6g')}" for name in _HEADLINE)
        return f"Reduction({', '.join(shown)}, flags={self.flags})"
