"""What a user meets after an upgrade that changes the algorithm."""

import pytest

from jointlab import __version__
from jointlab.reduction import ALGORITHM_VERSION
from tests.campaign import rows


def test_a_version_of_another_algorithm_is_not_checked_and_not_damaged(cli, campaign, monkeypatch):
    cli("run", campaign)
    assert "gives the published numbers" in cli("verify datasets/latest --refit").output
    monkeypatch.setattr("jointlab.workflows.maintenance.reproduce.ALGORITHM_VERSION", ALGORITHM_VERSION + 1)
    said = " ".join(cli("verify datasets/latest --refit").output.split())
    assert "not checked" in said and f"jointlab {__version__}" in said and "published numbers" not in said


def test_the_published_window_given_back_as_an_override_keeps_the_line(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    before = rows(sqlite_lab)["A-1"]
    sqlite_lab.override("A-1", window=f"{before['window_low_N']}N..{before['window_high_N']}N", reason="as published")
    sqlite_lab.fit()
    after = rows(sqlite_lab)["A-1"]
    columns = "stiffness_N_per_mm", "yield_load_N", "window_low_N", "window_high_N"
    assert [after[name] for name in columns] == pytest.approx([before[name] for name in columns])
    assert "manual_window" in after["flags"]
