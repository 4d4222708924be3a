"""The generated curve, laid out as each machine lays out its exports."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from tests.reading.logs.helpers import DISP, LOAD, POINTS, TIME, cells, check, read, read_all, refusal, rows, workbook

LBF = 4.4482216152605
GERMAN = {"separator": "\t", "decimal": ","}
UNITS = {"load_unit": "N", "disp_unit": "mm"}


def test_bluehill_with_a_preamble_and_thousands_commas():
    preamble = 'General : Start Date,13/11/2018 5:14 PM\nSpecimen ID\nMaximum Load : Load,"3,845.1",N\n\n'
    body = rows(TIME, DISP, LOAD, quote='"', spelling="{:,.5f}")
    curve = check(read(preamble + "Time,Extension,Load\n(sec),(mm),(N)\n" + body))
    assert curve.metadata["Maximum Load : Load"] == "3,845.1 N"
    assert curve.fields == {"tested_on": date(2018, 11, 13)}
    assert curve.time.tolist() == TIME.tolist()


@pytest.mark.parametrize("results", ['"1","3845.1","4.9"\n', '"1","-----","-----"\n', '"1","3845.1","4.9"\n' * 5])
def test_bluehill_results_table_in_other_units(results):
    above = f"Results Table 1\n,Maximum Force,Displacement at Break\n,(N),(mm)\n{results}\nResults Table 2\n\n"
    header = "1,Time,Displacement,Force,Tensile strain (Displacement)\n,(s),(mm),(kN),(%)\n"
    check(read(above + header + rows("", TIME, DISP, LOAD / 1000, DISP * 2, quote='"')))


def test_bluehill_in_polish():
    text = "Czas;Przemieszczenie;Obciążenie\n(s);(mm);(N)\n" + rows(
        TIME, DISP, LOAD, separator=";", decimal=",", quote='"'
    )
    assert check(read(text.encode("cp1250"))).load_column == "Obciążenie"


def test_millinewtons_are_not_meganewtons():
    check(read("Extension,Load\n(in),(mN)\n" + rows(DISP, LOAD)), DISP * 25.4, LOAD / 1000)


def test_merlin():
    preamble = '"Test date:","2004-03-01",""\n"Maximum Load:",3845,"N"\n"Rate:",5,"mm/min"\n'
    curve = check(read(preamble + '"Time sec","Extension mm","Load N"\n' + rows(TIME, DISP, LOAD)))
    assert curve.metadata["Rate"] == "5 mm/min"


def test_wavematrix_in_german():
    header = '\ufeff"Gesamtzeit (s)";"Position des Aktuators (mm)";"Kraft (N)";"Spannung(8801:Load) (MPa)";\n'
    body = rows(TIME, DISP + 35, LOAD, LOAD / 9, separator=";", decimal=",", end=";\n")
    check(read(header + body), DISP + 35, warns="absolute position")


def mts_block(names, units, *columns):
    return f"Datenerfassung\t\t\tZeit:\t12,5\ts\t11.09.2014 13:22:36\n{names}\n{units}\n{rows(*columns, **GERMAN)}\n"


MTS_NAMES = ("Zeit\tCh 1 Kraft Sollwert\tCh 1 Kraft\tCh 1 Weg", "s\tkN\tkN\tmm")
MTS_COLUMNS = (TIME, TIME, -LOAD / 1000, -DISP)


@pytest.mark.parametrize("short_first", [True, False])
def test_mts_793_blocks_with_an_operator_block_and_a_short_one(short_first):
    operator = "Bediener Information\t\tZeit:\t17,58\ts\nMasse\t5342\nLänge\t300,2\nBediener Information Ende\n\n"
    short = mts_block("Ch 1 Kraft\tCh 1 Weg", "kN\tmm", [1.5, 9.5], [0.5, 2.5])
    parts = (slice(0, 20), slice(20, 39), slice(39, 40))
    blocks = "".join(mts_block(*MTS_NAMES, *(column[part] for column in MTS_COLUMNS)) for part in parts)
    text = "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A\n\n" + operator + (short + blocks if short_first else blocks + short)
    curve = check(read(text.encode("cp1252")), -DISP, -LOAD)
    assert curve.load_column == "Ch 1 Kraft"


def test_mts_793_second_acquisition_is_not_a_second_specimen():
    peaks = mts_block("Ch 1 Kraft\tCh 1 Weg", "kN\tmm", LOAD[::4], DISP[::4])
    check(read(peaks + mts_block(*MTS_NAMES, *MTS_COLUMNS)), -DISP, -LOAD, warns="second table of 10 rows")


def test_mts_793_cycles_without_time():
    extra = "Adquisición cíclica\nParado en: \t100\tcycle\t\tParado para: \t1\tcycles\nPuntos: \t40\n"
    block = extra + "Channel 1 Displacement\tChannel 1 Force\nmm\tkgf\n" + rows(DISP, LOAD, **GERMAN) + "\n"
    check(read(("MTS***|MPT|**\n\n" + block * 3).encode("cp1252")), np.tile(DISP, 3), np.tile(LOAD, 3) * 9.80665)


def test_mts_basic_testware_with_spaces_in_names_and_padded_numbers():
    header = "Data Acquisition     Time: 10.2 Sec 3/14/2019 1:02:03 PM\nCh 1 Displacement Ch 1 Force Time\nin lbf Sec\n"
    parts = (slice(0, 25), slice(25, None))
    blocks = [header + rows(DISP[it], LOAD[it], TIME[it], separator=" ", spelling="{:<9.8g}") + "\n" for it in parts]
    curve = check(read("MTS793|BTW|ENU|1|0|.|/|:|1|0|0|A\n\n" + "".join(blocks)), DISP * 25.4, LOAD * LBF)
    assert (curve.load_column, curve.disp_column) == ("Ch 1 Force", "Ch 1 Displacement")


def test_mts_testsuite_with_decimal_commas_under_english_names():
    above = "\ufeffFile Path: C:\\Data\\DAQ- Crosshead, … - (Timed).txt\nTest: a\nTest Run: 3\nDate: 19.03.2024\n\n\n"
    curve = check(read(above + "Crosshead \t_Load \tTime \nmm\tN\tsec\n" + rows(DISP, LOAD, TIME, **GERMAN)))
    assert curve.metadata["Test Run"] == "3"


def test_zwick_text_with_a_day_serial():
    above = '"Messlänge","nicht bekannt"\n"Datum",43173.4,""\n'
    above += '"Traverse abs.","Standardkraft","Standardweg"\n"mm","N","mm"\n'
    curve = check(
        read((above + rows(DISP - 800, LOAD, DISP, spelling="{:.7e}")).encode("cp1252")), warns="Traverse abs."
    )
    assert (curve.fields, curve.flags) == ({"tested_on": date(2018, 3, 14)}, ())


def test_zwick_workbook_in_french():
    names = ["Ecartement entre outils", "Course standard", "Force standard"]
    log = workbook(
        Paramètres=[["Opérateur", "lab"], ["Vitesse", 2, "mm/min"]],
        Résultats_A1=[["", "Fmax", "a0"], ["", "N", "mm"], ["A1", 3845.1, 1.5]],
        Valeurs_A1=[["A1"] * 3, names, ["mm", "mm", "N"], *cells(DISP + 60, DISP, LOAD)],
    )
    curve = check(read(log), warns="Ecartement")
    assert (curve.metadata["Fmax"], curve.metadata["Vitesse"]) == ("3845.1 N", "2 mm/min")


def test_zwick_workbook_with_a_sheet_for_each_specimen():
    def values(title, scale, unit="N"):
        return [[title] * 2, ["Standardweg", "Standardkraft"], ["mm", unit], *cells(DISP, scale * LOAD)]

    results = [["", "Fmax", "dL bei Fmax"], ["", "N", "mm"], *([f"Probe {n}", 3845.0 * n, 4.9] for n in (1, 2, 3))]
    statistics = [["Serie", "F", "dL"], ["n = 3", "N", "mm"], ["x", 7690.0, 4.9], ["s", 3845.0, 0.1], ["ν", 50, 2]]
    log = workbook(Ergebnisse=results, Statistik=statistics, Probe_1=values("Probe 1", 1), Werte_B=values("B", 2))
    first, second = read_all(log)
    assert (check(first).title, check(second, load=2 * LOAD).title) == ("Probe 1", "B")
    assert '"Standardkraft" is in MPa' in refusal(workbook(Probe_1=values("Probe 1", 1, "MPa")))


def test_testxpert_three_has_no_units():
    above = "$\nKunde          Labor\nProbendicke    2,00 mm\nGeschwindigkeit  5 mm/min\n$\n"
    names = "Verformung          ;Standardkraft       ;Zeit                ;Traversenweg        \n"
    text = above + names + rows(DISP, LOAD, TIME, DISP * 1.1, separator=";", decimal=",", spelling="{:20.12e}")
    assert "--load-unit and --disp-unit" in refusal(text)
    check(read(text, **UNITS), DISP * 1.1, warns='passed over "Verformung"')


def test_shimadzu_side_by_side_with_a_shorter_specimen():
    short = [[*column[:25], *[""] * 15] for column in (TIME, 2 * LOAD, DISP)]
    header = "Poutre é1,,,Poutre é2,,\n" + ",".join(["Temps,Force,Course_Traverse"] * 2) + "\nsec,N,mm,sec,N,mm\n"
    first, second = read_all((header + rows(TIME, LOAD, DISP, *short)).encode("cp1252"))
    assert check(first).title == "Poutre é1"
    assert check(second, DISP[:25], 2 * LOAD[:25]).time.tolist() == TIME[:25].tolist()


def test_shimadzu_in_japanese():
    text = '"1 _ 1"\n時間,試験力,ｽﾄﾛｰｸ\nsec,N,mm\n' + rows(TIME, LOAD, DISP).replace(",0.", ",.")
    assert check(read(text.encode("cp932"))).disp_column == "ｽﾄﾛｰｸ"


@pytest.mark.parametrize("settings", ["", "50\t50\t50\nSensor: None\tSensor: None\tSensor: None\n"])
def test_catman_with_its_header_far_above_and_names_that_say_nothing(settings):
    metadata = (
        "Phys. Einheit: s\tPhys. Einheit: V\tPhys. Einheit: mm\nTarawert: 0 s\tTarawert: 17,5 N\tEndwert: 100 mm\n"
    )
    above = "HBM_CATMAN_DATAFILE_40\n\n2017-11-13\n11:24\nCHANNELS: 3\n\nt\tHBM U9\tMaytec\ns\tkN\tmm\n"
    curve = read(above + metadata * 12 + settings + "\n" + rows(TIME, LOAD / 1000, DISP, **GERMAN))
    assert check(curve, warns="Left out" if settings else None).load_column == "HBM U9"


def test_catman_short_form_with_unused_channels():
    header = "Kommentar;;\nZeit [s]\tKraft 2 [N]\tKraft [N]\tWeg [mm]\n"
    curve = check(
        read(header + rows(TIME, "-1000000", LOAD, DISP, separator="\t", end="\t\n")), warns='Took "Kraft [N]"'
    )
    assert (curve.channels, curve.flags) == ((), ())


def test_walter_bai():
    header = "S/No;Temps [ s ];Force [ N ];Déplacement [ mm ];Cycles[];\n"
    check(read((header + rows(range(POINTS), TIME, LOAD, DISP, "0", separator=";", end=";\n")).encode("cp1252")))


@pytest.mark.parametrize("has_time", [True, False])
def test_lvm_with_a_header(has_time):
    above = (
        "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nDate\t2020/03/14\n***End_of_Header***\t\n\t\n"
        "Channels\t2\t\t\nSamples\t40\t40\t\nDate\t2020/03/14\t2020/03/14\t\nY_Unit_Label\tmm\tkN\t\n"
        "X_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t0,5\t0,5\t\n***End_of_Header***\t\t\t\n"
        "X_Value\tUntitled\tUntitled 1\tComment\n"
    )
    curve = check(read(above + rows(TIME if has_time else "", DISP, LOAD / 1000, **GERMAN)))
    assert curve.fields == {"tested_on": date(2020, 3, 14)}


def test_lvm_without_a_header():
    text = rows(TIME, DISP, LOAD, separator="\t")
    assert "--load and --disp" in refusal(text)
    assert "--load-unit" in refusal(text, load="3", disp="2")
    check(read(text, load="3", disp="2", **UNITS))


def test_mecmesin_names_over_the_first_specimen_only():
    header = "Force,Distance,Time,Event\nN,mm,min,\nSample 1,,,,Sample 2,,,\n\n"
    first, second = read_all(header + rows(LOAD, DISP, TIME, "0", 2 * LOAD, DISP, TIME, "0"))
    check(first)
    assert check(second, load=2 * LOAD).title == "Sample 2"
    assert second.time.tolist() == (60 * TIME).tolist()


def test_japanese_logger_with_a_clock_that_passes_midnight():
    clock = [f"{datetime(2019, 11, 1, 23, 59, 50) + timedelta(seconds=row):%Y/%m/%d %H:%M:%S}" for row in range(POINTS)]
    text = "H300\n名前,測定日時 ,荷重 kN,変位 mm,縦 μ\n" + rows(range(POINTS), clock, LOAD / 1000, DISP, ["", 1.5] * 20)
    assert check(read(text.encode("cp932"))).time.tolist() == list(range(POINTS))


def test_marker_lines_and_two_load_channels():
    parts = [
        rows(*(it[at : at + 10] for it in (TIME, DISP, LOAD, LOAD**0.99)), separator="\t") for at in (0, 10, 20, 30)
    ]
    header = "Time\tAxial Displacement\tAxial Load\tAxial Load 2\ns\tmm\tN\tN\n"
    curve = read("Axial Counts\t0\n" + header + "Axial Counts\t200\n".join(parts))
    assert check(curve, warns="Left out 3 rows").flags == ("load_ambiguous",)


def test_biss_workbook_with_the_curve_last():
    log = workbook(
        Info=[["Width", 5, "mm"]],
        Empty=[],
        Data=[["Load_kN", "SP-Actuator_mm", "Displacement_mm"], *cells(LOAD / 1000, TIME, DISP)],
    )
    check(read(log))


def test_spanish_workbook_with_the_header_in_row_15():
    sheet = [["Ensayo"], ["Carga máxima [N]", 3845.1], *[[]] * 12, ["Desplaz. [mm]", "Fuerza [N]"], *cells(DISP, LOAD)]
    assert [check(curve).title for curve in read_all(workbook(P1=sheet, P2=sheet))] == ["P1", "P2"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_nexygen(encoding):
    check(
        read(("Load (N)\tMachine Extension (mm)\r\n" + rows(LOAD, DISP, separator="\t", end="\r\n")).encode(encoding))
    )


def test_mark_10_with_its_units_in_the_preamble():
    above = "3/14/2019 1:02 PM\nUnits: lbF\nTravel unit: in\nReadings per second: 10\n\nReading\tLoad\tTravel\tTime\n"
    check(read(above + rows(range(POINTS), LOAD, DISP, TIME, separator="\t")), DISP * 25.4, LOAD * LBF)


def test_campbell_toa5():
    header = (
        '"TOA5","rig","CR1000","1234"\n"TIMESTAMP","RECORD","Load","LVDT(1)"\n"TS","RN","kN","mm"\n"","","Smp","Smp"\n'
    )
    check(read(header + rows('"2020-01-01 10:00:00"', range(POINTS), LOAD / 1000, DISP)))


@pytest.mark.parametrize("samples", [1, 20])
def test_lvm_with_a_header_for_each_segment(samples):
    def segment(start):
        header = (
            f"Channels\t2\t\t\nSamples\t{samples}\t{samples}\t\nY_Unit_Label\tmm\tN\t\nX_Dimension\tTime\tTime\t\n"
            f"X0\t{start}\t{start}\t\nDelta_X\t0,5\t0,5\t\n***End_of_Header***\t\t\t\nX_Value\tSlip\tLoad\tComment\n"
        )
        return header + rows(*(it[start : start + samples] for it in (TIME, DISP, LOAD)), **GERMAN) + "\t\n"

    above = "LabVIEW Measurement\t\nWriter_Version\t2\nMulti_Headings\tYes\n***End_of_Header***\t\n\t\n"
    check(read(above + "".join(map(segment, range(0, POINTS, samples)))))


@pytest.mark.parametrize(
    "header",
    [
        "CH名称,荷重,変位\nCH No,CH-1,CH-2\nレンジ,5000,10000\n校正係数,0.0125,0.005\nオフセット,0,0\n単位,kN,mm\n",
        "Name,Load,Slip\nChannel,0,1\n\nOffset,0,0\nUnit,kN,mm\n",
    ],
)
def test_a_logger_with_its_settings_between_the_names_and_the_units(header):
    check(read((header + rows(TIME, LOAD / 1000, DISP)).encode("cp932")))


def test_units_of_a_table_of_results_are_not_the_curves():
    above = "Name,Load,Slip\nUnit,N,mm\nA1,3845,4.9\n\nTime,Load,Slip\n"
    assert "--load-unit" in refusal(above + rows(TIME, LOAD / 1000, DISP))


def test_graphtec_with_the_milliseconds_beside_its_clock():
    clock = [f"2024/05/07 10:00:{int(second):02}" for second in TIME]
    header = '"Number","Date&Time","ms","CH1","CH2","Alarm1-10"\n"NO.","Time","ms","kN","mm","A1234567890"\n'
    body = rows(range(POINTS), clock, TIME % 1 * 1000, LOAD / 1000, DISP, "LLLLLLLLLL", spelling="{:+.10g}")
    assert check(read(header + body)).time.tolist() == TIME.tolist()


def test_mti_with_a_row_of_settings_wider_than_its_names():
    above = "6/11/2018 11:47:32 AM   Width, Thick, Diam. Units Code\n1.0000, 1.0000, 1.0000, 0,\n2500.5,\n"
    body = rows(LOAD, DISP, LOAD, TIME, separator=", ", end=",\n")
    check(read(above + "Load, Disp, Stress, Time\n" + body, **UNITS))


def test_a_chinese_machine_calls_its_extensometer_deformation():
    text = "力(kN)\t变形(mm)\t位移(mm)\n" + rows(LOAD / 1000, DISP / 2, DISP, separator="\t")
    assert check(read(text.encode("gbk")), warns="frame's give").flags == ("transducer_passed_over",)
