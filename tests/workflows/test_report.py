import hashlib
import re
import subprocess
import sys
from html.parser import HTMLParser

import pytest

from jointlab import NotFoundError, UsageError
from jointlab.fitting.task import FitTask
from jointlab.tables.table import Column, Table, text_column
from jointlab.workflows.report import workflow
from jointlab.workflows.report.layout import PAGE_WIDTH, parts_of
from tests.campaign import KNEES, peak
from tests.conftest import ROOT

MARKUP = '<script>alert(1)</script> $x^$ {{ 7*7 }} "&'


class Document(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(html)
        self.text = "|".join(filter(None, map(str.strip, self.texts)))
        self.pictures = re.findall(r'<div class="chart".*?>(<svg.*</svg>)</div>', html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture
def fitted(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    return sqlite_lab


def test_everything_is_in_one_file(fitted, campaign):
    fitted.edit("A-1", {"notes": MARKUP, "specimen": MARKUP})
    fitted.override("A-2", window="2kN..8kN", reason="seating")
    report = Document(fitted.report("configuration=A", units="kN", title=MARKUP))
    for heading in ("Specimens", "Method and recipe", "Results", "Statistics", "Curves", "Overrides", "Source files"):
        assert f"\u2002{heading}|" in report.text
    assert len(report.pictures) == 3  # two curves and their mean
    assert all(address.startswith(("data:", "#")) for address in report.addresses)
    assert "script" not in report.tags
    assert f"|{MARKUP}|" in report.text
    assert f"|{peak(KNEES['A-2']) / 1000:.1f}" in report.text
    assert fitted.recipe().digest in report.text
    hashes = {path.stem: hashlib.sha256(path.read_bytes()).hexdigest() for path in campaign.iterdir()}
    assert {name for name, sha256 in hashes.items() if sha256 in report.text} == {"A-1", "A-2", "specimens"}


def test_a_name_in_a_figure_stays_text(fitted):
    for specimen in ("A-1", "A-2"):
        fitted.edit(specimen, {"configuration": "</text><script>&"})
    report = Document(fitted.report())
    assert "script" not in report.tags
    assert "|</text><script>& (n = 2)|" in report.text


def test_a_curve_is_reduced_once_and_its_mean_leaves_out_the_excluded(fitted, monkeypatch):
    fitted.override("B-2", exclude=True, reason="knot")
    reduced, reduce = [], FitTask.reduce
    monkeypatch.setattr(FitTask, "reduce", lambda *given: reduced.append(1) or reduce(*given))
    report = Document(fitted.report(workers=1))
    assert len(reduced) == 4 and len(report.pictures) == 5
    assert "|A (n = 2)|" in report.text and "Mean curve of B" not in report.text


def test_a_curve_that_cannot_be_reduced_is_named_and_left_out_of_its_mean(fitted, monkeypatch):
    failures, reduce = [ArithmeticError()], FitTask.reduce

    def failing_once(*given):
        if failures:
            raise failures.pop()
        return reduce(*given)

    monkeypatch.setattr(FitTask, "reduce", failing_once)
    text = Document(fitted.report("configuration=A", workers=1)).text
    assert "timber/A-1 could not be reduced, and is not drawn." in text
    assert "for want of a usable curve: timber/A-1." in text and "|A (n = 1)|" in text


def test_workers_draw_the_same_pictures(fitted):
    alone, shared = (Document(fitted.report(workers=workers)).pictures for workers in (1, 2))
    assert len(alone) == 6 and alone == shared


def test_curves_are_drawn_without_matplotlib(fitted):
    script = f"import sys, jointlab; jointlab.Lab({fitted.location!r}).report(); sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_overrides_removals_and_stale_results_are_owned_up_to(lab, campaign):
    lab.ingest(campaign)
    lab.fit()
    lab.override("A-1", window="2kN..8kN", reason="seating")
    lab.override("A-2", exclude=True, reason="knot")
    lab.remove("B-1")
    lab.edit("B-2", {"diameter": 20})
    report = Document(lab.report(curves="none"))
    assert "|A-1|window_N 2000..8000|seating|tester|" in report.text
    assert "|A-2|exclude|knot|" in report.text
    assert "|timber|B|B-1|" in report.text.partition("were removed")[2]
    assert "Before you rely on this report|1 specimen with stale results" in report.text
    assert "1 excluded" in report.text
    assert report.pictures == []


def test_a_recipe_that_departs_from_its_standard_does_not_pass_for_it(fitted, tmp_path):
    (recipe := tmp_path / "two.toml").write_text("offset_fraction = 0.02")
    assert "offset yield, but departing from it with offset_fraction = 0.02." in fitted.report(
        curves="none", recipe=recipe
    )
    assert "departing" not in fitted.report(curves="none")


def test_reported_values_get_statistics_and_comparisons(sqlite_lab):
    sqlite_lab.ingest(ROOT / "sample_data" / "gfrp-tajeuna")
    text = Document(sqlite_lab.report("configuration=S20E30", units="kN")).text
    # Tajeuna et al.'s Table 3, and 41.251·(1 − kn·0.10) with kn between 2.18 and 2.00.
    assert "|S20E30|7|41.25|1.691|" in text
    assert "|32.68|" in text
    assert "ASTM D7290, Weibull: needs n ≥ 10, has 7" in text
    assert "|19.48|" in text.partition("\u2002Design models")[2]
    assert "\u2002Curves" not in text


def test_a_report_before_any_fit_says_so(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    report = Document(sqlite_lab.report("specimen=A-1"))
    assert "in the tables are stale or missing" in report.text
    assert len(report.pictures) == 1


def test_what_cannot_be_reported(fitted, monkeypatch):
    with pytest.raises(NotFoundError, match="nothing to report"):
        fitted.report("diameter=3")
    with pytest.raises(UsageError, match="all, review, none"):
        fitted.report(curves="some")
    monkeypatch.setattr(workflow, "MAX_CURVES", 3)
    with pytest.raises(UsageError, match="4 curves are too many"):
        fitted.report()


def test_a_wide_table_is_cut_into_parts_that_each_name_the_specimen():
    columns = [text_column("specimen", ""), *(Column(f"result{number}", "") for number in range(30))]
    parts = parts_of(Table(columns, [{column.name: 1.5 for column in columns} | {"specimen": "B-07"}]))
    assert [part[0].cells for part in parts] == [["B-07"]] * 3
    assert [column.title for part in parts for column in part[1:]] == [f"Result{number}" for number in range(30)]
    assert max(sum(column.width for column in part) for part in parts) <= PAGE_WIDTH


def test_the_command(cli, campaign, tmp_path):
    cli("ingest", campaign)
    cli("report --curves none --title Glulam")
    assert "<h1>Glulam</h1>" in (tmp_path / "working" / "report.html").read_text(encoding="utf-8")
    assert "an HTML file" in cli("report --out jointlab.db", code=2).stderr
    assert "folder does not exist" in cli("report --out nowhere/report.html", code=2).stderr


def test_results_come_first_and_what_is_empty_is_left_out(fitted):
    text = Document(fitted.report("configuration=A", curves="review")).text
    assert "1\u2002Results|" in text and "2\u2002Statistics|" in text and "|Overrides|none|" in text
    assert "\u2002Overrides" not in text and "\u2002Curves" not in text
