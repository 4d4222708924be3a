"""Read the HTML and XML tables that some programs save as ".xls"."""

import csv
import html
import io
import re

from jointlab.reading.formats.file_types import not_a_table

#: The columns of an xls worksheet. A span beyond them is damage.
_MAX_COLUMNS = 256
_TAG = re.compile(r"<(/?)(?:\w+:)?(\w+)(\s[^<>]*|/)?>([^<]*)")
_PLACING = re.compile(r"""\b(colspan|rowspan|index|mergeacross)\s*=\s*["']?(\d{1,9})""", re.IGNORECASE)
_SAVE_AGAIN = "Open it in a spreadsheet program, and save it as .xlsx or CSV."


def is_markup(text: bytes) -> bool:
    """Whether the text opens as HTML or XML does."""
    return re.match(rb"(?:\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|meta)", text[:200], re.IGNORECASE) is not None


def tabbed(markup: bytes, name: str) -> bytes:
    """The rows of HTML or of an Excel 2003 XML spreadsheet, with tabs between the cells.

    Only a file that calls itself a workbook is read: a web page's tables are reports.

    >>> tabbed(b"<table><tr><td colspan=2>A&amp;B<td><b>1</b>.5</table>", "a.xls")
    b'A&B\\t\\t1.5\\n'
    """
    rows = _rows(markup.decode(errors="ignore")) if name.lower().endswith(".xls") else []
    if not any(rows) or any(max(row, default=0) >= _MAX_COLUMNS for row in rows):
        raise not_a_table(name, "HTML or XML", _SAVE_AGAIN)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [" ".join(html.unescape("".join(row.get(at, ()))).split()) for at in range(max(row, default=-1) + 1)]
        for row in rows
    )
    return text.getvalue().encode(errors="replace")


def _rows(markup: str) -> list[dict[int, list[str]]]:
    """Each row's cells by column, as pieces of text. A cell that spans rows is repeated in them."""
    rows: list[dict[int, list[str]]] = []
    spanning: dict[int, tuple[int, list[str]]] = {}
    cell: list[str] = []
    column = 0
    for match in _TAG.finditer(markup):
        closes, tag, attributes, text = match[1], match[2].lower(), match[3] or "", match[4]
        if tag in ("tr", "row") and not closes:
            rows.append({at: above for at, (until, above) in spanning.items() if len(rows) < until})
            cell, column = [], 0
        elif tag in ("td", "th", "cell") and not closes and rows:
            placing = {key.lower(): max(int(value), 1) for key, value in _PLACING.findall(attributes)}
            column = placing.get("index", column + 1) - 1
            while column in rows[-1]:
                column += 1
            cell = rows[-1][min(column, _MAX_COLUMNS)] = []
            span = placing.get("colspan", placing.get("mergeacross", 0) + 1)
            if "rowspan" in placing:
                until = len(rows) - 1 + placing["rowspan"]
                spanning |= {
                    at: (until, cell if at == column else []) for at in range(_MAX_COLUMNS)[column : column + span]
                }
            column += span
        elif tag in ("td", "th", "cell", "tr", "row", "table", "comment"):
            cell = []  # what follows belongs to no cell
        cell.append(" " + text if tag in ("br", "p", "div") else text)
    return rows
