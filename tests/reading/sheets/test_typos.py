import pytest

from tests.reading.sheets.helpers import column, names, read, refusal, warning


def typed(header, cells, **options):
    return read(
        f"specimen;{header}\n" + "".join(f"A{at};{cell}\n" for at, cell in enumerate(cells.split("|"))), **options
    )


def test_one_comma_among_points_makes_no_thousands_of_them():
    assert column(typed("Fmax [kN]", "12.345|13.456|15,2"), "peak_load") == [12_345, 13_456, 15_200]
    assert column(typed("slot [mm]", "12.345|13.456|15,2"), "slot_mm") == [12.345, 13.456, 15.2]
    assert "--decimal" in refusal(typed("Fmax [kN]", "12.3|13,456|15.2"))
    assert column(typed("Fmax [kN]", "12.3|13,456", decimal="comma"), "peak_load") == [12_300, 13_456]


@pytest.mark.parametrize(("cells", "expected"), [("950.5|1,234", [950.5, 1234]), ("1.234,5|98.765", [1234.5, 98_765])])
def test_thousands_that_fit_their_column_are_read(cells, expected):
    sheet = typed("Fmax [N]", cells)
    assert (column(sheet, "peak_load"), sheet.warnings) == (expected, [])


def test_thousands_in_an_extra_are_warned_of_too():
    assert "--decimal" in warning(typed("d [mm];slot [mm]", "12,7;1.250"))


def test_the_logs_decimal_mark_is_warned_of_where_the_sheet_shows_the_other():
    assert "12.3450" in warning(typed("d [mm];Fmax [kN]", "12.7;12.345", decimal="comma"))


@pytest.mark.parametrize("mark", [",", "Comma"])
def test_the_decimal_option_is_spelt_as_for_logs(mark):
    assert column(typed("Fmax [kN]", "1,234", decimal=mark), "peak_load") == [1234]


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("d [mm]", "9.5|95|9.5|12.7", '"95" is about 10 times'),
        ("t [mm]", "55|5.5|55", '"5.5" is about 0.1 times'),
        ("Fmax [kN]", "12.3|13400|15.2", '"13400" is about 1000 times'),
        ("material", "spruce|Sprcue|spruce", '"Sprcue" is nearly "spruce"'),
        ("loading", "monotonic|monotnic|monotonic", '"monotnic" is nearly'),
        ("series", "S1|s 1|S2", '"s 1" is nearly "S1"'),
    ],
)
def test_a_typo_that_leaves_a_valid_value_is_warned_of(header, cells, said):
    sentence = warning(typed(header, cells))
    assert "line 3" in sentence and said in sentence


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("t [mm]", "60|60|60|60|6|6"),
        ("d [mm]", "4|8|12|24|48"),
        ("angle", "90|90|9"),
        ("material", "GFRP|GFRP|CFRP|GL24h|GL24h|GL28h|birch|birch|larch"),
        ("series", "1-11|11-1"),
    ],
)
def test_a_programme_that_varies_gets_no_warning(header, cells):
    assert typed(header, cells).warnings == []


@pytest.mark.parametrize(("cell", "meant"), [("1O", "10"), ("l2.7", "12.7"), ("2O mm", "20 mm")])
def test_a_letter_for_a_digit_is_named(cell, meant):
    assert f"Did you mean {meant}?" in refusal(typed("diameter [mm]", cell))


@pytest.mark.parametrize(("header", "meant"), [("Widht [mm]", "width"), ("Angel", "load_angle"), ("Fiel", "file")])
def test_swapped_letters_in_a_short_header(header, meant):
    assert f"If you meant {meant}," in warning(typed(header, "45"))


def test_a_header_that_lost_a_bracket_keeps_its_unit():
    assert column(typed("diameter (in", "0.5"), "diameter") == [12.7]


def test_names_under_a_misspelt_header_are_still_the_names():
    sheet = read("Specimin,Fmax [kN]\nA,3\nB,4\n")
    assert names(sheet) == ["A", "B"]
    assert "read as specimen" in warning(sheet)


def test_a_series_mean_is_no_specimen():
    listed = ["SD 1", "A1", "Avg. A", "SD A", "STD-2", "B1", "B-mean", "B COV", "Meander"]
    sheet = read("specimen,Fmax [kN]\n" + "".join(f"{name},20\n" for name in listed))
    assert names(sheet) == ["SD 1", "A1", "STD-2", "B1", "Meander"]


def test_a_decimal_comma_that_pushes_a_number_into_the_notes():
    assert "may have shifted" in warning(read("specimen,d [mm],t [mm],notes\nA,12,7,50\nB,12.7,50,\n"))
