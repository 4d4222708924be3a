"""A table as print shows it: readable headings, and cells as text. Markdown, LaTeX and the pages start from this."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from jointlab.tables.display import four_digits, significant, title_of, unit_text
from jointlab.tables.table import Column, Row, Table

#: Underscores inside a word, as in a column's name, mean nothing in Markdown.
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&~$#!^@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_MARKDOWN_LIST = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)])(?=[\s=-]|$)")


class PrintedTable(NamedTuple):
    titles: list[str]
    #: The second line of each heading.
    units: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    notes: Sequence[str]


def as_printed(table: Table) -> PrintedTable:
    """The table's main columns."""
    table = table.main_columns()
    cells: list[list[Column]] = []
    for column in table.columns:
        if column.in_brackets:
            cells[-1].append(column)
        else:
            cells.append([column])
    return PrintedTable(
        [_title(first) for first, *_ in cells],
        [f"({_unit(first)})" if _unit(first) else "" for first, *_ in cells],
        [[_cell(columns, row) for columns in cells] for row in table.rows],
        [first.type in ("number", "integer") for first, *_ in cells],
        [one_line(note) for note in table.notes],
    )


def heading_of(column: Column) -> str:
    return f"{_title(column)} ({_unit(column)})" if _unit(column) else _title(column)


def key_text(column: Column, value: Any) -> str:
    """What tells a group apart, for a legend or a panel's heading.

    >>> key_text(Column("e_over_d", ""), 3.0), key_text(Column("side_material", "", type="text"), None)
    ('e/d = 3', 'side material = not given')
    """
    if column.name in ("campaign", "configuration", "specimen"):
        return str(value)
    # A name with capitals is a sheet's own symbol.
    name = column.stem.replace("_over_", "/").replace("_", " ") if column.stem.islower() else column.stem
    if isinstance(value, float | int) and not isinstance(value, bool):
        return f"{name} = {value:.6g} {unit_text(column.unit)}".replace(" °", "°").strip()
    return f"{name} = {_text(list(value) if isinstance(value, tuple) else value) or 'not given'}"


def shown_value(column: Column, value: Any) -> Any:
    """A coefficient of variation is shown in %."""
    return significant(100 * value, 3) if column.tail == "_cov" and value is not None else value


def _title(column: Column) -> str:
    return one_line(column.title or title_of(column.stem + column.tail))


def _unit(column: Column) -> str:
    return "%" if column.tail in ("_cov", "_cov_pct") else unit_text(column.unit)


def _cell(columns: Sequence[Column], row: Row) -> str:
    first, *others = (_text(shown_value(column, row[column.name])) for column in columns)
    between = " to " if any("−" in text for text in others) else "–"
    return f"{first} ({between.join(others)})" if others and all(others) else first


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return (four_digits(value) if isinstance(value, float) else str(value)).replace("-", "−")
    return one_line(", ".join(value) if isinstance(value, list) else str(value))


def one_line(text: str) -> str:
    return " ".join("".join(one if one.isprintable() else " " for one in text).split())


def markdown_text(text: str) -> str:
    r"""One line that Markdown shows as it is written.

    >>> print(markdown_text("1. peak_load | <b>_x_"))
    1\. peak_load \| \<b\>\_x\_
    """
    return _MARKDOWN_LIST.sub(r"\1\\\2", _MARKDOWN_SIGNS.sub(r"\\\g<0>", one_line(text)))


def to_markdown(table: Table) -> str:
    text = as_printed(table)
    headings = [f"{title} {unit}" for title, unit in zip(text.titles, text.units, strict=True)]
    header, *rows = (f"| {' | '.join(map(markdown_text, row))} |" for row in (headings, *text.rows))
    rule = "|" + "".join("--:|" if numeric else "---|" for numeric in text.numeric)
    notes = ["", markdown_text(" ".join(text.notes))] if text.notes else []
    return "\n".join([header, rule, *rows, *notes]) + "\n"
