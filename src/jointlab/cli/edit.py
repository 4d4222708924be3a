"""The commands `edit`, `override`, `reread` and `remove`."""

from typing import Any

import click

from jointlab import analyses, workflows
from jointlab.arguments import parse_pairs, split_names
from jointlab.cli import options
from jointlab.cli.output import print_batch, print_table
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.wording import counted

_RUN_FIT = "Run jointlab fit to bring its results up to date."
_LAPSED = "Its acceptance has lapsed."


@click.command()
@click.argument("words", nargs=-1, metavar="[SPECIMEN] FIELD=VALUE...")
@click.option("--set", "assignments", metavar="FIELD=VALUE", multiple=True, help="The same as giving FIELD=VALUE.")
@options.where
@click.option("--drop-field", metavar="NAME,...", multiple=True, help="Take columns of your own out of every specimen.")
@options.dry_run
@options.reason
@options.author
@options.db
def edit(
    words: tuple[str, ...],
    assignments: tuple[str, ...],
    where: tuple[str, ...],
    drop_field: tuple[str, ...],
    dry_run: bool,
    reason: str,
    author: str | None,
    db: str | None,
) -> None:
    """Change specimens' fields, or rename one.

    An empty value clears a field. An edit holds until the sheet's own value changes.

    \b
    Examples:
      jointlab edit B-07 diameter=15.9 --reason "measured again"
      jointlab edit B-07 specimen=B-07a notes=
      jointlab edit --where configuration=WS-16-0 moisture=12 --dry-run
    """
    lab = options.open_lab(db, author)
    if drop_field:
        if words or assignments or where:
            raise UsageError(
                "--drop-field is for every specimen, and comes alone.", "To clear it in some, give FIELD=."
            )
        print_batch(workflows.drop_fields(lab.context, split_names(drop_field), reason, dry_run=dry_run))
        return
    named = () if where else words[:1]
    fields = parse_pairs([*words[len(named) :], *assignments])
    done = workflows.edit_specimens(lab.context, workflows.Targets(named, where), fields, reason, dry_run=dry_run)
    if where or dry_run:
        print_batch(done)
    else:
        say(f"{named[0]}: {done.rows[0]['change']}" if done.rows else "Nothing changed.")
        if any(row["acceptance_lapses"] for row in done.rows):
            say(_LAPSED)
    if done.stale and not dry_run:
        say("Run jointlab fit to bring the results up to date.")


@click.command()
@click.argument("specimen", required=False)
@click.option(
    "--window", metavar="A..B", help="Fit the line between two loads (2kN..9kN) or displacements (0.4mm..1mm)."
)
@click.option("--trim", metavar="A..B", help="Keep only this range of displacement.")
@click.option("--slip", metavar="A..B|none", help="Where the slip plateau starts and ends, or that there is none.")
@click.option("--tare", metavar="LOAD", help="The reading at zero load, which is taken off every load.")
@options.channels
@click.option("--exclude", is_flag=True, help="Leave the specimen out of the statistics.")
@click.option("--undo", metavar="KIND,...", help="End overrides: window, trim, slip, tare, channels, exclude or all.")
@options.where
@options.dry_run
@options.reason
@options.author
@options.db
def override(
    specimen: str | None,
    undo: str | None,
    where: tuple[str, ...],
    dry_run: bool,
    reason: str,
    author: str | None,
    db: str | None,
    **given: Any,
) -> None:
    """Overrule the automatic reduction of a specimen.

    Give loads and displacements as jointlab plot shows them. An override needs a reason, holds under every recipe,
    and shows in the datasets. --where and --dry-run are for --exclude and --undo exclude.

    \b
    Examples:
      jointlab override B-07 --window 2kN..9kN --reason "the gauge stuck below 2 kN"
      jointlab override B-07 --undo window
      jointlab override --where tested_on=2024-03-01 --exclude --reason "the load cell drifted"
    """
    if undo and any(given.values()):
        raise UsageError("--undo comes alone.", "Undo first, then give the new override.")
    lab = options.open_lab(db, author)
    if where or dry_run or specimen is None:
        if [name for name, value in given.items() if value] + split_names(undo) != ["exclude"]:
            raise UsageError("Name one specimen.", "Only --exclude and --undo exclude take --where or --dry-run.")
        targets = workflows.Targets([specimen] if specimen else [], where)
        print_batch(workflows.exclude_specimens(lab.context, targets, reason, undo=bool(undo), dry_run=dry_run))
        return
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
    if before.rows[0]["accepted"] and not lab.show(specimen).row["accepted"]:
        say(_LAPSED)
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
@click.argument("specimens", nargs=-1, metavar="SPECIMEN...")
@options.where
@options.dry_run
@click.option("--undo", is_flag=True, help="Bring removed specimens back.")
@options.reason
@options.author
@options.db
def remove(
    specimens: tuple[str, ...],
    where: tuple[str, ...],
    dry_run: bool,
    undo: bool,
    reason: str,
    author: str | None,
    db: str | None,
) -> None:
    """Hide specimens from every query and dataset.

    Nothing is deleted: jointlab query --removed lists them.

    \b
    Examples:
      jointlab remove B-07 --reason "a trial run of the rig"
      jointlab remove --where campaign=trial-runs --dry-run
    """
    lab = options.open_lab(db, author)
    if where or dry_run or not specimens:
        targets = workflows.Targets(specimens, where)
        print_batch(workflows.remove_specimens(lab.context, targets, reason, undo=undo, dry_run=dry_run))
        return
    for specimen_id in [lab.show(specimen).row["id"] for specimen in specimens]:
        label = lab.remove(specimen_id, reason=reason, undo=undo)
        say(
            f"Brought back {label}." if undo else f'Removed {label}. To bring it back: jointlab remove --undo "{label}"'
        )
