import pytest

from tests.analyses.joints import load, write_joints
from tests.web.serving import API

TYPED = {"A": "-1kN", "B": "-0.5"}


@pytest.fixture
def tested(sqlite_lab, tmp_path):
    sqlite_lab.ingest(write_joints(tmp_path / "glulam"))
    sqlite_lab.fit()


def test_predictions_as_rows_a_figure_and_opensees(client, tested):
    asked = {"configuration": ["along", "glulam/across"], "angle": "90", "slip": "3,10", "units": "kN"}
    answer = client.get(f"{API}/predictions", params=asked).json()
    assert answer["items"][0]["load_kN"] == pytest.approx(load("across", 3) / 1000, rel=0.03)
    assert "glulam/along" in answer["law"]
    assert "beyond the fitted range" in answer["warnings"][-1]
    assert client.get(f"{API}/predictions", params=asked | {"format": "csv"}).text.startswith("load_angle_deg,")
    assert client.get(f"{API}/predictions/figure", params=asked).content[1:4] == b"PNG"
    assert "ElasticMultiLinear 5 " in client.get(f"{API}/predictions/opensees", params=TYPED | {"tag": 5}).text


@pytest.mark.parametrize(
    "asked",
    [
        {"configuration": "nope"},
        {"configuration": "/" * 300},
        {"configuration": "a," * 900},
        {"A": "1e400", "B": "1"},
        TYPED | {"load": "2kN"},
        TYPED | {"bolts": "0,0 0,1e17", "moment": "1"},
        TYPED | {"bolts": "0,0", "show": "moment-rotation"},
        TYPED | {"show": "<b>"},
        TYPED | {"recipe": "mine.toml"},
    ],
)
def test_a_bad_request_is_refused_with_a_remedy(client, tested, asked):
    answer = client.get(f"{API}/predictions", params=asked)
    assert answer.status_code in (404, 422)
    assert answer.json()["remedy"]
    assert client.get("/predict", params=asked).status_code < 500


def test_from_two_configurations_to_a_spring_in_the_browser(tab, tested):
    tab.goto("/predict")
    tab.locator("[name=configuration]").first.select_option("glulam/along")
    tab.locator("[name=configuration]").last.select_option("glulam/across")
    tab.get_by_role("button", name="Predict").click()
    tab.get_by_role("link", name="Forces").click()
    tab.fill("[name=bolts]", "0,0 0,100")
    tab.fill("[name=moment]", "9 kNm")
    tab.get_by_role("button", name="Predict").click()
    assert "times the joint's capacity" in tab.get_by_role("alert").inner_text()
    tab.fill("[name=moment]", "2 kNm")
    tab.get_by_role("button", name="Predict").click()
    tab.get_by_role("cell", name="−20000").wait_for()
    tab.get_by_role("link", name="Spring").click()
    assert tab.get_by_label("OpenSees lines").input_value().count("uniaxialMaterial") == 3
    tab.wait_for_load_state()
    assert tab.locator("figure img").evaluate("image => image.naturalWidth") > 0


def test_mean_curves(client, tested):
    rows = client.get(f"{API}/mean-curves", params={"filter": "configuration=along", "points": 2}).json()["items"]
    assert rows[-1]["load_N_mean"] == pytest.approx(load("along", 12), rel=1e-3)
    assert client.get(f"{API}/mean-curves/figure", params={"by": "diameter"}).content[1:4] == b"PNG"
    assert "/mean-curves/figure" in client.get("/mean-curves").text
    assert "No curves to average" in client.get("/mean-curves?filter=diameter=3").text


@pytest.mark.parametrize("path", ["/predict", "/predict?source=table", "/mean-curves", "/report"])
def test_the_pages_of_an_empty_store(client, path):
    assert "empty panel" in client.get(path).text
