"""Map a lab's description of a failure to the standard failure modes."""

import re
from functools import cache

from jointlab.parsing.text import fold
from jointlab.reading.sheets import vocabulary

_CLAUSES = re.compile(r"[,;:.()+&\n]|\b(?:but|then|only|just|followed|with)\b")
# The modes of the European yield model, as the NDS numbers them.
_YIELD_MODE = r"iv|iii ?[ms]?|ii|i ?[ms]?"


def failure_modes(text: str) -> list[str]:
    """The standard terms for the modes that `text` names, in its order. A mode that it denies is left out.

    >>> failure_modes("Net-section on inner face, shear on outer face")
    ['net-section', 'shear']
    >>> failure_modes("Mode IIIs, then block shear; no splitting")
    ['mode-IIIs', 'block-shear']
    """
    pattern, modes = _phrases()
    found = []
    for clause in _CLAUSES.split(fold(text).replace("w/o", "without")):
        words = [word for word in vocabulary.words(clause) if word != "the"]
        denial = next((at for at, word in enumerate(words) if word in vocabulary.keys("failure_words.negations")), None)
        if denial is not None and words[denial] == "not" and words[denial + 1 :] in (["observed"], ["seen"], ["found"]):
            continue
        affirmed = " ".join(words[:denial])
        named = [(match.start(), modes[(match.lastindex or 0) - 1]) for match in pattern.finditer(affirmed)]
        found += [mode for _, mode in sorted(named + _yield_modes(affirmed)) if mode]
    return list(dict.fromkeys(found))


def _yield_modes(clause: str) -> list[tuple[int, str]]:
    found = []
    # "I", "Is" and "II" are also words and counts, so they need "mode" before them, or a clause to themselves.
    run = rf"(?:(?:{_YIELD_MODE})\b ?(?:(?:and|or|to) )?)+"
    for listing in re.finditer(rf"\b(?:modes?|eym|yield) ?({run})|^({run})$|\b(iii ?[ms]|iv)\b", clause):
        for match in re.finditer(rf"\b({_YIELD_MODE})\b", listing[listing.lastindex or 0]):
            numeral = match[1].rstrip("ms ")
            found.append((listing.start() + match.start(), f"mode-{numeral.upper()}{match[1][len(numeral) :].strip()}"))
    return found


@cache
def _phrases() -> tuple[re.Pattern[str], list[str]]:
    """One pattern with a group for each phrase, the longest first, and the mode of each group."""
    listed = vocabulary.table("failure_modes") | {"": vocabulary.phrases("failure_words.neutral")}
    pairs = [(vocabulary.words(phrase), mode) for mode, phrases in listed.items() for phrase in phrases]
    pairs.sort(key=lambda pair: -len("".join(pair[0])))
    # Chinese, Japanese and Korean words run into their neighbours.
    forms = [
        rf"\b({' ?'.join(words)})(?:s|d|ed|ing|ped)?\b" if words[0].isascii() else f"({' ?'.join(words)})"
        for words, _ in pairs
    ]
    return re.compile("|".join(forms)), [mode for _, mode in pairs]
