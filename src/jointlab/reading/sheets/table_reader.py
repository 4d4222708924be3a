"""Read one table of specimens row by row, with warnings for what was assumed or left out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import PurePosixPath

from jointlab.errors import InputError, UsageError
from jointlab.fields import SPECIMEN
from jointlab.reading.formats.appearance import column_letters
from jointlab.reading.formats.cells import describe_error, is_error
from jointlab.reading.formats.grid import Grid
from jointlab.reading.options import ReadOptions
from jointlab.reading.sheets.body_rows import BodyRows, noted_units, sort_rows
from jointlab.reading.sheets.cells import as_text, is_bare_number
from jointlab.reading.sheets.column_roles import merge_columns, read_columns, settle_headers
from jointlab.reading.sheets.columns import Entry, SheetColumn, row_values, with_unit
from jointlab.reading.sheets.fatigue.lives import heads_lives, read_lives
from jointlab.reading.sheets.headers import SECOND_FILE_DELAY, Header, MatchRank, misspelt_field, read_header
from jointlab.reading.sheets.layout import MAX_ROWS_ABOVE_HEADER, Row, SheetTable, fields_named
from jointlab.reading.sheets.model import RefusedRow, SheetOptions, SheetRow, SpecimenSheet

HEADER_REMEDY = (
    "Put a header such as specimen,diameter [mm] above a row for each specimen; jointlab template writes one."
)
_EXTENSION = re.compile(r"(?i)\.(?!\d+$)[a-z0-9_]{2,7}$")
_MAX_LISTED = 5


class TableReader:
    """Reads one table, once."""

    def __init__(self, grid: Grid, table: SheetTable, place: str, options: SheetOptions, ends_abruptly: bool) -> None:
        self.table, self.place, self.options = table, place, options
        self.is_text, self.appearance = not grid.title, grid.appearance
        self.unfinished_line = grid.lines[-1] if ends_abruptly else None
        self.sheet = SpecimenSheet(
            warnings=[note if note.startswith(place[:8]) else f"{place}: {note}" for note in grid.warnings]
        )

    def read(self, stem: str) -> SpecimenSheet:
        """The table's rows, not yet checked for duplicates. Rows without a name are numbered after `stem`."""
        self._check_header()
        body = sort_rows(self.table)
        try:
            columns = self._columns(body)
        except InputError as error:
            raise InputError(error.cause, error.remedy, self._at(self.table.header_line, error.place)) from None
        by_name = {column.name: column for column in columns if column.header.role in ("identity", "log")}
        if "specimen" not in by_name and body.rows:
            outcome = "named after their files" if "file" in by_name else f"numbered from {stem}-1"
            self._warn(
                None, f'no column names the specimens, so they are {outcome}. To name them, head one "specimen".'
            )
        shifted = self._shifted_rows(body) if self.is_text else {}
        for row, line in enumerate(body.lines):
            said = {name: column.entries[row] for name, column in by_name.items()}
            self._add_row(line, row, said, columns, shifted.get(line), f"{stem}-{row + 1}")
        self._report_left_out(body)
        self._report_appearance(body)
        return self.sheet

    def _at(self, line: int | None, column: str = "") -> str:
        where = f", {'line' if self.is_text else 'row'} {line}" if line else ""
        return self.place + where + (f', column "{column}"' if column else "")

    def _warn(self, line: int | None, sentence: str, column: str = "") -> None:
        self.sheet.warnings.append(f"{self._at(line, column)}: {sentence}")

    def _check_header(self) -> None:
        rows = [row for _, row in (*self.table.above, *self.table.body)][:MAX_ROWS_ABOVE_HEADER]
        labels = [read_header(as_text(next(cell for cell in row if cell != ""))) for row in rows]
        across = fields_named(self.table.headers)
        if across <= 1 and fields_named(labels) > 1 and not any(header.role == "extra" for header in labels[:1]):
            remedy = "Turn the table so that each specimen is a row (in Excel: Paste Special, Transpose)."
            raise InputError("the fields run down the first column, not along a header.", remedy, self.place)
        if not (across or any(header.unit for header in self.table.headers) or heads_lives(self.table.headers)):
            raise InputError("found no header that names a specimen or any of its fields.", HEADER_REMEDY, self.place)

    def _columns(self, body: BodyRows) -> list[SheetColumn]:
        above = {line: ", ".join(as_text(cell) for cell in row if cell != "") for line, row in self.table.above}
        below = (
            ", ".join(as_text(cell) for cell in row if cell != "")
            for line, row in self.table.body
            if line in body.left_out
        )
        units = noted_units([*above.values(), *below])
        headed = [(at, header) for at, header in enumerate(self.table.headers) if header.text]
        cells = [[row[at] for row in body.rows] for at, _ in headed]
        headers = settle_headers(self._with_names([with_unit(header, units) for _, header in headed]), cells)
        if noted := [
            f'"{new.text}" in {new.unit}' for (_, old), new in zip(headed, headers, strict=True) if new.unit != old.unit
        ]:
            self._warn(None, f"as a note on the sheet says, these columns are read so: {', '.join(noted)}.")
        columns = read_lives(headers, cells, self.options) or read_columns(headers, cells, self.options)
        for column in columns:
            if column.name == "specimen":
                column.entries = [self._name(cell) for cell in cells[headers.index(column.header)]]
            if column.header.text:
                self.sheet.columns[column.header.text] = column.read_as
            for row, warning in column.warnings:
                self._warn(None if row is None else body.lines[row], warning, column.header.text)
        if assumed := [f'"{column.header.text}" in {column.assumed_unit}' for column in columns if column.assumed_unit]:
            remedy = 'For another unit, put it in the header, as in "diameter [in]".'
            self._warn(None, f"no unit is given, so these columns are read so: {', '.join(assumed)}. {remedy}")
        return merge_columns(columns, body.lines)

    def _with_names(self, headers: list[Header]) -> list[Header]:
        """Take a misspelt "specimen" header as meant. Numbering the rows instead would make up specimens."""
        if not any(header.name in ("specimen", "file") for header in headers):
            for at, header in enumerate(headers):
                if header.role == "extra" and misspelt_field(header) == "specimen":
                    self._warn(None, "it is read as specimen. If it is something else, rename it.", header.text)
                    named = replace(header, role="identity", field=SPECIMEN, rank=MatchRank.SYNONYM)
                    return [*headers[:at], named, *headers[at + 1 :]]
        return headers

    def _name(self, cell: object) -> str | InputError | None:
        if isinstance(cell, str) and is_error(cell):
            return InputError(*describe_error(cell))
        if isinstance(cell, date):
            remedy = "Spreadsheets turn names like 1-11 into dates. Format the column as text and retype the name."
            return InputError(f"the name is the date {as_text(cell)}.", remedy)
        # "NA" can be a name, so only what has no letter or digit is no name.
        name = " ".join(as_text(cell).split())
        return name if any(map(str.isalnum, name)) and name.lower() != "n/a" else None

    def _add_row(
        self,
        line: int,
        row: int,
        said: dict[str, Entry],
        columns: Sequence[SheetColumn],
        fault: InputError | None,
        numbered: str,
    ) -> None:
        texts = {name: entry for name, entry in said.items() if isinstance(entry, str)}
        file = texts.pop("file", "").replace("\\", "/") or None
        second_file = texts.pop("second_file", "").replace("\\", "/") or None
        delay = entry if isinstance(entry := said.get(SECOND_FILE_DELAY.name), float) else None
        campaign = texts.pop("campaign", None)
        specimen = texts.pop("specimen", None) or (file and _EXTENSION.sub("", PurePosixPath(file).name)) or None
        if specimen is None and "specimen" not in said and "file" not in said:
            specimen = numbered
        try:
            if fault:
                raise fault
            values = row_values(columns, row)
            if specimen is None:
                raise InputError("the row has no specimen name.", "Give it one, or delete the row.")
            options = ReadOptions(**texts)
        except (InputError, UsageError) as error:
            column = error.place.removeprefix("--").replace("-", "_") if isinstance(error, UsageError) else error.place
            refusal = InputError(error.cause, error.remedy, self._at(line, column))
            self.sheet.refused.append(RefusedRow(specimen, file, refusal, second_file))
        else:
            self.sheet.rows.append(
                SheetRow(self._at(line), specimen, campaign, file, values, options, second_file, delay)
            )

    def _shifted_rows(self, body: BodyRows) -> dict[int, InputError]:
        """The rows of a text file whose count of cells shows that they may stand under the wrong headers."""
        width, faults, short, long, noted = len(self.table.headers), {}, [], [], []
        notes = [at for at, header in enumerate(self.table.headers) if header.name == "notes"]
        full = sum(count == width for count in body.widths.values())
        quote = 'Put quotes around any value that holds the separator, such as "12,7".'
        for line, row in zip(body.lines, body.rows, strict=True):
            beyond = any(number > width for number, _ in body.strays.get(line, ()))
            # With its last cells empty, a row that holds 12,7 looks like one with a trailing separator.
            may_be_split = body.widths[line] > width and _has_halves(row)
            if beyond or (may_be_split and full):
                body.strays.pop(line, None)
                cause = f"the row has {body.widths[line]} cells and the header {width}, so they may have shifted."
                faults[line] = InputError(cause, quote)
            elif may_be_split:
                long.append(line)
            elif body.widths[line] < width and line == self.unfinished_line and full == len(body.lines) - 1 > 0:
                faults[line] = InputError("the file ends in the middle of this row.", "Save or copy the file again.")
            elif body.widths[line] < width and 2 * full >= len(body.lines):
                short.append(line)
            elif any(is_bare_number(row[at]) and _has_halves(row[:at]) for at in notes):
                noted.append(line)
        if noted:
            self._warn(noted[0], f"the note is a bare number, so the cells before it may have shifted. {quote}")
        if long:
            self._warn(long[0], f"the rows have more cells than the header, the last ones empty. {quote}")
        if short:
            listed = _some(map(str, short))
            self._warn(None, f"{_counted(len(short), 'row')} short of cells, read as empty at the end: line {listed}.")
        return faults

    def _report_appearance(self, body: BodyRows) -> None:
        """A row may be hidden by a filter or to exclude it, so it is read, with a warning."""
        for line, sentence in self.table.warnings:
            self._warn(line, sentence)
        seen = self.appearance
        hidden_rows = {
            row for span in seen.hidden_rows for row in range(max(body.lines, default=0))[span.start : span.stop]
        }
        headed = [at for at, header in enumerate(self.table.headers) if header.text]
        struck_rows = {row for row, column in seen.struck_out if column in headed}
        for rows, state in ((hidden_rows, "hidden"), (struck_rows, "struck out, wholly or in part")):
            if lines := [str(line) for line in body.lines if line - 1 in rows]:
                cause = f"{_counted(len(lines), 'row')} {state}, but read like the others: row {_some(lines)}."
                self._warn(None, f"{cause} To leave a specimen out, delete its row or use override --exclude.")
        if hidden := [
            f'{column_letters(at)} ("{self.table.headers[at].text}")'
            for at in headed
            if any(at in span for span in seen.hidden_columns) and any(row[at] != "" for row in body.rows)
        ]:
            self._warn(None, f"{_counted(len(hidden), 'column')} hidden, but read like the others: {_some(hidden)}.")

    def _report_left_out(self, body: BodyRows) -> None:
        if not body.rows:
            self._warn(None, "the sheet has a header, but no specimen.")
        if body.left_out:
            listed = _some(f'{line} ("{text[:30]}")' for line, text in body.left_out.items())
            self._warn(None, f"{_counted(len(body.left_out), 'line')} left out, as a summary or note: {listed}.")
        if body.strays:
            numbers = sorted({number for strays in body.strays.values() for number, _ in strays})
            listed = _some(map(str, numbers))
            self._warn(
                min(body.strays), f"{_counted(len(numbers), 'column')} left out for want of a header: number {listed}."
            )
        if body.other_table:
            cause = "another table begins here, with other columns, and is not read."
            error = InputError(cause, "Put it in a file or worksheet of its own.", self._at(body.other_table))
            self.sheet.refused.append(RefusedRow(None, None, error))
        for line, row in self.table.above:
            label, _, value = ":".join(as_text(cell) for cell in row if cell != "").replace("=", ":").partition(":")
            header = read_header(label)
            if value.strip(": ") and header.role == "field" and header.field and header.field.defines_configuration:
                self._warn(line, f"{header.name} above the header is not applied. Give it a column, or use --set.")


def _has_halves(row: Row) -> bool:
    """Whether two neighbours may be one number, cut at its decimal comma."""
    return any(f"{one}{other}".isdigit() and one and other for one, other in pairwise(row))


def _counted(count: int, noun: str) -> str:
    return f"1 {noun} is" if count == 1 else f"{count} {noun}s are"


def _some(items: Iterable[str]) -> str:
    listed = list(items)
    return ", ".join(listed[:_MAX_LISTED]) + (", …" if len(listed) > _MAX_LISTED else "")
