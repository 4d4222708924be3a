"""Split the compared specimens into a figure's panels, and find each panel's typical joint."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_high
from typing import TYPE_CHECKING, Any

from jointlab.analyses.design.comparer import Compared
from jointlab.context import Context
from jointlab.errors import InputError, UsageError
from jointlab.fields import RATIOS, ratio_value
from jointlab.models.design import Joint
from jointlab.reduction import Recipe
from jointlab.specimens.groups import group_value, in_order
from jointlab.tables.printed import key_text
from jointlab.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: More panels than this do not fit a page.
MAX_PANELS = 12
SHORT_NAMES = {ratio.name: ratio.name.replace("_over_", "/") for ratio in RATIOS}
_RATIOS = {ratio.name: ratio for ratio in RATIOS}

#: The slow part of a figure, once it is known that there is one.
DeferredFigure = Callable[[], "Figure"]


@dataclass(frozen=True)
class FigureData:
    """The specimens and options that a figure of the comparison is drawn from."""

    context: Context
    compared: Sequence[Compared]
    recipe: Recipe | None
    #: The columns that a user asked for a panel by, and those that a simulation varies.
    by: Sequence[Column]
    parameters: Sequence[Column]
    units: str
    against: str = "e_over_d"


def ratio_of(one: Compared, name: str) -> float | None:
    """Such as e_over_d. A side distance that is not given follows from the width."""
    value = ratio_value(_RATIOS[name], one.fields)
    if value is None and name == "s_over_d":
        joint = Joint(one.fields)
        try:
            value = joint.side_distance(joint.layout()) / joint.need("diameter")
            joint.complete()
        except InputError:
            return None
    return value


def layout_of(one: Compared) -> str:
    joint = Joint(one.fields)
    try:
        rows, columns = joint.layout()
        joint.complete()
    except InputError:
        return f"fasteners = {one.fields.get('fasteners') or 'not given'}"
    return f"rows = {rows}" + (f", columns = {columns}" if columns > 1 else "")


def split(compared: Iterable[Compared], keys: Sequence[Column], by_layout: bool = False) -> dict[str, list[Compared]]:
    """The panels in order, under their headings."""
    groups: dict[tuple[Any, ...], list[Compared]] = defaultdict(list)
    for one in compared:
        values = [group_value(one.specimen[key.name]) for key in keys]
        groups[*([layout_of(one)] if by_layout else []), *values].append(one)
    panels: dict[str, list[Compared]] = {}
    for key in sorted(groups, key=in_order):
        parts = [key_text(column, value) for column, value in zip(keys, key[by_layout:], strict=True)]
        panels.setdefault(", ".join([*key[:by_layout], *parts]), []).extend(groups[key])
    return panels


def require_room(panels: Mapping[str, Any]) -> None:
    if len(panels) > MAX_PANELS:
        raise UsageError(f"{len(panels):,} panels are too many for one figure.", f"Filter down to {MAX_PANELS}.")


def typical(compared: Sequence[Compared]) -> dict[str, Any]:
    """A joint like these: each number's median and each other field's commonest value, with distances as ratios."""
    fields: dict[str, Any] = {}
    for name in compared[0].fields:
        values = [ratio_of(one, name) if name in _RATIOS else one.fields.get(name) for one in compared]
        if known := [value for value in values if value is not None]:
            fields[name] = median_high(known) if type(known[0]) is float else Counter(known).most_common(1)[0][0]
    return {name: value for name, value in fields.items() if name not in (*RATIOS.values(), "width")} | {
        "main_thickness": fields.get("main_thickness")
    }
