"""Parse a log's column name into its words and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from jointlab.reading.formats.cells import is_text
from jointlab.reading.vocabulary import MAX_NAME_LENGTH, kinds_of, vocabulary
from jointlab.units import Dimension, find_unit

LOAD_KINDS = frozenset({"load", "load_cell"})
DISP_KINDS = frozenset({"travel", "displacement", "transducer", "position", "length"})

_BRACKETED = re.compile(r"[(\[{<【]\s*(?:in\s+(?=\w))?([^()\[\]{}<>【】]*?)\s*[)\]}>】]")
_LAST_WORD = re.compile(r"(.*?[^\s_,/-])(?:\s+(?:in|en|em|w)\s+|[\s_,]+/?\s*|/\s*|\s*-\s*)([^\s_,]+)")
#: MATLAB and R put underscores or points in place of brackets: "Load__kN_", "Load..kN.".
_MANGLED_UNIT = re.compile(r"(.*?[^\W_])(?:_++|\.++)([^\W_]+)[_.]")
#: "Load cell 50 kN" gives a capacity, where "LVDT 2 mm" gives a channel's number and its unit.
_CAPACITY = re.compile(r"(?<![\w.])[1-9]\d*[05]\s*$")
_POWER = r"10\^[-−]?\d|1[eE][-+]?\d|1/10+"
_FRACTION = r"0[.,]0*1"
_FACTOR = rf"[x×*/] ?(?:{_POWER}|{_FRACTION}|10+(?:-\d)?)|{_POWER}"
#: A power of ten in a name: "x1000", "×10^-2", "1/100".
_SCALE = re.compile(rf"(?:(?<![^\s()\[\]_])|(?=[×*]))(?:{_FACTOR})(?![^\s)\]_])")
#: Beside a unit, a bare "0.01" is one too, though a bare "100" is a capacity.
_UNIT_SCALE = re.compile(rf"{_FACTOR}|{_FRACTION}|1000")
_EXPONENT = re.compile("(?<=10)(?=[⁻⁰¹²³⁴-⁹])")


@dataclass(frozen=True)
class Heading:
    """`label` is the name's cell as written, `name` is that without its unit, and `unit` is "" if none is stated."""

    label: str = ""
    name: str = ""
    unit: str = ""
    dimension: Dimension | None = None
    kinds: frozenset[str] = frozenset()
    #: The unit is merely the name's last word, and stands after what may be a capacity.
    unit_may_be_capacity: bool = False

    @property
    def is_name(self) -> bool:
        """Whether the cell holds words, and is neither empty nor a stray number."""
        return is_text(self.label)

    @property
    def names_specimens(self) -> bool:
        """Whether the column says which specimen a row belongs to."""
        return "specimen" in self.kinds and not self.unit and self.kinds.isdisjoint(LOAD_KINDS | DISP_KINDS | {"other"})

    @property
    def is_scaled(self) -> bool:
        """Whether the unit comes with a power of ten. That may be a factor or a divisor, so the user must say."""
        return _is_scaled(self.unit)

    @property
    def is_known(self) -> bool:
        """Whether the name or the unit is that of a channel."""
        return is_unit(self.unit) or not self.kinds.isdisjoint(LOAD_KINDS | DISP_KINDS | {"time"})


def _normalized(text: str) -> str:
    """The text in plain characters. Without the caret, 10³ would become 103."""
    return unicodedata.normalize("NFKC", _EXPONENT.sub("^", text[:MAX_NAME_LENGTH]))


def _is_scaled(unit: str) -> bool:
    bare, scales = _UNIT_SCALE.subn("", unit, count=1)
    return scales > 0 and find_unit(bare) is not None


def _unbracketed(text: str) -> str:
    text = _normalized(text).strip()
    return match[1] if (match := _BRACKETED.fullmatch(text)) else text


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether the cell is a unit and no more, in brackets or not."""
    bare = _unbracketed(text)
    return bool(find_unit(bare)) or bare.lower() in vocabulary().other_units


@lru_cache(maxsize=4096)
def read_heading(label: str, unit_cell: str = "") -> Heading:
    """The heading for a name's cell and, if there is a row of units, the cell in that row.

    >>> [read_heading(label).unit for label in ("Load(8801:Load) (kN)", "Load_kN", "Weg in mm", "F/N", "LVDT N")]
    ['kN', 'kN', 'mm', 'N', '']
    """
    name, unit, last_word = _split_unit(_normalized(label))
    if stated := _unbracketed(unit_cell):
        if last_word or not is_unit(unit):
            name, last_word = label, False
        elif find_unit(unit) and find_unit(unit) != find_unit(stated):
            stated = f"{unit} or {stated}"
        unit = stated
    if unit and (scale := _SCALE.search(_normalized(name)) or (last_word and re.search(rf"\b{_FRACTION}$", name))):
        unit = f"{scale[0]} {unit}"
    found = find_unit(unit)
    may_be_capacity = last_word and _CAPACITY.search(name) is not None
    return Heading(label, name, unit, found.dimension if found else None, kinds_of(name), may_be_capacity)


def _split_unit(label: str) -> tuple[str, str, bool]:
    """The name, the unit, and whether the unit was only the label's last word, without brackets."""
    brackets = list(_BRACKETED.finditer(label))
    if stating := [it for it in brackets if is_unit(it[1])] or [it for it in brackets if _is_scaled(it[1])]:
        group = stating[-1]
        return " ".join(f"{label[: group.start()]} {label[group.end() :]}".split()), group[1], False
    if (mangled := _MANGLED_UNIT.fullmatch(label)) and find_unit(mangled[2]):
        return mangled[1], mangled[2], False
    if match := _LAST_WORD.fullmatch(label):
        name, word = match.groups()
        # In "Load k N" and "Torque N m", the unit is the last two words.
        if (split := _LAST_WORD.fullmatch(name)) and _is_one_unit(split[2], word, kinds_of(split[1])):
            return split[1], f"{split[2]} {word}", True
        if (_is_unit_of(word, kinds_of(name)) or _is_scaled(word)) and not re.search(r": |=|^[-+\d.,]+$", name):
            return name, word, True
    if brackets and brackets[-1].end() == len(label) and " " not in brackets[-1][1]:
        # Perhaps a unit that we do not know: it is kept, so that a refusal can quote it.
        inner = brackets[-1][1]
        if len(inner) <= len("tonnes") and not inner.isdigit() and not kinds_of(inner) & (LOAD_KINDS | DISP_KINDS):
            return label[: brackets[-1].start()].strip(), inner, False
    return label, "", False


def _is_one_unit(first: str, second: str, kinds: frozenset[str]) -> bool:
    if first in ("k", "K", "kilo", "Kilo", "m", "milli", "Milli", "da"):
        return find_unit(first + second) is not None or len(first) > 2
    return is_unit(second) and (first.lower() == "per" or (is_unit(first) and "other" in kinds))


def _is_unit_of(word: str, kinds: frozenset[str]) -> bool:
    """A last word is a unit unless the name says otherwise: "LVDT N" is the north one, "Load M" the middle one."""
    unit = find_unit(word)
    if unit is None:
        return (is_unit(word) and not (word.isalpha() and len(word) > 2)) or (
            word.lower() == "kg" and bool(kinds & LOAD_KINDS)
        )
    if word in ("M", "H") or (word == "S" and "time" not in kinds):
        return False
    if kinds & DISP_KINDS and not kinds & LOAD_KINDS:
        return unit.dimension is not Dimension.FORCE
    return True


def split_names(line: str, count: int) -> list[str]:
    """The `count` names of a header whose names and columns are both separated by spaces; empty if in doubt.

    >>> split_names("Ch 1 Displacement Ch 1 Force Time", 3), split_names("Time (s) Load kN Axial Disp. [mm]", 3)
    (['Ch 1 Displacement', 'Ch 1 Force', 'Time'], ['Time (s)', 'Load kN', 'Axial Disp. [mm]'])
    """
    line = line.strip().lstrip("#%").strip()
    tokens = re.findall(r"(?:[(\[][^()\[\]]*[)\]]|\S)+", line)
    for names in (re.split(r"\s*\t\s*|\s{2,}", line), _ended_by_units(tokens), _ended_by_quantities(tokens), tokens):
        # A name never opens with a bracket, unless this is the row of units.
        if len(names) == count and len({name.startswith(("(", "[")) for name in names}) == 1:
            return names
    return []


def _ended_by_units(tokens: list[str]) -> list[str]:
    names = [""]
    for token in tokens:
        names[-1] = f"{names[-1]} {token}".strip()
        if (names[-1] != token and is_unit(token)) or token.endswith((")", "]")):
            names.append("")
    return [name for name in names if name]


def _ended_by_quantities(tokens: list[str]) -> list[str]:
    """A name ends with its quantity, and with the number, unit or "Sollwert" that trails it."""
    quantities = LOAD_KINDS | DISP_KINDS | {"time", "other"}
    names: list[str] = []
    complete = True
    for token in tokens:
        kinds = kinds_of(token)
        trails = is_unit(token) or token.isdigit() or bool(kinds & {"decoy", "absolute", "load_cell"})
        if not names or (complete and not trails):
            names.append(token)
            complete = False
        else:
            names[-1] += f" {token}"
        complete = complete or bool(kinds & quantities)
    return names
