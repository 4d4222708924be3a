"""Detect the separator of a delimited text file, and split its lines."""

import csv
import re
from collections import Counter

from jointlab.reading.formats.cells import is_date_or_time, is_number

#: In order of precedence: a comma is often a decimal mark, and a space is often part of a name.
_SEPARATORS = "\t;|,"
SPACES = " "
#: Lines are sampled at this many places spread over the file, so that a long preamble cannot outvote the data.
_SAMPLED_LINES = 12
#: A longer line is cut to this before it is sampled.
_SAMPLED_WIDTH = 2000
#: Lines from the top, which decide when the file is mostly words.
_TOP_LINES = 60
#: The share of values among a log's cells: above it, numbers are a better guide than the count of cells.
_MIN_VALUE_SHARE = 0.5
#: Beside a digit, another separator shows that the commas are decimal marks.
_OTHER_SEPARATOR = re.compile(r"\d[\t;|]|[\t;|]-?\d")


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line, without their quotes."""
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            pass  # a cell beyond the csv module's size, which is no number anyway
    return line.split() if separator == SPACES else line.split(separator)


def declared_separator(text: bytes) -> str:
    """The separator of a first line like `sep=;`, which Excel honours."""
    match = re.match(rb'"?sep=([\t;|,:])"?[\t;,]*\n', text, re.IGNORECASE)
    return match[1].decode() if match else ""


def strip_padding(text: bytes) -> bytes:
    r"""The text without the separators that end each line once a spreadsheet that expects others has saved it.

    >>> strip_padding(b"d,F;;\n1.5,2;;\n"), strip_padding(b"d;F;;\n1,5;2;;\n")
    (b'd,F\n1.5,2\n', b'd;F;;\n1,5;2;;\n')
    """
    padding = text[-2:].rstrip(b"\n")[-1:].decode(errors="ignore")
    if padding not in (";", ","):
        return text
    lines = sample_lines(text)
    bare = [line.rstrip(padding) for line in lines if line.endswith(padding) and padding not in line.rstrip(padding)]
    # A preamble's lines may hold the padding between their words: they are why the others have it.
    if 2 * sum(re.search(r"[,;\t]", line) is not None for line in bare) <= len(lines):
        return text
    return re.sub(rb"(?m)(?<!%s)%s++$" % (padding.encode(), padding.encode()), b"", text)


def find_separator(text: bytes, is_log: bool = False) -> str:
    """The separator that best cuts lines into numbers, or failing that, into equal counts of cells.

    Spaces separate lines with words in them only if the text `is_log`: elsewhere they are names like "S 1 2".

    >>> find_separator(b"a;b\\n1,5;2,5\\n"), find_separator(b"name,note\\nA,red; split\\nB,dry\\n")
    (';', ',')
    """
    if declared := declared_separator(text):
        return declared
    lines = sample_lines(text)
    present = [separator for separator in _SEPARATORS if separator in "".join(lines)]
    shares = {separator: _value_share(lines, separator) for separator in present}
    best = max(shares.values(), default=0.0)
    if best < 1 and any(" " in line.strip() for line in lines):
        spaced = _value_share(lines, SPACES, whole_lines=bool(present) or not is_log)
        if spaced > max(best, _MIN_VALUE_SHARE / 2):
            return SPACES
    if best > _MIN_VALUE_SHARE:
        return max(shares, key=shares.__getitem__)
    top = text[: _TOP_LINES * _SAMPLED_WIDTH].decode(errors="ignore").split("\n", _TOP_LINES)[:_TOP_LINES]
    top = [line[:_SAMPLED_WIDTH] for line in top if line.strip()]
    agreement = {separator: _agreement([*top, *lines], separator) for separator in _SEPARATORS}
    return max(agreement, key=agreement.__getitem__) if any(agreement.values()) else ","


def sample_lines(text: bytes) -> list[str]:
    """A sample of lines, evenly spaced through the text."""
    starts = {
        text.rfind(b"\n", 0, len(text) * step // (_SAMPLED_LINES + 1)) + 1 for step in range(1, _SAMPLED_LINES + 1)
    }
    lines = (text[start : start + _SAMPLED_WIDTH].partition(b"\n")[0] for start in sorted(starts))
    return [line.decode(errors="ignore") for line in lines if line.strip()]


def _value_share(lines: list[str], separator: str, whole_lines: bool = False) -> float:
    """The mean share of a line's cells that are values; with `whole_lines`, the share of lines with nothing else."""
    total = 0.0
    for line in lines:
        cells = [cell for cell in split_line(line, separator) if cell.strip()]
        if separator == "," and _OTHER_SEPARATOR.search(",".join(cells)):
            continue
        if separator == SPACES and any(cell.endswith(",") for cell in cells):
            continue
        values = sum(is_number(cell) or is_date_or_time(cell) for cell in cells)
        if values >= 2 and (values == len(cells) or not whole_lines):
            total += values / len(cells)
    return total / max(len(lines), 1)


def _agreement(lines: list[str], separator: str) -> int:
    """How many lines have the commonest count of cells, if that is above one."""
    counts = Counter(len(split_line(line, separator)) for line in lines)
    return max((agreeing for cells, agreeing in counts.items() if cells > 1), default=0)
