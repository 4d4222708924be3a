"""The commands `mean-curve` and `regress`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jointlab import analyses
from jointlab.cli import options, plot_options
from jointlab.cli.output import print_table, save_figure, shortened
from jointlab.cli.terminal import say

if TYPE_CHECKING:
    from jointlab.analyses import RegressionFigure


@click.command("mean-curve")
@options.filters
@options.by
@click.option("--points", metavar="N", type=int, default=101, help="Rows for each group. [default: 101]")
@plot_options.plot("it")
@options.recipe
@options.shown
@options.db
def mean_curve(
    filters: tuple[str, ...],
    by: tuple[str, ...],
    points: int,
    plot: Path | None,
    recipe: str | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
) -> None:
    """Give each group's mean curve, with its band.

    \b
    Example:
      jointlab mean-curve configuration=WS-16-* --plot means.png --format csv
    """
    lab = options.open_lab(db)
    means = analyses.average_curves(lab.context, filters, by=by, points=points, recipe=recipe)
    if plot:
        save_figure(lambda: means.figure(units), plot)
    print_table(shortened(lab, means.table(), output_format, columns), output_format, columns, units)


@click.command()
@click.argument("result")
@options.filters
@click.option("--on", metavar="FIELD,...", multiple=True, required=True, help="The predictors: fields, or ratios.")
@plot_options.plot("a figure")
@click.option("--figure", type=click.Choice(["influence", "scatter"]), help="Which one. [default: influence]")
@options.recipe
@options.shown
@options.db
def regress(
    result: str,
    filters: tuple[str, ...],
    plot: Path | None,
    figure: "RegressionFigure | None",
    output_format: str,
    columns: tuple[str, ...],
    db: str | None,
    **given: Any,
) -> None:
    """Rank fields by their influence on a result.

    RESULT and each predictor is a numeric field or result, or a ratio of two.

    \b
    Example:
      jointlab regress peak_load --on e_over_d,diameter/main_thickness rows=2 --plot influence.png
    """
    plot_options.require_plot(plot, figure=figure)
    influence = analyses.regress(options.open_lab(db).context, result, filters, **given)
    table = influence.table()
    print_table(table, output_format, columns)
    whole = table.rows[0]
    unit = f" {result} is in {whole['unit']}." if whole["unit"] else ""
    fit = f"R² {whole['r2']:.4f}, adjusted {whole['adjusted_r2']:.4f}"
    say(f"{fit}; n {whole['n']:,}, {whole['n_left_out']:,} left out.{unit}")
    if plot:
        save_figure(lambda: influence.figure(kind=figure or "influence"), plot)
