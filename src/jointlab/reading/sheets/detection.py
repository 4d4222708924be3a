"""Tell a table with a row a specimen from a log, whatever its name."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from statistics import fmean

from jointlab.errors import InputError, JointlabError
from jointlab.reading.formats.grid import read_grids
from jointlab.reading.formats.markup import is_markup
from jointlab.reading.limits import Limits
from jointlab.reading.options import ReadOptions
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_text, cell_quantity, is_bare_number
from jointlab.reading.sheets.decimal_marks import column_mark
from jointlab.reading.sheets.fatigue.lives import counts_cycles, heads_lives
from jointlab.reading.sheets.fatigue.run_outs import tells_outcomes
from jointlab.reading.sheets.headers import Header, MatchRank, header_words, read_header
from jointlab.reading.sheets.layout import Row, SheetTable, find_table
from jointlab.units import Dimension, find_unit

_SHEET_NAME = re.compile(r"(?i)(^|[/\\])specimens(\.\w+)?$")
# Enough for a page of titles above a header.
_SAMPLE_BYTES = 4096
_LOG_FORMAT_MARKS = (b"TDSm", b"MATLAB")
_NON_WORD_BYTES = b'0123456789eE+-.,;:|"/ \t\r'
# Enough to see past a table of results to the curve below it.
_SAMPLE_ROWS = 300
# Fewer rows of numbers than this may be workings beside a sheet; no curve is so short.
_MIN_CURVE_ROWS = 12
_MIN_BLOCK_ROWS = 4
# Failure loads of one programme lie within this factor; a curve's loads rise from next to nothing.
_MAX_PEAK_LOAD_RATIO = 10
# Unrelated slips step each way about half of the time; a curve's seldom step back.
_MIN_BACK_STEP_SHARE = 0.25
# Loggers stamp these on a curve too, so they are no sign of a sheet.
_ALSO_IN_LOGS = ("specimen", "file", "campaign", "tested_on", "notes")


def is_named_as_sheet(name: str) -> bool:
    return _SHEET_NAME.search(name) is not None


def is_sheet(data: bytes, name: str, options: ReadOptions, limits: Limits) -> bool:
    """Whether the file lists specimens. Never raises: what cannot be read is left for the log reader to explain."""
    if is_named_as_sheet(name):
        return True
    if not options.encoding and _is_plainly_no_sheet(data[:_SAMPLE_BYTES], is_whole=len(data) <= _SAMPLE_BYTES):
        return False
    try:
        grids = read_grids(data, name, ReadOptions(encoding=options.encoding), limits, _SAMPLE_ROWS)
    except JointlabError:
        return False
    found = [(grid.appearance.is_hidden, table) for grid in grids if (table := find_table(grid))]
    tables = [table for is_hidden, table in found if not is_hidden] or [table for _, table in found]
    listing = [_lists_specimens(table) for table in tables]
    others = (table for table, lists in zip(tables, listing, strict=True) if not lists)
    return any(listing) and not any(_holds_curve([row for _, row in (*table.above, *table.body)]) for table in others)


def _is_plainly_no_sheet(head: bytes, *, is_whole: bool) -> bool:
    """Whether the first bytes settle it, which spares most logs the parsing."""
    if b"\0" in head or head.startswith(b"PK") or is_markup(head):
        return head.startswith(_LOG_FORMAT_MARKS)
    lines = head.splitlines()
    worded = [at for at, line in enumerate(lines) if line.strip(_NON_WORD_BYTES)]
    # A small file under the header of a curve may yet be a table of results.
    if worded and not is_whole and len(lines) - worded[-1] > _MIN_CURVE_ROWS:
        names_and_units = b"\n".join(lines[at] for at in worded[-2:] if at >= worded[-1] - 1)
        if _heads_curve(names_and_units):
            return True
    return not any(_may_head_sheet(lines[at]) for at in worded)


def _headers_in(text: str) -> list[Header]:
    return [read_header(cell.strip('" ')) for cell in re.split(r"[,;\t|\n]|  +", text)]


@lru_cache(maxsize=1024)
def _heads_curve(lines: bytes) -> bool:
    headers = _headers_in(lines.decode("utf-8-sig", "replace"))
    names_field = any(
        header.role != "extra" and header.role != "log" and header.rank < MatchRank.SYMBOL for header in headers
    )
    return not names_field and _names_channels([header.text for header in headers])


@lru_cache(maxsize=1024)
def _may_head_sheet(line: bytes) -> bool:
    try:
        headers = _headers_in(line.decode("utf-8-sig"))
    except UnicodeDecodeError:
        return True
    is_worded = any(h.role not in ("extra", "log") or h.name == "file" or _has_word(h, "life") for h in headers)
    return is_worded or heads_lives(headers)


def _lists_specimens(table: SheetTable) -> bool:
    rows = [row for _, row in table.body]
    if _has_curve_below(rows):
        return False
    columns = [
        (header, [row[at] for row in rows if at < len(row) and row[at] != ""])
        for at, header in enumerate(table.headers)
    ]
    telling = [(h, cells) for h, cells in columns if h.role in ("field", "reported") and h.name not in _ALSO_IN_LOGS]
    sure = sum(header.rank < MatchRank.SYMBOL for header, _ in telling)
    loads, travels = _channels(columns)
    has_channels = bool(loads and travels)
    naming = sorted((pair for pair in columns if pair[0].name in ("specimen", "file")), key=lambda pair: pair[0].rank)
    # Readings typed in blocks have their specimen's name on the first row only.
    if naming and loads and 0 < _MIN_BLOCK_ROWS * len(naming[0][1]) <= len(loads[0]):
        return False
    for header, cells in naming:
        names, is_clear = [as_text(cell) for cell in cells], header.rank < MatchRank.SYMBOL
        # A log repeats its specimen's name on each row, or gives it once.
        changes = len(list(groupby(names)))
        if len(rows) >= (2 if has_channels else _MIN_CURVE_ROWS) * max(changes, 1):
            continue
        if not rows or any(re.search(r"[^\W\d]|\d-\d+$", name) for name in names):
            return is_clear or bool(telling)
        # Rows that are merely numbered may as well be a logger's samples.
        is_short = len(rows) < _MIN_CURVE_ROWS
        if sure >= 2 or (not has_channels and (sure or (is_clear and (telling or is_short)))):
            return True
        if has_channels and all(map(str.isdecimal, names)):
            is_complete = len(table.above) + len(rows) < _SAMPLE_ROWS / 2
            if _has_word(header, "specimen") or (is_complete and _are_scattered(loads, travels)):
                return True
    if any(map(counts_cycles, table.headers)) and any(tells_outcomes(header, cells) for header, cells in columns):
        return True
    if has_channels or not rows or any(_has_word(header, "life") and _counts_up(cells) for header, cells in columns):
        return False
    if all(any(_has_word(header, kind) for header in table.headers) for kind in ("life", "level")):
        return True
    if heads_lives(table.headers):
        return not any(counts_cycles(header) and _counts_up(cells) for header, cells in columns)
    varies = len(rows) < _MIN_CURVE_ROWS or any(len(set(cells)) > 1 for _, cells in telling)
    return sure >= 1 and len(telling) >= 2 and varies


def _has_word(header: Header, kind: str) -> bool:
    listed = vocabulary.keys(f"channels.{kind}")
    return any(word in listed or word.rstrip("0123456789") in listed for word in header_words(header.text[:200]))


def _channels(columns: Sequence[tuple[Header, Row]]) -> tuple[list[Row], list[Row]]:
    """The numbers of each column that may be a logged load, and of each displacement or time."""
    loads, travels = [], []
    for header, cells in columns:
        is_declared = header.role == "reported" or (header.role == "field" and header.rank < MatchRank.SYMBOL)
        numbers = [cell for cell in cells if is_bare_number(cell)]
        is_varied = len(set(numbers)) > 2
        if is_declared or not is_varied:
            continue
        unit = find_unit(header.unit)
        dimension = unit.dimension if unit else None
        if dimension is Dimension.FORCE or _has_word(header, "load"):
            loads.append(numbers)
        elif dimension in (Dimension.LENGTH, Dimension.TIME) or _has_word(header, "travel"):
            travels.append(numbers)
    return loads, travels


def _are_scattered(loads: Sequence[Row], travels: Sequence[Row]) -> bool:
    """Whether the rows are the ends of separate tests: no load is near zero, and no slip or time runs on."""
    try:
        loads_read, travels_read = ([_values(cells) for cells in kind] for kind in (loads, travels))
    except InputError:
        return False
    are_loaded = all(
        0 < max(one) < _MAX_PEAK_LOAD_RATIO * min(one) or _MAX_PEAK_LOAD_RATIO * max(one) < min(one) < 0
        for one in loads_read
    )
    rises = [
        fmean(after > before for before, after in pairwise(one) if after != before)
        for one in travels_read
        if len(set(one)) > 1
    ]
    return are_loaded and all(_MIN_BACK_STEP_SHARE <= share <= 1 - _MIN_BACK_STEP_SHARE for share in rises)


def _values(cells: Row) -> list[float]:
    mark = column_mark(cells, "," if any("," in str(cell) for cell in cells) else ".")
    return [cell_quantity(as_text(cell), Dimension.NONE, "", mark) for cell in cells]


def _counts_up(cells: Row) -> bool:
    """Whether these are a logger's cycle numbers: lives of specimens do not rise row after row for long."""
    counts = [float(text) for text in map(as_text, cells) if re.fullmatch(r"\d+(\.\d*)?", text)]
    return len(counts) >= 3 * _MIN_CURVE_ROWS and all(one <= other for one, other in pairwise(counts))


def _is_samples(row: Row) -> bool:
    filled = [cell for cell in row if cell != ""]
    numbers = sum(map(is_bare_number, filled))
    return numbers >= 2 and numbers >= len(filled) - 1


def _names_channels(row: Row) -> bool:
    headers = [read_header(cell) for cell in row if isinstance(cell, str) and cell and not is_bare_number(cell)]
    units = {unit.dimension for header in headers if (unit := find_unit(header.unit or header.text.strip("[]()")))}
    has_load = Dimension.FORCE in units or any(_has_word(header, "load") for header in headers)
    has_travel = units & {Dimension.LENGTH, Dimension.TIME} or any(_has_word(header, "travel") for header in headers)
    return has_load and bool(has_travel)


def _has_curve_below(rows: list[Row]) -> bool:
    """Whether a header of channels, and then samples, come further down: the table above only sums up a log."""
    for at, row in enumerate(rows):
        if sum(map(is_bare_number, row)) <= 1 and _names_channels(row):
            following = rows[at + 1 : at + 1 + _MIN_CURVE_ROWS]
            is_header_again = any(read_header(str(cell)).role in ("identity", "reported") for cell in row)
            if not is_header_again and 2 * sum(map(_is_samples, following)) > len(following) > 1:
                return True
    return False


def _holds_curve(rows: list[Row]) -> bool:
    return sum(map(_is_samples, rows)) >= _MIN_CURVE_ROWS or _has_curve_below(rows)
