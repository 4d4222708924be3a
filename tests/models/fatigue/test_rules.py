import math
from itertools import pairwise

import numpy as np
import pytest

from jointlab.errors import InputError, UsageError
from jointlab.models.fatigue.categories import AASHTO, EN, best_category, find_category
from jointlab.models.fatigue.sections import net_width, pattern_width
from jointlab.models.fatigue.shift import StressPath, shift
from jointlab.models.steel_bolts import SIZES, bolt_size, hole_type
from tests.analyses.fatigue.cases import KSI


@pytest.mark.parametrize(
    ("d", "e", "s", "stress"), [(5 / 8, 3, 3, 30.61), (1, 3, 3, 34.88), (5 / 8, 2, 3, 31.71), (1, 2, 2, 43.48)]
)
def test_chens_net_section_stresses(d, e, s, stress):
    width = pattern_width(4, e, s)
    assert 25 * width / net_width(width, d + 1 / 16, 4) == pytest.approx(stress, abs=0.005)


@pytest.mark.parametrize("columns", range(1, 7))
@pytest.mark.parametrize("stagger", [0, 20, 55, 70, 200])
def test_the_net_width_is_the_least_of_every_path(columns, stagger):
    def width(holes):
        diagonals = [b - a for a, b in pairwise(holes) if (b - a) % 2]
        return 500 - 22 * len(holes) + sum(stagger**2 / (4 * 60 * apart) for apart in diagonals)

    paths = ([at for at in range(columns) if chosen >> at & 1] for chosen in range(1, 2**columns))
    assert net_width(500, 22, columns, 60, stagger) == pytest.approx(min(map(width, paths)))


def test_holes_may_not_take_the_whole_width():
    with pytest.raises(InputError, match="leave nothing"):
        net_width(60, 22, 3)


def test_aashto_in_its_own_si_edition():
    constants = [one.constant / 1e11 for one in AASHTO.values()]
    assert constants == pytest.approx([82.0, 39.3, 20.0, 14.4, 14.4, 7.21, 3.61, 1.28], rel=3e-3)
    thresholds = [one.threshold for one in AASHTO.values()]
    assert thresholds == pytest.approx([165, 110, 82.7, 69.0, 82.7, 48.3, 31.0, 17.9], rel=3e-3)
    assert (AASHTO["B"].life(16 * KSI), AASHTO["B"].range_at(1e9)) == (math.inf, pytest.approx(16 * KSI))
    assert AASHTO["B"].life(10 * KSI, spectrum=True) == pytest.approx(1.2e7)


def test_eurocode_limits():
    category = EN["90"]
    assert (category.threshold / 90, category.cut_off / category.threshold) == pytest.approx((0.7368, 0.5493), abs=5e-5)
    assert (category.life(180), category.life(60), category.life(30, spectrum=True)) == (250_000, math.inf, math.inf)
    assert category.life(50, spectrum=True) == pytest.approx(5e6 * (66.31 / 50) ** 5, rel=1e-3)
    assert category.range_at(category.life(50, spectrum=True), spectrum=True) == pytest.approx(50)


@pytest.mark.parametrize(
    ("failures", "name"),
    [
        ([(20, 1.5e6)], "B"),
        ([(20, 1.49e6)], "B'"),
        ([(20, 1e7), (30, 2e5)], "C"),
        # It outlives B's sloping line, but under a threshold nothing may fail.
        ([(9, 1e9)], "D"),
        ([(20, 1e3)], None),
    ],
)
def test_the_best_category_is_that_of_the_worst_failure(failures, name):
    best = best_category(AASHTO.values(), [(stress * KSI, cycles) for stress, cycles in failures])
    assert (best and best.name) == name


def test_an_unknown_category():
    with pytest.raises(UsageError, match="Choose one of A, B"):
        find_category("F")


def path(*ksi):
    return StressPath(np.linspace(0, 15.24, len(ksi)), np.array(ksi) * KSI)


def test_chens_worked_shift():
    found = shift(path(38.2, 20), path(4.4, 14.4), 29.1 * KSI)
    assert (found.distance / 25.4, found.delta / KSI, found.shifted / KSI) == pytest.approx((0.3, 19.7, 48.8))
    assert round(found.cycles) == 89_278
    # The thesis says that the point lies on B, which at this life is 51.2 ksi.
    assert (found.category.name, found.next_category.name) == ("B'", "B")
    assert found.next_category.finite_range(found.cycles) / KSI == pytest.approx(51.2, abs=0.05)


def test_the_shift_at_a_chosen_distance_and_of_nothing():
    assert shift(path(38.2, 20), path(4.4, 14.4), 29.1 * KSI, 0).delta / KSI == pytest.approx(33.8)
    assert shift(path(38.2, 20), path(38.2, 20), 29.1 * KSI).category.name == "D"
    assert shift(path(38.2, 20), path(90, 90), 29.1 * KSI).category is None


@pytest.mark.parametrize(
    ("nominal", "at", "cause"), [(50, None, "never falls"), (29.1, 20, "not to 20 mm"), (6, 1, "finite life only")]
)
def test_a_shift_that_cannot_be_made(nominal, at, cause):
    with pytest.raises(InputError, match=cause):
        shift(path(38.2, 20), path(4.4, 14.4), nominal * KSI, at)


def test_pretensions_are_seven_tenths_of_the_bolts_strength():
    threads = [13, 11, 10, 9, 8, 7, 7, 6, 6]
    pitches = [2, 2.5, 2.5, 3, 3, 3.5, 4]
    for size, per_inch in zip(SIZES, threads, strict=False):
        area = math.pi / 4 * (size.diameter - 0.9743 * 25.4 / per_inch) ** 2
        expected = [0.7 * strength * KSI * area for strength in (120, 150)]
        assert list(size.pretension.values()) == pytest.approx(expected, rel=0.015)
    for size, pitch in zip(SIZES[len(threads) :], pitches, strict=True):
        area = math.pi / 4 * (size.diameter - 0.9382 * pitch) ** 2
        assert list(size.pretension.values()) == pytest.approx([0.7 * 830 * area, 0.7 * 1040 * area], rel=0.01)


def test_holes():
    size = bolt_size(15.875)
    kinds = [hole_type(size, sixteenths / 16 * 25.4) for sixteenths in (11, 11.4, 13, 17)]
    assert kinds == ["standard", "standard", "oversized", "too_large"]
