"""Decode TOML: recipes, profiles and the package's own vocabularies."""

import tomllib
from pathlib import Path
from typing import Any


def settings_text(path: Path, errors: str = "strict") -> str:
    """A file of settings: in UTF-8, or in the UTF-16 that PowerShell's > writes."""
    raw = path.read_bytes()
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors)


def parse_toml(text: str) -> dict[str, Any]:
    r"""Raises ValueError for whatever is not valid TOML.

    >>> parse_toml("\ufeffoffset_fraction = 0.02")
    {'offset_fraction': 0.02}
    """
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def read_toml(path: Path) -> dict[str, Any]:
    """Raises OSError or ValueError."""
    return parse_toml(settings_text(path))
