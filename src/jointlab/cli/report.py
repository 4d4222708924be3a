"""The `report` command."""

from pathlib import Path
from typing import Any

import click

from jointlab.cli import options, plot_options
from jointlab.cli.terminal import say
from jointlab.errors import UsageError


@click.command()
@options.filters
@click.option("--out", metavar="FILE", type=plot_options.FILE, default="report.html", help="[default: report.html]")
@click.option("--title", metavar="TEXT", help="The heading. [default: from the campaigns]")
@click.option(
    "--curves", type=click.Choice(["all", "review", "none"]), default="all", help="Which to draw. [default: all]"
)
@options.recipe
@options.units
@options.workers
@options.db
def report(filters: tuple[str, ...], out: Path, db: str | None, **asked: Any) -> None:
    """Write a test report as one HTML file that prints well.

    \b
    Example:
      jointlab report campaign=glulam-2024 --units kN --out glulam.html
    """
    if out.suffix.lower() not in (".html", ".htm"):
        remedy = "Give a name that ends in .html. For a PDF, print it from a browser."
        raise UsageError("a report is an HTML file.", remedy, str(out))
    if not out.parent.is_dir():
        raise UsageError("its folder does not exist.", "Create it, or give another --out.", str(out))
    out.write_bytes(options.open_lab(db).report(filters, **asked).encode(errors="replace"))
    say(f"Wrote {out}.")
