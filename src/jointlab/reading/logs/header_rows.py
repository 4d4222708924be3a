"""Find the rows of names and units above a table's numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, zip_longest

from jointlab.reading.formats.cells import is_missing, is_number, is_text, text_of
from jointlab.reading.logs.column_names import DISP_KINDS, LOAD_KINDS, Heading, is_unit, read_heading
from jointlab.reading.logs.pages import LogPage
from jointlab.reading.vocabulary import Machine, kinds_of

#: catman, the furthest seen, puts its names 48 rows above the numbers.
MAX_HEADER_DISTANCE = 200
#: Where the row of units may be, counted from the row of names.
_UNIT_ROW_STEPS = (1, 2, -1)
#: The words that, in a second row of names, decide which column is taken.
_QUALIFIERS = frozenset({"decoy", "travel", "transducer"})

Texts = tuple[str, ...]


@dataclass(frozen=True)
class HeaderRows:
    """A heading for each cell of the row of names."""

    headings: tuple[Heading, ...]
    #: The row of names first, then the row of units if there is one.
    rows: tuple[int, ...]
    #: At least two columns are known by name or unit, so this is no stray line of text.
    is_sure: bool


def find_header(page: LogPage, rows: range, numeric: tuple[int, ...], machine: Machine) -> HeaderRows | None:
    """The rows among `rows` that best name the `numeric` columns: most known names and units, then the nearest."""
    filled = [row for row in rows[-MAX_HEADER_DISTANCE:] if not all(map(is_missing, page.cells(row)))]
    texts = [tuple(map(text_of, page.names(row, numeric[-1] + 1))) for row in filled]
    # Other rows of LabVIEW's header, such as X_Dimension, look more like names than the user's own names do.
    own = [at for at, cells in enumerate(texts) if machine.name_row and cells[:1] == (machine.name_row,)]
    labelled = _labelled_units(page, rows.stop, machine.unit_row)
    far_units = [at for at, cells in enumerate(texts) if says_units(cells)]
    best: tuple[tuple[int, ...], HeaderRows] | None = None
    for at in own[-1:] or range(len(texts)):
        names = texts[at]
        near = [at + step for step in _UNIT_ROW_STEPS if 0 <= at + step < len(texts)]
        units_at = next((other for other in near if _is_unit_row(texts[other], numeric, above=other < at)), None)
        if units_at is None:
            units_at = next((other for other in far_units if other > at), None)
        units = labelled or (() if units_at is None else texts[units_at])
        if at + 1 < len(texts) and at + 1 != units_at:
            names = _qualified(names, texts[at + 1], numeric)
        if at > 0 and len(_over(texts[at - 1], numeric)) == len(numeric):
            names = _qualified(names, texts[at - 1], numeric)
        names = page.with_merged_names(filled[at], names, numeric)
        if units_at is not None and not labelled and any(map(is_unit, units)):
            merged = page.with_merged_names(filled[units_at], units, numeric)
            units = tuple(new if is_unit(new) else old for old, new in zip(units, merged, strict=True))
        headings, points, named = _score(names, units, numeric)
        rank = (points, named, units_at is None or units_at > at or not points, at)
        if (points or named) and (best is None or rank > best[0]):
            used = (filled[at],) if units_at is None else (filled[at], filled[units_at])
            best = rank, HeaderRows(headings, used, points > 0)
    return best[1] if best else None


def says_units(cells: Sequence[str]) -> bool:
    """Whether the row opens with the word for "unit", and goes on with the units of several channels.

    >>> says_units(["単位", "kN", "mm"]), says_units(["Units:", "lbf"])
    (True, False)
    """
    return len(cells) > 2 and "unit" in kinds_of(cells[0]) and sum(map(is_unit, cells[1:])) > 1


def _qualified(names: Texts, words: Texts, numeric: tuple[int, ...]) -> Texts:
    """The names with the next row's `words`, if those tell neighbours apart: `Load, Load` over `Command, Actual`."""
    has_qualifier = any(kinds_of(cell) & _QUALIFIERS for cell in _over(words, numeric))
    if any(map(is_number, words)) or not (has_qualifier or len(_over(names, numeric)) < len(numeric)):
        return names
    pairs = list(zip_longest(names, words, fillvalue=""))
    # A merged cell has its name over the first of its columns only.
    spread: list[str] = []
    for name, _ in pairs:
        spread.append(name or (spread[-1] if spread else ""))
    shared = [
        (left, right)
        for left, right in pairwise(at for at in numeric if at < len(pairs))
        if spread[left] == spread[right] and kinds_of(spread[left]) & (LOAD_KINDS | DISP_KINDS)
    ]
    # Any words will do, such as Left and Right, under a name that is given once for both.
    is_split = any(not pairs[right][0] and "" != pairs[left][1] != pairs[right][1] != "" for left, right in shared)
    if not (shared and (has_qualifier or is_split)):
        return names
    return tuple(_joined(over, word) if word else name for over, (name, word) in zip(spread, pairs, strict=True))


def _joined(name: str, word: str) -> str:
    """The name and the word under it as one label. A unit without brackets must stay last."""
    heading = read_heading(name)
    return (
        f"{heading.name} {word} {heading.unit}"
        if heading.dimension and name.endswith(heading.unit)
        else f"{name} {word}".strip()
    )


def _labelled_units(page: LogPage, data_row: int, label: str) -> Texts:
    """The nearest row above that opens with `label`, the machine's word for its row of units."""
    if label:
        for row in reversed(range(data_row)[-MAX_HEADER_DISTANCE:]):
            if (cells := tuple(map(text_of, page.cells(row))))[:1] == (label,):
                return ("", *cells[1:])
    return ()


def _over(cells: Sequence[str], columns: tuple[int, ...]) -> list[str]:
    return [cells[column] for column in columns if column < len(cells) and cells[column]]


def _is_unit_row(cells: Texts, numeric: tuple[int, ...], above: bool) -> bool:
    """Whether the row holds units. One `above` the names may belong to the preamble, so must hold nothing else."""
    filled = _over(cells, numeric)
    units = sum(is_unit(cell) and cell != "-" for cell in filled)
    if above:
        return units > 1 and units == sum(map(bool, cells))
    return units > 0 and 2 * units >= sum(cell != "-" for cell in filled) and sum(map(is_number, filled)) < units


@lru_cache(maxsize=256)
def _score(names: Texts, units: Texts, numeric: tuple[int, ...]) -> tuple[tuple[Heading, ...], int, int]:
    """The headings that a row of names and a row of units give, their score, and how many columns they name."""
    over = _over(names, numeric)
    if not units and len(over) > 1 and all(map(is_unit, over)):
        names, units = (), names
    width = max(len(names), len(units))
    padded = [(*cells, *[""] * (width - len(cells))) for cells in (names, units)]
    headings = tuple(read_heading(name, "" if unit == "-" else unit) for name, unit in zip(*padded, strict=True))
    known = [headings[column] for column in numeric if column < width and headings[column].is_known]
    points = sum(map(_points, known)) if len(known) > 1 else 0
    return headings, points, sum(map(is_text, _over(names, numeric)))


def _points(heading: Heading) -> int:
    if not heading.label or "result" in heading.kinds or ": " in heading.label:
        return 1
    return 2 * is_unit(heading.unit) + 2 * bool(heading.kinds & (LOAD_KINDS | DISP_KINDS | {"time"}))
