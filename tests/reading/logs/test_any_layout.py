"""A generated curve, written in random combinations of layouts, is read back; mangled, it raises only our error."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from jointlab.errors import InputError
from tests.reading.logs.helpers import read, read_all

LANGUAGES = [
    (("Time", "Displacement", "Load"), "ascii"),
    (("Zeit", "Traversenweg", "Prüfkraft"), "cp1252"),
    (("Temps", "Déplacement", "Force"), "cp1252"),
    (("Tiempo", "Desplazamiento", "Carga"), "cp1252"),
    (("Tempo", "Spostamento", "Forza"), "cp1252"),
    (("Tempo", "Deslocamento", "Força"), "cp1252"),
    (("Czas", "Przemieszczenie", "Obciążenie"), "cp1250"),
    (("時間", "変位", "荷重"), "cp932"),
    (("시간", "변위", "하중"), "cp949"),
    (("时间", "位移", "载荷"), "gbk"),
]
LOAD_UNITS = {"N": 1, "kN": 1000, "lbf": 4.4482216152605, "kgf": 9.80665}
DISP_UNITS = {"mm": 1, "in": 25.4, "cm": 10}
PREAMBLES = [
    [],
    [["Joint tests, series 2"], []],
    [["Specimen", "B-07"], ["Maximum Load", "4000", "N"], ["Speed", "2", "mm/min"]],
    [["Results"], ["No", "Maximum Force", "Extension at Break"], ["", "N", "mm"], ["1", "4000", "12"], []],
]


def choose(draw, *choices):
    return draw(st.sampled_from(choices))


@st.composite
def logs(draw):
    """A log's bytes, with the displacement in mm and the load in N that it holds."""
    names, code_page = choose(draw, *LANGUAGES)
    units = ("s", choose(draw, *DISP_UNITS), choose(draw, *LOAD_UNITS))
    count, sign = draw(st.integers(5, 60)), choose(draw, 1, -1)
    travel = np.linspace(0, 12, count)
    columns = np.round(
        [travel * 5, sign * travel / DISP_UNITS[units[1]], sign * 9000 * np.tanh(travel / 4) / LOAD_UNITS[units[2]]], 4
    )
    separator, decimal, quote = choose(draw, *",;\t| "), choose(draw, *".,"), choose(draw, "", '"')
    thousands = choose(draw, "", "." if decimal == "," else ",", "'", " ")
    spelling = choose(draw, "{:,.4f}", "{:.9e}", "{:.9E}")

    def line(cells):
        quoted = (
            f'"{cell}"' if quote or separator in cell or (separator == " " and not cell) else cell for cell in cells
        )
        return separator.join(quoted) + trailing

    def number(value):
        return spelling.format(value).translate({ord(","): thousands, ord("."): decimal})

    order = draw(st.permutations(choose(draw, [0, 1, 2], [1, 2])))
    case, trailing = choose(draw, str, str.upper, str.lower), choose(draw, "", separator)
    named, unit_style = (
        [case(names[at]) for at in order],
        choose(draw, "{} ({})", "{}[{}]", "{}_{}", "{} {}", "{}", "({})"),
    )
    if unit_style.count("{}") == 2:
        header = [[unit_style.format(name, units[at]) for name, at in zip(named, order, strict=True)]]
    else:
        header = [named, [unit_style.format(units[at]) for at in order]]
    body = [[number(columns[at][row]) for at in order] for row in range(count)]
    seam = draw(st.integers(2, count - 2))
    body[seam:seam] = choose(draw, [], [[]], [[""] * len(order)], [[], *header])
    rows = [
        *choose(draw, *PREAMBLES),
        *header,
        *choose(draw, [], [[]]),
        *body,
        *choose(draw, [], [[], ["End of data"]]),
    ]
    end = choose(draw, "\n", "\r\n", "\r")
    text = end.join(map(line, rows)) + choose(draw, end, "")
    encoding = choose(draw, code_page, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
    return text.encode(encoding), columns[1] * DISP_UNITS[units[1]], columns[2] * LOAD_UNITS[units[2]]


@settings(max_examples=400)
@given(logs())
def test_a_known_curve_comes_back(log):
    data, disp, load = log
    curve = read(data)
    np.testing.assert_allclose(curve.disp, disp, rtol=1e-9)
    np.testing.assert_allclose(curve.load, load, rtol=1e-9)
    assert curve.warnings == ()


@settings(max_examples=150)
@given(logs(), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=8))
def test_a_mangled_log_gives_finite_points_or_our_error(log, where, length, junk):
    at = int(where * len(log[0]))
    with suppress(InputError):
        for curve in read_all(log[0][:at] + junk + log[0][at + length :]):
            assert np.isfinite([curve.disp, curve.load]).all()
