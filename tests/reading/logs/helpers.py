"""A generated curve, and short ways to write it as a log and to check what is read back."""

import io

import numpy as np
import openpyxl
import pytest

from jointlab.errors import InputError
from jointlab.reading import ReadOptions, read_curves

POINTS = 40
TIME = np.arange(POINTS) * 0.5
DISP = np.arange(POINTS) * 0.125
LOAD = np.round(4000 * (1 - np.exp(-DISP / 1.5)), 2)
HEADER = "Displacement (mm),Force (N)\n"


def rows(*columns, separator=",", decimal=".", quote="", end="\n", spelling="{:.10g}"):
    def cell(value):
        return quote + (value if isinstance(value, str) else spelling.format(value).replace(".", decimal)) + quote

    full = [[column] * POINTS if isinstance(column, str) else column for column in columns]
    return "".join(separator.join(map(cell, row)) + end for row in zip(*full, strict=False))


def cells(*columns):
    return np.column_stack(columns).tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in content:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def read_all(log, **options):
    return read_curves(log.encode() if isinstance(log, str) else log, "log.csv", ReadOptions(**options))


def read(log, **options):
    [curve] = read_all(log, **options)
    return curve


def refusal(log, **options):
    with pytest.raises(InputError) as caught:
        read_all(log, **options)
    assert caught.value.place.startswith("log.csv")
    assert caught.value.remedy
    return str(caught.value)


def check(curve, disp=DISP, load=LOAD, warns=None):
    """The curve has these points, and a warning that holds `warns`, or with None, no warning at all."""
    np.testing.assert_allclose(curve.disp, disp, rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(curve.load, load, rtol=1e-8, atol=1e-12)
    if warns is None:
        assert curve.warnings == ()
    else:
        assert warns in " ".join(curve.warnings)
    return curve
