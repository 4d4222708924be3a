from jointlab.fitting.task import FitTask
from jointlab.service.thumbnails import SketchCache
from tests.figures.test_drawing import reduced


def test_the_grid_reduces_again_only_what_changed(sqlite_lab, campaign, monkeypatch):
    def page():
        groups, _ = sqlite_lab.service.review.grid([], 0)
        return {row["specimen"]: group.thumbnails[row["id"]] for group in groups for row in group.rows}

    monkeypatch.setattr("jointlab.service.review._SKETCHES", SketchCache(most=10))
    sqlite_lab.ingest(campaign)
    first = page()
    sqlite_lab.override("A-1", window="2kN..4kN", reason="seating")
    sqlite_lab.edit("B-1", {"diameter": 20})
    calls, reduce = [], FitTask.reduce
    monkeypatch.setattr(FitTask, "reduce", lambda *given: calls.append(1) or reduce(*given))
    second = page()
    assert [name for name in first if first[name] != second[name]] == ["A-1", "B-1"]
    assert page() == second and len(calls) == 2


def test_the_sketch_that_was_seen_longest_ago_is_forgotten():
    cache, reduction, missed = SketchCache(most=2), reduced(), []
    for key in "abacab":
        cache.sketch(key, lambda key=key: missed.append(key) or reduction)
    assert missed == list("abcb")
