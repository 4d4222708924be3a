"""The commands `edit`, `override`, `reread` and `remove`."""

from typing import Any

import click

from jointlab import analyses
from jointlab.arguments import parse_pairs
from jointlab.cli import options
from jointlab.cli.output import print_table
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.wording import counted

_RUN_FIT = "Run jointlab fit to bring its results up to date."


@click.command()
@options.specimen
@click.argument("pairs", nargs=-1, metavar="FIELD=VALUE...")
@click.option("--set", "assignments", metavar="FIELD=VALUE", multiple=True, help="The same as giving FIELD=VALUE.")
@options.reason
@options.author
@options.db
def edit(
    specimen: str, pairs: tuple[str, ...], assignments: tuple[str, ...], reason: str, author: str | None, db: str | None
) -> None:
    """Change a specimen's fields, or rename it.

    An empty value clears a field. An edit holds until the sheet's own value changes.

    \b
    Examples:
      jointlab edit B-07 diameter=15.9 --reason "measured again"
      jointlab edit B-07 specimen=B-07a notes=
    """
    if not (fields := parse_pairs([*pairs, *assignments])):
        raise UsageError("There is nothing to change.", "Give FIELD=VALUE, like diameter=12.7.")
    lab = options.open_lab(db, author)
    specimen_id = lab.show(specimen).row["id"]
    changes = lab.edit(specimen_id, fields, reason=reason)
    say(f"{specimen}: {'; '.join(changes)}" if changes else "Nothing changed.")
    if lab.show(specimen_id).row["stale"]:
        say(_RUN_FIT)


@click.command()
@options.specimen
@click.option(
    "--window", metavar="A..B", help="Fit the line between two loads (2kN..9kN) or displacements (0.4mm..1mm)."
)
@click.option("--trim", metavar="A..B", help="Keep only this range of displacement.")
@click.option("--slip", metavar="A..B|none", help="Where the slip plateau starts and ends, or that there is none.")
@click.option("--tare", metavar="LOAD", help="The reading at zero load, which is taken off every load.")
@options.channels
@click.option("--exclude", is_flag=True, help="Leave the specimen out of the statistics.")
@click.option("--undo", metavar="KIND,...", help="End overrides: window, trim, slip, tare, channels, exclude or all.")
@options.reason
@options.author
@options.db
def override(specimen: str, undo: str | None, reason: str, author: str | None, db: str | None, **given: Any) -> None:
    """Overrule the automatic reduction of a specimen.

    Give loads and displacements as jointlab plot shows them. An override needs a reason, holds under every recipe,
    and shows in the datasets.

    \b
    Examples:
      jointlab override B-07 --window 2kN..9kN --reason "the gauge stuck below 2 kN"
      jointlab override B-07 --undo window
    """
    if undo and any(given.values()):
        raise UsageError("--undo comes alone.", "Undo first, then give the new override.")
    lab = options.open_lab(db, author)
    before = lab.show(specimen).table
    if undo:
        lab.undo_override(specimen, undo, reason=reason)
    else:
        lab.override(specimen, reason=reason, **given)
    if given["exclude"]:
        say(f"{specimen} is left out of the statistics.")
    if undo or any(value for name, value in given.items() if name != "exclude"):
        moved = analyses.diff_tables(before, lab.show(specimen).table).main()
        print_table(moved, "table")
        if not moved.rows:
            say("No number moves.")
        elif others := (moved.total or 0) - len(moved.rows):
            say(f"{counted(others, 'other result')} moved too: jointlab show has them all.")
    options.finish()


@click.command()
@options.specimen
@options.reading
@options.author
@options.db
def reread(specimen: str, author: str | None, db: str | None, **given: Any) -> None:
    """Read a specimen's stored original again, with other options.

    The old curve is kept.

    \b
    Example:
      jointlab reread B-07 --load-unit kN
    """
    changed = options.open_lab(db, author).reread(specimen, **given)
    say(f"{specimen} has a new curve. {_RUN_FIT}" if changed else "It reads the same; nothing changed.")


@click.command()
@click.argument("specimens", nargs=-1, required=True, metavar="SPECIMEN...")
@click.option("--undo", is_flag=True, help="Bring removed specimens back.")
@options.reason
@options.author
@options.db
def remove(specimens: tuple[str, ...], undo: bool, reason: str, author: str | None, db: str | None) -> None:
    """Hide specimens from every query and dataset.

    Nothing is deleted: jointlab query --removed lists them.

    \b
    Example:
      jointlab remove B-07 --reason "a trial run of the rig"
    """
    lab = options.open_lab(db, author)
    for specimen_id in [lab.show(specimen).row["id"] for specimen in specimens]:
        label = lab.remove(specimen_id, reason=reason, undo=undo)
        say(
            f"Brought back {label}." if undo else f'Removed {label}. To bring it back: jointlab remove --undo "{label}"'
        )
