"""Pages from templates. Everything is escaped, and numbers are shown to four digits."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse

from jointlab.tables import Column, Table, four_digits, known_flags, main_flags, title_of
from jointlab.units import Dimension, shown_unit
from jointlab.version import __version__
from jointlab.web.assets import plotly_style_ids
from jointlab.web.responses import warnings_of
from jointlab.web.settings import API

UNIT_NAMES = {"N": "N, mm", "kN": "kN, mm", "us": "lbf, in", "kgf": "kgf, mm"}


def cell(value: Any) -> str:
    """
    >>> [cell(value) for value in (41251.43, -0.0123456, None, True, ["a", "b"])]
    ['41251', '−0.01235', '', 'yes', 'a b']
    """
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return four_digits(value).replace("-", "−")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M} UTC"
    return " ".join(value) if isinstance(value, list) else str(value)


def label(column: Column | str) -> str:
    return title_of(column if isinstance(column, str) else column.stem + column.tail)


def headline(table: Table) -> list[Column]:
    """The columns worth the room."""
    by_name = {column.name: column for column in table.columns}
    return [by_name[name] for name in table.headline if name in by_name] or list(table.columns)


def link_of(column: Column, row: Mapping[str, Any], units: str) -> str | None:
    """The page that a cell leads to."""
    shown = {} if units == "N" else {"units": units}
    if column.name == "specimen" and row.get("id"):
        return f"/specimens/{row['id']}?{urlencode(shown)}".rstrip("?")
    if column.name == "specimen" and row.get("campaign") and row["specimen"]:
        return "/specimen?" + urlencode({"name": f"{row['campaign']}/{row['specimen']}", **shown})
    if column.name == "configuration" and row.get("campaign") and row["configuration"]:
        return "/configuration?" + urlencode({"campaign": row["campaign"], "name": row["configuration"], **shown})
    return None


def url(request: Request, path: str | None = None, only: tuple[str, ...] | None = None, **changes: Any) -> str:
    """This address, or `path`, with this query (or `only` some of it). A change to None drops a parameter."""
    kept = [
        (name, value)
        for name, value in request.query_params.multi_items()
        if name not in changes and (only is None or name in only)
    ]
    query = urlencode([*kept, *((name, value) for name, value in changes.items() if value is not None)], doseq=True)
    # With a path of //elsewhere, a link to "this address" would leave the site.
    return f"{path or '/' + request.scope['path'].lstrip('/')}?{query}".rstrip("?")


_templates = Environment(
    loader=PackageLoader("jointlab.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {"cell": cell, "label": label, "main_flags": main_flags}
_templates.globals |= {"API": API, "UNIT_NAMES": UNIT_NAMES, "VERSION": __version__}
_templates.globals |= {
    "headline": headline,
    "link_of": link_of,
    "known_flags": known_flags,
    "plotly_style_ids": plotly_style_ids,
}


def page(request: Request, template: str, /, **values: Any) -> HTMLResponse:
    units = request.query_params.get("units", "N")
    units = units if units in UNIT_NAMES else "N"
    html = _templates.get_template(template).render(
        request=request,
        url=partial(url, request),
        visitor=getattr(request.state, "visitor", None),
        navigation=request.app.state.navigation,
        analyses=request.app.state.analyses,
        warnings=warnings_of(request),
        axis_units=[shown_unit(dimension, units) for dimension in (Dimension.LENGTH, Dimension.FORCE)],
        **{"units": units, **values},
    )
    return HTMLResponse(html.encode(errors="replace"))
