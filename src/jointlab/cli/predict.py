"""The `predict` command."""

import sys
from pathlib import Path
from typing import Any

import click

from jointlab.cli import options, plot_options
from jointlab.cli.output import print_table, save_figure
from jointlab.cli.terminal import say
from jointlab.errors import UsageError

_FOR_OPENSEES = ("opensees", "openseespy")


@click.command()
@click.argument("targets", nargs=-1, metavar="[CONFIGURATION|FILTER]...")
@click.option("--A", "--a", "A", metavar="LOAD", help="A of a typed law N = A(10^(B·d) − 1).")
@click.option("--B", "--b", "B", metavar="PER_LENGTH", help="Its B, like -0.45 or -4.5/cm.")
@click.option("--A90", "--a90", "A90", metavar="LOAD", help="A across the grain; --A is then along it.")
@click.option("--B90", "--b90", "B90", metavar="PER_LENGTH", help="B across the grain.")
@click.option("--kim-lee", metavar="wood-to-steel|wood-to-wood", help="The law from Kim and Lee's Table 5.")
@click.option("--table-units", metavar="FORCE,LENGTH", help="The units to read Table 5 in, like kgf,cm.")
@click.option("--max-slip", metavar="LENGTH", help="Where the law ends, which sets the capacity. [default: as fitted]")
@click.option(
    "--show",
    type=click.Choice(["load-slip", "joint", "moment-rotation", "spring", *_FOR_OPENSEES]),
    metavar="WHAT",
    help="load-slip, joint (the default with --bolt), moment-rotation, spring, opensees or openseespy.",
)
@click.option("--angle", metavar="DEGREES,...", multiple=True, help="Angles to the grain. [default: those tested]")
@click.option("--at-slip", "--slip", "slip", metavar="LENGTH,...", multiple=True, help="Give the load at these slips.")
@click.option("--at-load", "--load", "load", metavar="LOAD,...", multiple=True, help="Give the slip under these loads.")
@click.option("--bolt", "bolts", metavar="X,Y", multiple=True, help="A bolt, with x along the grain. Repeatable.")
@click.option("--axial", metavar="LOAD", help="N, along the grain, at the bolts' centroid.")
@click.option("--shear", metavar="LOAD", help="V, across the grain, at the bolts' centroid.")
@click.option("--moment", metavar="MOMENT", help="M, anticlockwise, like 2kNm. A bare number is in N*mm.")
@click.option("--segments", metavar="N", type=int, help="A spring's most segments. [default: 8]")
@click.option("--tag", metavar="N", type=int, default=1, help="The first OpenSees material's tag. [default: 1]")
@plot_options.plot("it")
@options.recipe
@options.shown
@options.db
def predict(
    targets: tuple[str, ...],
    show: str | None,
    tag: int,
    plot: Path | None,
    output_format: str,
    columns: tuple[str, ...],
    db: str | None,
    **asked: Any,
) -> None:
    """Predict load-slip, a bolt group's response, or a spring for a frame program.

    The law is a configuration's pooled A and B; with one at 0° and one at 90°, it holds at any angle. A typed law
    and Kim and Lee's table need no store.

    \b
    Examples:
      jointlab predict WS-16-0 WS-16-90 --angle 30 --at-load 10kN,20kN
      jointlab predict WS-16-0 WS-16-90 --bolt 0,0 --bolt 0,120 --shear 15kN --moment 2kNm
      jointlab predict --A -38kN --B -0.49 --show opensees
      jointlab predict --kim-lee wood-to-steel --table-units kgf,cm --max-slip 15mm
    """
    if show in _FOR_OPENSEES and (output_format != "table" or columns):
        raise UsageError("OpenSees lines have no format and no columns.", "For the rows, use --show spring.")
    prediction = options.open_lab(db).prediction(targets, show="spring" if show in _FOR_OPENSEES else show, **asked)
    if plot:
        save_figure(prediction.figure, plot)
    if show in _FOR_OPENSEES:
        sys.stdout.write(prediction.opensees(tag, python=show == "openseespy"))
        return
    say(prediction.law)
    if prediction.overall and output_format == "table" and not columns:
        print_table(prediction.overall, output_format)
        print()
    print_table(prediction.table, output_format, columns)
