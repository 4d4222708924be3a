"""The `compare` command."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from jointlab import analyses
from jointlab.arguments import parse_pairs
from jointlab.cli import options, plot_options
from jointlab.cli.output import narrowed, print_table, save_figure, shortened
from jointlab.cli.terminal import say
from jointlab.errors import UsageError

if TYPE_CHECKING:
    from jointlab.analyses import ComparisonFigure

#: What gives way to long names, first to last.
_SPARE = (
    "observed_mode",
    "tested_load_N",
    "counted",
    "equation",
    "mode_agreement",
    "predicted_mode",
    "predicted_load_N",
    "scatter",
)


@click.command()
@options.filters
@click.option("--model", metavar="NAME,...", multiple=True, help="Only these models. [default: by the materials]")
@click.option(
    "--by",
    metavar="FIELD,...",
    multiple=True,
    help="Bias and scatter by configuration, model or any fields. In a figure, a panel for each.",
)
@click.option("--modes", is_flag=True, help="A row for each mode's strength.")
@click.option("--geometry", is_flag=True, help="FRP joints against the least distances of six design manuals.")
@click.option("--assume", metavar="FIELD=VALUE", multiple=True, help="Use this value, and store nothing. Repeatable.")
@plot_options.plot("a figure")
@click.option(
    "--figure", type=click.Choice(["predicted", "curves", "strength", "map"]), help="Which one. [default: predicted]"
)
@click.option("--against", metavar="RATIO", help="What --figure strength is drawn against. [default: e_over_d]")
@options.recipe
@options.shown
@options.db
def compare(
    filters: tuple[str, ...],
    model: tuple[str, ...],
    by: tuple[str, ...],
    modes: bool,
    geometry: bool,
    assume: tuple[str, ...],
    plot: Path | None,
    figure: "ComparisonFigure | None",
    against: str | None,
    recipe: str | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
) -> None:
    """Set the design codes' strengths beside the tests.

    Each joint gets the models that are for its materials: nds and ec5 for timber, asce-frp for pultruded FRP; aisc,
    aisc-ultimate, aisc-slip and ec3 for steel bolts, aisi for screws. The strengths are nominal ones of the whole
    joint, for research and not for design.

    \b
    Examples:
      jointlab compare campaign=gfrp-tajeuna --by configuration --units kN
      jointlab compare --by model --assume fastener_yield_strength=45ksi
      jointlab compare main_material=*GFRP* --figure map --plot modes.pdf
    """
    if geometry and (modes or by or model):
        raise UsageError("--geometry has no modes, groups or models.", "Leave out --modes, --by and --model.")
    plot_options.require_plot(plot, figure=figure, against=against)
    lab, assumed = options.open_lab(db), parse_pairs(assume)
    if plot or not geometry:
        comparison = analyses.compare_models(
            lab.context, filters, model=model, by=by, modes=modes, assume=assumed, recipe=recipe
        )
    if plot:
        kind = figure or ("strength" if against else "predicted")
        save_figure(lambda: comparison.figure(units, kind=kind, against=against), plot)
    table = (analyses.check_geometry(lab.context, filters, assume=assumed) if geometry else comparison).table()
    print_table(narrowed(shortened(lab, table, output_format, columns), _SPARE), output_format, columns, units)
    if not table.rows:
        say("No joint of FRP matches." if geometry else "No joint matches the filters and models.")
