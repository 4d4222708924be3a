"""The commands `fatigue`, `categories`, `stress-path`, `shift` and `check-bolts`."""

from pathlib import Path
from typing import Any

import click

from jointlab import analyses
from jointlab.cli import options, plot_options
from jointlab.cli.output import narrowed, print_table, save_figure, shortened, write_new_file
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.parsing.numbers import number_if_text

#: What gives way to long names, first to last.
_SPARE = ("n_run_outs", "en_category", "aashto_category", "section", "residual")
Columns = tuple[str, ...]


@click.command()
@options.filters
@click.option(
    "--by", metavar="FIELD,...", multiple=True, help="Group by these. [default: campaign,configuration,stress_ratio]"
)
@click.option("--slope", metavar="M", type=number_if_text, help="Fix the slope, as the codes do at 3. [default: free]")
@click.option(
    "--section",
    type=click.Choice(["gross", "net"]),
    help="What a load range acts on. [default: gross if pretensioned, else net]",
)
@click.option(
    "--survival", metavar="P", type=number_if_text, help="The share that outlives the design line. [default: 0.95]"
)
@click.option("--confidence", metavar="P", type=number_if_text, help="The confidence in that. [default: 0.75]")
@click.option("--specimens", is_flag=True, help="A row for each test instead.")
@plot_options.plot("the S-N diagram")
@click.option("--code", type=click.Choice(["aashto", "en", "none"]), help="The categories to draw. [default: aashto]")
@options.shown
@options.db
def fatigue(
    filters: tuple[str, ...],
    specimens: bool,
    plot: Path | None,
    code: str | None,
    output_format: str,
    columns: Columns,
    units: str,
    db: str | None,
    **given: Any,
) -> None:
    """Fit S-N lines, and find the categories they meet.

    The line is log N = intercept + slope * log S, with S the stress range in MPa: by ASTM E739, or by maximum
    likelihood where there are run-outs.

    \b
    Examples:
      jointlab fatigue campaign=splices --plot splices.png
      jointlab fatigue --slope 3 --columns configuration,design_strength,en_design_category
    """
    plot_options.require_plot(plot, code=code)
    chosen = {name: value for name, value in given.items() if value is not None}
    lab = options.open_lab(db)
    lines = analyses.fit_sn_lines(lab.context, filters, **chosen)
    table = shortened(lab, lines.table(specimens=specimens), output_format, columns)
    print_table(narrowed(table, _SPARE), output_format, columns, units)
    if not table.rows:
        say("No fatigue test matches. They come from a sheet with cycles and a stress or load range.")
    elif plot:
        save_figure(lambda: lines.figure(units, code=code or "aashto"), plot)


@click.command()
@click.argument("names", nargs=-1, metavar="[CATEGORY|aashto|en]...")
@click.option("--stress-range", metavar="STRESS", help="Give the life at this range: 120 (MPa) or 17ksi.")
@click.option("--cycles", metavar="N", help="Give the range at this life, such as 2e6.")
@click.option("--spectrum", is_flag=True, help="Variable amplitude: ranges below the threshold do damage too.")
@options.shown
def categories(names: tuple[str, ...], output_format: str, columns: Columns, units: str, **given: Any) -> None:
    """Look up the fatigue categories of AASHTO and EN 1993-1-9.

    A prime may be written p: Ep is E'. No store is needed.

    \b
    Example:
      jointlab categories B D 112 --stress-range 29.1ksi --cycles 2e6
    """
    print_table(analyses.list_categories(*names, **given).table(), output_format, columns, units)


@click.command("stress-path")
@click.argument("specimen", required=False)
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--campaign", metavar="NAME", help="The specimen's campaign. With it, a new specimen is made if need be.")
@click.option(
    "--distance-column",
    "--distance",
    "distance",
    metavar="COLUMN",
    help="The column of distance from the hole's edge: its name or number.",
)
@click.option("--stress-column", "--stress", "stress", metavar="COLUMN", help="The stress column: its name or number.")
@click.option("--distance-unit", metavar="UNIT", help="The distance's unit, such as mm or in. It overrides the file's.")
@click.option("--stress-unit", metavar="UNIT", help="The stress's unit, such as MPa or ksi. It overrides the file's.")
@options.decoding
@click.option(
    "--out", metavar="FILE", type=plot_options.FILE, help="Without FILE: write the specimen's original export here."
)
@options.author
@options.printed_format
@options.columns
@options.units
@options.db
def stress_path(
    specimen: str | None,
    file: Path | None,
    out: Path | None,
    author: str | None,
    output_format: str,
    columns: Columns,
    units: str,
    db: str | None,
    **given: Any,
) -> None:
    """Store a simulated specimen's stress path, or list them.

    FILE is a finite-element program's export of stress against the distance from the hole's edge.

    \b
    Example:
      jointlab stress-path open open.rpt --campaign models --distance-unit in --stress-unit ksi
    """
    lab = options.open_lab(db, author)
    if specimen and file and not out:
        say(lab.add_stress_path(specimen, file, **given))
    elif specimen and out and not file:
        write_new_file(out, lab.original_stress_path(specimen).data)
    elif specimen or out:
        raise UsageError("What to do is not clear.", "Give SPECIMEN FILE to store a path, or SPECIMEN --out FILE.")
    else:
        table = analyses.list_stress_paths(lab.context).table()
        print_table(table, output_format, columns, units)
        if not table.rows:
            say("No specimen has a stress path.")


@click.command()
@click.argument("open_hole")
@click.argument("bolted")
@click.option("--nominal", metavar="STRESS", help="On the net section: 200 (MPa) or 29.1ksi. [default: the specimen's]")
@click.option("--at", metavar="DISTANCE", help="From the hole: 1.6 (mm) or 1/16in. [default: where local is nominal]")
@plot_options.plot("the paths and the shift")
@options.shown
@options.db
def shift(plot: Path | None, output_format: str, columns: Columns, units: str, db: str | None, **given: Any) -> None:
    """Place a bolted plate on the S-N diagram, by Chen's proposal.

    OPEN_HOLE and BOLTED are simulated specimens with stress paths. The first is category D, and its point moves up
    by the stress that the bolts take away. This holds for finite life only.

    \b
    Example:
      jointlab shift open bolted --nominal 29.1ksi --plot shift.png
    """
    pair = analyses.shift_category(options.open_lab(db).context, **given)
    table = pair.table()
    print_table(narrowed(table, ["next_category_stress_MPa"]), output_format, columns, units)
    say(table.rows[0]["note"])
    if plot:
        save_figure(lambda: pair.figure(units), plot)


@click.command("check-bolts")
@options.filters
@click.option("--grade", metavar="A325|A490", help="For specimens that name none.")
@click.option(
    "--edge",
    type=click.Choice(["rolled", "sheared"]),
    default="rolled",
    help="The kind of edge; gas-cut counts as rolled. [default: rolled]",
)
@options.shown
@options.db
def check_bolts(
    filters: tuple[str, ...], output_format: str, columns: Columns, units: str, db: str | None, **given: Any
) -> None:
    """Check steel specimens' pretension, holes and edge distances.

    \b
    Example:
      jointlab check-bolts campaign=splices --grade A325 --units kN
    """
    table = analyses.check_bolts(options.open_lab(db).context, filters, **given).table()
    print_table(narrowed(table, ("min_pretension_N", "bolt")), output_format, columns, units)
    if not table.rows:
        say("No bolted steel specimen with a diameter matches.")
