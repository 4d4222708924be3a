"""Classify a material or fastener by its name, using `ingest/materials.toml`."""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from jointlab.resources import data_folder
from jointlab.toml_files import read_toml

__all__ = ["UNKNOWN", "Material", "fastener_type", "is_steel", "material_of"]


class Material(NamedTuple):
    #: steel, frp, wood or other; empty where the name says nothing.
    family: str
    #: Of wood: softwood, hardwood, lvl, plywood, panel, or just timber.
    variety: str


UNKNOWN = Material("", "")


@lru_cache(maxsize=1024)
def material_of(name: str) -> Material:
    """
    >>> material_of("Birch plywood"), material_of("S355J2").family, material_of("glulam with GFRP patches").family
    (Material(family='wood', variety='plywood'), 'steel', 'wood')
    """
    text = _words(name).partition(" with ")[0]
    found = [
        (match.end(), Material(family, variety))
        for family, varieties in _document()["materials"].items()
        for variety, listed in varieties.items()
        for match in _pattern(listed).finditer(text)
    ]
    if not found:
        return UNKNOWN
    family = max(found)[1].family
    return next(material for _, material in found if material.family == family)


@lru_cache(maxsize=1024)
def fastener_type(name: str) -> str:
    """bolt, dowel, screw, nail or square_nail; empty where the name says nothing.

    >>> fastener_type("M12 hex bolt"), fastener_type("lag bolt"), fastener_type("staple")
    ('bolt', 'screw', '')
    """
    text = _words(name)
    return next((kind for kind, listed in _document()["fasteners"].items() if _pattern(listed).search(text)), "")


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


@cache
def _document() -> dict[str, Any]:
    return read_toml(data_folder("ingest") / "materials.toml")


@cache
def _pattern(listed: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(phrase.strip() for phrase in listed.split(','))})\b")


def is_steel(name: str) -> bool:
    """
    >>> [is_steel(name) for name in ("S 355 J2", "A709 Gr. 50", "HPS70W", "St37", "GFRP", "glulam with steel plates")]
    [True, True, True, True, False, False]
    """
    return material_of(name).family == "steel"
