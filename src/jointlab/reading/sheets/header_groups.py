"""Join a row of group names, such as "Side member", to the column headers under it."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.headers import Header, header_words, read_header
from jointlab.units import find_unit

#: Without a member's name these are the main member's, but a side member has them too.
_MEMBER_GEOMETRY = ("width", "load_angle", "end_distance", "side_distance")


class StackedHeaders(NamedTuple):
    """Two header rows as one."""

    names: list[str]
    #: Whether a group changes what some header under it means.
    is_grouped: bool
    #: How many headers would name a field alone, and no longer do because they are the side member's.
    lost_fields: int


def stack_headers(upper: Sequence[str], lower: Sequence[str], merged: Sequence[range]) -> StackedHeaders:
    """Join the rows. `merged` gives the columns of each merged cell of the upper one.

    >>> stack_headers(["", "Side member", "", ""], ["ID", "Material", "Thickness", "Diameter"], []).names
    ['ID', 'Side member Material', 'Side member Thickness', 'Diameter']
    """
    pairs = list(zip_longest(_groups(upper, lower, merged), lower, fillvalue=""))
    sides = {group for group, bottom in pairs if group and _names_side_member(group, bottom)}
    names, is_grouped, lost_fields = [], False, 0
    for at, (group, bottom) in enumerate(pairs):
        alone, joined = read_header(bottom), _joined(group, bottom)
        if _is_blank(bottom):
            names.append(group)
        elif group in sides and alone.name.startswith("main_") and not (joined and joined.name.startswith("side_")):
            unit = alone.unit or (joined.unit if joined else "")
            names.append(alone.name.replace("main", "side").replace("_", " ") + f" [{unit}]" * bool(unit))
            is_grouped = True
        elif joined and (joined.name, joined.unit) != (alone.name, alone.unit):
            names.append(joined.text)
            is_grouped = True
        elif group in sides and not joined and alone.role in ("field", "extra"):
            # Whatever it is, it is not the main member's.
            names.append(f"{group} {bottom}")
            lost_fields += bool(alone.name)
        elif not alone.name and read_header(group).unit and any(at in span for span in merged):
            # "Steel" under "Thickness [mm]" is a thickness of some kind.
            names.append(f"{group} {bottom}")
        else:
            names.append(bottom)
    return StackedHeaders(names, is_grouped or lost_fields > 0, lost_fields)


def unknown_groups(upper: Sequence[str], headers: Sequence[Header], merged: Sequence[range]) -> dict[str, list[str]]:
    """The groups that may name a side member, with the headers under each that are read as the main member's."""
    groups = _groups(upper, [header.text for header in headers], merged)
    unknown = {}
    for group in filter(None, dict.fromkeys(groups)):
        under = [header for name, header in zip(groups, headers, strict=False) if name == group and header.name]
        unowned = [it.text for it in under if read_header(f"side {it.text}").name.startswith("side_")]
        is_neutral = not vocabulary.keys("headers.neutral_groups").isdisjoint(header_words(group))
        if unowned and all(map(_is_member_property, under)) and not (is_neutral or _member_named(group)):
            unknown[group] = unowned
    return unknown


def _groups(upper: Sequence[str], lower: Sequence[str], merged: Sequence[range]) -> list[str]:
    """The name above each column. One that is not merged runs on until a header that cannot be its own."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    starts = {at: span.start for span in merged for at in range(len(pairs))[span.start : span.stop]}
    groups, running = [], ""
    for at, (top, bottom) in enumerate(pairs):
        alone, running = read_header(bottom), top or running
        is_foreign = alone.name and not _is_member_property(alone) and not _joined(running, bottom)
        if at in starts or _is_blank(bottom) or is_foreign:
            running = ""
        groups.append(pairs[starts[at]][0] if at in starts and not _is_blank(bottom) else running or top)
    return groups


def _names_side_member(group: str, bottom: str) -> bool:
    """Whether the group is the side member, in English or, as a header under it shows, in another language."""
    meanings = read_header(bottom).name, read_header(f"{group} {bottom}").name
    return _member_named(group) == "side" or meanings == ("main_thickness", "side_thickness")


def _joined(group: str, bottom: str) -> Header | None:
    """The header with its group's words, or else with its group's unit, if that names a field."""
    texts = [f"{group} {bottom}"] if group else []
    if find_unit(unit := read_header(group).unit) and not read_header(bottom).unit:
        texts.append(f"{bottom} [{unit}]")
    return next((header for header in map(read_header, texts) if header.name), None)


def _member_named(group: str) -> str:
    """The member that the group is named after: main, side, or neither."""
    return read_header(f"{read_header(group).label} thickness").name.partition("_")[0] if group else ""


def _is_member_property(header: Header) -> bool:
    return header.name.startswith("main_") or header.name in _MEMBER_GEOMETRY


def _is_blank(text: str) -> bool:
    return not text.strip("-–—/")
