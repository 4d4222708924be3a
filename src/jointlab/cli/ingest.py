"""The commands `run` and `ingest`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jointlab import analyses
from jointlab.arguments import parse_pairs, split_names
from jointlab.cli import options
from jointlab.cli.output import print_table, shortened
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.parsing.numbers import number_if_text
from jointlab.wording import listed

if TYPE_CHECKING:
    from jointlab.lab import Lab
    from jointlab.workflows import IngestReport, Publication

_CHANGES_SHOWN = 50
_CONFIGURATIONS_SHOWN = 20

_paths = click.argument("paths", nargs=-1, type=options.EXISTING, metavar="PATH...")
_ingesting = options.together(
    click.option(
        "--sheet", metavar="FILE", multiple=True, type=options.EXISTING, help="A specimen sheet kept elsewhere."
    ),
    click.option("--campaign", metavar="NAME", help="The test programme. [default: the folder's name]"),
    options.assignments,
    click.option("--pattern", metavar="TEMPLATE", help='Take fields from the names, as in "D{diameter}-{replicate}".'),
    click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How to read 01/02/2024 in a sheet."),
    click.option(
        "--stress-kind",
        "--stress",
        "stress",
        type=click.Choice(["range", "amplitude", "max"]),
        help='What a fatigue sheet\'s bare "stress" or "load" column holds.',
    ),
    click.option(
        "--stress-ratio", metavar="R", type=number_if_text, help="Least over greatest stress, where a sheet has none."
    ),
    options.reading,
    options.profile,
    click.option("--replace", is_flag=True, help="Let a changed log replace a stored one, which is kept."),
)


def _ingest(lab: "Lab", paths: tuple[Path, ...], given: dict[str, Any], *, tell_changes: bool = True) -> "IngestReport":
    fields = parse_pairs(given.pop("assignments"))
    report = lab.ingest(paths, fields=fields, **given)
    changed = [outcome for outcome in report.outcomes if outcome.status in ("updated", "replaced") and tell_changes]
    for outcome in changed[:_CHANGES_SHOWN]:
        say(f"{outcome.specimen}: {outcome.detail}")
    if len(changed) > _CHANGES_SHOWN:
        say(f"... and {len(changed) - _CHANGES_SHOWN:,} more. jointlab show gives each specimen's history.")
    say(str(report))
    if added := sorted({one.campaign for one in report.outcomes if one.status == "added" and one.campaign}):
        say(f"Campaign{'s' * (len(added) > 1)}: {listed(added)}")
    return report


@click.command()
@_paths
@options.out
@_ingesting
@options.recipe
@options.workers
@options.printed_format
@options.columns
@options.units
@options.db
def run(
    paths: tuple[Path, ...],
    out: Path | None,
    recipe: str | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
    **given: Any,
) -> None:
    """Ingest, fit and publish in one go.

    PATH is a folder, a zip, a file or a deposit. Running it again redoes only what changed.

    \b
    Example:
      jointlab run tests-2024/ --out datasets
    """
    from jointlab.parallel import kept_workers

    _check_columns(columns)
    lab = options.open_lab(db)
    lab.recipe(recipe)  # a mistake in it should show before the long work
    with kept_workers():
        report = _ingest(lab, paths, given)
        if len(report.outcomes) > len(report.refused):
            say(str(lab.fit(recipe=recipe, workers=given["workers"])))
            publication = lab.publish(out, workers=given["workers"])
            _show_outcome(lab, report, publication, output_format, columns, units)
    options.finish()


def _check_columns(columns: tuple[str, ...]) -> None:
    """Refuse a column that the closing table lacks, before anything is stored or published."""
    from jointlab.tables import Table

    if (names := split_names(columns)) in ([], ["all"]):
        return
    try:
        Table(analyses.configuration_columns(), []).only(names)
    except UsageError as error:
        remedy = "run shows a row a configuration, with columns such as yield_load_mean. For specimens: jointlab query."
        raise UsageError(f"--columns: {error.cause}", f"{remedy} Nothing was stored.") from None


def _show_outcome(
    lab: "Lab",
    report: "IngestReport",
    publication: "Publication",
    output_format: str,
    columns: tuple[str, ...],
    units: str,
) -> None:
    """The configurations of the campaigns that a run touched, and where to go from here."""
    from jointlab.analyses import summary_warnings

    campaigns = {outcome.campaign for outcome in report.outcomes}

    def count(condition: str) -> Counter[tuple[str, str]]:
        found = analyses.list_specimens(lab.context, condition, columns="campaign,configuration").table().rows
        return Counter((row["campaign"], row["configuration"]) for row in found if row["campaign"] in campaigns)

    on_diagram = count("kind=fatigue")
    rows = [row for row in publication.configurations.rows if row["campaign"] in campaigns]
    rows = [row for row in rows if row["n"] or (row["campaign"], row["configuration"]) not in on_diagram]
    table = shortened(lab, replace(publication.configurations, rows=rows), output_format, columns)
    shown = table.rows[:_CONFIGURATIONS_SHOWN] if output_format == "table" else rows
    print_table(replace(table, rows=shown), output_format, columns, units)
    if len(shown) < len(rows):
        say(f"... and {len(rows) - len(shown):,} more configurations: jointlab summary")
    for warning in summary_warnings(table, outliers=False):
        options.observer().warn(warning)
    is_said = any("without a diameter" in warning for warning in report.warnings)
    if not is_said and (lacking := count("flags=no_diameter").total()):
        say(f"{lacking:,} with no diameter, and so no yield: jointlab query flags=no_diameter, then correct the sheet")
    if count("flags=no_diameter"):
        say("For a sheet with their names, to fill in and ingest: jointlab template missing.xlsx --where diameter=null")
    if on_diagram:
        say(f"Fatigue tests: {on_diagram.total():,}. For their S-N lines: jointlab fatigue")
    if to_review := sum(row["n_needs_review"] for row in rows):
        say(f"{to_review:,} to look at: jointlab query needs_review=true, then jointlab plot SPECIMEN and accept it")
    say(str(publication))
    say(f"Store: {lab.location}")
    say(f"Datasets: {publication.path.parent / 'latest'}, where results.parquet has a row a specimen")
    if refused := len(report.refused):
        say(f'{refused:,} refused and left out: see "Refused" above.')


@click.command()
@_paths
@_ingesting
@click.option("--dry-run", is_flag=True, help="Show what would happen, and store nothing.")
@options.workers
@options.output_format
@options.db
def ingest(paths: tuple[Path, ...], output_format: str, db: str | None, **given: Any) -> None:
    """Store logs and specimen sheets.

    A log belongs to the sheet row named like it. Each file goes in whole or not at all.

    \b
    Examples:
      jointlab ingest logs/ --sheet specimens.xlsx --campaign glulam-2024
      jointlab ingest B-07.csv --set diameter=0.5in --load-unit kN
    """
    prints_rows = given["dry_run"] or output_format != "table"
    report = _ingest(options.open_lab(db), paths, given, tell_changes=not prints_rows)
    if prints_rows:
        print_table(report.table(), output_format)
    options.finish()
