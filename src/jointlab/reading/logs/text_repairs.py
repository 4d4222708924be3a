"""Repair quirks of text logs so that Arrow can parse them. Every row keeps its line number."""

import re
from typing import Any

import numpy as np

from jointlab.reading.formats.separators import SPACES, sample_lines, split_line
from jointlab.units import Dimension, find_unit

_NEWLINE, _SPACE = ord("\n"), ord(" ")
#: A header lies within this many bytes of the top, and a name is wrapped over no more than four lines.
_HEAD_BYTES = 2**14
_WRAPPED_CELL = re.compile(
    rb'(?m)^(?:[^"\n]|"[^"\n]*")*+(?:"[^"\n]*+(?:\n[^"\n]*+){1,3}"(?=[,;\t\n])(?:[^"\n]|"[^"\n]*")*+)+$'
)
#: A few rows from the middle show how all are written.
_SAMPLE_BYTES = 256
_SPACED_ROW = re.compile(r"(?:\s*[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?(?:, |,?\s*$)){2,}")
_PADDED_SIGN = re.compile(rb"([,;\t][-+]) +(?=\d)")
_NUMBER_AND_UNIT = re.compile(r"\s*[-+]?[\d.,]*\d(?:[eE][-+]?\d+)? ?([^\W\d]{1,4})\s*")


def single_spaced(body: Any) -> Any:
    """The text with one space between cells, and none at either end of a line."""
    codes = np.frombuffer(body.to_pybytes().replace(b"\t", b" "), np.uint8)
    spaces = codes == _SPACE
    codes = codes[~(spaces & np.concatenate(([True], (spaces | (codes == _NEWLINE))[:-1])))]
    return codes[~((codes == _SPACE) & np.concatenate((codes[1:] == _NEWLINE, [True])))]


def unwrap_names(text: bytes) -> bytes:
    """Join the lines of a quoted name such as "Load⏎(kN)". Blank lines before it keep the later lines' numbers."""
    head = text[: text.rfind(b"\n", 0, _HEAD_BYTES) + 1]
    if b'"' not in head or not any(line.count(b'"') % 2 for line in head.split(b"\n")):
        return text
    joined = _WRAPPED_CELL.sub(lambda row: b"\n" * row[0].count(b"\n") + row[0].replace(b"\n", b" "), head)
    return joined + text[len(head) :]


def unquote_lines(text: bytes) -> bytes:
    """The text without quotes round each whole line, which Excel adds to a CSV that it opened as one column."""
    if b'"' not in text[-_HEAD_BYTES:] or not all(map(_is_quoted_row, sample_lines(text)[-3:])):
        return text
    return re.sub(rb'(?m)^"(.*)"$', lambda line: line[1].replace(b'""', b'"'), text)


def _is_quoted_row(line: str) -> bool:
    inside = line[1:-1].replace('""', "")
    return line[0] == line[-1] == '"' and '"' not in inside and re.search(r"\d[,;\t]", inside) is not None


def separate_decimal_commas(text: bytes) -> bytes:
    r"""The text with semicolons between its cells, if a comma and a space stand there and bare commas in numbers.

    >>> separate_decimal_commas(b"d, F\n0,5, 12,25\n1,0, 20,5\n")
    b'd;F\n0,5;12,25\n1,0;20,5\n'
    """
    middle = len(text) // 2
    if b", " not in text[max(middle - _SAMPLE_BYTES, 0) : middle + _SAMPLE_BYTES]:
        return text
    lines = sample_lines(text)
    rows = [line for line in lines if _SPACED_ROW.fullmatch(line)]
    # In 1,2, 3 the first comma may be a separator too, so more than one cell must have its own.
    if 2 * len(rows) <= len(lines) or not any(len(re.findall(r"\d,\d", row)) > 1 for row in rows):
        return text
    return re.sub(rb", +", b";", text)


def close_signs(text: bytes) -> bytes:
    """The text without spaces between a sign and its digits, which loggers pad as `+  0.25`."""
    middle = len(text) // 2
    return _PADDED_SIGN.sub(rb"\1", text) if _PADDED_SIGN.search(text, middle, middle + _SAMPLE_BYTES) else text


def strip_units(text: bytes, separator: str) -> tuple[bytes, dict[int, str]]:
    """The text without units written after its numbers, as in `12.5 kN`, and each such column's unit.

    >>> strip_units(b"d,F\\n1 mm,5 kN\\n2 mm,7 kN\\n3 mm,8 kN\\n", ",")
    (b'd,F\\n1,5\\n2,7\\n3,8\\n', {0: 'mm', 1: 'kN'})
    """
    lines = sample_lines(text)
    lines = lines[len(lines) // 2 :]
    if separator == SPACES or len(lines) < 2 or not (units := _cell_units(lines[0], separator)):
        return text, {}
    if any(_cell_units(line, separator) != units for line in lines[1:-1]):
        return text, {}
    words = "|".join(map(re.escape, units.values()))
    suffix = re.compile(rf'(?<=\d) ?(?:{words})(?= *"?[{re.escape(separator)}\n])'.encode())
    # Only a line with every one of the units is changed, so a preamble and a row in another unit stay as they are.
    stripped = ((line, *suffix.subn(b"", line)) for line in text.splitlines(keepends=True))
    return b"".join(bare if count == len(units) else line for line, bare, count in stripped), units


def _cell_units(line: str, separator: str) -> dict[int, str]:
    """The units after the line's numbers, if it has at least two cells and a load or a length among them."""
    matches = enumerate(map(_NUMBER_AND_UNIT.fullmatch, cells := split_line(line, separator)))
    found = {at: (match[1], unit.dimension) for at, match in matches if match and (unit := find_unit(match[1]))}
    measured = any(dimension in (Dimension.FORCE, Dimension.LENGTH) for _, dimension in found.values())
    is_row = len(cells) > 1 and all(re.match(r"\s*([-+.,\d]|$)", cell) for cell in cells)
    return {at: word for at, (word, _) in found.items()} if measured and is_row else {}
