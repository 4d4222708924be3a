import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.outliers_influence import variance_inflation_factor

from jointlab import analyses
from jointlab.errors import InputError, UsageError
from jointlab.figures.output import render
from tests.analyses.fatigue.cases import write_sheet

HEADER = "peak_load [kN],diameter [mm],main_thickness [mm],width [mm],rows,end_distance [mm],kind"


def assert_agrees_with_statsmodels(table, y, x):
    design = sm.add_constant(x)
    model = sm.OLS(y, design).fit()
    expected = {"coefficient": model.params, "std_error": model.bse, "t": model.tvalues, "p": model.pvalues}
    for name, values in expected.items():
        assert table[name].tolist() == pytest.approx(list(values), rel=1e-8, abs=0)
    whole = table.iloc[0]
    assert (whole.r2, whole.adjusted_r2, whole.residual_sd, whole.n) == pytest.approx(
        (model.rsquared, model.rsquared_adj, model.scale**0.5, len(y))
    )
    betas = sm.OLS((y - y.mean()) / y.std(), (x - x.mean(axis=0)) / x.std(axis=0)).fit().params
    for at in range(1, design.shape[1]):
        others, own = np.delete(design, at, axis=1), design[:, at]
        own_rest, y_rest = (sm.OLS(values, others).fit().resid for values in (own, y))
        correlations = [np.corrcoef(*pair)[0, 1] for pair in ((own, y), (own_rest, y_rest), (own_rest, y))]
        row = table.iloc[at]
        assert [row.zero_order, row.partial, row.part] == pytest.approx(correlations)
        assert (row.beta, row.vif) == pytest.approx((betas[at - 1], variance_inflation_factor(design, at)))


def test_the_two_bolt_models_of_tajeuna(cli, shared_data):
    file = shared_data / "gfrp-tajeuna/finite-element.csv"
    cli("ingest", file)
    line = "regress peak_load --on s_over_d,e/d,p_over_d rows=2 ET_over_EL=0.2"
    table = pd.DataFrame(json.loads(cli(f"{line} --format json").stdout))
    assert table.term.tolist() == ["(constant)", "s_over_d", "e/d", "p_over_d"]
    assert [*table.beta[1:], table.r2[0]] == pytest.approx([0.6373, 0.2705, 0.5302, 0.7604], abs=5e-5)
    rows = pd.read_csv(file).query("rows == 2 and ET_over_EL == 0.2")
    x = rows[["s_over_d", "e_over_d", "p_over_d"]].to_numpy()
    assert_agrees_with_statsmodels(table, 1e3 * rows["peak_load [kN]"].to_numpy(), x)
    shown = cli(line)
    assert max(map(len, shown.stdout.splitlines())) <= 100
    assert "R² 0.7604" in shown.stderr


@pytest.fixture
def generated(sqlite_lab, tmp_path):
    """Twenty specimens with correlated fields, and three more that do not count."""
    random = np.random.default_rng(3)
    d = random.uniform(10, 20, 20).round(2)
    t, w = (d + random.uniform(0, 9, 20)).round(2), (6 * d + random.uniform(0, 60, 20)).round(2)
    load = (2 * d - 0.3 * t + 0.1 * w + random.normal(0, 2, 20)).round(3)
    rows = [(*row, 1, round(4 * row[1], 2), "") for row in zip(load, d, t, w, strict=True)]
    rows += [(99, 12, 12, 90, 1, 48, ""), (99, 12, 12, 90, 1, 48, "simulated"), (99, 12, "", 90, 1, 48, "")]
    sqlite_lab.ingest(write_sheet(tmp_path / "study" / "specimens.csv", HEADER, rows))
    sqlite_lab.override("T21", exclude=True, reason="wrong plate")
    return load, d, t, w


def test_ratios_units_and_the_rows_left_out(sqlite_lab, generated, heard):
    load, d, t, w = generated
    table = sqlite_lab.regress("peak_load", on="diameter/main_thickness,width,t", units="kN")
    assert_agrees_with_statsmodels(table, load, np.column_stack([d / t, w, t]))
    assert (table.n_left_out[0], table.unit.tolist()) == (3, ["kN", "kN", "kN/mm", "kN/mm"])
    assert heard.about("excluded", "T21") and heard.about("simulated", "T22") and heard.about("no diameter/", "T23")
    ratio = sqlite_lab.regress("peak_load_kN/width", "id=1..20", on=["diameter_in"])
    assert_agrees_with_statsmodels(ratio, load / w, d[:, None] / 25.4)
    assert sqlite_lab.regress("peak_load", "kind=joint,simulated", on="t").n[0] == 21


@pytest.mark.parametrize(
    ("on", "filters", "message"),
    [
        ("diameter,width,end_distance", [], "^diameter and end_distance are collinear"),
        ("width,w", [], "^width and w are collinear"),
        ("rows,width,e_over_d", [], r"^rows \(1\) and e_over_d \(4\) are constant"),
        ("width,diameter", ["id=1..3"], "at least 4 specimens with every value, and has 3"),
        ("pitch", [], "has 0"),
    ],
)
def test_what_cannot_be_ranked_is_named(sqlite_lab, generated, on, filters, message):
    with pytest.raises(InputError, match=message):
        sqlite_lab.regress("peak_load", filters, on=on)


@pytest.mark.parametrize(
    "on", ["print('x')", "width*2", "d/t/w", "width/", "width.real", "campaign", "peak_load", "widht", ""]
)
def test_only_fields_and_ratios_are_taken(sqlite_lab, generated, on):
    with pytest.raises(UsageError):
        sqlite_lab.regress("peak_load", on=on)


def test_an_exact_fit_has_no_t(sqlite_lab, generated):
    row = analyses.regress(sqlite_lab.context, "end_distance", on="diameter,width").table().rows[1]
    assert (row["coefficient"], row["r2"], row["t"]) == (pytest.approx(4), 1, None)


def test_near_collinearity_is_told(sqlite_lab, generated, heard):
    sqlite_lab.regress("peak_load", on="d/t,t/d")
    assert heard.about("Nearly collinear", "d/t, t/d")


def test_run_outs_are_no_lives(sqlite_lab, tmp_path):
    rows = [(100, 9e5), (150, 3e5), (200, 1e5), (90, ">2e6")]
    sqlite_lab.ingest(write_sheet(tmp_path / "steel" / "lives.csv", "stress range [MPa],cycles", rows))
    assert sqlite_lab.regress("cycles", on="stress_range").coefficient[1] == pytest.approx(-8000)


def test_the_figures(sqlite_lab, generated):
    chart = sqlite_lab.plot_regression("peak_load", on="t,d,w")
    betas = sqlite_lab.regress("peak_load", on="t,d,w").beta[1:]
    assert [bar.get_width() for bar in chart.axes[0].patches] == sorted(betas, key=abs)
    scatter = sqlite_lab.plot_regression("peak_load", on="t,d,w", figure="scatter")
    assert scatter.axes[1].lines[0].get_xdata().tolist() == generated[1].tolist()
    assert render(scatter, "png").startswith(b"\x89PNG")
