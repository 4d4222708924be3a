"""Select the tables of a file that are curves, and give each curve a title."""

from collections import Counter
from dataclasses import dataclass, replace

from jointlab.errors import InputError
from jointlab.reading.curve import Curve
from jointlab.reading.logs.column_names import Heading
from jointlab.reading.logs.column_ranking import LOAD, MIN_CHANNEL_ROWS, can_be, curve_likeness
from jointlab.reading.logs.copies import without_copies
from jointlab.reading.logs.curve_assembly import assemble
from jointlab.reading.logs.file_tables import FileTables
from jointlab.reading.logs.preamble import specimen_fields
from jointlab.reading.logs.specimen_splitting import NotACurveError, not_a_curve, own_name, side_by_side, stacked
from jointlab.reading.logs.table import MIN_POINTS, LogTable
from jointlab.reading.options import ReadOptions

#: Beside a curve this many times longer, a table of fewer than `_MAX_SUMMARY_ROWS` rows lists results or settings.
_SUMMARY_LENGTH_RATIO = 10
_MAX_SUMMARY_ROWS = 30
_MAX_TABLE_WARNINGS = 5


@dataclass(frozen=True)
class _Attempt:
    """The curve or the refusal that one specimen's rows and columns gave."""

    table: LogTable
    outcome: Curve | InputError
    #: Names this specimen within its table, if there are several.
    title: str = ""


def select_curves(contents: FileTables, name: str, options: ReadOptions) -> list[Curve]:
    """The curves among the tables. With none, the longest table's refusal is raised."""
    attempts = [attempt for table in contents.tables for attempt in _attempts(table, options)]
    found = [(it, it.outcome) for it in attempts if isinstance(it.outcome, Curve)]
    failed = [(it.table, it.outcome) for it in attempts if isinstance(it.outcome, InputError)]
    longest = max((len(curve.load) for _, curve in found), default=0)
    if found:
        failed = [(table, error) for table, error in failed if not isinstance(error, NotACurveError)]
    failed.sort(key=lambda failure: (-curve_likeness(failure[0]), -len(failure[0].lines)))
    # A few rows of results must not stand in for the long table that could not be read.
    refusals = [error for table, error in failed if not found or _is_summary(longest, len(table.lines))]
    if refusals or not found:
        remedy = "A log needs a column of loads and one of displacements, under a header with their units."
        error = refusals[0] if refusals else InputError("found no table of numbers.", remedy, name)
        raise type(error)(error.cause, " ".join([error.remedy, *contents.warnings]), error.place)
    ends = {attempt.table.source: attempt.table.lines[-1] for attempt, _ in reversed(found)}
    specimens = {attempt.table for attempt in attempts if attempt.title}
    warnings = [
        f"{len(table.lines):,} rows were not read as a curve. {error}"
        for table, error in failed
        if _is_missed(table, ends) or table in specimens
    ]
    kept: list[tuple[_Attempt, Curve]] = []
    for attempt, curve in found:
        is_second = attempt.table.machine.one_test and not attempt.title and (len(curve.load) < longest or bool(kept))
        may_be_specimen = bool(attempt.title) and len(curve.load) >= MIN_CHANNEL_ROWS
        if is_second or (_is_summary(len(curve.load), longest) and not may_be_specimen):
            warnings.append(f"Passed over a second table of {len(curve.load):,} rows ({attempt.table.place}).")
        else:
            kept.append((attempt, curve))
    if len(warnings) > _MAX_TABLE_WARNINGS:
        warnings[_MAX_TABLE_WARNINGS:] = [f"{len(warnings) - _MAX_TABLE_WARNINGS:,} more tables were passed over."]
    shared = tuple(dict.fromkeys([*contents.warnings, *warnings]))
    titles = _titles([attempt for attempt, _ in kept])
    curves = [
        replace(curve, title=title, warnings=(*curve.warnings, *shared))
        for (_, curve), title in zip(kept, titles, strict=True)
    ]
    if len(curves := without_copies(curves) if len(curves) > 1 else curves) == 1:
        return [_with_other_pages(replace(curves[0], title=""), kept[0][0].table, contents)]
    return curves


def _is_summary(rows: int, longest: int) -> bool:
    return rows < _MAX_SUMMARY_ROWS and rows * _SUMMARY_LENGTH_RATIO <= longest


def _is_missed(table: LogTable, ends: dict[str, int]) -> bool:
    """Whether a table that gave no curve looks like one, or goes on below the line where one `ends`."""
    follows = table.source in ends and ends[table.source] < table.lines[0]
    return curve_likeness(table) == 2 or (follows and len(table.lines) >= MIN_POINTS)


def _lists_results(headings: tuple[Heading, ...]) -> bool:
    loads = (it for it in headings if can_be(it, LOAD) and "trough" not in it.kinds)
    has_load = any(it.dimension or it.kinds & LOAD.kinds for it in loads)
    return not has_load and any("result" in heading.kinds for heading in headings)


def _attempts(table: LogTable, options: ReadOptions) -> list[_Attempt]:
    if not options.load and _lists_results(table.headings):
        return [_Attempt(table, not_a_curve(table, "If it is a log after all, name its load with --load."))]
    attempts = []
    try:
        table, groups = side_by_side(table, options)
        parts = [(title, columns, stacked(table, columns, options)) for title, columns in groups]
    except InputError as error:
        return [_Attempt(table, error)]
    for beside, columns, tables in parts:
        for part in tables:
            title = "-".join(filter(None, (part.title if len(tables) > 1 else "", beside)))
            # Side by side, a block may name its specimen in a column.
            title = own_name(part, columns) or title if len(parts) > 1 else title
            part = replace(part, title=table.title) if len(tables) > 1 else part
            try:
                attempts.append(_Attempt(part, assemble(part, columns, options), title))
            except InputError as error:
                attempts.append(_Attempt(part, error, title))
    return attempts


def _titles(attempts: list[_Attempt]) -> list[str]:
    """A different title for each: its worksheet's if there are several, then its own, and else its number."""
    several_pages = len({attempt.table.title for attempt in attempts}) > 1
    in_blocks = {attempt.table.source for attempt in attempts if attempt.table.block_period}
    titles = []
    for attempt in attempts:
        page = attempt.table.title.strip() if several_pages else ""
        for prefix in attempt.table.machine.title_prefixes:
            page = page.removeprefix(f"{prefix} ")
        # The last band of blocks may have only one.
        last = own_name(attempt.table, range(len(attempt.table.columns))) if attempt.table.source in in_blocks else ""
        titles.append("-".join(filter(None, (page, attempt.title or last))))
    if all(titles) and max(Counter(map(str.casefold, titles)).values()) == 1:
        return titles
    return [f"{title}-{number}".lstrip("-") for number, title in enumerate(titles, 1)]


def _with_other_pages(curve: Curve, table: LogTable, contents: FileTables) -> Curve:
    """Add the metadata of a workbook's parameter and result worksheets to its only curve."""
    metadata = dict(contents.metadata)
    for other in contents.tables:
        if other.source != table.source and len(other.lines) < MIN_POINTS:
            metadata |= other.metadata
    if not metadata:
        return curve
    metadata |= curve.metadata
    return replace(curve, metadata=metadata, fields=specimen_fields(metadata))
