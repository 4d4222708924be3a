"""The commands `fit`, `publish` and `diff`."""

from pathlib import Path

import click

from jointlab import analyses, workflows
from jointlab.cli import options
from jointlab.cli.output import print_table
from jointlab.cli.terminal import say
from jointlab.errors import UsageError

_CHANGES_SHOWN = 40


@click.command()
@options.filters
@click.option(
    "--recipe", metavar="NAME_OR_FILE", help="The recipe to fit with. Unfiltered, it becomes the current one."
)
@click.option("--campaign", metavar="NAME", help="Make --recipe this campaign's own, and leave the others alone.")
@click.option("--shared-recipe", is_flag=True, help="With --campaign: let it follow the current recipe again.")
@click.option("--force", is_flag=True, help="Fit again even what is up to date.")
@click.option("--dry-run", is_flag=True, help="Show which numbers would move, and store nothing.")
@options.workers
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@options.output_format
@options.columns
@options.db
def fit(
    filters: tuple[str, ...],
    recipe: str | None,
    campaign: str | None,
    shared_recipe: bool,
    force: bool,
    dry_run: bool,
    workers: int | None,
    scheduler: str | None,
    output_format: str,
    columns: tuple[str, ...],
    db: str | None,
) -> None:
    """Reduce the curves whose results are stale.

    A recipe holds the method and its constants, such as the 5% offset: jointlab recipe lists them, and prints one to
    edit. Old results stay, so going back to an earlier recipe computes nothing.

    \b
    Examples:
      jointlab fit --recipe en-12512 --dry-run
      jointlab recipe astm-d5652 > two-percent.toml    (then set its offset_fraction to 0.02)
      jointlab fit --recipe two-percent.toml
      jointlab fit --campaign glulam-2024 --recipe en-12512
    """
    from jointlab.parallel import kept_workers

    click.get_current_context().with_resource(kept_workers())
    if (force or recipe) and not (filters or campaign or scheduler):
        workflows.start_fit_workers(db, workers)
    lab = options.open_lab(db)
    request = analyses.FitRequest(filters, recipe, force, workers, scheduler, campaign, shared_recipe)
    if request.sets_recipe and (change := analyses.preview_recipe_change(lab.context, request)):
        say(str(change))
    if dry_run:
        _print_changes(analyses.preview_fit(lab.context, request), output_format, columns)
        say("Dry run, nothing stored.")
        return
    report = workflows.fit(lab.context, request)
    say(str(report))
    if output_format != "table":
        print_table(report.table(), output_format, columns)
    current = lab.recipe().name
    if campaign:
        say(f"{campaign} now has {'the current' if shared_recipe else 'its own'} recipe, {report.recipe}.")
    elif recipe and report.recipe != current:
        say(f"The current recipe is still {current}. To see these results, add --recipe {report.recipe} to a query.")
    elif recipe:
        say(f"The current recipe is now {current}. jointlab publish writes its results to the datasets.")
    options.finish()


@click.command()
@options.filters
@options.out
@options.recipe
@options.workers
@options.db
def publish(
    filters: tuple[str, ...], out: Path | None, recipe: str | None, workers: int | None, db: str | None
) -> None:
    """Write a version of the Parquet datasets.

    Stale results are fitted first. Content that a version already holds makes no new one.

    \b
    Examples:
      jointlab publish
      jointlab publish campaign=glulam-2024 --out glulam-datasets
    """
    say(str(options.open_lab(db).publish(out, filters, recipe=recipe, workers=workers)))
    options.finish()


@click.command()
@click.argument("before")
@click.argument("after")
@options.filters
@options.output_format
@options.columns
@options.db
def diff(
    before: str, after: str, filters: tuple[str, ...], output_format: str, columns: tuple[str, ...], db: str | None
) -> None:
    """Show which numbers differ between two recipes, or two published versions.

    \b
    Examples:
      jointlab diff astm-d5652 en-12512 diameter=12.7
      jointlab diff datasets/v0001 datasets/latest
    """
    lab = options.open_lab(db)
    versions = [_version_folder(name) for name in (before, after)]
    if not any(versions):
        found = analyses.diff_recipes(lab.context, before, after, filters)
    elif filters:
        raise UsageError("Published versions are compared whole.", "Leave out the filters.")
    else:
        found = analyses.diff_versions(versions[0] or before, versions[1] or after)
    _print_changes(found, output_format, columns)


def _version_folder(name: str) -> Path | None:
    folders = (Path(name), Path("datasets", name))
    return next((folder for folder in folders if (folder / "datapackage.json").is_file()), None)


def _print_changes(differences: "analyses.Differences", output_format: str, columns: tuple[str, ...] = ()) -> None:
    changes = differences.table()
    if output_format == "table" and len(changes.rows) > _CHANGES_SHOWN and not columns:
        print_table(differences.overview(), output_format)
        say(f"For each of the {len(changes.rows):,} changes, add --columns all or --format csv.")
        if held := {(row["campaign"], row["specimen"]) for row in changes.rows if "accepted" in (row["note"] or "")}:
            say(f"{len(held):,} of the specimens are accepted, and keep their numbers until jointlab accept --latest.")
    else:
        print_table(changes, output_format, columns)
    if not changes.rows:
        say("No number moves.")
