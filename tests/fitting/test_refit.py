import numpy as np
import pytest

from jointlab import Recipe, UsageError
from jointlab.fitting import refit, task
from jointlab.reading import Curve
from jointlab.reduction import DEFAULT_RECIPE, reduce_curve
from jointlab.specimens import scope
from jointlab.store import jobs
from jointlab.store.database import Store
from jointlab.store.packed_curve import pack_curve
from tests.campaign import KNEES, STIFFNESS, change_loads, offset_yield, peak, rows, write_log
from tests.reduction.test_algorithm_version import curves as varied_curves

TWO_PERCENT = Recipe(name="two", offset_fraction=0.02)


@pytest.fixture
def fitted(lab, campaign):
    lab.ingest(campaign)
    lab.fit()
    return lab


def assert_yields(found, fraction):
    for name, row in found.items():
        assert row["yield_load_N"] == pytest.approx(offset_yield(KNEES[name], row["diameter_mm"], fraction), rel=1e-3)


def test_results_are_those_of_the_closed_form(fitted):
    found = rows(fitted)
    assert_yields(found, 0.05)
    assert [row["peak_load_N"] for row in found.values()] == pytest.approx([peak(knee) for knee in KNEES.values()])
    assert found["A-1"]["stiffness_N_per_mm"] == pytest.approx(STIFFNESS, rel=1e-3)


def test_only_what_is_stale_is_fitted(fitted, heard):
    assert fitted.fit().fitted == 0
    fitted.edit("A-1", {"notes": "no result depends on this"})
    assert not rows(fitted, "stale=true")
    fitted.edit("A-2", {"diameter": 16})
    stale = rows(fitted, "flags=stale")
    assert list(stale) == ["A-2"] and stale["A-2"]["stale"] and heard.about("1 specimen", "stale")
    report = fitted.fit()
    assert (report.fitted, report.up_to_date) == (1, 3)
    assert_yields(rows(fitted), 0.05)


def test_going_back_to_a_recipe_computes_nothing(fitted, monkeypatch):
    assert fitted.fit(recipe=TWO_PERCENT).fitted == 4
    assert_yields(rows(fitted), 0.02)
    assert {row["recipe"] for row in rows(fitted).values()} == {"two"}
    assert_yields(rows(fitted, recipe="astm-d5652"), 0.05)
    monkeypatch.setattr(task, "reduce_in_stages", None)
    report = fitted.fit(recipe="astm-d5652")
    assert (report.fitted, report.failed) == (0, [])
    assert_yields(rows(fitted), 0.05)
    assert fitted.fit(recipe=Recipe(name="the same by another name")).reused == 4


def test_a_filtered_fit_leaves_the_current_recipe_and_never_mixes(fitted):
    fitted.fit("configuration=A", recipe=TWO_PERCENT)
    assert_yields(rows(fitted), 0.05)
    other = rows(fitted, recipe="two")
    assert (other["B-1"]["yield_load_N"], other["B-1"]["flags"]) == (None, ["not_fitted"])


def test_an_edited_recipe_file_gets_a_name_of_its_own(fitted, tmp_path):
    file = tmp_path / "mine.toml"
    for fraction in (0.02, 0.03):
        file.write_text(f"offset_fraction = {fraction}")
        fitted.fit(recipe=file)
    assert fitted.recipe().name.startswith("mine@")
    assert_yields(rows(fitted), 0.03)
    assert_yields(rows(fitted, recipe="mine"), 0.02)
    with pytest.raises(UsageError, match="en-12512"):
        fitted.fit(recipe="eurocode")


def test_a_new_algorithm_makes_every_result_stale(fitted, monkeypatch):
    monkeypatch.setattr(scope, "ALGORITHM_VERSION", scope.ALGORITHM_VERSION + 1)
    assert len(rows(fitted, "stale=true")) == 4


def test_one_bad_curve_never_stops_the_job(lab, db, campaign, monkeypatch, heard):
    lab.ingest(campaign)
    with monkeypatch.context() as patch:
        change_loads(patch, lambda load: 1 / 0 if load.max() == peak(12_000) else load)
        report = lab.fit()
    assert (report.fitted, report.failed) == (3, ["timber/A-2"])
    assert rows(lab, "needs_review=true")["A-2"]["flags"] == ["fit_failed"]
    with (store := Store(db)).reading() as tx:
        job = jobs.get(tx, 1)
    store.close()
    assert (job.kind, job.status, job.done, job.outcome["failed"]) == ("fit", "done", 4, ["timber/A-2"])
    lab.fit("flags=fit_failed", force=True)
    assert_yields(rows(lab), 0.05)


def test_an_edit_during_the_fit_leaves_the_result_stale(lab, campaign, monkeypatch):
    """The edit also proves that no transaction is held while computing."""
    lab.ingest(campaign)

    def fit_while_someone_edits(work):
        lab.edit("A-1", {"diameter": 20})
        return task.fit_all(work)

    monkeypatch.setattr(refit, "fit_all", fit_while_someone_edits)
    lab.fit()
    assert list(rows(lab, "stale=true")) == ["A-1"]


def test_workers_give_the_same_numbers(sqlite_lab, tmp_path, monkeypatch):
    monkeypatch.setattr("jointlab.workflows.ingest.read_task.BATCH_FILES", 20)
    monkeypatch.setattr("jointlab.fitting.refit._BATCH_CURVES", 20)
    for number in range(60):
        write_log(tmp_path / "many" / f"{number}.csv", 10_000 + 200 * number)
    sqlite_lab.ingest(tmp_path / "many", fields={"diameter": 12}, workers=2)
    sqlite_lab.fit(workers=2)
    in_workers = rows(sqlite_lab)
    assert in_workers["59"]["peak_load_N"] == pytest.approx(peak(21_800))
    assert sqlite_lab.fit(force=True, workers=1).fitted == 60
    assert rows(sqlite_lab) == in_workers
    assert [event.action for event in sqlite_lab.show("59").history] == ["ingested", "fitted"]


def test_a_dry_run_shows_what_would_move(fitted):
    moves = fitted.preview_fit(recipe=TWO_PERCENT).query("result == 'yield_load_N'").set_index("specimen")
    before, after = (offset_yield(KNEES["A-1"], 12.7, fraction) for fraction in (0.05, 0.02))
    assert moves.loc["A-1", "change_pct"] == pytest.approx(100 * (after / before - 1), rel=0.02)
    assert "two" not in fitted.recipes()
    assert fitted.preview_fit().empty
    between = fitted.diff_recipes("astm-d5652", TWO_PERCENT, "configuration=B")
    assert set(between.specimen) == {"B-1", "B-2"} and "peak_load_N" not in set(between.result)


def test_no_result_depends_on_the_curves_that_it_is_fitted_with():
    curves = [Curve(disp, load, "load", "N", "disp", "mm") for _, disp, load in varied_curves()]
    curves.insert(3, Curve(np.arange(9.0), np.zeros(9), "load", "N", "disp", "mm"))
    tasks = [task.FitTask(pack_curve(curve, "", "", 0, {}), {"diameter": 12.0}, {}) for curve in curves * 3]
    together = task.fit_all((DEFAULT_RECIPE, tasks))
    alone = [reduce_curve(curve.disp, curve.load, fields={"diameter": 12.0}) for curve in curves * 3]
    assert [(one.values, one.flags) for one in together] == [(one.values, one.flags) for one in alone]
