"""The commands `query`, `summary`, `show`, `plot`, `methods`, `cycles` and `original`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jointlab import analyses
from jointlab.cli import options, plot_options
from jointlab.cli.layout import print_aligned
from jointlab.cli.output import cell_text, print_table, safe_file_name, save_figure, shortened, write_new_file
from jointlab.cli.terminal import printable, say

if TYPE_CHECKING:
    from jointlab.analyses import SpecimenDetails


@click.command()
@options.filters
@click.option("--sort", metavar="NAME,...", multiple=True, help="Order by these; -peak_load puts the largest first.")
@click.option("--limit", metavar="N", type=click.IntRange(min=0), help="At most this many rows.")
@click.option("--removed", is_flag=True, help="The removed specimens instead.")
@options.recipe
@options.shown
@options.db
def query(
    filters: tuple[str, ...],
    sort: tuple[str, ...],
    limit: int | None,
    removed: bool,
    recipe: str | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
) -> None:
    """List specimens with their fields and results.

    A filter is FIELD=VALUE: diameter=0.5in, e_over_d=3.., load_angle=0,90, configuration=S40*, yield_load=null;
    also <, > and !=. A specimen must match them all.

    \b
    Examples:
      jointlab query diameter=12.7 load_angle=90 --units kN
      jointlab query needs_review=true
    """
    lab = options.open_lab(db)
    if columns or output_format in ("csv", "json", "xlsx"):
        named = None if columns == ("all",) else columns
        table = analyses.list_specimens(
            lab.context, filters, columns=named, sort=sort, limit=limit, recipe=recipe, removed=removed
        ).table()
        print_table(table, output_format, ["all"] if columns else (), units)
    else:
        table = analyses.list_specimens(
            lab.context, filters, sort=sort, limit=limit, recipe=recipe, removed=removed, headline_only=True
        ).table()
        print_table(table, output_format, units=units)
    if not table.total:
        say(
            " ".join(
                [
                    "No specimen matches.",
                    *([] if removed else analyses.explain_no_match(lab.context, filters, recipe=recipe)),
                ]
            )
        )
    elif table.total > len(table.rows):
        say(f"{len(table.rows):,} of {table.total:,} specimens.")


@click.command()
@options.filters
@options.by
@click.option("--paper", is_flag=True, help="The table for a paper. --columns then chooses its results.")
@click.option("--against", metavar="CONFIGURATION", help="Add each group's ratio to this one, with its interval.")
@options.recipe
@options.shown
@options.db
def summary(
    filters: tuple[str, ...],
    by: tuple[str, ...],
    paper: bool,
    against: str | None,
    recipe: str | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
) -> None:
    """Give each group's means, scatter and pooled A and B.

    \b
    Examples:
      jointlab summary campaign=glulam-2024 --by side_material,load_angle
      jointlab summary --paper --against WS-16-0 --units kN --out table.tex
    """
    lab = options.open_lab(db)
    found = analyses.summarise(lab.context, filters, by=by, against=against, recipe=recipe)
    table = found.table()
    if paper:
        print_table(analyses.paper_table(lab.context, found, columns, units), output_format)
    else:
        print_table(shortened(lab, table, output_format, columns), output_format, columns, units)
    if not table.rows:
        say(" ".join(["No specimen matches.", *analyses.explain_no_match(lab.context, filters, recipe=recipe)]))


@click.command()
@options.specimen
@options.recipe
@options.output_format
@options.units
@options.db
def show(specimen: str, recipe: str | None, output_format: str, units: str, db: str | None) -> None:
    """Show one specimen, with its history.

    \b
    Example:
      jointlab show glulam-2024/B-07
    """
    details = options.open_lab(db).show(specimen, recipe=recipe)
    if output_format == "table":
        _print_details(details, units)
    else:
        print_table(details.with_history(), output_format, units=units)


def _print_details(details: "SpecimenDetails", units: str) -> None:
    from jointlab.tables import known_flags

    (row,) = details.table.in_units(units).rows
    flags, stored = known_flags(), details.stored
    curve = stored.curve and stored.curve.facts
    sections = {
        stored.label + (" (removed)" if stored.removed else ""): [
            (name, cell_text(value)) for name, value in row.items() if name != "flags" and cell_text(value)
        ],
        "Flags": [(name, flags[name].meaning if name in flags else "") for name in row["flags"]],
        "Acceptance": [("-", details.acceptance_in_words)] if details.acceptance else [],
        "The reader's warnings": [("-", warning) for warning in curve.warnings] if curve else [],
        "The log's preamble": list(curve.preamble.items()) if curve else [],
        "Logs": [
            (one.facts.source_sha256[:12], f"{one.facts.file_name} ({'in use' if one.in_use else one.state})")
            for one in (stored.curves if len(stored.curves) > 1 else ())
        ],
        "Photos": [(one.sha256[:12], f"{one.name} ({one.size / 1000:,.0f} kB)") for one in details.photos],
        "History (UTC)": [(f"{event.at:%Y-%m-%d %H:%M}", event.summary) for event in details.history],
    }
    for title, pairs in sections.items():
        if pairs:
            print(printable(title))
            print_aligned([["", printable(name), printable(text)] for name, text in pairs], [False] * 3)
            print()


@click.command()
@click.argument("targets", nargs=-1, required=True, metavar="SPECIMEN|CONFIGURATION|FILTER...")
@click.option("--out", metavar="FILE", type=click.Path(dir_okay=False, path_type=Path), help="A .png, .svg or .pdf.")
@plot_options.looks
@options.recipe
@options.units
@options.db
def plot(targets: tuple[str, ...], out: Path | None, recipe: str | None, units: str, db: str | None) -> None:
    """Draw a specimen's construction, or replicates with their pooled fit.

    \b
    Examples:
      jointlab plot B-07
      jointlab plot diameter=12.7 load_angle=90 --width 90mm --grey --title none --out across-grain.pdf
    """
    out = out or Path(safe_file_name(" ".join(targets)) + ".png")
    save_figure(lambda: options.open_lab(db).plot(*targets, recipe=recipe, units=units), out)


@click.command()
@options.specimen
@options.shown
@options.db
def methods(specimen: str, output_format: str, columns: tuple[str, ...], units: str, db: str | None) -> None:
    """Show one specimen under every method, side by side.

    \b
    Example:
      jointlab methods B-07 --units kN
    """
    print_table(analyses.compare_methods(options.open_lab(db).context, specimen).table(), output_format, columns, units)


@click.command()
@options.specimen
@options.recipe
@options.shown
@options.db
def cycles(
    specimen: str, recipe: str | None, output_format: str, columns: tuple[str, ...], units: str, db: str | None
) -> None:
    """List a cyclic test's cycles: energy, damping and strength loss.

    \b
    Example:
      jointlab cycles C-01 --format csv
    """
    print_table(
        analyses.list_cycles(options.open_lab(db).context, specimen, recipe=recipe).table(),
        output_format,
        columns,
        units,
    )


@click.command()
@options.specimen
@click.option("--out", metavar="FILE", help="Where to write it, or - for stdout. [default: its own name, here]")
@click.option("--sheet", is_flag=True, help="The specimen's sheet instead of its log.")
@click.option("--sha256", metavar="START", help="An earlier log, by the start of its hash as show lists it.")
@click.option("--photo", metavar="NAME", help="One of its photos, by its name or the start of its hash.")
@options.db
def original(
    specimen: str, out: str | None, sheet: bool, sha256: str | None, photo: str | None, db: str | None
) -> None:
    """Get a specimen's original file back, byte for byte.

    \b
    Example:
      jointlab original B-07 --out B-07-as-tested.csv
    """
    lab = options.open_lab(db)
    name, data = lab.photo(specimen, photo) if photo else lab.original(specimen, sha256=sha256, sheet=sheet)
    if out == "-":
        sys.stdout.buffer.write(data)
    else:
        path = Path(out or ".")
        write_new_file(path / safe_file_name(name) if path.is_dir() else path, data)
