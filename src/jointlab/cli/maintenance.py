"""The commands `verify`, `backup` and `restore`."""

from pathlib import Path

import click

from jointlab import workflows
from jointlab.cli import options
from jointlab.cli.group import REFUSED
from jointlab.cli.output import print_table
from jointlab.cli.terminal import say


@click.command()
@click.argument("versions", nargs=-1, type=options.EXISTING, metavar="[VERSION]...")
@click.option("--refit", is_flag=True, help="Also fit the version again from its manifest, and compare the numbers.")
@options.workers
@options.output_format
@options.db
def verify(versions: tuple[Path, ...], refit: bool, workers: int | None, output_format: str, db: str | None) -> None:
    """Check every hash in the store and the published versions.

    VERSION is a version's folder, or a folder of them; by default, all that were published from this store.
    The exit code is 1 if anything is damaged.

    \b
    Examples:
      jointlab verify
      jointlab verify datasets/v0003 --refit
    """
    checked = workflows.verify_store(options.open_lab(db).context, *versions, refit=refit, workers=workers)
    damaged = checked.damaged
    print_table(damaged, output_format)
    if damaged.rows:
        say(f"{len(damaged.rows):,} damaged. Restore a backup for the store; publish again for a version.")
        raise click.exceptions.Exit(REFUSED)
    if checked.not_refitted:
        say(f"Nothing is damaged. Refit not checked for {len(checked.not_refitted):,} made by another algorithm.")
        return
    say("Nothing is damaged, and a refit gives the published numbers." if refit else "Nothing is damaged.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@options.db
def backup(file: Path, db: str | None) -> None:
    """Copy the whole store into one new file.

    It is safe while the service or other commands are running.

    \b
    Example:
      jointlab backup backups/2024-06-30.db
    """
    options.open_lab(db).backup(file)
    say(f"Wrote {file}.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.db
def restore(file: Path, db: str | None) -> None:
    """Load a backup into a new store.

    This is also how a lab moves from SQLite to PostgreSQL, or back.

    \b
    Example:
      jointlab restore backups/2024-06-30.db --db postgresql://lab@server/joints
    """
    lab = options.open_lab(db)
    lab.restore(file)
    say(f"Restored {file} into {lab.location}.")
