"""The --format and --out options of every command that prints a table."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from jointlab.errors import UsageError

_ENDINGS = {"csv": ".csv", "json": ".json", "latex": ".tex", "markdown": ".md", "xlsx": ".xlsx"}
_FILE = "jointlab.table_file"


def table_file() -> Path | None:
    """Where this command's table goes, if not to stdout."""
    context = click.get_current_context(silent=True)
    return context.meta.get(_FILE) if context else None


def _keep_file(context: click.Context, _: click.Parameter, path: Path | None) -> None:
    if path and not path.parent.is_dir():
        raise UsageError("its folder does not exist.", "Create it, or give another --out.", str(path))
    context.meta[_FILE] = path


def _settle_format(context: click.Context, _: click.Parameter, chosen: str) -> str:
    """Before the command's work, so that a mistake costs none. The ending keeps a table from replacing a store."""
    if not (path := context.meta.get(_FILE)):
        if chosen == "xlsx":
            raise UsageError("A workbook cannot be printed.", "Name its file, like --out table.xlsx.")
        return chosen
    allowed = _ENDINGS if chosen == "table" else {chosen: _ENDINGS[chosen]}
    for name, ending in allowed.items():
        if path.suffix.lower() == ending or (path.suffix.lower() == ".txt" and name == chosen != "xlsx"):
            return name
    remedy = f"Give a name that ends in {' or '.join(allowed.values())}."
    raise UsageError("the ending does not say the table's format.", remedy, str(path))


def format_option(to_file: bool = True) -> Callable[[Any], Any]:
    formats = ["table", *(name for name in _ENDINGS if to_file or name != "xlsx")]
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(formats),
        default="table",
        callback=_settle_format,
        metavar="FORMAT",
        help=f"{', '.join(formats[:-1])} or {formats[-1]}.",
    )


out_option = click.option(
    "--out",
    "table_file",
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    is_eager=True,
    expose_value=False,
    callback=_keep_file,
    help="Write the table to a .csv, .json, .tex, .md or .xlsx.",
)
