"""`Prediction`, the result of `predict`: its table, figure and OpenSees commands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from jointlab.errors import UsageError
from jointlab.models.multilinear import Multilinear
from jointlab.tables.table import Table
from jointlab.units import Dimension, shown_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_TAG = 10**9
_MAX_POINTS_OF_3_6 = 64


class NamedSpring(NamedTuple):
    name: str
    #: Moment against rotation, instead of load against slip.
    rotational: bool
    corners: Multilinear


@dataclass(frozen=True)
class Prediction:
    """Everything is in `units`."""

    #: The law that was used, in a sentence.
    law: str
    units: str
    table: Table = field(repr=False)
    #: Draws it.
    figure: Callable[[], "Figure"] = field(repr=False)
    springs: Sequence[NamedSpring] = field(default=(), repr=False)
    #: Under load, the whole joint as one row. Each bolt's row in `table` repeats it.
    overall: Table | None = field(default=None, repr=False)

    def opensees(self, tag: int = 1, *, python: bool = False) -> str:
        """An ElasticMultiLinear material for each spring, numbered from `tag`: in Tcl, or for OpenSeesPy as `ops`."""
        if not self.springs:
            raise UsageError("Only a spring can be written for OpenSees.", 'Predict with show="spring".')
        if not 0 <= tag <= _MAX_TAG:
            raise UsageError(f"A material cannot have the tag {tag}.", f"Give one from 0 to {_MAX_TAG:,}.")
        lines = [f"# {_comment(self.law)}"]
        for number, spring in enumerate(self.springs, tag):
            lines += self._material(spring, number, python)
        return "\n".join(lines) + "\n"

    def _material(self, spring: NamedSpring, tag: int, python: bool) -> list[str]:
        length, force, moment = (
            shown_unit(dimension, self.units) for dimension in (Dimension.LENGTH, Dimension.FORCE, Dimension.ENERGY)
        )
        (x_label, x_factor), y_unit = (("rad", 1.0), moment) if spring.rotational else (length[::2], force)
        x, y = (spring.corners.deformation / x_factor).tolist(), (spring.corners.load / y_unit.factor).tolist()
        strains, stresses = ([f"{one:.8g}" for one in (*(-one for one in own[:0:-1]), *own)] for own in (x, y))
        if python:
            arguments = ["'ElasticMultiLinear'", str(tag), "0.0", "'-strain'", *_floats(strains), "'-stress'"]
            line = f"ops.uniaxialMaterial({', '.join([*arguments, *_floats(stresses)])})"
        else:
            line = " ".join(
                [f"uniaxialMaterial ElasticMultiLinear {tag} 0.0", "-strain", *strains, "-stress", *stresses]
            )
        ends = f"The law ends at {x[-1]:.4g} {x_label}; OpenSees carries the last slope on"
        comments = [f"# {spring.name}, in {y_unit.label} and {x_label}. {ends}."]
        if python and len(strains) > _MAX_POINTS_OF_3_6:
            limit = f"OpenSeesPy 3.6 aborts on over {_MAX_POINTS_OF_3_6} points, and this has {len(strains)}"
            comments.append(f"# {limit}: use 3.7 or later, or --segments {(_MAX_POINTS_OF_3_6 - 1) // 2}.")
        return [*comments, line]


def _floats(numbers: Sequence[str]) -> list[str]:
    return [repr(float(number)) for number in numbers]


def _comment(text: str) -> str:
    r"""A configuration's name cannot leave a comment of Tcl or Python, nor declare the file's encoding.

    >>> _comment("a\n[exec b] {\\ 90°")
    'a__exec b_ __ 90 deg'
    """
    plain = text.replace("°", " deg").replace("coding", "cod_ing")
    return "".join(one if one.isascii() and (one.isalnum() or one in " .,:;=/+-()'") else "_" for one in plain)
