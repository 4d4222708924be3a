"""The `export` command."""

from pathlib import Path
from typing import Any

import click

from jointlab.cli import options
from jointlab.cli.terminal import say
from jointlab.wording import counted


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE.zip")
@options.filters
@click.option("--title", metavar="TEXT", help="The data set's title.")
@click.option(
    "--creator", "creators", metavar="NAME", multiple=True, help='"Family, Given; affiliation; ORCID". Repeatable.'
)
@click.option("--license", metavar="SPDX|URL", help="Its licence, like CC-BY-4.0.")
@options.recipe
@options.db
def export(file: Path, filters: tuple[str, ...], db: str | None, **given: Any) -> None:
    """Write a deposit for a repository or a colleague.

    It holds the datasets, the original logs and photos, a README and a citation. jointlab ingest loads it.

    \b
    Example:
      jointlab export glulam.zip campaign=glulam-2024 --title "Bolted glulam joints" --license CC-BY-4.0
    """
    say(f"Wrote {file}, with {counted(options.open_lab(db).export(file, filters, **given), 'specimen')}.")
    options.finish()
