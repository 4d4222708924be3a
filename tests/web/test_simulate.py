import pytest

from tests.simulation.joints import ingest
from tests.web.serving import API, finished


@pytest.fixture
def plates(sqlite_lab, tmp_path):
    ingest(sqlite_lab, tmp_path, A={"peak_load": 12_000})


def test_a_job_gives_rows_a_figure_and_a_vtu_file(plates, client):
    job = finished(client, client.post(f"{API}/simulations", json={"calibrate": ["specimen=A"]}))
    (row,) = client.get(f"{API}/simulations/{job['id']}?units=kN").json()["items"]
    assert row["simulated_load_kN"] == pytest.approx(12, rel=1e-5)
    route = f"{API}/specimens/{row['simulated_id']}/simulation"
    assert b"<VTKFile" in client.get(f"{route}/vtu").content
    assert "12.00 kN" in client.get(f"{route}/figure?format=svg&units=kN").text
    assert client.get(f"{API}/specimens/1/simulation/vtu").status_code == 404


@pytest.mark.parametrize("body", [{"model": "x"}, {"sweep": ["e_over_d=a"]}, {"calibrate": ["nothing"]}])
def test_a_wrong_request_is_refused_before_it_is_queued(plates, client, body):
    assert client.post(f"{API}/simulations", json=body).status_code == 422
    assert client.get(f"{API}/jobs").json()["items"] == []


def test_a_sweep_in_the_browser(plates, tab):
    tab.goto("/simulate")
    tab.fill("input[name=calibrate]", "specimen=A")
    tab.fill("input[name=sweep]", "s_over_d=0.8,1")
    tab.get_by_role("button", name="Simulate").click()
    tab.get_by_text("Simulations: 2 solved.").wait_for(timeout=120_000)
    assert "12000" in tab.inner_text("table") and "extrapolated" in tab.inner_text("table")
    for title in ("Stress at the peak", "Curve over the tests"):
        assert tab.get_by_alt_text(title).evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
