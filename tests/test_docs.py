import re
import shutil
from pathlib import Path

import pandas
import pytest

from docs.write_reference import PAGES
from tests.conftest import ROOT
from tests.latex import compile_table

README, SAMPLE_README = ROOT / "README.md", ROOT / "sample_data" / "README.md"
MANUAL = sorted(ROOT.glob("docs/*.md"))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))


def anchors(page):
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    # click's wrapping and punctuation differ between its versions; the words do not.
    written, current = (re.findall(r"\w+", text) for text in ((ROOT / "docs" / name).read_text("utf-8"), PAGES[name]()))
    assert written == current, "run make docs"


@pytest.mark.parametrize("page", [README, *MANUAL, SAMPLE_README], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_a_file_and_a_heading(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_a_broken_link(tmp_path):
    (tmp_path / "other.md").write_text("## The S–N line: `fatigue`\n```sh\n# comment\n```\n", "utf-8")
    good = ["other.md", "other.md#the-sn-line-fatigue", "#here", "https://example.org/#there"]
    bad = ["gone.md", "other.md#here", "other.md#comment", "#there"]
    page = tmp_path / "page.md"
    page.write_text("# Here\n" + " ".join(f"[text]({link})" for link in good + bad), "utf-8")
    assert broken_links(page) == bad


def test_the_readme_links_every_page():
    assert {f"docs/{page.name}" for page in MANUAL} - set(links(README)) == set()


def test_the_python_example_runs(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL)[1], names)
    names["lab"].close()
    assert len(names["frame"]) == 6
    assert 0 < names["result"].yield_load_N <= names["curve"].load.max()


def test_the_simulation_example_runs(cli):
    block = re.search(r"```sh\n(.*?)```", (ROOT / "docs" / "simulation.md").read_text("utf-8"), re.DOTALL)[1]
    printed = [cli(line.removeprefix("jointlab ")).stdout for line in block.splitlines()]
    assert float(re.search(r"S40E40-1 +pin-plate +(\d+)", printed[2])[1]) == pytest.approx(47_900, rel=0.1)
    assert printed[3].count("pin-plate") == 6
    assert "e_over_d" in printed[-1] and Path("map.png").exists()


def test_the_tutorial_runs(cli):
    names = {}
    for language, block in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL
    ):
        if language == "toml":
            Path("two-percent.toml").write_text(block)
        elif language == "python":
            exec(block, names)
        else:
            for line in block.splitlines():
                assert max(map(len, cli(line.removeprefix("jointlab ")).stdout.splitlines()), default=0) <= 100, line
    assert len(names["results"]) == 61 and set(names["results"].recipe) == {"astm-d5652"}
    assert not names["results"].needs_review.any() and Path("WS-13-90.png").exists()
    assert "Output written" in compile_table(Path("table.tex").absolute())
    width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", Path("figure.pdf").read_bytes())[1])
    assert width == pytest.approx(90 / 25.4 * 72)
    theirs = pandas.read_parquet("colleague/latest/results.parquet").set_index("specimen").yield_load_N
    assert len(theirs) == 36 and theirs.equals(names["results"].set_index("specimen").yield_load_N[theirs.index])
