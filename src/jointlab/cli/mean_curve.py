"""The `mean-curve` command."""

from pathlib import Path

import click

from jointlab import analyses
from jointlab.cli import options, plot_options
from jointlab.cli.output import print_table, save_figure, shortened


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
