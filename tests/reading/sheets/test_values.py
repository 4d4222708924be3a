from datetime import date, datetime

import numpy as np
import pytest

from jointlab.errors import UsageError
from jointlab.reading.sheets import SheetOptions, Values, parse_assignments
from tests.reading.sheets.helpers import column, read, refusal, warning

MARCH_25 = date(2024, 3, 25)


def value_of(header, cell, **options):
    values = parse_assignments({header: cell}, SheetOptions(**options))
    (value,) = (values.fields | values.extras | values.reported).values()
    return value


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        *[
            ("diameter", cell, 12.7)
            for cell in ('1/2"', "½ in", "12,7", "0.5in", "1.27 cm", "Ø12,7", "１２．７", "1,27E1")
        ],
        ("diameter [in]", "1 1/2", 38.1),
        ("diameter [in]", "1-1/2", 38.1),
        ("diameter [in]", "12 mm", 12.0),
        ("diameter [in]", "M12", 12.0),
        ("diameter", "#10", 4.826),  # ASME B18.6: 0.190 in
        ("diameter", np.float32(12.5), 12.5),
        *[("cycles", cell, 1_234_000.0) for cell in ("1,234,000", "1.234.000", "1 234 000", "1'234'000", "1.234×10⁶")],
        ("peak_load", "1.234,5", 1234.5),
        ("peak_load [kg]", "100", 980.665),
        ("fastener_yield_strength", "45 ksi", pytest.approx(310.264, abs=1e-3)),
        ("shear_planes", "Single", 1),
        ("shear_planes", "double shear", 2),
        ("shear_planes", 2.0, 2),
        ("load_angle", "parallel", 0.0),
        ("load_angle", "⊥", 90.0),
        ("load_angle", "9.0", 9.0),
        ("load_angle", "−45°", -45.0),
        ("moisture_content", "12 %", 12.0),
        ("kind", "FE", "simulated"),
        ("run_out", "RunOut", True),
        ("run_out", "Failed", False),
        ("run_out", 0, False),
        ("notes", "none", "none"),
        ("configuration", 7, "7"),
        *[("diameter", cell, None) for cell in ("", " ", "n/a", "N/A", "-", "?", "none", None, float("nan"))],
        ("slot", "0.5 in", 12.7),
        ("batch", "007", "007"),
        ("checked", True, True),
    ],
)
def test_values_as_people_type_them(header, cell, expected):
    value = value_of(header, cell)
    assert value == expected
    assert isinstance(value, float) or type(value) is type(expected)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2024-03-25",
            "2024/3/25",
            "25.03.2024",
            "25/03/24",
            "3/25/2024",
            "20240325",
            "25-Mar-24",
            "March 25th, 2024",
        ),
        *("Mon, 25 Mar 2024", "25. März 2024", "25 de marzo de 2024", "2024年3月25日", "2024. 3. 25.", "45376"),
        *("2024-03-25T23:30:00-05:00", "3/25/2024 2:05 PM", 45376.0, MARCH_25, datetime(2024, 3, 25, 14, 5)),
    ],
)
def test_dates_in_any_spelling(cell):
    assert value_of("tested_on", cell) == MARCH_25


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        *[("diameter", cell, "not a number") for cell in ("abc", "12-14", "12±1", "inf", "1.2.3", "#DIV/0!", True)],
        ("diameter", "12 kN", "not a unit of length"),
        ("diameter", "1e999", "too large"),
        ("diameter", 10**400, "too large"),
        ("diameter", "-12", "must be above 0"),
        ("diameter", "1/2", "not of an inch"),
        ("diameter", '1/0"', "not a number"),
        ("diameter", date(2024, 1, 2), "turn 1/2"),
        ("diameter", [12], "not a value"),
        ("thickness [mm]", "50/55", "not of an inch"),
        ("peak_load", "1,234", "no mark for thousands"),
        ("rows", "1.5", "not a count"),
        ("kind", "banana", "Choose one of"),
        ("run_out", "maybe", "neither yes nor no"),
        ("tested_on", "03/04/2024", "3 April 2024 or 4 March 2024"),
        ("tested_on", "2024-02-30", "not a date"),
        ("diamter", "12", "Did you mean diameter"),
        ("diameter [kN]", "12", "unit like mm"),
        ("campaign", "x", "--campaign"),
        ("load_unit", "kN", "--load-unit"),
        ("", "1", "not the name of a field"),
    ],
)
def test_bad_assignments_say_why(header, cell, message):
    with pytest.raises(UsageError, match=message):
        parse_assignments({header: cell})


def test_one_field_cannot_be_assigned_twice():
    with pytest.raises(UsageError, match="both set diameter"):
        parse_assignments({"d": 12, "diameter": 16})


def test_a_bad_option_is_a_usage_error():
    with pytest.raises(UsageError, match="day-first or month-first"):
        SheetOptions(dates="british")


def test_values_over_others_win_even_when_they_clear():
    merged = Values({"diameter": None, "rows": 2}).over(Values({"diameter": 12.0, "width": 90.0}, {"lot": "a"}))
    assert merged == Values({"diameter": None, "rows": 2, "width": 90.0}, {"lot": "a"})


def test_a_distance_in_diameters():
    assert parse_assignments({"d": 12, "end_distance": "7d"}).fields == {
        "diameter": 12,
        "end_distance": 84,
        "e_over_d": 7,
    }
    assert parse_assignments({"pitch": "4 x D"}).fields == {"pitch": None, "p_over_d": 4}


def test_a_comma_that_may_be_either_mark_needs_the_option():
    text = "ID;peak_load [N]\nA;1,234\n"
    assert "--decimal" in refusal(read(text))
    assert column(read(text, decimal="comma"), "peak_load") == [1.234]
    assert column(read(text, decimal="point"), "peak_load") == [1234]


def test_the_column_itself_may_prove_the_mark():
    sheet = read("ID;peak_load [kN]\nA;1,234\nB;12,5\n")
    assert (column(sheet, "peak_load"), sheet.warnings) == ([1234, 12500], [])


@pytest.mark.parametrize(("row", "expected"), [("12,7;1.234", 1234), ("12.7;1,234", 1234), ("12;123.456", 123.456)])
def test_thousands_that_the_column_does_not_prove_are_warned_of(row, expected):
    sheet = read(f"ID;d [mm];peak_load [N]\nA;{row}\n")
    assert column(sheet, "peak_load") == [expected]
    assert "--decimal" in warning(sheet)


def test_three_decimals_pass_where_thousands_would_be_absurd():
    sheet = read("ID,d [mm]\nA,3.505\n")
    assert (column(sheet, "diameter"), sheet.warnings) == ([3.505], [])


def test_an_ambiguous_date_is_left_out_until_something_settles_it():
    text = "ID,date,rows\nA,03/04/2024,1\n"
    assert read(text).rows[0].values.fields == {"rows": 1}
    assert "--dates" in warning(read(text))
    assert column(read(text, dates="month-first"), "tested_on") == [date(2024, 3, 4)]
    assert column(read(text + "B,25/04/2024,1\n"), "tested_on")[0] == date(2024, 4, 3)
    assert column(read(text.replace("date", "Date (mm/dd/yyyy)")), "tested_on") == [date(2024, 3, 4)]


def test_dates_in_both_orders_prove_nothing():
    sheet = read("ID,date\nA,03/04/2024\nB,25/04/2024\nC,04/25/2024\n")
    assert "tested_on" not in sheet.rows[0].values.fields


def test_a_dotted_date_has_its_day_first_with_a_warning():
    sheet = read("ID,Datum\nA,03.04.2024\n")
    assert column(sheet, "tested_on") == [date(2024, 4, 3)]
    assert "--dates" in warning(sheet)


def test_columns_without_units_share_one_warning():
    sheet = read("ID,diameter,thickness,width,angle,pitch\nA,12,55,4 in,0,\n")
    assert '"diameter" in mm, "thickness" in mm.' in warning(sheet)


def test_a_value_absurd_for_its_unit_is_warned_of_once_a_column():
    sentence = warning(read("ID,diameter [in]\nA,12.7\nB,15.9\n"))
    assert sentence.startswith('s.csv, line 2, column "diameter [in]": diameter is 322.58 mm')
    assert "1 more row" in sentence


@pytest.mark.parametrize(
    ("header", "cells", "name", "expected"),
    [
        ("Head Shape", "hex|", "head_shape", ["hex", None]),
        ("slot [in]", "1|1/2", "slot_mm", [25.4, 12.7]),
        ("ET_over_EL", "0.2|1", "ET_over_EL", [0.2, 1.0]),
        ("Torque (N·m)", "40|n/a", "torque_N_m", [40, None]),
        ("Temp [°C]", "20,5|21", "temp_degC", [20.5, 21.0]),
        ("작업자", "김|이", "작업자", ["김", "이"]),
        ("batch", "007|12", "batch", ["007", "12"]),
        ("batch", "1E3|12", "batch", ["1E3", "12"]),
        ("batch", "2s|3s", "batch", ["2s", "3s"]),
        ("serial", "12345678901234567890|1", "serial", ["12345678901234567890", "1"]),
        ("grade", "8.8|10.9", "grade", [8.8, 10.9]),
        ("code", "1-2-10|1.2.3", "code", ["1-2-10", "1.2.3"]),
        ("washer", "yes|No", "washer", [True, False]),
        ("glued", "2024-03-25|25 Mar 2024", "glued", [MARCH_25, MARCH_25]),
    ],
)
def test_an_extra_is_typed_by_its_whole_column(header, cells, name, expected):
    first, second = cells.split("|")
    sheet = read(f"specimen;{header}\nA;{first}\nB;{second}\n")
    assert repr(column(sheet, name)) == repr(expected)
    assert sheet.warnings == []
    assert list(parse_assignments({name: None}).extras) == [name]


def test_an_extra_that_is_not_all_numbers_stays_text_in_its_own_unit():
    sheet = read("specimen,slot [in]\nA,1\nB,broken\n")
    assert column(sheet, "slot_in") == ["1", "broken"]
    assert '"broken"' in warning(sheet)
