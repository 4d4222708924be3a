"""Print tables as text, CSV or JSON, and write figures and other files."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from jointlab import analyses
from jointlab.cli.layout import fits, print_aligned
from jointlab.cli.plot_options import given_options
from jointlab.cli.table_options import table_file
from jointlab.cli.terminal import printable, say
from jointlab.errors import UsageError
from jointlab.filesystem import not_a_device
from jointlab.tables import four_digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jointlab.lab import Lab
    from jointlab.tables import Column, Table
    from jointlab.workflows import BatchReport

_CHANGES_LISTED = 20
_FIGURE_FORMATS: dict[str, Literal["png", "svg", "pdf"]] = {".png": "png", ".svg": "svg", ".pdf": "pdf"}


def print_table(table: "Table", output_format: str, columns: Sequence[str] = (), units: str = "N") -> None:
    """To stdout, or to the command's --out. CSV, JSON and xlsx have every column and digit; the rest, the main ones."""
    from jointlab.arguments import split_names
    from jointlab.tables import write_csv, write_json

    names = split_names(columns)
    if names:
        table = replace(table, headline=()) if names == ["all"] else table.only(names)
    elif output_format == "table" and table.headline:
        table = _with_main_flags(table.main_columns())
    table = table.in_units(units)
    if (path := table_file()) or output_format in ("latex", "markdown"):
        _write_encoded(table, output_format, path)
    elif output_format == "json":
        write_json(table, sys.stdout)
    elif output_format == "csv":
        write_csv(table, sys.stdout)
    elif table.rows and table.is_for_print:
        _print_with_notes(table)
    elif table.rows:
        cells, numeric = _cells(table)
        headers = [_header(table, lines) for lines in (1, 2, 3)]
        header = next((header for header in headers if fits([*header, *cells], numeric)), headers[1])
        print_aligned([*header, *cells], numeric, header_rows=len(header))


def _write_encoded(table: "Table", output_format: str, path: Path | None) -> None:
    from jointlab.tables import beyond_pdflatex, encode_table

    data = encode_table(table, output_format)
    if output_format == "latex" and (letters := beyond_pdflatex(data.decode())):
        say(f"Warning: plain pdfLaTeX cannot set {letters[:20]}. Use XeLaTeX or LuaLaTeX, with a font that has them.")
    if path:
        path.write_bytes(data)
        say(f"Wrote {path}.")
    else:
        sys.stdout.write(data.decode())


def _print_with_notes(table: "Table") -> None:
    from jointlab.tables import as_printed

    text = as_printed(table)
    print_aligned([text.titles, text.units, *text.rows], text.numeric, header_rows=2)
    print_aligned([[note] for note in ("", *text.notes)], [False])


def print_batch(done: "BatchReport") -> None:
    """A dry run lists every specimen, and a real one the first few."""
    table = done.table()
    print_table(table if done.dry_run else replace(table, rows=table.rows[:_CHANGES_LISTED]), "table")
    say(f"{done}{' Nothing was stored.' if done.dry_run else ''}")


def fits_terminal(table: "Table") -> bool:
    """With a header of two lines."""
    cells, numeric = _cells(table)
    return fits([*_header(table, 2), *cells], numeric)


def _cells(table: "Table") -> tuple[list[list[str]], list[bool]]:
    """The rows as text, and which columns are numeric."""
    names = [column.name for column in table.columns]
    cells = [[cell_text(row[name]) for name in names] for row in table.rows]
    return cells, [column.type in ("number", "integer") for column in table.columns]


def _header(table: "Table", lines: int) -> list[tuple[str, ...]]:
    return list(zip(*(_title(column, lines) for column in table.columns), strict=True))


def _title(column: "Column", lines: int) -> list[str]:
    """A column's name on so many lines: whole, or with its unit below, or with its stem in two halves as well."""
    name, stem = printable(column.name), printable(column.stem)
    if lines == 1:
        return [name]
    unit = name.removeprefix(stem).lstrip("_")
    if lines == 2:
        return [stem, unit]
    gaps = [at for at, character in enumerate(stem) if character == "_"]
    cut = min(gaps, key=lambda at: max(at, len(stem) - at), default=-1) + 1
    return [stem[:cut], stem[cut:], unit]


def _with_main_flags(table: "Table") -> "Table":
    from jointlab.tables import main_flags

    # Flags that groups are told apart by stand in front, and stay whole.
    if table.columns[-1].name != "flags":
        return table
    columns = [replace(column, stem="main_flags") if column.name == "flags" else column for column in table.columns]
    return replace(table, columns=columns, rows=[row | {"main_flags": main_flags(row["flags"])} for row in table.rows])


def cell_text(value: Any) -> str:
    """
    >>> [cell_text(value) for value in (41251.43, 12.7, 0.0123456, None, True, ["a", "b"])]
    ['41251', '12.7', '0.01235', '', 'true', 'a b']
    """
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return four_digits(value)
    return printable(" ".join(value) if isinstance(value, list) else str(value))


def safe_file_name(name: str) -> str:
    """A stored name as a file's name in the working folder, and nowhere else.

    >>> safe_file_name("../a b/c:d.csv")
    'a b_c_d.csv'
    >>> safe_file_name("AUX.csv")
    '_AUX.csv'
    """
    safe = "".join(one if one.isalnum() or one in " .-+(),=" else "_" for one in name).lstrip("._ ")[-200:]
    return not_a_device(safe or "file")


def refuse_to_overwrite(path: Path, data: bytes) -> None:
    if path.exists() and path.read_bytes() != data:
        raise UsageError("a different file of this name is there already.", "Give another name.", str(path))


def write_new_file(path: Path, data: bytes) -> None:
    refuse_to_overwrite(path, data)
    path.write_bytes(data)
    say(f"Wrote {path}.")


def save_figure(draw: Callable[[], "Figure"], path: Path) -> None:
    """The file's ending is checked before the slow drawing."""
    if path.suffix.lower() not in _FIGURE_FORMATS:
        raise UsageError("a figure is saved as .png, .svg or .pdf.", "Give the name one of those endings.", str(path))
    with given_options().applied():
        figure = draw()
    from jointlab.figures import render

    path.write_bytes(render(figure, _FIGURE_FORMATS[path.suffix.lower()]))
    say(f"Wrote {path}.")


def narrowed(table: "Table", spare: Sequence[str]) -> "Table":
    """Without as many of the `spare` main columns, in their order, as long names leave no room for.

    The columns before `n` say which group a row is, so they always stay.
    """
    if click.get_current_context().params["output_format"] != "table":
        return table
    keys = table.headline[: table.headline.index("n")] if "n" in table.headline else ()
    for name in spare:
        if fits_terminal(table.only(table.headline)):
            break
        table = replace(table, headline=[shown for shown in table.headline if shown != name or shown in keys])
    return table


def shortened(lab: "Lab", table: "Table", output_format: str, columns: Sequence[str]) -> "Table":
    """With short configuration names, in the plain table only. CSV, JSON and --columns keep the stored ones."""
    if output_format != "table" or columns or "configuration" not in table.headline:
        return table
    table, usual = analyses.with_short_names(lab.context, table)
    if usual:
        print(printable(f"Unless a name says otherwise: {', '.join(usual)}."))
        print("For the full names, add --columns configuration.")
    return table
