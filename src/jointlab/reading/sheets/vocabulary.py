"""The words of `ingest/sheet-vocabulary.toml`, and how text is compared with them."""

import re
from functools import cache, lru_cache
from typing import Any

from jointlab.parsing.text import fold
from jointlab.resources import data_folder
from jointlab.toml_files import read_toml


@cache
def _document() -> dict[str, Any]:
    return read_toml(data_folder("ingest") / "sheet-vocabulary.toml")


def entry(path: str) -> Any:
    """What stands at a dotted path; an empty table where nothing does."""
    node = _document()
    for step in path.split("."):
        node = node.get(step, {})
    return node


def phrases(path: str) -> list[str]:
    """A list of the vocabulary."""
    return [phrase.strip() for phrase in entry(path).split(",")]


def table(path: str) -> dict[str, list[str]]:
    """A table of lists."""
    return {name: phrases(f"{path}.{name}") for name in entry(path)}


@cache
def spellings(path: str) -> frozenset[str]:
    """A list whose punctuation matters, for looking up in lower case."""
    return frozenset(phrase.lower() for phrase in phrases(path))


@cache
def keys(path: str) -> frozenset[str]:
    """A list, for looking up by `key`."""
    return frozenset(map(key, phrases(path)))


@cache
def meanings(path: str) -> dict[str, str]:
    """A table, from the `key` of each phrase to the name that it is listed under."""
    return {key(phrase): name for name, listed in table(path).items() for phrase in (name, *listed)}


def words(text: str) -> list[str]:
    """The folded words of the text."""
    return re.findall(r"[^\W_]+", fold(text))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left for comparison. A text of symbols alone keeps them.

    >>> key("Double-Shear"), key("Éprouvette"), key(" ⊥ ")
    ('doubleshear', 'eprouvette', '⊥')
    """
    return "".join(words(text)) or text.strip()
