"""The service's own statements, on each database."""

import os
import time

import pytest

from jointlab.errors import NotFoundError, UsageError
from jointlab.service.drafts import KEPT_FOR_S, Draft
from tests.campaign import rows


def test_a_token_is_known_until_it_is_revoked_and_its_name_is_free_again(lab):
    tokens = lab.service.tokens
    assert not tokens.any_in_force()
    secret = tokens.create("rig", may_write=True)
    assert (tokens.holder(secret).name, tokens.holder(secret + "x")) == ("rig", None)
    with pytest.raises(UsageError):
        tokens.create("rig", may_write=False)
    tokens.revoke("rig")
    assert (tokens.holder(secret), tokens.any_in_force()) == (None, False)
    assert not tokens.holder(tokens.create("rig", may_write=False)).may_write


def test_a_configuration_is_found_alone_whatever_its_name_holds(lab, campaign):
    lab.ingest(campaign)
    names = {"A-1": "M12*40, dry", "A-2": "M12x40, dry", "B-1": "m12X40, DRY", "B-2": "null"}
    for specimen, name in names.items():
        lab.edit(specimen, {"configuration": name})
    for specimen, row in rows(lab).items():
        filters = lab.service.browsing.configuration_filters("timber", row["configuration"])
        assert list(rows(lab, filters)) == [specimen]


def test_values_and_the_next_to_review(lab, campaign):
    (campaign / "B-1.csv").write_text("Displacement (mm),Force (N)\n" + "".join(f"{at},0\n" for at in range(30)))
    lab.ingest(campaign)
    lab.fit()
    browsing = lab.service.browsing
    assert browsing.neighbours(4, []) == {"previous": 3, "next": None, "next_to_review": 3}
    assert browsing.neighbours(1, ["configuration=A"]) == {"previous": None, "next": 2, "next_to_review": None}
    assert {"value": True, "specimens": 1} in browsing.values("needs_review", []).rows
    counted = {"diameter": [2, 2], "operator": [3, 1], "recipe": [4], "tested_on": [], "overrides": []}
    assert {name: [row["specimens"] for row in browsing.values(name, []).rows] for name in counted} == counted


def test_an_abandoned_draft_is_cleared(tmp_path):
    old, recent = Draft.new(tmp_path), Draft.new(tmp_path)
    os.utime(old.folder, (time.time() - 2 * KEPT_FOR_S,) * 2)
    Draft.new(tmp_path)
    assert Draft.find(tmp_path, recent.id) == recent
    with pytest.raises(NotFoundError):
        Draft.find(tmp_path, old.id)
