"""Match a sheet's column header to a field, a reported result or a reading option, and find its unit."""

import difflib
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from jointlab.errors import InputError
from jointlab.fields import CAMPAIGN, DESIGN_FIELDS, RATIOS, SETTABLE, SPECIMEN, Field, Range
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.multipliers import split_multiplier
from jointlab.reading.sheets.typos import swaps
from jointlab.results import RESULTS
from jointlab.units import Dimension, find_unit, unit_factor

Role = Literal["identity", "log", "field", "reported", "extra"]

#: A longer cell is a sentence, not a header of ours.
MAX_HEADER_LENGTH = 120
SECOND_FILE_DELAY = Field("second_file_delay", "How much later the second logger started.", Dimension.TIME)
# difflib's ratio for one typo in a word of six letters.
_TYPO_LIKENESS = 0.83
_BRACKETS = re.compile(r"[\[({<]([^\[\](){}<>]*)[\])}>]")
_DATE_FORMAT = re.compile(r"(?i)[dmyjt]{1,4}([-./][dmyjt]{1,4}){2}")
# Without brackets these may be words or symbols ("pull in", "Stress S"), so only a field's dimension makes them units.
_WORDLIKE_UNITS = re.compile(r"(?i:in|s|m|h|min|mins|sec|second|pa|j|tf|gf|kp|cn|dan|mil|ms|um|rad|mn|pound)|n")


class MatchRank(IntEnum):
    """How surely a header means its field. The lower wins."""

    NAME = 0
    SYNONYM = 1
    SYMBOL = 2


@dataclass(frozen=True)
class Header:
    """A sheet's column header, with the field and the unit that it names."""

    text: str
    #: The text without its unit.
    label: str
    unit: str = ""
    role: Role = "extra"
    field: Field | None = None
    rank: MatchRank = MatchRank.SYMBOL
    #: The field that the words name, when the unit rules it out.
    misfit: Field | None = None
    #: What its numbers count in: 1000 for "Thousands of cycles".
    scale: float = 1.0

    @property
    def name(self) -> str:
        """The field's name; empty for an extra."""
        return self.field.name if self.field else ""

    def as_extra(self) -> "Header":
        """The same column, kept under its own words."""
        return replace(self, role="extra", field=None, rank=MatchRank.SYMBOL, scale=1.0)


class _Meaning(NamedTuple):
    rank: MatchRank
    role: Role
    field: Field
    phrase: str


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    """The meaning of a header.

    >>> [(header.name, header.unit) for header in map(read_header, ("Bolt dia. (in)", "MC %", "E [GPa]"))]
    [('diameter', 'in'), ('moisture_content', '%'), ('', 'GPa')]
    """
    text = " ".join(text.split())
    if len(text) > MAX_HEADER_LENGTH:
        return Header(text, text)
    if counted := _counted_cycles(text):
        return counted
    misfit = None
    splits = list(_splits(unicodedata.normalize("NFKC", text.replace("º", "°"))))
    for label, unit, is_sure in splits:
        for meaning in _meanings(label):
            if _fits(meaning, label, unit):
                return Header(text, label, unit, meaning.role, meaning.field, meaning.rank)
            if is_sure and unit and meaning.rank < MatchRank.SYMBOL and meaning.role in ("field", "reported"):
                misfit = misfit or meaning.field
    label, unit = next(((label, unit) for label, unit, is_sure in splits if is_sure and unit), splits[0][:2])
    return Header(text, label, unit, misfit=misfit)


def _counted_cycles(text: str) -> Header | None:
    """A header of cycles that says what it counts in: "Life (kcycles)", "N [×10⁶]", "Reversals"."""
    words, scale = split_multiplier(text)
    words = " ".join(header_words(words))
    if header_key(words) in vocabulary.keys("fatigue.reversals"):
        words, scale = "cycles", scale / 2
    # Alone, "N" or "Life" could be anything; counted in cycles, it is not.
    rest = header_key(re.sub(r"\b(in )?cycles?\b", "", words))
    in_cycles = rest in vocabulary.keys("fatigue.cycles") and rest != header_key(words)
    is_counted = scale != 1 and any(meaning.field.name == "cycles" for meaning in _meanings(words))
    if in_cycles or is_counted:
        return Header(text, text, "", "field", SETTABLE["cycles"], MatchRank.SYNONYM, scale=scale)
    return None


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to part a header into words and a unit, each with whether the unit is surely meant as one."""
    text = _BRACKETS.sub(lambda group: "" if _is_remark(group[1].strip()) else group[0], text)
    text = re.sub(r"(?i)(mode|note|comment|remark|plane|row|column|bolt|fastener)\(s\)", r"\1s", text)
    # MATLAB and R put underscores or points in place of brackets.
    text = re.sub(r"(?:__?|\.\.?)([^\W_]+)[_.]$", lambda it: f" [{it[1]}]" if find_unit(it[1]) else it[0], text)
    text = text.strip(" *:")
    groups = list(_BRACKETS.finditer(text))
    bracketed = [(f"{text[: group.start()]} {text[group.end() :]}".strip(), group[1].strip()) for group in groups]
    known = [(label, re.sub(r"^in (?=\w)", "", unit)) for label, unit in reversed(bracketed) if label]
    known = [(label, unit) for label, unit in known if find_unit(unit)]
    if known:
        yield *known[0], True
        return
    if not groups:  # "diameter (mm" has lost a bracket
        text = re.sub(r"[\[\]()]", " ", text).strip()
    yield text, "", True
    for cut in re.finditer(r"[\s_,/]+(in\s+(?=\w))?|(?=[%°\"])", text):
        label, unit = text[: cut.start()], text[cut.end() :].replace("_per_", "/").replace("per_", "1/")
        unit = unit.replace("_", "*")
        if label and find_unit(unit):
            yield label, unit, not _WORDLIKE_UNITS.fullmatch(unit)
    if groups and groups[-1].end() == len(text) and bracketed[-1][0]:
        yield *bracketed[-1], True


def _is_remark(text: str) -> bool:
    return not text or vocabulary.key(text) in vocabulary.keys("headers.remarks") or bool(_DATE_FORMAT.fullmatch(text))


def _fits(meaning: _Meaning, label: str, unit: str) -> bool:
    if not unit:
        if meaning.role == "reported":
            return meaning.rank < MatchRank.SYMBOL
        # A lone letter without a unit has only its case to tell the pitch p from the load P.
        return len(meaning.phrase) > 1 or not meaning.phrase.isascii() or label == meaning.phrase
    if meaning.field.type != "number" or (meaning.rank is MatchRank.SYMBOL and not find_unit(unit)):
        return False
    try:
        unit_factor(unit_for(meaning.field, unit), meaning.field.dimension)
    except InputError:
        return False
    return True


def unit_for(field: Field, unit: str) -> str:
    """The unit as meant: where a force is wanted, kg is kilogram-force."""
    is_force = field.dimension in (Dimension.FORCE, Dimension.STIFFNESS)
    return re.sub(r"(?i)^kg(?=$|/)", "kgf", unit) if is_force else unit


def wrong_unit(header: Header) -> str:
    """Why a header that names a field was not read as it."""
    assert header.misfit is not None
    dimension = header.misfit.dimension
    if dimension is Dimension.NONE:
        return f'{header.misfit.name} cannot be qualified with "{header.unit}".'
    return f'{header.misfit.name} needs a unit like {dimension.unit}, and "{header.unit}" is not one.'


def header_words(label: str) -> list[str]:
    """The words of a header, each in one standard spelling."""
    label = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)
    for pattern, meant in ((r"/", " over "), (r"#|№|\b[nN]°", " number "), ("[Øø⌀∅]", " diameter "), ("%", " pct ")):
        label = re.sub(pattern, meant, label)
    label = re.sub(r"(?i)\bsp\W*gr\b", "spgr", label)
    long_forms, filler = vocabulary.meanings("headers.abbreviations"), vocabulary.keys("headers.filler")
    return [
        part for word in vocabulary.words(label) if word not in filler for part in long_forms.get(word, word).split()
    ]


def header_key(label: str) -> str:
    """A header's words, for comparison."""
    return "".join(header_words(label))


def _lookups(words: list[str]) -> list[str]:
    # Order matters in "e over d", and between "bolt number" and "number of bolts".
    is_ordered = len(words) < 2 or "over" in words or "number" in words or "at" in words
    return ["".join(words)] if is_ordered else ["".join(words), " ".join(sorted(words))]


def _meanings(label: str) -> list[_Meaning]:
    words = header_words(label)
    if found := _look_up(words):
        return found
    # "End distance e", "Durchmesser (diameter)": both parts say the same.
    for cut in range(1, len(words)):
        parts = _look_up(words[:cut]), _look_up(words[cut:])
        both = [
            min(one, other, key=lambda m: m.rank) for one in parts[0] for other in parts[1] if one[1:3] == other[1:3]
        ]
        if both:
            return [meaning._replace(rank=max(meaning.rank, MatchRank.SYNONYM)) for meaning in both]
    return []


def _look_up(words: list[str]) -> list[_Meaning]:
    return next((_index()[lookup] for lookup in _lookups(words) if lookup in _index()), [])


@cache
def _index() -> dict[str, list[_Meaning]]:
    index: dict[str, list[_Meaning]] = {}
    for meaning in sorted(_all_meanings(), key=lambda meaning: meaning.rank):
        for lookup in _lookups(header_words(meaning.phrase)):
            index.setdefault(lookup, []).append(meaning)
    return index


def _all_meanings() -> Iterator[_Meaning]:
    translations = vocabulary.table("headers.translations")
    for field in (SPECIMEN, CAMPAIGN, *SETTABLE.values()):
        role: Role = "field" if field.name in SETTABLE else "identity"
        synonyms = (*field.synonyms, *translations.get(field.name, ()))
        if field in RATIOS:
            synonyms += tuple(f"{phrase} ratio" for phrase in (field.name, *field.synonyms))
        if field in RATIOS and field.name != "t_over_d":  # "Dicke d" is a thickness
            synonyms += tuple(phrase.replace("/d", unit) for phrase in field.synonyms for unit in (" [d]", " [xd]"))
        yield _Meaning(MatchRank.NAME, role, field, field.name)
        yield from (_Meaning(MatchRank.SYNONYM, role, field, phrase) for phrase in synonyms)
        yield from (_Meaning(MatchRank.SYMBOL, role, field, phrase) for phrase in field.symbols)
    for name, listed in vocabulary.table("headers.log").items():
        field = Field(name, "How to find or read the log.", type="text")
        yield from (_Meaning(MatchRank.SYNONYM, "log", field, phrase) for phrase in (name, *listed))
    for phrase in ("second_file", *vocabulary.phrases("headers.log.second_file")):
        yield _Meaning(MatchRank.SYNONYM, "log", SECOND_FILE_DELAY, f"{phrase} delay")
    names, symbols = vocabulary.table("headers.results"), vocabulary.table("headers.result_symbols")
    for result in RESULTS:
        field = replace(result, usual=Range(*vocabulary.entry("usual").get(result.name, ())))
        # In our own output, reported_peak_load_N is the reported value and peak_load_N the fitted one.
        yield _Meaning(MatchRank.NAME, "reported", field, f"reported {field.name}")
        if len(field.name) > 1:
            yield _Meaning(MatchRank.SYNONYM, "reported", field, field.name)
        yield from (_Meaning(MatchRank.SYNONYM, "reported", field, phrase) for phrase in names.get(field.name, ()))
        yield from (_Meaning(MatchRank.SYMBOL, "reported", field, phrase) for phrase in symbols.get(field.name, ()))


def misspelt_field(header: Header) -> str | None:
    """The field whose name differs from this extra's header by one typo.

    >>> misspelt_field(read_header("diamter [mm]")), misspelt_field(read_header("operator"))
    ('diameter', None)
    """
    typed = header_key(header.label)
    if not 4 <= len(typed) <= MAX_HEADER_LENGTH or re.search(r"\d", typed):
        return None
    if (hint := _hints().get(typed)) and any(hint == field.name for field in DESIGN_FIELDS):
        return None if typed == header_key(hint) else hint
    for meaning in (meaning for swapped in swaps(typed) if swapped != typed for meaning in _index().get(swapped, ())):
        if _fits(meaning, header.label, header.unit):
            return meaning.field.name
    # A typo changes the length by a letter at most; a longer header has a word more, and means something else.
    near = [known for known in _index() if abs(len(known) - len(typed)) <= 1 and " " not in known]
    # Four letters are too few to tell a lost one from another word.
    for match in difflib.get_close_matches(typed, near, n=3, cutoff=_TYPO_LIKENESS) if len(typed) > 4 else ():
        meaning = _index()[match][0]
        if match != typed and meaning.rank < MatchRank.SYMBOL and _fits(meaning, header.label, header.unit):
            typos = [step for step in difflib.SequenceMatcher(None, typed, match).get_opcodes() if step[0] != "equal"]
            if sum(max(i2 - i1, j2 - j1) for _, i1, i2, j1, j2 in typos) <= 2:
                return meaning.field.name
    return None


def hinted_field(header: Header) -> str | None:
    """The field that this extra may be, though its header does not say so clearly enough."""
    if hint := _hints().get(header_key(header.label)):
        return hint
    # "Steel plate thickness [mm]", "Pmax per bolt [kN]": a quantity's name, and more.
    words = header_words(header.label[:MAX_HEADER_LENGTH])
    runs = (words[start : start + size] for size in (3, 2, 1) for start in range(len(words) - size + 1))
    for meaning in (meaning for run in runs for meaning in _look_up(run)):
        is_quantity = meaning.rank < MatchRank.SYMBOL and meaning.field.dimension is not Dimension.NONE
        if is_quantity and find_unit(header.unit) and _fits(meaning, header.label, header.unit):
            return meaning.field.name
    return None


@cache
def _hints() -> dict[str, str]:
    hints = vocabulary.table("headers.hints") | {it.name: [it.name, *it.synonyms] for it in DESIGN_FIELDS}
    return {header_key(phrase): name for name, listed in hints.items() for phrase in listed}
