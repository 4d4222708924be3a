"""Real exports, against the readings that their index gives."""

import csv

import numpy as np
import pytest

from jointlab.errors import InputError
from jointlab.reading import ReadOptions, read_curves

#: For the files that state no units: the options to read them with, and their maxima as the index's notes give them.
WITHOUT_UNITS = {
    "ni_labview/headerless.lvm": ({"load": "3", "disp": "2", "load_unit": "N"}, 5.927222, 33.161248),
    "other/deben-microtest.MTR": ({"load_unit": "N"}, 30.47, 0.621),
    "other/curve-table-no-units.xls": ({"load_unit": "lbf"}, 43349.218, 0.67401999),
    "handmade/twelve-side-by-side-no-units.csv": ({"load_unit": "N"}, 31.39273, 47.41425),
}


def read(path, **options):
    return read_curves(path.read_bytes(), path.name, ReadOptions(**options))


def test_every_export_is_read_as_its_index_says(shared_data):
    with (shared_data / "lab-files/index.csv").open(encoding="utf-8") as index:
        entries = list(csv.DictReader(index))
    assert len(entries) >= 29
    for entry in entries:
        path = shared_data / "lab-files" / entry["file"]
        if entry["file"] in WITHOUT_UNITS:
            with pytest.raises(InputError, match="--load-unit"):
                read(path)
            options, *maxima = WITHOUT_UNITS[entry["file"]]
            curves = read(path, disp_unit="mm", **options)
        else:
            curves, maxima = read(path), [float(entry["max_abs_load_N"]), float(entry["max_abs_disp_mm"])]
            assert (curves[0].load_unit, curves[0].disp_unit) == (entry["load_unit"], entry["disp_unit"]), path
        first = curves[0]
        assert (len(curves), len(first.load)) == (int(entry["n_curves"]), int(entry["n_rows"])), path
        assert (first.load_column, first.disp_column) == (entry["load_column"], entry["disp_column"]), path
        assert [np.abs(first.load).max(), np.abs(first.disp).max()] == pytest.approx(maxima, rel=1e-6), path
        assert not any("Left out" in warning or "cut off" in warning for warning in first.warnings), path


def test_the_joint_tests_agree_with_numpy_and_raise_no_warning(shared_data):
    paths = [path for path in (shared_data / "screws/logs").glob("*.csv") if path.stem != "specimens"]
    assert len(paths) == 115
    for path in paths:
        [curve] = read(path)
        factors = (25.4, 4.4482216152605) if path.stem.startswith("peterman") else 1
        expected = np.loadtxt(path, delimiter=",", skiprows=1) * factors
        np.testing.assert_allclose(np.column_stack([curve.disp, curve.load]), expected, rtol=1e-12)
        assert curve.warnings == (), path


def test_a_misspelt_name_over_a_row_of_units(shared_data):
    path = shared_data / "clt-cyclic/SPC1.csv"
    [curve] = read(path)
    np.testing.assert_allclose(
        np.column_stack([curve.load / 1000, curve.disp]), np.loadtxt(path, delimiter=",", skiprows=2)
    )
    assert curve.warnings == ()


@pytest.mark.parametrize(
    "name",
    [
        "screws/published-peaks.csv",
        "screws/logs/specimens.csv",
        "gfrp-tajeuna/tests.csv",
        "gfrp-tajeuna/finite-element.csv",
    ],
)
def test_tables_of_specimens_are_not_curves(shared_data, name):
    with pytest.raises(InputError, match="--sheet"):
        read(shared_data / name)
