"""Parse "thousands", "×10⁶" and the like, in the headers and cells of fatigue lives."""

import re

from jointlab.parsing.numbers import SUPERSCRIPTS

_ALONE, _END = r"(?<![^\W_])", r"(?![^\W_])"
_OF_CYCLES = rf"(?=[-_ ]?cyc|{_END})"
_WORDS = {
    1e3: rf"{_ALONE}(?:(?i:thousands?|tausend|tsd|'?000'?s?){_END}|(?i:kilo|k){_OF_CYCLES})",
    1e6: rf"{_ALONE}(?:(?i:millions?|millionen|mio){_END}|(?i:mega){_OF_CYCLES}|M{_OF_CYCLES})",
}
# Tables head a count in thousands both N × 10³ and N × 10⁻³, and nobody counts in thousandths of a cycle.
_POWER = re.compile(
    rf"(?:[x×*·/]\s*|{_ALONE})"
    r"(?:(?:10\s*(?:\^|\*\*)|1[eE])[-+−]?0?(?P<power>\d)|1(?P<zeros>(?:[,. ]?000){1,2})s?)(?!\d)"
)


def split_multiplier(text: str) -> tuple[str, float]:
    """The text without its word for thousands or millions, and what that stands for.

    >>> [split_multiplier(text)[1] for text in ("Thousands of Cycles", "N [×10⁶]", "kcycles", "Cycles")]
    [1000.0, 1000000.0, 1000.0, 1.0]
    """
    plain = re.sub(r"(?<=10)[⁰¹²³⁴-⁹⁻]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), text)
    plain = plain.replace("Cyc", "cyc")
    if found := _POWER.search(plain):
        return _without(found), 10.0 ** (int(found["power"]) if found["power"] else found["zeros"].count("0"))
    for factor, pattern in _WORDS.items():
        if found := re.search(pattern, plain):
            return _without(found), factor
    return text, 1.0


def _without(found: re.Match[str]) -> str:
    before = re.sub(rf"(?i)({_ALONE}(in|x)|[×/])[\s_]*$", "", found.string[: found.start()])
    return f"{before} {found.string[found.end() :]}".strip()
