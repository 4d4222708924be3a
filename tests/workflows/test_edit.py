import pytest

from jointlab import ConflictError, InputError, NotFoundError, Recipe, UsageError, analyses
from tests.campaign import HARDENING, KNEES, STIFFNESS, peak, rows, write_log


@pytest.fixture
def fitted(lab, campaign):
    lab.ingest(campaign)
    lab.fit()
    return lab


def test_renaming_keeps_the_id_and_the_results(fitted):
    before = rows(fitted)["A-1"]
    assert fitted.edit("a_1", {"specimen": "A-01"}, reason="as on the label") == ["specimen A-1 → A-01"]
    assert rows(fitted)["A-01"] == before | {"specimen": "A-01"}
    assert fitted.show(before["id"]).history[-1].summary == "edited by tester: specimen A-1 → A-01 (as on the label)"


def test_edits_that_are_refused_change_nothing(fitted):
    before = fitted.show("A-1").stored
    with pytest.raises(UsageError, match="already"):
        fitted.edit("A-1", {"specimen": "A-2"})
    with pytest.raises(InputError, match="hole"):
        fitted.edit("A-1", {"hole_diameter": 10})
    with pytest.raises(ConflictError):
        fitted.edit("A-1", {"notes": "late"}, revision=before.revision - 1)
    with pytest.raises(NotFoundError, match="Did you mean A-"):
        fitted.edit("A-7", {"notes": "x"})
    assert fitted.show("A-1").stored == before


def test_a_removed_specimen_stays_removed_and_comes_back_whole(fitted, campaign, heard):
    before = rows(fitted)
    fitted.remove("A-1", reason="a trial")
    fitted.ingest(campaign)
    assert heard.about("A-1", "removed")
    assert (list(rows(fitted)), list(rows(fitted, removed=True))) == (["A-2", "B-1", "B-2"], ["A-1"])
    fitted.remove("A-1", undo=True)
    assert rows(fitted) == before


def test_the_stored_original_is_read_again_without_the_file(fitted, campaign):
    (campaign / "A-1.csv").unlink()
    assert fitted.reread("A-1", load_unit="daN")
    assert rows(fitted)["A-1"]["stale"]
    fitted.fit()
    assert rows(fitted)["A-1"]["peak_load_N"] == pytest.approx(10 * peak(KNEES["A-1"]))
    assert not fitted.reread("A-1")


def test_an_override_survives_refits_and_recipes_and_can_be_undone(fitted):
    fitted.override("A-1", window="11..14kN", reason="to test the second branch")
    for recipe in (None, Recipe(name="two", offset_fraction=0.02)):
        fitted.fit(recipe=recipe, force=True)
        row = rows(fitted, "overrides=*window*")["A-1"]
        assert row["stiffness_N_per_mm"] == pytest.approx(HARDENING, rel=1e-3)
        assert "window_N 11000..14000 (to test the second branch; tester, 20" in row["overrides"]
    fitted.undo_override("A-1", "window")
    row = rows(fitted)["A-1"]
    assert (row["stiffness_N_per_mm"], row["overrides"]) == (pytest.approx(STIFFNESS, rel=1e-3), None)


def test_trim_and_tare_add_up(fitted):
    fitted.override("A-1", trim=(0, 5), reason="the side plate touched the frame")
    fitted.override("A-1", tare="-0.1kN", reason="the cell was not zeroed")
    assert rows(fitted)["A-1"]["peak_load_N"] == pytest.approx(10_000 + 4 * HARDENING + 100, rel=1e-3)


def test_an_excluded_specimen_is_listed_but_not_counted(fitted):
    fitted.override("A-2", exclude=True, reason="a knot at the hole")
    assert "excluded" in rows(fitted, "excluded=true")["A-2"]["flags"]
    (group,) = analyses.summarise(fitted.context, "configuration=A").table().rows
    assert (group["n"], group["n_excluded"], group["ab_n"], group["peak_load_N_mean"]) == (1, 1, 1, peak(10_000))


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ({"window": "2kN..9kN", "reason": " "}, "needs a reason"),
        ({"window": "2..9", "reason": "x"}, "Give the unit"),
        ({"window": "9kN..2kN", "reason": "x"}, "smaller number first"),
        ({"trim": "4", "reason": "x"}, "two dots"),
        ({"reason": "x"}, "nothing to override"),
    ],
)
def test_bad_overrides(sqlite_lab, campaign, given, hint):
    sqlite_lab.ingest(campaign)
    with pytest.raises(UsageError, match=hint):
        sqlite_lab.override("A-1", **given)


def test_replacing_a_log_warns_of_its_overrides(fitted, campaign, heard):
    fitted.override("A-1", trim=(0, 5), reason="x")
    fitted.ingest(write_log(campaign / "A-1.csv", 11_000), replace=True)
    assert heard.about("trim", "old curve")


def test_methods_side_by_side(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    table = sqlite_lab.methods("A-1").set_index("method")
    assert table.yield_load_N["karacabeyli-ceccotti"] == pytest.approx(peak(10_000) / 2)
    assert table.yield_load_N["en-12512"] != table.yield_load_N["astm-d5652"]


@pytest.mark.parametrize("given", [{"window": "90kN..95kN"}, {"slip": "80..90"}, {"trim": "80..90"}])
def test_an_override_that_misses_the_curve_is_refused_and_changes_nothing(sqlite_lab, campaign, given):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    before = sqlite_lab.show("A-1")
    with pytest.raises(UsageError, match="does not fit its curve"):
        sqlite_lab.override("A-1", reason="a slip of the finger", **given)
    after = sqlite_lab.show("A-1")
    assert (after.row, after.history) == (before.row, before.history)


def test_an_unusual_diameter_waits_for_review_until_it_is_corrected(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    for diameter, flagged in ((1.27, ["A-1"]), (12.7, [])):
        sqlite_lab.edit("A-1", {"diameter": diameter})
        sqlite_lab.fit()
        assert list(rows(sqlite_lab, "flags=unusual_diameter", "needs_review=true")) == flagged
