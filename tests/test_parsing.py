"""A number, quantity, range or date is read alike wherever it is typed."""

from datetime import date

import pytest

from jointlab.errors import InputError
from jointlab.parsing.dates import AmbiguousDateError, parse_date, parse_date_bound
from jointlab.parsing.numbers import AmbiguousNumberError, parse_number
from jointlab.parsing.quantities import parse_quantity
from jointlab.parsing.ranges import parse_range, split_range
from jointlab.reading import read_curves
from jointlab.reading.sheets import read_sheet
from jointlab.units import Dimension
from jointlab.workflows.override import parse_overrides

NUMBERS = {
    "12.5": 12.5,
    "12,5": 12.5,
    ".5": 0.5,
    "−2.5": -2.5,
    "(1.5)": -1.5,
    "1.5-": -1.5,
    "1.2e3": 1200,
    "1.2×10³": 1200,
    "1,2*10^-2": 0.012,
    "1 234,5": 1234.5,
    "1'234.5": 1234.5,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "１２．５": 12.5,
}


@pytest.mark.parametrize(("text", "value"), NUMBERS.items())
def test_a_number_is_the_same_in_an_option_a_sheet_and_a_log(text, value):
    sheet = read_sheet(f"specimen;offset [mm]\nA;{text}\n".encode(), "s.csv")
    [curve] = read_curves(f"Slip [mm];Load [N]\n0;0\n{text};5\n7;9\n8;10\n".encode(), "a.csv")
    assert parse_number(text) == parse_quantity(text, Dimension.LENGTH) == value
    assert sheet.rows[0].values.extras["offset_mm"] == curve.disp[1] == value


def test_brackets_that_make_a_sheets_number_negative_are_warned_of():
    [warning] = read_sheet(b"specimen;peak load [kN]\nA;(20.5)\n", "s.csv").warnings[-1:]
    assert '"(20.5)" is read as negative' in warning


@pytest.mark.parametrize(
    ("text", "mm"), [("12.7", 12.7), ("1/2 in", 12.7), ('1-1/2"', 38.1), ("1½ in", 38.1), ("−2cm", -20), ("١٢", 12)]
)
def test_typed_lengths(text, mm):
    assert parse_quantity(text, Dimension.LENGTH) == mm


@pytest.mark.parametrize("text", ["", "twelve", "1/0", "1e999", "1.2.3", "10-12", "12 kN"])
def test_what_is_no_quantity_is_refused(text):
    with pytest.raises(InputError):
        parse_quantity(text, Dimension.LENGTH)


def test_a_comma_before_three_digits_is_not_guessed():
    with pytest.raises(AmbiguousNumberError, match=r"may be 1\.234 or 1234"):
        parse_number("1,234")
    assert (parse_number("1,234", ","), parse_number("1,234", ".")) == (1.234, 1234)


@pytest.mark.parametrize(
    ("text", "ends"),
    [("2..9kN", (2e3, 9e3)), ("500..5kN", (500, 5e3)), ("1e3..2e3N", (1e3, 2e3)), ("2,5kN .. 9 kN", (2500, 9e3))],
)
def test_a_range_is_the_same_in_a_filter_and_a_window(text, ends):
    assert parse_range(*split_range(text), Dimension.FORCE) == ends
    assert parse_overrides({"window": text}) == {"window": {"window_N": list(ends)}}


def test_a_range_may_be_open_but_not_backwards():
    assert parse_range("", "5", Dimension.FORCE, bare_factor=1000) == (None, 5000)
    with pytest.raises(InputError, match="backwards"):
        parse_range("9kN", "2kN", Dimension.FORCE)


@pytest.mark.parametrize("text", ["2024-03-25", "25 Mar 2024", "25.03.2024", "March 25th, 2024", "25. März 2024"])
def test_a_date_is_the_same_in_a_filter_a_sheet_and_a_log(text):
    sheet = read_sheet(f"specimen;date\nA;{text}\n".encode(), "s.csv")
    [curve] = read_curves(f"Date;{text}\nSlip [mm];Load [N]\n0;0\n1;5\n2;9\n".encode(), "a.csv")
    days = {parse_date_bound(text), sheet.rows[0].values.fields["tested_on"], curve.fields["tested_on"]}
    assert days == {date(2024, 3, 25)}


def test_a_bound_may_lie_in_any_year_but_is_not_guessed():
    assert parse_date_bound("9999-12-31") == date.max
    with pytest.raises(AmbiguousDateError):
        parse_date("01/02/2024")
