"""The commands `accept` and `attach`."""

from pathlib import Path

import click

from jointlab import workflows
from jointlab.cli import options
from jointlab.cli.output import print_batch
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.wording import listed


@click.command()
@click.argument("specimens", nargs=-1, metavar="SPECIMEN...")
@options.where
@click.option("--undo", is_flag=True, help="Take the acceptance back.")
@click.option("--latest", is_flag=True, help="Accept the new algorithm's result in place of an older one's.")
@options.dry_run
@options.reason
@options.author
@options.db
def accept(
    specimens: tuple[str, ...], where: tuple[str, ...], reason: str, author: str | None, db: str | None, **how: bool
) -> None:
    """Sign results as right, which takes them out of the review queue.

    An acceptance records who, when and which result. It lapses when the curve, an override, the recipe or a field that
    the result uses changes.

    \b
    Examples:
      jointlab accept B-07 B-08 --reason "the line follows the curve"
      jointlab accept --where configuration=WS-16-0 --dry-run
    """
    lab, targets = options.open_lab(db, author), workflows.Targets(specimens, where)
    print_batch(workflows.accept_results(lab.context, targets, reason, seen=None, **how))
    options.finish()


@click.command()
@options.specimen
@click.argument("files", nargs=-1, metavar="FILE...", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--remove", metavar="NAME", help="Take this photo off instead.")
@options.author
@options.db
def attach(specimen: str, files: tuple[Path, ...], remove: str | None, author: str | None, db: str | None) -> None:
    """Attach photos or PDFs to a specimen.

    Those beside the logs that are named after a specimen, like B-07_failure.jpg, are attached at ingest.
    jointlab show lists them, and jointlab original --photo gives one back.

    \b
    Example:
      jointlab attach B-07 IMG_0412.jpg IMG_0413.jpg
    """
    if bool(files) == bool(remove):
        raise UsageError("What to do is not clear.", "Give either files to attach, or --remove NAME.")
    lab = options.open_lab(db, author)
    if remove:
        say(f"Took {lab.detach(specimen, remove)} off {specimen}.")
    else:
        new = lab.attach(specimen, *files)
        say(f"Attached {listed(new)} to {specimen}." if new else f"{specimen} has them already.")
