"""docs/methods.md must define everything that a reduction can give, and docs/fitting.md every key of a recipe."""

import re
from dataclasses import fields
from pathlib import Path

from docs.draw_methods import unpictured_flags
from jointlab.reduction import Recipe, all_flags, all_results
from jointlab.reduction.cyclic import CYCLE_COLUMNS
from jointlab.reduction.laws import LAW_RESULTS
from jointlab.reduction.methods import METHODS

DOCS = Path(__file__).parents[3] / "docs"


def page(name="methods.md"):
    return (DOCS / name).read_text(encoding="utf-8")


def test_every_result_method_and_recipe_key_is_named():
    by_pattern = {law.column for law in LAW_RESULTS if re.search("_(stderr|rmse|aic)", law.name)}
    names = {result.column for result in (*all_results(), *CYCLE_COLUMNS)} - by_pattern
    names |= {*METHODS, *(setting for method in METHODS.values() for setting in method.settings)}
    names |= {key.name for key in fields(Recipe)} - {"settings"}
    text = page() + page("fitting.md")
    assert names - set(re.findall(r"`([\w-]+)`", text.replace(" = 1`", "`"))) == set()


def test_every_flag_is_named_and_bold_if_it_asks_for_review():
    text = page()
    assert [flag.name for flag in all_flags() if f"`{flag.name}`" not in text] == []
    assert [flag.name for flag in all_flags() if flag.review != (f"**`{flag.name}`**" in text)] == []


def test_every_flag_is_pictured_on_a_curve_that_raises_it():
    assert unpictured_flags() == set()


def test_the_recipes_numeric_defaults_are_as_stated():
    rows = re.findall(r"^\| `(\w+)` \| ([\d.]+) \|", page("fitting.md"), re.MULTILINE)
    stated = {key: float(value) for key, value in rows}
    assert stated == {key.name: key.default for key in fields(Recipe) if isinstance(key.default, float)}


def test_every_picture_exists():
    assert {Path(name).name for name in re.findall(r"\]\((images/[\w.-]+)\)", page())} <= {
        picture.name for picture in (DOCS / "images").iterdir()
    }
