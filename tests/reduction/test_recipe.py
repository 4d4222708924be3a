import pickle
from dataclasses import fields, replace

import pytest

from jointlab.errors import UsageError
from jointlab.reduction import DEFAULT_RECIPE, Recipe, builtin_recipes, parse_recipe

UNUSUAL = Recipe(name='lab "B" \\ 목재', window=(0.1, 0.4), tare=True, compliance_mm_per_N=2e-6, laws=("foschi",))


@pytest.mark.parametrize("recipe", [*builtin_recipes().values(), UNUSUAL], ids=lambda recipe: recipe.method)
def test_a_recipe_survives_toml_and_pickling(recipe):
    for copy in parse_recipe(recipe.to_toml(), "r.toml", "other"), pickle.loads(pickle.dumps(recipe)):
        assert (copy, copy.digest, hash(copy)) == (recipe, recipe.digest, hash(recipe))


def test_the_file_shows_and_explains_every_constant():
    lines = builtin_recipes()["en-12512"].to_toml().splitlines()
    for spec in fields(Recipe):
        at = next(n for n, line in enumerate(lines) if line.startswith((f"{spec.name} = ", f"[{spec.name}]")))
        assert lines[at - 1].startswith("# ")


def test_the_digest_follows_the_numbers_and_not_the_name_or_spelling():
    assert parse_recipe("\ufefflimit_disp_mm = 15\nwindow = []", "r.toml", "mine").digest == DEFAULT_RECIPE.digest
    changed = [replace(DEFAULT_RECIPE, ab_drop=0.3), UNUSUAL, *builtin_recipes().values()]
    assert len({recipe.digest for recipe in changed}) == len(changed)


def test_a_partial_file_starts_from_its_methods_recipe():
    recipe = parse_recipe('method = "en-383"\noffset_fraction = 0.02', "r.toml", "mine")
    assert (recipe.name, recipe.offset_fraction, recipe.limit_disp_mm) == ("mine", 0.02, 5)
    assert {"diameter", "main_thickness"} <= set(recipe.fields_used)
    assert DEFAULT_RECIPE.fields_used == ("diameter", "hole_diameter")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("offset_fraction = 5", "For 5%, write 0.05"),
        ("ofset_fraction = 0.05", "Did you mean offset_fraction"),
        ('offset_fraction = "5%"', "must be a number"),
        ("offset_fraction = nan", "must lie between"),
        ("limit_disp_mm = true", "must be a number"),
        ("window = [10, 40]", "For 10%, write 0.1"),
        ("window = [0.4, 0.1]", "smaller number first"),
        ("window = 0.4", "two numbers"),
        ("tare = 1", "true or false"),
        ('method = "en12512"', "Did you mean en-12512"),
        ("method = [1]", "no method"),
        ('laws = "foschi"', "list of names"),
        ('laws = ["foshi"]', "Did you mean foschi"),
        ('name = ""', "one line of text"),
        ('method = "en-12512"\nmax_slip_mm = 60', "under [settings]"),
        ('method = "en-12512"\n[settings]\nmax_slip = 60', "Did you mean max_slip_mm"),
        ('method = "en-12512"\n[settings]\nmax_slip_mm = -1', "must lie between"),
        ("offset_fraction: 0.05", "not valid TOML"),
    ],
)
def test_a_wrong_recipe_is_refused_with_its_file_and_the_way_out(text, words):
    with pytest.raises(UsageError) as refusal:
        parse_recipe(text, "r.toml", "mine")
    assert str(refusal.value).startswith("r.toml: ") and words in str(refusal.value)
