"""Routes that list the fields, their values, the flags and the recipes."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from jointlab.errors import NotFoundError
from jointlab.tables import flag_table, recipe_table
from jointlab.web.dependencies import Chosen, CurrentLab, Units
from jointlab.web.rendering import label
from jointlab.web.responses import Json, Rows, rows_response, table_response

api = APIRouter(tags=["Look up"])


@api.get("/fields", response_model=Rows)
def fields(request: Request, lab: CurrentLab, units: Units = "N") -> Response:
    """The columns that can be shown, sorted and filtered on. Those `in_use` have a value in a recent specimen."""
    in_use = lab.service.browsing.columns_in_use()
    items = [
        {"column": shown.name, "name": shown.stem, "label": label(shown), "unit": shown.unit, "type": shown.type}
        | {"group": group, "meaning": shown.meaning, "in_use": column.name in in_use}
        for group, columns in lab.service.browsing.columns().items()
        for column in columns
        for shown in [replace(column, system=units)]
    ]
    return rows_response(request, items)


@api.get("/values", response_model=Rows)
def values(
    request: Request, lab: CurrentLab, chosen: Chosen, field: Annotated[str, Query(examples=["diameter"])]
) -> Response:
    """The values that a field has among the chosen specimens, each with its count."""
    table = lab.service.browsing.values(field, chosen.filters, chosen.recipe).in_units(chosen.units)
    items = [{"value": row[table.columns[0].name], "specimens": row["specimens"]} for row in table.rows]
    return rows_response(request, items)


@api.get("/flags", response_model=Rows)
def flags(request: Request) -> Response:
    """Every flag, and what it means."""
    return table_response(request, flag_table())


@api.get("/recipes", response_model=Rows)
def recipes(request: Request, lab: CurrentLab) -> Response:
    """The built-in recipes, and those that the store has been fitted with."""
    own = lab.service.browsing.campaign_recipes()
    return table_response(request, recipe_table(lab.recipes().values(), lab.recipe().name, own))


@api.get("/recipes/{name:path}")
def recipe(lab: CurrentLab, name: str) -> Response:
    """One recipe's `name` and its `toml`, to edit and send to /fits."""
    if (found := lab.recipes().get(name)) is None:
        raise NotFoundError(f'There is no recipe "{name}".', "/recipes lists them.")
    return Json({"name": found.name, "toml": found.to_toml()})
