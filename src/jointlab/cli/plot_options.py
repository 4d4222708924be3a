"""The --plot option of the analyses' commands, and the options that every figure takes."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jointlab.cli import options
from jointlab.errors import UsageError

if TYPE_CHECKING:
    from jointlab.figures import FigureOptions

FILE = click.Path(dir_okay=False, path_type=Path)
_GIVEN = "jointlab.figure_options"


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    if value is not None and value is not False:
        context.meta.setdefault(_GIVEN, {})[option.name] = value


def _option(*flags: str, **how: Any) -> Callable[[Any], Any]:
    # Eager, so that --plot can tell whether any was given.
    return click.option(*flags, expose_value=False, is_eager=True, callback=_keep, **how)


looks = options.together(
    _option("--width", metavar="LENGTH", help="The figure's width in print, like 90mm."),
    _option("--dpi", type=int, metavar="N", help="Its resolution. [default: 600 with --width, else 150]"),
    _option("--grey", is_flag=True, help="Without colour."),
    _option("--title", metavar="TEXT", help="Its title, or none."),
    _option("--xlim", metavar="FROM..TO", help="The range of its x axis, like 0..8."),
    _option("--ylim", metavar="FROM..TO", help="The range of its y axis, like 0..20kN."),
)


def given_options() -> "FigureOptions":
    from jointlab.figures import FigureOptions

    return FigureOptions.parse(**click.get_current_context().meta.get(_GIVEN, {}))


def _check(context: click.Context, _: click.Parameter, path: Path | None) -> Path | None:
    require_plot(path, **dict.fromkeys(context.meta.get(_GIVEN, ()), True))
    if path:
        given_options()
    return path


def plot(what: str) -> Callable[[options.Command], options.Command]:
    text = f"Draw {what} too, as a .png, .svg or .pdf."
    return options.together(click.option("--plot", metavar="FILE", type=FILE, callback=_check, help=text), looks)


def require_plot(path: Path | None, **of_figure: object) -> None:
    if path is None and (idle := [name for name, value in of_figure.items() if value]):
        raise UsageError(f"--{idle[0]} is for a figure.", "Name its file with --plot, like --plot figure.png.")
