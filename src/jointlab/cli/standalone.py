"""The commands that need no store: `inspect`, `reduce`, `sample` and `template`."""

from pathlib import Path
from typing import Any

import click

from jointlab import analyses, workflows
from jointlab.arguments import parse_pairs
from jointlab.cli import options
from jointlab.cli.output import print_table, refuse_to_overwrite, write_new_file
from jointlab.cli.terminal import say
from jointlab.errors import UsageError
from jointlab.resources import data_folder

_files = click.argument("files", nargs=-1, required=True, type=options.EXISTING, metavar="FILE...")


@click.command()
@_files
@options.reading
@options.profile
@options.shown
def inspect(
    files: tuple[Path, ...],
    profile: Path | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    **given: Any,
) -> None:
    """Show what the reader sees in logs.

    \b
    Example:
      jointlab inspect B-07.csv --disp "LVDT 1,LVDT 2"
    """
    from jointlab.workflows import inspect_files, profile_options, read_options

    chosen = read_options(given).over(profile_options(profile))
    print_table(inspect_files(files, chosen, options.observer()), output_format, columns, units)
    options.finish()


@click.command()
@_files
@click.option("--diameter", metavar="D", help="The fastener's diameter: 12.7 (mm) or 0.5in. The yield needs it.")
@options.assignments
@options.recipe
@options.reading
@options.profile
@options.shown
def reduce(
    files: tuple[Path, ...],
    diameter: str | None,
    assignments: tuple[str, ...],
    recipe: str | None,
    profile: Path | None,
    output_format: str,
    columns: tuple[str, ...],
    units: str,
    **given: Any,
) -> None:
    """Give the results of logs, and store nothing.

    \b
    Example:
      jointlab reduce B-07.csv --diameter 12.7 --units kN
    """
    from jointlab.workflows import profile_options, read_options, reduce_files

    fields = parse_pairs([*assignments, *([f"diameter={diameter}"] if diameter else [])])
    chosen = read_options(given).over(profile_options(profile))
    print_table(reduce_files(files, chosen, fields, recipe, options.observer()), output_format, columns, units)
    options.finish()


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="sample_data")
def sample(folder: Path) -> None:
    """Write two small campaigns to try jointlab on.

    FOLDER is sample_data by default. Its README says what is generated and what was measured.

    \b
    Example:
      jointlab sample
    """
    source = data_folder("sample_data")
    files = {path.relative_to(source): path.read_bytes() for path in (source / "README.md", *source.glob("*/*.csv"))}
    for name, data in files.items():
        refuse_to_overwrite(folder / name, data)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if not (folder / name).exists():
            (folder / name).write_bytes(data)
    say(f"The sample is in {folder}. Next: jointlab run {folder}")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), default="specimens.csv")
@click.option("--where", metavar="FILTER", multiple=True, help="With a row for each stored specimen that matches.")
@options.db
def template(file: Path, where: tuple[str, ...], db: str | None) -> None:
    """Write an empty specimen sheet.

    FILE ends in .csv or .xlsx, and is specimens.csv by default. Fill in the columns that you need.

    \b
    Examples:
      jointlab template tests-2024/specimens.xlsx
      jointlab template missing.xlsx --where diameter=null    (fill it in, then: jointlab ingest --sheet missing.xlsx)
    """
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise UsageError("a sheet is written as .csv or .xlsx.", "Give the name one of those endings.", str(file))
    if not where:
        write_new_file(file, workflows.template(file.suffix.lower()))
        return
    from jointlab.fields import SPECIMEN_FIELDS
    from jointlab.tables import encode_table, to_excel

    columns = ["id", "campaign", "specimen", "diameter", *(field.name for field in SPECIMEN_FIELDS)]
    table = analyses.list_specimens(options.open_lab(db).context, where, columns=columns).table()
    if not table.rows:
        raise UsageError(f"No specimen matches {' '.join(where)}.", "jointlab query lists them.")
    write_new_file(
        file, encode_table(table, "csv") if file.suffix.lower() == ".csv" else to_excel(table, data_first=True)
    )
