"""The words in logs' column names (`ingest/vocabulary.toml`), and the machine profiles (`ingest/machines/`)."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from jointlab.resources import data_folder
from jointlab.toml_files import read_toml

#: No column's name is longer; what lies beyond is prose, and is not searched.
MAX_NAME_LENGTH = 200
#: Scripts from here on in Unicode put no spaces between words.
_FIRST_UNSPACED = "\u2e80"


@dataclass(frozen=True)
class Machine:
    """One file of `ingest/machines/`. docs/files.md explains each field."""

    name: str = ""
    signature: str = ""
    prefer: tuple[str, ...] = ()
    one_test: bool = False
    name_row: str = ""
    unit_row: str = ""
    title_prefixes: tuple[str, ...] = ()
    project_files: tuple[str, ...] = ()
    export: str = ""


@dataclass(frozen=True)
class Vocabulary:
    """`ingest/vocabulary.toml`, with what the machines add to it."""

    words: dict[str, re.Pattern[str]]
    fields: dict[str, str]
    missing: frozenset[str]
    other_units: frozenset[str]
    overflow_values: tuple[float, ...]
    machines: tuple[Machine, ...]


@lru_cache(maxsize=1024)
def plain_words(text: str) -> str:
    """The letters of `text` in lower case, without accents, a space between words.

    >>> plain_words("C_1_Déplacement"), plain_words("AxialForce2"), plain_words("Siła")
    ('c deplacement', 'axial force', 'sila')
    """
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:MAX_NAME_LENGTH]))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFC", bare))
    return " ".join(re.findall(r"[^\W\d_]+", spaced.casefold().replace("ł", "l")))


def _pattern(words: Iterable[str]) -> re.Pattern[str]:
    spaced, unspaced = [], []
    for word in words:
        plain = plain_words(word)
        if plain >= _FIRST_UNSPACED:
            unspaced.append(plain)
        else:
            spaced.append(r"\w*" * word.startswith("*") + plain + r"\w*" * word.endswith("*"))
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *unspaced] if spaced else unspaced))


@cache
def vocabulary() -> Vocabulary:
    """The vocabulary, read once."""
    folder = data_folder("ingest")
    general = read_toml(folder / "vocabulary.toml")
    machines = []
    for path in sorted((folder / "machines").glob("*.toml")):
        settings: dict[str, Any] = read_toml(path)
        for kind, words in settings.pop("words", {}).items():
            general["words"][kind] += words
        general["overflow_values"] += settings.pop("overflow_values", [])
        settings |= {key: tuple(value) for key, value in settings.items() if isinstance(value, list)}
        machines.append(Machine(**settings))
    return Vocabulary(
        words={kind: _pattern(words) for kind, words in general["words"].items()},
        fields={plain_words(key): field for field, keys in general["fields"].items() for key in keys},
        missing=frozenset(general["missing"]),
        other_units=frozenset(unicodedata.normalize("NFKC", unit) for unit in general["other_units"]),
        overflow_values=tuple(general["overflow_values"]),
        machines=tuple(machines),
    )


@lru_cache(maxsize=4096)
def kinds_of(name: str) -> frozenset[str]:
    """The kinds of word in a column's name, such as "load" or "time": the vocabulary's lists that match it.

    >>> sorted(kinds_of("Ch 1 Kraft Sollwert"))
    ['decoy', 'load']
    """
    plain = plain_words(name)
    return frozenset(kind for kind, pattern in vocabulary().words.items() if pattern.search(plain))


def machine_of(text: str) -> Machine:
    """The machine whose signature is in `text`, the lines above a table; else an empty profile."""
    known = (machine for machine in vocabulary().machines if machine.signature and re.search(machine.signature, text))
    return next(known, Machine())
