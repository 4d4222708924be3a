import csv
import math
from itertools import pairwise

import numpy as np
import pytest

from jointlab.reduction import Recipe, reduce_curve
from jointlab.reduction.cyclic import CYCLIC_RESULTS, find_cycles


def path(*targets, step=0.02):
    legs = [np.linspace(a, b, round(abs(b - a) / step) + 1)[1:] for a, b in pairwise((0, *targets))]
    return np.concatenate([[0.0], *legs])


def elastic_plastic(disp, stiffness=1000.0, strength=1000.0):
    load = [0.0]
    for move in np.diff(disp):
        load.append(min(max(load[-1] + stiffness * move, -strength), strength))
    return np.array(load)


def reversed_path(*amplitudes, **options):
    return path(*(sign * amplitude for amplitude in amplitudes for sign in (1, -1)), 0, **options)


def noisy(disp, load, seed=0):
    random = np.random.default_rng(seed)
    return disp + random.normal(0, 0.005, len(disp)), load + random.normal(0, 5, len(disp))


@pytest.mark.parametrize("first", [1, -1])
@pytest.mark.parametrize("step", [0.02, 1.0])
def test_elastic_plastic_loops_have_the_textbook_energy_and_damping(first, step):
    disp = first * reversed_path(4, 4, 4, 8, 8, 8, step=step)
    record = find_cycles(disp + 50, elastic_plastic(disp))
    assert [cycle.repeat for cycle in record.cycles] == [1, 2, 3, 1, 2, 3]
    for cycle, ductility in ((record.cycles[2], 4), (record.cycles[5], 8)):
        assert (cycle.positive_amplitude, cycle.negative_amplitude) == pytest.approx((ductility, -ductility))
        assert cycle.energy == pytest.approx(4 * 1000 * (ductility - 1))
        assert cycle.as_dict()["damping_pct"] == pytest.approx(100 * 2 / math.pi * (1 - 1 / ductility))
    assert set(record.values) == {result.column for result in CYCLIC_RESULTS}
    assert record.values["dissipated_energy_N_mm"] == pytest.approx(np.trapezoid(elastic_plastic(disp), disp))
    assert record.flags == ()


def test_strength_loss_counts_from_the_first_cycle_at_an_amplitude():
    one = reversed_path(5)
    record = find_cycles(np.tile(one, 3), np.concatenate([200 * one * share for share in (1, 0.9, 0.85)]))
    assert [cycle.positive_strength_loss for cycle in record.cycles] == [None, pytest.approx(10), pytest.approx(15)]
    assert record.cycles[2].negative_strength_loss == pytest.approx(15)
    assert record.cycles[2].energy == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("noise", [False, True])
def test_the_envelopes_of_pinched_loops_are_their_backbone(noise):
    def backbone(disp):
        return np.sign(disp) * np.interp(np.abs(disp), [0, 1, 3, 8, 14], [0, 1000, 1500, 1700, 900])

    disp = reversed_path(0.5, 1, 1, 2, 2, 1.5, 4, 4, 3, 7, 7, 10, 10, 14)
    reached = np.where(disp > 0, np.maximum.accumulate(disp), np.minimum.accumulate(disp))
    load = backbone(reached) * (disp / np.where(reached, reached, 1)) ** 4
    disp, load = noisy(disp, load) if noise else (disp, load)
    record = find_cycles(disp, load)
    assert len(record.cycles) == 14
    for envelope, sign in ((record.positive, 1), (record.negative, -1)):
        grid = np.linspace(0.1, 13.9, 100)
        found = np.interp(grid, np.maximum.accumulate(sign * envelope.disp), sign * envelope.load)
        assert found == pytest.approx(backbone(grid), abs=60 if noise else 1)
    assert record.positive.load.max() == load.max()
    assert record.negative.load.min() == load.min() == record.values["negative_peak_load_N"]


def test_one_sided_repeated_loading_is_cyclic():
    disp = path(2, 1, 4, 3, 6, 5, 8, 7, 12)
    record = find_cycles(*noisy(disp, elastic_plastic(disp)))
    assert (len(record.cycles), record.negative, record.values["negative_peak_load_N"]) == (4, None, None)
    assert record.positive.disp[-1] == pytest.approx(12, abs=0.05)
    assert record.positive.load[record.positive.disp > 1.1].min() > 900


def test_a_repeat_that_carries_the_peak_is_on_the_envelope():
    one = reversed_path(5)
    record = find_cycles(np.tile(one, 3), np.concatenate([200 * one * share for share in (1, 1.05, 1.1)]))
    assert record.positive.load.max() == pytest.approx(1100)


def test_a_record_of_only_the_reversals():
    disp = np.array([0, 1, -1, 2, -2, 4, -4, 8, -8, 0.0])
    assert find_cycles(disp, np.tanh(disp / 3)).positive.disp.tolist() == [0, 1, 2, 4, 8]


def test_a_thousand_cycles_are_counted():
    phase = np.linspace(0, 2000 * np.pi, 40_001)
    record = find_cycles(np.sin(phase), 500 * np.sin(phase + 0.2))
    assert len(record.cycles) == 1000
    assert record.cycles[500].energy == pytest.approx(math.pi * 500 * math.sin(0.2), rel=0.01)


def test_channels_logged_out_of_step_are_flagged():
    disp = reversed_path(3, 3, 3.5, 3.5, 4, 4, 5)
    assert find_cycles(disp, np.roll(disp, -70) ** 3).flags == ("channels_out_of_step",)
    assert "channels_out_of_step" in reduce_curve(disp, np.roll(disp, -70) ** 3).flags


def _not_cyclic():
    for name, targets in {
        "monotonic": (10,),
        "preload loop": (0.4, 0.1, 10),
        "two loops and a return stroke": (0.4, 0.1, 0.4, 0.1, 10, 9),
        "pushed back to the start": (0.4, 0.1, 10, 0),
        "backward steps": (2, 1.9, 3, 2.9, 4, 3.9, 5, 4.9, 10),
    }.items():
        disp = path(*targets, step=0.005)
        yield pytest.param(disp, elastic_plastic(disp), id=name)
        yield pytest.param(*noisy(disp, elastic_plastic(disp)), id=f"noisy {name}")
    ramp = np.linspace(0, 10, 2000)
    yield pytest.param(ramp + 0.2 * (ramp % 1), 1000 * (ramp % 1), id="saw-teeth that spring back")
    yield pytest.param(*noisy(0 * ramp, 1000 * (ramp % 1)), id="stuck gauge")
    yield pytest.param(*noisy(0 * ramp, 0 * ramp), id="noise")
    yield pytest.param(0 * ramp, 0 * ramp, id="nothing")
    yield pytest.param(ramp[:0], ramp[:0], id="empty")


@pytest.mark.parametrize(("disp", "load"), list(_not_cyclic()))
def test_what_is_not_cyclic(disp, load):
    assert find_cycles(disp, load) is None


def test_real_screw_tests_are_cyclic_exactly_where_their_sheet_says(shared_data):
    folder = shared_data / "screws" / "logs"
    for row in csv.DictReader((folder / "specimens.csv").read_text().splitlines()):
        disp, load = np.loadtxt(folder / f"{row['specimen']}.csv", delimiter=",", skiprows=1, unpack=True)
        sign = np.sign(load[np.abs(load).argmax()])
        record = find_cycles(sign * disp, sign * load)
        assert (record is not None) == (row["loading"] == "cyclic"), row["specimen"]
        if record:
            assert record.positive.load.max() == np.abs(load).max()
            assert record.negative.load.min() == (sign * load).min()
            assert all(cycle.energy > 0 for cycle in record.cycles[:-1]), row["specimen"]


def test_the_envelopes_hug_the_real_clt_record(shared_data):
    load, disp = np.loadtxt(shared_data / "clt-cyclic" / "SPC1.csv", delimiter=",", skiprows=2, unpack=True)
    record = find_cycles(disp, load)
    for envelope, sign in ((record.positive, 1), (record.negative, -1)):
        outline = np.interp(sign * disp, np.maximum.accumulate(sign * envelope.disp), sign * envelope.load)
        # Near zero displacement, the wide late loops pass above any envelope.
        assert (sign * load - outline)[sign * disp > 15].max() < 0.05 * load.max()
        assert (sign * envelope.disp).max() == pytest.approx((sign * disp).max(), rel=0.01)
    assert record.values["dissipated_energy_N_mm"] == pytest.approx(np.trapezoid(load, disp), rel=1e-3)


def kinematic(disp):
    """5 kN/mm up to 10 kN, then 0.2 kN/mm, with the elastic range carried along."""
    return elastic_plastic(disp, 4_800, 9_600) + 200 * disp


def masing(disp):
    """Springs and sliders side by side: a rounded backbone, and loops that have its shape."""
    return sum(elastic_plastic(disp, 500, 500 * slip) for slip in np.linspace(0.5, 8, 10))


def reduced(disp, load, **options):
    return reduce_curve(disp, load, fields={"diameter": 12}, **options)


@pytest.mark.parametrize("first", [1, -1])
@pytest.mark.parametrize("negative", [0.98, 1.02])
@pytest.mark.parametrize("amplitudes", [(1, 6, 12, 20), (4, 4, 8, 8, 20)], ids=["elastic first", "yields at once"])
def test_each_direction_has_its_own_results_whichever_came_first(amplitudes, negative, first):
    disp = first * reversed_path(*amplitudes, step=0.05)
    r = reduced(disp, kinematic(disp) * np.where(kinematic(disp) < 0, negative, 1))
    stronger, weaker = max(negative, 1), min(negative, 1)
    for prefix, share, sign in (("", stronger, 1), ("negative_", weaker, -1), ("average_", (1 + negative) / 2, 1)):
        names = "stiffness_N_per_mm", "yield_load_N", "peak_load_N", "ultimate_disp_mm", "ductility"
        assert [r[prefix + name] for name in names] == pytest.approx(
            [share * 5_000, sign * share * 10_125, sign * share * 13_600, sign * 20, 20 / 2.625], rel=0.005
        )
    assert not r.needs_review


@pytest.mark.parametrize("method", ["astm-d5652", "astm-e2126"])
def test_both_envelopes_of_rounded_loops_give_the_monotonic_joint(method):
    recipe, push, disp = Recipe(method=method), path(30, step=0.1), reversed_path(3, 6, 12, 20, 30, step=0.1)
    r, monotonic = reduced(disp, masing(disp), recipe=recipe), reduced(push, masing(push), recipe=recipe)
    for name in ("stiffness_N_per_mm", "yield_load_N", "ultimate_disp_mm", "ductility"):
        found = [abs(r[prefix + name]) for prefix in ("", "negative_", "average_")]
        assert found == pytest.approx([monotonic[name]] * 3, rel=0.04)


def test_small_reversals_within_a_stroke_are_no_cycles():
    plain = reversed_path(4, 4, 8, 8, 12, 12)
    jerky = path(4, -4, 4, -4, 6.5, 6, 8, -8, 6.5, 6, 8, -8, 9.5, 9, 12, -10, -9.5, -12, 9.5, 9, 12, -12, 0)
    r, without = reduced(jerky, kinematic(jerky)), reduced(plain, kinematic(plain))
    assert [cycle.repeat for cycle in r.cyclic.cycles] == [1, 2] * 3
    for name in ("stiffness_N_per_mm", "yield_load_N", "ductility", "negative_ductility", "dissipated_energy_N_mm"):
        assert r[name] == pytest.approx(without[name], rel=1e-3)
    assert r.first_peak_load_N is None


@pytest.mark.parametrize("repeats", [1, 2, 3])
def test_turning_points_and_zero_crossings_alone_are_a_record(repeats):
    tips = [(0.5, 9e3), (1, 16e3), (2, 26e3), (3, 30e3), (4, 31e3), (6, 28e3), (8, 24e3), (10, 20e3)]
    points = [(0, 0)]
    for disp, load in tips:
        for share in (1, 0.95, 0.92)[:repeats]:
            rest = disp - load / 20e3
            points += [(disp, share * load), (rest, 100), (-disp, -0.97 * share * load), (-rest, -100)]
    r = reduced(*np.array(points).T)
    assert list(zip(r.prepared.disp, r.prepared.load, strict=True)) == [(0, 0), *tips]
    assert (r.cycle_count, r.ultimate_disp_mm) == (8 * repeats, pytest.approx(7.6, abs=0.02)) and not r.needs_review
