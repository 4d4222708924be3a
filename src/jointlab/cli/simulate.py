"""The `simulate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jointlab import analyses, workflows
from jointlab.cli import options, plot_options
from jointlab.cli.output import narrowed, print_table, safe_file_name, save_figure
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.wording import counted

if TYPE_CHECKING:
    from jointlab.lab import Lab


@click.command()
@options.filters
@click.option("--model", metavar="NAME", help="pin-plate, hill, splice or splice-slip. [default: by the material]")
@click.option(
    "--calibrate", metavar="FILTER", multiple=True, help="The tests to calibrate on. Repeat it to narrow them."
)
@click.option("--sweep", metavar="FIELD=A,B,...", multiple=True, help="Values to try. Repeat it for every combination.")
@click.option("--at", metavar="LENGTH", help="From the hole's edge to where a splice's Δσ is read. [default: 1/32in]")
@options.workers
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@plot_options.plot("a figure")
@click.option("--figure", type=click.Choice(["stress", "curve"]), help="Which one. [default: stress]")
@click.option(
    "--vtu", metavar="PATH", type=click.Path(path_type=Path), help="For ParaView: a .vtu file, or a folder for several."
)
@click.option(
    "--decks",
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write a splice's CalculiX input files.",
)
@options.shown
@options.db
def simulate(
    filters: tuple[str, ...],
    plot: Path | None,
    figure: str | None,
    vtu: Path | None,
    decks: Path | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    db: str | None,
    **given: Any,
) -> None:
    """Simulate joints by finite elements, and store the results.

    Each becomes a simulated specimen in the campaign CAMPAIGN-simulated. Running again solves only what has changed.

    \b
    Examples:
      jointlab simulate campaign=gfrp --calibrate configuration=S20E30
      jointlab simulate specimen=S20E30-1 --calibrate campaign=gfrp --sweep e_over_d=2,3,4 --plot stress.png
      jointlab simulate campaign=splices --model splice --at 1/32in --units us
    """
    plot_options.require_plot(plot, figure=figure)
    lab = options.open_lab(db)
    report = workflows.simulate_specimens(lab.context, workflows.simulate_request(filters, **given))
    table = narrowed(report.table(), ["used_for_calibration", "simulated_over_tested"] if report.swept else [])
    print_table(table, output_format, columns, units)
    for line in str(report).splitlines():
        say(line)
    if report.specimen_ids and vtu:
        _write_vtu(lab, report.specimen_ids, vtu)
    if report.specimen_ids and decks:
        _write_decks(lab, report.specimen_ids, decks)
    if report.specimen_ids and plot:
        if not (figure or analyses.stored_simulation(lab.context, report.specimen_ids[0]).has_stresses):
            figure = "curve"
        save_figure(lambda: lab.plot_simulation(*report.specimen_ids, figure=figure or "stress", units=units), plot)
    options.finish()


def _write_decks(lab: "Lab", specimen_ids: list[int], folder: Path) -> None:
    written = 0
    for specimen_id in specimen_ids:
        stored = analyses.stored_simulation(lab.context, specimen_id)
        for name, deck in stored.decks().items():
            folder.mkdir(parents=True, exist_ok=True)
            # CalculiX takes a job's name of at most 127 characters.
            (folder / safe_file_name(f"{stored.specimen.description.name[:80]}_{specimen_id}_{name}")).write_bytes(deck)
            written += 1
    say(f"Wrote {counted(written, 'deck')} in {folder}.")


def _write_vtu(lab: "Lab", specimen_ids: list[int], path: Path) -> None:
    if path.suffix.lower() == ".vtu":
        if len(specimen_ids) > 1:
            raise UsageError(f"{len(specimen_ids)} simulations do not go into one file.", "Name a folder.", str(path))
        path.write_bytes(lab.simulation_vtu(specimen_ids[0]))
        say(f"Wrote {path}.")
        return
    path.mkdir(parents=True, exist_ok=True)
    for specimen_id in specimen_ids:
        stored = analyses.stored_simulation(lab.context, specimen_id)
        # The id keeps apart names that differ only in their campaign, or in what a file's name cannot hold.
        (path / safe_file_name(f"{stored.specimen.description.name}_{specimen_id}.vtu")).write_bytes(stored.vtu())
    say(f"Wrote {counted(len(specimen_ids), 'file')} in {path}.")
