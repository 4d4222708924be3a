"""Stress against distance along a path, as finite-element programs export it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from jointlab.errors import InputError, UsageError
from jointlab.parsing.numbers import split_number
from jointlab.parsing.quantities import convert
from jointlab.reading.formats.encoding import to_utf8
from jointlab.reading.formats.file_types import format_of
from jointlab.reading.formats.grid import read_grids
from jointlab.reading.formats.separators import SPACES, find_separator, split_line
from jointlab.reading.limits import Limits
from jointlab.reading.options import ReadOptions
from jointlab.reading.sheets.cells import as_text, cell_quantity, is_bare_number, tidy, with_file_remedy
from jointlab.reading.sheets.decimal_marks import only_mark
from jointlab.reading.sheets.headers import read_header
from jointlab.units import Dimension, find_unit, unit_factor

__all__ = ["ImportedPath", "PathOptions", "read_stress_path"]

Row = list[object]
Numbered = tuple[int, Row]

_DIMENSIONS = {"distance": Dimension.LENGTH, "stress": Dimension.STRESS}
# The clearest words first. Chen read the greatest principal stress.
_WORDS = {
    "distance": (r"dist|length|abstand|länge", r"^(x|s|r)$"),
    "stress": (r"max\w*\W*princ|^(s1|sp1|σ1)$", r"stress|spannung|σ|sigma|mises|^s(\d\d|[xyz]{1,2}|eqv)?$"),
}
_MIN_POINTS = 2
# Ten times the strength of a bolt, and a path of ten metres: beyond either, the unit is wrong.
_MAX_PLAUSIBLE = {"distance": 1e4, "stress": 1e4}


@dataclass(frozen=True)
class PathOptions:
    """Columns by name or number from 1, and units that override the file's."""

    distance: str | None = None
    stress: str | None = None
    distance_unit: str | None = None
    stress_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    worksheet: str | None = None

    def __post_init__(self) -> None:
        self.for_grids()
        for role, dimension in _DIMENSIONS.items():
            if unit := getattr(self, f"{role}_unit"):
                try:
                    unit_factor(unit, dimension)
                except InputError as error:
                    raise UsageError(error.cause, error.remedy, f"--{role}-unit") from None

    def for_grids(self) -> ReadOptions:
        return ReadOptions(decimal=self.decimal, encoding=self.encoding, worksheet=self.worksheet)

    def as_dict(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class ImportedPath:
    """Stress in MPa against rising distance in mm."""

    distance: NDArray[np.float64]
    stress: NDArray[np.float64]
    #: Which columns were taken, in which units.
    read_as: str
    warnings: tuple[str, ...]


def read_stress_path(data: bytes, name: str, options: PathOptions, limits: Limits) -> ImportedPath:
    """Read a table of stress against distance, in MPa and mm.

    >>> path = read_stress_path(b"Distance [in],Stress [MPa]\\n0,300\\n1,100\\n", "a.csv", PathOptions(), Limits())
    >>> path.distance.tolist(), path.stress.tolist()
    ([0.0, 25.4], [300.0, 100.0])
    """
    rows, warnings = _rows(data, name, options, limits)
    headers, points = _table(rows, name)
    chosen = _choose(headers, points, options, name)
    decimal = options.for_grids().decimal_mark or only_mark(cell for _, row in points for cell in row)
    values, read_as = {}, []
    for role, at in chosen.items():
        label = f'"{headers[at]}"' if headers[at] else f"column {at + 1}"
        unit = getattr(options, f"{role}_unit") or _unit(headers[at], role)
        if not unit:
            remedy = f"Say which with --{role}-unit (such as {_DIMENSIONS[role].unit})."
            raise InputError(f"found no unit of {role} for {label}.", remedy, name)
        values[role] = np.array([_value(row[at], role, unit, decimal, f"{name}, line {line}") for line, row in points])
        read_as.append(f"{role} from {label} in {unit}")
        if (most := np.abs(values[role]).max()) > _MAX_PLAUSIBLE[role]:
            warnings.append(f"{name}: the {role} reaches {most:.4g} {_DIMENSIONS[role].unit}. Check its unit.")
    steps = np.diff(values["distance"])
    if not steps.any() or (steps.min() < 0 < steps.max()):
        turn = int(np.argmax(steps * steps[np.argmax(steps != 0)] < 0)) + 1
        remedy = "Export one path to a file, in order; or name the right column with --distance."
        raise InputError("the distance does not run one way.", remedy, f"{name}, line {points[turn][0]}")
    # Where a path crosses from one element to the next, each gives its own stress.
    distance, point = np.unique(values["distance"], return_inverse=True)
    stress = np.bincount(point, values["stress"]) / np.bincount(point)
    if abs(distance[0]) > 1e-6 * np.ptp(distance):
        warnings.append(
            f"{name}: the path starts at {distance[0]:.4g} mm. Distances should count from the hole's edge."
        )
    return ImportedPath(distance, stress, ", ".join(read_as), tuple(warnings))


def _rows(data: bytes, name: str, options: PathOptions, limits: Limits) -> tuple[list[Numbered], list[str]]:
    limits.check("max_file_bytes", len(data), name)
    if format_of(data, name) == "text":
        text, warnings = to_utf8(data, name, options.encoding)
        if find_separator(text, is_log=True) == SPACES:
            limits.check("max_rows", text.count(b"\n"), name)
            lines = enumerate(text.decode(errors="replace").split("\n"), 1)
            return [(line, _spaced_cells(words)) for line, words in lines if words.strip()], list(warnings)
    grids = read_grids(data, name, options.for_grids(), limits)
    tidied = [[(line, list(map(tidy, row))) for line, row in zip(one.lines, one.rows, strict=True)] for one in grids]
    with_points = [rows for rows in tidied if any(_is_point(row) for _, row in rows)]
    if len(with_points) > 1:
        raise InputError("several worksheets hold numbers.", "Say which is the path with --worksheet.", name)
    rows = [(line, row) for rows in with_points for line, row in rows if any(cell != "" for cell in row)]
    return rows, [warning for grid in grids for warning in grid.warnings]


def _spaced_cells(line: str) -> Row:
    """A header's names may hold single spaces, and be followed by their units."""
    cells: Row = [*split_line(line, SPACES)]
    if _is_point(cells):
        return cells
    line = line.strip().lstrip("%#!").strip()
    parts = re.split(r"\s{2,}|\t", line)
    if len(parts) == 1:
        parts = re.findall(r"[^\[(\s][^\[(]*[\[(][^\])]*[\])]", line) or line.split()
    return [*parts] or [""]


def _is_point(row: Row) -> bool:
    return sum(map(is_bare_number, row)) >= 2


def _may_be_point(row: Row, width: int) -> bool:
    return is_bare_number(row[0]) or (_width(row) == width and any(map(is_bare_number, row)))


def _width(row: Row) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell != ""), default=0)


def _table(rows: Sequence[Numbered], name: str) -> tuple[list[str], list[Numbered]]:
    """The headers and the rows of numbers. Lines of words, such as a header again on a new page, are passed over."""
    widths = Counter(_width(row) for _, row in rows if _is_point(row))
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    if count < _MIN_POINTS:
        raise InputError("found no table of distance and stress.", "Export the path as two columns of numbers.", name)
    full = [at for at, (_, row) in enumerate(rows) if _is_point(row) and _width(row) == width]
    numeric = [at for at in full if any(map(is_bare_number, rows[at][1][:1]))] or full
    first = numeric[0]
    # The point at the hole matters most, so a damaged first row must not pass for a title.
    while first and _may_be_point(rows[first - 1][1], width):
        first -= 1
    points = [
        (line, row)
        for at, (line, row) in enumerate(rows[first:], first)
        if is_bare_number(row[0]) or (at <= numeric[-1] and _may_be_point(row, width))
    ]
    for line, row in points:
        if _width(row) != width:
            cause = f"the row has {_width(row)} values, and the others {width}."
            raise InputError(cause, "Export the path again, or delete the row.", f"{name}, line {line}")
    above = [[as_text(cell) for cell in row[:width]] for _, row in rows[:first] if _width(row) == width][-2:]
    above = [row for row in above if any(cell.strip("-=_ ") for cell in row)]
    headers = above[-1] if above else [""] * width
    units = [cell.strip("[]() ") for cell in headers]
    if len(above) == 2 and any(map(find_unit, units)) and all(find_unit(unit) or len(unit) < 2 for unit in units):
        headers = [f"{title} [{unit}]" if unit else title for title, unit in zip(above[0], units, strict=True)]
    return headers, points


def _unit(header: str, role: str) -> str:
    for text in (read_header(header).unit, header.strip("[]() "), *re.split(r"[\s_/]", header)[-1:]):
        if (unit := find_unit(text)) and unit.dimension is _DIMENSIONS[role]:
            return text
    return ""


def _choose(headers: Sequence[str], points: Sequence[Numbered], options: PathOptions, name: str) -> dict[str, int]:
    chosen = {role: _named(headers, wanted, role, name) for role in _DIMENSIONS if (wanted := getattr(options, role))}
    if len(set(chosen.values())) < len(chosen):
        raise UsageError("--distance and --stress name the same column.", "Give each its own.")
    filled = [at for at in range(len(headers)) if is_bare_number(points[0][1][at]) or len(headers) == 2]
    # A lone word leaves the other column to be the other quantity, so the clear cases are settled first.
    for is_last_try in (False, True):
        for role in [role for role in _DIMENSIONS if role not in chosen]:
            other = next(other for other in _DIMENSIONS if other != role)
            free = [at for at in filled if at not in chosen.values() and not _unit(headers[at], other)]
            likely = _likeliest(headers, free, role)
            if len(likely) == 1 or (is_last_try and likely and len(filled) == 2):
                chosen[role] = likely[0]
            elif is_last_try:
                listed = ", ".join(f"{at + 1} {header[:40]}".strip() for at, header in enumerate(headers[:20]))
                raise InputError(f"it is not clear which column is the {role}: {listed}.", f"Say with --{role}.", name)
    return {role: chosen[role] for role in _DIMENSIONS}


def _likeliest(headers: Sequence[str], free: list[int], role: str) -> list[int]:
    free = [at for at in free if _unit(headers[at], role)] or free
    for pattern in _WORDS[role]:
        if worded := [at for at in free if re.search(pattern, read_header(headers[at]).label, re.IGNORECASE)]:
            return worded
    return free


def _named(headers: Sequence[str], wanted: str, role: str, name: str) -> int:
    text = wanted.strip().casefold()
    found = [at for at, header in enumerate(headers) if text in (header.casefold(), str(at + 1))]
    found = found or [at for at, header in enumerate(headers) if text == read_header(header).label.casefold()]
    found = found or [at for at, header in enumerate(headers) if text in header.casefold() and not text.isdigit()]
    if len(found) != 1:
        remedy = f"Give --{role} a header, or a number from 1 to {len(headers)}."
        raise InputError(f'{"several columns are" if found else "no column is"} called "{wanted}".', remedy, name)
    return found[0]


def _value(cell: object, role: str, unit: str, decimal: str | None, place: str) -> float:
    try:
        if isinstance(cell, int | float):
            return convert(cell, _DIMENSIONS[role], unit)
        if not split_number(as_text(cell)):
            raise InputError(f'the {role} "{as_text(cell)[:40]}" is not a number.', "Mend the row, or delete it.")
        return cell_quantity(as_text(cell), _DIMENSIONS[role], unit, decimal)
    except InputError as error:
        raise InputError(error.cause, with_file_remedy(error).remedy, place) from None
