"""The splice's inputs, mesh, result reading and checks. None of these runs CalculiX."""

import math
import random

import numpy as np
import pytest

from jointlab import InputError
from jointlab.errors import ConvergenceError
from jointlab.models.design.joint import Joint
from jointlab.simulation.splice import checks
from jointlab.simulation.splice.geometry import Splice
from jointlab.simulation.splice.inputs import read_loaded_splice
from jointlab.simulation.splice.mesh import bolted_mesh
from jointlab.simulation.splice.plan import plan_mesh
from jointlab.simulation.splice.results import SolverOutput
from jointlab.units import INCH
from tests.simulation.chen import KIP, KSI, chen_joint


def read(pattern=3, **changes):
    return read_loaded_splice(Joint(chen_joint(pattern, 0.25, 0.625, 3, 3) | changes))


@pytest.mark.parametrize(("pattern", "bolts", "net_ksi"), [(4, 16, 30.61), (3, 9, 30.19), (5, 5, 28.24)])
def test_the_net_stresses_of_the_thesis_figures_d1_d17_and_d36(pattern, bolts, net_ksi):
    inputs = read(pattern)
    assert len(inputs.splice.centres) == bolts
    assert inputs.load / inputs.splice.net_area / KSI == pytest.approx(net_ksi, abs=0.005)
    assert read(pattern, load_range=None, stress_range=net_ksi * KSI).load == pytest.approx(inputs.load, rel=2e-4)


def test_five_staggered_bolts_are_four_corners_and_a_centre():
    centres = (read(5).splice.centres / INCH).round(9).tolist()
    assert centres[0] == [9, 3] and sorted(centres) == [[3, -3], [3, 3], [6, 0], [9, -3], [9, 3]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load_range": 391 * KIP}, r"slip load of .*390\.6 kip"),
        ({"load_range": 200 * KIP, "stress_ratio": 0.5}, r"400\.0 kip\) is not below the slip load"),
        ({"load_range": None, "pretension": None}, "load_range or stress_range, pretension"),
        ({"friction_coefficient": None}, "friction_coefficient"),
        ({"diameter": None, "hole_diameter": None}, "needs diameter"),
        ({"pretension": 0}, "pretension is 0"),
        ({"shear_planes": 1}, "shear_planes"),
        ({"hole_diameter": 15.875}, "clearance"),
        ({"hole_diameter": 30}, "hole_diameter"),
        ({"end_distance": 14}, "end_distance"),
        ({"gauge": 25}, "gauge"),
        ({"pitch": 0}, "pitch"),
        ({"width": 200}, "width"),
        ({"stagger": 80}, "stagger"),
        ({"stagger": 30, "fasteners": 7}, "7 fasteners"),
        ({"stagger": 30, "columns": None}, "needs columns"),
        ({"rows": 20, "fasteners": 60}, "60 bolts"),
        ({"main_poisson_ratio": 0.5}, "main_poisson_ratio"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        read(**changes)


def random_splice(seed):
    draw = random.Random(seed)
    d, rows, columns = draw.uniform(10, 30), draw.randint(1, 3), draw.randint(1, 4)
    end, side, pitch, gauge = (d * draw.uniform(*span) for span in ((1.1, 5), (1.1, 5), (2.2, 7), (2.2, 7)))
    stagger = draw.choice([0, 0.5, draw.uniform(0.01, 0.99)]) * pitch * (columns > 1)
    short = draw.randint(max(rows - 1, 1), rows)
    return Splice(d, d + 2, 12, 8, end, side, 1e5, 0.4, rows, columns, pitch, gauge, stagger, short)


def areas(quads):
    """Exact for parabolic sides, each of which adds 4/3 of its triangle."""

    def polygon(points):
        x, y = np.moveaxis(points, -1, 0)
        return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2

    straight = polygon(quads[:, :4])
    return straight + 4 / 3 * (polygon(quads[:, [0, 4, 1, 5, 2, 6, 3, 7]]) - straight)


@pytest.mark.parametrize("seed", range(40))
def test_any_pattern_is_meshed_without_gap_overlap_or_crack(seed):
    splice = random_splice(seed)
    plan, share = plan_mesh(splice, seed % 3), 0.5 if splice.is_symmetric else 1
    holes = share * len(splice.centres) * math.pi * splice.hole_diameter**2 / 4
    assert areas(plan.plate).min() > 0 and sum(hole.share for hole in plan.holes) == share * len(splice.centres)
    outline = np.ptp(plan.plate[..., 0]) * splice.width * share
    assert outline - areas(plan.plate).sum() == pytest.approx(holes, rel=0.01)
    # A side that only one element has lies on the outline or on a hole.
    middles, counts = np.unique(plan.plate[:, 4:].reshape(-1, 2), axis=0, return_counts=True)
    free = middles[counts == 1]
    on_outline = ((free == free.min(axis=0)) | (free == free.max(axis=0))).any(axis=1)
    from_bolt = np.linalg.norm(free[:, None] - splice.centres, axis=2).min(axis=1)
    assert (on_outline | np.isclose(from_bolt, splice.hole_diameter / 2)).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_paths_run_from_the_hole_to_the_edge_and_the_holes_face_each_other(seed):
    mesh = bolted_mesh(splice := random_splice(seed))
    x, y = splice.centres[0]
    for name, z in (("mid", 0), ("surface", 6)):
        ends = [[x, y + splice.hole_diameter / 2, z], [x, splice.width / 2, z]]
        assert mesh.points[mesh.paths[name][[0, -1]]] == pytest.approx(np.array(ends))
    main, cover = mesh.node_sets["HOLES"], mesh.node_sets["COVERHOLES"]
    assert (mesh.points[main] == mesh.points[cover]).all() and not set(main) & set(cover)


def test_the_last_field_is_read_where_minus_signs_touch():
    def block(value):
        return f"\n -4  DISP        4    1\n -5  D1\n -1         1{value}-2.50000E-01 0.00000E+00\n -3"

    output = SolverOutput(block(" 9.00000E+00") + block("-1.00000E+02"), "")
    assert output.nodal("DISP", 1).tolist() == [[-100, -0.25, 0]]
    for lacking in (lambda: output.nodal("DISP", 2), lambda: output.nodal("STRESS", 1), lambda: output.reactions):
        with pytest.raises(ConvergenceError):
            lacking()


def printed(*increments):
    """Each is the time, the reaction, the friction and the clamping force."""
    lines = (
        f" total force (fx,fy,fz) for set HELD and time  {time:E}\n\n  {-reaction:E} 0 0\n\n"
        f"   total surface force (fx,fy,fz) and moment\n\n  {friction:E} 0 {clamp:E} 0 0 0\n"
        for time, reaction, friction, clamp in increments
    )
    return SolverOutput("", "".join(lines))


def test_a_solve_that_is_out_of_balance_or_has_slid_is_not_believed():
    mesh = bolted_mesh(splice := read(1).splice)
    clamp = splice.pretension / 2
    sound = printed((0.25, 0, 0, clamp / 4), (1, 0, 0, clamp), (2, 250, 250, 0.98 * clamp))
    assert checks.clamping_error(splice, mesh, sound) < 1e-6 and checks.reaction_error(mesh, sound, 1000) < 1e-6
    checks.require_coulomb_friction(splice, sound)
    unsound = printed((1, 0, 0, 0.99 * clamp), (2, 252, 0.4 * clamp, clamp))
    slid = np.zeros_like(mesh.points)
    slid[np.unique(mesh.parts["MAIN"]), 0] = 1
    for words, check in {
        "clamping force is": lambda: checks.clamping_error(splice, mesh, unsound),
        "reaction": lambda: checks.reaction_error(mesh, unsound, 1000),
        "friction is": lambda: checks.friction_error(mesh, unsound, 1000),
        "more friction": lambda: checks.require_coulomb_friction(splice, unsound),
        "slid 1 mm": lambda: checks.slide(splice, mesh, slid),
    }.items():
        with pytest.raises(ConvergenceError, match=words):
            check()
