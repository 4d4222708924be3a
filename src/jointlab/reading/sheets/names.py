"""Keys for comparing specimen names."""

import re
import unicodedata
from functools import lru_cache

SEPARATOR = r"[\s_.,/\\:\-‐-―−]"
_LOOKALIKES = str.maketrans("oli", "011")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Equal for names that differ only in letter case or separators.

    >>> name_key("S20-E30_1") == name_key("s20e30 1"), name_key("1-11") == name_key("11-1")
    (True, False)
    """
    folded = unicodedata.normalize("NFKC", name).casefold()
    separated = re.sub(SEPARATOR + "+", "-", folded)
    return re.sub(r"(?<!\d)-|-(?!\d)", "", separated) or folded


def lookalike_key(name: str) -> str:
    """Equal also for names that differ in O for 0, l for 1 or leading zeros: the same, as a rule, but not surely.

    >>> {lookalike_key(name) for name in ("B-07", "B-O7", "b7")}
    {'b7'}
    """
    return re.sub(r"(?<!\d)0+(?=\d)", "", name_key(name.casefold().translate(_LOOKALIKES)))
