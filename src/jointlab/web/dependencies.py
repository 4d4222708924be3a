"""FastAPI dependencies: the visitor's `Lab`, and the filters, recipe and units in the URL."""

import copy
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from fastapi import Depends, Path, Query, Request

from jointlab import Recipe
from jointlab.errors import JointlabError, UsageError
from jointlab.figures import FigureOptions
from jointlab.lab import Lab
from jointlab.observer import Observer
from jointlab.web.settings import Settings

Units = Literal["N", "kN", "us", "kgf"]
Format = Annotated[
    Literal["json", "csv", "xlsx", "parquet", "latex", "markdown"], Query(description="All but json are downloads.")
]
#: The largest number that both databases take as an id.
Id = Annotated[int, Path(ge=0, le=2**31 - 1)]
Offset = Annotated[int, Query(ge=0, le=2**31 - 1)]
Names = Annotated[list[str], Query(default_factory=list, max_length=500)]
RecipeName = Annotated[str | None, Query(description="A recipe's name; by default the current one.")]

#: SQLite refuses a statement of about a thousand alternatives, or a pattern of 50,000 bytes.
_MAX_ALTERNATIVES, _MAX_FILTER_LENGTH = 400, 8000


class RequestWarnings(Observer):
    """The warnings that come up in one request. Pages show them, and JSON answers carry them as `warnings`."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        if message not in self.messages:
            self.messages.append(message)

    def refuse(self, error: JointlabError) -> None:
        self.warn(str(error))


async def _visitors_lab(request: Request) -> Lab:
    request.state.warnings = RequestWarnings()
    # The same open store, with this request's author and observer.
    lab: Lab = copy.copy(request.app.state.lab)
    author = request.state.visitor.name or lab.context.author
    lab.context = replace(lab.context, author=author, observer=request.state.warnings)
    return lab


async def _settings(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


CurrentLab = Annotated[Lab, Depends(_visitors_lab)]
CurrentSettings = Annotated[Settings, Depends(_settings)]


def named_recipe(lab: Lab, name: str | None) -> Recipe | None:
    """`Lab` would take text for a path, and a request never names one."""
    if not name:
        return None
    known = lab.recipes()
    if recipe := known.get(name) or known.get(name.lower()):
        return recipe
    raise UsageError(f'There is no recipe "{name}".', f"Choose one of: {', '.join(known)}.")


def checked_filters(filters: list[str]) -> list[str]:
    filters = [text for text in filters if text.strip()]
    alternatives = sum(text.count(",") + 1 for text in filters)
    if alternatives > _MAX_ALTERNATIVES or any(len(text) > _MAX_FILTER_LENGTH for text in filters):
        raise UsageError("The filters are too long.", "Use a range like id=1..500, or a pattern like specimen=B-*.")
    return filters


@dataclass(frozen=True)
class Choice:
    """Which specimens, under which recipe (None for the current one), in which units."""

    filters: list[str]
    recipe: Recipe | None
    units: str


def _choice(
    lab: CurrentLab,
    filter: Annotated[
        list[str], Query(default_factory=list, description="Like diameter=12.7 or e_over_d=3.. Repeat it for several.")
    ],
    recipe: RecipeName = None,
    units: Annotated[Units, Query(description="The units to show.")] = "N",
) -> Choice:
    return Choice(checked_filters(filter), named_recipe(lab, recipe), units)


Chosen = Annotated[Choice, Depends(_choice)]


@dataclass(frozen=True)
class FigureRequest:
    format: str
    options: FigureOptions


def _figure_request(
    format: Literal["png", "svg", "pdf"] = "png",
    width: Annotated[str, Query(description="The width in print, like 90mm.", max_length=100)] = "",
    dpi: Annotated[int | None, Query(description="By default 600 with a width, else 150.")] = None,
    grey: bool = False,
    title: Annotated[str, Query(description="The title, or none.", max_length=1000)] = "",
    xlim: Annotated[str, Query(description="The x axis's range, like 0..8.", max_length=100)] = "",
    ylim: Annotated[str, Query(description="The y axis's range, like 0..20kN.", max_length=100)] = "",
) -> FigureRequest:
    return FigureRequest(
        format, FigureOptions.parse(width or None, dpi, grey, title or None, xlim or None, ylim or None)
    )


Drawn = Annotated[FigureRequest, Depends(_figure_request)]
