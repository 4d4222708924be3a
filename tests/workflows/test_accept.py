"""Acceptances, campaigns' own recipes, and changes to many specimens at once."""

import json
from datetime import UTC, datetime, timedelta

import pyarrow.parquet as pq
import pytest
from matplotlib.text import Text

from jointlab import ConflictError, NotFoundError, Recipe, UsageError, workflows
from jointlab.fitting import inputs, refit
from jointlab.reduction import ALGORITHM_VERSION
from jointlab.specimens import scope
from tests.campaign import KNEES, change_loads, offset_yield, rows, write_campaign, write_log

TWO_PERCENT = Recipe(name="two", offset_fraction=0.02)


def fill(lab, campaign):
    lab.ingest(campaign)
    lab.edit("A-1", {"diameter": 0.3})  # so small that it is flagged for review
    lab.fit()
    return lab


@pytest.fixture
def fitted(sqlite_lab, campaign):
    return fill(sqlite_lab, campaign)


def test_an_acceptance_has_a_name_and_a_time_and_survives_a_refit(lab, campaign, tmp_path):
    before = rows(fill(lab, campaign))["A-1"]
    assert before["needs_review"] and not before["accepted"] and before["accepted_at"] is None
    assert list(lab.accept("A-1", reason="measured twice").specimen) == ["A-1"]
    assert lab.accept("A-1").empty
    lab.edit("A-1", {"notes": "no result uses this"})
    lab.fit(force=True)

    after = rows(lab, "accepted=true", "accepted_by=tester", "accepted_at=2*")["A-1"]
    assert not after["needs_review"] and after["flags"] == before["flags"]
    assert abs(datetime.fromisoformat(after["accepted_at"]) - datetime.now(UTC)) < timedelta(minutes=5)
    assert "measured twice" in lab.show("A-1").acceptance_in_words
    published = pq.read_table(lab.publish(tmp_path / "out").path / "results.parquet").to_pylist()
    assert [row["accepted_by"] for row in published] == ["tester", None, None, None]

    lab.accept(where="configuration=A", undo=True)
    assert rows(lab)["A-1"] == before | {"notes": "no result uses this"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda lab, folder: lab.edit("B-1", {"diameter": 20}), "the diameter"),
        (lambda lab, folder: lab.override("B-1", trim=(0, 8), reason="contact"), "an override"),
        (lambda lab, folder: lab.exclude("B-1", reason="split"), "an override"),
        (lambda lab, folder: lab.ingest(write_log(folder / "B-1.csv", 21_000), replace=True), "the curve"),
        (lambda lab, folder: lab.reread("B-1", load_unit="lbf"), "the curve"),
        (lambda lab, folder: lab.fit(recipe=TWO_PERCENT), "the recipe"),
    ],
)
def test_it_lapses_visibly(fitted, campaign, change, cause):
    fitted.accept("B-1")
    change(fitted, campaign)
    for _ in ("before a fit", "after it"):
        row = rows(fitted)["B-1"]
        assert (row["accepted"], row["accepted_by"]) == (False, None) and "acceptance_lapsed" in row["flags"]
        assert row["needs_review"] != row["excluded"]
        assert fitted.show("B-1").acceptance_in_words.endswith(f"has lapsed: {cause} changed.")
        fitted.fit()
    fitted.accept("B-1")
    assert rows(fitted, "flags=acceptance_lapsed") == {}


def test_it_holds_again_with_exactly_its_inputs_and_under_no_other_recipe(fitted, heard):
    fitted.accept("B-1")
    fitted.edit("B-1", {"diameter": 20})
    fitted.edit("B-1", {"diameter": 19.05})
    fitted.fit(recipe=TWO_PERCENT)
    assert heard.about("touches 4 results and 1 acceptance")
    fitted.fit(recipe=Recipe(name="the same by another name"))
    assert list(rows(fitted, "accepted=true")) == ["B-1"]
    other = rows(fitted, recipe="two")["B-1"]
    assert not other["accepted"] and "acceptance_lapsed" not in other["flags"]


def test_only_a_result_that_was_there_to_see_is_accepted(fitted, heard):
    seen = {1: fitted.show(1).result_id}
    fitted.edit("A-1", {"diameter": 12})
    with pytest.raises(UsageError, match="out of date"):
        fitted.accept("B-1", "A-1")
    assert rows(fitted, "accepted=true") == {}
    assert list(fitted.accept(where="configuration=A").specimen) == ["A-2"] and heard.about("A-1", "not accepted")
    fitted.fit()
    with pytest.raises(ConflictError, match="changed after you opened it"):
        workflows.accept_results(fitted.context, workflows.Targets([1]), seen=seen)


def test_a_newer_algorithm_moves_no_accepted_number_until_it_is_taken(fitted, monkeypatch, heard, tmp_path):
    fitted.accept("B-1", "B-2")
    old = {name: row["peak_load_N"] for name, row in rows(fitted).items()}
    for module in (inputs, refit, scope):
        monkeypatch.setattr(module, "ALGORITHM_VERSION", ALGORITHM_VERSION + 1)
    change_loads(monkeypatch, lambda load: 2 * load)

    fitted.fit(force=True, workers=1)
    fitted.edit("B-1", {"notes": "no result uses this"})
    fitted.fit(workers=1)
    now = rows(fitted)
    assert [now[name]["peak_load_N"] / old[name] for name in KNEES] == [2, 2, 1, 1]
    assert now["B-1"]["accepted"] and not now["B-1"]["stale"] and "older_algorithm" in now["B-1"]["flags"]
    assert heard.about("Kept 2 accepted results")
    moves = fitted.preview_fit(workers=1).query("result == 'peak_load_N'")
    assert list(zip(moves.before, moves.after, strict=True)) == [(old[name], 2 * old[name]) for name in ("B-1", "B-2")]
    assert moves.note.str.contains("accepted").all()

    assert len(fitted.accept("B-1", latest=True, dry_run=True)) == 1 and rows(fitted) == now
    fitted.accept("B-1", latest=True)
    fitted.accept("B-2", undo=True)
    taken = [(row["accepted"], row["peak_load_N"] / old[name]) for name, row in rows(fitted, "configuration=B").items()]
    assert taken == [(True, 2), (False, 2)]


def test_reported_values_can_be_accepted(sqlite_lab, tmp_path):
    (sheet := tmp_path / "specimens.csv").write_text("specimen,diameter [mm],peak_load [kN]\nR-1,12,30\n")
    sqlite_lab.ingest(sheet)
    sqlite_lab.accept("R-1")
    sqlite_lab.fit(recipe=TWO_PERCENT)
    assert rows(sqlite_lab)["R-1"]["accepted"]
    sqlite_lab.edit("R-1", {"peak_load": "31kN"})
    assert "acceptance_lapsed" in rows(sqlite_lab)["R-1"]["flags"]


def test_a_campaign_keeps_its_own_recipe(lab, campaign, tmp_path):
    def offsets():
        """Of B-1 in each campaign, from the closed form."""
        found = lab.query("specimen=B-1").set_index("campaign").yield_load_N
        known = {offset: offset_yield(KNEES["B-1"], 19.05, offset) for offset in (0.02, 0.05, 0.1)}
        return [next(at for at, load in known.items() if abs(load - found[name]) < 5) for name in ("steel", "timber")]

    lab.ingest(campaign)
    lab.ingest(write_campaign(tmp_path / "steel"), campaign="steel")
    lab.fit()
    lab.fit(campaign="steel", recipe=TWO_PERCENT)
    lab.accept(where="campaign=steel")
    assert offsets() == [0.02, 0.05] and lab.recipe(campaign="steel") == TWO_PERCENT != lab.recipe()

    ten = Recipe(name="ten", offset_fraction=0.1)
    assert set(lab.preview_fit(recipe=ten).campaign) == {"timber"}
    lab.fit(recipe=ten)
    assert len(lab.query("accepted=true")) == 4
    lab.override("steel/B-1", trim=(0, 8), reason="contact")
    assert offsets() == [0.02, 0.1] and list(lab.summary().recipe) == ["two", "two", "ten", "ten"]

    version = lab.publish(tmp_path / "out").path
    assert list(json.loads((version / "datapackage.json").read_text())["jointlab"]["campaign_recipes_toml"]) == [
        "steel"
    ]
    assert lab.verify(version, refit=True).empty
    lab.fit(campaign="steel", shared_recipe=True)
    assert offsets() == [0.1, 0.1]
    with pytest.raises(NotFoundError, match="steel, timber"):
        lab.fit(campaign="stel", recipe=ten)


def test_the_report_has_a_signature_block_and_each_campaigns_method(fitted, tmp_path):
    fitted.ingest(write_campaign(tmp_path / "steel"), campaign="steel")
    fitted.fit(campaign="steel", recipe=TWO_PERCENT)
    fitted.accept("timber/A-1", reason="<b>seen</b>")
    html = fitted.report(curves="none")
    block = html.rpartition("Acceptance and signatures")[2]
    assert all(words in block for words in ("1 of 8 specimens accepted", "tester", "&lt;b&gt;seen", "Approved by"))
    assert "2% diameter offset" in html.rpartition("Method and recipe of steel")[2].partition("</section>")[0]


def test_many_change_at_once_or_not_at_all(lab, campaign):
    fill(lab, campaign).accept("B-1")
    before = rows(lab)
    planned = lab.edit_many(where="configuration=B", fields={"diameter": "20mm"}, dry_run=True)
    assert list(planned.acceptance_lapses) == [True, False] and rows(lab) == before
    assert lab.edit_many(where="configuration=B", fields={"diameter": "20mm"}).equals(planned)

    with pytest.raises(ValueError, match="B-1"):  # a hole that only the A bolts pass through
        lab.edit_many(where="specimen=*", fields={"hole_diameter": 14})
    assert rows(lab, "hole_diameter=*") == {}

    lab.exclude(where="operator=day*", reason="drift")
    assert list(rows(lab, "excluded=false")) == ["A-2"]
    lab.exclude("B-1", "B-2", undo=True)
    lab.remove_many(where="excluded=false")
    assert list(rows(lab)) == ["A-1"]
    assert list(lab.remove_many(where="configuration=B", undo=True).specimen) == ["B-1", "B-2"]
    with pytest.raises(UsageError, match="not clear"):
        lab.remove_many(where=" ")


def test_a_dropped_field_is_gone_from_removed_specimens_too(fitted, campaign):
    fitted.remove("B-2")
    assert len(fitted.drop_field("operator")) == 4
    fitted.ingest(campaign)
    assert "operator" not in fitted.query().columns
    with pytest.raises(UsageError, match="cannot be dropped"):
        fitted.drop_field("diameter")


def test_the_commands(cli, campaign):
    cli("ingest", campaign)
    assert "not accepted" in cli("accept --where specimen=*", code=1).stderr
    cli("fit")
    assert "2 specimens would be accepted" in cli("accept --where configuration=A --dry-run").stderr
    cli("accept A-1 A-2 --author ana --reason fine")
    assert cli("query").stdout.count("ana") == 2 and "Accepted by ana" in cli("show A-1").stdout
    assert "touches 4 results and 2 acceptances" in cli("fit --recipe en-12512 --dry-run").stderr
    assert "1 acceptance lapsed" in cli("edit --where specimen=*-1 diameter=16").stderr
    assert "2 specimens left out" in cli("override --where configuration=B --exclude --reason split").stderr
    cli("override --where configuration=B --trim 0..8 --reason contact", code=2)
    assert "2 specimens would be removed" in cli("remove --where excluded=true --dry-run").stderr
    assert "4 specimens edited" in cli("edit --drop-field operator").stderr
    assert "its own recipe" in cli("fit --campaign timber --recipe en-12512").stderr
    assert "timber" in cli("recipe").stdout


def test_unlike_joints_in_one_plot_each_get_their_own_fit(fitted):
    figure, summary = fitted.plot("configuration=A,B"), fitted.summary().set_index("configuration")
    labels = [text.get_text() for text in figure.findobj(Text)]
    for name in "AB":
        assert any(
            label.startswith(f"{name}\nA = −{-summary.A_N[name]:.0f} N") and "n = 2" in label for label in labels
        )
