"""Options for reading a log: columns, units, decimal mark and encoding, from flags, a sheet or a profile."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path

from jointlab.errors import InputError, UsageError
from jointlab.parsing.numbers import DECIMAL_MARKS
from jointlab.parsing.quantities import parse_quantity
from jointlab.toml_files import read_toml
from jointlab.units import Dimension, unit_factor


@dataclass(frozen=True)
class ReadOptions:
    """Each option as it is typed on the command line, or None to let the reader decide."""

    load: str | None = None
    disp: str | None = None
    load_unit: str | None = None
    disp_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    worksheet: str | None = None

    def __post_init__(self) -> None:
        for option, value in self.as_dict().items():
            if not isinstance(value, str) or not value.strip():
                raise UsageError(f"{_flag(option)} needs some text, and got {value!r}.", "Give one, or leave it out.")
        for option, dimension in (("load_unit", Dimension.FORCE), ("disp_unit", Dimension.LENGTH)):
            if unit := getattr(self, option):
                try:
                    scaled_factor(unit, dimension)
                except InputError as error:
                    raise UsageError(error.cause, error.remedy, _flag(option)) from None
        if self.decimal and not self.decimal_mark:
            raise UsageError(f'"{self.decimal}" is not a decimal mark.', "Use point or comma.", "--decimal")
        if self.encoding:
            try:
                "0".encode(self.encoding)
            except (LookupError, ValueError):
                remedy = "Use a name like utf-8, cp1252 or shift_jis."
                raise UsageError(f'"{self.encoding}" is not a text encoding.', remedy, "--encoding") from None

    @property
    def decimal_mark(self) -> str:
        """The character that `decimal` names, or an empty string."""
        given = (self.decimal or "").strip().lower()
        return given if given in DECIMAL_MARKS.values() else DECIMAL_MARKS.get(given, "")

    def as_dict(self) -> dict[str, str]:
        """The options that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def over(self, base: "ReadOptions") -> "ReadOptions":
        """These options where they are set, and `base`'s elsewhere.

        >>> ReadOptions(load="2").over(ReadOptions(load="1", load_unit="kN")).as_dict()
        {'load': '2', 'load_unit': 'kN'}
        """
        return replace(base, **own) if (own := self.as_dict()) else base


def scaled_factor(unit: str, dimension: Dimension) -> float:
    """The N or mm in one `unit`, which may open with a number, as a dial gauge's division does.

    >>> scaled_factor("kN", Dimension.FORCE), scaled_factor("0.01mm", Dimension.LENGTH)
    (1000.0, 0.01)
    """
    if not re.fullmatch(r"\s*(?=[0.]*[1-9])[\d.]+ ?[^\W\d]+\s*", unit):
        return unit_factor(unit, dimension)
    return parse_quantity(unit, dimension)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def as_typed(options: Mapping[str, str]) -> str:
    """The options as command-line flags, for a message."""
    return " ".join(f"{_flag(name)} {value}" for name, value in options.items()) or "no options"


def load_profile(path: str | Path) -> ReadOptions:
    """The options that a lab keeps in a TOML file, such as `disp = ["LVDT 1", "LVDT 2"]`."""
    place = str(path)
    try:
        settings = read_toml(Path(path))
    except OSError as error:
        raise UsageError(f"the profile cannot be opened ({error.strerror}).", "Check its path.", place) from None
    except ValueError as error:
        remedy = 'Save it as UTF-8, with lines like load_unit = "kN".'
        raise UsageError(f"the profile is not valid TOML ({error}).", remedy, place) from None
    known = [option.name for option in fields(ReadOptions)]
    options = {}
    for key, value in settings.items():
        option = key.replace("-", "_")
        if option not in known:
            raise UsageError(f'there is no reading option "{key}".', f"Choose among {', '.join(known)}.", place)
        parts = value if isinstance(value, list) else [value]
        if any(type(part) not in (str, int) for part in parts):
            raise UsageError(f'"{key}" must be text, a column number or a list of them.', "Put it in quotes.", place)
        options[option] = ",".join(map(str, parts))
    try:
        return ReadOptions(**options)
    except UsageError as error:
        raise UsageError(error.cause, error.remedy, f"{place}, {error.place}".rstrip(", ")) from None
