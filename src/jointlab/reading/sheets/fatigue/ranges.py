"""Derive a fatigue test's stress or load range from a range, an amplitude or the extremes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from jointlab.errors import InputError
from jointlab.fields import ANY, SETTABLE
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.columns import Entry, Omitted, SheetColumn, times
from jointlab.reading.sheets.headers import Header, MatchRank, header_words
from jointlab.units import Dimension, find_unit

_DIMENSIONS = {"stress": Dimension.STRESS, "load": Dimension.FORCE}


class CycleMeasure(NamedTuple):
    """Which measure of the load cycle a column holds."""

    #: "stress" or "load".
    quantity: str
    #: "range", "amplitude", "max", "min", or "bare" where the header does not say.
    measure: str


@lru_cache(maxsize=1024)
def level_of(header: Header) -> CycleMeasure | None:
    """What the header means beside a column of cycles."""
    if header.name in ("stress_range", "load_range"):
        return CycleMeasure(header.name.removesuffix("_range"), "range")
    if header.role in ("field", "identity"):
        return None
    words = [word for word in header_words(header.label) if word not in vocabulary.keys("fatigue.qualifiers")]
    unit = find_unit(header.unit)
    for quantity, dimension in _DIMENSIONS.items():
        if (unit.dimension is dimension) if unit else not header.unit:
            listed = vocabulary.meanings(f"fatigue.{quantity}")
            if measure := listed.get("".join(words)) or listed.get("".join(reversed(words))):
                return CycleMeasure(quantity, measure)
            # "Stress amplitude Sa", "Max stress S": a name and its symbol.
            for cut in range(1, len(words)):
                name, symbol = listed.get("".join(words[:cut])), listed.get("".join(words[cut:]))
                if name and symbol and (name == symbol or "bare" in (name, symbol)):
                    return CycleMeasure(quantity, symbol if name == "bare" else name)
    return None


def as_field(header: Header, name: str, is_signed: bool = False) -> Header:
    """The header, read as this field."""
    field = replace(SETTABLE[name], possible=ANY, usual=ANY) if is_signed else SETTABLE[name]
    return replace(header, role="field", field=field, rank=MatchRank.SYNONYM, misfit=None)


def derived(name: str, entries: Sequence[Entry], source: str = "", warning: str = "") -> SheetColumn:
    """A field's column that the sheet does not have, but implies. `source` is the header that errors name."""
    return SheetColumn(
        as_field(Header(source, source), name), name, list(entries), [(None, warning)] if warning else []
    )


def derive_range(
    quantity: str, given: Mapping[str, SheetColumn], ratios: Sequence[Entry] | None
) -> Iterator[SheetColumn]:
    """The range, and the ratio if the extremes give it, from columns by their measure. Nothing, if too few."""
    name = f"{quantity}_range"
    high, low = given.get("max"), given.get("min")
    if high and low and ratios is None:
        yield derived("stress_ratio", list(map(_ratio, high.entries, low.entries)))
    if "range" in given:
        return
    if source := given.get("amplitude"):
        entries = [times(entry, 2) for entry in source.entries]
        how = "twice this amplitude"
    elif (source := high) and low:
        entries = list(map(_difference, source.entries, low.entries))
        how = f'this column less "{low.header.text}"'
    elif source and ratios is not None:
        entries = list(map(_from_ratio, source.entries, ratios))
        how = "this greatest value times (1 − stress_ratio)"
    else:
        return
    column = derived(name, list(map(_positive, entries)), source.header.text, f"{name} is stored as {how}.")
    yield replace(column, assumed_unit=source.assumed_unit)


def _ratio(high: Entry, low: Entry) -> Entry:
    return times(low, 1 / high) if isinstance(high, float) and isinstance(low, float) and high else Omitted.OMITTED


def _difference(high: Entry, low: Entry) -> Entry:
    if isinstance(high, float) and isinstance(low, float):
        return times(high - low, 1)
    return _lacking(high, low, "least value")


def _from_ratio(high: Entry, ratio: Entry) -> Entry:
    return times(high, 1 - ratio) if isinstance(ratio, float) else _lacking(high, ratio, "stress ratio")


def _lacking(high: Entry, other: Entry, what: str) -> Entry:
    if not isinstance(high, float):
        return high
    return other if isinstance(other, InputError) else InputError(f"the row has no {what}, so no range.", "Fill it in.")


def _positive(entry: Entry) -> Entry:
    if isinstance(entry, float) and entry <= 0:
        return InputError(f"the range comes to {entry:g}, and must be above 0.", "Check the values and their signs.")
    return entry
