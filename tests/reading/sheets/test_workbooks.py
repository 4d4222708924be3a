"""A specimen sheet in a workbook is read as its user sees it."""

import io
from datetime import date, time

import openpyxl
import pytest
import xlsxwriter

from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import is_sheet, read_sheet
from tests.reading.sheets.helpers import column, names, read, refusal, warning
from tests.reading.workbooks import Error, Page, Shown, Unsaved, each_format, write

HEADER = ["Specimen", "Material", "Thickness [mm]", "Diameter [mm]", "Angle", "Fmax [kN]"]
ROW = ["A1", "steel", 9, 12, 90, 20]
STEEL_SIDE = {"side_material": "steel", "side_thickness": 9, "diameter": 12, "load_angle": 90}


def sheet_of(kind, *only, **pages):
    return read_sheet(write(kind, *only, **pages), f"s.{kind}")


def fields(sheet):
    assert (sheet.warnings, sheet.refused) == ([], [])
    return sheet.rows[0].values.fields


@each_format
def test_a_merged_group_names_the_member_under_it_and_no_further(kind):
    assert fields(sheet_of(kind, [[None, "Side member"], HEADER, ROW], merged=["B1:C1"])) == STEEL_SIDE


def test_without_merged_cells_a_group_ends_at_what_no_member_has():
    assert fields(read("\n".join(",".join(map(str, row)) for row in (["", "Side member"], HEADER, ROW)))) == STEEL_SIDE


@each_format
def test_groups_between_headers_that_are_merged_downwards(kind):
    rows = [
        ["Tests of March"],
        ["Specimen", "Main member", None, "Side plates", None, "Angle", "Bolt [in]", None],
        [None, "Material", "Thickness [mm]", "Material", "Thickness [mm]", None, "Diameter", "Hole diameter"],
        ["A1", "spruce", 60, "steel", 9, 90, 0.5, 0.625],
    ]
    sheet = sheet_of(kind, rows, merged=["A1:H1", "A2:A3", "B2:C2", "D2:E2", "F2:F3", "G2:H2"])
    own = {"main_material": "spruce", "main_thickness": 60, "diameter": 12.7, "hole_diameter": 15.875}
    assert fields(sheet) == STEEL_SIDE | own


@each_format
def test_a_group_that_may_be_a_side_member_is_warned_of(kind):
    sheet = sheet_of(kind, [[None, "Gusset"], HEADER, ROW], merged=["B1:C1"])
    assert '"Gusset" is not a member' in warning(sheet)
    for label, cells in (("Dimensions", "B1:C1"), ("Side member tests", "B1:F1")):
        assert fields(sheet_of(kind, [[None, label], HEADER, ROW], merged=[cells]))["main_thickness"] == 9


@each_format
def test_a_merged_value_belongs_to_each_cell_that_it_covers(kind):
    rows = [["ID", "Main thickness [mm]", "Side thickness [mm]", "Angle"], ["A", 40, None, 0], ["B", None, None, 0]]
    sheet = sheet_of(kind, rows, merged=["B2:C3"])
    assert column(sheet, "main_thickness") == column(sheet, "side_thickness") == [40, 40]
    sheet = sheet_of(kind, [rows[0], ["A", 40, 45, None]], merged=["C2:D2"])
    assert column(sheet, "load_angle") == [None]
    assert "cell C2 is merged" in warning(sheet)


@each_format
def test_a_heading_merged_across_the_table_is_no_specimen(kind):
    sheet = sheet_of(kind, [HEADER, ["Series A"], ROW], merged=["A2:F2"])
    assert names(sheet) == ["A1"]
    assert '2 ("Series A")' in warning(sheet)


@each_format
@pytest.mark.parametrize(("at", "address"), [(0, "A2"), (1, "B2"), (2, "C2"), (5, "F2")])
def test_an_error_refuses_its_row_by_its_cell(kind, at, address):
    sheet = sheet_of(kind, [HEADER, [*ROW[:at], Error("#DIV/0!"), *ROW[at + 1 :]], ["A2", *ROW[1:]]])
    assert names(sheet) == ["A2"]
    assert f"cell {address} shows the error #DIV/0!" in refusal(sheet)


def test_an_error_saved_to_a_csv_is_no_material():
    assert "#BEZUG!" in refusal(read("ID;material\nA;#BEZUG!\n"))


@each_format
@pytest.mark.parametrize(("header", "error"), [("Angle", "#N/A"), ("Index", "#REF!")])
def test_other_errors_are_warned_of_and_clear_nothing(kind, header, error):
    sheet = sheet_of(kind, [["ID", header], ["A", Error(error)], ["B", 45]])
    first, second = ({**row.values.fields, **row.values.extras} for row in sheet.rows)
    assert (first, list(second.values())) == ({}, [45])
    assert f"cell B2 shows the error {error}" in warning(sheet)


@each_format
def test_formulas_filled_down_past_the_specimens_are_no_rows(kind):
    sheet = sheet_of(kind, [HEADER, ROW, [None] * 5 + [Error("#DIV/0!")]])
    assert (names(sheet), sheet.refused) == (["A1"], [])


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_formula_with_no_saved_value_is_not_an_empty_cell(kind):
    assert "cell F2 holds a formula with no saved value" in refusal(sheet_of(kind, [HEADER, [*ROW[:5], Unsaved()]]))


@pytest.mark.parametrize("result", [0, 90])
def test_the_zero_that_a_library_writes_for_a_formula_is_no_value(result):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["ID", "Angle"])
        page.write("A2", "A")
        page.write_formula("B2", "=45*2", None, result)
    sheet = read_sheet(stream.getvalue(), "s.xlsx")
    assert column(sheet, "load_angle") == [90] if result else "no saved value" in refusal(sheet)


@each_format
def test_a_hidden_worksheet_is_not_joined_to_the_visible_rows(kind):
    pages = {"Tests": Page([HEADER[:4], ROW[:4]]), "Old": Page([["ID", "Angle"], ["A1", 45], ["Z", 0]], hidden=True)}
    sheet = sheet_of(kind, **pages)
    assert (names(sheet), "load_angle" in sheet.rows[0].values.fields) == (["A1"], False)
    assert '"Old": it is hidden' in warning(sheet)


@each_format
def test_hidden_numbers_do_not_make_a_sheet_a_log(kind):
    data = write(kind, Tests=Page([HEADER, ROW]), Lookup=Page([[n, n * n] for n in range(40)], hidden=True))
    assert is_sheet(data, "x", ReadOptions(), Limits())


@each_format
@pytest.mark.parametrize(
    ("name", "page", "said"),
    [
        ("A2", {"hidden_rows": [3]}, "1 row is hidden, but read like the others: row 3"),
        ("A2", {"hidden_columns": [5]}, 'E ("Angle")'),
        (Shown("A2", struck=True), {}, "1 row is struck out"),
    ],
)
def test_what_is_hidden_or_struck_out_is_read_with_a_warning(kind, name, page, said):
    sheet = sheet_of(kind, [HEADER, ROW, [name, *ROW[1:]]], **page)
    assert column(sheet, "load_angle") == [90, 90]
    assert said in warning(sheet)


@each_format
@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("MC", Shown(0.121, "%"), "moisture_content", 12.1),
        ("MC [%]", Shown(12.1, " % wet"), "moisture_content", 12.1),
        ("Diameter", Shown(0.5, '"', fraction=True), "diameter", 12.7),
        ("Diameter [in]", Shown(0.5, fraction=True), "diameter", 12.7),
        ("Diameter [in]", Shown(12, prefix="M"), "diameter", 12),
        ("Diameter [mm]", Shown(10, prefix="#"), "diameter", 4.826),
        ("Fmax", Shown(20.125, " kN"), "peak_load", 20_125),
        ("Fmax", Shown(20_125, " kN", thousands=True), "peak_load", 20_125),
        ("Number of bolts", Shown(4, " bolts"), "fasteners", 4),
        ("End distance", Shown(7, "d"), "e_over_d", 7),
        ("Specific gravity", Shown(0.42, "%"), "main_specific_gravity", 0.42),
        ("Series", Shown(7, prefix="S-", digits=2), "configuration", "S-07"),
        ("Lot", Shown(7, digits=3), "lot", "007"),
        ("Knots", Shown(0.05, "%"), "knots_pct", 5),
        ("Slot", Shown(2, " in"), "slot_mm", 50.8),
    ],
)
def test_a_number_means_what_its_format_shows(kind, header, cell, name, value):
    sheet = sheet_of(kind, [["Specimen", header], [Shown(7, digits=3), cell]])
    assert (names(sheet), column(sheet, name), sheet.warnings) == (["007"], [value], [])


@each_format
def test_a_format_that_contradicts_its_header_is_warned_of(kind):
    sheet = sheet_of(kind, [["ID", "Fmax [N]"], ["A", Shown(900, " N")], ["B", Shown(900, " lbf")]])
    assert column(sheet, "peak_load") == pytest.approx([900, 4003.4], abs=0.1)
    assert 'row 3, column "Fmax [N]": the cell\'s format shows "900 lbf"' in warning(sheet)


@pytest.mark.parametrize("header", ["Series", "Pattern"])
def test_text_that_a_spreadsheet_made_a_date_is_warned_of(header):
    sheet = sheet_of("xlsx", [["ID", header], ["A", date(2024, 1, 2)], ["B", "13-14"]])
    assert "turn 1-2 or 3/4 into a date" in warning(sheet)


def test_the_design_models_columns_are_known():
    sheet = read("ID,fastener_tensile_strength [MPa],side_load_angle [deg],Root diameter [in]\nA,400,90,0.15\n")
    assert (sheet.warnings, list(sheet.rows[0].values.extras.values())) == ([], [400, 90, 3.81])
    assert "If you meant fastener_tensile_strength" in warning(read("ID,Bolt tensile strength [MPa]\nA,400\n"))


def test_headers_that_r_or_matlab_has_mangled():
    assert fields(read("ID,Diameter..in.,Thickness_in_\nA,0.5,2\n")) == {"diameter": 12.7, "main_thickness": 50.8}


@each_format
def test_a_header_of_three_rows_and_merged_units(kind):
    rows = [
        ["Specimen", "Members", None, None, None, "Results"],
        [None, "Main", None, "Side", None, "Fmax"],
        [None, "Material", "t", "t", "Material", None],
        [None, None, "in", None, None, "kN"],
        ["A", "oak", 2, 0.5, "steel", 20],
    ]
    sheet = sheet_of(kind, rows, merged=["A1:A4", "B1:E1", "B2:C2", "D2:E2", "F2:F3", "C4:D4"])
    assert fields(sheet) == {
        "main_material": "oak",
        "main_thickness": 50.8,
        "side_thickness": 12.7,
        "side_material": "steel",
    }
    assert (names(sheet), column(sheet, "peak_load")) == (["A"], [20_000])


@pytest.mark.parametrize(
    ("upper", "lower", "merged"),
    [
        ([None, "Seitenholz"], ["Probe", "Material", "Dicke [mm]", "Durchmesser [mm]", "Angle"], "B1:C1"),
        ([None, "Side member", None, "Test"], HEADER[:5], "D1:E1"),
    ],
)
def test_a_side_members_group_in_german_or_beside_a_merged_one(upper, lower, merged):
    assert fields(sheet_of("xlsx", [upper, lower, ROW[:5]], merged=[merged])) == STEEL_SIDE


def test_unknown_words_under_a_quantity_are_kept_with_its_unit():
    rows = [["Specimen", "Thickness [in]", None], [None, "Timber", "Steel"], ["A", 2, 0.5]]
    sheet = sheet_of("xlsx", rows, merged=["A1:A2", "B1:C1"])
    assert (column(sheet, "main_thickness"), column(sheet, "thickness_steel_mm")) == ([50.8], [12.7])


@each_format
def test_a_run_out_marked_by_its_format(kind):
    sheet = sheet_of(kind, [["ID", "Stress range [MPa]", "Cycles"], ["A", 90, Shown(2e6, prefix=">")], ["B", 150, 3e5]])
    assert (column(sheet, "cycles"), column(sheet, "run_out")) == ([2e6, 3e5], [True, False])


def test_a_series_that_a_spreadsheet_made_a_time_is_warned_of():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["ID", "Series"], ["A", time(1, 2)], ["B", "1:2:x"]):
        book.active.append(row)
    book.save(data)
    assert "holds the time 01:02" in warning(read_sheet(data.getvalue(), "s.xlsx"))
