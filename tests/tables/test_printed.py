import io
import string
from html import escape

import openpyxl
import pytest
from markdown_it import MarkdownIt

from jointlab.tables import beyond_pdflatex, encode_table
from jointlab.tables.latex import _ESCAPES
from jointlab.tables.table import Column, Table, text_column
from jointlab.units import Dimension
from tests.latex import compile_table

TEXTS = [
    r"\input{missing}",
    "[3pt] a",
    "* b",
    "(l) c",
    "a & b % c # d $e$ ^^5c ~",
    "a | b \\| c",
    "<b>x</b> &amp; [x](y) ![x](y) `x` **x** _x_ ~~x~~",
    "Käse Øre Łuk İ ș σ 90°",
    string.punctuation,
]


def table_of(texts, notes=()):
    columns = [text_column("notes", ""), Column("peak_load", "", Dimension.FORCE), text_column(texts[0], "")]
    return Table(columns, [{"notes": text, "peak_load_N": -1234.5678, texts[0]: text} for text in texts], notes=notes)


@pytest.mark.parametrize(
    "texts", [TEXTS[:7], [*TEXTS[1:4], *_ESCAPES], [string.punctuation, "Käse Øre Łuk İ ç", "a\n\nb"]]
)
def test_latex_compiles_whatever_users_wrote(texts, tmp_path):
    (tmp_path / "table.tex").write_bytes(data := encode_table(table_of(texts, notes=texts), "latex"))
    assert beyond_pdflatex(data.decode()) == ""
    assert "Missing character" not in compile_table(tmp_path / "table.tex")


def test_a_long_latex_table_loses_no_row_off_the_page(tmp_path):
    (tmp_path / "table.tex").write_bytes(encode_table(table_of([f"row {n}" for n in range(120)]), "latex"))
    log = compile_table(tmp_path / "table.tex")
    assert "Overfull" not in log and "(3 pages" in log


def test_letters_that_pdflatex_lacks_are_named():
    assert beyond_pdflatex(encode_table(table_of(["試験 ä ą Ж"]), "latex").decode()) == "試験ąЖ"


def test_markdown_shows_users_text_as_it_is_written():
    markdown = encode_table(table_of(TEXTS, notes=["1. <i>"]), "markdown").decode()
    html = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown).replace("&quot;", '"')
    assert [text for text in TEXTS if html.count(f"<td>{escape(text, quote=False)}</td>") != 2] == []
    assert "Peak load (N)" in html and "−1235" in html and "<p>1. &lt;i&gt;</p>" in html


def test_a_workbook_has_a_sheet_to_read_and_one_with_every_digit():
    book = openpyxl.load_workbook(io.BytesIO(encode_table(table_of(["=1+1"], notes=["=2"]), "xlsx")))
    assert [cell.value for cell in book["Table"][1]] == ["Notes", "Peak load (N)", "=1+1"]
    assert [cell.value for cell in book["Data"][1]] == ["notes", "peak_load_N", "=1+1"]
    assert (book["Table"]["B2"].value, book["Table"]["B2"].number_format) == (-1234.5678, "0")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_csv_file_tells_excel_that_it_is_unicode():
    assert encode_table(table_of(["Käse"]), "csv").startswith(b"\xef\xbb\xbfnotes,")
