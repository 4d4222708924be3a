"""Arguments and options that several commands share, and the command's `Lab` and observer."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from jointlab.cli import table_options
from jointlab.cli.group import REFUSED
from jointlab.units import UNIT_SYSTEMS

if TYPE_CHECKING:
    from jointlab.cli.progress import TerminalObserver
    from jointlab.lab import Lab

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


class _UnitSystem(click.Choice[str]):
    """In any letter case, and like the others also by its unit of load."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        spellings = {name.lower(): name for name in UNIT_SYSTEMS} | {"lbf": "us"}
        return super().convert(spellings.get(str(value).lower(), value), param, ctx)


EXISTING = click.Path(exists=True, path_type=Path)

filters = click.argument("filters", nargs=-1, metavar="[FILTER]...")
specimen = click.argument("specimen")
db = click.option("--db", metavar="PATH_OR_URL", help="The store. [default: JOINTLAB_DB, else jointlab.db]")
recipe = click.option("--recipe", metavar="NAME_OR_FILE", help="A recipe other than the current one.")
by = click.option("--by", metavar="FIELD,...", multiple=True, help="Group by these. [default: campaign,configuration]")
workers = click.option("--workers", type=click.IntRange(min=1), help="Processes to use. [default: by the job's size]")
units = click.option(
    "--units",
    type=_UnitSystem(list(UNIT_SYSTEMS)),
    default="N",
    metavar="|".join(UNIT_SYSTEMS),
    help="The units to show.",
)
output_format = together(table_options.format_option(), table_options.out_option)
#: For a command whose --out means something else.
printed_format = table_options.format_option(to_file=False)
columns = click.option("--columns", metavar="NAME,...", multiple=True, help="The columns to show, or all.")
shown = together(output_format, columns, units)
out = click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to publish. [default: datasets]",
)
assignments = click.option(
    "--set", "assignments", metavar="FIELD=VALUE", multiple=True, help="Give every specimen this value. Repeatable."
)
author = click.option("--author", metavar="NAME", help="For the history. [default: JOINTLAB_AUTHOR, else your login]")
reason = click.option("--reason", metavar="TEXT", default="", help="Why, for the history.")
where = click.option(
    "--where", metavar="FILTER", multiple=True, help="Every specimen that matches, in place of names. Repeatable."
)
dry_run = click.option("--dry-run", is_flag=True, help="Show what would change, and store nothing.")
channels = together(
    click.option(
        "--load-column",
        "--load",
        "load",
        metavar="COLUMN",
        help="The load column: its name or number, or several to average.",
    ),
    click.option(
        "--disp-column",
        "--disp",
        "disp",
        metavar="COLUMN",
        help='The displacement column, or several to average: "LVDT 1,LVDT 2".',
    ),
)
decoding = together(
    click.option("--decimal", metavar="point|comma", help="The decimal mark, where the file leaves it in doubt."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250 or shift_jis."),
    click.option("--worksheet", metavar="NAME", help="The one worksheet to read: its name or number."),
)
reading = together(
    channels,
    click.option("--load-unit", metavar="UNIT", help="The load's unit, such as kN or lbf. It overrides the file's."),
    click.option(
        "--disp-unit", metavar="UNIT", help="The displacement's unit, such as mm or in. It overrides the file's."
    ),
    decoding,
)
profile = click.option("--profile", metavar="FILE", type=EXISTING, help="Your lab's reading options, in a TOML file.")


def observer() -> "TerminalObserver":
    """This command's one observer."""
    from jointlab.cli.progress import TerminalObserver

    context = click.get_current_context()
    found = context.ensure_object(TerminalObserver)
    context.call_on_close(found.clear)
    return found


def open_lab(db: str | None, author: str | None = None) -> "Lab":
    from jointlab.lab import Lab

    return click.get_current_context().with_resource(Lab(db, author=author, observer=observer()))


def finish() -> None:
    """Exit with 1 if any input was refused."""
    if observer().refusals:
        raise click.exceptions.Exit(REFUSED)
