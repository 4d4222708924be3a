"""Which columns are taken, in which unit, and what the user is told."""

import pytest

from tests.reading.logs.helpers import DISP, HEADER, LOAD, TIME, check, read, read_all, refusal, rows

JOINT = "Time (s),Load (kN),LVDT 1 (mm),Crosshead (mm),LVDT 2 (mm)\n"


def joint(second=0.7 * DISP):
    return JOINT + rows(TIME, LOAD / 1000, 0.9 * DISP, DISP, second)


@pytest.mark.parametrize(
    ("load", "disp", "encoding"),
    [
        ("LOAD", "DISPLACEMENT", "ascii"),
        ("Prüfkraft", "Traversenweg", "cp1252"),
        ("Charge", "Déplacement", "cp1252"),
        ("Charge", "Déplacement", "mac_roman"),
        ("Fuerza", "Desplazamiento", "ascii"),
        ("Carico", "Spostamento", "ascii"),
        ("Força", "Deslocamento", "cp1252"),
        ("Siła", "Wydłużenie", "cp1250"),
        ("Нагрузка", "Перемещение", "cp1251"),
        ("荷重", "変位", "cp932"),
        ("하중", "변위", "cp949"),
        ("载荷", "位移", "gbk"),
        ("載荷", "位移", "big5"),
        ("Load", "Load point deflection", "ascii"),
    ],
)
def test_names_in_each_language_and_code_page(load, disp, encoding):
    curve = check(read(f"{disp},{load}\n{rows(DISP, LOAD)}".encode(encoding), load_unit="N", disp_unit="mm"))
    assert (curve.load_column, curve.disp_column) == (load, disp)


@pytest.mark.parametrize(
    "header",
    [
        "Slip [mm],Load [kN]",
        "slip_mm,load_kn",
        "s/mm,F/kN",
        "Weg in mm,Kraft in kN",
        '"Slip, mm","Load, kN"',
        "Slip-mm,Load-kN",
        "変位（ｍｍ）,荷重（ｋＮ）",
        "Slip (mm) left,Load (kN) total",
        "# Slip {mm},Load <kN>",
        "mm,kN",
        "Slip mm,Load k N",
        "s,F\nmm,kN",
        "mm,kN\nSlip,Load",
        "Slip,Load\n\n[mm],[kN]",
        "Slip (left),Load (total)\nmm,kN",
    ],
)
def test_ways_to_state_a_unit(header):
    check(read(f"{header}\n{rows(DISP, LOAD / 1000)}"))


@pytest.mark.parametrize(
    "header",
    [
        "Slip (mm),Load",
        "Slip (mm),Load (tons)",
        "Slip (mm),Load (V)",
        "Slip (mm),Load x1000 (N)",
        "Slip (mm),Load (10^3 N)",
        "Slip,Load (kN)\nmm,N",
    ],
)
def test_a_load_without_a_sure_unit_is_refused(header):
    text = f"{header}\n{rows(DISP, LOAD)}"
    assert "--load-unit" in refusal(text)
    assert "--disp-unit" not in refusal(text)
    check(read(text, load_unit="N"), warns="")


def test_a_given_unit_corrects_the_file_with_a_warning():
    text = HEADER + rows(DISP, LOAD / 1000)
    assert check(read(text, load_unit="kN"), warns='gives "Force (N)" in N').load_unit == "kN"
    check(read(text, load_unit="newton"), load=LOAD / 1000)


def test_kilograms_are_read_as_a_force_with_a_warning():
    check(read("Slip (mm),Load (kg)\n" + rows(DISP, LOAD)), load=LOAD * 9.80665, warns="kgf")


def test_a_capacity_is_not_surely_a_unit():
    check(read("Slip (mm),Load cell 50 kN\n" + rows(DISP, LOAD / 1000)), warns="capacity")


@pytest.mark.parametrize(
    "decoy",
    [
        "Load setpoint (N)",
        "Force command (kN)",
        "Load (MPa)",
        "Strain (mm/mm)",
        "Peak load (N)",
        "Load rate (N/s)",
        "Torque N m",
        "stiffness_N_per_mm",
    ],
)
def test_decoys(decoy):
    check(read(f"{decoy},{HEADER}{rows(TIME, DISP, LOAD)}"))


def test_the_crosshead_is_the_default_and_the_transducers_are_named():
    curve = check(
        read(joint()), warns='Took "Crosshead (mm)" as the displacement, and passed over "LVDT 1 (mm)", "LVDT 2 (mm)"'
    )
    assert curve.flags == ("transducer_passed_over",)


def test_a_transducer_is_better_than_an_absolute_position_or_a_length():
    check(read("Position (mm),Length (mm),LVDT (mm),Load (N)\n" + rows(DISP + 80, DISP + 50, DISP, LOAD)), warns="Took")


def test_a_dead_channel_is_passed_over():
    curve = check(read("Crosshead (mm),LVDT (mm),Load (N)\n" + rows("0", DISP, LOAD)), warns='Took "LVDT (mm)"')
    assert curve.flags == ()


def test_two_equally_good_loads():
    text = "Slip (mm),Load A (N),Load B (N)\n" + rows(DISP, LOAD, TIME)
    assert check(read(text), warns="--load").flags == ("load_ambiguous",)
    check(read(text, load="load b"), load=TIME)


@pytest.mark.parametrize("disp", ["LVDT 1,LVDT 2", "3,5", "lvdt 1 [mm], 5", '"LVDT 1", "LVDT 2"'])
def test_transducers_are_averaged(disp):
    curve = check(read(joint(), disp=disp), 0.8 * DISP)
    assert (curve.disp_column, curve.flags) == ("LVDT 1 (mm), LVDT 2 (mm)", ())
    assert [channel.name for channel in curve.channels] == ["LVDT 1", "Crosshead", "LVDT 2"]


def test_an_average_over_different_units():
    check(read("Load (N),A (mm),B (in)\n" + rows(LOAD, DISP, DISP / 25.4), disp="A,B"))


@pytest.mark.parametrize(
    ("second", "mean", "warning"),
    [
        (-0.7 * DISP, 0.8, "other way"),
        ([0.001, 0] * 20, 0.9, "hardly moves"),
        ("", 0.9, "hardly moves"),
        (0.1 * DISP, 0.5, "only 11%"),
    ],
)
def test_transducers_that_disagree_never_cancel_silently(second, mean, warning):
    assert check(read(joint(second), disp="3,5"), mean * DISP, warns=warning).flags == ("channels_disagree",)


@pytest.mark.parametrize("disp", ["LVDT 3", "LVDT 1,LVDT 3", "6", "0", ","])
def test_a_column_that_is_not_there_is_refused_with_those_that_are(disp):
    assert '3 "LVDT 1 (mm)", 4 "Crosshead (mm)"' in refusal(joint(), disp=disp)


def test_a_column_of_the_wrong_dimension_is_refused():
    assert '"Time (s)" is in "s"' in refusal(joint(), disp="Time")
    assert "same column" in refusal(joint(), disp="2", load="2")


def test_a_name_may_hold_a_comma_or_be_a_number():
    text = 'Load (N),"Slip, left (mm)",1 (mm)\n' + rows(LOAD, DISP, 2 * DISP)
    check(read(text, disp="Slip, left"))
    check(read(text, disp="1"), 2 * DISP)


def test_options_apply_to_each_specimen_side_by_side():
    text = ",".join(["Load (N),Stroke (mm),LVDT (mm)"] * 2) + "\n" + rows(LOAD, TIME, DISP, 2 * LOAD, TIME, DISP)
    first, second = read_all(text, disp="LVDT")
    check(first)
    check(second, load=2 * LOAD)
    check(read(text, load="4", disp="6"), load=2 * LOAD)


@pytest.mark.parametrize(
    "name",
    [
        "Slip (0.01 mm)",
        "Slip (1/100 mm)",
        "Slip x0.01 (mm)",
        "Slip (x0.01) (mm)",
        "Slip (mm) x 0.01",
        "Slip(mm)×10²",
        "Slip ×10⁻² (mm)",
        "Slip 1/100 mm",
        "Slip 0.01 mm",
        "Slip 0.01mm",
        "Slip mm/100",
    ],
)
def test_a_unit_with_a_scale_is_refused_until_the_user_gives_it(name):
    text = f"Load (N),{name}\n{rows(LOAD, DISP * 100)}"
    assert "--disp-unit 0.01mm" in refusal(text)
    check(read(text, disp_unit="0.01mm"), warns="read in 0.01mm")
    check(read(text, disp_unit="mm"), DISP * 100, warns="The file gives")


@pytest.mark.parametrize("name", ["Load (100 kN) [N]", "Load 0.1 Hz (N)", "Load Max100 (N)", "Load 1/2 (N)"])
def test_other_numbers_in_a_name_are_no_scale(name):
    check(read(f"{name},Slip (mm)\n{rows(LOAD, DISP)}", load="1"))


def test_a_load_in_kilograms_is_not_passed_over_for_its_unit():
    text = "Load (kg),Load cell 2 (kN),Slip (mm)\n" + rows(LOAD / 9.80665, TIME, DISP)
    check(read(text), warns='Took "Load (kg)"')


@pytest.mark.parametrize("header", ["Slip (mm),Load per screw (N)", "Lateral displacement (mm),Load (N)"])
def test_a_side_channel_is_not_taken_silently(header):
    check(read(f"{header}\n{rows(DISP, LOAD)}"), warns="may not be the whole joint's")


@pytest.mark.parametrize("header", ["Slip (mm),Load N,Load S", "Load (N),LVDT_in,LVDT_out"])
def test_a_place_is_not_surely_a_unit(header):
    assert "but stands beside" in " ".join(read(f"{header}\n{rows(DISP, DISP, DISP)}").warnings)
