"""Write one worksheet's description as xlsx, xls or ods, with what a user sees beyond the values."""

import io
from typing import NamedTuple

import openpyxl
import pytest
import xlwt
from odf import number, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter, range_boundaries

each_format = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


class Shown(NamedTuple):
    """A value in a number format: so many digits at least, or a fraction, between a prefix and a suffix."""

    value: object
    suffix: str = ""
    prefix: str = ""
    digits: int = 1
    fraction: bool = False
    thousands: bool = False
    struck: bool = False

    @property
    def code(self):
        body = "# ?/?" if self.fraction else "0" * self.digits + "," * self.thousands
        prefix, suffix = ("".join(f"\\{char}" for char in part) for part in (self.prefix, self.suffix))
        return prefix + body + ("%" if self.suffix == "%" else suffix)


class Error(NamedTuple):
    text: str = "#REF!"


class Unsaved(NamedTuple):
    """A formula without its result. An xls always has one."""

    formula: str = "45*2"


class Page(NamedTuple):
    rows: list
    merged: tuple = ()
    #: Counted from 1.
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        return ((r, c, cell) for r, row in enumerate(self.rows) for c, cell in enumerate(row) if cell is not None)


def write(kind, *only, **pages):
    """The bytes of a workbook of `pages` by their titles, or of one page from the arguments of `Page`."""
    stream = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]({"Data": Page(*only, **pages)} if only else pages).save(stream)
    return stream.getvalue()


def _xlsx(pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, page in pages.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for row, column, cell in page.cells():
            value = f"={cell.formula}" if isinstance(cell, Unsaved) else cell[0] if isinstance(cell, tuple) else cell
            written = sheet.cell(row + 1, column + 1, value)
            if isinstance(cell, Shown):
                written.number_format, written.font = cell.code, Font(strike=cell.struck)
        for cells in page.merged:
            sheet.merge_cells(cells)
        for row in page.hidden_rows:
            sheet.row_dimensions[row].hidden = True
        for column in page.hidden_columns:
            sheet.column_dimensions[get_column_letter(column)].hidden = True
    return book


def _xls(pages):
    book = xlwt.Workbook(style_compression=2)
    for title, page in pages.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for left, top, right, bottom in map(range_boundaries, page.merged):
            sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
        for row, column, cell in page.cells():
            if isinstance(cell, Error):
                sheet.row(row).set_cell_error(column, cell.text.replace("#N/A", "#N/A!"))
            elif isinstance(cell, Shown):
                sheet.write(row, column, cell.value, xlwt.easyxf(f"font: struck_out {int(cell.struck)}", cell.code))
            else:
                sheet.write(row, column, cell)
        for row in page.hidden_rows:
            sheet.row(row - 1).hidden = True
        for column in page.hidden_columns:
            sheet.col(column - 1).hidden = True
    return book


def _ods(pages):
    book = OpenDocumentSpreadsheet()
    for name, display in (("shown", "true"), ("hidden", "false")):
        book.automaticstyles.addElement(table_style := style.Style(name=name, family="table"))
        table_style.addElement(style.TableProperties(display=display))
    styles = {}
    for title, page in pages.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title, stylename="hidden" if page.hidden else "shown"))
        spans = {(top, left): (low, right) for left, top, right, low in map(range_boundaries, page.merged)}
        for at in range(1, max(map(len, page.rows)) + 1):
            sheet.addElement(table.TableColumn(visibility="collapse" if at in page.hidden_columns else "visible"))
        for line, cells in enumerate(page.rows, 1):
            sheet.addElement(row := table.TableRow(visibility="collapse" if line in page.hidden_rows else "visible"))
            for at, cell in enumerate(cells, 1):
                row.addElement(written := _ods_cell(cell, book, styles))
                if end := spans.get((line, at)):
                    written.setAttribute("numberrowsspanned", end[0] - line + 1)
                    written.setAttribute("numbercolumnsspanned", end[1] - at + 1)
    return book


def _ods_cell(cell, book, styles):
    if cell is None or isinstance(cell, Unsaved):
        return table.TableCell(formula=f"of:={cell.formula}") if cell else table.TableCell()
    value = cell[0] if isinstance(cell, tuple) else cell
    written = (
        table.TableCell(valuetype="string")
        if isinstance(value, str)
        else table.TableCell(valuetype="float", value=value)
    )
    written.addElement(text.P(text=str(value)))
    if isinstance(cell, Error):
        written.setAttribute("formula", f"of:={cell.text}")
    if isinstance(cell, Shown):
        if cell[1:] not in styles:
            name = styles[cell[1:]] = f"s{len(styles)}"
            shape = (number.PercentageStyle if cell.suffix == "%" else number.NumberStyle)(name=f"n{name}")
            digits = number.Number(minintegerdigits=cell.digits, displayfactor=1000 if cell.thousands else 1)
            for part in (number.Text(text=cell.prefix), number.Fraction() if cell.fraction else digits):
                shape.addElement(part)
            shape.addElement(number.Text(text=cell.suffix))
            book.automaticstyles.addElement(shape)
            book.automaticstyles.addElement(
                own := style.Style(name=name, family="table-cell", datastylename=f"n{name}")
            )
            own.addElement(style.TextProperties(textlinethroughstyle="solid" if cell.struck else "none"))
        written.setAttribute("stylename", styles[cell[1:]])
    return written
