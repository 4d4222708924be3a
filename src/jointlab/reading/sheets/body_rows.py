"""Separate a sheet's specimen rows from its summaries, notes and repeated headers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from jointlab.reading.formats.cells import is_error
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_text, is_missing
from jointlab.reading.sheets.headers import read_header
from jointlab.reading.sheets.layout import Row, SheetTable, fields_named
from jointlab.units import Dimension, find_unit

_NOTE = re.compile(r"[#*†] |\*|(?i:notes?|source|remarks?)\b\W*\w|.*:(\s|$)|\S+(\s+\S+){3}")
_ON_UNITS = re.compile(
    r"(?i)\b(?:all|dimensions?|lengths?|sizes|loads?|forces?|stresses|strengths|units?)\b(.*)", re.DOTALL
)
_NOTED_UNIT = re.compile(r"(?i)(?:\bin\s+|[:,(\[=]\s*|\band\s+)([a-z][a-z/²2]*)\b(?!\s+(?!and\b|unless\b|except\b)\w)")


@dataclass
class BodyRows:
    """The rows below the header, by kind."""

    lines: list[int] = field(default_factory=list)
    #: As wide as the header, with ditto marks filled in.
    rows: list[Row] = field(default_factory=list)
    #: By line, the cells of a specimen's row that stand under no header, with their column numbers.
    strays: dict[int, list[tuple[int, object]]] = field(default_factory=dict)
    #: By line, how many cells a specimen's row had in the file.
    widths: dict[int, int] = field(default_factory=dict)
    #: Summaries and notes, by line.
    left_out: dict[int, str] = field(default_factory=dict)
    #: The line of a header that differs from the first. What follows is another table.
    other_table: int | None = None


def sort_rows(table: SheetTable) -> BodyRows:
    """Sort the rows into specimens and the rest: means and deviations, footnotes, repeated headers."""
    body, width = BodyRows(), len(table.headers)
    header_keys = [vocabulary.key(header.text) for header in table.headers]
    is_summary = False
    for line, cells in table.body:
        row = [*cells[:width], *[""] * (width - len(cells))]
        filled = [cell for cell in cells if cell != ""]
        if _repeats_header(row, table, header_keys):
            continue
        if _is_other_header(filled):
            body.other_table = line
            break
        is_summary = _is_summary(filled, row, table, follows_summary=is_summary)
        if (
            is_summary
            or line in table.captions
            or _is_spare(row, table)
            or (width > 1 and _is_note(filled, row, table))
        ):
            body.left_out[line] = as_text(filled[0])
            continue
        strays = [(at + 1, cell) for at, cell in enumerate(cells) if cell != "" and not _has_header(table, at)]
        if strays:
            body.strays[line] = strays
        if len(strays) == len(filled) or all(map(is_missing, filled)):
            continue
        if body.rows:
            row = [above if _is_ditto(cell) else cell for cell, above in zip(row, body.rows[-1], strict=True)]
        body.lines.append(line)
        body.widths[line] = len(cells)
        body.rows.append(row)
    return body


def _is_spare(row: Row, table: SheetTable) -> bool:
    """Whether the row has no name, and only the errors that formulas give when they are filled down too far."""
    names = [cell for cell, header in zip(row, table.headers, strict=True) if header.name in ("specimen", "file")]
    return set(names) == {""} and any(map(is_error, row)) and all(is_error(cell) or is_missing(cell) for cell in row)


def _has_header(table: SheetTable, at: int) -> bool:
    return at < len(table.headers) and table.headers[at].text != ""


def _is_ditto(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in vocabulary.spellings("ditto")


def _repeats_header(row: Row, table: SheetTable, header_keys: list[str]) -> bool:
    """Whether the row is the header again, or its row of units."""
    for cell, header, header_key in zip(row, table.headers, header_keys, strict=True):
        if cell != "" and vocabulary.key(str(cell)) not in (
            header_key,
            *map(vocabulary.key, (header.label, header.unit)),
        ):
            return False
    return any(cell != "" for cell in row)


def _is_other_header(filled: Row) -> bool:
    if len(filled) < 2 or not all(isinstance(cell, str) and not cell[0].isdigit() for cell in filled):
        return False
    return fields_named([read_header(str(cell)) for cell in filled]) >= max(2, len(filled) / 2)


def _is_summary(filled: Row, row: Row, table: SheetTable, follows_summary: bool) -> bool:
    names = [cell for cell, header in zip(row, table.headers, strict=True) if header.name == "specimen" and cell != ""]
    # Without a name, the label may stand in any column, even after the group's own.
    labels = names[:1] or (filled if any(header.name == "specimen" for header in table.headers) else filled[:1])
    return any(isinstance(label, str) and _sums_up(label, follows_summary) for label in labels)


def _sums_up(label: str, follows_summary: bool) -> bool:
    summaries, means = vocabulary.keys("summary_rows"), vocabulary.keys("summary_words")
    words = vocabulary.words(label)
    if vocabulary.key(re.sub(r"\(.*\)", "", label) if "(" in label else label) in summaries:
        return True
    if not follows_summary and means.isdisjoint(words):
        return False
    # "Avg. A" and "A-mean" sum up a series. "SD 1" may well be a specimen, except just below such a row.
    parts = [vocabulary.key(part) for part in re.split(r"[\s(:]+", label)]
    if parts[0] in means or not means.isdisjoint(words[-1:]):
        return True
    return follows_summary and not summaries.isdisjoint(parts)


def _is_note(filled: Row, row: Row, table: SheetTable) -> bool:
    first = filled[0]
    if not isinstance(first, str):
        return False
    if re.match(r"(?i)# \D|//|```|(notes?|source|remarks?):", first):
        return True
    # A note in a comma-separated file is cut at its commas, so more cells of words may follow.
    is_prose = all(isinstance(cell, str) and len(cell.split()) > 2 for cell in filled[1:])
    if is_prose and row[0] == first and _NOTE.match(first) and (len(filled) == 1 or len(first.split()) > 3):
        return True
    is_name = any(
        cell != "" and header.name in ("specimen", "file") for cell, header in zip(row, table.headers, strict=True)
    )
    return len(filled) == 1 and not is_name and not first[0].isdigit()


def noted_units(notes: Iterable[str]) -> dict[Dimension, str]:
    """The units that notes such as "All dimensions in inches, loads in kips" give.

    >>> list(noted_units(["Bolts in double shear", "All dimensions in inches, loads in kips"]).values())
    ['inches', 'kips']
    """
    units: dict[Dimension, str] = {}
    for note in notes:
        if topic := _ON_UNITS.search(note):
            for spelling in _NOTED_UNIT.findall(topic[1]):
                unit = find_unit(spelling)
                if unit and unit.dimension in (Dimension.LENGTH, Dimension.FORCE, Dimension.STRESS):
                    units.setdefault(unit.dimension, spelling)
    return units
