"""`odd_replicate` belongs to the group: it comes and goes with the other specimens, and no result is refitted."""

import numpy as np
import pytest

from jointlab import Lab
from jointlab.specimens.scope import open_scope
from jointlab.store.view import Selection
from tests.campaign import rows


@pytest.fixture
def group(lab, tmp_path):
    """Three joints with one peak, of which C yields at about half the load of A and B, and a lone one like C."""
    (folder := tmp_path / "logs").mkdir()
    disp = np.linspace(0, 12, 241)
    for name, knee in {"A": 16e3, "B": 17e3, "C": 8e3, "D": 8e3}.items():
        load = np.interp(disp, [0, knee / 1e4, 12], [0, knee, 20e3])
        np.savetxt(folder / f"{name}.csv", np.c_[disp, load], "%.3f", ",", header="Slip (mm),Load (N)", comments="")
    (folder / "specimens.csv").write_text("specimen,configuration,diameter [mm]\nA,x,12\nB,x,12\nC,x,12\nD,y,12\n")
    lab.ingest(folder)
    lab.fit()
    return lab


def test_an_odd_replicate_is_queued_whatever_the_filter(group):
    for filters in (["needs_review=true"], ["flags=odd_replicate"], ["specimen=C", "needs_review=true"]):
        assert list(rows(group, *filters)) == ["C"]
    assert group.summary().n_needs_review.tolist() == [1, 0]


@pytest.mark.parametrize("change", ["regrouped", "replicates excluded", "line drawn"])
def test_the_flag_goes_when_its_cause_does(group, change):
    if change == "regrouped":
        group.edit("C", {"configuration": "y"})
    elif change == "replicates excluded":
        for name in "AB":
            group.override(name, exclude=True, reason="wrong timber")
    else:
        group.override("C", window="2kN..7kN", reason="checked")
        group.fit()
    assert rows(group, "needs_review=true") == {} and group.fit().fitted == 0


def test_a_view_that_compares_one_configuration_at_a_time_agrees_with_one_that_compares_all(group):
    every = rows(group)
    ids = [row["id"] for row in every.values()]
    with group.context.store.reading() as tx:
        view = open_scope(tx).view
        assert [view.of_ids([one], ["flags"])[0]["flags"] for one in ids[::-1]] == [
            row["flags"] for row in reversed(every.values())
        ]
        assert view.ids(Selection(sort=[("needs_review", True)], limit=1)) == [every["C"]["id"]]
    assert dict(map(dict.values, group.service.browsing.values("needs_review", ["id=2..4"]).rows)) == {
        False: 2,
        True: 1,
    }


def test_another_store_has_odd_replicates_of_its_own(group, campaign, tmp_path):
    assert list(rows(group, "flags=odd_replicate")) == ["C"]
    with Lab(tmp_path / "other.db") as other:
        other.ingest(campaign)
        other.fit()
        assert rows(other, "flags=odd_replicate") == {}
