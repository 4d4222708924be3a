import math
from dataclasses import replace

import numpy as np
import pytest

from jointlab.errors import InputError
from jointlab.models.design.joint import Joint
from jointlab.simulation.models import hill, pin_plate
from jointlab.simulation.plate.geometry import BoltedPlate
from jointlab.simulation.plate.inputs import read_plate
from jointlab.simulation.plate.material import HillPlasticity, PlasticState
from jointlab.simulation.plate.solver import PinnedPlate
from tests.simulation import closed_forms, tajeuna
from tests.simulation.closed_forms import ORTHOTROPIC
from tests.simulation.joints import NARROW


def inputs(**changes):
    return read_plate(Joint(NARROW | changes))


@pytest.mark.parametrize(
    ("check", "printed", "within"),
    [
        (closed_forms.open_hole, 3.741, 0.005),
        (closed_forms.net_section, 11.70, 0.02),
        (closed_forms.bearing, 18.43, 0.05),
    ],
)
def test_closed_forms(check, printed, within):
    exact, computed = check(1)
    assert exact == pytest.approx(printed, rel=1e-3)
    assert computed == pytest.approx(exact, rel=within)


@pytest.mark.parametrize(
    ("rows", "columns", "end", "spacing"), [(1, 1, 7.6, 0), (3, 3, 20, 40), (2, 4, 60, 16), (1, 2, 21.4501, 42.9)]
)
def test_the_mesh_fills_the_plate_and_is_joined(rows, columns, end, spacing):
    plate = BoltedPlate(12.7, 14.3, 5, end, 25, rows, columns, spacing, spacing)
    solver = PinnedPlate(plate, HillPlasticity(ORTHOTROPIC, None))
    area = plate.width * plate.length - rows * columns * math.pi * plate.radius**2
    assert 2 * solver.basis.dx.sum() == pytest.approx(area, rel=1e-6)
    # Euler's formula for a sheet with holes. Those on the axis are only notches.
    mesh = solver.basis.mesh
    assert mesh.t.max() + 1 - mesh.facets.shape[1] + mesh.t.shape[1] == 1 - rows * (columns // 2)


def test_the_section_before_the_bolts_carries_their_load():
    plate = BoltedPlate(12.7, 14.3, 5, 30, 20, 2, 3, 40, 40)
    solver = PinnedPlate(plate, HillPlasticity(ORTHOTROPIC, None))
    states = solver.states(0.4)
    next(states)
    state = next(states)
    line = np.column_stack([np.full(50, plate.row_x[0] / 2), (np.arange(50) + 0.5) / 100 * plate.width])
    stress = (solver.probes(line) @ solver.at_nodes(state.stress))[:, 0].mean()
    assert stress * plate.width * plate.thickness == pytest.approx(state.load, rel=2e-3)


def test_hill_plasticity_is_bilinear_along_the_fibres_and_its_tangent_is_the_derivative():
    law, unstrained = HillPlasticity(ORTHOTROPIC, 0.2), PlasticState(np.zeros((1, 3)), np.zeros(1))
    plastic = (500 - 340) / (0.2 * 18_600)
    strain = np.array([[500 / 18_600 + plastic, -0.33 * 500 / 18_600 - plastic / 2, 0]])
    assert law.respond(strain, unstrained)[0][0] == pytest.approx([500, 0, 0], abs=1e-5)
    strain[0, 2] = 0.03
    stress, tangent, _ = law.respond(strain, unstrained)
    differences = [(law.respond(strain + 1e-7 * unit, unstrained)[0] - stress)[0] / 1e-7 for unit in np.eye(3)]
    assert tangent[0] == pytest.approx(np.array(differences), abs=0.5)


@pytest.mark.parametrize(("changes", "mode"), [({}, "net-section"), ({"e_over_d": 1.5, "s_over_d": 2}, "cleavage")])
def test_halving_the_elements_moves_the_load_by_under_two_percent(changes, mode):
    coarse, fine = (pin_plate.solve(replace(inputs(**changes), refinement=refinement), 2.0) for refinement in (1, 2))
    assert (fine.load, fine.mode, coarse.mode) == (pytest.approx(coarse.load, rel=0.02), mode, mode)


def test_a_wide_long_plate_stops_at_its_bearing_limit():
    solved = pin_plate.solve(
        inputs(e_over_d=10, s_over_d=8, main_transverse_strength=340, main_shear_strength=200), 4.0
    )
    assert (solved.load, solved.mode) == (pytest.approx(1.2 * 1.5 * 340 * 12.7 * 6.35), "bearing")


def test_no_constant_lets_the_net_section_carry_more_than_the_coupon():
    solved = pin_plate.solve(inputs(s_over_d=0.75, hole_diameter=14), 8.0)
    assert (solved.load, solved.mode) == (pytest.approx(340 * (19.05 - 14) * 6.35), "net-section")


def test_calibration_is_the_inverse_of_solving():
    constant = pin_plate.constant_for(inputs(), 12_000)
    assert pin_plate.solve(inputs(), constant).load == pytest.approx(12_000)
    assert pin_plate.failure_loads(inputs(), [constant, constant + 1])[0] == pytest.approx(12_000)
    with pytest.raises(InputError, match="no constant"):
        pin_plate.constant_for(inputs(), 12)


def test_table_5_of_tajeuna(shared_data):
    """The quicker joints, and the side-by-side pair that is furthest off. The benchmark has all 14."""
    tests = {test["specimen"]: test for test in tajeuna.table_5(shared_data / "gfrp-tajeuna")}
    for calibration, predicted in {"S27E33": ["S07E10", "S10E20"], "S27E33P43": ["S33E20G43"]}.items():
        constant = pin_plate.constant_for(read_plate(Joint(tests[calibration])), tests[calibration]["peak_load"])
        for test in map(tests.get, predicted):
            solved = pin_plate.solve(read_plate(Joint(test)), constant)
            assert solved.load == pytest.approx(test["peak_load"], rel=0.13) and tajeuna.agrees(solved.mode, test)


def test_the_papers_model_stays_under_the_bearing_bound_and_far_under_its_test():
    assert 18_430 / 2 < hill.solve(inputs(s_over_d=2)).load < 18_430 < 41_300 / 2


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"e_over_d": 0.57}, "end_distance"),
        ({"s_over_d": 0.5}, "side_distance"),
        ({"rows": 2, "pitch": 14}, "pitch"),
        ({"columns": 2, "gauge": 14}, "gauge"),
        ({"rows": 11, "columns": 10, "pitch": 50, "gauge": 50}, "110 bolts"),
        ({"hole_diameter": 12}, "hole_diameter"),
        ({"width": 80}, "width"),
        ({"stagger": 20}, "stagger"),
        ({"load_angle": 90}, "load_angle"),
        ({"main_poisson_ratio": 2.2}, "main_poisson_ratio"),
        ({"main_transverse_strength": 700}, "main_transverse_strength"),
        ({"main_shear_modulus": 4.8}, "main_shear_modulus"),
        ({"main_modulus": None, "rows": 2}, "needs pitch, main_modulus"),
    ],
)
def test_an_impossible_joint_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        inputs(**changes)
