"""Align and wrap text columns to the terminal's width."""

import re
import shutil
import sys
import unicodedata
from collections.abc import Sequence

_GAP = "  "
_NARROWEST_WRAP = 20
#: A longer word is a spelt-out configuration, which may go on below after an underscore.
_MAX_WHOLE_WORD_LENGTH = 32


def fits(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> bool:
    """Whether the rows fit the terminal, once their text is wrapped."""
    return _excess(_fitted_widths(rows, numeric)) <= 0


def _excess(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1) - shutil.get_terminal_size((100, 24)).columns


def print_aligned(rows: Sequence[Sequence[str]], numeric: Sequence[bool], *, header_rows: int = 0) -> None:
    """Text wraps to fit the terminal. Nothing is cut off."""
    widths = _fitted_widths(rows, numeric)
    rule = [["-" * width for width in widths]] if header_rows else []
    lines = []
    for row in [*rows[:header_rows], *rule, *rows[header_rows:]]:
        wrapped = [_wrap(cell, width) for cell, width in zip(row, widths, strict=True)]
        for depth in range(max(map(len, wrapped))):
            parts = [cell[depth] if depth < len(cell) else "" for cell in wrapped]
            padded = zip(
                parts,
                (" " * (width - _width(part)) for part, width in zip(parts, widths, strict=True)),
                numeric,
                strict=True,
            )
            lines.append(_GAP.join(pad + part if right else part + pad for part, pad, right in padded).rstrip())
    sys.stdout.write("\n".join(lines) + "\n")


def _fitted_widths(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> list[int]:
    columns = [set(column) for column in zip(*rows, strict=True)]
    widths = [max(map(_width, column)) for column in columns]
    if (excess := _excess(widths)) <= 0:
        return widths
    least = {
        at: max([_NARROWEST_WRAP, *(_width(word.rstrip()) for cell in column for word in _words(cell))])
        for at, column in enumerate(columns)
        if not numeric[at] and widths[at] > _NARROWEST_WRAP
    }
    # The widest text gives way, a character at a time, so that long texts share the room.
    for _ in range(excess):
        if not (roomy := [at for at in least if widths[at] > least[at]]):
            break
        widths[max(roomy, key=widths.__getitem__)] -= 1
    return widths


def _words(cell: str) -> list[str]:
    """The pieces that a line may end after, each with the spaces that follow it."""
    words = re.findall(r"\S+\s*", cell)
    return [
        piece
        for word in words
        for piece in (re.split(r"(?<=_)", word) if len(word) > _MAX_WHOLE_WORD_LENGTH else [word])
    ]


def _wrap(cell: str, width: int) -> list[str]:
    """
    >>> _wrap("screw_d4.2_steel-1.47+steel-0.31_monotonic", 34), _wrap("no_line stuck_gauge", 12)
    (['screw_d4.2_steel-1.47+steel-0.31_', 'monotonic'], ['no_line', 'stuck_gauge'])
    """
    if _width(cell) <= width:
        return [cell]
    lines = [""]
    for word in _words(cell):
        if lines[-1] and _width(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(one) in "WF") for one in text)
