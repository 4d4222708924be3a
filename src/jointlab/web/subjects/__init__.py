'''The analyses. Each module here is found by itself, and adds its routes, pages and navigation entries.

    from fastapi import APIRouter, Request, Response
    from jointlab import analyses
    from jointlab.web.subjects import Chosen, CurrentLab, Drawn, Format, Rows
    from jointlab.web.subjects import figure_response, page, table_response

    NAVIGATION = {"Compare": "/compare"}
    api = APIRouter(tags=["Design"])  # goes under /api/v1, and into the OpenAPI
    pages = APIRouter()

    @api.get("/comparisons", response_model=Rows)
    def comparisons(request: Request, lab: CurrentLab, chosen: Chosen, format: Format = "json") -> Response:
        """The first line is the route's summary in the API's docs."""
        table = analyses.compare_models(lab.context, chosen.filters, recipe=chosen.recipe).table(chosen.units)
        return table_response(request, table, format, "comparisons")

    @api.get("/comparisons/figure", response_class=Response)
    def figure(lab: CurrentLab, drawn: Drawn, chosen: Chosen) -> Response:
        return figure_response(lambda: lab.plot_comparison(chosen.filters, units=chosen.units), drawn, "comparison")

    @pages.get("/compare")
    def compare_page(request: Request, lab: CurrentLab, chosen: Chosen) -> Response:
        table = analyses.compare_models(lab.context, chosen.filters).table(chosen.units)
        return page(request, "design/compare.html", table=table)

with the template `web/templates/design/compare.html`:

    {% extends "base.html" %}
    {% import "parts.html" as parts with context %}
    {% block title %}Compare{% endblock %}
    {% block actions %}{{ parts.downloads(API ~ "/comparisons") }}{% endblock %}
    {% block content %}
      {% call parts.filter_form() %}{{ parts.select("model", "Model", ["nds", "ec5"], blank="All") }}{% endcall %}
      <div class="split">
        {{ parts.figure(API ~ "/comparisons/figure", "Predicted against tested") }}
        <section class="panel"><h2>Specimens</h2>{{ parts.table(table) }}</section>
      </div>
    {% endblock %}

`parts.html` describes each macro. `url(path, name=value)` is this page's query at another path, or changed.

- Access is checked before any route: GET needs a read token, every other method a write token.
- Raise a `jointlab.errors` error and it becomes JSON (404, 409, 422) or a page that keeps the filter form. Catch
  it where the page has something better to say, such as `parts.empty(...)` for "no fatigue tests yet".
- The observer's warnings show at the top of a page, and as `warnings` in `table_response`.
- Give `Lab` `chosen.recipe`, never text from the request: text may be read as a path.
- The content security policy allows no inline script, `<style>` or `style=`. The classes of `static/style.css`:
  `split` (two columns), `stack`, `row`, `panel`, `pad`, `muted`, `note`, `button`, `primary`, `dl.facts`.
- Routes are plain `def`, so that they run in a thread. Import heavy libraries inside them.
- Tests have the fixtures of tests/web/conftest.py: `client` (over `sqlite_lab`), `live` and `tab` (Chromium).
'''

import importlib
import pkgutil
from types import ModuleType

from jointlab.web.dependencies import Chosen, CurrentLab, Drawn, Format, Id
from jointlab.web.rendering import page
from jointlab.web.responses import Json, Rows, download, figure_response, table_response

__all__ = [
    "Chosen",
    "CurrentLab",
    "Drawn",
    "Format",
    "Id",
    "Json",
    "Rows",
    "download",
    "every_subject",
    "figure_response",
    "page",
    "table_response",
]


def every_subject() -> list[ModuleType]:
    return [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
