"""What the analyses' commands share: a figure beside the table, and a table that fits the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jointlab.cli import options
from jointlab.cli.output import fits_terminal
from jointlab.errors import UsageError

if TYPE_CHECKING:
    from jointlab.tables import Table

FILE = click.Path(dir_okay=False, path_type=Path)


def plot(what: str) -> Callable[[options.Command], options.Command]:
    return click.option("--plot", metavar="FILE", type=FILE, help=f"Draw {what} too, as a .png, .svg or .pdf.")


def require_plot(path: Path | None, **of_figure: object) -> None:
    if path is None and (idle := [name for name, value in of_figure.items() if value]):
        raise UsageError(f"--{idle[0]} is for a figure.", "Name its file with --plot, like --plot figure.png.")


def narrowed(table: "Table", spare: Sequence[str]) -> "Table":
    """Without as many of the `spare` main columns, in their order, as long names leave no room for.

    The columns before `n` say which group a row is, so they always stay.
    """
    keys = table.headline[: table.headline.index("n")] if "n" in table.headline else ()
    for name in spare:
        if fits_terminal(table.only(table.headline)):
            break
        table = replace(table, headline=[shown for shown in table.headline if shown != name or shown in keys])
    return table
