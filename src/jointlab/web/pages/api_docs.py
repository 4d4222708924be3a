"""The OpenAPI description, and a page made from it that needs no script and no internet."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from fastapi import APIRouter, Request, Response

from jointlab.web.rendering import page
from jointlab.web.responses import MEDIA_TYPES, Json
from jointlab.web.settings import API

pages = APIRouter()

Schema = Mapping[str, Any]


def _description(request: Request) -> dict[str, Any]:
    described: dict[str, Any] = deepcopy(request.app.openapi())
    for operations in described["paths"].values():
        for operation in operations.values():
            _add_formats(operation)
    components = described["components"] | {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}}
    security: list[dict[str, list[str]]] = [{"token": []}] if request.app.state.settings.login else [{}, {"token": []}]
    return described | {"components": components, "security": security}


def _add_formats(operation: dict[str, Any]) -> None:
    """A route that takes a `format` answers in the media type of each."""
    for parameter in operation.get("parameters", ()):
        for format in parameter["schema"]["enum"] if parameter["name"] == "format" else ():
            content = operation["responses"]["200"].setdefault("content", {})
            content.setdefault(MEDIA_TYPES[format].partition(";")[0], {})


@pages.get("/openapi.json")
@pages.get(f"{API}/openapi.json")
def openapi(request: Request) -> Response:
    return Json(_description(request))


@pages.get("/docs")
@pages.get(f"{API}/docs")
def docs(request: Request) -> Response:
    described = _description(request)
    named = described["components"]["schemas"]
    sections: dict[str, list[dict[str, Any]]] = {}
    for path, operations in described["paths"].items():
        for method, operation in operations.items():
            summary, _, more = operation.get("description", operation["summary"]).partition("\n\n")
            answers = {status: answer for status, answer in operation["responses"].items() if status.startswith("2")}
            entry = {
                "method": method.upper(),
                "path": path,
                "summary": summary,
                "more": more,
                "statuses": list(answers),
            }
            entry["takes"] = [
                *(
                    _row(one["name"], one["in"], one | one["schema"], one.get("required"))
                    for one in operation.get("parameters", ())
                ),
                *_members(operation.get("requestBody", {}), named),
            ]
            entry["gives"] = list(_members(next(iter(answers.values()), {}), named))
            sections.setdefault(operation.get("tags", ["Other"])[0], []).append(entry)
    return page(request, "docs.html", sections=sections)


def _members(body: Schema, named: Schema) -> Iterator[dict[str, Any]]:
    for media_type, content in body.get("content", {}).items():
        schema = content.get("schema", {})
        schema = schema.get("anyOf", [schema])[0]
        schema = named[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
        for name, member in schema.get("properties", {}).items():
            yield _row(name, "JSON" if "json" in media_type else "form", member, name in schema.get("required", ()))


def _row(name: str, where: str, schema: Schema, required: bool | None) -> dict[str, Any]:
    return {
        "name": name,
        "in": where,
        "type": _type(schema),
        "required": required,
        "text": schema.get("description", ""),
    }


def _type(schema: Schema) -> str:
    """
    >>> _type({"anyOf": [{"type": "array", "items": {"enum": ["N", "kN"]}}, {"type": "null"}]})
    'list of N | kN'
    """
    if "anyOf" in schema:
        return " | ".join(_type(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema:
        return " | ".join(map(str, schema["enum"]))
    if schema.get("type") == "array":
        return f"list of {_type(schema.get('items', {}))}"
    return "file" if schema.get("format") == "binary" else str(schema.get("type", "object"))
