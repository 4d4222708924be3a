import pytest

from jointlab.errors import InputError
from jointlab.reading.sheets import check_fields


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"diameter": -12.0}, "diameter cannot be -12 mm"),
        ({"diameter": 0.0}, "diameter cannot be 0 mm"),
        ({"diameter": float("nan")}, "diameter cannot be nan"),
        ({"shear_planes": 0}, "shear_planes cannot be 0"),
        ({"diameter": 12.7, "hole_diameter": 12.0}, "smaller than its bolt"),
        ({"diameter": 12.7, "hole_diameter": 12.0, "fastener": "A325 bolt"}, "smaller than its A325 bolt"),
        ({"diameter": 16.0, "end_distance": 7.0}, "write 7d"),
        ({"hole_diameter": 14.0, "width": 4.0}, "no material"),
    ],
)
def test_the_impossible_is_refused(fields, message):
    with pytest.raises(InputError, match=f"^B-1: .*{message}"):
        check_fields(fields, "B-1")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"diameter": 0.5}, "diameter is 0.5 mm"),
        ({"main_density": 0.45}, "main_density is 0.45"),
        ({"moisture_content": 0.12}, "moisture_content is 0.12"),
        ({"diameter": 12.0, "hole_diameter": 40.0}, "far wider"),
        ({"diameter": 12.0, "end_distance": 84.0, "e_over_d": 4.0}, "e_over_d is 4"),
        ({"diameter": 12.0, "pitch": 5.0}, "less than the diameter"),
        ({"side_distance": 60.0, "width": 100.0}, "half the width"),
        ({"fasteners": 6, "rows": 2, "columns": 2}, "do not fit"),
    ],
)
def test_the_implausible_is_warned_of(fields, message):
    (sentence,) = check_fields(fields, "B-1")
    assert sentence.startswith("B-1: ")
    assert message in sentence


@pytest.mark.parametrize(
    "fields",
    [
        {"diameter": None, "notes": "x", "run_out": False},
        {"diameter": 19.05, "hole_diameter": 19.0},
        {"diameter": 8.0, "hole_diameter": 5.0, "fastener": "Self-tapping screws"},
        {"diameter": 12.0, "hole_diameter": 11.8, "fastener": "dowel"},
        {"rows": 1, "pitch": 0.0, "pretension": 0.0, "load_angle": 0.0},
        {"fasteners": 5, "rows": 3, "columns": 2},
    ],
)
def test_the_ordinary_passes(fields):
    assert check_fields(fields, "B-1") == []
