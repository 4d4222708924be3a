import pint
import pytest

from jointlab.errors import InputError, UsageError
from jointlab.units import Dimension, find_unit, shown_unit, unit_factor

#: Spellings, each with pint's name for the same unit.
SPELLINGS = {
    Dimension.FORCE: {
        "KN": "kN",
        "daN": "decanewton",
        "mN": "mN",
        "MN": "MN",
        "lbs": "lbf",
        "kips": "kip",
        "ozf": "ozf",
        "kp": "kgf",
        "gf": "gf",
        "tf": "force_metric_ton",
        "кН": "kN",
    },
    Dimension.LENGTH: {
        "MM": "mm",
        "µm": "um",
        "μm": "um",
        "in.": "inch",
        '"': "inch",
        "mils": "thou",
        "ft": "ft",
        "㎜": "mm",
    },
    Dimension.STRESS: {"N/mm²": "MPa", "N/mm^2": "MPa", "ksi": "ksi", "psi": "psi", "kgf/cm2": "kgf/cm**2"},
    Dimension.TIME: {"Sec": "s", "min": "min", "ms": "ms", "h": "hour"},
}


def test_factors_agree_with_pint():
    registry = pint.UnitRegistry()
    for dimension, spellings in SPELLINGS.items():
        for spelling, name in spellings.items():
            expected = registry.Quantity(1.0, name).to(dimension.unit).magnitude
            assert find_unit(spelling) == (dimension, pytest.approx(expected, rel=1e-12)), spelling


@pytest.mark.parametrize("text", ["mn", "ton", "LVDT", "mm/mm", ""])
def test_what_is_no_sure_unit_is_not_found(text):
    assert find_unit(text) is None


def test_a_rare_unit_is_left_to_pint():
    assert unit_factor("yard", Dimension.LENGTH) == pytest.approx(914.4)


@pytest.mark.parametrize("text", ["kN", "parsnip", "9**9**9"])
def test_a_unit_of_another_dimension_is_refused(text):
    with pytest.raises(InputError, match="not a unit of length"):
        unit_factor(text, Dimension.LENGTH)


def test_shown_units():
    assert shown_unit(Dimension.FORCE, "kN") == ("kN", "_kN", 1000)
    assert shown_unit(Dimension.LENGTH, "kN") == ("mm", "_mm", 1)
    with pytest.raises(UsageError, match="kgf"):
        shown_unit(Dimension.FORCE, "imperial")
