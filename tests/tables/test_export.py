import csv
import io

import openpyxl
import pytest

from jointlab.tables import export
from jointlab.tables.table import Column, Table, text_column

FORMULAS = ["=SUM(A1)", "+1", "-1+2", "@cell", "{=1+1}", " =1"]


@pytest.fixture
def table():
    return Table([text_column("notes", ""), Column("A", "")], [{"notes": text, "A": -1.5} for text in FORMULAS])


def test_csv_text_is_never_a_formula_and_numbers_keep_their_sign(table):
    export.write_csv(table, out := io.StringIO())
    _, *found = csv.reader(io.StringIO(out.getvalue()))
    assert found == [[text if text.startswith("{") else f"'{text}", "-1.5"] for text in FORMULAS]


def test_excel_text_is_text(table):
    _, *found = openpyxl.load_workbook(io.BytesIO(export.to_excel(table))).active.rows
    assert [(notes.value, notes.data_type, number.value) for notes, number in found] == [
        (t, "s", -1.5) for t in FORMULAS
    ]
