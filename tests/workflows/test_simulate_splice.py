"""Real CalculiX solves of one bolt: each is made once, and they take about 20 s together."""

import json
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import meshio
import pytest
from starlette.testclient import TestClient

from jointlab import Lab, NotFoundError, UsageError, analyses
from jointlab.models.design.joint import Joint
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.simulation.models.splice import MODEL
from jointlab.simulation.splice.calculix import find_ccx, run_ccx
from jointlab.simulation.splice.inputs import read_loaded_splice
from jointlab.web.app import create_app
from jointlab.web.settings import Settings
from tests.campaign import rows
from tests.needs import skip_unless_in_ci
from tests.simulation.chen import KIP, KSI, chen_joint, howland, open_hole_concentration
from tests.simulation.tajeuna import write_sheet
from tests.web.serving import API, finished

ONE_BOLT = chen_joint(1, 0.5, 0.625, 1.25, 0) | {"pretension": 50 * KIP}
SLIPPING = chen_joint(1, 0.5, 0.625, 1, 0) | {"pretension": 19 * KIP}


def ingest(lab, folder, **joints):
    sheet = write_sheet(folder / "splices.csv", [fields | {"specimen": name} for name, fields in joints.items()])
    assert not lab.ingest(sheet=sheet, campaign="splices").refused


@pytest.fixture(scope="module")
def ccx():
    try:
        find_ccx()
    except NotFoundError:
        skip_unless_in_ci("CalculiX is not installed")


@pytest.fixture(scope="module")
def solved(ccx, tmp_path_factory):
    """On the coarsest mesh. The benchmark has the real one."""
    folder = tmp_path_factory.mktemp("splice")
    coarse = replace(MODEL, read=lambda joint: replace(MODEL.read(joint), refinement=0))
    with Lab(folder / "store.db") as lab, patch.dict(SIMULATION_MODELS, splice=coarse):
        ingest(lab, folder, A=ONE_BOLT)
        assert lab.simulate(workers=1).problem.isna().all()
        lab.backup(folder / "solved.db")
        yield folder / "solved.db"


@pytest.fixture
def spliced(solved, sqlite_lab, monkeypatch):
    """A store that holds the solved splice, on a machine that can solve no more."""
    sqlite_lab.restore(solved)
    monkeypatch.setenv("JOINTLAB_CCX", "no-such-ccx")
    return sqlite_lab


@pytest.fixture
def client(spliced, tmp_path):
    app = create_app(spliced, Settings(out=tmp_path / "datasets", jobs_in_process=False))
    with TestClient(app, base_url="http://localhost") as opened:
        yield opened


def test_the_open_hole_has_the_handbooks_stress_concentration(ccx):
    inputs = read_loaded_splice(Joint(chen_joint(1, 0.25, 0.625, 3, 3)))
    assert open_hole_concentration(inputs)[1] == pytest.approx(howland(0.6875, 6), rel=0.05)


def test_a_splice_is_in_balance_and_its_paths_serve_shift(spliced):
    (row,) = spliced.simulate(units="N").to_dict("records")
    assert row["model"] == "splice" and row["slip_load_N"] == pytest.approx(0.35 * 2 * 50 * KIP)
    assert row["net_stress_MPa"] == pytest.approx(25 * KSI * 2.5 / (2.5 - 0.6875), rel=1e-5)
    checked = json.loads(analyses.stored_simulation(spliced.context, "A_splice").files["checks.json"])
    assert max(checked[f"{what}_error"] for what in ("reaction", "friction", "clamping")) < 0.005
    (shift,) = spliced.shift("A_splice_open-mid", "A_splice_bolted-mid", at="1/32in").to_dict("records")
    assert 0 < shift["delta_stress_MPa"] == pytest.approx(row["delta_stress_MPa"])
    assert shift["nominal_MPa"] == pytest.approx(row["net_stress_MPa"])
    assert len(spliced.shift("A_splice_open-surface", "A_splice_bolted-surface")) == 1
    stored = rows(spliced)["A_splice"]
    assert (stored["delta_stress_MPa"], stored["slip_load_N"]) == (row["delta_stress_MPa"], row["slip_load_N"])


def test_another_distance_is_read_without_a_solve(spliced):
    for at in (0, "5mm", "5mm", "1/32in"):
        delta = spliced.shift("A_splice_open-mid", "A_splice_bolted-mid", at=at).delta_stress_MPa[0]
        assert spliced.simulate(at=at).delta_stress_MPa[0] == pytest.approx(delta)
        assert rows(spliced)["A_splice"]["delta_stress_MPa"] == pytest.approx(delta)
    with pytest.raises(ValueError, match=r"ends 23\.02 mm from the hole"):
        spliced.simulate(at="1in")
    with pytest.raises(UsageError, match="--at"):
        spliced.simulate(at="3kN")


def test_the_command_writes_decks_that_run_a_figure_and_a_vtu_file(ccx, solved, cli, tmp_path):
    (tmp_path / "copy.db").write_bytes(solved.read_bytes())
    printed = cli("simulate --units us --decks decks --vtu A.vtu --plot A.svg --db", tmp_path / "copy.db")
    assert "delta_stress" in printed.stdout and "Bolted, surface" in Path("A.svg").read_text("utf-8")
    assert meshio.read("A.vtu").cells[0].type == "hexahedron20"
    _, open_hole = sorted(Path("decks").iterdir())
    assert -4 * run_ccx(open_hole.read_text()).reactions[-1, 0] == pytest.approx(ONE_BOLT["load_range"], rel=1e-5)


def test_the_service_reads_at_a_distance_and_offers_the_decks(client):
    job = finished(client, client.post(f"{API}/simulations", json={"at": "2mm"}))
    (row,) = client.get(f"{API}/simulations/{job['id']}").json()["items"]
    assert row["delta_stress_at_mm"] == 2
    route = f"{API}/specimens/{row['simulated_id']}/simulation/decks"
    page = client.get(f"/simulate?job={job['id']}").text
    assert f"{route}/bolted.inp" in page and "Stress paths" in page and "Curve over" not in page
    assert 'name="at" value="2mm"' in page
    assert "*FRICTION\n0.35," in client.get(f"{route}/bolted.inp").text
    assert client.get(f"{route}/checks.json").status_code == 404


def test_the_reduction_finds_the_simulated_slip(ccx, sqlite_lab, tmp_path):
    ingest(sqlite_lab, tmp_path, A=SLIPPING)
    coulomb = pytest.approx(0.35 * 2 * 19 * KIP, rel=0.04)
    assert sqlite_lab.simulate(model="splice-slip", workers=1).slip_load_N[0] == coulomb
    reduced = rows(sqlite_lab)["A_splice-slip"]
    assert "slip" in reduced["flags"] and reduced["slip_load_N"] == coulomb
    assert reduced["slip_length_mm"] == pytest.approx(25.4 / 32, rel=0.15)


def test_without_the_solver_nothing_is_stored_and_slip_is_refused_first(sqlite_lab, tmp_path, monkeypatch):
    monkeypatch.setenv("JOINTLAB_CCX", "no-such-ccx")
    ingest(sqlite_lab, tmp_path, A=ONE_BOLT, B=SLIPPING, C=chen_joint(5, 0.5, 0.625, 3, 3))
    first, second, _ = sqlite_lab.simulate(workers=1).problem
    assert "calculix-ccx" in first and "slip load of 59.2 kN (13.3 kip)" in second
    with pytest.raises(ValueError, match="5 bolts"):
        sqlite_lab.simulate("specimen=C", model="splice-slip")
    one = sqlite_lab.simulate("specimen=C", model="splice-slip", sweep=["rows=1", "columns=1"], workers=1)
    assert "calculix-ccx" in one.problem[0] and set(rows(sqlite_lab)) == {"A", "B", "C"}
