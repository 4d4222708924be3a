"""Find typos that leave a valid value, by comparing a cell with the rest of its column."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise

# A lost decimal mark makes a factor of ten, of which the spread of the column may take half.
_MIN_OUTLIER_RATIO = 5
# A corrected value may still be a size or so beyond the others.
_MARGIN = 1.5
# Shorter words differ by a letter on purpose: GFRP and CFRP.
_MIN_WORD_LENGTH = 5
# Each rare word is compared with each common one, and a lab has few materials.
_MAX_WORDS = 50


def out_of_scale(numbers: Mapping[int, float]) -> Iterator[tuple[int, float]]:
    """The rows whose number stands alone, a power of ten from the rest, each with what it would be among them.

    >>> list(out_of_scale({0: 9.5, 1: 95.0, 2: 9.5, 3: 12.7}))
    [(1, 9.5)]
    """
    ordered = sorted((value, row) for row, value in numbers.items() if value > 0)
    gaps = [at for at, (low, high) in enumerate(pairwise(ordered), 1) if high[0] >= _MIN_OUTLIER_RATIO * low[0]]
    groups = [ordered[start:end] for start, end in pairwise([0, *gaps, len(ordered)])]
    rest = max(groups, key=len)
    if 3 * len(rest) < 2 * len(ordered):
        return
    for group in groups:
        # Replicates that share the value are a series of their own.
        if group is not rest and len({value for value, _ in group}) == len(group):
            for value, row in group:
                power = round(math.log10(value) - math.log10(rest[len(rest) // 2][0]))
                meant = float(f"{value:.12f}e{-power}")
                if rest[0][0] / _MARGIN <= meant <= rest[-1][0] * _MARGIN:
                    yield row, meant


def misspelt_words(texts: Mapping[int, str]) -> Iterator[tuple[int, str]]:
    """The rows whose word is one typo from a commoner word, each with that word.

    >>> list(misspelt_words({0: "spruce", 1: "Sprcue", 2: "Spruce", 3: "GL24h", 4: "GL28h"}))
    [(1, 'spruce')]
    """
    words = {row: text.casefold() for row, text in texts.items() if text.replace(" ", "").isalpha()}
    counts = Counter(words.values())
    common = [word for word, count in counts.most_common(_MAX_WORDS) if count > 1 and len(word) >= _MIN_WORD_LENGTH]
    for row, word in words.items():
        if counts[word] == 1 and (meant := next((one for one in common if _is_typo(word, one)), None)):
            yield row, meant


def _is_typo(typed: str, meant: str) -> bool:
    """Whether one letter is lost, added or wrong, or two are swapped."""
    at = next((at for at, pair in enumerate(zip(typed, meant, strict=False)) if pair[0] != pair[1]), None)
    if at is None:
        return abs(len(typed) - len(meant)) == 1
    one, other = typed[at:], meant[at:]
    return one[1:] in (other, other[1:]) or one == other[1:] or typed in swaps(meant)


def swaps(word: str) -> list[str]:
    """The word with each pair of neighbouring letters swapped."""
    return [word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)]
