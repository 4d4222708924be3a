import io
import json
from dataclasses import dataclass, replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from distributed import LocalCluster

from jointlab import InputError, Lab, NotFoundError, UsageError
from jointlab.fields import Field
from jointlab.observer import SilentObserver
from jointlab.simulation.base import MaterialConstant, SimulationModel, Solution
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.simulation.plate import solver
from jointlab.units import Dimension
from tests.campaign import rows, write_log
from tests.simulation.joints import ingest


@dataclass(frozen=True)
class Strip:
    end: float
    strength: float


@pytest.fixture
def solves(monkeypatch):
    """Adds the model "strip", which fails at constant × end distance × strength, and lists its solves."""
    made = []

    def read(joint):
        inputs = Strip(round(joint.need("end_distance"), 9), joint.need("main_tensile_strength"))
        joint.complete()
        return inputs

    def solve(strip, constant):
        made.append(strip)
        load = constant * strip.end * strip.strength
        return Solution(load, "shear", (np.linspace(0, 2, 41), load * (1 - np.abs(np.linspace(-1, 1, 41)))))

    def for_load(strip, load):
        made.append(strip)
        return load / strip.end / strip.strength

    def loads(strip, constants):
        return [constant * strip.end * strip.strength for constant in constants]

    constant = MaterialConstant(1.0, lambda one: one.strength, lambda one: {"end": one.end}, for_load, loads)
    model = SimulationModel("strip", "", 1, "frp", False, read, solve, 0, constant)
    monkeypatch.setitem(SIMULATION_MODELS, "strip", model)
    return made


def by_name(frame):
    return frame.set_index("specimen").to_dict("index")


def test_calibrate_simulate_and_store(lab, tmp_path):
    ingest(lab, tmp_path, A={"peak_load": 12_000}, B={"main_thickness": 12.7})
    found = by_name(lab.simulate(calibrate="specimen=A", workers=1))
    a, b = found["A"], found["B"]
    assert (a["model"], a["used_for_calibration"], a["flags"]) == ("pin-plate", True, [])
    assert a["simulated_over_tested"] == pytest.approx(1, rel=1e-5)
    # In plane stress the load goes with the thickness.
    assert (b["simulated_load_N"], b["flags"]) == (pytest.approx(24_000, rel=1e-5), ["extrapolated"])
    stored = rows(lab, "kind=simulated")["B_pin-plate"]
    assert (stored["campaign"], stored["failure_mode"]) == ("gfrp-simulated", "net-section")
    assert (stored["peak_load_N"], stored["needs_review"]) == (b["simulated_load_N"], False)
    assert "extrapolated" in stored["flags"] and stored["simulation_constant"] == b["constant"]
    assert (
        np.loadtxt(io.BytesIO(lab.original("B_pin-plate").data), delimiter=",", skiprows=1)[:, 1].max()
        == b["simulated_load_N"]
    )
    assert lab.verify().empty

    (path := tmp_path / "a.vtu").write_bytes(lab.simulation_vtu("A_pin-plate"))
    mesh = meshio.read(path)
    x, y, _ = mesh.points.T
    assert (np.ptp(x), np.ptp(y)) == pytest.approx((127 + 38.1, 25.4))
    assert mesh.point_data["longitudinal_stress_MPa"][x < 50] == pytest.approx(12_000 / 25.4 / 6.35, rel=0.01)
    corners = mesh.points[mesh.cells_dict["quad9"][:, :4]]
    assert (np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, 2] > 0).all()


def test_running_again_redoes_only_what_changed(lab, tmp_path, solves, monkeypatch):
    ingest(lab, tmp_path, A={"peak_load": 12_000}, twin={}, B={"e_over_d": 2})

    def solved(**options):
        solves.clear()
        lab.simulate(model="strip", **{"calibrate": "specimen=A"} | options)
        assert len(rows(lab, "kind=simulated")) == 3
        return len(solves)

    assert solved() == 3
    before = rows(lab)
    assert solved() == 0 and rows(lab) == before
    lab.edit("B", {"e_over_d": 4})
    assert solved() == 1 and rows(lab)["B_strip"]["peak_load_N"] == pytest.approx(16_000, rel=1e-5)
    lab.remove("A_strip")
    assert solved() == 0
    assert solved(calibrate=()) == 2 and "uncalibrated" in rows(lab)["A_strip"]["flags"]
    assert solved() == 0 and "uncalibrated" not in rows(lab)["A_strip"]["flags"]
    monkeypatch.setitem(SIMULATION_MODELS, "strip", replace(SIMULATION_MODELS["strip"], version=2))
    assert solved() == 3


def test_results_stay_out_of_the_tests_and_of_later_runs(sqlite_lab, tmp_path, solves):
    ingest(sqlite_lab, tmp_path, A={"peak_load": 12_000})
    sqlite_lab.simulate(model="strip")
    summary = sqlite_lab.summary(by="diameter").iloc[0]
    assert (summary.n, summary.peak_load_N_mean) == (1, 12_000)
    again = sqlite_lab.simulate(model="strip", calibrate="diameter=12.7")
    assert list(again.specimen) == ["A"] and again.simulated_over_tested[0] == pytest.approx(1, rel=1e-5)
    with pytest.raises(NotFoundError, match="kind=simulated"):
        sqlite_lab.simulate("specimen=A_strip")
    assert list(sqlite_lab.simulate("kind=simulated", model="strip").specimen) == ["A_strip"]


def test_each_material_has_its_constant_and_its_leave_one_out_error(sqlite_lab, tmp_path, solves, heard):
    def test(constant, end, strength=300):
        return {
            "peak_load": constant * end * strength,
            "end_distance": end,
            "e_over_d": None,
            "main_tensile_strength": strength,
        }

    joints = {"A": test(1, 20), "B": test(4, 40), "wild": test(9, 40), "C1": test(2, 30, 200), "C2": test(3, 30, 200)}
    ingest(
        sqlite_lab, tmp_path, **joints, within=test(1, 30) | {"peak_load": None}, other={"main_tensile_strength": 99}
    )
    sqlite_lab.override("wild", exclude=True, reason="slipped")
    found = by_name(sqlite_lab.simulate(model="strip", calibrate="campaign=gfrp"))
    assert [found[name]["constant"] for name in ("A", "C1", "other")] == [2, 2.5, 1]
    assert found["A"]["leave_one_out_error_pct"] == pytest.approx((300 + 75) / 2)
    assert found["C1"]["leave_one_out_error_pct"] == pytest.approx((50 + 100 / 3) / 2)
    assert (found["within"]["flags"], found["other"]["flags"]) == ([], ["uncalibrated"])
    assert not found["wild"]["used_for_calibration"] and heard.about("wild: It is excluded")


def test_a_log_that_waits_for_its_fit_calibrates_too(sqlite_lab, tmp_path, solves):
    fields = {"diameter": 12, "end_distance": 40, "main_tensile_strength": 300}
    sqlite_lab.ingest(write_log(tmp_path / "logs" / "A.csv"), fields=fields)
    load = sqlite_lab.simulate(model="strip", calibrate="specimen=A").simulated_load_N[0]
    assert load == pytest.approx(rows(sqlite_lab)["A"]["peak_load_N"], rel=1e-5)
    legend = sqlite_lab.plot_simulation("A_strip", figure="curve").legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["Tests", "A_strip"]


def test_a_sweep_gives_each_joint_once_and_feeds_the_analyses(sqlite_lab, tmp_path, solves, heard):
    ingest(sqlite_lab, tmp_path, A={"peak_load": 38.1 * 340}, twin={})
    found = sqlite_lab.simulate(
        model="strip", calibrate="specimen=A", sweep={"e_over_d": [0.4, 1.5, 3, 15]}, units="kN"
    )
    assert list(found.simulated_load_kN[1:]) == pytest.approx([12.7 * 0.34 * ratio for ratio in (1.5, 3, 15)])
    assert list(found.simulated_over_tested.notna()) == list(found.used_for_calibration) == [False, False, True, False]
    assert "end_distance" in found.problem[0] and len(heard.about("A e_over_d=0.4", "end_distance")) == 1
    assert sqlite_lab.regress("peak_load", "kind=simulated", on="e_over_d").coefficient.iloc[-1] == pytest.approx(
        12.7 * 340
    )
    assert sqlite_lab.plot_comparison("kind=simulated", figure="map").axes


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"model": "hil"}, "pin-plate"),
        ({"sweep": "e_over_d"}, "numeric field and its values"),
        ({"sweep": "notes=1,2"}, "numeric field"),
        ({"sweep": "e_over_d=1,-2"}, "above 0"),
        ({"sweep": "end_distance=2d,40mm"}, "mixes"),
        ({"sweep": ["e_over_d=2", "end_distance=40"]}, "twice"),
        ({"sweep": "p_over_d=3,4"}, "changes nothing"),
        ({"sweep": {"e_over_d": range(1, 200), "s_over_d": range(1, 200)}}, "39,601"),
        ({"calibrate": "specimen=B"}, "No calibration test matches"),
        ({"calibrate": "specimen=A"}, "no peak_load"),
    ],
)
def test_a_wrong_request_is_refused(sqlite_lab, tmp_path, options, said):
    ingest(sqlite_lab, tmp_path, A={})
    with pytest.raises((UsageError, NotFoundError, InputError), match=said):
        sqlite_lab.simulate(**options)
    assert not rows(sqlite_lab, "kind=simulated")


def test_what_cannot_be_solved_is_reported_and_not_stored(sqlite_lab, tmp_path, heard, monkeypatch):
    ingest(sqlite_lab, tmp_path, A={}, bare={"main_shear_modulus": None}, timber={"main_material": "spruce"})
    monkeypatch.setattr(solver, "MAX_ITERATIONS", 1)
    problems = list(sqlite_lab.simulate(workers=1).problem)
    assert all(map(str.__contains__, problems, ["did not converge", "needs main_shear_modulus", "--model"]))
    assert all(map(heard.about, problems)) and not rows(sqlite_lab, "kind=simulated")


def test_a_result_from_a_deposit_is_made_again_and_anothers_specimen_is_left_alone(sqlite_lab, tmp_path, solves):
    ingest(sqlite_lab, tmp_path, A={}, B={})
    ingest(sqlite_lab, tmp_path, "gfrp-simulated", B_strip={"peak_load": 7})
    sqlite_lab.simulate("specimen=A", model="strip")
    sqlite_lab.export(tmp_path / "deposit.zip")
    with Lab(tmp_path / "other.db", observer=SilentObserver()) as other:
        other.ingest(tmp_path / "deposit.zip")
        other.fit()
        assert "uncalibrated" in rows(other)["A_strip"]["flags"]
        other.simulate("campaign=gfrp", model="strip")
        assert set(rows(other, "kind=simulated")) == {"A_strip", "B_strip~2"}
        assert rows(other)["B_strip"]["peak_load_N"] == 7


def test_a_stopped_sweep_keeps_what_is_finished(sqlite_lab, tmp_path, solves):
    class Stopper(SilentObserver):
        def progress(self, step, done, total):
            if (step, done) == ("Simulating", 2):
                raise KeyboardInterrupt

    ingest(sqlite_lab, tmp_path, A={})
    with Lab(sqlite_lab.location, observer=Stopper()) as lab, pytest.raises(KeyboardInterrupt):
        lab.simulate(model="strip", sweep="e_over_d=1,2,3,4,5")
    assert len(rows(sqlite_lab, "kind=simulated")) == 2
    sqlite_lab.simulate(model="strip", sweep="e_over_d=1,2,3,4,5")
    assert len(solves) == len(rows(sqlite_lab, "kind=simulated", "peak_load=*")) == 5


def test_workers_and_dask_give_the_same_loads(tmp_path):
    def loads(name, **how):
        with Lab(tmp_path / f"{name}.db", observer=SilentObserver()) as lab:
            ingest(lab, tmp_path, A={})
            return list(lab.simulate(sweep="s_over_d=0.7,0.8", **how).simulated_load_N)

    with LocalCluster(
        n_workers=1, processes=False, host="127.0.0.1", dashboard_address=None, protocol="tcp"
    ) as cluster:
        on_dask = loads("dask", scheduler=cluster.scheduler_address)
    assert loads("here", workers=1) == pytest.approx(on_dask) == loads("workers", workers=2)


def test_a_model_may_give_stress_paths_and_results_of_its_own(sqlite_lab, tmp_path, solves, monkeypatch):
    distance = np.linspace(0, 20, 5)
    paths = {"open": (distance, 300 - 10 * distance), "bolted": (distance, 200 - 5 * distance)}
    solution = Solution(values={"slip_load_N": 9000.0}, stress_paths=paths, files={"deck.inp": b"*STEP"})
    own = {"constant": None, "solve": lambda _: solution, "results": (Field("slip_load", "", Dimension.FORCE),)}
    monkeypatch.setitem(SIMULATION_MODELS, "strip", replace(SIMULATION_MODELS["strip"], **own))
    ingest(sqlite_lab, tmp_path, A={})
    for _ in range(2):
        assert sqlite_lab.simulate(model="strip", units="kN").slip_load_kN[0] == 9
    assert set(sqlite_lab.stress_paths().specimen) == {"A_strip_open", "A_strip_bolted"}


def test_the_command(cli):
    with Lab() as lab:
        ingest(lab, Path(), A={"peak_load": 12_000}, bare={"main_modulus": None})
    ran = cli("simulate --calibrate specimen=A --workers 1 --format json --vtu a.vtu --plot a.svg --grey", code=1)
    assert json.loads(ran.stdout)[0]["simulated_load_N"] == pytest.approx(12_000, rel=1e-5)
    promised = (
        "campaign specimen model simulated_load_N simulated_mode tested_load_N tested_mode simulated_over_tested "
        "used_for_calibration constant leave_one_out_error_pct simulated_specimen simulated_id problem flags"
    )
    assert set(promised.split()) <= set(json.loads(ran.stdout)[0])
    assert "gfrp/bare: The model needs main_modulus" in ran.stderr
    assert "12000 N, net-section" in Path("a.svg").read_text() and Path("a.vtu").exists()
    ran = cli("simulate specimen=A --calibrate specimen=A --vtu folder --plot a.svg --figure curve")
    assert "1 up to date" in ran.stderr and len(list(Path("folder").glob("A_pin-plate*.vtu"))) == 1
