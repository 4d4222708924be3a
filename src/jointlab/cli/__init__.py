"""The command line: parse, call `Lab`, show. Heavy imports wait until a command runs, so that --help is quick."""

import click

from jointlab.cli import (
    accept,
    compare,
    edit,
    export,
    fatigue,
    fit,
    ingest,
    maintenance,
    predict,
    query,
    reference,
    report,
    serve,
    simulate,
    standalone,
    statistics,
)
from jointlab.cli.group import Jointlab
from jointlab.version import __version__

__all__ = ["main"]

SECTIONS = {
    "The main job": [ingest.run],
    "Step by step": [ingest.ingest, fit.fit, fit.publish, export.export],
    "Look at results": [
        query.query,
        query.summary,
        query.show,
        query.plot,
        query.methods,
        query.cycles,
        fit.diff,
    ],
    "Review and correct": [
        accept.accept,
        edit.edit,
        edit.override,
        edit.reread,
        edit.remove,
        accept.attach,
        query.original,
    ],
    "Answer questions": [compare.compare, statistics.mean_curve, predict.predict, statistics.regress, report.report],
    "Simulate": [simulate.simulate],
    "Fatigue of steel joints": [
        fatigue.fatigue,
        fatigue.categories,
        fatigue.check_bolts,
        fatigue.stress_path,
        fatigue.shift,
    ],
    "Share with the lab": [serve.serve, serve.token],
    "Look after the store": [maintenance.verify, maintenance.backup, maintenance.restore],
    "Without a store": [standalone.inspect, standalone.reduce, standalone.template, standalone.sample],
    "Look up": [reference.fields, reference.flags, reference.recipe],
}


@click.group(
    cls=Jointlab, sections=SECTIONS, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="jointlab")
def main() -> None:
    """Load-displacement logs of structural joints in, repeatable yield loads and Parquet datasets out.

    \b
    Start with:  jointlab run FOLDER  (jointlab sample writes one to try)
    Each command has an example:  jointlab COMMAND --help
    """
