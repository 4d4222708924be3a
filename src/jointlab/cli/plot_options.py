"""The --plot option of the analyses' commands."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jointlab.cli import options
from jointlab.errors import UsageError

if TYPE_CHECKING:
    pass

FILE = click.Path(dir_okay=False, path_type=Path)


def plot(what: str) -> Callable[[options.Command], options.Command]:
    return click.option("--plot", metavar="FILE", type=FILE, help=f"Draw {what} too, as a .png, .svg or .pdf.")


def require_plot(path: Path | None, **of_figure: object) -> None:
    if path is None and (idle := [name for name, value in of_figure.items() if value]):
        raise UsageError(f"--{idle[0]} is for a figure.", "Name its file with --plot, like --plot figure.png.")
